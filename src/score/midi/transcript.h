/* What a MIDI performance comes to: the lines of a score, held as numbers. */
#ifndef PHISM_SCORE_MIDI_TRANSCRIPT_H
#define PHISM_SCORE_MIDI_TRANSCRIPT_H

#include "base/string_builder.h"
#include "score/score.h"

enum { MOST_MIDI_VALUES = 6 };

/* One `key=number`, of which only so many decimals count; or, with no key, constant `words` as a
 * score has them. */
typedef struct {
    const char *key;
    union {
        double number;
        const char *words;
    };
    int decimals;
} MidiValue;

/* With a preset it declares the voice, and otherwise it is an event. */
typedef struct {
    const char *voice, *preset;
    double seconds;
    Action action;
    size_t count;
    MidiValue values[MOST_MIDI_VALUES];
} MidiLine;

typedef ARRAY(MidiLine) Transcript;

/* Adds the voices and events to the score. MIDI has no text for a message to show, so the score
 * gets a source called `name` in which the lines are spelled out. */
void transcript_build(const Transcript *transcript, const char *name, Score *score, Report *report);

/* The lines as `phism live` takes them, with no times. */
void transcript_write_live(const Transcript *transcript, StringBuilder *text);

#endif
