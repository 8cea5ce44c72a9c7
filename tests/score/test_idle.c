/* A value that changes nothing gets a warning, and one that changes the sound gets none. */
#include "engine/render.h"
#include "score/expand/expand.h"
#include "score/format/read.h"
#include "support/measure.h"

static bool hash_frames(void *context, const float *const *channels, size_t frames) {
    uint64_t *hash = context;
    for (size_t c = 0; c < 2; c++)
        for (size_t n = 0; n < frames; n++) {
            uint32_t bits;
            memcpy(&bits, &channels[c][n], sizeof bits);
            *hash = (*hash ^ bits) * 0x100000001B3;
        }
    return true;
}

/* Of its samples; 0 for a score that is refused. */
static uint64_t hash_of(Library *library, const char *text, const char *name, bool *is_warned) {
    Score score = {.library = library};
    Timeline timeline = {};
    Report report = {};
    uint64_t hash = 1;
    RenderPlan plan = {.kernels = kernels_select(CPU_AVX512),
                       .keeps_overs = true,
                       .write = hash_frames,
                       .context = &hash};
    RenderResult result;
    bool ok = score_read_text(&score, "s", text_of(text), &report) &&
              score_expand(&score, &(Header){}, &timeline, &report) &&
              render_timeline(&timeline, &plan, &result, &report);
    *is_warned = false;
    for (size_t m = 0; m < report.messages.count; m++)
        *is_warned |= !!strstr(report.messages.items[m].text, format("`%s` has no effect", name));
    report_clear(&report);
    timeline_free(&timeline);
    score_free(&score);
    return ok ? hash : 0;
}

/* Each of these is tried in turn, until one changes the sound. nullptr after the last. */
static const char *other_value(const Param *param, double own, size_t attempt) {
    if (param_is_word(param, 0))
        return param->choices[attempt];
    double low = fmax(param->least, -2), high = fmin(param->most, fmax(low, 0) + 2);
    bool has_own = own != 0 && fabs(own) < 1e9;
    double values[] = {has_own ? own / 2 : (low + 3 * high) / 4, has_own ? own * 3 : high / 20,
                       param->least, 8000};
    if (attempt == COUNT_OF(values))
        return nullptr;
    return format(param->measure == MEASURE_WHOLE ? "%.0f" : "%g", values[attempt]);
}

/* Every model, with each of its switches on and off. */
static const struct {
    const char *preset, *keys, *event;
} voices[] = {
    {"cabasa", "", "shake"},
    {"tambourine", "\"rebound\": 0.5, \"tremolo\": 0.5,", "strike"},
    {"guiro", "\"rebound\": 0.5,", "scrape over=0.2"},
    {"sleighbells", "\"flow\": 0.5,", "set pan=0"},
    {"ideal-bar", "", "strike"},
    {"conga", "\"mallets\": 2,", "strike C3\n0.05 v strike C6"},
    {"woodblock", "\"noise\": 0, \"skill\": 1,", "strike"},
    {"woodblock", "\"residual\": \"knock.wav\",", "strike"},
    {"cowbell", "", "drop"},
    {"cowbell", "\"pace\": 8,", "walk over=0.3"},
    {"xylophone-bar", "", "slide over=0.2"},
    {"marimba-studio", "", "strike E5"},
    {"glockenspiel-bar", "\"noise\": 0,", "strike"},
    {"marimba-bar", "", "strike C1"},
    {"whistle", "", "breath"},
    {"whistle", "\"pea\": 0, \"noise\": 0,", "breath"},
    {"tone-fm", "", "strike"},
    {"tom-fm", "", "strike"},
    {"marimba-fm", "\"form\": \"recursive\",", "strike"},
    {"maraca-particles", "\"objects\": 8,", "shake"},
    {"maraca-particles", "\"objects\": 8, \"grain\": \"fm\",", "strike"},
    {"hand-claves", "", "strike"},
    {"hand-guiro", "", "scrape over=0.2"},
    {"hand-claves", "\"rebound\": 0.5, \"pace\": 8,", "walk over=0.3"},
    {"hand-claves", "", "strike 0.5"},
    {"hand-claves", "", "drop"},
    {"hand-claves", "", "roll over=0.2"},
    {"hand-claves", "", "slide over=0.2"},
    {"hand-claves", "", "strike\n0.15 v break"},
    {"hand-maraca", "\"flow\": 0.5,", "set pan=0"},
    {"applause", "", "strike"},
    {"applause", "\"grain\": \"fof\", \"flow\": 0.9,", "set pan=0"},
    {"crickets", "\"grain\": \"chirp\",", "strike"},
};

TEST_SAMPLED(every_parameter_changes_the_sound_or_gets_a_warning, COUNT_OF(voices)) {
    must("phism sound claves --duration 20ms -o knock.wav");
    write_file("p.json", format("{%s \"extends\": \"%s\"}", voices[i].keys, voices[i].preset));
    Library library = {};
    const Preset *preset = library_find(&library, (Word){text_of("p.json")}, &(Report){});
    ck_assert(preset);
    const Schema *schema = &preset->instrument.model->schema;
    const char *event = voices[i].event;
    const char *score = "rate 24000\nchannels 2\nduration 0.3\nvoice v p.json %s\n0 v %s",
               *wrong = "";
    bool is_warned, was_warned;
    uint64_t plain = hash_of(&library, format(score, "", event), "", &is_warned);
    ck_assert(plain);
    for (const Param *param = schema->params; param < schema->params + schema->param_count;
         param++) {
        double own = preset->instrument.record.values[param - schema->params];
        bool changes = param->flags & (PARAM_PRESET | PARAM_SOUND), is_tried = false;
        const char *value;
        was_warned = false;
        for (size_t n = 0; !changes && (value = other_value(param, own, n)); n++) {
            uint64_t hash =
                hash_of(&library, format(score, format("%s=%s", param->name, value), event),
                        param->name, &is_warned);
            changes = hash && hash != plain;
            was_warned = hash ? is_warned : was_warned;
            is_tried |= hash != 0;
        }
        if (is_tried && changes == was_warned)
            wrong = format("%s %s (%s)", wrong, param->name, changes ? "acts" : "is idle");
    }
    library_free(&library);
    ck_assert_msg(!*wrong, "%s:%s", voices[i].preset, wrong);
}

TEST(the_warning_names_the_value_once_and_passes_strict) {
    ck_assert_str_eq(
        messages_of("0 conga strike\n1 conga strike position=1\n2 conga set position=0"),
        "2:25: warning: `position` has no effect on `conga`: none of the preset's "
        "modes has a `shape`\n");
    ck_assert_str_eq(messages_of("voice v marimba tremolo_rate=3\n0 v strike\n1 v set tremolo=1"),
                     "");
    ASSERT_HAS(messages_of("0 guiro shake\n1 guiro scrape rebound=1"), "2:24: warning: `rebound`");
    ASSERT_HAS(messages_of("0 guiro shake\n1 guiro set gain=1 curve=exp"), "`curve` has no effect");
    ASSERT_HAS(must("phism sound maraca speed=9 --strict -o a.wav 2>&1"), "only on a `scrape`");
    const char *both =
        "phism render -e '0 conga strike' -e '0 %s strike' --set position=1 -o a.wav 2>&1";
    ck_assert_str_eq(must(both, "claves"), "");
    ASSERT_HAS(must(both, "kick"), "`position` has no effect");
}

/* The egg's lowest resonance is 1,200 Hz wide at 9,800 Hz, and the sekere's 3,585 at 5,500. */
TEST(a_sound_plays_what_it_has_under_half_the_rate_or_says_that_it_has_nothing) {
    ASSERT_HAS(messages_of("rate 16000\n0 egg-shaker shake"),
               "`egg-shaker` is silent: it has nothing under half the rate of 16000 Hz");
    ck_assert(!strstr(messages_of("rate 8000\n0 sekere shake"), "silent"));
    double ratio = sqrt(energy_of(play_gesture("sekere", "", 8000, 0)) /
                        energy_of(play_gesture("sekere", "", 48000, 0)));
    ASSERT_BETWEEN(decibels(ratio), -9, -3); /* 28% of a resonance of that width is under 4 kHz */
}

static const char *const mallet_keys[] = {"hardness", "contact", "brightness"};

TEST_EACH(a_mallet_is_idle_on_a_bar_that_is_only_bowed, COUNT_OF(mallet_keys)) {
    const char *check = "printf 'voice v vibraphone %s=0.01\\n0 v bow\\n%s' | phism check - 2>&1";
    ASSERT_HAS(must(check, mallet_keys[i], ""), "it does not act on a `bow`");
    ck_assert(!strstr(must(check, mallet_keys[i], "3 v strike"), "warning"));
}
