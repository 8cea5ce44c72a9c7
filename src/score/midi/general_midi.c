#include "score/midi/general_midi.h"

#include "base/array.h"
#include "base/text.h"

#include <string.h>

/* Keys 35 to 81 are General MIDI's, and the others come from its second level. */
static const Drum drums[LAST_DRUM_KEY + 1] = {
    [27] = {"claves", "pitch=900 bend=18 bend_decay=50ms", "strike", ""},
    [28] = {"clap", "pitch=1700", "strike", ""},
    [29] = {"sandpaper", "pitch=1500 gain=14", "shake", "over=90ms"},
    [30] = {"sandpaper", "pitch=900 gain=14", "shake", "over=90ms"},
    [31] = {"claves", "pitch=1500 decay=70ms", "strike", ""},
    [32] = {"woodblock", "pitch=2400 decay=30ms", "strike", ""},
    [33] = {"woodblock", "pitch=1900 decay=50ms", "strike", ""},
    [34] = {"agogo-studio", "pitch=2100", "strike", ""},
    [35] = {"kick", "pitch=46 decay=0.55", "strike", ""},
    [36] = {"kick", "", "strike", ""},
    [37] = {"rimshot", "", "strike", ""},
    [38] = {"snare", "", "strike", ""},
    [39] = {"clap", "", "strike", ""},
    [40] = {"snare", "pitch=225 noise=1.4", "strike", ""},
    [41] = {"tom", "pitch=66", "strike", ""},
    [42] = {"hihat-closed", "", "strike", ""},
    [43] = {"tom", "pitch=80", "strike", ""},
    [44] = {"hihat-closed", "hardness=0.6 gain=-2", "strike", ""},
    [45] = {"tom", "", "strike", ""},
    [46] = {"hihat-open", "", "strike", ""},
    [47] = {"tom", "pitch=120", "strike", ""},
    [48] = {"tom", "pitch=145", "strike", ""},
    [49] = {"crash", "", "strike", ""},
    [50] = {"tom", "pitch=175", "strike", ""},
    [51] = {"ride", "", "strike", ""},
    [52] = {"plate-fm", "pitch=520", "strike", ""},
    [53] = {"ride", "transpose=7 noise=0.3", "strike", ""},
    [54] = {"tambourine-studio", "", "strike", ""},
    [55] = {"crash", "transpose=8 decay_slope=1.5 gain=-2", "strike", ""},
    [56] = {"cowbell-studio", "", "strike", ""},
    [57] = {"crash", "transpose=-3", "strike", ""},
    [58] = {"ratchet", "pitch=1900", "scrape", "over=0.7 speed=32 speed_end=22"},
    [59] = {"ride", "transpose=-2", "strike", ""},
    [60] = {"bongo", "pitch=390", "strike", ""},
    [61] = {"bongo", "", "strike", ""},
    [62] = {"conga", "pitch=310 decay=0.12", "strike", ""},
    [63] = {"conga", "pitch=300", "strike", ""},
    [64] = {"conga", "", "strike", ""},
    [65] = {"timbale", "pitch=430", "strike", ""},
    [66] = {"timbale", "", "strike", ""},
    [67] = {"agogo-studio", "", "strike", ""},
    [68] = {"agogo-studio", "pitch=1047", "strike", ""},
    [69] = {"cabasa-studio", "", "shake", ""},
    [70] = {"maraca-studio", "", "shake", "over=25ms"},
    [71] = {"whistle-studio", "gain=-4", "breath", "hold=0.1"},
    [72] = {"whistle-studio", "pitch=2400 gain=-4", "breath", "hold=0.45"},
    [73] = {"guiro-studio", "", "scrape", "over=0.1 speed=70"},
    [74] = {"guiro-studio", "", "scrape", "over=0.42 speed=28 speed_end=52"},
    [75] = {"claves", "", "strike", ""},
    [76] = {"woodblock", "", "strike", ""},
    [77] = {"woodblock", "pitch=980", "strike", ""},
    [78] = {"tone-fm",
            "pitch=620 decay=0.3 glide=linear feedback=0.7 feedback_end=0.2 glide_time=0.1",
            "strike", ""},
    [79] = {"tone-fm",
            "pitch=260 decay=0.7 glide=linear feedback=0.3 feedback_end=0.8 glide_time=0.3",
            "strike", ""},
    [80] = {"triangle", "decay=0.35", "strike", ""},
    [81] = {"triangle", "", "strike", ""},
    [82] = {"egg-shaker-studio", "", "shake", ""},
    [83] = {"sleighbells-studio", "", "shake", "over=25ms"},
    [84] = {"bell-tree", "", "scrape", "over=0.45"},
    [85] = {"woodblock", "pitch=2200 decay=50ms bounce=1", "strike", ""},
    [86] = {"conga", "pitch=75 decay=0.25", "strike", ""},
    [87] = {"conga", "pitch=70 decay=1.1", "strike", ""},
};

static const struct {
    int program;
    const char *preset;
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
};

const Drum *general_midi_drum(int key) {
    return key >= FIRST_DRUM_KEY && key <= LAST_DRUM_KEY ? &drums[key] : NULL;
}

const char *general_midi_preset(int program) {
    for (size_t i = 0; i < COUNT_OF(programs); i++)
        if (programs[i].program == program)
            return programs[i].preset;
    return NULL;
}

static bool is_kind_of(const char *preset, const char *kind) {
    size_t length =
        strlen(kind) - (text_ends_with(text_of(kind), "-studio") ? strlen("-studio") : 0);
    return strncmp(preset, kind, length) == 0 && (!preset[length] || preset[length] == '-');
}

/* A key that plays the preset as it is comes first. */
int general_midi_key_of(const char *preset) {
    int found = -1;
    for (int key = LAST_DRUM_KEY; key >= FIRST_DRUM_KEY; key--)
        if (is_kind_of(preset, drums[key].preset) && (found < 0 || !*drums[key].settings))
            found = key;
    return found;
}

int general_midi_program_of(const char *preset) {
    for (size_t i = 0; i < COUNT_OF(programs); i++)
        if (is_kind_of(preset, programs[i].preset))
            return programs[i].program;
    return -1;
}
