/* Serra's partials: fixed frequencies, and envelopes of line segments in dB, interpolated between
 * analysed notes (section 2.1.1). */
#ifndef PHISM_MODEL_BAR_PARTIALS_H
#define PHISM_MODEL_BAR_PARTIALS_H

#include "dsp/resonator.h"
#include "model/parts/keyboard.h"

enum { MOST_PARTIALS = 32, MOST_POINTS = 8 };

/* The rows of `notes`. */
extern const Schema bar_note_schema;

/* What is wrong with the notes, or nullptr. */
const char *bar_notes_problem(List notes);

/* Starts at time 0. After the last point, the last segment goes on. */
typedef struct {
    size_t count;
    double seconds[2 * MOST_POINTS], db[2 * MOST_POINTS];
} Contour;

Contour contour_at(const KeyPlace *place, size_t partial);

/* From the strike until it is 60 dB under its top, for good. */
double contour_decay(const Contour *contour);

/* The last strike follows the contour. What earlier ones left falls at the contour's last slope, so
 * a bar takes the same memory however often it is struck. */
typedef struct {
    Contour contour;
    double frequency_hz, frames_a_second; /* the latter as the contour counts seconds */
    Phasor direction;
    Ring fresh, tail;
    size_t segment; /* of `fresh` */
    int64_t frames_left;
} BarPartial;

void partial_tune(BarPartial *partial, const KeyPlace *place, size_t index, double time_scale,
                  double rate);

/* Lets go of the contour: the last strike joins the earlier ones. */
void partial_release(BarPartial *partial);

/* `gain` scales the contour. */
void partial_strike(BarPartial *partial, double gain);

/* Writes the partials' sum in whole tiles. False when they have all fallen silent. */
bool partials_render(BarPartial *partials, size_t count, const Kernels *kernels, Signal out,
                     size_t frames, float floor);

#endif
