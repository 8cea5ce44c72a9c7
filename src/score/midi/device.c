#include "score/midi/device.h"

#include "base/maths.h"

enum { CENTRE = 64, FINE_CENTRE = 8192, HIGHEST_14_BITS = 16383, NO_PARAMETER = 127 };
enum { GM2_DRUM_BANK = 120, GM2_MELODIC_BANK = 121, XG_EFFECTS_BANK = 126, XG_DRUM_BANK = 127 };

static double pan_of(double value) {
    return fmax((value - CENTRE) / 63, -1);
}

/* As RP-015 has it, the volume, pan, bank and tunings stay. */
static void reset_controls(MidiChannel *channel) {
    uint8_t *controls = channel->controls;
    controls[CC_EXPRESSION] = 127;
    controls[CC_SUSTAIN] = controls[CC_SOSTENUTO] = 0;
    controls[CC_POSITION] = controls[CC_HARDNESS] = CONTROL_UNSET;
    controls[CC_RPN] = controls[CC_RPN_FINE] = NO_PARAMETER;
    controls[CC_NRPN] = controls[CC_NRPN_FINE] = NO_PARAMETER;
    channel->bend = 0;
}

static unsigned reset_drum_keys(MidiChannel *channel) {
    unsigned changes = 0;
    for (DrumKey *key = channel->drum_keys; key < channel->drum_keys + MIDI_KEYS; key++) {
        changes |= (key->volume != 1 ? CHANGES_GAIN : 0U) | (key->pan != 0 ? CHANGES_PAN : 0U) |
                   (key->semitones != 0 ? CHANGES_PITCH : 0U);
        *key = (DrumKey){.volume = 1};
    }
    return changes;
}

void device_reset(MidiDevice *device, MidiStandard standard) {
    *device = (MidiDevice){.standard = standard, .volume = 1};
    for (int number = 0; number < MIDI_CHANNELS; number++) {
        MidiChannel *channel = &device->channels[number];
        reset_controls(channel);
        reset_drum_keys(channel);
        channel->controls[CC_VOLUME] = 100;
        channel->controls[CC_PAN] = CENTRE;
        channel->controls[CC_BANK] = channel->controls[CC_FOOT] = CONTROL_UNSET;
        channel->registered[RPN_BEND_RANGE] = 2 << 7;
        channel->registered[RPN_FINE_TUNING] = channel->registered[RPN_COARSE_TUNING] = FINE_CENTRE;
        channel->plays_drums = channel->is_drum_part = number == MIDI_DRUM_CHANNEL;
        channel->has_xg_kit = standard == STANDARD_XG;
    }
}

static unsigned enter_drum_parameter(MidiChannel *channel, int value) {
    DrumKey *key = &channel->drum_keys[channel->controls[CC_NRPN_FINE]];
    switch (channel->controls[CC_NRPN]) {
    case NRPN_DRUM_PITCH:
        key->semitones = (float)(value - CENTRE);
        return CHANGES_PITCH;
    case NRPN_DRUM_LEVEL:
        key->volume = (float)value / 127;
        return CHANGES_GAIN;
    case NRPN_DRUM_PAN: /* 0 asks for a random one */
        key->pan = value ? (float)pan_of(value) : 0;
        key->has_pan = value > 0;
        return CHANGES_PAN;
    default:
        return 0;
    }
}

/* By RP-018 a step is a cent of bend range, the least of fine tuning, or a coarse semitone. */
static int stepped(int number, int value, int step) {
    if (number != RPN_BEND_RANGE)
        return value + step * (number == RPN_COARSE_TUNING ? 128 : 1);
    int cents = (value >> 7) * 100 + (value & 0x7F) + step;
    return cents / 100 * 128 + cents % 100;
}

static unsigned enter_data(MidiChannel *channel, int control, int value) {
    if (channel->selects_nrpn)
        return control == CC_DATA && channel->plays_drums ? enter_drum_parameter(channel, value)
                                                          : 0;
    int number = channel->controls[CC_RPN] << 7 | channel->controls[CC_RPN_FINE];
    if (number >= RPN_COUNT)
        return 0;
    int old = channel->registered[number];
    value = control == CC_DATA        ? value << 7
            : control == CC_DATA_FINE ? (old & ~0x7F) | value
                                      : stepped(number, old, control == CC_INCREMENT ? 1 : -1);
    channel->registered[number] = (int)clamp(value, 0, HIGHEST_14_BITS);
    bool is_heard = number == RPN_BEND_RANGE ? channel->bend != 0 : !channel->plays_drums;
    return is_heard && channel->registered[number] != old ? CHANGES_PITCH : 0;
}

static unsigned take_control(MidiChannel *channel, int control, uint8_t value) {
    bool has_changed = channel->controls[control] != value;
    channel->controls[control] = value;
    switch (control) {
    case CC_VOLUME:
    case CC_EXPRESSION:
        return has_changed ? CHANGES_GAIN : 0;
    case CC_PAN:
        return has_changed ? CHANGES_PAN : 0;
    case CC_FOOT:
        return has_changed ? CHANGES_FOOT : 0;
    case CC_NRPN_FINE:
    case CC_NRPN:
    case CC_RPN_FINE:
    case CC_RPN:
        channel->selects_nrpn = control <= CC_NRPN;
        return 0;
    case CC_DATA:
    case CC_DATA_FINE:
    case CC_INCREMENT:
    case CC_DECREMENT:
        return enter_data(channel, control, value);
    case CC_RESET:
        reset_controls(channel);
        return CHANGES_GAIN | CHANGES_PITCH;
    default:
        return 0;
    }
}

/* A bank waits for the next program. GS has melodic sounds in XG's drum banks. Outside XG, bank 0
 * leaves channel 10 to the drums, since sequencers send it on every channel. */
static unsigned take_program(MidiStandard standard, MidiChannel *channel, int program) {
    int bank = channel->controls[CC_BANK];
    bool is_xg_kit = (bank == XG_DRUM_BANK || bank == XG_EFFECTS_BANK) && standard != STANDARD_GS,
         is_new = program != channel->program;
    channel->program = program;
    if (bank != CONTROL_UNSET) {
        channel->plays_drums =
            is_xg_kit || bank == GM2_DRUM_BANK ||
            (bank != GM2_MELODIC_BANK && standard != STANDARD_XG && channel->is_drum_part);
        channel->has_xg_kit = standard == STANDARD_XG && bank != GM2_DRUM_BANK;
    }
    return is_new ? reset_drum_keys(channel) : 0;
}

static unsigned replace(double *old, double value, unsigned changes) {
    bool has_changed = *old != value;
    *old = value;
    return has_changed ? changes : 0;
}

static unsigned take_setting(MidiDevice *device, MidiChannel *channel, MidiMessage message) {
    float value = message.value;
    switch ((MidiSetting)message.data[0]) {
    case SETTING_RESET:
        device_reset(device, (MidiStandard)value);
        return CHANGES_GAIN | CHANGES_PAN | CHANGES_PITCH;
    case SETTING_MASTER_VOLUME:
        return replace(&device->volume, value, CHANGES_GAIN);
    case SETTING_MASTER_FINE:
        return replace(&device->fine_semitones, value, CHANGES_PITCH);
    case SETTING_MASTER_COARSE:
        return replace(&device->coarse_semitones, value, CHANGES_PITCH);
    case SETTING_DRUM_PART:
        channel->plays_drums = channel->is_drum_part = value > 0;
        channel->controls[CC_BANK] = CONTROL_UNSET;
        return 0;
    case SETTING_KEY_SHIFT:
        channel->key_shift = (int)value;
        return CHANGES_PITCH;
    case SETTING_SCALE:
        channel->scale[message.data[1]] = value;
        return 0;
    case SETTING_KEY_VOLUME:
        channel->drum_keys[message.data[1]].volume = value;
        return CHANGES_GAIN;
    case SETTING_KEY_PAN:
        channel->drum_keys[message.data[1]].pan = (float)pan_of(value);
        channel->drum_keys[message.data[1]].has_pan = true;
        return CHANGES_PAN;
    }
    return 0;
}

unsigned device_take(MidiDevice *device, MidiMessage message) {
    MidiChannel *channel = &device->channels[message.status & 0x0F];
    switch (message.status & 0xF0) {
    case MIDI_CONTROL:
        return take_control(channel, message.data[0], message.data[1]);
    case MIDI_PROGRAM:
        return take_program(device->standard, channel, message.data[0]);
    case MIDI_BEND:
        channel->bend = (message.data[1] << 7 | message.data[0]) - FINE_CENTRE;
        return CHANGES_PITCH;
    case MIDI_SYSEX:
        return take_setting(device, channel, message);
    default:
        return 0;
    }
}

double device_volume(const MidiDevice *device, const MidiChannel *channel,
                     const DrumKey *drum_key) {
    return channel->controls[CC_VOLUME] * channel->controls[CC_EXPRESSION] / (127.0 * 127) *
           device->volume * (drum_key ? drum_key->volume : 1);
}

double device_pan(const MidiChannel *channel, const DrumKey *drum_key) {
    return clamp(pan_of(channel->controls[CC_PAN]) + (drum_key ? drum_key->pan : 0), -1, 1);
}

/* In General MIDI 2, no tuning moves a drum. */
double device_semitones(const MidiDevice *device, const MidiChannel *channel,
                        const DrumKey *drum_key) {
    const int *registered = channel->registered;
    int range_semitones = registered[RPN_BEND_RANGE] >> 7,
        coarse = (registered[RPN_COARSE_TUNING] >> 7) - CENTRE;
    double range = range_semitones + (registered[RPN_BEND_RANGE] & 0x7F) / 100.0,
           fine = (double)(registered[RPN_FINE_TUNING] - FINE_CENTRE) / FINE_CENTRE;
    return (double)channel->bend / FINE_CENTRE * range +
           (drum_key ? drum_key->semitones
                     : fine + coarse + channel->key_shift + device->fine_semitones +
                           device->coarse_semitones);
}
