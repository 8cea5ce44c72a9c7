/* Random scores over every model, with parameters at their extremes. A run's number is its seed,
 * and a failure shows its score. For a longer search, build with -DRANDOM_SCORES=5000. */
#include "engine/length.h"
#include "engine/render.h"
#include "model/layers/layers.h"
#include "score/expand/expand.h"
#include "score/format/read.h"
#include "score/format/write.h"
#include "support/sound.h"

#ifndef RANDOM_SCORES
#define RANDOM_SCORES 105
#endif

typedef struct {
    Key key;
    uint64_t count;
    Library library;
    StringBuilder text;
} Composer;

static double chance(Composer *composer) {
    return random_unit(composer->key, composer->count++);
}

static size_t pick(Composer *composer, size_t count) {
    return (size_t)(chance(composer) * (double)count);
}

static size_t count_models(void) {
    size_t count = 1;
    while (models[count])
        count++;
    return count;
}

static const char *name_of(const Preset *preset) {
    return preset->path ? preset->path : preset->name;
}

static const Preset *pick_preset(Composer *composer, const Model *model);

/* Up to three presets of any model, and so sometimes layers of layers. */
static const Preset *write_layers(Composer *composer) {
    const char *layers = "", *path = format("layers-%lu.json", (unsigned long)composer->count);
    for (size_t left = 1 + pick(composer, 3); left > 0; left--) {
        const Preset *layer = pick_preset(composer, models[pick(composer, count_models())]);
        layers = format("%s{\"preset\": \"%s\", \"delay\": %g}%s", layers, name_of(layer),
                        0.01 * (double)pick(composer, 2), left > 1 ? ", " : "");
    }
    write_file(path, format("{\"model\": \"layers\", \"layers\": [%s]}", layers));
    return library_find(&composer->library, (Word){text_of(path)}, &(Report){});
}

static const Preset *pick_preset(Composer *composer, const Model *model) {
    if (model == &layers_model)
        return write_layers(composer);
    for (Report report = {};;) {
        Word name = {text_of(builtin_presets[pick(composer, builtin_preset_count)].name)};
        const Preset *preset = library_find(&composer->library, name, &report);
        ck_assert(preset);
        if (preset->instrument.model == model)
            return preset;
    }
}

static void add_value(Composer *composer, const Param *param) {
    builder_printf(&composer->text, " %s=", param->name);
    size_t choices = 0, kind = pick(composer, 5);
    while (param->choices && param->choices[choices])
        choices++;
    if (param_is_word(param, 0) || (choices > 0 && kind == 4))
        builder_printf(&composer->text, "%s", param->choices[pick(composer, choices)]);
    else if (kind == 4)
        builder_printf(&composer->text, "%.17g..%.17g", param->least, param->most);
    else
        builder_number(&composer->text, kind < 2 ? param->least : param->most);
}

/* Returns how many it added. A flow is left to add_event, which also stops it. */
static size_t add_values(Composer *composer, const Model *model, Action action, unsigned barred,
                         double share) {
    size_t count = 0;
    for (size_t p = 0; p < model->schema.param_count; p++) {
        Param param = model->schema.params[p];
        if (strcmp(param.name, "objects") == 0 &&
            (model->layers || strcmp(model->name, "particles") == 0))
            param.most = 100; /* thousands of simulated beans take many seconds */
        bool is_flow = model->flow_param > 0 && p == (size_t)model->flow_param;
        if (!(param.flags & barred) && !param_misfit(&param, action) && !is_flow &&
            p != PARAM_INPUT && chance(composer) < share) {
            add_value(composer, &param);
            count++;
        }
    }
    return count;
}

static void add_event(Composer *composer, const Instrument *instrument, bool is_first) {
    static const char *const times[] = {"0", "1smp", "10ms", "1/16b", "0..0.1", "+0"};
    static const char *const amounts[] = {"1", "1", "0", "1e-9", "0..1"};
    const Model *model = instrument->model;
    Action action = model_plainest_gesture(model);
    while (!is_first && !model_takes(model, action = (Action)pick(composer, ACTION_COUNT)))
        continue;
    StringBuilder *text = &composer->text;
    builder_printf(text, "%s v %s", times[pick(composer, COUNT_OF(times))], action_names[action]);
    if (action != ACTION_SET)
        builder_printf(text, " %s", amounts[pick(composer, COUNT_OF(amounts))]);
    if (action != ACTION_DAMP &&
        add_values(composer, model, action == ACTION_SET ? ACTION_STRIKE : action,
                   PARAM_FIXED | PARAM_PRESET, 0.15) == 0 &&
        action == ACTION_SET)
        builder_printf(text, " gain=0");
    if (action == ACTION_SET && model->flow_param > 0 && !instrument->is_pitched)
        builder_printf(text, " flow=1 hold=20ms");
    if (action == ACTION_DRIVE)
        builder_printf(text, " input=input.wav");
    if (action == ACTION_BREATH)
        builder_printf(text, " hold=20ms");
    if (action != ACTION_STRIKE && action != ACTION_DROP && action != ACTION_BREAK)
        builder_printf(text, " over=%s", times[pick(composer, COUNT_OF(times) - 1)]);
    builder_printf(text, "%s\n", pick(composer, 4) ? "" : " pattern=X.x every=5ms");
}

static const char *compose(Composer *composer, const Model *model) {
    static const int rates[] = {8000, 8000, 8000, 11025, 44100, 384000};
    const Preset *preset = pick_preset(composer, model);
    composer->text.bytes.count = 0;
    builder_printf(&composer->text, "rate %d\nseed %zu\nvoice v %s",
                   rates[pick(composer, COUNT_OF(rates))], pick(composer, 1000), name_of(preset));
    add_values(composer, preset->instrument.model, ACTION_SET, PARAM_PRESET, 0.3);
    builder_printf(&composer->text, "\n");
    for (size_t e = 0, count = 1 + pick(composer, 4); e < count; e++)
        add_event(composer, &preset->instrument, e == 0);
    return format("%s", builder_text(&composer->text).start);
}

typedef struct {
    size_t channels;
    uint64_t hash;
    int64_t frames, most_frames;
} Digest;

static bool digest_frames(void *context, const float *const *channels, size_t frames) {
    Digest *digest = context;
    bool is_in_range = true;
    for (size_t n = 0; n < frames; n++)
        for (size_t c = 0; c < digest->channels; c++) {
            uint32_t bits;
            memcpy(&bits, &channels[c][n], sizeof bits);
            digest->hash = (digest->hash ^ bits) * 0x100000001B3U;
            is_in_range &= fabsf(channels[c][n]) <= 1;
        }
    digest->frames += (int64_t)frames;
    return is_in_range && digest->frames <= digest->most_frames;
}

/* Renders `frames` of it, or with 0 all. */
static uint64_t render(const Score *score, double frames, const char *text) {
    Header header = {.has_duration = frames > 0, .duration = {{frames, frames, UNIT_FRAMES}}};
    Timeline timeline = {};
    Report report = {};
    RenderResult result;
    ck_assert_msg(score_expand(score, &header, &timeline, &report), "does not expand:\n%s", text);
    Digest digest = {timeline.channels, .most_frames = timeline_most_frames(&timeline)};
    RenderPlan plan = {kernels_select(CPU_AVX512), .write = digest_frames, .context = &digest};
    ck_assert_msg(render_timeline(&timeline, &plan, &result, &report),
                  "is not finite, or does not end, after %ld frames:\n%s", (long)digest.frames,
                  text);
    timeline_free(&timeline);
    report_clear(&report);
    return digest.hash;
}

static Score *read_score(Library *library, Text text) {
    Score *score = scratch(sizeof *score);
    Report *report = scratch(sizeof *report);
    score->library = library;
    bool ok = score_read_text(score, "score", text, report);
    ck_assert_msg(ok, "%s in:\n%s", ok ? "" : report->messages.items[0].text, text.start);
    return score;
}

TEST_SAMPLED(a_random_score_is_finite_ends_and_survives_conversion, RANDOM_SCORES) {
    Composer *composer = scratch(sizeof *composer);
    composer->key = key_for(0, (uint64_t)i);
    const char *text;
    must("sox -R -r 22050 -c 2 -n input.wav synth 0.05 whitenoise square 100 gain -1");
    do /* some values that are each in range do not go together, or move faster than sound */
        text = compose(composer, models[(size_t)i % count_models()]);
    while (strstr(messages_of(text), "3:7: error: ") || strstr(messages_of(text), "would move at"));
    const Score *score = read_score(&composer->library, text_of(text));
    /* A long decay would be slow to wait for at a high rate. */
    if (score->header.rate < 20000)
        render(score, 0, text);
    uint64_t hash = render(score, 4000, text);
    for (Syntax syntax = SYNTAX_MIDI; syntax-- > 0;) {
        StringBuilder *builder = scratch(sizeof *builder);
        ck_assert(
            score_write(&(ScoreWriter){score, syntax, .builder = builder, .report = &(Report){}}));
        score = read_score(&composer->library, builder_text(builder));
    }
    ck_assert_msg(render(score, 4000, text) == hash, "changes when converted:\n%s", text);
}
