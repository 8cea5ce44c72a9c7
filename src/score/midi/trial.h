/* What only a render can tell of a transcript. Its messages are left for the real reading, except
 * that memory ran out. */
#ifndef PHISM_SCORE_MIDI_TRIAL_H
#define PHISM_SCORE_MIDI_TRIAL_H

#include "score/midi/transcript.h"

const Kernels *trial_kernels(const Library *library);

/* 0 when it cannot be played, or when the library's plan skips it. */
double trial_peak(Library *library, const Transcript *transcript, const Header *header,
                  Report *report);

/* A time after which nothing is left of a gesture. `voice` declares a voice, without its gain. */
double trial_ring_seconds(Library *library, MidiLine voice, MidiLine gesture, Report *report);

#endif
