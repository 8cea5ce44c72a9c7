#include "fit/candidate.h"

#include "engine/mixer.h"
#include "preset/preset.h"

void candidate_free(Candidate *candidate) {
    record_free(candidate->record);
    free(candidate->residual.samples);
    *candidate = (Candidate){};
}

RecordBuilder *candidate_start(Candidate *candidate, const char *model_name) {
    candidate_free(candidate);
    const Model *const *model = models;
    while (*model && strcmp((*model)->name, model_name) != 0)
        model++;
    if (!*model)
        return nullptr;
    candidate->model = *model;
    candidate->record = record_new(&(*model)->schema);
    candidate_set_gesture(candidate, &(Step){model_plainest_gesture(*model), 0, 1}, 1);
    candidate_set_level(candidate, (*model)->schema.params[PARAM_LEVEL].fallback);
    return candidate->record;
}

void candidate_set_level(Candidate *candidate, double level_db) {
    record_set(candidate->record, "level", level_db, decimals(1));
}

void candidate_set_gesture(Candidate *candidate, const Step *steps, size_t count) {
    if (!record_require(candidate->record, count >= 1 && count <= MOST_STEPS))
        return;
    memcpy(candidate->steps, steps, count * sizeof *steps);
    candidate->step_count = count;
}

void candidate_set_residual(Candidate *candidate, Wave residual) {
    free(candidate->residual.samples);
    candidate->residual = wave_new(residual.frames, residual.rate);
    if (candidate->residual.samples)
        memcpy(candidate->residual.samples, residual.samples, residual.frames * sizeof(float));
    if (record_require(candidate->record, candidate->residual.samples))
        record_set_clip(candidate->record, "residual", 0);
}

static bool put_setting(Track *track, Event *event, const char *name, double value) {
    Setting setting = {(size_t)schema_find(&track->instrument->model->schema, text_of(name)),
                       value};
    event->setting_count++;
    return ARRAY_PUSH(track->settings, setting);
}

static bool add_setting(Track *track, Event *event, const char *name, double value) {
    return value == 0 || put_setting(track, event, name, value);
}

static bool add_events(Track *track, const Candidate *candidate, Audition audition, Wave out) {
    for (uint32_t i = 0; i < candidate->step_count; i++) {
        const Step *step = &candidate->steps[i];
        Event event = {.frame = (int64_t)wave_frames_of(out, step->start),
                       .over = (int64_t)wave_frames_of(out, step->over),
                       .hold =
                           step->hold > 0 ? (int64_t)wave_frames_of(out, step->hold) : HOLD_FOREVER,
                       .amount = step->amount * (1 - audition.softening),
                       .order = i,
                       .first_setting = (uint32_t)track->settings.count,
                       .action = (uint8_t)step->action};
        if (!add_setting(track, &event, "frequency", audition.pitch_hz) ||
            (audition.closing > 0 && !put_setting(track, &event, "open", 1 - audition.closing)) ||
            (audition.is_in_place && !put_setting(track, &event, "scatter", 0)) ||
            !add_setting(track, &event, "flow", step->flow * (1 - audition.softening)) ||
            !add_setting(track, &event, "speed", step->speed) ||
            !add_setting(track, &event, "speed_end", step->speed_end) ||
            !ARRAY_PUSH(track->events, event))
            return false;
    }
    track_sort(track);
    return true;
}

static bool play(const Candidate *candidate, const Instrument *instrument, Audition audition,
                 Wave out) {
    Track track = {.name = "", .instrument = instrument, .key = track_key(audition.seed, "")};
    if (!track_take_values(&track, instrument->record.values, instrument->stated))
        return false;
    Timeline timeline = {.rate = (int)out.rate, .channels = 1, .tracks = {&track, 1, 1}};
    Mixer *mixer = add_events(&track, candidate, audition, out)
                       ? mixer_create(&timeline, audition.kernels, 1)
                       : nullptr;
    bool ok = mixer && mixer_render(mixer, (float *[2]){out.samples}, out.frames);
    mixer_destroy(mixer);
    track_free(&track);
    return ok;
}

bool candidate_render(const Candidate *candidate, Audition audition, Wave out) {
    if (!record_is_valid(candidate->record))
        return false;
    Wave residual = candidate->residual;
    Clip clip = {.rate = residual.rate,
                 .frames = residual.frames,
                 .channels = 1,
                 .mono = residual.samples,
                 .energy = wave_energy(residual)};
    Clips clips = {(const Clip *[]){&clip}, 1, 1};
    Preset preset = {.stated = *candidate->record->record,
                     .instrument = {.model = candidate->model, .clips = &clips}};
    Arena arena = {};
    Report report = {.most_kept = 1};
    bool ok = preset_complete(&preset, NOWHERE, &arena, &report) &&
              play(candidate, &preset.instrument, audition, out);
    report_clear(&report);
    arena_free(&arena);
    return ok;
}
