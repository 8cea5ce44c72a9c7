#include "score/midi/acoustic_kit.h"

#include "base/array.h"

enum { FIRST_SURDO_KEY = 86, BRUSH_SET = 40, ORCHESTRA_SET = 48 };

/* clang-format off */
#define PLAYED(preset, action, lengths, place, db, ...)                                            \
    {preset, "", ACTION_##action, lengths, .gain_db = (db), .pan = (place), __VA_ARGS__}
#define HIT(preset, place, db, ...) PLAYED(preset, STRIKE, "", place, db, __VA_ARGS__)
#define TUNED(preset, keys, place, db, ...)                                                        \
    {preset, keys, ACTION_STRIKE, "", .gain_db = (db), .pan = (place), __VA_ARGS__}

/* The toms were recorded damped, and the kick with nothing in it. Songs expect the opposite.
 * Their faint tails are left out, to pay for the longer ring. */
#define KICK "decay=0.45 hardness=0.7 tail_range=50"
#define TOM(decay) "decay=" #decay " noise=0.5 hardness=0.25 tail_range=36"

/* The places are those of a right-handed drummer's kit as the audience hears it, with the other
 * percussion round it. The gains give the keys the balance of a General MIDI synthesizer. */
static const Drum standard_set[LAST_DRUM_KEY + 1] = {
    [21] = HIT("acoustic-hihat:open", 0.35, -10),
    [22] = HIT("acoustic-hihat:closed", 0.35, 3),
    [23] = HIT("acoustic-hihat:half", 0.35, -1),
    [25] = HIT("acoustic-snare:buzz", 0.05, 0),
    [26] = HIT("acoustic-hihat:open", 0.35, -7),
    [35] = TUNED("acoustic-kick", KICK, 0, -2, .transpose = -2),
    [36] = TUNED("acoustic-kick", KICK, 0, -1),
    [37] = HIT("acoustic-snare:side-stick", 0.05, 0),
    [38] = HIT("acoustic-snare:centre", 0.05, 2),
    [39] = HIT("hand-clap", -0.15, 4),
    [40] = HIT("acoustic-snare:rimshot", 0.05, -1),
    [41] = TUNED("acoustic-tom-low", TOM(1.7), -0.55, 0, .transpose = -5),
    [42] = HIT("acoustic-hihat:closed", 0.35, 3),
    [43] = TUNED("acoustic-tom-low", TOM(1.7), -0.4, 1, .transpose = -2),
    [44] = HIT("acoustic-hihat:pedal", 0.35, 2),
    [45] = TUNED("acoustic-tom-mid", TOM(1.45), -0.2, 0, .transpose = -1.5),
    [46] = HIT("acoustic-hihat:open", 0.35, -7),
    [47] = TUNED("acoustic-tom-mid", TOM(1.45), -0.05, 1, .transpose = 1.5),
    [48] = TUNED("acoustic-tom-high", TOM(1.75), 0.15, -1),
    [49] = HIT("acoustic-crash", 0.4, -2),
    [50] = TUNED("acoustic-tom-high", TOM(1.75), 0.3, -3, .transpose = 3),
    [51] = HIT("acoustic-ride:bow", -0.4, -2),
    [52] = HIT("acoustic-china", -0.6, -6),
    [53] = HIT("acoustic-ride:bell", -0.4, -6),
    [54] = HIT("hand-tambourine", 0.2, 0, .is_shaken = true),
    [55] = HIT("kit-splash", -0.15, -7),
    [56] = HIT("cowbell-studio", 0.3, -6),
    [57] = HIT("acoustic-crash", -0.35, -3, .transpose = -2),
    [58] = HIT("vibraslap", -0.55, 1),
    [59] = HIT("acoustic-ride", -0.5, -4, .transpose = -1.5),
    [60] = HIT("acoustic-bongo-high", 0.55, -2),
    [61] = HIT("acoustic-bongo-low", 0.5, -2),
    [62] = HIT("hand-conga:muted", -0.4, -3, .transpose = 5),
    [63] = HIT("hand-conga:open", -0.4, -3, .transpose = 5),
    [64] = HIT("hand-conga", -0.3, -2),
    [65] = HIT("kit-timbale", 0.35, 1),
    [66] = HIT("kit-timbale", 0.25, 1, .transpose = -5),
    [67] = HIT("agogo-studio", -0.55, 3),
    [68] = TUNED("agogo-studio", "pitch=1047", -0.55, -1),
    [69] = HIT("acoustic-cabasa", -0.5, 5, .is_shaken = true),
    [70] = HIT("hand-maraca", -0.6, 0, .is_shaken = true),
    [71] = PLAYED("whistle-studio", BREATH, "hold=0.1", 0.55, -6),
    [72] = PLAYED("whistle-studio", BREATH, "hold=0.45", 0.55, -5, .transpose = -2.7),
    [73] = PLAYED("hand-guiro", SCRAPE, "over=0.1 speed=70", 0.45, 1),
    [74] = HIT("hand-guiro", 0.45, 0),
    [75] = HIT("hand-claves", 0.3, 6),
    [76] = HIT("hand-woodblock", 0.55, 1),
    [77] = HIT("hand-woodblock", 0.5, 1, .transpose = -6),
    [78] = HIT("cuica:muted", -0.3, 1),
    [79] = HIT("cuica:open", -0.3, 2),
    [80] = HIT("acoustic-triangle:muted", -0.6, 9),
    [81] = HIT("acoustic-triangle:open", -0.6, 4),
    [82] = PLAYED("egg-shaker-studio", SHAKE, "", 0.45, -3),
    [83] = HIT("hand-sleighbells", 0.55, 3, .is_shaken = true),
    [84] = PLAYED("bell-tree", SCRAPE, "over=0.45", 0.6, -3),
    [85] = HIT("hand-castanets", -0.45, 0),
    [86] = TUNED("acoustic-tom-low", "decay=0.2", -0.3, 7),
    [87] = HIT("acoustic-tom-low", -0.3, 7, .transpose = -2),
};

static const Drum brush_tap = HIT("acoustic-snare:brush", 0.05, 0),
    brush_slap = TUNED("acoustic-snare:brush", "brightness=0.6 decay=0.3", 0.05, 3),
    brush_swirl = HIT("acoustic-snare:sweep", 0.05, 0),
    concert_bass_drums[] = {HIT("acoustic-bass-drum", 0, 0, .transpose = 2),
                            HIT("acoustic-bass-drum", 0, 0)};

#define TIMPANO(note) TUNED("timpani", "pitch=" note, -0.3, 0)
static const Drum timpani[] = {
    TIMPANO("F2"), TIMPANO("F#2"), TIMPANO("G2"), TIMPANO("G#2"), TIMPANO("A2"), TIMPANO("A#2"),
    TIMPANO("B2"), TIMPANO("C3"), TIMPANO("C#3"), TIMPANO("D3"), TIMPANO("D#3"), TIMPANO("E3"),
    TIMPANO("F3")};

const Drum acoustic_moving_hihat = HIT("acoustic-hihat", 0.35, 3, .open_db = -10);
/* clang-format on */

static const Drum *brush_drum(int key) {
    return key == 38 ? &brush_tap : key == 39 ? &brush_slap : key == 40 ? &brush_swirl : nullptr;
}

/* As GS and General MIDI 2 have it. */
static const Drum *orchestra_drum(int key) {
    enum { FIRST_TIMPANO = 41, CASTANETS = 85, SNARE = 38, CRASH = 57 };
    if (key >= FIRST_TIMPANO && key < FIRST_TIMPANO + (int)COUNT_OF(timpani))
        return &timpani[key - FIRST_TIMPANO];
    return key == 35 || key == 36 ? &concert_bass_drums[key - 35]
           : key == 39            ? &standard_set[CASTANETS]
           : key == 40            ? &standard_set[SNARE]
           : key == 59            ? &standard_set[CRASH]
                                  : nullptr;
}

const Drum *acoustic_drum(int program, int key) {
    const Drum *own = program == BRUSH_SET       ? brush_drum(key)
                      : program == ORCHESTRA_SET ? orchestra_drum(key)
                                                 : nullptr;
    return own                                                ? own
           : key <= LAST_DRUM_KEY && standard_set[key].preset ? &standard_set[key]
                                                              : nullptr;
}

const Drum *acoustic_xg_drum(int key) {
    return key == 25                ? &brush_tap
           : key == 26 || key == 28 ? &brush_swirl
           : key == 27              ? &brush_slap
                                    : nullptr;
}

static bool plays(const Drum *drum, MidiChoice choice) {
    if (!drum || !drum->preset)
        return false;
    MidiChoice own = midi_choice_of(drum->preset);
    return text_equal(own.preset, choice.preset) && text_equal(own.stroke, choice.stroke);
}

const Drum *acoustic_named_drum(const char *choice, const Drum *usual) {
    MidiChoice named = midi_choice_of(choice);
    if (plays(usual, named))
        return usual;
    for (const Drum *drum = standard_set + LAST_DRUM_KEY; drum >= standard_set; drum--)
        if (plays(drum, named) && drum->transpose == 0 && !*drum->settings && !*drum->lengths)
            return drum;
    return nullptr;
}

/* Of several, one that is not retuned comes first, and then General MIDI's lowest. */
int general_midi_key_of_stroke(const char *preset, const char *stroke) {
    static const char *const own_strokes[] = {"centre", "closed", "bow", nullptr};
    int found = -1;
    for (int i = 0; i <= LAST_DRUM_KEY; i++) {
        int key = (FIRST_GM1_KEY + i) % (LAST_DRUM_KEY + 1);
        const Drum *drum = &standard_set[key];
        MidiChoice choice = midi_choice_of(drum->preset ? drum->preset : "");
        bool is_own = !choice.stroke.start || text_index(choice.stroke, own_strokes) >= 0 ||
                      (text_is(choice.stroke, "open") && !text_is(choice.preset, "acoustic-hihat"));
        if (!drum->preset || !text_is(choice.preset, preset) ||
            !(stroke ? text_is(choice.stroke, stroke) : is_own))
            continue;
        if (drum->transpose == 0 && (!*drum->settings || key < FIRST_SURDO_KEY))
            return key;
        found = found < 0 ? key : found;
    }
    return found;
}

int acoustic_key_of(const char *preset) {
    static const struct {
        const char *preset;
        int key;
    } others[] = {{"acoustic-bass-drum", 35},
                  {"acoustic-snare-deep", 38},
                  {"acoustic-snare-piccolo", 38},
                  {"acoustic-tabla", 63}};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (strcmp(preset, others[i].preset) == 0)
            return others[i].key;
    return general_midi_key_of_stroke(preset, nullptr);
}
