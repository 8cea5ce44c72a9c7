/* The voices that play a MIDI channel, and how they follow its controllers. */
#ifndef PHISM_SCORE_MIDI_PARTS_H
#define PHISM_SCORE_MIDI_PARTS_H

#include "score/midi/device.h"
#include "score/midi/general_midi.h"
#include "score/midi/transcript.h"

enum { NO_KEY = -1 };

/* A drum key and a blown note each have a voice of their own; other notes share their preset's. */
typedef struct {
    const char *name;
    const Preset *preset;
    int key;
    const Drum *drum; /* nullptr for notes */
    double own_transpose;
    size_t stroke;    /* its number, or NO_STROKE */
    int standard_key; /* a drum's, where the kit has another layout */
    bool is_blowing, is_panned, is_damped;
    size_t open_notes; /* of a sustained stroke, whose ends are still to come */
    double blown_note, lowest_note;

    MidiLine declaration, lowest_gesture;
    unsigned missed;  /* the changes that it has yet to hear of */
    size_t idle_sets; /* since its last gesture */
    double last_gesture_seconds;
    double ring_seconds; /* 0 until it is needed */
} Part;

typedef ARRAY(Part *) PartList;

/* What all channels share. */
typedef struct {
    Library *library;
    Report *report;
    Transcript transcript;
    Arena arena;
    PartList parts;
    double gain_db, seconds;
    bool is_live;
} Ensemble;

/* One channel's parts. */
typedef struct {
    Ensemble *ensemble;
    const MidiDevice *device;
    int number;
    PartList parts;
    unsigned put_off;  /* the changes that wait for `busy_until` */
    double busy_until; /* when a cable would have carried the changes so far */
} PartGroup;

static inline const MidiChannel *group_channel(const PartGroup *group) {
    return &group->device->channels[group->number];
}

/* Declares the voice when it is first asked for. `choice` is written as a MidiChoice is. nullptr
 * after a reported failure. */
Part *group_part(PartGroup *group, const char *choice, int key, const Drum *drum);

/* Adds an event at the ensemble's time. */
void part_play(Ensemble *ensemble, const Part *part, MidiLine line);

/* The same for a gesture, which the part plays with the controllers as they are now. The lowest
 * `note` is taken to ring longest. */
void group_play_gesture(PartGroup *group, Part *part, MidiLine line, double note);

/* Passes changes on to the parts that may be sounding. The others hear of them when they next play.
 * Changes that make more events than a cable could carry are thinned: see `put_off`. */
void group_change(PartGroup *group, unsigned changes);

/* When group_change should be called again, for the changes that were put off. */
double group_due_seconds(const PartGroup *group);

/* True for a part whose `open` the foot controller moves. */
bool follows_foot(const Part *part);

static inline void line_add(MidiLine *line, MidiValue value) {
    line->values[line->count++] = value;
}

static inline MidiValue words_value(const char *words) {
    return (MidiValue){.words = words};
}

#endif
