/* The weighting of ITU-R BS.1770, at any rate: a shelf for the head, and then a high-pass. It takes
 * two channels side by side, since a filter mostly waits for its own feedback. */
#ifndef PHISM_MEASURE_K_WEIGHTING_H
#define PHISM_MEASURE_K_WEIGHTING_H

#include <stddef.h>

typedef double ChannelPair __attribute__((vector_size(2 * sizeof(double))));

typedef struct {
    double zeros[3], shelf_poles[2], pass_poles[2];
    ChannelPair in[2], shelved[2], out[2]; /* the latest first */
    ChannelPair energy;                    /* the sum of the squares that came out */
    size_t age;
} KWeighting;

KWeighting k_weighting_at(int rate);

/* How the frames are divided among calls changes no bit. */
void k_weighting_add(KWeighting *filter, const float *first, const float *second, size_t frames);

#endif
