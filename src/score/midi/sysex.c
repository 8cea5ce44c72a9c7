#include "score/midi/sysex.h"

enum { ROLAND = 0x41, YAMAHA = 0x43, NON_REAL_TIME = 0x7E, REAL_TIME = 0x7F };
enum { GS_MODEL = 0x42, GS_DATA_SET = 0x12, XG_MODEL = 0x4C, XG_PARAMETER_CHANGE = 0x10 };

/* The two sub-IDs of a universal message. */
enum {
    MASTER_VOLUME = 0x0401,
    MASTER_FINE_TUNING = 0x0403,
    MASTER_COARSE_TUNING = 0x0404,
    SCALE_TUNING_SHORT = 0x0808,
    SCALE_TUNING_LONG = 0x0809,
    GM1_ON = 0x0901,
    GM2_ON = 0x0903, /* "GM off" lies between */
    KEY_CONTROLLER = 0x0A01,
};

enum { SCALE_KEYS = 12, CENTRE = 64, FINE_CENTRE = 8192, MASTER_TUNE_NIBBLES = 4 };

static void add(SysexMessages *messages, int status, int first, int second, double value) {
    if (messages->count < MOST_SYSEX_MESSAGES)
        messages->items[messages->count++] = (MidiMessage){
            0, (uint8_t)status, {(uint8_t)first, (uint8_t)second}, .value = (float)value};
}

static void set_master(SysexMessages *messages, MidiSetting setting, double value) {
    add(messages, MIDI_SYSEX, (int)setting, 0, value);
}

static double fine_semitones(int high, int low) {
    return (double)((high << 7 | low) - FINE_CENTRE) / FINE_CENTRE;
}

/* Three bytes choose the channels, from 16 down. */
static void decode_scale(const uint8_t *data, size_t count, size_t width, SysexMessages *messages) {
    if (count < 3 + SCALE_KEYS * width)
        return;
    int channels = data[0] << 14 | data[1] << 7 | data[2];
    for (int channel = 0; channel < MIDI_CHANNELS; channel++)
        for (int key = 0; channels >> channel & 1 && key < SCALE_KEYS; key++) {
            const uint8_t *at = data + 3 + (size_t)key * width;
            add(messages, MIDI_SYSEX | channel, SETTING_SCALE, key,
                width == 1 ? (at[0] - CENTRE) / 100.0 : fine_semitones(at[0], at[1]));
        }
}

/* A channel, a key, and pairs of a controller and its value. */
static void decode_key_controllers(const uint8_t *data, size_t count, SysexMessages *messages) {
    for (size_t i = 2; i + 1 < count && data[0] < MIDI_CHANNELS; i += 2)
        if (data[i] == CC_VOLUME)
            add(messages, MIDI_SYSEX | data[0], SETTING_KEY_VOLUME, data[1],
                (double)data[i + 1] / CENTRE);
        else if (data[i] == CC_PAN)
            add(messages, MIDI_SYSEX | data[0], SETTING_KEY_PAN, data[1], data[i + 1]);
}

static void decode_universal(const uint8_t *bytes, size_t count, SysexMessages *messages) {
    int kind = bytes[2] << 8 | bytes[3];
    const uint8_t *data = bytes + 4;
    count -= 4;
    if (kind == SCALE_TUNING_SHORT || kind == SCALE_TUNING_LONG)
        decode_scale(data, count, kind == SCALE_TUNING_SHORT ? 1 : 2, messages);
    if (bytes[0] == NON_REAL_TIME && kind >= GM1_ON && kind <= GM2_ON)
        set_master(messages, SETTING_RESET, STANDARD_GM);
    if (bytes[0] == NON_REAL_TIME || count < 2)
        return;
    /* Most files give only the high byte, and mean 7F for the full volume. */
    if (kind == MASTER_VOLUME)
        set_master(messages, SETTING_MASTER_VOLUME,
                   data[1] == 127 ? 1 : (data[1] + data[0] / 128.0) / 127);
    if (kind == MASTER_FINE_TUNING)
        set_master(messages, SETTING_MASTER_FINE, fine_semitones(data[1], data[0]));
    if (kind == MASTER_COARSE_TUNING)
        set_master(messages, SETTING_MASTER_COARSE, data[1] - CENTRE);
    if (kind == KEY_CONTROLLER)
        decode_key_controllers(data, count, messages);
}

/* Where GS and XG keep the same parameters, as the last byte of an address. */
typedef struct {
    MidiStandard standard;
    int transpose, bank, program, part_mode, key_shift, volume, pan, scale;
} Layout;

static const Layout gs = {STANDARD_GS, 0x05, 0x00, 0x01, 0x15, 0x16, 0x19, 0x1C, 0x40},
                    xg = {STANDARD_XG, 0x06, 0x01, 0x03, 0x07, 0x08, 0x0B, 0x0E, 0x41};

/* The master tuning is four nibbles, in tenths of a cent from 0x400. */
static void decode_system(const Layout *layout, int address, const uint8_t *data, size_t count,
                          SysexMessages *messages) {
    enum { TUNE = 0x00, VOLUME = 0x04, XG_ON = 0x7E, RESET = 0x7F };
    if (address == TUNE && count >= MASTER_TUNE_NIBBLES) {
        int tenths = 0;
        for (int i = 0; i < MASTER_TUNE_NIBBLES; i++)
            tenths = tenths << 4 | (data[i] & 0x0F);
        set_master(messages, SETTING_MASTER_FINE, ((tenths & 0x7FF) - 0x400) / 1000.0);
    }
    for (size_t i = 0; i < count; i++, address++)
        if (address == VOLUME)
            set_master(messages, SETTING_MASTER_VOLUME, data[i] / 127.0);
        else if (address == layout->transpose)
            set_master(messages, SETTING_MASTER_COARSE, data[i] - CENTRE);
        else if (address == RESET || (address == XG_ON && layout == &xg))
            set_master(messages, SETTING_RESET, layout->standard);
}

/* A pan of 0 asks for a random one, and gets the centre. */
static void decode_part(const Layout *layout, int channel, int address, const uint8_t *data,
                        size_t count, SysexMessages *messages) {
    for (const uint8_t *value = data; value < data + count; value++, address++)
        if (address == layout->bank)
            add(messages, MIDI_CONTROL | channel, CC_BANK, *value, 0);
        else if (address == layout->program)
            add(messages, MIDI_PROGRAM | channel, *value, 0, 0);
        else if (address == layout->part_mode)
            add(messages, MIDI_SYSEX | channel, SETTING_DRUM_PART, 0, *value > 0);
        else if (address == layout->key_shift)
            add(messages, MIDI_SYSEX | channel, SETTING_KEY_SHIFT, 0, *value - CENTRE);
        else if (address == layout->volume)
            add(messages, MIDI_CONTROL | channel, CC_VOLUME, *value, 0);
        else if (address == layout->pan)
            add(messages, MIDI_CONTROL | channel, CC_PAN, *value ? *value : CENTRE, 0);
        else if (address >= layout->scale && address < layout->scale + SCALE_KEYS)
            add(messages, MIDI_SYSEX | channel, SETTING_SCALE, address - layout->scale,
                (*value - CENTRE) / 100.0);
}

/* GS numbers its parts 10, 1 to 9, 11 to 16. The checksum is not tested: files with a wrong one are
 * common, and plain in what they mean. */
static void decode_gs(const uint8_t *address, size_t count, SysexMessages *messages) {
    const uint8_t *data = address + 3;
    int block = address[1] & 0x0F;
    if (address[0] == 0x00 && address[1] == 0x00 && address[2] == 0x7F) /* the SC-88's mode */
        set_master(messages, SETTING_RESET, STANDARD_GS);
    else if (address[0] == 0x40 && address[1] == 0x00)
        decode_system(&gs, address[2], data, count, messages);
    else if (address[0] == 0x40 && address[1] >> 4 == 1)
        decode_part(&gs, block == 0 ? MIDI_DRUM_CHANNEL : block - (block <= MIDI_DRUM_CHANNEL),
                    address[2], data, count, messages);
}

static void decode_xg(const uint8_t *address, size_t count, SysexMessages *messages) {
    if (address[0] == 0x00 && address[1] == 0x00)
        decode_system(&xg, address[2], address + 3, count, messages);
    else if (address[0] == 0x08 && address[1] < MIDI_CHANNELS)
        decode_part(&xg, address[1], address[2], address + 3, count, messages);
}

void sysex_decode(const uint8_t *bytes, size_t count, SysexMessages *messages) {
    messages->count = 0;
    if (count >= 4 && bytes[0] >= NON_REAL_TIME)
        decode_universal(bytes, count, messages);
    else if (count >= 9 && bytes[0] == ROLAND && bytes[2] == GS_MODEL && bytes[3] == GS_DATA_SET)
        decode_gs(bytes + 4, count - 8, messages);
    else if (count >= 7 && bytes[0] == YAMAHA && (bytes[1] & 0xF0) == XG_PARAMETER_CHANGE &&
             bytes[2] == XG_MODEL)
        decode_xg(bytes + 3, count - 6, messages);
}
