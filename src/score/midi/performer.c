#include "score/midi/performer.h"

#include "base/maths.h"
#include "score/midi/general_midi.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    CC_BREATH = 2,
    CC_DATA = 6,
    CC_VOLUME = 7,
    CC_PAN = 10,
    CC_EXPRESSION = 11,
    CC_POSITION = 16,
    CC_HARDNESS = 17,
    CC_DATA_FINE = 38,
    CC_SUSTAIN = 64,
    CC_NRPN_FINE = 98,
    CC_NRPN = 99,
    CC_RPN_FINE = 100,
    CC_RPN = 101,
    CC_SOUND_OFF = 120,
    CC_RESET = 121,
    CC_NOTES_OFF = 123,
    KEYS = 128,
    UNSET = 255,
    NO_KEY = -1,
};

/* The share of a full shake that the hardest aftertouch adds. */
static const double aftertouch_amount = 0.3;

/* A drum key and a blown note each have a voice of their own; other notes share their preset's. */
typedef struct {
    const char *name;
    int channel, key;
    const Preset *preset;
    double own_gain_db, own_transpose;
    bool is_blowing;
} Part;

typedef enum { KEY_UP, KEY_DOWN, KEY_SUSTAINED } KeyState;

typedef struct {
    uint8_t controls[KEYS];
    int program, bend;
    double bend_range;
    bool is_used;
    size_t last_part; /* 1 + its index */
    struct {
        KeyState state;
        size_t part;
        bool is_damped; /* when it is let go */
    } keys[KEYS];
} Channel;

struct MidiPerformer {
    Library *library;
    Report *report;
    Transcript transcript;
    Arena names;
    double gain_db, seconds;
    ARRAY(Part) parts;
    bool stood_in_for_program[KEYS], stood_in_for_key[KEYS];
    Channel channels[MIDI_CHANNELS];
};

static void reset_controls(Channel *channel) {
    channel->controls[CC_EXPRESSION] = 127;
    channel->controls[CC_SUSTAIN] = 0;
    channel->controls[CC_POSITION] = channel->controls[CC_HARDNESS] = UNSET;
    channel->controls[CC_RPN] = channel->controls[CC_RPN_FINE] = 127;
    channel->bend = 0;
}

MidiPerformer *midi_performer_create(Library *library, double gain_db, Report *report) {
    MidiPerformer *performer = calloc(1, sizeof *performer);
    if (!performer)
        return NULL;
    *performer = (MidiPerformer){.library = library, .report = report, .gain_db = gain_db};
    for (Channel *channel = performer->channels; channel < performer->channels + MIDI_CHANNELS;
         channel++) {
        reset_controls(channel);
        channel->controls[CC_VOLUME] = 100;
        channel->controls[CC_PAN] = 64;
        channel->bend_range = 2;
    }
    return performer;
}

void midi_performer_destroy(MidiPerformer *performer) {
    if (!performer)
        return;
    free(performer->parts.items);
    free(performer->transcript.items);
    arena_free(&performer->names);
    free(performer);
}

Transcript *midi_transcript(MidiPerformer *performer) {
    return &performer->transcript;
}

static MidiValue amount_value(double amount) {
    return (MidiValue){"amount", {amount}, 4};
}

static MidiValue note_value(int key) {
    return (MidiValue){"note", {key}, 0};
}

static MidiValue words_value(const char *words) {
    return (MidiValue){.words = words};
}

static void add_value(MidiLine *line, MidiValue value) {
    line->values[line->count++] = value;
}

static void play(MidiPerformer *performer, const Part *part, MidiLine line) {
    line.voice = part->name;
    line.seconds = performer->seconds;
    if (!ARRAY_PUSH(performer->transcript, line))
        report_no_memory(performer->report);
}

static MidiLine event_with(Action action, MidiValue value) {
    return (MidiLine){.action = action, .count = 1, .values = {value}};
}

static MidiLine event_over(Action action, MidiValue value, const char *lengths) {
    return (MidiLine){.action = action, .count = 2, .values = {value, words_value(lengths)}};
}

/* General MIDI's volume and expression each go as the square of their value. */
static MidiValue gain_of(const MidiPerformer *performer, const Part *part) {
    const uint8_t *controls = performer->channels[part->channel].controls;
    double share = controls[CC_VOLUME] * controls[CC_EXPRESSION] / (127.0 * 127);
    double db = 2 * db_of_amplitude(share + 1e-9) + performer->gain_db + part->own_gain_db;
    return (MidiValue){"gain", {fmax(db, -120)}, 2};
}

static MidiValue pan_of(const Channel *channel) {
    return (MidiValue){"pan", {fmax((channel->controls[CC_PAN] - 64) / 63.0, -1)}, 3};
}

static MidiValue transpose_of(const Channel *channel, const Part *part) {
    double semitones = channel->bend / 8192.0 * channel->bend_range + part->own_transpose;
    return (MidiValue){"transpose", {clamp(semitones, -96, 96)}, 4};
}

/* NULL when memory runs out. */
static const char *name_of(MidiPerformer *performer, const Part *part) {
    char name[64];
    int length = snprintf(name, sizeof name, "ch%d-%.40s", part->channel + 1, part->preset->name);
    for (int i = 0; i < length; i++)
        if (strchr(" \t\n=\"'", name[i]) || (unsigned char)name[i] > 127)
            name[i] = '_';
    if (part->key != NO_KEY)
        snprintf(name + length, sizeof name - (size_t)length, "-%d", part->key);
    return arena_string(&performer->names, text_of(name));
}

static void declare(MidiPerformer *performer, const Part *part, const char *preset_name,
                    const char *settings) {
    const Channel *channel = &performer->channels[part->channel];
    MidiLine line = {.preset =
                         is_preset_path(text_of(preset_name)) ? part->preset->path : preset_name};
    if (*settings)
        add_value(&line, words_value(settings));
    add_value(&line, gain_of(performer, part));
    if (pan_of(channel).number != 0)
        add_value(&line, pan_of(channel));
    if (transpose_of(channel, part).number != 0)
        add_value(&line, transpose_of(channel, part));
    play(performer, part, line);
}

/* `drum` is NULL for a note. The result is NULL after a reported failure. */
static Part *part_for(MidiPerformer *performer, int number, const char *preset_name, int key,
                      const Drum *drum) {
    const Preset *preset =
        library_find(performer->library, (Word){text_of(preset_name), NOWHERE}, performer->report);
    if (!preset)
        return NULL;
    key = drum || model_takes(preset->instrument.model, ACTION_BREATH) ? key : NO_KEY;
    for (Part *part = performer->parts.items;
         part && part < performer->parts.items + performer->parts.count; part++)
        if (part->channel == number && part->key == key && part->preset == preset)
            return part;
    Part part = {.channel = number, .key = key, .preset = preset};
    part.own_gain_db = drum ? drum->gain_db : 0;
    part.own_transpose = drum ? drum->transpose : 0;
    if (!(part.name = name_of(performer, &part)) || !ARRAY_PUSH(performer->parts, part)) {
        report_no_memory(performer->report);
        return NULL;
    }
    declare(performer, &part, preset_name, drum ? drum->settings : "");
    return &performer->parts.items[performer->parts.count - 1];
}

static void add_touch(MidiLine *line, const Channel *channel, const Part *part) {
    if (!part->preset->instrument.model->has_mallets)
        return;
    if (channel->controls[CC_POSITION] != UNSET)
        add_value(line, (MidiValue){"position", {channel->controls[CC_POSITION] / 127.0}, 3});
    if (channel->controls[CC_HARDNESS] != UNSET)
        add_value(line, (MidiValue){"hardness", {channel->controls[CC_HARDNESS] / 127.0}, 3});
}

static Part *play_drum(MidiPerformer *performer, int number, int key, double amount) {
    static const Drum stand_in = {"woodblock", "", ACTION_STRIKE, ""};
    const Drum *drum = general_midi_drum(key);
    performer->stood_in_for_key[key] |= !drum;
    drum = drum ? drum : &stand_in;
    Part *part = part_for(performer, number, drum->preset, key, drum);
    if (!part)
        return NULL;
    for (size_t i = 0; strcmp(drum->preset, "hihat-closed") == 0 && i < performer->parts.count; i++)
        if (performer->parts.items[i].channel == number &&
            performer->parts.items[i].key == OPEN_HIHAT_KEY)
            play(performer, &performer->parts.items[i], (MidiLine){.action = ACTION_DAMP});
    MidiLine line = event_over(drum->action, amount_value(amount), drum->lengths);
    add_touch(&line, &performer->channels[number], part);
    play(performer, part, line);
    return part;
}

static const char *preset_of(const MidiPerformer *performer, int number) {
    const char *mapped = performer->library->midi_presets[number];
    return mapped                        ? mapped
           : number == MIDI_DRUM_CHANNEL ? NULL
                                         : general_midi_preset(performer->channels[number].program);
}

static Part *play_note(MidiPerformer *performer, int number, int key, double amount) {
    Channel *channel = &performer->channels[number];
    const char *name = preset_of(performer, number);
    performer->stood_in_for_program[channel->program] |= !name;
    Part *part = part_for(performer, number, name ? name : "marimba", key, NULL);
    if (!part)
        return NULL;
    const Instrument *instrument = &part->preset->instrument;
    Action action = model_plainest_gesture(instrument->model);
    MidiLine line = {.action = action};
    if (instrument->is_pitched || action == ACTION_BREATH)
        add_value(&line, note_value(key));
    add_value(&line, amount_value(amount));
    if (action == ACTION_SHAKE)
        add_value(&line, words_value("over=25ms"));
    else
        add_touch(&line, channel, part);
    play(performer, part, line);
    part->is_blowing = action == ACTION_BREATH;
    int program = general_midi_program_of(part->preset->name);
    channel->keys[key].is_damped =
        instrument->is_pitched && (!name || program == general_midi_program_of("vibraphone") ||
                                   program == general_midi_program_of("tubular-bell"));
    return part;
}

static bool note_on(MidiPerformer *performer, int number, int key, double amount) {
    Channel *channel = &performer->channels[number];
    bool is_drum = number == MIDI_DRUM_CHANNEL && !preset_of(performer, number);
    channel->keys[key].is_damped = false;
    Part *part = (is_drum ? play_drum : play_note)(performer, number, key, amount);
    if (!part)
        return false;
    channel->is_used = true;
    channel->keys[key].state = KEY_DOWN;
    channel->keys[key].part = (size_t)(part - performer->parts.items);
    channel->last_part = channel->keys[key].part + 1;
    return true;
}

static void stop_blowing(MidiPerformer *performer, Part *part) {
    if (part->is_blowing)
        play(performer, part, event_over(ACTION_BREATH, (MidiValue){"amount"}, "over=20ms"));
    part->is_blowing = false;
}

static void note_off(MidiPerformer *performer, Channel *channel, int key) {
    if (channel->keys[key].state == KEY_UP)
        return;
    channel->keys[key].state = channel->controls[CC_SUSTAIN] >= 64 ? KEY_SUSTAINED : KEY_UP;
    if (channel->keys[key].state == KEY_SUSTAINED)
        return;
    Part *part = &performer->parts.items[channel->keys[key].part];
    stop_blowing(performer, part);
    if (channel->keys[key].is_damped)
        play(performer, part, event_over(ACTION_DAMP, note_value(key), "over=80ms"));
}

/* Breath blows the notes that are down, or with none, a whistle at its own pitch. On a channel that
 * plays anything else, it is some wind instrument's, and is left alone. */
static bool blow(MidiPerformer *performer, int number, double amount) {
    const Channel *channel = &performer->channels[number];
    bool any = false;
    for (size_t i = 0; i < performer->parts.count; i++) {
        Part *part = &performer->parts.items[i];
        if (part->channel != number || !part->is_blowing)
            continue;
        MidiLine line = event_with(ACTION_BREATH, amount_value(amount));
        if (part->key != NO_KEY)
            add_value(&line, note_value(part->key));
        play(performer, part, line);
        part->is_blowing = amount > 0 || part->key != NO_KEY;
        any = true;
    }
    const char *name = preset_of(performer, number);
    bool is_whistle = name && general_midi_program_of(name) == general_midi_program_of("whistle");
    bool is_free = !name && channel->program == 0 && number != MIDI_DRUM_CHANNEL;
    if (any || amount == 0 || channel->is_used || !(is_whistle || is_free))
        return true;
    Part *part = part_for(performer, number, is_whistle ? name : "whistle-studio", NO_KEY, NULL);
    if (part) {
        play(performer, part, event_with(ACTION_BREATH, amount_value(amount)));
        part->is_blowing = true;
    }
    return part;
}

static void press(MidiPerformer *performer, size_t index, int pressure) {
    const Part *part = &performer->parts.items[index];
    if (pressure > 0 && !part->preset->instrument.is_pitched &&
        model_takes(part->preset->instrument.model, ACTION_SHAKE))
        play(performer, part,
             event_over(ACTION_SHAKE, amount_value(aftertouch_amount * pressure / 127),
                        "over=25ms"));
}

static void tell_parts(MidiPerformer *performer, int number, int control) {
    const Channel *channel = &performer->channels[number];
    for (Part *part = performer->parts.items;
         part && part < performer->parts.items + performer->parts.count; part++) {
        if (part->channel != number)
            continue;
        if (control == CC_VOLUME || control == CC_EXPRESSION || control == CC_RESET)
            play(performer, part, event_with(ACTION_SET, gain_of(performer, part)));
        if (control == CC_PAN)
            play(performer, part, event_with(ACTION_SET, pan_of(channel)));
        if (control == MIDI_BEND || control == CC_RESET)
            play(performer, part, event_with(ACTION_SET, transpose_of(channel, part)));
        if (control == CC_SOUND_OFF) {
            play(performer, part, (MidiLine){.action = ACTION_DAMP});
            part->is_blowing = false;
        }
    }
}

static bool control(MidiPerformer *performer, int number, uint8_t which, uint8_t value) {
    Channel *channel = &performer->channels[number];
    bool has_changed = channel->controls[which] != value || which >= CC_SOUND_OFF;
    channel->controls[which] = value;
    if (which == CC_RESET)
        reset_controls(channel);
    if (which == CC_NRPN || which == CC_NRPN_FINE)
        channel->controls[CC_RPN] = 127;
    if ((which == CC_DATA || which == CC_DATA_FINE) && channel->controls[CC_RPN] == 0 &&
        channel->controls[CC_RPN_FINE] == 0)
        channel->bend_range =
            channel->controls[CC_DATA] + (which == CC_DATA_FINE ? value / 100.0 : 0);
    for (int key = 0; key < KEYS && (which == CC_SUSTAIN || which >= CC_RESET); key++)
        if (channel->keys[key].state == KEY_SUSTAINED || which >= CC_NOTES_OFF)
            note_off(performer, channel, key);
    if (has_changed)
        tell_parts(performer, number, which);
    return which != CC_BREATH || blow(performer, number, value / 127.0);
}

bool midi_perform(MidiPerformer *performer, MidiMessage message) {
    int number = message.status & 0x0F, kind = message.status & 0xF0, key = message.data[0];
    Channel *channel = &performer->channels[number];
    performer->seconds = message.seconds;
    if (kind == MIDI_NOTE_ON && message.data[1] > 0)
        return note_on(performer, number, key, message.data[1] / 127.0);
    if (kind == MIDI_CONTROL)
        return control(performer, number, message.data[0], message.data[1]);
    if (kind == MIDI_NOTE_ON || kind == MIDI_NOTE_OFF) {
        note_off(performer, channel, key);
    } else if (kind == MIDI_PROGRAM) {
        channel->program = message.data[0];
    } else if (kind == MIDI_BEND) {
        channel->bend = (message.data[1] << 7 | message.data[0]) - 8192;
        tell_parts(performer, number, MIDI_BEND);
    } else if (kind == MIDI_KEY_PRESSURE && channel->keys[key].state != KEY_UP) {
        press(performer, channel->keys[key].part, message.data[1]);
    } else if (kind == MIDI_PRESSURE && channel->last_part > 0) {
        press(performer, channel->last_part - 1, message.data[0]);
    }
    return true;
}

void midi_perform_end(MidiPerformer *performer, double seconds) {
    performer->seconds = seconds;
    for (size_t i = 0; i < performer->parts.count; i++)
        stop_blowing(performer, &performer->parts.items[i]);
}

static void warn_of(const MidiPerformer *performer, const bool *marks, int first, const char *name,
                    const char *what) {
    char list[5 * KEYS + 1] = "";
    int used = 0;
    for (int i = 0; i < KEYS; i++)
        if (marks[i])
            used += snprintf(list + used, sizeof list - (size_t)used, "%s%d", used ? ", " : "",
                             i + first);
    if (used > 0)
        report_warning(performer->report, NOWHERE, "%s: %s %s; choose presets with --map", name,
                       what, list);
}

void midi_warn_of_stand_ins(const MidiPerformer *performer, const char *name) {
    warn_of(performer, performer->stood_in_for_program, 1, name,
            "the marimba stands in for program");
    warn_of(performer, performer->stood_in_for_key, 0, name,
            "the woodblock stands in for drum key");
}
