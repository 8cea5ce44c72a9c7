#include "score/midi/wire.h"

enum { SYSTEM_RESET = 0xFF };

static void complete(MidiWire *wire, MidiMessage message) {
    wire->complete.items[wire->complete.count++] = message;
    wire->length = 0;
}

/* Any status ends a system exclusive message, and not only F7. */
static void take_status(MidiWire *wire, uint8_t status) {
    if (wire->status == MIDI_SYSEX)
        sysex_decode(wire->data, wire->length, &wire->complete);
    wire->status = status <= MIDI_SYSEX ? status : 0;
    wire->length = 0;
}

void midi_wire_take(MidiWire *wire, uint8_t byte) {
    wire->complete.count = 0;
    if (byte == SYSTEM_RESET) {
        wire->status = 0;
        complete(wire, (MidiMessage){0, MIDI_SYSEX, {SETTING_RESET}, .value = STANDARD_GM});
    }
    if (byte > MIDI_SYSEX_END) /* the clock and its kin may come in the middle of anything */
        return;
    if (byte >= 0x80) {
        take_status(wire, byte);
        return;
    }
    if (wire->length == LONGEST_SYSEX) /* a bulk dump */
        wire->status = 0;
    if (!wire->status)
        return;
    wire->data[wire->length++] = byte;
    if (wire->status != MIDI_SYSEX && wire->length == midi_data_length(wire->status))
        complete(wire, (MidiMessage){0, wire->status, {wire->data[0], wire->data[1]}});
}
