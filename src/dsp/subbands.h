/* Many sinusoids, made at a low rate. Each is a phasor that turns once a tick of several frames.
 * The phasors of a subband lie within half a turn a tick of each other, so their sum at each tick
 * is enough to tell what they sound. That sum scales a tone at the subband's centre, under a window
 * four ticks long, and the tones overlap and add. What this leaves of a sinusoid at other
 * frequencies is 60 dB down. */
#ifndef PHISM_DSP_SUBBANDS_H
#define PHISM_DSP_SUBBANDS_H

#include "dsp/dense.h"

enum {
    MOST_TICK_FRAMES = 64, /* a tick is a whole number of octets */
    BLOCK_TICKS = 4,       /* that one call makes */
    WINDOW_TICKS = 4,
};

#define SUBBAND_TURNS_A_TICK 0.5

/* Eight modes of one band and one subband. */
typedef struct {
    float re[OCTET], im[OCTET];
    float pole_re[OCTET], pole_im[OCTET];
} PhasorOctet;

/* What they need only when they are tuned or stirred. A phasor's size is its level times its
 * boost, which makes up for the window's loss away from the centre. */
typedef struct {
    float turns[OCTET]; /* a frame, at a pitch of 1 */
    float usual_levels[OCTET], levels[OCTET], boosts[OCTET];
} OctetTuning;

/* The modes that a band has in a subband. */
struct ModeGroup {
    size_t band, first_mode, mode_count, first_octet, octet_count;
};

typedef struct {
    float lowest_turns, centre_turns; /* a frame, at a pitch of 1 */
    size_t first_group, group_count;
} Subband;

struct SubbandBank {
    size_t tick_frames;
    Subband *subbands;
    size_t heard_count; /* of the subbands, as tuned */
    ModeGroup *groups;
    PhasorOctet *octets;
    OctetTuning *tunings;
    float *tones; /* a window's length for each subband */

    bool rings[DENSE_BANDS];
    float gains[BLOCK_TICKS][DENSE_BANDS];

    /* A band's poles are turned by this, each one way or the other by chance, for a block. */
    float wander_re[DENSE_BANDS], wander_im[DENSE_BANDS];

    /* A block that is complete, and the ends of its windows. The first tick's window starts with
     * the block. */
    float sound[(BLOCK_TICKS + WINDOW_TICKS - 1) * MOST_TICK_FRAMES];
};

/* Enough to span every frequency that tune_subband takes, at any tick. */
enum { MOST_SUBBANDS = 96 };

/* Each mode becomes `kept` of itself, plus `added` of its usual level at a random phase. That
 * level varies by up to a share of `jitter`. */
struct ModeStir {
    float kept, added, jitter;
    Key key;
};

#endif
