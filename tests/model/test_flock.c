/* Flocks, their grains, and what the library of shakers needs. */
#include "model/parts/grains.h"
#include "support/measure.h"

#define ONE                                                                                        \
    "channels 1\nvoice v rain objects=1 spread=0 jitter=0 pace_spread=0 level=-20 frequency=1000 "

TEST(a_fof_is_a_decaying_sinusoid) {
    Sound sound = part_of(play(ONE "grain=fof grain_decay=0.8\n0 v strike"), 0.01, 0.41);
    ASSERT_NEAR(frequency_near(sound, 1000, 0.1), 1000, 0.01);
    ASSERT_NEAR(decay_at(sound, 1000), 0.8, 0.005);
}

TEST(an_fm_pair_has_bessels_sidebands) {
    Sound sound = part_of(play(ONE "grain=fm grain_decay=10 fm_ratio=0.37 fm_index=1\n0 v strike"),
                          0.005, 0.045);
    double index = pow(10, -3 * 0.025 / 10);
    for (int k = -2; k <= 2; k++)
        ASSERT_NEAR(amplitude_at(sound, 1000 + 370 * k) / amplitude_at(sound, 1000),
                    fabs(jn(k, index)) / j0(index), 0.003);
}

TEST(a_chirp_sweeps_and_has_its_syllables) {
    Sound sound =
        play(ONE "grain=chirp grain_decay=0.4 sweep=12 syllables=2 syllable_time=0.5\n0 v strike");
    ASSERT_NEAR(seconds_of(sound), 0.9, 0.005);
    for (int k = 1; k < 4; k++)
        ASSERT_NEAR(frequency_near(part_of(sound, 0.49 + 0.1 * k, 0.51 + 0.1 * k), 1000, 0.5),
                    1000 / sqrt(2) * (1 + k / 4.0), 5);
}

TEST(a_file_grain_plays_as_it_is_or_faster) {
    must("sox -n -r 22050 g.wav synth 0.2 sine 500");
    const char *score = "channels 1\nvoice v rain objects=1 spread=0 jitter=0 gain=-12 grain=g.wav "
                        "transpose=%d\n0 v strike";
    for (int octave = 0; octave < 2; octave++) {
        Sound sound = play(score, 12 * octave);
        ASSERT_NEAR(seconds_of(sound), 0.2 / (1 + octave), 0.001);
        ASSERT_NEAR(frequency_near(sound, 750, 0.5), 500 * (1 + octave), 0.5);
    }
}

/* The number of grains, and the spread of the gaps between them over their mean. */
static int count_grains(Sound sound, double *variation) {
    double sum = 0, squares = 0, count = 0;
    for (size_t n = 1, last = 0, quiet = 0; n < sound.frames; n++) {
        if (sound.left[n] != 0 && quiet > 3) {
            double gap = (double)(n - last);
            sum += gap, squares += gap * gap, count++;
            last = n;
        }
        quiet = sound.left[n] == 0 ? quiet + 1 : 0;
    }
    *variation = sqrt(fmax(squares * count / (sum * sum) - 1, 0));
    return (int)count;
}

TEST(a_source_is_regular_or_poisson_at_its_pace) {
    const char *score =
        "duration 100\n" ONE "grain=chirp grain_decay=0.5ms pace=20 flow=1 timing=%s";
    double variation;
    ASSERT_NEAR(count_grains(play(score, "regular"), &variation), 2000, 1);
    ASSERT_NEAR(variation, 0, 0.03);
    ASSERT_NEAR(count_grains(play(score, "poisson"), &variation), 2000, 150);
    ASSERT_NEAR(variation, 1, 0.08);
}

TEST(flow_is_the_share_that_is_active_and_can_be_ramped) {
    Sound sound =
        play("channels 1\nvoice v applause objects=500 depth=0\n0 v set flow=1 over=8 hold=4");
    double full = energy_of(part_of(sound, 9, 11));
    ASSERT_NEAR(decibels(rms_of(part_of(sound, 9, 11))),
                timeline_of("0 applause strike")->tracks.items[0].values[PARAM_LEVEL], 0.5);
    ASSERT_NEAR(energy_of(part_of(sound, 1, 3)) / full, 0.25, 0.04);
    ASSERT_NEAR(energy_of(part_of(sound, 15, 17)) / full, 0.5, 0.05);
    ASSERT_NEAR(seconds_of(sound), 20, 0.3);
}

TEST(each_source_has_its_own_pitch_and_place) {
    Sound sound = play("duration 4\nvoice v crickets objects=3 depth=0 spread=0.5 jitter=0 "
                       "grain=fof grain_decay=1 syllables=1 flow=1 gain=-12");
    ck_assert_uint_eq(sound.channels, 2);
    Spectrum left = spectrum_of(sound), right = spectrum_of(right_of(sound));
    double least = 99, most = -99;
    int lines = 0;
    for (int hz = 2200; hz < 6800; hz += 10) {
        double a = energy_between(left, hz, hz + 10), b = energy_between(right, hz, hz + 10);
        if (a + b < 0.1 * (energy_of(sound) + energy_of(right_of(sound))))
            continue;
        least = fmin(least, decibels(a / b) / 2);
        most = fmax(most, decibels(a / b) / 2);
        lines++;
        hz += 20;
    }
    ck_assert(lines == 3 && most - least > 2);
    Sound narrow = play("0 rain set flow=1 hold=0.2 width=0");
    ASSERT_NEAR(peak_of(mixed(narrow, right_of(narrow), -1, 0)), 0, 0);
}

TEST(sound_fills_a_duration_with_a_flow) {
    must("phism sound rain --duration 5 -o a.wav; phism sound rain flow=0.5 --duration 5 -o b.wav");
    ck_assert(rms_of(part_of(sound_read("a.wav"), 4, 4.9)) > 0.01 &&
              rms_of(part_of(sound_read("b.wav"), 4, 4.9)) > 0.01);
    ASSERT_HAS(shell("phism render -e '0 rain set flow=0.5' -o c.wav").err, "duration");
}

TEST(a_step_has_a_heel_and_a_toe) {
    Sound step = play("0 footstep-sand shake");
    double heel = rms_of(part_of(step, 0.02, 0.06)), toe = rms_of(part_of(step, 0.18, 0.22));
    ASSERT_NEAR(toe / heel, 0.6, 0.12);
    ck_assert(rms_of(part_of(step, 0.13, 0.16)) < toe / 5);
}

TEST(the_angklung_has_a_tube_for_each_pitch) {
    Sound chord = part_of(
        play("0 angklung strike 400Hz\n0 angklung strike 630Hz\n0.1 angklung damp 400Hz"), 0, 0.24);
    ck_assert(amplitude_at(part_of(chord, 0, 0.1), 400) > 0.01 &&
              amplitude_at(part_of(chord, 0, 0.1), 630) > 0.01);
    ck_assert(amplitude_at(part_of(chord, 0.14, 1), 400) <
              0.01 * amplitude_at(part_of(chord, 0.14, 1), 630));
    ASSERT_HAS(messages_of("0 angklung shake flow=1"), "a pitched voice has no flow");
    ASSERT_HAS(messages_of("voice v maraca pitched=yes"), "only a preset file");
}

TEST(a_scrape_runs_down_the_bell_tree) {
    Sound sound = play("0 bell-tree scrape over=4 speed=6");
    ck_assert(centroid_between(spectrum_of(part_of(sound, 0, 1)), 0, 24000) >
              2 * centroid_between(spectrum_of(part_of(sound, 3.5, 5)), 0, 24000));
}

/* A sparse or dense run of grains of the score's first voice, in chunks of many lengths. */
static Sound grains_of(const char *score, int rate, bool uses_lanes) {
    enum { LAUNCHING_CHUNKS = 12, MOST_FRAMES = 40000 };
    const Track *track = &timeline_of(score)->tracks.items[0];
    Setup setup = {.kernels = kernels_select(CPU_AVX512),
                   .instrument = track->instrument,
                   .rate = rate,
                   .channels = 2};
    Sound sound = {
        .rate = rate, .channels = 1, .left = scratch((MOST_FRAMES + CHUNK) * sizeof(float))};
    Grains grains;
    grains_start(&grains, &setup, uses_lanes);
    grains.values = track->values;
    bool sounds = true;
    for (Key chunk = 0; (sounds || chunk < LAUNCHING_CHUNKS) && sound.frames < MOST_FRAMES;
         chunk++) {
        for (Key g = 0; chunk < LAUNCHING_CHUNKS && g < chunk % 3 * 10; g++) {
            Key key = key_for(chunk, g);
            Launch launch = {.delay = key % 40 * 9,
                             .pitch = 1 + 0.001 * random_signed(key, 0),
                             .amplitude = random_unit(key, 1),
                             .pan = random_signed(key, 2),
                             .key = key};
            ck_assert(grains_launch(&grains, &launch));
        }
        size_t frames = chunk % 4 ? CHUNK : 1 + chunk * 37 % CHUNK;
        float out[2 * SIGNAL_FRAMES];
        sounds = grains_render(&grains, out, 2, frames, 1e-6F);
        for (size_t n = 0; n < frames; n++)
            sound.left[sound.frames++] = out[n] - 0.5F * out[SIGNAL_FRAMES + n];
    }
    grains_free(&grains);
    return sound;
}

/* The last two are narrow and next to half the rate, and wholly above it. */
static const struct {
    const char *resonances;
    int rate;
} noise_grains[] = {
    {"{\"frequency\": 1120, \"bandwidth\": 450}, {\"frequency\": 3990, \"bandwidth\": 900}", 8000},
    {"{\"frequency\": 130, \"bandwidth\": 200}, {\"frequency\": 9000, \"bandwidth\": 20000}",
     192000},
    {"", 44100},
    {"{\"frequency\": 3998, \"bandwidth\": 1}", 8000},
    {"{\"frequency\": 5000, \"bandwidth\": 100}", 8000},
};

TEST_EACH(noise_grains_sound_and_end_in_lanes_as_they_do_alone, COUNT_OF(noise_grains)) {
    must("echo '{\"model\": \"flock\", \"grain_decay\": 0.02, \"resonances\": [%s]}' > p.json",
         noise_grains[i].resonances);
    Sound alone = grains_of("0 p.json strike", noise_grains[i].rate, false);
    Sound in_lanes = grains_of("0 p.json strike", noise_grains[i].rate, true);
    ck_assert_uint_eq(in_lanes.frames, alone.frames);
    ck_assert((peak_of(alone) > 0.01) == (i + 1 < (int)COUNT_OF(noise_grains)));
    ASSERT_NEAR(peak_of(mixed(in_lanes, alone, -1, 0)), 0, 3e-5 * peak_of(alone));
}

TEST(a_strike_changes_no_bit_of_a_crowd_before_it) {
    const char *crowd = "duration 0.2\nvoice v applause objects=500 flow=1\n";
    Sound sound = play("%s", crowd);
    for (size_t frame = 4100; frame < 4400; frame += 60) {
        Sound struck = play("%s%zusmp v strike", crowd, frame);
        ck_assert_mem_eq(struck.left, sound.left, frame * sizeof(float));
        ck_assert(!same_samples(struck, sound));
    }
}

#define THRONG                                                                                     \
    "rate 8000\nchannels 1\nduration 0.3\nvoice v rain objects=2000 pace=50 grain=fof "            \
    "frequency=1000 grain_decay=0.2 flow=1 level=-30\n"

TEST(a_flock_past_8192_grains_keeps_its_power_and_its_strikes) {
    Sound sound = play(THRONG), struck = play(THRONG "2001smp v strike");
    ASSERT_NEAR(decibels(rms_of(part_of(sound, 0.12, 0.29))), -30, 1.5);
    Sound added = mixed(struck, sound, -1, 0);
    ASSERT_NEAR(peak_of(part_of(added, 0, 0.25)), 0, 0);
    ck_assert(peak_of(part_of(added, 0.25, 0.252)) > 1e-5);
}
