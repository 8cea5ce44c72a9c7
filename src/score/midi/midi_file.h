/* Standard MIDI files, as channel messages and settings in the order of time. */
#ifndef PHISM_SCORE_MIDI_MIDI_FILE_H
#define PHISM_SCORE_MIDI_MIDI_FILE_H

#include "base/report.h"
#include "score/midi/message.h"

enum { META_MARKER = 0x06, META_CUE = 0x07, META_END = 0x2F, META_TEMPO = 0x51, META_METRE = 0x58 };

/* A tempo, a time signature or a marker. Its body lies in the file's bytes. */
typedef struct {
    uint64_t tick;
    size_t order;
    uint8_t kind;
    Text body;
} MidiMeta;

typedef struct {
    uint32_t division; /* as the header has it */
    uint64_t end_tick; /* of the longest track */
    double end_seconds;
    ARRAY(MidiMeta) metas; /* in the file's order */
} MidiConductor;

double midi_tick_seconds(uint32_t division, uint32_t microseconds_a_beat);

/* True also for one in an RMID or MacBinary wrapper. */
bool is_midi_file(Text bytes);

/* A file that is cut short or damaged gives what it has, with a warning. The caller frees the
 * items of the messages and of the conductor. */
bool midi_file_read(Text bytes, const char *name, MidiMessages *messages, MidiConductor *conductor,
                    Report *report);

#endif
