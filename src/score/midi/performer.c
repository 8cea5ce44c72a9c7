#include "score/midi/performer.h"

#include "model/parts/keyboard.h"
#include "score/midi/parts.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* The share of a full shake that the hardest aftertouch adds. */
static const double aftertouch_amount = 0.3;

/* A note that is shorter is only a trigger, and leaves a sustained stroke its usual length. */
static const double trigger_seconds = 0.05;

typedef struct {
    Part *part; /* the last that it played */
    double note;
    bool is_down, is_caught; /* by a finger, and by the sostenuto pedal */
    bool is_held;            /* by either, or by the sustain pedal */
    bool is_damped;          /* when it is let go */
    size_t open_line; /* from 1: the gesture in the transcript that awaits its length; or 0 */
} HeldKey;

typedef struct {
    PartGroup group;
    bool has_notes; /* anywhere in a file, or so far on a cable */
    Part *last_part;
    Part *bare_whistle; /* that breath blows without a note */
    HeldKey keys[MIDI_KEYS];
} Player;

typedef struct {
    MidiDevice device;
    Player players[MIDI_CHANNELS];
} Port;

struct MidiPerformer {
    Ensemble ensemble;
    Port *ports[MIDI_PORTS];
    uint8_t first_port; /* takes the messages of tracks that name none, if none of them has notes */
    ARRAY(PartGroup *) waiting; /* those that have put a change off */
    bool stood_in_for_program[MIDI_KEYS], stood_in_for_key[MIDI_KEYS];
};

/* nullptr when memory runs out. */
static Port *port_of(MidiPerformer *performer, uint8_t number) {
    Port **slot = &performer->ports[number ? number : performer->first_port];
    if (*slot || !(*slot = calloc(1, sizeof **slot)))
        return *slot;
    device_reset(&(*slot)->device, STANDARD_GM);
    for (int channel = 0; channel < MIDI_CHANNELS; channel++)
        (*slot)->players[channel].group =
            (PartGroup){&performer->ensemble, &(*slot)->device, channel};
    return *slot;
}

static bool find_notes(MidiPerformer *performer, const MidiMessages *file) {
    uint8_t first = MIDI_PORTS - 1;
    for (size_t i = 0; i < file->count; i++) {
        MidiMessage message = file->items[i];
        if (!midi_is_note(message))
            continue;
        Port *port = port_of(performer, message.port);
        if (!port)
            return false;
        port->players[message.status & 0x0F].has_notes = true;
        first = message.port < first ? message.port : first;
    }
    performer->first_port = first;
    return true;
}

MidiPerformer *midi_performer_create(Library *library, double gain_db, const MidiMessages *file,
                                     Report *report) {
    MidiPerformer *performer = calloc(1, sizeof *performer);
    if (!performer)
        return nullptr;
    performer->ensemble = (Ensemble){library, report, .gain_db = gain_db, .is_live = !file};
    if (!file || find_notes(performer, file))
        return performer;
    midi_performer_destroy(performer);
    return nullptr;
}

void midi_performer_destroy(MidiPerformer *performer) {
    if (!performer)
        return;
    for (Port **port = performer->ports; port < performer->ports + MIDI_PORTS; port++) {
        for (int channel = 0; *port && channel < MIDI_CHANNELS; channel++)
            free((*port)->players[channel].group.parts.items);
        free(*port);
    }
    free(performer->waiting.items);
    free(performer->ensemble.parts.items);
    free(performer->ensemble.transcript.items);
    arena_free(&performer->ensemble.arena);
    free(performer);
}

Transcript *midi_transcript(MidiPerformer *performer) {
    return &performer->ensemble.transcript;
}

static MidiValue amount_value(double amount) {
    return (MidiValue){"amount", {amount}, 4};
}

static MidiValue note_value(double note) {
    return (MidiValue){"note", {note}, note == (int)note ? 0 : 4};
}

static MidiLine event_over(Action action, MidiValue value, const char *lengths) {
    return (MidiLine){.action = action, .count = 2, .values = {value, words_value(lengths)}};
}

static void add_touch(MidiLine *line, const MidiChannel *channel, const Part *part) {
    if (!part->preset->instrument.model->has_mallets)
        return;
    if (channel->controls[CC_POSITION] != CONTROL_UNSET && has_positions(&part->preset->instrument))
        line_add(line, (MidiValue){"position", {channel->controls[CC_POSITION] / 127.0}, 3});
    if (channel->controls[CC_HARDNESS] != CONTROL_UNSET)
        line_add(line, (MidiValue){"hardness", {channel->controls[CC_HARDNESS] / 127.0}, 3});
}

static void stop_blowing(Ensemble *ensemble, Part *part) {
    if (!part || !part->is_blowing)
        return;
    part_play(ensemble, part, event_over(ACTION_BREATH, (MidiValue){"amount"}, "over=20ms"));
    part->is_blowing = false;
    part->last_gesture_seconds = ensemble->seconds;
}

static void damp(Ensemble *ensemble, Part *part) {
    part_play(ensemble, part, (MidiLine){.action = ACTION_DAMP});
    part->is_blowing = false;
    part->is_damped = true;
}

/* A file's sustained stroke lasts as long as its note. Live, its line has been played by then. */
static void await_length(Player *player, HeldKey *key) {
    const Ensemble *ensemble = player->group.ensemble;
    if (ensemble->is_live || ensemble->transcript.count == 0 ||
        !stroke_is_sustained(&key->part->preset->instrument, key->part->stroke))
        return;
    key->open_line = ensemble->transcript.count;
    key->part->open_notes++;
}

static void give_length(Player *player, HeldKey *key) {
    Ensemble *ensemble = player->group.ensemble;
    if (key->open_line == 0)
        return;
    MidiLine *line = &ensemble->transcript.items[key->open_line - 1];
    if (ensemble->seconds - line->seconds >= trigger_seconds)
        line_add(line, (MidiValue){"over", {ensemble->seconds - line->seconds}, 4});
    key->open_line = 0;
    key->part->open_notes--;
    key->part->last_gesture_seconds = ensemble->seconds;
}

static void end_note(Player *player, HeldKey *key) {
    give_length(player, key);
    key->is_held = false;
    stop_blowing(player->group.ensemble, key->part);
    if (key->is_damped)
        part_play(player->group.ensemble, key->part,
                  event_over(ACTION_DAMP, note_value(key->note), "over=80ms"));
}

static void end_if_free(Player *player, HeldKey *key) {
    if (key->is_held && !key->is_down && !key->is_caught &&
        !pedal_is_down(group_channel(&player->group), CC_SUSTAIN))
        end_note(player, key);
}

/* A key that is played again ends its last note, unless that is this very one. */
static void take_key(Player *player, int number, Part *part, double note, bool is_damped) {
    HeldKey *key = &player->keys[number];
    give_length(player, key);
    if (key->is_held && (key->part != part || key->note != note))
        end_note(player, key);
    *key = (HeldKey){part, note, true, key->is_caught, true, is_damped};
    player->last_part = part;
}

static Action gesture_of(const Preset *preset) {
    const Model *model = preset->instrument.model;
    return model->has_mallets ? ACTION_STRIKE : model_plainest_gesture(model);
}

/* `note` is NO_KEY for the preset's own pitch. */
static void play_plainly(Player *player, Part *part, double note, double amount) {
    MidiLine line = {.action = gesture_of(part->preset)};
    if (note != NO_KEY && (part->preset->instrument.is_pitched || line.action == ACTION_BREATH))
        line_add(&line, note_value(note));
    line_add(&line, amount_value(amount));
    if (line.action == ACTION_SHAKE)
        line_add(&line, words_value("over=25ms"));
    else
        add_touch(&line, group_channel(&player->group), part);
    group_play_gesture(&player->group, part, line, note);
    part->is_blowing = line.action == ACTION_BREATH;
    part->blown_note = note;
}

static const MidiMap *map_of(const Player *player) {
    return &player->group.ensemble->library->midi_map;
}

static void choke_others(Player *player, const Part *struck, int key) {
    int group = general_midi_exclusive_group(key);
    for (size_t i = 0; group && i < player->group.parts.count; i++) {
        Part *part = player->group.parts.items[i];
        if (part != struck && part->drum && !part->drum->is_brief &&
            general_midi_exclusive_group(part->standard_key) == group)
            damp(player->group.ensemble, part);
    }
}

/* Keys that play strokes of one preset, at one pitch, are one body. */
static void damp_other_strokes(Player *player, const Part *struck) {
    const Instrument *instrument = &struck->preset->instrument;
    for (size_t i = 0; struck->stroke != NO_STROKE && i < player->group.parts.count; i++) {
        Part *part = player->group.parts.items[i];
        if (part->preset != struck->preset || part->stroke == struck->stroke || !part->drum ||
            part->is_damped || part->own_transpose != struck->own_transpose ||
            part->last_gesture_seconds == player->group.ensemble->seconds)
            continue;
        double seconds = stroke_damping_seconds(instrument, struck->stroke, part->stroke);
        if (seconds > 0)
            part_play(player->group.ensemble, part,
                      (MidiLine){.action = ACTION_DAMP, 1, {{"over", {seconds}, 4}}});
        part->is_damped = seconds > 0;
    }
}

/* An open hi-hat was recorded louder beside a closed one than a mix has it. An accent leaves what
 * rings as it is, and whole decibels keep the bodies few. */
static void add_foot(MidiLine *line, const MidiChannel *channel, const Drum *hihat) {
    double open = 1 - channel->controls[CC_FOOT] / 127.0;
    double db = floor(hihat->open_db * open * open + 0.5);
    if (db != 0)
        line_add(line, (MidiValue){"accent", {db}});
}

/* `mapped` is a preset that --map gives this key, or nullptr. */
static bool play_drum(MidiPerformer *performer, Player *player, int key, const char *mapped,
                      double amount) {
    static const Drum stand_in = {"woodblock", "", ACTION_STRIKE, ""}, chosen = {nullptr, ""};
    const MidiChannel *channel = group_channel(&player->group);
    bool is_xg = channel->has_xg_kit && channel->plays_drums;
    int standard_key = is_xg                                           ? general_midi_key_of_xg(key)
                       : player->group.device->standard == STANDARD_GS ? general_midi_key_of_gs(key)
                                                                       : key;
    Kit kit = map_of(player)->kit;
    const Drum *drum = is_xg ? general_midi_xg_drum(kit, key) : nullptr;
    drum = drum ? drum : general_midi_drum(kit, channel->program, standard_key);
    const Drum *named = mapped ? general_midi_named_drum(kit, mapped, drum) : nullptr;
    mapped = named && named == drum ? nullptr : mapped;
    drum = !mapped ? drum : named ? named : &chosen;
    if (!mapped && drum != general_midi_drum(kit, 0, standard_key))
        standard_key = 0; /* another set's sound is in none of the standard one's groups */
    const Drum *hihat = mapped || channel->controls[CC_FOOT] == CONTROL_UNSET
                            ? nullptr
                            : general_midi_moving_hihat(kit, standard_key);
    drum = hihat ? hihat : drum;
    performer->stood_in_for_key[key] |= !drum;
    drum = drum ? drum : &stand_in;
    Part *part = group_part(&player->group, mapped ? mapped : drum->preset,
                            hihat ? CLOSED_HIHAT_KEY : key, drum);
    if (!part)
        return false;
    part->standard_key = standard_key;
    choke_others(player, part, standard_key);
    damp_other_strokes(player, part);
    take_key(player, key, part, key, false);
    if (mapped) {
        play_plainly(player, part, NO_KEY, amount);
    } else {
        MidiLine line = event_over(drum->action, amount_value(amount), drum->lengths);
        add_touch(&line, channel, part);
        if (hihat)
            add_foot(&line, channel, hihat);
        group_play_gesture(&player->group, part, line, 0);
    }
    await_length(player, &player->keys[key]);
    return true;
}

/* A user's preset of that name wins, as it does over a built-in one. */
static bool means(const Player *player, const char *mapped, const char *word) {
    return mapped && text_is(text_of(mapped), word) &&
           !library_has(player->group.ensemble->library, text_of(mapped));
}

static bool plays_drums(const Player *player) {
    const char *mapped = map_of(player)->channels[player->group.number];
    return mapped ? means(player, mapped, MIDI_MAP_DRUMS)
                  : group_channel(&player->group)->plays_drums;
}

/* Of a channel that plays no drums; nullptr when its program has none. */
static const char *preset_of(const Player *player) {
    const char *mapped = map_of(player)->channels[player->group.number];
    return mapped
               ? mapped
               : general_midi_preset(map_of(player)->kit, group_channel(&player->group)->program);
}

static bool play_note(MidiPerformer *performer, Player *player, int key, double amount) {
    const MidiChannel *channel = group_channel(&player->group);
    const char *name = preset_of(player);
    performer->stood_in_for_program[channel->program] |= !name;
    const char *stand_in = map_of(player)->kit == KIT_ACOUSTIC ? "acoustic-marimba" : "marimba";
    Part *part = group_part(&player->group, name ? name : stand_in, key, nullptr);
    if (!part)
        return false;
    int program = general_midi_program_of(part->preset->name);
    double note = fmax(key + (double)channel->scale[key % 12], 0);
    take_key(player, key, part, note,
             part->preset->instrument.is_pitched &&
                 (!name || program == general_midi_program_of("vibraphone") ||
                  program == general_midi_program_of("tubular-bell")));
    play_plainly(player, part, note, amount);
    await_length(player, &player->keys[key]);
    return true;
}

static bool note_on(MidiPerformer *performer, Player *player, int key, double amount) {
    const char *mapped = map_of(player)->keys[player->group.number][key];
    player->has_notes = true;
    if (means(player, mapped ? mapped : map_of(player)->channels[player->group.number],
              MIDI_MAP_NONE))
        return true;
    stop_blowing(&performer->ensemble, player->bare_whistle);
    if (mapped || plays_drums(player))
        return play_drum(performer, player, key,
                         means(player, mapped, MIDI_MAP_DRUMS) ? nullptr : mapped, amount);
    return play_note(performer, player, key, amount);
}

/* The whistle that breath alone may blow, or nullptr. On a channel that plays anything else, breath
 * is some wind instrument's, or a notation program's dynamics. */
static const char *bare_whistle_of(const Player *player) {
    if (player->has_notes || plays_drums(player))
        return nullptr;
    const char *name = preset_of(player);
    if (!name)
        return group_channel(&player->group)->program == 0 ? "whistle-studio" : nullptr;
    return general_midi_program_of(name) == general_midi_program_of("whistle") ? name : nullptr;
}

static bool blow(Player *player, double amount) {
    PartGroup *group = &player->group;
    const char *name = amount > 0 ? bare_whistle_of(player) : nullptr;
    if (name) {
        if (!(player->bare_whistle = group_part(group, name, NO_KEY, nullptr)))
            return false;
        player->bare_whistle->is_blowing =
            model_takes(player->bare_whistle->preset->instrument.model, ACTION_BREATH);
        player->bare_whistle->blown_note = NO_KEY;
    }
    for (size_t i = 0; i < group->parts.count; i++) {
        Part *part = group->parts.items[i];
        if (!part->is_blowing)
            continue;
        MidiLine line = {.action = ACTION_BREATH, 1, {amount_value(amount)}};
        if (part->blown_note != NO_KEY)
            line_add(&line, note_value(part->blown_note));
        group_play_gesture(group, part, line, part->blown_note);
        part->is_blowing = amount > 0 || part != player->bare_whistle;
    }
    return true;
}

static bool is_shaker(const Part *part) {
    const Instrument *instrument = &part->preset->instrument;
    return !instrument->is_pitched &&
           (!instrument->model->has_mallets || (part->drum && part->drum->is_shaken)) &&
           model_takes(instrument->model, ACTION_SHAKE);
}

static void press(Player *player, Part *part, int pressure) {
    if (part && pressure > 0 && is_shaker(part))
        group_play_gesture(
            &player->group, part,
            event_over(ACTION_SHAKE, amount_value(aftertouch_amount * pressure / 127), "over=25ms"),
            part->lowest_note);
}

/* An electronic kit sends key pressure when a cymbal is grabbed, long after its note-off. */
static void press_key(Player *player, const HeldKey *key, int pressure) {
    if (key->part && key->part->drum && !is_shaker(key->part) && pressure > 0)
        damp(player->group.ensemble, key->part);
    else if (key->is_held)
        press(player, key->part, pressure);
}

static void silence(Player *player) {
    for (size_t i = 0; i < player->group.parts.count; i++)
        damp(player->group.ensemble, player->group.parts.items[i]);
}

/* The sostenuto pedal catches the keys that are down as it goes down. */
static void follow_pedals(Player *player, int control, bool had_sostenuto) {
    bool has_sostenuto = pedal_is_down(group_channel(&player->group), CC_SOSTENUTO);
    for (HeldKey *key = player->keys; key < player->keys + MIDI_KEYS; key++) {
        key->is_caught = has_sostenuto && (had_sostenuto ? key->is_caught : key->is_down);
        key->is_down &= control < CC_NOTES_OFF;
        end_if_free(player, key);
    }
}

/* What was struck before the foot controller first came cannot follow it, and is choked instead. */
static void close_hihat(Player *player) {
    for (size_t i = 0; i < player->group.parts.count; i++) {
        Part *part = player->group.parts.items[i];
        if (part->drum && !part->is_damped && !follows_foot(part) &&
            part->standard_key != PEDAL_HIHAT_KEY &&
            general_midi_exclusive_group(part->standard_key) ==
                general_midi_exclusive_group(CLOSED_HIHAT_KEY))
            damp(player->group.ensemble, part);
    }
}

static bool follow_control(Player *player, int control, int value, bool had_sostenuto) {
    bool ends_breath = control == CC_RESET || control >= CC_NOTES_OFF;
    if (control == CC_SUSTAIN || control == CC_SOSTENUTO || ends_breath)
        follow_pedals(player, control, had_sostenuto);
    if (ends_breath)
        stop_blowing(player->group.ensemble, player->bare_whistle);
    if (control == CC_FOOT && map_of(player)->kit != KIT_DEFAULT &&
        pedal_is_down(group_channel(&player->group), CC_FOOT))
        close_hihat(player);
    if (control == CC_SOUND_OFF)
        silence(player);
    return control != CC_BREATH || blow(player, value / 127.0);
}

static bool change(MidiPerformer *performer, PartGroup *group, unsigned changes) {
    bool was_waiting = group->put_off;
    group_change(group, changes);
    return was_waiting || !group->put_off || ARRAY_PUSH(performer->waiting, group) ||
           report_no_memory(performer->ensemble.report);
}

void midi_perform_until(MidiPerformer *performer, double seconds) {
    while (performer->waiting.count > 0) {
        PartGroup **groups = performer->waiting.items, **first = groups;
        for (PartGroup **group = groups; group < groups + performer->waiting.count; group++)
            first = group_due_seconds(*group) < group_due_seconds(*first) ? group : first;
        if (group_due_seconds(*first) > seconds)
            break;
        performer->ensemble.seconds = group_due_seconds(*first);
        group_change(*first, 0);
        *first = groups[--performer->waiting.count];
    }
    performer->ensemble.seconds = seconds;
}

/* What a reset has silenced takes its new values when it next plays, so that no tail leaps. */
static void reset(Player *player, unsigned changes) {
    silence(player);
    for (HeldKey *key = player->keys; key < player->keys + MIDI_KEYS; key++)
        give_length(player, key);
    memset(player->keys, 0, sizeof player->keys);
    for (size_t i = 0; i < player->group.parts.count; i++) {
        Part *part = player->group.parts.items[i];
        part->missed |= part->is_panned ? changes : changes & ~(unsigned)CHANGES_PAN;
    }
}

static bool follow_master(MidiPerformer *performer, Port *port, MidiMessage message,
                          unsigned changes) {
    bool ok = true;
    for (Player *player = port->players; player < port->players + MIDI_CHANNELS; player++)
        if (midi_is_reset(message))
            reset(player, changes);
        else
            ok = ok && change(performer, &player->group, changes);
    return ok;
}

bool midi_perform(MidiPerformer *performer, MidiMessage message) {
    Port *port = port_of(performer, message.port);
    if (!port)
        return report_no_memory(performer->ensemble.report);
    midi_perform_until(performer, message.seconds);
    Player *player = &port->players[message.status & 0x0F];
    int kind = message.status & 0xF0, first = message.data[0], second = message.data[1];
    bool had_sostenuto = pedal_is_down(group_channel(&player->group), CC_SOSTENUTO);
    unsigned changes = device_take(&port->device, message);
    if (midi_is_note(message))
        return note_on(performer, player, first, second / 127.0);
    if (kind == MIDI_SYSEX && first < SETTING_DRUM_PART)
        return follow_master(performer, port, message, changes);
    if (kind == MIDI_CONTROL && !follow_control(player, first, second, had_sostenuto))
        return false;
    if (kind == MIDI_NOTE_ON || kind == MIDI_NOTE_OFF) {
        player->keys[first].is_down = false;
        end_if_free(player, &player->keys[first]);
    } else if (kind == MIDI_KEY_PRESSURE) {
        press_key(player, &player->keys[first], second);
    } else if (kind == MIDI_PRESSURE) {
        press(player, player->last_part, first);
    } else if (player->bare_whistle && !bare_whistle_of(player)) {
        stop_blowing(&performer->ensemble, player->bare_whistle);
    }
    return change(performer, &player->group, changes);
}

void midi_perform_end(MidiPerformer *performer, double seconds) {
    midi_perform_until(performer, seconds);
    for (size_t i = 0; i < performer->ensemble.parts.count; i++)
        stop_blowing(&performer->ensemble, performer->ensemble.parts.items[i]);
}

static void warn_of(const MidiPerformer *performer, const bool *marks, int first, const char *name,
                    const char *what) {
    char list[5 * MIDI_KEYS + 1] = "";
    int used = 0;
    for (int i = 0; i < MIDI_KEYS; i++)
        if (marks[i])
            used += snprintf(list + used, sizeof list - (size_t)used, "%s%d", used ? ", " : "",
                             i + first);
    if (used > 0)
        report_warning(performer->ensemble.report, NOWHERE, "%s: %s %s; choose presets with --map",
                       name, what, list);
}

void midi_warn_of_stand_ins(const MidiPerformer *performer, const char *name) {
    warn_of(performer, performer->stood_in_for_program, 1, name,
            "the marimba stands in for program");
    warn_of(performer, performer->stood_in_for_key, 0, name,
            "the woodblock stands in for drum key");
}
