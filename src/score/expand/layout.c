#include "score/expand/layout.h"

#include "model/layers/layers.h"

/* Whether a value of one of the keys that every voice has counts. */
typedef bool Test(const Score *score, size_t key, double value, bool is_written);

/* The key of every voice that a parameter is, also under a layer's name; else PARAM_MODEL_FIRST. */
static size_t common_key(const Model *model, size_t key) {
    if (key < PARAM_MODEL_FIRST || key >= ARG_TIME ||
        !(model->schema.params[key].flags & PARAM_NAMED))
        return smaller(key, PARAM_MODEL_FIRST);
    int found =
        schema_find(&model->schema, text_of(strrchr(model->schema.params[key].name, '.') + 1));
    return smaller((size_t)found, PARAM_MODEL_FIRST);
}

static bool in_args(const Score *score, const Model *model, Args args, Test *test) {
    for (size_t i = args.first; i < args.first + args.count; i++)
        if (test(score, common_key(model, score->args.items[i].key), score->args.items[i].low,
                 true))
            return true;
    return false;
}

/* A voice line may replace its preset's body. */
static bool in_instrument(const Score *score, const Instrument *instrument, Args args, Test *test) {
    const Model *model = instrument->model;
    bool is_found = false;
    for (size_t i = 0; i < model->schema.param_count; i++)
        is_found |=
            instrument->stated[i] && !score_arg(score, args, i) &&
            test(score, common_key(model, i), instrument->record.values[i], i >= PARAM_MODEL_FIRST);
    for (size_t i = 0; model->layers && i < model->layers->count; i++)
        is_found |= in_instrument(score, model->layers->items[i].instrument, (Args){}, test);
    return is_found;
}

static bool in_score(const Score *score, Test *test) {
    for (size_t i = 0; i < score->statements.count + score->steps.count; i++) {
        const Statement *statement = i < score->statements.count
                                         ? &score->statements.items[i]
                                         : &score->steps.items[i - score->statements.count];
        if (in_args(score, statement_model(score, statement), statement->args, test))
            return true;
    }
    for (size_t i = 0; i < score->voices.count; i++) {
        const ScoreVoice *voice = &score->voices.items[i];
        if (voice->preset && (in_args(score, voice->preset->instrument.model, voice->args, test) ||
                              in_instrument(score, &voice->preset->instrument, voice->args, test)))
            return true;
    }
    return false;
}

static bool has_two_channels(const Score *score, double value) {
    return score_clip(score, value) && score_clip(score, value)->channels > 1;
}

/* In a score, even a pan of 0 asks for two channels. */
static bool widens(const Score *score, size_t key, double value, bool is_written) {
    if (key == PARAM_BODY || key == PARAM_INPUT)
        return has_two_channels(score, value);
    return (key == PARAM_PAN || key == PARAM_X || key == PARAM_STEREO) &&
           (is_written || value != 0);
}

bool score_is_stereo(const Score *score, const Header *header) {
    for (size_t i = 0; i < score->voices.count; i++)
        if (score->voices.items[i].preset &&
            score->voices.items[i].preset->instrument.model->is_stereo)
            return true;
    return has_two_channels(score, header->room.value) || in_score(score, widens);
}

static bool sends(const Score *, size_t key, double, bool) {
    return key == PARAM_DISTANCE || is_axis(key) || key == PARAM_SEND;
}

bool score_has_sends(const Score *score) {
    return in_score(score, sends);
}
