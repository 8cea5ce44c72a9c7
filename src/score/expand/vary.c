#include "score/expand/vary.h"

#include "model/layers/layers.h"

#include <stdlib.h>

/* How far a `vary` of 1 moves each key either way, in every model that has it: by `octaves` of its
 * value, and by `step`. They are estimates, at which snares differ as real ones do. */
static const struct {
    const char *name;
    double octaves, step;
} variables[] = {
    {"decay", 1},
    {"noise_decay", 0.7},
    {"tube_decay", 0.7},
    {"noise", 1.1},
    {"noise_width", 0.5},
    {"brightness", .step = 0.14},
    {"contact", 0.4},
    {"hardness", .step = 0.08},
    {"position", .step = 0.1},
    {"bend", 0.6},
    {"stretch", 0.15},
    {"tube", 0.5},
    {"objects", 0.8},
    {"collision_decay", 0.6},
    {"grain_decay", 0.6},
    {"shell_radius", 0.3},
    {"wall_loss", 0.4},
    {"sweep", 0.6},
    {"syllable_time", 0.4},
    {"trill", 0.4},
    {"feedback", .step = 0.06},
    {"feedback_end", .step = 0.04},
    {"glide_time", 0.5},
    {"rise", 0.8},
    {"splash", 0.8},
    {"loss", 0.8},
    {"length", 0.15},
    {"thickness", 0.25},
};

static const double pitch_octaves = 0.375;

static double draw(const Track *track, const char *name) {
    return track->values[PARAM_VARY] *
           random_signed(key_for(track->key, KEY_VARY), text_hash(text_of(name)));
}

static bool is_given(const Expander *expander, const ScoreVoice *voice, size_t param) {
    return score_arg(expander->score, voice->args, param);
}

/* What is turned off stays off. */
static void move_values(const Expander *expander, const ScoreVoice *voice, Track *track) {
    const Schema *schema = &track->instrument->model->schema;
    for (size_t v = 0; v < COUNT_OF(variables); v++) {
        int index = schema_find(schema, text_of(variables[v].name));
        if (index < 0 || is_given(expander, voice, (size_t)index))
            continue;
        const Param *param = &schema->params[index];
        double *value = &track->values[index], chance = draw(track, param->name);
        if (isnan(*value) || *value == 0 || param_is_word(param, *value))
            continue;
        double moved =
            *value * maths_exp2(variables[v].octaves * chance) + variables[v].step * chance;
        *value = clamp(param->measure == MEASURE_WHOLE ? floor(moved + 0.5) : moved, param->least,
                       param->most);
    }
}

/* One whose own pitch is a note stays in tune. So do layers that play a pitch together. */
static bool is_tuned(const Instrument *instrument) {
    double notes = 12 * maths_log2(instrument->record.values[PARAM_FREQUENCY] / 440);
    const Layers *layers = instrument->model->layers;
    return layers ? layers->shares_pitch
                  : instrument->is_pitched && fabs(notes - floor(notes + 0.5)) < 0.002;
}

/* A draw that makes no instrument, such as a wall thicker than its cup, keeps the preset's keys. */
static bool move_or_keep(Expander *expander, const ScoreVoice *voice, Track *track) {
    size_t bytes = track->instrument->model->schema.param_count * sizeof *track->values;
    double *own = malloc(bytes);
    if (!own)
        return report_no_memory(expander->report);
    memcpy(own, track->values, bytes);
    move_values(expander, voice, track);
    Report unheard = {.most_kept = 1};
    if (!instrument_check(track->instrument, track->values, NOWHERE, &unheard))
        memcpy(track->values, own, bytes);
    report_clear(&unheard);
    free(own);
    return true;
}

/* A sound file has no pitch of its own, so it is transposed. */
static void move_pitch(const Expander *expander, const ScoreVoice *voice, Track *track) {
    double *values = track->values, octaves = pitch_octaves * draw(track, "frequency");
    if (track->instrument->model->is_recording) {
        if (!is_given(expander, voice, PARAM_TRANSPOSE))
            values[PARAM_TRANSPOSE] = 12 * octaves;
    } else if (!is_given(expander, voice, PARAM_FREQUENCY) && !is_tuned(track->instrument)) {
        values[PARAM_FREQUENCY] =
            clamp(values[PARAM_FREQUENCY] * maths_exp2(octaves), LOWEST_PITCH_HZ, HIGHEST_PITCH_HZ);
    }
}

bool vary_instrument(Expander *expander, const ScoreVoice *voice, Track *track) {
    bool varies = track->values[PARAM_VARY] > 0;
    if ((varies && !move_or_keep(expander, voice, track)) ||
        !instrument_find_pitch(track->instrument, track->values, expander->report))
        return false;
    if (varies)
        move_pitch(expander, voice, track);
    return true;
}
