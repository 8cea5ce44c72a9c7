/* Solids, by what is measured in their sound. */
#include "support/measure.h"

#define BAR "voice v solid material=aluminium length=30cm width=4cm thickness=1cm "
#define DISC "voice v solid shape=disc diameter=0.4 thickness=2mm "

static double centroid_of(Sound sound) {
    return centroid_between(spectrum_of(sound), 0, 24000);
}

static double loudness_db(Sound sound) {
    return 10 * log10(energy_of(sound));
}

static double strongest_hz(Sound sound) {
    Spectrum spectrum = spectrum_of(sound);
    size_t best = 0;
    for (size_t bin = 1; bin < spectrum.bins; bin++)
        best = spectrum.energy[bin] > spectrum.energy[best] ? bin : best;
    return frequency_near(sound, (double)best * spectrum.bin_hz, 0.05);
}

/* The bar's first eight and the disc's first five, from CalculiX. */
TEST_EACH(the_sound_has_the_frequencies_of_finite_elements, 2) {
    static const double hz[][8] = {{575.54, 1578, 2177, 2307.2, 3068.8, 4655.4, 5017.5, 5475.9},
                                   {65.092, 109.42, 151.06, 248.72, 265.13}};
    Sound sound = part_of(play("%s jitter=0 loss=0.0002\n0 v strike", i ? DISC : BAR), 0.05, 1.5);
    for (size_t m = 0; m < 8 && hz[i][m] > 0; m++) {
        double found = frequency_near(sound, hz[i][m], 0.015);
        ASSERT_NEAR(found / hz[i][m], 1, 0.002);
        ck_assert(amplitude_at(sound, found) > 30 * amplitude_at(sound, 1.03 * found));
    }
}

/* A free bar's first mode has a node at 0.224 and its second at 0.5. A disc's centre is a node of
 * every mode but the round ones. */
TEST_EACH(a_blow_on_a_node_leaves_its_mode_out, 3) {
    static const struct {
        const char *voice;
        double node, hz, other_hz;
    } cases[] = {{BAR, 0.224, 575.54, 1578},
                 {BAR, 0.5, 1578, 575.54},
                 {DISC "jitter=0", 0.5, 65.09, 109.42}};
    Sound on = part_of(play("%s\n0 v strike position=%g", cases[i].voice, cases[i].node), 0.1, 0.6);
    Sound off = part_of(play("%s\n0 v strike position=1", cases[i].voice), 0.1, 0.6);
    ASSERT_BETWEEN(decibels(amplitude_at(on, cases[i].hz) / amplitude_at(off, cases[i].hz)), -300,
                   -35);
    ASSERT_NEAR(
        decibels(amplitude_at(on, cases[i].other_hz) / amplitude_at(off, cases[i].other_hz)), 0,
        12);
}

/* A loss factor of 0.01 is a T60 of 2.2 / (0.01 f). The air adds a little. */
TEST(a_mode_rings_as_long_as_its_loss_says) {
    Sound sound = part_of(play(BAR "jitter=0 loss=0.01\n0 v strike"), 0.02, 0.22);
    ASSERT_BETWEEN(decay_at(sound, 575.54) * 0.01 * 575.54 / 2.199, 0.9, 1);
    Sound held = part_of(play(BAR "jitter=0 loss=0.01 held=0.6\n0 v strike"), 0.02, 0.1);
    ck_assert(decay_at(held, 575.54) < 0.6 * decay_at(sound, 575.54));
}

TEST_EACH(a_pitch_is_that_of_the_lowest_mode, 3) {
    static const char *const voices[] = {"solid", "prop-chime length=2", "solid shape=membrane"};
    Sound sound = play("voice v %s jitter=0\n0 v strike A3 stick=rubber", voices[i]);
    ASSERT_NEAR(cents(220, frequency_near(part_of(sound, 0.02, 0.4), 220, 0.2)), 0, 2);
}

TEST(transposing_moves_a_thing_whose_dimensions_are_its_own) {
    write_file("l.json", "{\"model\": \"layers\", \"layers\": [{\"preset\": \"solid\"}]}");
    for (int layered = 0; layered < 2; layered++) {
        Sound sound =
            play("voice v %s material=aluminium length=30cm jitter=0 transpose=12\n0 v strike",
                 layered ? "l.json" : "solid");
        ASSERT_NEAR(frequency_near(part_of(sound, 0.02, 0.3), 1151, 0.2) / 575.54, 2, 0.004);
    }
}

/* Bending goes as the thickness. */
TEST(a_thicker_wall_is_higher) {
    double hz[2];
    for (int k = 0; k < 2; k++)
        hz[k] = strongest_hz(
            part_of(play("voice v solid shape=cup thickness=%dmm\n0 v bow", 1 + k), 1, 2));
    ASSERT_NEAR(hz[1] / hz[0], 2, 0.12);
}

/* Rossing (1982) measured a 26-inch head without a kettle. */
TEST(the_air_lowers_a_membranes_low_modes) {
    static const double ratios[] = {1.48, 1.92, 2.36, 2.78};
    Sound sound = part_of(
        play("voice v solid shape=membrane diameter=0.66 jitter=0\n0 v strike 60Hz"), 0.05, 0.8);
    double first = frequency_near(sound, 120, 0.1);
    for (size_t m = 0; m < COUNT_OF(ratios); m++) {
        double found = frequency_near(sound, ratios[m] * first, 0.025);
        ASSERT_NEAR(found / first / ratios[m], 1, 0.02);
    }
}

TEST(a_harder_stick_and_a_faster_blow_are_brighter) {
    static const char *const sticks[] = {"finger", "felt", "rubber", "wood", "metal"};
    double last = 0;
    for (size_t s = 0; s < COUNT_OF(sticks); s++) {
        double centroid = centroid_of(play("0 prop-sheet strike jitter=0 stick=%s", sticks[s]));
        ck_assert_msg(centroid > 1.15 * last, "%s: %g after %g", sticks[s], centroid, last);
        last = centroid;
    }
    Sound slow = play("0 prop-sheet strike jitter=0 speed=0.2"),
          fast = play("0 prop-sheet strike jitter=0 speed=2");
    ck_assert(centroid_of(fast) > 1.2 * centroid_of(slow));
    ASSERT_NEAR(loudness_db(fast) - loudness_db(slow), 20, 3);
    ck_assert(same_samples(slow, play("0 prop-sheet strike 0.1 jitter=0")));
}

TEST(a_larger_thing_that_falls_as_far_is_louder_and_keeps_its_treble) {
    double last_db = -INFINITY;
    for (int eighths = 1; eighths <= 16; eighths *= 4) {
        double length = eighths / 8.0;
        Sound sound = play("voice v prop-plank length=%g width=%g thickness=%g\n0 v drop on=stone",
                           length, length / 10, length / 60);
        Spectrum spectrum = spectrum_of(sound);
        ASSERT_BETWEEN(loudness_db(sound) - last_db, 2, INFINITY);
        ASSERT_BETWEEN(energy_between(spectrum, 0, 100) / energy_between(spectrum, 0, 24000), 0,
                       0.4);
        last_db = loudness_db(sound);
    }
}

TEST(each_blow_has_a_point_of_its_own) {
    double least = INFINITY, most = 0;
    for (int seed = 0; seed < 6; seed++) {
        Sound sound = part_of(play("seed %d\n" BAR "\n0 v strike", seed), 0.06, 0.3);
        least = fmin(least, amplitude_at(sound, 1578));
        most = fmax(most, amplitude_at(sound, 1578));
    }
    ASSERT_BETWEEN(decibels(most / least), 10, 100);
}

/* It lands again 2 e sqrt(2 h / g) later, and so on. */
TEST(a_regular_thing_bounces_on_time) {
    must("phism render -e '0 prop-brick drop height=1 restitution=0.5 irregularity=0' -q "
         "--labels l.txt -o a.wav");
    const char *starts = must("cut -f1 l.txt");
    Sound sound = sound_read("a.wav");
    double flight = sqrt(2 / 9.81), seconds = 0;
    for (int n = 0; n < 4; n++, seconds += flight, flight /= 2) {
        ASSERT_NEAR(strtod(starts, (char **)&starts), seconds, 1e-4);
        ck_assert(n == 0 || rms_of(part_of(sound, seconds, seconds + 0.005)) >
                                5 * rms_of(part_of(sound, seconds - 0.006, seconds - 0.001)));
    }
}

/* The times in a stretch at which the treble jumps, to within 50 dB of its peak. */
static int knocks_in(Sound sound, double from, double to) {
    Sound treble = mixed(sound, sound, -1, 1);
    double least = 0.003 * peak_of(treble);
    int count = 0;
    for (int ms = (int)(1000 * from) + 3; ms < 1000 * to; ms++) {
        double now = peak_of(part_of(treble, ms / 1e3, (ms + 1) / 1e3));
        bool jumps = now > least && now > 2 * peak_of(part_of(treble, (ms - 3) / 1e3, ms / 1e3));
        count += jumps;
        ms += 2 * jumps;
    }
    return count;
}

TEST(a_plank_lands_on_one_end_and_then_the_other) {
    const char *plank =
        "voice v prop-plank length=2 loss=0.3 roughness=0 restitution=0.8\n0 v drop";
    ck_assert_int_eq(knocks_in(play("%s irregularity=0", plank), 0, 0.25), 0);
    ck_assert_int_ge(knocks_in(play("%s irregularity=0.7", plank), 0.05, 0.25), 1);
}

TEST(a_coin_ends_in_a_wobble_that_quickens) {
    const char *coin = "voice v prop-coin diameter=20cm loss=0.3 roughness=0\n0 v drop on=stone";
    Sound sound = play("%s", coin);
    double end = seconds_of(sound);
    while (rms_of(part_of(sound, end - 0.01, end)) < 0.01 * rms_of(part_of(sound, 0.9, 1)))
        end -= 0.01;
    ck_assert(end > seconds_of(play("%s irregularity=0", coin)) + 0.4);
    ck_assert_int_gt(knocks_in(sound, end - 0.4, end),
                     1.3 * knocks_in(sound, end - 1.1, end - 0.7));
}

/* Its way round is 1.82 m, so at 2 m/s a turn takes 0.911 s. */
TEST(a_barrel_knocks_at_the_same_places_in_each_turn) {
    Sound sound = play("voice v prop-barrel loss=0.2 roughness=0 irregularity=1 rattle=0\n"
                       "0 v roll speed=2 over=3");
    double turn = M_PI * 0.58 / 2, loudest = 0, when = 0;
    for (int ms = 100; ms < 100 + 1000 * turn; ms += 2) {
        double rms = rms_of(part_of(sound, ms / 1e3, (ms + 6) / 1e3));
        when = rms > loudest ? ms / 1e3 : when;
        loudest = fmax(loudest, rms);
    }
    for (int k = 1; k <= 2; k++) {
        double t = when + k * turn;
        ck_assert(rms_of(part_of(sound, t, t + 0.006)) >
                  3 * rms_of(part_of(sound, t - 0.03, t - 0.01)));
    }
}

TEST_EACH(a_roll_and_a_slide_are_broad_and_follow_their_speed, 2) {
    const char *action = i ? "slide" : "roll";
    Sound slow = play("0 prop-can %s over=1 speed=0.1", action);
    Sound fast = play("0 prop-can %s over=1 speed=1", action);
    ASSERT_BETWEEN(loudness_db(fast) - loudness_db(slow), 8, 30);
    ck_assert(centroid_of(fast) > 1.2 * centroid_of(slow));
    Spectrum spectrum = spectrum_of(fast);
    for (int band = -1; band < 9; band++)
        ASSERT_NEAR(third_octave_db(spectrum, band + 1) - third_octave_db(spectrum, band), 0, 12);
}

TEST(a_slide_in_many_rows_is_as_loud_as_in_one) {
    Sound whole = play("0 prop-crate slide over=2 roughness=0.1");
    Sound rows = play("0 prop-crate slide over=0.02 roughness=0.1 repeat=100 every=0.02");
    ASSERT_NEAR(loudness_db(rows) - loudness_db(whole), 0, 1);
}

TEST_EACH(a_break_starts_at_its_loudest_and_has_no_gap, 3) {
    static const char *const things[] = {"prop-bottle", "prop-mug", "prop-crate"};
    Sound sound = play("0 %s break", things[i]);
    double first = rms_of(part_of(sound, 0, 0.04));
    for (int k = 1; k < 6; k++)
        ASSERT_BETWEEN(decibels(rms_of(part_of(sound, 0.04 * k, 0.04 * (k + 1))) / first), -24, 2);
}

TEST_EACH(loose_things_sound_on_after_a_contact, 5) {
    static const char *const keys[] = {"rattle=1", "contents=sand", "contents=gravel",
                                       "contents=coins", "on=gravel"};
    const char *brick =
        "voice v prop-brick loss=0.2 restitution=0 irregularity=0 on=dirt\n0 v drop";
    Sound plain = play("duration 0.4\n%s", brick),
          loose = play("duration 0.4\n%s %s", brick, keys[i]);
    ck_assert(rms_of(part_of(loose, 0.12, 0.2)) > 10 * rms_of(part_of(plain, 0.12, 0.2)));
    ck_assert(rms_of(part_of(loose, 0.3, 0.4)) < 0.3 * rms_of(part_of(loose, 0.1, 0.2)));
}

TEST(the_ground_sounds_and_softens) {
    Sound stone = play("0 prop-brick drop restitution=0"),
          metal = play("0 prop-brick drop restitution=0 on=metal");
    ck_assert(rms_of(part_of(metal, 0.2, 0.3)) > 30 * rms_of(part_of(stone, 0.2, 0.3)));
    ck_assert(centroid_of(play("0 prop-brick drop restitution=0 on=carpet")) <
              0.4 * centroid_of(stone));
}

TEST(a_harder_shoe_is_brighter_and_a_heavier_walker_duller) {
    double boot = centroid_of(play("0 prop-plank walk over=1"));
    ck_assert(centroid_of(play("0 prop-plank walk over=1 shoe=heel")) > 1.3 * boot);
    ck_assert(centroid_of(play("0 prop-plank walk over=1 weight=600")) < boot);
}

/* The ball's lowest mode is at 2.5 MHz. */
TEST_EACH(a_thing_with_no_mode_in_hearing_still_clicks, 2) {
    must("phism render -e 'voice v solid shape=ball diameter=1mm' -e '0 v %s' -o a.wav",
         i ? "drop" : "strike");
    ASSERT_BETWEEN(decibels(peak_of(sound_read("a.wav"))), -60, -6);
}

TEST_SAMPLED(any_size_gives_finite_sound_that_ends, 20) {
    static const char *const things[] = {"bar length=20 width=20 thickness=1mm",
                                         "bar length=1mm width=20 thickness=1mm",
                                         "box length=20 width=3mm depth=20 thickness=1mm",
                                         "disc diameter=1mm thickness=20",
                                         "rod diameter=20 length=1mm",
                                         "ball diameter=20",
                                         "tube diameter=20 length=1mm thickness=9.9",
                                         "barrel diameter=20 length=20 thickness=1mm",
                                         "bowl diameter=3mm thickness=1.4mm",
                                         "membrane diameter=20"};
    must("phism render -e 'voice v solid loss=0 material=%s shape=%s' -e '0 v strike' -e '0.1 v "
         "drop' "
         "-e '0.2 v roll over=0.2' -e '0.4 v bow over=0.1' -e '0.5 v break' --gain -20 --bits "
         "float -o a.wav",
         i % 2 ? "wood" : "steel", things[i / 2]);
    Sound sound = sound_read("a.wav");
    ASSERT_BETWEEN(decibels(rms_of(sound)), -90, -20);
    ASSERT_BETWEEN(seconds_of(sound), 0.5, 10);
}

TEST_EACH(dimensions_that_make_no_shape_are_an_error, 7) {
    static const char *const cases[][2] = {
        {"solid shape=tube diameter=2cm thickness=1cm", "thinner than the radius, 10 mm"},
        {"solid shape=box depth=1cm thickness=6mm", "thinner than half of the depth, 5 mm"},
        {"solid shape=cup length=2mm thickness=3mm", "thinner than the length, 2 mm"},
        {"solid shape=ball length=1", "a ball has no `length`; it has `diameter`"},
        {"prop-bell diameter=1", "a profile has no `diameter`"},
        {"solid shape=profile", "needs a `profile`"},
        {"solid length=21", "20"},
    };
    const char *messages = messages_of(format("voice v %s\n0 v strike", cases[i][0]));
    ck_assert_msg(strncmp(messages, "1:", 2) == 0, "%s", messages);
    ASSERT_HAS(messages, "error: ");
    ASSERT_HAS(messages, cases[i][1]);
}

TEST(a_voice_may_give_a_prop_another_shape) {
    ck_assert_str_eq(messages_of("voice v prop-plank shape=rod diameter=3cm\n0 v strike"), "");
}

TEST_EACH(a_faulty_profile_is_an_error, 6) {
    static const char *const cases[][2] = {
        {"[[0.1,0,0.002], [0.2,0.1,0.002], [0.1,0.1,0.002], [0.2,0,0.002]]", "crosses itself"},
        {"[[0.1,0,0.002], [0.1,0.2,0.002], [0.1,0.1,0.002]]", "crosses itself"},
        {"[[0.1,0,0.002], [0.1,0,0.002]]", "at the same place"},
        {"[[0.01,0,0.03], [0.01,0.2,0.03]]", "past the axis"},
        {"[[0.1,0,0.002], [0,0.1,0.002], [0.1,0.2,0.002]]", "touch the axis only"},
        {"[[0.1,0], [0.1,0.2]]", "an array of 3 values"},
    };
    write_file("p.json", format("{\"model\": \"solid\", \"shape\": \"profile\", \"profile\": %s}",
                                cases[i][0]));
    Run run = shell("phism sound p.json -o a.wav");
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, "p.json:1:");
    ASSERT_HAS(run.err, cases[i][1]);
}

static double peak_db_of(const char *thing, const char *event, int seed) {
    must(
        "phism render -e 'voice v %s' -e '0 v %s' --seed %d --duration 0.4 --gain -40 --bits float "
        "-o a.wav",
        thing, event, seed);
    return 40 + decibels(peak_of(sound_read("a.wav")));
}

static const char *const hot_events[][2] = {
    {"prop-coin", "strike stick=finger"},     {"prop-mug", "strike stick=finger"},
    {"prop-barrel", "drop on=dirt"},          {"prop-can", "drop on=carpet"},
    {"prop-carton", "break pieces=2"},        {"prop-boulder", "break"},
    {"solid shape=ball diameter=20", "break"}};

TEST_EACH(soft_contacts_and_breaks_do_not_clip, COUNT_OF(hot_events)) {
    for (int seed = 0; seed < 3; seed++)
        ASSERT_BETWEEN(peak_db_of(hot_events[i][0], hot_events[i][1], seed), -40, 0);
}

TEST(a_soft_floor_is_quieter_than_stone) {
    double stone = peak_db_of("prop-barrel", "drop on=stone", 0);
    ck_assert(peak_db_of("prop-barrel", "drop on=carpet", 0) < stone);
    ck_assert(peak_db_of("prop-barrel", "drop on=dirt", 0) < stone);
}

/* The blow is too soft to be heard, whatever its speed. */
TEST_EACH(a_blow_leaves_the_speed_of_a_roll_alone, 2) {
    const char *roll =
        "phism render --strict -e '0 prop-barrel roll speed=0.05 over=1' %s -o a.wav";
    must(roll, "");
    double alone = decibels(rms_of(sound_read("a.wav")));
    must(roll,
         i ? "-e '0.3 prop-barrel strike 0.00001 speed=5'" : "-e '0.3 prop-barrel strike 0.00001'");
    ASSERT_BETWEEN(decibels(rms_of(sound_read("a.wav"))) - alone, -1, 1);
}

TEST(a_marble_needs_no_warning) {
    must("phism sound solid shape=ball diameter=16mm material=glass --strict -o a.wav");
    ASSERT_HAS(must("phism sound solid 6kHz --rate 8000 -o a.wav 2>&1"), "main resonance");
}
