#include "fit/candidate.h"

#include "base/source.h"
#include "engine/mixer.h"
#include "preset/preset.h"

void candidate_free(Candidate *candidate) {
    builder_free(&candidate->members);
    free(candidate->residual.samples);
    candidate->residual.samples = NULL;
}

void candidate_number(Candidate *candidate, const char *name, double value) {
    builder_printf(&candidate->members, value < 9999 ? ",\n  \"%s\": %.4g" : ",\n  \"%s\": %.0f",
                   name, value);
}

static void write_step(const Step *step, bool is_only, StringBuilder *json) {
    builder_printf(json, "\"");
    if (!is_only)
        builder_printf(json, "%.4f ", step->start);
    builder_printf(json, "%s", action_names[step->action]);
    const struct {
        const char *key;
        double value;
    } fields[] = {{"over", step->over},
                  {"hold", step->hold},
                  {"speed", step->speed},
                  {"speed_end", step->speed_end}};
    if (step->amount != 1)
        builder_printf(json, " %.4f", step->amount);
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        if (fields[i].value > 0)
            builder_printf(json, " %s=%.4g", fields[i].key, fields[i].value);
    builder_printf(json, "\"");
}

void candidate_write(const Candidate *candidate, Heading heading, StringBuilder *json) {
    builder_printf(json, "{\n  \"version\": %d,\n  \"model\": \"%s\",\n  \"description\": ",
                   PRESET_VERSION, candidate->model);
    builder_json_string(json, heading.description);
    builder_printf(json, ",\n  \"source\": ");
    builder_json_string(json, heading.source);
    bool is_only = candidate->step_count == 1;
    builder_printf(json, ",\n  \"gesture\": %s", is_only ? "" : "[");
    for (size_t i = 0; i < candidate->step_count; i++) {
        builder_printf(json, "%s", i ? ", " : "");
        write_step(&candidate->steps[i], is_only, json);
    }
    builder_printf(json, "%s,\n  \"level\": %.1f", is_only ? "" : "]", candidate->level_db);
    if (candidate->residual.samples && heading.residual_path) {
        builder_printf(json, ",\n  \"residual\": ");
        builder_json_string(json, heading.residual_path);
    }
    if (candidate->residual.samples)
        builder_printf(json, ",\n  \"direct\": %.4g", candidate->direct);
    builder_add(json, builder_text(&candidate->members));
    builder_printf(json, "\n}\n");
    json->has_failed |= candidate->members.has_failed;
}

static bool add_setting(Track *track, Event *event, const char *name, double value) {
    if (value == 0)
        return true;
    Setting setting = {(size_t)schema_find(&track->instrument->model->schema, text_of(name)),
                       value};
    event->setting_count++;
    return ARRAY_PUSH(track->settings, setting);
}

static bool add_events(Track *track, const Candidate *candidate, double pitch_hz, Wave out) {
    for (uint32_t i = 0; i < candidate->step_count; i++) {
        const Step *step = &candidate->steps[i];
        Event event = {.frame = (int64_t)wave_frames_of(out, step->start),
                       .over = (int64_t)wave_frames_of(out, step->over),
                       .hold =
                           step->hold > 0 ? (int64_t)wave_frames_of(out, step->hold) : HOLD_FOREVER,
                       .amount = step->amount,
                       .order = i,
                       .first_setting = (uint32_t)track->settings.count,
                       .action = (uint8_t)step->action};
        if (!add_setting(track, &event, "frequency", pitch_hz) ||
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
    const Schema *schema = &instrument->model->schema;
    Track track = {.name = "", .instrument = instrument, .key = track_key(audition.seed, "")};
    memcpy(track.values, instrument->record.values, schema->param_count * sizeof(double));
    if (candidate->residual.samples)
        track.values[schema_find(schema, text_of("residual"))] = FIRST_CLIP;
    Timeline timeline = {.rate = (int)out.rate, .channels = 1, .tracks = {&track, 1, 1}};
    Mixer *mixer = add_events(&track, candidate, audition.pitch_hz, out)
                       ? mixer_create(&timeline, audition.kernels, 1)
                       : NULL;
    bool ok = mixer && mixer_render(mixer, (float *[2]){out.samples}, out.frames);
    mixer_destroy(mixer);
    free(track.events.items);
    free(track.settings.items);
    return ok;
}

/* It goes through the text, so that what is heard is what will be saved. */
bool candidate_render(const Candidate *candidate, Audition audition, Wave out) {
    StringBuilder json = {0};
    Arena arena = {0};
    Report report = {.most_kept = 1};
    Wave residual = candidate->residual;
    Clip clip = {.rate = residual.rate,
                 .frames = residual.frames,
                 .channels = 1,
                 .mono = residual.samples,
                 .energy = wave_energy(residual)};
    ClipCache clip_cache = {.clips = {(const Clip *[]){&clip}, 1, 1}};
    PresetOutline outline;
    Preset preset = {0};
    candidate_write(candidate, (Heading){"", ""}, &json);
    Source source = {"<fit>", builder_text(&json)};
    bool ok = !json.has_failed && preset_outline(&source, &arena, &outline, &report) &&
              preset_read(&outline, NULL, &arena, &clip_cache, &preset, &report) &&
              play(candidate, &preset.instrument, audition, out);
    report_clear(&report);
    arena_free(&arena);
    builder_free(&json);
    return ok;
}
