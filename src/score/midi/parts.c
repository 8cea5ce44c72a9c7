#include "score/midi/parts.h"

#include "base/maths.h"
#include "score/midi/trial.h"

#include <stdio.h>

/* A cable carries a thousand messages a second. A channel's changes may make as many events, and
 * run this far ahead in a burst. */
static const double seconds_an_event = 0.001, burst_seconds = 2;

/* To learn how long a part rings takes a render, which a few idle changes are not worth, and for
 * which live input has no time. */
enum { MOST_IDLE_SETS = 16 };
static const double live_ring_seconds = 60, blown_ring_seconds = 1;

static const DrumKey *drum_key_of(const PartGroup *group, const Part *part) {
    return part->drum ? &group_channel(group)->drum_keys[part->key] : nullptr;
}

/* General MIDI's volumes each go as the square of their value. */
static MidiValue gain_of(const PartGroup *group, const Part *part) {
    double volume = device_volume(group->device, group_channel(group), drum_key_of(group, part));
    double db = 2 * db_of_amplitude(volume + 1e-9) + group->ensemble->gain_db +
                (part->drum ? part->drum->gain_db : 0);
    return (MidiValue){"gain", {clamp(db, -120, 60)}, 2};
}

/* A drum's own place gives way to one that the file gives its key. The channel's pan moves the
 * whole kit, which narrows towards the side. */
static MidiValue pan_of(const PartGroup *group, const Part *part) {
    const DrumKey *key = drum_key_of(group, part);
    double pan = device_pan(group_channel(group), key);
    if (key && !key->has_pan && part->drum->pan != 0)
        pan += part->drum->pan * (1 - fabs(pan));
    return (MidiValue){"pan", {pan}, 3};
}

static MidiValue transpose_of(const PartGroup *group, const Part *part) {
    double semitones =
        device_semitones(group->device, group_channel(group), drum_key_of(group, part));
    return (MidiValue){"transpose", {clamp(semitones + part->own_transpose, -96, 96)}, 4};
}

/* NaN when the preset has no such parameter. */
static double preset_value(const Preset *preset, const char *name) {
    int index = schema_find(&preset->instrument.model->schema, text_of(name));
    return index < 0 ? NAN : preset->instrument.record.values[index];
}

bool follows_foot(const Part *part) {
    const Preset *preset = part->preset;
    int index = schema_find(&preset->instrument.model->schema, text_of("open"));
    return index >= 0 && preset->instrument.stated[index] && part->stroke == NO_STROKE;
}

/* A whistle's pea lowers its pitch by up to 7%, and doubles its level, for about a quarter of the
 * time. These are the semitones that bring its mean, weighted by power, back to the note. */
static double pea_semitones(const Preset *preset) {
    double pea = preset_value(preset, "pea"), power = (1 + pea) * (1 + pea);
    return pea > 0 ? -12 * maths_log2(1 - 0.07 * pea) * power / (power + 3) : 0;
}

void part_play(Ensemble *ensemble, const Part *part, MidiLine line) {
    line.voice = part->name;
    line.seconds = ensemble->seconds;
    if (!ARRAY_PUSH(ensemble->transcript, line))
        report_no_memory(ensemble->report);
}

static bool is_taken(const Ensemble *ensemble, const char *name) {
    for (size_t i = 0; i < ensemble->parts.count; i++)
        if (text_is(text_of(name), ensemble->parts.items[i]->name))
            return true;
    return false;
}

/* A name seeds its voice, so it gets a number only when another part has it, as one on another port
 * may. nullptr when memory runs out. */
static const char *name_of(const PartGroup *group, const Part *part) {
    char name[80];
    int length = snprintf(name, sizeof name, "ch%d-%.40s", group->number + 1, part->preset->name);
    for (int i = 0; i < length; i++)
        if (strchr(" \t\n=\"'", name[i]) || (unsigned char)name[i] > 127)
            name[i] = '_';
    if (part->key != NO_KEY)
        length += snprintf(name + length, sizeof name - (size_t)length, "-%d", part->key);
    for (int number = 2; is_taken(group->ensemble, name); number++)
        snprintf(name + length, sizeof name - (size_t)length, "_%d", number);
    return arena_string(&group->ensemble->arena, text_of(name));
}

/* nullptr when memory runs out. */
static const char *with_stroke(Arena *arena, const char *settings, const char *stroke) {
    size_t size = strlen(settings) + strlen(stroke) + sizeof " stroke=";
    char *words = arena_alloc(arena, size);
    if (words)
        snprintf(words, size, "%s%sstroke=%s", settings, *settings ? " " : "", stroke);
    return words;
}

static bool declare(PartGroup *group, Part *part, Text name) {
    Arena *arena = &group->ensemble->arena;
    const char *preset_name = arena_string(arena, name);
    if (!preset_name)
        return false;
    const Instrument *instrument = &part->preset->instrument;
    const char *settings = part->drum ? part->drum->settings : general_midi_settings(preset_name);
    int flow = instrument->model->flow_param;
    if (!*settings && flow > 0 && instrument->record.values[flow] > 0)
        settings = "flow=0"; /* or it would never stop */
    if (part->stroke != NO_STROKE &&
        !(settings = with_stroke(arena, settings, stroke_name(instrument, part->stroke))))
        return false;
    MidiLine line = {.preset =
                         is_preset_path(text_of(preset_name)) ? part->preset->path : preset_name};
    if (*settings)
        line_add(&line, words_value(settings));
    part->declaration = line;
    line_add(&line, gain_of(group, part));
    part->is_panned =
        pan_of(group, part).number != 0 || group->ensemble->library->midi_map.kit == KIT_ACOUSTIC;
    if (part->is_panned)
        line_add(&line, pan_of(group, part));
    if (transpose_of(group, part).number != 0)
        line_add(&line, transpose_of(group, part));
    part_play(group->ensemble, part, line);
    return true;
}

Part *group_part(PartGroup *group, const char *choice, int key, const Drum *drum) {
    Ensemble *ensemble = group->ensemble;
    for (size_t i = 0; drum && drum->preset && i < group->parts.count; i++)
        if (group->parts.items[i]->key == key && group->parts.items[i]->drum == drum)
            return group->parts.items[i];
    MidiChoice chosen = midi_choice_of(choice);
    const Preset *preset =
        library_find(ensemble->library, (Word){chosen.preset, NOWHERE}, ensemble->report);
    if (!preset)
        return nullptr;
    /* A user's preset may hide one of the kit's, and lack its strokes. */
    size_t stroke = stroke_number(&preset->instrument, chosen.stroke);
    if (stroke != NO_STROKE &&
        !library_read_stroke(ensemble->library, &preset->instrument, stroke, ensemble->report))
        return nullptr;
    key = drum || model_takes(preset->instrument.model, ACTION_BREATH) ? key : NO_KEY;
    for (size_t i = 0; i < group->parts.count; i++) {
        Part *part = group->parts.items[i];
        if (part->key == key && part->preset == preset && part->drum == drum &&
            part->stroke == stroke)
            return part;
    }
    if (ensemble->parts.count == LIMIT_VOICES) {
        report_error(ensemble->report, NOWHERE,
                     "the MIDI needs more than the limit of %d voices; split it", LIMIT_VOICES);
        return nullptr;
    }
    Part *part = arena_alloc(&ensemble->arena, sizeof *part);
    double own_transpose = drum ? drum->transpose : key != NO_KEY ? pea_semitones(preset) : 0;
    if (part)
        *part = (Part){nullptr, preset, key, drum, own_transpose, stroke, .missed = CHANGES_FOOT};
    if (!part || !(part->name = name_of(group, part)) || !ARRAY_PUSH(ensemble->parts, part) ||
        !ARRAY_PUSH(group->parts, part) || !declare(group, part, chosen.preset)) {
        report_no_memory(ensemble->report);
        return nullptr;
    }
    return part;
}

static void set(PartGroup *group, Part *part, MidiValue value) {
    part_play(group->ensemble, part, (MidiLine){.action = ACTION_SET, 1, {value}});
    part->idle_sets++;
}

static void catch_up(PartGroup *group, Part *part) {
    int foot = group_channel(group)->controls[CC_FOOT];
    if (part->missed & CHANGES_GAIN)
        set(group, part, gain_of(group, part));
    part->is_panned |= (part->missed & CHANGES_PAN) != 0;
    if (part->missed & CHANGES_PAN)
        set(group, part, pan_of(group, part));
    if (part->missed & CHANGES_PITCH)
        set(group, part, transpose_of(group, part));
    if (part->missed & CHANGES_FOOT && foot != CONTROL_UNSET && follows_foot(part))
        set(group, part, (MidiValue){"open", {1 - foot / 127.0}, 3});
    part->missed = 0;
}

void group_play_gesture(PartGroup *group, Part *part, MidiLine line, double note) {
    part->missed |= group->put_off;
    catch_up(group, part);
    part_play(group->ensemble, part, line);
    part->idle_sets = 0;
    part->is_damped = false;
    part->last_gesture_seconds = group->ensemble->seconds;
    if (part->lowest_gesture.count == 0 || note < part->lowest_note) {
        part->lowest_gesture = line;
        part->lowest_note = note;
        part->ring_seconds = 0;
    }
}

static bool may_sound(const Ensemble *ensemble, Part *part) {
    if (part->is_blowing || part->open_notes > 0 || follows_foot(part) ||
        (part->idle_sets < MOST_IDLE_SETS && part->ring_seconds == 0))
        return true;
    if (part->ring_seconds == 0)
        part->ring_seconds = part->lowest_gesture.action == ACTION_BREATH ? blown_ring_seconds
                             : ensemble->is_live
                                 ? live_ring_seconds
                                 : trial_ring_seconds(ensemble->library, part->declaration,
                                                      part->lowest_gesture, ensemble->report);
    return ensemble->seconds < part->last_gesture_seconds + part->ring_seconds;
}

double group_due_seconds(const PartGroup *group) {
    return group->busy_until - burst_seconds;
}

void group_change(PartGroup *group, unsigned changes) {
    Ensemble *ensemble = group->ensemble;
    group->put_off |= changes;
    if (!group->put_off || ensemble->seconds < group_due_seconds(group))
        return;
    size_t lines = ensemble->transcript.count;
    for (size_t i = 0; i < group->parts.count; i++) {
        Part *part = group->parts.items[i];
        part->missed |= group->put_off;
        if (may_sound(ensemble, part))
            catch_up(group, part);
    }
    group->put_off = 0;
    group->busy_until = fmax(group->busy_until, ensemble->seconds) +
                        (double)(ensemble->transcript.count - lines) * seconds_an_event;
}
