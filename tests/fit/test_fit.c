/* `phism fit` for the papers' models, on renders whose parameters are known. `make fidelity` has
 * the real recordings. */
#include "support/measure.h"

static double fitted(const char *query) {
    return strtod(must("jq '%s' fit.json", query), nullptr);
}

/* Returns the distance that it prints. */
static double fit(const char *words) {
    const char *account =
        must("phism fit %s -o fit.json; test $(wc -c < fit.json) -le 16384", words);
    ASSERT_HAS(account, "distance ");
    return strtod(strstr(account, "distance ") + strlen("distance "), nullptr);
}

TEST_SAMPLED(twenty_shakes_give_back_the_resonance_the_decay_and_the_objects, 3) {
    double objects = 4 << 2 * i, hz = 4200 - 1100 * i, decay = 0.25 + 0.1 * i;
    must("phism render -e 'voice v maraca objects=%g frequency=%g decay=%g' -e '0.1 v shake "
         "repeat=20 every=0.6' -o a.wav",
         objects, hz, decay);
    fit("a.wav --model shaker");
    ASSERT_NEAR(fitted(".resonances[0].frequency") / hz, 1, 0.03);
    ASSERT_NEAR(fitted(".decay") / decay, 1, 0.2);
    ASSERT_NEAR(log2(fitted(".objects") / objects), 0, 1);
}

TEST(a_scrape_gives_back_its_speeds) {
    must("phism sound guiro speed=30 speed_end=50 -o a.wav");
    fit("a.wav --model shaker");
    ASSERT_NEAR(fitted(".speed"), 40, 3);
    ASSERT_HAS(must("jq .gesture fit.json"), "scrape");
}

TEST(a_whistle_gives_back_its_pitch_trill_and_harmonics) {
    must("phism sound whistle pitch=2100 trill=33 hold=1 noise=0.2 -o a.wav");
    ASSERT_BETWEEN(fit("a.wav"), 0, 1.5);
    ASSERT_NEAR(fitted(".frequency"), 2100, 21);
    ASSERT_NEAR(fitted(".trill"), 33, 2);
    ASSERT_NEAR(fitted(".noise"), 0.2, 0.03);
    ASSERT_NEAR(fitted(".harmonics[1].level"), -10, 1);
}

static const char *const ordinary[] = {
    "sox hit.wav -c 2 a.wav remix 1 1v0.5",
    "sox hit.wav -r 8000 a.wav",
    "sox hit.wav -r 192000 a.wav",
    "sox hit.wav a.wav vol -50dB",
    "sox hit.wav a.wav vol 14dB",
    "sox hit.wav a.wav pad 2 1 dcshift 0.1",
    "sox -n -r 48000 hum.wav synth 3 sine 50 sine mix 150 vol 0.04; sox hit.wav b.wav pad 1; sox "
    "-m b.wav hum.wav a.wav",
    "sox hit.wav hit.wav hit.wav a.wav",
};

TEST_SAMPLED(an_ordinary_recording_gives_back_its_pitch_and_decay, COUNT_OF(ordinary)) {
    write_file("p.json", "{\"extends\": \"woodblock\", \"frequency\": 900, \"decay\": 0.4}");
    must("phism sound p.json -o hit.wav; %s", ordinary[i]);
    ASSERT_BETWEEN(fit("a.wav --model modal"), 0, 3);
    must("phism sound fit.json noise=0 -o b.wav");
    Sound made = part_of(sound_read("b.wav"), 0.08, 0.3);
    ASSERT_NEAR(frequency_near(made, 900, 0.2), 900, 1);
    ASSERT_NEAR(decay_at(made, 900), 0.4, 0.08);
}

TEST(a_fit_is_deterministic_and_answers_to_pitch_amount_position_and_seed) {
    must("phism sound claves 1500Hz -o a.wav; PHISM_CPU=baseline phism fit a.wav --model modal > "
         "b.json");
    fit("a.wav --model modal");
    must("cmp b.json fit.json; ! grep residual fit.json");
    Sound plain = play("0 fit.json strike"), low = play("0 fit.json strike 1000Hz 0.5");
    ASSERT_BETWEEN(decibels(peak_of(plain)), -18, -3);
    ASSERT_NEAR(frequency_near(low, 1000, 0.2), 1000, 1);
    ASSERT_BETWEEN(peak_of(low) / peak_of(plain), 0.25, 0.75);
    ck_assert(!same_samples(plain, play("seed 1\n0 fit.json strike")));
    ck_assert(!same_samples(plain, play("0 fit.json strike position=0.1")));
}

TEST_SAMPLED(notes_make_a_keyboard_that_plays_between_them, 2) {
    must("for note in C4 C5 C6; do phism sound ideal-bar $note jitter=0 --duration 1 -o $note.wav; "
         "done");
    ASSERT_BETWEEN(fit(i ? "C?.wav --model bar" : "C?.wav --model modal"), 0, 2);
    ASSERT_NEAR(fitted(i ? ".notes | length" : ".keyboard | length"), 3, 0);
    Sound made = part_of(play("0 fit.json strike A4"), 0.02, 0.4);
    Sound real = part_of(play("0 ideal-bar strike A4 jitter=0"), 0.02, 0.4);
    ASSERT_NEAR(frequency_near(made, 440 * 2.757, 0.1) / 440, 2.757, 0.01);
    ASSERT_NEAR(decay_at(made, 440) / decay_at(real, 440), 1, 0.2);
}

TEST(a_residual_is_saved_beside_the_preset) {
    must("phism sound cowbell -o a.wav; mkdir kit; phism fit a.wav --residual -o kit/bell.json "
         "--strict\n"
         "mv kit moved; phism sound moved/bell.json -o b.wav");
    ASSERT_BETWEEN(seconds_of(sound_read("moved/bell-residual.wav")), 0.002, 0.03);
    ASSERT_NEAR(cents(centroid_between(spectrum_of(sound_read("a.wav")), 50, 20000),
                      centroid_between(spectrum_of(sound_read("b.wav")), 50, 20000)),
                0, 300);
}

TEST(a_poor_fit_gets_a_warning) {
    Run run = shell("phism sound maraca -o a.wav; phism sound kick -o b.wav; phism fit ?.wav "
                    "--model whistle -o fit.json");
    ck_assert_int_eq(run.status, 0);
    ASSERT_HAS(run.err, "is poor");
}

static const struct {
    const char *making, *message;
} refusals[] = {
    {"sox -D -n a.wav trim 0 1", "is silent"},
    {"sox -n -b 16 a.wav trim 0 1 dither", "is silent"},
    {"sox -n a.wav synth 0.001 sine 900", "too short"},
    {"sox -n a.wav synth 0.005 whitenoise", "needs 10 ms of sound"},
    {"echo '0 maraca shake' > a.wav", "cannot read a.wav as sound"},
    {"sox -n -r 8000 a.wav synth 121 sine 900", "limit of 120 s"},
};

TEST_EACH(what_cannot_be_fitted_is_refused, COUNT_OF(refusals)) {
    Run run = shell("%s; phism fit a.wav -o fit.json", refusals[i].making);
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, refusals[i].message);
    must("test ! -e fit.json");
}

/* The printed distance must be the one that the fidelity targets use. */
TEST(the_distance_is_that_of_the_shared_tool) {
    need_shared("recordings");
    double own = fit("\"$ROOT/../shared/recordings/xylophone/C7_hard.flac\" --model modal");
    const char *theirs = must("phism sound fit.json -o b.wav; cd \"$ROOT/../shared\"\n"
                              "/usr/bin/python3 -B tools/sound_distance.py "
                              "recordings/xylophone/C7_hard.flac \"$OLDPWD/b.wav\"");
    ASSERT_NEAR(own, strtod(theirs, nullptr), 0.3);
    ASSERT_BETWEEN(own, 0, 1.8);
}

TEST(a_steady_sound_gets_a_warning) {
    ASSERT_HAS(shell("phism sound cabasa flow=0.5 --duration 3.5 --rate 16000 | phism fit - "
                     "--model shaker -o a.json")
                   .err,
               "play it with flow=1");
}

/* At its own level, this fit's lowest note would be 14 dB louder than its gesture. */
TEST_SAMPLED(no_note_of_a_pitched_fit_passes_full_scale, 1) {
    must("ffmpeg -v error -f lavfi -i 'aevalsrc=0.5*sin(2*PI*60*t)*pow(10\\,-7.5*t):d=1:s=48000' "
         "a.wav\n"
         "phism fit a.wav --pitch 1000Hz -o fit.json\n"
         "for note in 0 7 12 24 36 60; do phism sound fit.json note=$note --duration 0.5 -o "
         "$note.wav; done\n"
         "phism sound fit.json -o b.wav");
    ASSERT_BETWEEN(decibels(peak_of(sound_read("b.wav"))), -18, -3);
    for (const int *note = (const int[]){60, 36, 24, 12, 7, 0, -1}; *note >= 0; note++)
        ASSERT_BETWEEN(decibels(peak_of(sound_read(format("%d.wav", *note)))), -60, -0.1);
}
