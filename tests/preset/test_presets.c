/* What holds for every preset, and users' own files. */
#include "support/measure.h"

#ifdef __SANITIZE_ADDRESS__
enum { SEEDS = 10 };
#else
enum { SEEDS = 100 };
#endif

TEST_EACH(matches_its_golden, builtin_preset_count) {
    must("phism sound %s --strict -o sound.wav", PRESET);
    const char *verdict = must("phism compare \"$ROOT/golden/%s.json\" sound.wav", PRESET);
    printf("golden %-20s %s\n", PRESET,
           strncmp(verdict, "exact", 5) == 0 ? "exact" : "within tolerance");
}

TEST(every_golden_has_its_preset) {
    must("diff <(basename -a \"$ROOT\"/presets/*/* | sort) <(ls \"$ROOT/golden\" | sort)");
}

static double peak_db_of(Sound sound) {
    return decibels(fmax(peak_of(sound), sound.channels == 2 ? peak_of(right_of(sound)) : 0));
}

TEST_EACH_PRESET(peaks_between_minus_18_and_minus_3_with_no_offset) {
    Sound sound = play_gesture(PRESET, "", 48000, 0);
    ASSERT_BETWEEN(peak_db_of(sound), -18, -3);
    ASSERT_NEAR(mean_of(sound) / rms_of(sound), 0, 0.01);
}

static bool has_model(const char *preset, const char *model) {
    const Timeline *timeline = timeline_of(format("duration 1\nvoice v %s", preset));
    return strcmp(timeline->tracks.items[0].instrument->model->name, model) == 0;
}

static bool is_dense(const char *preset) {
    return has_model(preset, "dense");
}

/* Until it has fallen this far under its peak for good. */
static double seconds_above(Sound sound, double db) {
    double least = peak_of(sound) * pow(10, db / 20);
    while (sound.frames > 1 && fabsf(sound.left[sound.frames - 1]) < least)
        sound.frames--;
    return seconds_of(sound);
}

/* A dense sound follows its tables, so that no seed makes its faint tail its peak. One that stays
 * loud for long shows as much under a few seeds. */
TEST_COSTLY(sounds_under_every_seed_and_never_clips, builtin_preset_count) {
    double seconds = 0, seeds = SEEDS;
    if (is_dense(PRESET)) {
        seconds = seconds_above(play_gesture(PRESET, "", 48000, 0), -18) + 0.05;
        seeds = fmin(SEEDS, SEEDS / seconds);
    }
    for (uint64_t seed = 1; seed <= (uint64_t)ceil(seeds); seed++) {
        Sound sound = play_start(PRESET, 48000, seed, seconds);
        ASSERT_BETWEEN(peak_db_of(sound), -30, -0.01);
        sound_release(sound);
    }
}

TEST_EACH_PRESET(no_plain_gesture_clips) {
    const Model *model =
        timeline_of(format("duration 1\nvoice v %s", PRESET))->tracks.items[0].instrument->model;
    for (Action action = ACTION_SHAKE; action <= ACTION_STRIKE; action++)
        for (int seed = 0; seed < 5 && model_takes(model, action); seed++)
            ASSERT_BETWEEN(
                peak_of(play("duration 0.5\nseed %d\n0 %s %s", seed, PRESET, action_names[action])),
                1e-4, 1);
}

TEST_EACH_PRESET(says_what_it_is_and_where_its_numbers_are_from) {
    must("phism presets %s --json > p.json\n"
         "jq -e '(.description | length > 5) and (.source | test(\"Paper|easured|stimated\"))' "
         "p.json",
         PRESET);
}

/* The extreme rates, below, take the same code through the sanitizers. */
#ifndef __SANITIZE_ADDRESS__
typedef struct {
    Spectrum spectrum;
    Envelope envelope;
    double energy_db, decay;
} Average;

typedef struct {
    const char *preset;
    int seeds, decays, lowest_rate;
    double seconds; /* of a gesture whose decay is measured; 0 for all of it */
    double top_hz, floor_db;
    bool decays_in_common; /* its decay is measured in the band that all the rates hold */
} Trial;

/* Butterworth's filter of the eighth order. */
static Sound low_passed(Sound whole, double hz) {
    Sound sound = mixed(whole, whole, 0, 0);
    double g = tan(M_PI * hz / sound.rate);
    for (int section = 0; section < 4; section++) {
        double damping = 2 * sin(M_PI * (2 * section + 1) / 16), band_state = 0, low_state = 0;
        for (size_t n = 0; n < sound.frames; n++) {
            double band = (band_state + g * (sound.left[n] - low_state)) / (1 + g * (g + damping));
            double low = low_state + g * band;
            band_state = 2 * band - band_state;
            low_state = 2 * low - low_state;
            sound.left[n] = (float)low;
        }
    }
    return sound;
}

/* The spectrum is of the first second, faded out. The decay of a long sound takes fewer
 * gestures. */
static Average average_of(const Trial *trial, int rate) {
    Average average = {};
    for (int seed = 0; seed < trial->seeds; seed++) {
        Sound sound = play_start(trial->preset, rate, (uint64_t)seed,
                                 seed < trial->decays ? trial->seconds : 1);
        if (seed < trial->decays)
            envelope_add(&average.envelope,
                         trial->decays_in_common ? low_passed(sound, 7000) : sound, 0);
        Sound start = part_of(sound, 0, 1);
        for (size_t n = (size_t)rate / 2; n < start.frames; n++)
            start.left[n] *= 2 - 2 * (float)n / (float)rate;
        spectrum_add(&average.spectrum, start);
        sound_release(sound);
    }
    average.energy_db = decibels(energy_between(average.spectrum, 0, trial->top_hz)) / 2;
    average.decay = envelope_decay(average.envelope, -5, -30);
    return average;
}

/* A fitted shaker's slopes are made by resonances that cancel. That needs a rate that holds them
 * all, and is exact to about 50 dB. */
static bool cancels_near_half_the_rate(const char *preset) {
    return shell("jq -e '[.resonances[]?] | any(.inverted) and any(.frequency > 11025)' "
                 "\"$ROOT\"/presets/*/%s.json",
                 preset)
               .status == 0;
}

/* nullptr if the rates agree to that share of the tolerances. */
static const char *disagreement(const Trial *trial, double share) {
    Average low = average_of(trial, trial->lowest_rate);
    for (int rate = 48000; rate <= 96000; rate *= 2) {
        Average high = average_of(trial, rate);
        if (!(fabs(high.energy_db - low.energy_db) <= 2 * share))
            return format("at %d Hz, %g dB and not %g", rate, high.energy_db, low.energy_db);
        if (!(fabs(high.decay / low.decay - 1) <= 0.1 * share))
            return format("at %d Hz, a decay of %g s and not %g", rate, high.decay, low.decay);
        /* A band that is far under the whole holds no sound to compare. */
        for (int band = -3; band <= 8; band++) {
            double db =
                fmax(third_octave_db(high.spectrum, band) - high.energy_db, trial->floor_db);
            double low_db =
                fmax(third_octave_db(low.spectrum, band) - low.energy_db, trial->floor_db);
            if (!(fabs(db - low_db) <= 3 * share))
                return format("at %d Hz, %g dB in band %d and not %g", rate, db, band, low_db);
        }
    }
    return nullptr;
}

/* A dense preset or a solid leaves out what is past half the rate, which may be most of a hi-hat.
 * Its seeds differ little, so a few settle it if they agree well within the tolerances. */
TEST_COSTLY(is_the_same_at_any_rate, builtin_preset_count) {
    Sound whole = play_gesture(PRESET, "", 22050, 0);
    bool cancels = cancels_near_half_the_rate(PRESET);
    Trial trial = {.preset = PRESET,
                   .seeds = 40,
                   .decays = (int)fmax(6, fmin(40, 60 / seconds_of(whole))),
                   .lowest_rate = cancels ? 44100 : 22050,
                   .top_hz = INFINITY,
                   .floor_db = cancels ? -50 : -70};
    if (is_dense(PRESET) || has_model(PRESET, "solid")) {
        Spectrum spectrum = spectrum_of(play_first_second(PRESET, 48000, 0));
        trial.top_hz = 10000;
        /* A solid's treble dies far sooner than the rest. */
        trial.decays_in_common = !is_dense(PRESET);
        if (energy_between(spectrum, 11025, 24000) > energy_between(spectrum, 0, 11025) / 2)
            trial.lowest_rate = 44100;
        trial.seconds = fmax(seconds_above(whole, -60), 1);
        trial.decays = (int)fmax(6, fmin(40, 120 / trial.seconds));
        Trial brief = trial;
        brief.seeds = 12;
        brief.decays = (int)fmax(1, fmin(8, 8 / trial.seconds));
        if (!disagreement(&brief, 0.7))
            return;
    }
    const char *problem = disagreement(&trial, 1);
    ck_assert_msg(!problem, "%s has, %s", PRESET, problem);
}
#endif

TEST_EACH_PRESET(is_finite_at_the_extreme_rates) {
    ASSERT_BETWEEN(peak_of(play_gesture(PRESET, "", 8000, 0)), 0, 0.99);
    Sound fine = play_start(PRESET, 384000, 0, is_dense(PRESET) ? 2 : 0);
    ASSERT_BETWEEN(decibels(peak_of(fine)), -30, -0.01);
}

TEST(a_file_extends_a_preset_and_is_found_from_its_score) {
    must("mkdir -p kit/more");
    write_file("kit/more/low.json", "{\"extends\": \"maraca\", \"frequency\": 2000}");
    write_file("kit/few.json", "{\"version\": 1, \"extends\": \"more/low.json\", \"objects\": 8}");
    write_file("kit/a.score", "voice v few.json\n0 v shake");
    must("phism render kit/a.score -o a.wav\n"
         "phism render -e 'voice v maraca frequency=2000 objects=8' -e '0 v shake' | cmp - a.wav");
}

TEST(the_search_path_adds_and_hides_presets) {
    must("mkdir mine");
    write_file("mine/maraca.json", "{\"extends\": \"maraca\", \"objects\": 8}");
    write_file("mine/Tiny.json",
               "{\"extends\": \"maraca\", \"description\": \"a \\\"small\\\" one\"}");
    must("phism sound maraca objects=8 -o a.wav\n"
         "export PHISM_PRESET_PATH=nowhere:mine\n"
         "phism sound maraca -o b.wav; cmp a.wav b.wav\n"
         "phism presets --json | jq -e '.[] | select(.name == \"Tiny\") | .description == \"a "
         "\\\"small\\\" one\"'\n"
         "phism presets tiny --json | jq -e '.parameters.objects.value == 8'");
}

/* A preset is listed if it has all of the tags. */
static const char *const tag_sets[] = {"footstep", "water ambience"};

TEST_EACH(tags_filter_the_list, COUNT_OF(tag_sets)) {
    must("tags='%s'; phism presets --json > all\n"
         "jq -r --arg tags \"$tags\" '.[] | select(($tags / \" \") - .tags == []) | .name' all > "
         "wanted\n"
         "test -s wanted; options=$(printf -- '--tag %%s ' $tags)\n"
         "phism presets $options | cut -d' ' -f1 | diff wanted -\n"
         "phism presets ${options//--tag/-t} --json | jq -r '.[].name' | diff wanted -",
         tag_sets[i]);
    ASSERT_HAS(shell("phism presets --tag footsteps").err, "did you mean `footstep`?");
}

TEST(new_resonances_bring_their_own_frequency) {
    write_file("a.json", "{\"extends\": \"maraca\", \"frequency\": 2000}");
    write_file(
        "b.json",
        "{\"extends\": \"a.json\", \"resonances\": [{\"frequency\": 900, \"bandwidth\": 20}]}");
    ASSERT_NEAR(centroid_between(spectrum_of(play("0 b.json shake 0.3")), 700, 1100), 900, 10);
}

TEST(a_gesture_has_steps_that_arguments_change) {
    write_file("step.json", "{\"extends\": \"maraca\", \"gesture\": [\"shake over=20ms\", "
                            "{\"time\": \"+0.1\", \"action\": \"strike\", \"amount\": 0.5}]}");
    must("phism sound step.json 0.5 objects=9 -o a.wav\n"
         "phism render -e 'voice step step.json objects=9' -e '0 step shake 0.5 over=20ms' "
         "-e '0.1 step strike 0.25' -o b.wav; cmp a.wav b.wav");
}

static const struct {
    const char *json, *message;
} bad_presets[] = {
    {"{\"extends\": \"marraca\"}",
     "p.json:1:14: error: unknown preset `marraca`; did you mean `maraca`?"},
    {"{\"extends\": \"p.json\"}", "comes round to extending itself"},
    {"{\"extends\": \"gone.json\"}", "p.json:1:14: error: cannot open gone.json"},
    {"{\"model\": \"shaker\"}", "`resonances` is missing"},
    {"{\"model\": \"shakr\"}", "did you mean `shaker`?"},
    {"{\"objects\": 3}", "needs a `model`"},
    {"{\"version\": 2, \"novel\": 1}", "version 2 preset"},
    {"{\"extends\": \"maraca\", \"model\": \"modal\"}", "has the model `shaker`"},
    {"{\"extends\": \"maraca\",\n \"object\": 3}",
     "p.json:2:3: error: unknown key `object`; did you mean `objects`?"},
    {"{\"extends\": \"maraca\", \"decay\": 1, \"decay\": 2}", "1:36: error: duplicate key"},
    {"{\"extends\": \"maraca\", \"decay\": 1e999}", "cannot read `1e999` as decay"},
    {"{\"extends\": \"maraca\", \"decay\": \"1b\"}", "in seconds"},
    {"{\"extends\": \"maraca\", \"resonances\": [{\"frequency\": 500}]}", "`bandwidth` is missing"},
    {"{\"extends\": \"marimba\", \"modes\": [{\"decay\": 1}]}",
     "either a `ratio` or a `frequency`"},
    {"{\"extends\": \"maraca\", \"gesture\": \"breath\"}", "p.json:1:35: error: `p` cannot breath"},
    {"[]", "a preset must be an object"},
};

TEST_EACH(a_bad_preset_is_refused_with_its_place, COUNT_OF(bad_presets)) {
    write_file("p.json", bad_presets[i].json);
    Run run = shell("phism sound p.json -o out.wav");
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, bad_presets[i].message);
    must("test ! -e out.wav");
}

TEST(extends_goes_16_deep) {
    for (int depth = 1; depth <= 17; depth++)
        write_file(format("%d.json", depth), depth == 1
                                                 ? "{\"extends\": \"maraca\"}"
                                                 : format("{\"extends\": \"%d.json\"}", depth - 1));
    ck_assert_str_eq(messages_of("0 16.json shake"), "");
    ASSERT_HAS(messages_of("0 17.json shake"), "limit of 16");
    ASSERT_HAS(messages_of("0 16.json shake\n0 17.json shake"), "limit of 16");
}

TEST_EACH_PRESET(a_listing_starts_with_a_few_main_keys) {
    must("phism presets %s --json > p.json; phism presets %s > p.txt\n"
         "jq -e '[.parameters[]] | all(.group != \"\") and (map(select(.main)) | length | . > 1 "
         "and . < 9)' p.json\n"
         "diff <(jq -r '.parameters | map_values(select(.main)) | keys[]' p.json | sort) \\\n"
         "  <(sed '1,/^parameter /d; /^$/,$d; s/ .*//' p.txt | sort)\n"
         "for key in $(jq -r '.parameters | keys[]' p.json); do echo \"^$key \"; done > keys\n"
         "test $(grep -cf keys p.txt) = $(wc -l < keys)",
         PRESET, PRESET);
}

TEST(a_preset_names_its_own_main_keys) {
    const char *main =
        "phism presets %s --json | jq -c '.parameters | map_values(select(.main)) | keys'";
    ck_assert(!strstr(must(main, "kit-snare"), "shoe"));
    ASSERT_HAS(must(main, "step-snow"), "shoe");
    write_file("p.json", "{\"extends\": \"marimba\", \"main\": [\"pitch\", \"noise\"]}");
    ck_assert_str_eq(must(main, "p.json"), "[\"frequency\",\"noise\"]\n");
    write_file("p.json", "{\"extends\": \"marimba\", \"main\": [\"nose\"]}");
    ASSERT_HAS(shell("phism presets p.json").err, "1:34: error: unknown key `nose`");
}
