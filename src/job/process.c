#include "job/process.h"

#include "model/input/recording.h"
#include "model/layers/layers.h"
#include "score/format/event.h"
#include "score/format/line.h"

/* More than a mixer's threads and its convolvers, together, read ahead of the output. */
enum { READ_AHEAD_FRAMES = 1 << 17 };

static Word word_of(const char *text) {
    return (Word){text_of(text), NOWHERE};
}

/* A pitch, an amount and `over` are the gesture's, and the other keys the voice's. */
static bool add_part(Score *score, const char *name, const char *through, const Fields *keys,
                     double share, Report *report) {
    EventWords words = {
        word_of("0"), word_of(name), word_of(through ? "drive" : "strike"), {.count = 0}};
    Fields for_voice = {.count = 0};
    for (const Field *key = keys->items; key < keys->items + keys->count; key++) {
        bool is_gestures = text_index(key->key.text, KEYS("pitch", "note", "over")) >= 0 ||
                           event_key_find(key->key.text) == ARG_AMOUNT;
        Fields *fields = is_gestures ? &words.fields : &for_voice;
        if (!through && text_is(key->key.text, "over"))
            return report_error(report, key->key.place,
                                "`process` has no ramps; for a sweep, make the file a voice in a "
                                "score, and `set` it");
        if (text_is(key->key.text, "input") ||
            (!is_gestures && event_key_find(key->key.text) >= 0 &&
             !text_is(key->key.text, "stroke")))
            return report_error(
                report, key->key.place,
                "`process` plays its input once, and takes no `%.*s`; use that in a score",
                TEXT_ARG(key->key.text));
        fields->items[fields->count++] = *key;
    }
    if ((through &&
         !fields_add(&words.fields, (Field){word_of("input"), word_of(STREAM_NAME)}, report)) ||
        !score_add_voice(score, word_of(name), word_of(through ? through : STREAM_NAME), &for_voice,
                         report) ||
        !score_add_event(score, &words, report))
        return false;
    Args *args = &score->statements.items[score->statements.count - 1].args;
    const Arg *given = score_arg(score, *args, ARG_AMOUNT);
    if (!given)
        return args_add(score, args, ARG_AMOUNT, quantity_of(share), NOWHERE, report);
    Arg *amount = &score->args.items[given - score->args.items];
    amount->low *= share;
    amount->high *= share;
    return true;
}

static bool take_format(Header *header, const Header *overrides, const Clip *clip, const char *name,
                        Report *report) {
    header->rate = (int)clip->rate;
    if (!overrides->rate && (clip->rate < LIMIT_LOWEST_RATE || clip->rate > LIMIT_HIGHEST_RATE))
        return report_error(report, NOWHERE, "%s has a rate of %d Hz; give a --rate from %d to %d",
                            name, header->rate, LIMIT_LOWEST_RATE, LIMIT_HIGHEST_RATE);
    return clip->channels <= 2 || overrides->channels ||
           report_error(report, NOWHERE,
                        "%s has %zu channels, and phism writes at most two; give --channels 1 for "
                        "their mean, or --channels 2 for the first two",
                        name, clip->channels);
}

bool process_open(Process *process, Session *session, const Rendering *rendering,
                  const ProcessPlan *plan) {
    Report *report = &session->report;
    Score *score = &process->score;
    Fields tokens, keys = {.count = 0}, none = {.count = 0};
    Streaming streaming = {session->temporary_folder, plan->is_played_again ||
                                                          rendering->overrides.loops ||
                                                          rendering_measures_first(rendering)};
    score->library = &session->library;
    score->source = plan->keys.place.source;
    if (!line_split(plan->keys, &tokens, report) || !line_fields(&tokens, 0, &keys, report) ||
        !(process->input = streamed_clip_open(plan->input, streaming, report)))
        return false;
    if (plan->mix < 1 && !plan->through && keys.count == 0)
        report_warning(
            report, NOWHERE,
            "--mix does nothing without --through or a key; a room's share is --room-mix");
    Clip *clip = streamed_clip(process->input);
    clip->path = STREAM_NAME;
    return report->errors == 0 &&
           take_format(&score->header, &rendering->overrides, clip, source_name(plan->input),
                       report) &&
           (ARRAY_PUSH(session->library.clip_cache.clips, clip) || report_no_memory(report)) &&
           add_part(score, plan->through ? plan->through : "input", plan->through, &keys, plan->mix,
                    report) &&
           (plan->mix == 1 || add_part(score, "dry", nullptr, &none, 1 - plan->mix, report));
}

void process_free(Process *process) {
    score_free(&process->score);
    streamed_clip_close(process->input);
}

static double step_of(const Track *track, const Clip *clip, int rate) {
    if (!track->instrument->model->is_recording || track->events.count == 0)
        return clip->rate / rate;
    const Setting *pitch = event_setting(track, track->events.items, PARAM_FREQUENCY);
    double hz = pitch ? pitch->value : track->values[PARAM_FREQUENCY];
    return recording_step(track->instrument, hz * maths_exp2(track->values[PARAM_TRANSPOSE] / 12),
                          rate);
}

bool process_start(Process *process, Timeline *timeline, Report *report) {
    const Clip *clip = streamed_clip(process->input);
    const Track *track = timeline->tracks.items;
    const Layers *layers = track->instrument->model->layers;
    double step = step_of(track, clip, timeline->rate);
    bool has_one_speed = timeline->tracks.count == 1 || step == clip->rate / timeline->rate;
    if (!has_one_speed || (track->instrument->model->is_recording && track->events.count > 1))
        return report_error(report, NOWHERE,
                            "`process` reads its input at one speed; to mix it with itself at "
                            "another pitch, make it a voice in a score");
    bool is_alone = timeline->tracks.count == 1 && track->instrument->model->is_recording;
    double ahead = is_alone ? 3 * LARGEST_BLOCK
                            : READ_AHEAD_FRAMES +
                                  (layers ? layers->longest_delay_seconds * timeline->rate : 0);
    timeline->piped = clip;
    timeline->piped_step = step;
    timeline->cache = nullptr; /* what it answered would be read again, and out of turn */
    return streamed_clip_start(process->input, (size_t)(ahead * fmax(step, 1))) ||
           report_no_memory(report);
}
