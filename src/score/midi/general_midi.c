#include "score/midi/general_midi.h"

#include "base/array.h"
#include "base/text.h"
#include "score/midi/acoustic_kit.h"

#include <string.h>

enum { FIRST_DRUM_KEY = 27 };

/* Keys 35 to 81 are General MIDI's, and 27 to 87 its second level's. Below those, electronic kits
 * send a hi-hat's splash, its closed edge, its half-open bow and its open edge; GS has a snare
 * roll. */
static const Drum drums[LAST_DRUM_KEY + 1] = {
    [21] = {"hihat-open", "hardness=0.6", ACTION_STRIKE, "", .gain_db = -2},
    [22] = {"hihat-closed", "", ACTION_STRIKE, "", .is_brief = true},
    [23] = {"hihat-open", "decay=0.5 noise_decay=0.4", ACTION_STRIKE, ""},
    [25] = {"snare", "", ACTION_STRIKE, "roll=28 over=0.4", .gain_db = -6},
    [26] = {"hihat-open", "", ACTION_STRIKE, ""},
    [27] = {"claves", "pitch=900 bend=18 bend_decay=50ms", ACTION_STRIKE, ""},
    [28] = {"clap", "pitch=1700", ACTION_STRIKE, ""},
    [29] = {"sandpaper", "pitch=1500", ACTION_SHAKE, "over=90ms", .gain_db = 14},
    [30] = {"sandpaper", "pitch=900", ACTION_SHAKE, "over=90ms", .gain_db = 14},
    [31] = {"claves", "pitch=1500 decay=70ms", ACTION_STRIKE, ""},
    [32] = {"woodblock", "pitch=2400 decay=30ms", ACTION_STRIKE, ""},
    [33] = {"woodblock", "pitch=1900 decay=50ms", ACTION_STRIKE, ""},
    [34] = {"agogo-studio", "pitch=2100", ACTION_STRIKE, ""},
    [35] = {"kick", "pitch=46 decay=0.55", ACTION_STRIKE, ""},
    [36] = {"kick", "", ACTION_STRIKE, ""},
    [37] = {"rimshot", "", ACTION_STRIKE, ""},
    [38] = {"snare", "", ACTION_STRIKE, ""},
    [39] = {"clap", "", ACTION_STRIKE, ""},
    [40] = {"snare", "pitch=225 noise=1.4", ACTION_STRIKE, ""},
    [41] = {"tom", "pitch=66", ACTION_STRIKE, ""},
    [42] = {"hihat-closed", "", ACTION_STRIKE, "", .is_brief = true},
    [43] = {"tom", "pitch=80", ACTION_STRIKE, ""},
    [44] = {"hihat-closed", "hardness=0.6", ACTION_STRIKE, "", .gain_db = -2, .is_brief = true},
    [45] = {"tom", "", ACTION_STRIKE, ""},
    [46] = {"hihat-open", "", ACTION_STRIKE, ""},
    [47] = {"tom", "pitch=120", ACTION_STRIKE, ""},
    [48] = {"tom", "pitch=145", ACTION_STRIKE, ""},
    [49] = {"crash", "", ACTION_STRIKE, ""},
    [50] = {"tom", "pitch=175", ACTION_STRIKE, ""},
    [51] = {"ride", "", ACTION_STRIKE, ""},
    [52] = {"plate-fm", "pitch=520", ACTION_STRIKE, ""},
    [53] = {"ride", "noise=0.3", ACTION_STRIKE, "", .transpose = 7},
    [54] = {"tambourine-studio", "", ACTION_STRIKE, ""},
    [55] = {"crash", "decay_slope=1.5", ACTION_STRIKE, "", .gain_db = -2, .transpose = 8},
    [56] = {"cowbell-studio", "", ACTION_STRIKE, ""},
    [57] = {"crash", "", ACTION_STRIKE, "", .transpose = -3},
    [58] = {"ratchet", "pitch=1900", ACTION_SCRAPE, "over=0.7 speed=32 speed_end=22"},
    [59] = {"ride", "", ACTION_STRIKE, "", .transpose = -2},
    [60] = {"bongo", "pitch=390", ACTION_STRIKE, ""},
    [61] = {"bongo", "", ACTION_STRIKE, ""},
    [62] = {"conga", "pitch=310 decay=0.12", ACTION_STRIKE, ""},
    [63] = {"conga", "pitch=300", ACTION_STRIKE, ""},
    [64] = {"conga", "", ACTION_STRIKE, ""},
    [65] = {"timbale", "pitch=430", ACTION_STRIKE, ""},
    [66] = {"timbale", "", ACTION_STRIKE, ""},
    [67] = {"agogo-studio", "", ACTION_STRIKE, ""},
    [68] = {"agogo-studio", "pitch=1047", ACTION_STRIKE, ""},
    [69] = {"cabasa-studio", "", ACTION_SHAKE, ""},
    [70] = {"maraca-studio", "", ACTION_SHAKE, "over=25ms"},
    [71] = {"whistle-studio", "", ACTION_BREATH, "hold=0.1", .gain_db = -4},
    [72] = {"whistle-studio", "pitch=2400", ACTION_BREATH, "hold=0.45", .gain_db = -4},
    [73] = {"guiro-studio", "", ACTION_SCRAPE, "over=0.1 speed=70"},
    [74] = {"guiro-studio", "", ACTION_SCRAPE, "over=0.42 speed=28 speed_end=52"},
    [75] = {"claves", "", ACTION_STRIKE, ""},
    [76] = {"woodblock", "", ACTION_STRIKE, ""},
    [77] = {"woodblock", "pitch=980", ACTION_STRIKE, ""},
    [78] = {"tone-fm",
            "pitch=620 decay=0.3 glide=linear feedback=0.7 feedback_end=0.2 glide_time=0.1",
            ACTION_STRIKE, ""},
    [79] = {"tone-fm",
            "pitch=260 decay=0.7 glide=linear feedback=0.3 feedback_end=0.8 glide_time=0.3",
            ACTION_STRIKE, ""},
    [80] = {"triangle", "decay=0.35", ACTION_STRIKE, ""},
    [81] = {"triangle", "", ACTION_STRIKE, ""},
    [82] = {"egg-shaker-studio", "", ACTION_SHAKE, ""},
    [83] = {"sleighbells-studio", "", ACTION_SHAKE, "over=25ms"},
    [84] = {"bell-tree", "", ACTION_SCRAPE, "over=0.45"},
    [85] = {"woodblock", "pitch=2200 decay=50ms bounce=1", ACTION_STRIKE, ""},
    [86] = {"conga", "pitch=75 decay=0.25", ACTION_STRIKE, ""},
    [87] = {"conga", "pitch=70 decay=1.1", ACTION_STRIKE, ""},
};

#define STRUCK(preset, ...) {preset, "", ACTION_STRIKE, "", __VA_ARGS__}

/* Where a key has none here, it keeps the default's. A strike plays the sound that was recorded, so
 * the maraca's is one shake and the guiro's one long stroke. */
static const Drum studio_drums[LAST_DRUM_KEY + 1] = {
    [21] = STRUCK("kit-hihat-open", .gain_db = -3),
    [22] = STRUCK("kit-hihat-closed", 0),
    [23] = {"kit-hihat", "open=0.5", ACTION_STRIKE, ""},
    [25] = {"kit-snare", "", ACTION_STRIKE, "roll=28 over=0.4", .gain_db = -6},
    [26] = STRUCK("kit-hihat-open", 0),
    [35] = STRUCK("kit-kick", .transpose = -2),
    [36] = STRUCK("kit-kick", 0),
    [37] = STRUCK("kit-side-stick", 0),
    [38] = STRUCK("kit-snare", 0),
    [39] = STRUCK("hand-clap", 0),
    [40] = STRUCK("kit-rimshot", 0),
    [41] = STRUCK("kit-tom", .transpose = -6),
    [42] = STRUCK("kit-hihat-closed", 0),
    [43] = STRUCK("kit-tom", .transpose = -3),
    [44] = STRUCK("kit-hihat-pedal", 0),
    [45] = STRUCK("kit-tom", 0),
    [46] = STRUCK("kit-hihat-open", 0),
    [47] = STRUCK("kit-tom", .transpose = 3),
    [48] = STRUCK("kit-tom", .transpose = 6),
    [49] = STRUCK("kit-crash", 0),
    [50] = STRUCK("kit-tom", .transpose = 9),
    [51] = STRUCK("kit-ride", 0),
    [52] = STRUCK("kit-china", 0),
    [53] = STRUCK("kit-ride-bell", 0),
    [54] = STRUCK("hand-tambourine", .is_shaken = true),
    [55] = STRUCK("kit-splash", 0),
    [57] = STRUCK("kit-crash", .transpose = -2),
    [59] = STRUCK("kit-ride", .transpose = -1.5),
    [60] = STRUCK("hand-bongo", 0),
    [61] = STRUCK("hand-bongo", .transpose = -8),
    [62] = {"hand-conga", "decay=0.12", ACTION_STRIKE, "", .transpose = 5},
    [63] = STRUCK("hand-conga", .transpose = 5),
    [64] = STRUCK("hand-conga", 0),
    [65] = STRUCK("kit-timbale", 0),
    [66] = STRUCK("kit-timbale", .transpose = -5),
    [70] = STRUCK("hand-maraca", .is_shaken = true),
    [73] = {"hand-guiro", "", ACTION_SCRAPE, "over=0.1 speed=70"},
    [74] = STRUCK("hand-guiro", 0),
    [75] = STRUCK("hand-claves", 0),
    [76] = STRUCK("hand-woodblock", 0),
    [77] = STRUCK("hand-woodblock", .transpose = -6),
    [83] = STRUCK("hand-sleighbells", .is_shaken = true),
    [85] = STRUCK("hand-castanets", 0),
};

static const Drum moving_hihat = STRUCK("kit-hihat", 0);

static const struct {
    int program;
    const char *preset;
    Kit kit; /* KIT_DEFAULT serves any that has none of its own */
} programs[] = {
    {9, "glockenspiel-studio"},
    {8, "glockenspiel-studio"},
    {10, "glockenspiel-studio"},
    {11, "vibraphone-studio"},
    {12, "marimba-studio"},
    {13, "xylophone-studio"},
    {14, "tubular-bell"},
    {78, "whistle-studio"},
    {112, "glass"},
    {113, "agogo-studio"},
    {115, "woodblock"},
    {116, "conga"},
    {117, "tom"},
    {47, "timpani", KIT_STUDIO},
    {108, "kalimba", KIT_STUDIO},
    {114, "steel-pan", KIT_STUDIO},
    {11, "acoustic-vibraphone", KIT_ACOUSTIC},
    {12, "acoustic-marimba", KIT_ACOUSTIC},
    {13, "acoustic-xylophone", KIT_ACOUSTIC},
    {14, "acoustic-tubular-bells", KIT_ACOUSTIC},
    {47, "timpani", KIT_ACOUSTIC},
    {114, "steel-pan", KIT_ACOUSTIC},
    {115, "hand-woodblock", KIT_ACOUSTIC},
    {116, "acoustic-tom-low", KIT_ACOUSTIC},
    {117, "acoustic-tom-mid", KIT_ACOUSTIC},
};

const Drum *general_midi_moving_hihat(Kit kit, int key) {
    enum { FOOT_SPLASH_KEY = 21 };
    bool is_stick =
        key != PEDAL_HIHAT_KEY && key != FOOT_SPLASH_KEY &&
        general_midi_exclusive_group(key) == general_midi_exclusive_group(CLOSED_HIHAT_KEY);
    return kit == KIT_DEFAULT || !is_stick ? nullptr
           : kit == KIT_STUDIO             ? &moving_hihat
                                           : &acoustic_moving_hihat;
}

const Drum *general_midi_named_drum(Kit kit, const char *choice, const Drum *usual) {
    return kit == KIT_ACOUSTIC ? acoustic_named_drum(choice, usual) : nullptr;
}

const Drum *general_midi_xg_drum(Kit kit, int key) {
    return kit == KIT_ACOUSTIC ? acoustic_xg_drum(key) : nullptr;
}

const Drum *general_midi_drum(Kit kit, int program, int key) {
    if (kit == KIT_ACOUSTIC && acoustic_drum(program, key))
        return acoustic_drum(program, key);
    if (kit == KIT_STUDIO && key <= LAST_DRUM_KEY && studio_drums[key].preset)
        return &studio_drums[key];
    return key <= LAST_DRUM_KEY && drums[key].preset ? &drums[key] : nullptr;
}

/* The hi-hat; then scratches, whistles, guiros, cuicas, triangles and surdos. */
int general_midi_exclusive_group(int key) {
    static const uint8_t groups[LAST_DRUM_KEY + 1] = {
        [21] = 1, [22] = 1, [23] = 1, [26] = 1, [42] = 1, [44] = 1, [46] = 1,
        [29] = 2, [30] = 2, [71] = 3, [72] = 3, [73] = 4, [74] = 4, [78] = 5,
        [79] = 5, [80] = 6, [81] = 6, [86] = 7, [87] = 7};
    return key <= LAST_DRUM_KEY ? groups[key] : 0;
}

int general_midi_key_of_xg(int key) {
    enum { FIRST_XG_KEY = 13 };
    static const uint8_t keys[FIRST_GM1_KEY - FIRST_XG_KEY] = {
        86, 87, 27, 28, 29, 30, 28, /* surdos, high Q, whip, scratches, finger snap */
        32, 33, 34, 32, 32,         /* clicks and metronomes */
        38, 69, 38, 69, 25,         /* brushes: tap, swirl, slap, tap and swirl; snare roll */
        85, 38, 31, 35, 40};        /* castanet, soft snare, sticks, soft kick, rim shot */
    return key >= FIRST_XG_KEY && key < FIRST_GM1_KEY ? keys[key - FIRST_XG_KEY] : key;
}

/* As the standard set of Roland's SC-88Pro has them. */
int general_midi_key_of_gs(int key) {
    enum { LAST_KICK = 16, CONCERT_SNARE = 24, FIRST_SNARE = 97, KICK = 36, SNARE = 38 };
    return key <= LAST_KICK ? KICK : key == CONCERT_SNARE || key >= FIRST_SNARE ? SNARE : key;
}

/* A drum's pitch starts sharp, and a high note is over before it has come down. */
const char *general_midi_settings(const char *preset) {
    return strcmp(preset, "tom") == 0 || strcmp(preset, "conga") == 0 ? "bend=0.1" : "";
}

const char *general_midi_preset(Kit kit, int program) {
    for (size_t i = COUNT_OF(programs); i-- > 0;)
        if (programs[i].program == program &&
            (programs[i].kit == kit || programs[i].kit == KIT_DEFAULT))
            return programs[i].preset;
    return nullptr;
}

static bool is_kind_of(const char *preset, const char *kind) {
    size_t length =
        strlen(kind) - (text_ends_with(text_of(kind), "-studio") ? strlen("-studio") : 0);
    return strncmp(preset, kind, length) == 0 && (!preset[length] || preset[length] == '-');
}

static bool is_plain(const Drum *drum) {
    return !*drum->settings && drum->gain_db == 0 && drum->transpose == 0;
}

/* Other presets keep the keys that they had before there was an acoustic kit. */
static bool is_acoustic_only(const char *preset) {
    return is_kind_of(preset, "acoustic") || is_kind_of(preset, "cuica") ||
           is_kind_of(preset, "vibraslap");
}

/* A key that plays the preset as it is comes first. */
int general_midi_key_of(const char *preset) {
    if (strcmp(preset, moving_hihat.preset) == 0)
        return CLOSED_HIHAT_KEY;
    for (int key = FIRST_GM1_KEY; key <= LAST_DRUM_KEY; key++) {
        const Drum *drum = &studio_drums[key];
        if (drum->preset && strcmp(preset, drum->preset) == 0 && is_plain(drum) &&
            drum->action == ACTION_STRIKE)
            return key;
    }
    int found = acoustic_key_of(preset);
    if (found >= 0 && is_acoustic_only(preset))
        return found;
    found = -1;
    for (int key = LAST_DRUM_KEY; key >= FIRST_DRUM_KEY; key--)
        if (is_kind_of(preset, drums[key].preset) && (found < 0 || is_plain(&drums[key])))
            found = key;
    return found;
}

int general_midi_program_of(const char *preset) {
    for (size_t i = 0; i < COUNT_OF(programs); i++)
        if (is_kind_of(preset, programs[i].preset) &&
            (programs[i].kit != KIT_ACOUSTIC || is_acoustic_only(preset)))
            return programs[i].program;
    return -1;
}
