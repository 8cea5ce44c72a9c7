#include "job/midi_options.h"

#include "preset/stroke_list.h"
#include "score/midi/message.h"

static bool read_number(Text text, uint64_t least, uint64_t most, uint64_t *number) {
    return whole_number_parse(text, number) && *number >= least && *number <= most;
}

/* `all` leaves alone a channel that has its own. */
static bool read_map(Session *session, const char *entry) {
    size_t target = strcspn(entry, "="), channel = strcspn(entry, ":=");
    uint64_t number = 0, key = 0;
    bool has_key = channel < target;
    if (!entry[target] || !(text_is((Text){entry, channel}, "all") ||
                            read_number((Text){entry, channel}, 1, MIDI_CHANNELS, &number)))
        return usage_error(
            session,
            "cannot use --map %s; write a channel from 1 to 16 or `all`, as in 3=xylophone", entry);
    if (has_key &&
        !read_number(text_after((Text){entry, target}, channel + 1), 0, MIDI_KEYS - 1, &key))
        return usage_error(
            session, "cannot use --map %s; write a key from 0 to 127, as in 10:38=snare", entry);
    const char *name = entry + target + 1;
    MidiMap *map = &session->library.midi_map;
    for (size_t i = 0; i < MIDI_CHANNELS; i++) {
        const char **choice = has_key ? &map->keys[i][key] : &map->channels[i];
        if (number == i + 1 || (number == 0 && !*choice))
            *choice = name;
    }
    if (text_is(text_of(name), MIDI_MAP_DRUMS) || text_is(text_of(name), MIDI_MAP_NONE))
        return true;
    MidiChoice choice = midi_choice_of(name);
    const Preset *preset =
        library_find(&session->library, (Word){choice.preset, NOWHERE}, &session->report);
    return preset &&
           (!choice.stroke.start || stroke_list_find(preset, (Word){choice.stroke, NOWHERE},
                                                     &session->report) != NO_STROKE);
}

bool midi_options_read(Session *session) {
    static const char *const kits[] = {
        [KIT_DEFAULT] = "default", [KIT_STUDIO] = "studio", [KIT_ACOUSTIC] = "acoustic", nullptr};
    static const Param kit_param = {"--kit", .fallback = KIT_DEFAULT, .choices = kits};
    double kit;
    bool ok = option_number(session, &kit_param, &kit);
    session->library.midi_map.kit = ok ? (Kit)kit : KIT_DEFAULT;
    for (size_t i = 0; i < session->options.count; i++)
        if (strcmp(session->options.items[i].option->name, "map") == 0)
            ok &= read_map(session, session->options.items[i].value);
    return ok;
}
