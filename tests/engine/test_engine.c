/* What a render promises, and what `set` and `damp` do. */
#include "support/measure.h"

/* Each model's events, with %1$s for the start. */
static const char *const phrases[] = {
    "%1$s marimba strike C4\n+100smp marimba strike G4 0.5..1\n+0.1 marimba set transpose=1 "
    "over=0.1\n",
    "%1$s maraca strike\n+0.1 maraca shake 0.5..1 repeat=3 every=77ms\n",
    "%1$s sleighbells strike\n+0.1 sleighbells set frequency=2000 over=0.2 hold=0.1\n",
    "%1$s water-drops strike repeat=3 every=50ms\n",
    "%1$s guiro scrape\n+0.2 guiro damp\n",
    "%1$s whistle breath hold=0.2\n+0.1 whistle set gain=-6\n",
    "%1$s vibraphone-bar strike tremolo=0.5 decay=2\n+0.1 vibraphone-bar strike\n",
    "%1$s bongo strike bounce=1\n+0.1 bongo strike 0.5\n",
    "%1$s tone-fm strike decay=1 glide=linear\n+0.1 tone-fm strike form=recursive decay=1 "
    "excitation=noise\n",
    "%1$s maraca-particles strike\n+0.1 maraca-particles shake\n",
    "%1$s footstep-snow strike\n",
    "%1$s prop-pot drop height=0.02\n+30ms prop-pot roll over=0.1\n+50ms "
    "prop-pot bow over=0.1\n+70ms prop-pot break\n",
};

TEST_EACH(an_event_acts_at_its_very_frame_and_moves_as_a_whole, COUNT_OF(phrases)) {
    Sound early = play(phrases[i], "0"), late = play(phrases[i], "100003smp");
    ASSERT_NEAR(peak_of(part_of(late, 0, 100003.0 / 48000)), 0, 0);
    ASSERT_BETWEEN(peak_of(part_of(early, 0, 2.0 / 48000)), 0x1p-23, 1);
    ck_assert(same_samples(part_of(late, 100003.0 / 48000, 1e3), early));
}

TEST_EACH(nothing_before_an_event_changes, COUNT_OF(phrases)) {
    const char *voice = timeline_of(format(phrases[i], "0"))->tracks.items[0].name;
    const char *actions[] = {"damp", "set transpose=3 gain=-9",
                             i == 5 ? "breath 0.3 hold=0.1" : "strike 0.3"};
    Sound plain = play(phrases[i], "0");
    for (size_t frame = 1; frame < 9000; frame = frame * 3 + 4)
        for (size_t a = 0; a < COUNT_OF(actions); a++) {
            Sound changed =
                play("%s%zusmp %s %s", format(phrases[i], "0"), frame, voice, actions[a]);
            ck_assert(memcmp(plain.left, changed.left, frame * sizeof(float)) == 0);
            ck_assert(!same_samples(plain, changed));
        }
}

TEST_EACH(two_voices_are_the_sum_of_each_alone, COUNT_OF(phrases)) {
    const char *a = format(phrases[i], "0"),
               *b = format(phrases[(i + 1) % COUNT_OF(phrases)], "13ms");
    Sound sum = mixed(play("duration 6\n%s", a), play("duration 6\n%s", b), 1, 0);
    ck_assert(same_samples(play("duration 6\n%s%s", a, b), sum));
}

static const char *all_phrases(void) {
    const char *score =
        "0 birds set flow=1 pace=20 hold=0.3\n0.01 rain set flow=1 over=0.2 hold=0\n"
        "voice pan maraca pan=-1..1 flow=0.2\n0 pan set pan=1 flow=0 over=0.3\n";
    for (size_t p = 0; p < COUNT_OF(phrases); p++)
        score = format("%s%s", score, format(phrases[p], format("%zums", 37 * p)));
    return score;
}

TEST_EACH(the_bytes_depend_on_neither_the_cpu_nor_the_block, CPU_LEVEL_COUNT) {
    need_cpu((CpuLevel)i);
    const size_t blocks[] = {1, 7, 64, 257, 1000};
    for (int is_cut = 0; is_cut < 2; is_cut++) {
        const char *score = format("%s%s", is_cut ? "duration 0.6\n" : "", all_phrases());
        Sound usual = play("%s", score);
        for (size_t b = 0; b < COUNT_OF(blocks); b++)
            ck_assert(same_samples(play_on((CpuLevel)i, blocks[b], score), usual));
    }
}

static const char *const grouped[] = {
    "0 maraca shake repeat=3 every=0.25\n0.1 maraca strike objects=2 decay=0.01",
    "0 cabasa set flow=0.5 hold=0.3 objects=3000 spread=0.1 click=0.5",
    "0 sleighbells shake objects=200 decay=0.1\n0.2 sleighbells shake objects=1 rebound=1",
    "0 tambourine shake objects=4 collision_decay=0.0005 click=0.3 decay=1",
    "0 water-drops shake objects=1 decay=1\n0.5 water-drops set rise=0",
    "voice v guiro excite=along\n0 v scrape over=0.3\n0.4 v scrape over=0.05",
    "0 bamboo-chimes strike decay=1 rise=-2",
    "0 maraca strike decay=0.001 collision_decay=0.0005\n0.1 maraca strike",
};

/* A block of one chunk leaves no room for a group. */
TEST_EACH(chunks_that_are_rendered_together_keep_their_bytes, COUNT_OF(grouped)) {
    const char *score = format("duration 1\n%s", grouped[i]);
    ck_assert(same_samples(play_on(CPU_AVX512, CHUNK, score), play("%s", score)));
}

static void assert_writes_the_baselines_file(CpuLevel cpu, const char *preset) {
    need_cpu(cpu);
    must("for cpu in baseline %s; do PHISM_CPU=$cpu phism sound %s --bits float -o $cpu.wav; done\n"
         "cmp baseline.wav $cpu.wav",
         cpu_level_names[cpu], preset);
}

TEST_EACH_PRESET(avx2_writes_the_same_file) {
    assert_writes_the_baselines_file(CPU_AVX2, PRESET);
}

TEST_EACH_PRESET(avx512_writes_the_same_file) {
    assert_writes_the_baselines_file(CPU_AVX512, PRESET);
}

TEST(the_seed_and_the_name_choose_the_take) {
    Sound usual = play("voice a maraca\n0 a shake");
    ck_assert(!same_samples(usual, play("seed 1\nvoice a maraca\n0 a shake")));
    ck_assert(!same_samples(usual, play("voice b maraca\n0 b shake")));
    ck_assert(same_samples(usual, play("seed 0\nvoice unused cabasa\nvoice a maraca\n0 a shake")));
}

TEST(the_file_ends_where_the_sound_falls_below_minus_90) {
    Sound sound = play("0 marimba strike\n99 marimba damp\n100 marimba set gain=-3");
    Sound longer = play("duration 9\n0 marimba strike");
    ASSERT_BETWEEN(decibels(fabsf(sound.left[sound.frames - 1])), -90, -89);
    ASSERT_BETWEEN(decibels(peak_of(part_of(longer, seconds_of(sound), 9))), -91, -90);
    ck_assert(same_samples(sound, part_of(longer, 0, seconds_of(sound))));
}

TEST(a_duration_is_exact_and_fades_only_a_cut) {
    Sound whole = play("0 whistle breath hold=1"), cut = play("duration 0.5\n0 whistle breath");
    ck_assert_uint_eq(cut.frames, 24000);
    ck_assert(same_samples(part_of(cut, 0, 0.495), part_of(whole, 0, 0.495)));
    ASSERT_NEAR(cut.left[23879] / whole.left[23879], 0.5, 1e-4);
    ASSERT_NEAR(cut.left[23999], 0, 0);
    ck_assert(same_samples(
        part_of(play("duration 1.02\n0 whistle breath hold=1"), 0, seconds_of(whole)), whole));
    ck_assert_uint_eq(play("duration 3smp\n0 maraca strike").frames, 3);
    ck_assert_uint_eq(play("duration 2").frames, 96000);
}

TEST(a_sound_that_never_stops_names_its_line) {
    ASSERT_HAS(messages_of("0 whistle breath hold=1\n2 whistle breath 0.5"),
               "2:1: error: this breath never stops");
    ASSERT_HAS(messages_of("voice v maraca flow=0.5"), "1:7: error: this flow never stops");
    ASSERT_HAS(messages_of("0 maraca shake\n1 maraca set flow=1 over=1"),
               "2:1: error: this flow never stops");
    ASSERT_HAS(messages_of("0 maraca shake flow=1"), "1:1: error: this flow never stops");
    ASSERT_HAS(messages_of("0 maraca set flow=1\n1 maraca damp\n2 maraca shake"),
               "1:1: error: this flow");
    ASSERT_HAS(messages_of("0 maraca set flow=1\n1 maraca set flow=0 hold=1"),
               "1:1: error: this flow");
    const char *endings[] = {
        "0 whistle breath\n1 whistle breath 0",
        "0 whistle breath\n1 whistle damp",
        "0 maraca set flow=1 hold=1",
        "0 maraca set flow=1\n1 maraca damp",
        "0 maraca shake flow=0.5\n1 maraca shake 0.1",
        "0 maraca shake flow=0.5\n1 maraca set flow=0",
        "0 maraca set flow=1 over=0.3 hold=0.2\n0.6 maraca set flow=1 over=0.2 hold=0.1"};
    for (size_t e = 0; e < COUNT_OF(endings); e++)
        ASSERT_BETWEEN(seconds_of(play("%s", endings[e])), 1, 1.6);
}

TEST(pan_keeps_the_power) {
    double mono = energy_of(play("0 maraca shake"));
    for (int quarter = -4; quarter <= 4; quarter++) {
        Sound sound = play("0 maraca shake pan=%g", quarter / 4.0);
        double angle = M_PI / 4 * (1 + quarter / 4.0);
        ASSERT_NEAR(energy_of(sound) / mono, pow(cos(angle), 2), 1e-4);
        ASSERT_NEAR(energy_of(right_of(sound)) / mono, pow(sin(angle), 2), 1e-4);
    }
    ck_assert(same_samples(play("channels 1\n0 maraca shake pan=1"), play("0 maraca shake")));
}

#define SINE "voice v whistle frequency=500 pea=0 noise=0\nduration 2\n0 v breath\n"

static double pitch_at(Sound sound, double seconds, double near_hz) {
    return frequency_near(part_of(sound, seconds - 0.02, seconds + 0.02), near_hz, 0.3);
}

TEST(set_ramps_along_its_curve_and_back_after_a_hold) {
    ASSERT_NEAR(pitch_at(play(SINE "0.5 v set frequency=2000 over=1"), 1, 1200), 1250, 2);
    ASSERT_NEAR(pitch_at(play(SINE "0.5 v set frequency=2000 over=1 curve=exp"), 1, 1100), 1000, 2);
    Sound held = play(SINE "0.2 v set frequency=1000 over=0.4 hold=0.5");
    ASSERT_NEAR(pitch_at(held, 0.8, 1000), 1000, 0.1);
    ASSERT_NEAR(pitch_at(held, 1.3, 750), 750, 2);
    ASSERT_NEAR(pitch_at(held, 1.7, 500), 500, 0.1);
    Sound faded = play(SINE "0.5 v set gain=-20 over=1");
    ASSERT_NEAR(decibels(rms_of(part_of(faded, 0.99, 1.01)) / rms_of(part_of(faded, 0.2, 0.4))),
                -10, 0.1);
}

TEST(set_takes_over_from_a_gestures_value) {
    Sound sound = play(SINE "0.1 v breath 1000Hz\n0.5 v set frequency=2000 over=1");
    ASSERT_NEAR(pitch_at(sound, 0.3, 1000), 1000, 0.1);
    ASSERT_NEAR(pitch_at(sound, 1, 1500), 1500, 2);
}

/* The tone ends at 1.5 kHz, so what is above 5 kHz is a click or a zipper. */
static const char *const changes[] = {
    "set gain=-40", "set gain=-30 over=0.1", "set pan=1 hold=0.1", "set transpose=1 over=0.1",
    "damp",         "set pea=0.2 over=0.1"};

TEST_EACH(changes_make_no_click, COUNT_OF(changes)) {
    Spectrum spectrum = spectrum_of(play(SINE "0.5003 v %s", changes[i]));
    ASSERT_BETWEEN(
        decibels(energy_between(spectrum, 5000, 24000) / energy_between(spectrum, 0, 5000)) / 2,
        -200, -75);
}

TEST(a_gestures_value_holds_until_the_next_and_for_its_pitch_alone) {
    Sound shaker =
        play("0 maraca shake 1000Hz\n1 maraca shake\n2 maraca set frequency=5000\n3 maraca shake");
    const double starts[] = {0, 1, 3}, hz[] = {1000, 3200, 5000};
    for (size_t k = 0; k < COUNT_OF(hz); k++) {
        Sound shake = part_of(shaker, starts[k], starts[k] + 1);
        ASSERT_BETWEEN(energy_between(spectrum_of(shake), hz[k] - 500, hz[k] + 500) /
                           energy_of(shake),
                       0.7, 1);
    }

    Sound bars = play("voice v marimba jitter=0\n0 v strike 200Hz pan=-1\n0 v strike 300Hz pan=1\n"
                      "0.2 v strike 500Hz\n1 v strike 200Hz");
    Sound before = part_of(bars, 0.3, 0.9), after = part_of(bars, 1.1, 1.7);
    ck_assert(amplitude_at(right_of(before), 200) < 1e-4 * amplitude_at(before, 200));
    ck_assert(amplitude_at(after, 300) < 1e-3 * amplitude_at(right_of(after), 300));
    ASSERT_NEAR(amplitude_at(right_of(after), 200) / amplitude_at(after, 200), 1, 1e-3);
}

TEST(a_soft_strike_after_a_loud_one_is_soft_from_its_start) {
    const char *voice = "voice v marimba jitter=0 decay=1\n";
    Sound alone = play("%s0 v strike gain=-30", voice);
    Sound after = part_of(play("%s0 v strike\n1.2 v strike gain=-30", voice), 1.2, 2);
    ASSERT_NEAR(peak_of(after) / peak_of(alone), 1, 0.02);
}

TEST(damp_chokes_one_pitch_or_all) {
    const char *chord = "voice v marimba\n0 v strike C4\n0 v strike 400Hz\n";
    Sound one = part_of(play("%s0.2 v damp 261.63Hz", chord), 0.25, 0.6);
    ck_assert(amplitude_at(one, 261.63) < 1e-5 && amplitude_at(one, 400) > 0.01);
    ASSERT_NEAR(seconds_of(play("%s0.2 v damp", chord)), 0.23, 0.001);
    ASSERT_NEAR(seconds_of(play("%s0.2 v damp over=0.5\n0.3 v damp", chord)), 0.33, 0.001);
    ck_assert(seconds_of(play("%s0.2 v damp\n0.21 v strike C4", chord)) > 3);
}

TEST(a_release_keeps_the_breaths_values) {
    Sound sound = play("voice v whistle pea=0\n0 v breath 500Hz gain=-30\n1 v breath 0 over=0.3");
    ASSERT_NEAR(pitch_at(sound, 1.1, 500), 500, 1);
    ck_assert(peak_of(part_of(sound, 1.02, 2)) < peak_of(part_of(sound, 0, 1)));
}

TEST(a_later_event_changes_no_earlier_draw_wherever_its_line_is) {
    const char *first = "0 marimba strike C3..C5 0.2..1\n", *second = "1 marimba strike C3..C5\n";
    Sound both = play("%s%s", second, first);
    ck_assert(same_samples(part_of(both, 0, 1), part_of(play("%s", first), 0, 1)));
    ck_assert(same_samples(both, play("%s%s", first, second)));
}

TEST(a_flow_on_the_voice_line_starts_at_0) {
    ck_assert(same_samples(play("voice v maraca flow=0.5\n2 v set flow=0"),
                           play("voice v maraca\n0 v set flow=0.5\n2 v set flow=0")));
}

static const struct {
    const char *score;
    bool warns;
} high_pitches[] = {
    {"rate 8000\n0 whistle breath 3500Hz hold=1\n0.1 whistle set transpose=3", true},
    {"rate 8000\n0 whistle breath 1000Hz hold=1\n0.1 whistle set transpose=7", false},
    {"rate 8000\n0 sekere shake 3000Hz\n1 sekere set gain=-1", false},
    {"0 marimba set transpose=48 hold=1\n0.5 marimba strike C8", true},
    {"0 marimba set transpose=48 hold=1\n1.5 marimba strike C8", false},
    {"0 marimba strike C8\n0.1 marimba set transpose=48", true},
    {"rate 8000\n0 fixed.json strike", true},
};

TEST_EACH(only_a_pitch_that_is_heard_gets_the_warning, COUNT_OF(high_pitches)) {
    write_file("fixed.json",
               "{\"extends\": \"marimba\", \"modes\": [{\"frequency\": 5000, \"decay\": 1}]}");
    ck_assert(!!strstr(messages_of(high_pitches[i].score), "loses its main") ==
              high_pitches[i].warns);
}

/* Each pitch is a line of its own, and only the second is soft. */
TEST(past_the_limit_of_pitches_the_quietest_is_damped) {
    write_file("p.json",
               "{\"model\": \"modal\", \"level\": -60, \"jitter\": 0, \"decay_slope\": 0, "
               "\"modes\": [{\"ratio\": 1, \"decay\": 20}]}");
    const char *score = "duration 1\nvoice v p.json";
    for (int n = 0; n <= LIMIT_RINGING; n++) {
        ck_assert_str_eq(n == LIMIT_RINGING ? messages_of(score) : "", "");
        score = format("%s\n%dms v strike %dHz %g", score, n, 1000 + 20 * n, n == 1 ? 0.5 : 1);
    }
    ASSERT_HAS(messages_of(score), "259:1: warning: `v` is past the limit of 256 pitches");
    write_file("s.score", score);
    must("phism render s.score --strict --bits float -o a.wav");
    Spectrum late = spectrum_of(part_of(sound_read("a.wav"), 0.3, 0.99));
    double first = energy_between(late, 995, 1005);
    ck_assert_double_lt(energy_between(late, 1015, 1025), 0.02 * first); /* its neighbours leak */
    ASSERT_BETWEEN(energy_between(late, 6115, 6125) / first, 0.5, 2);
}
