/* Convolution by FFT, with the response cut into partitions of one block. A block's output is ready
 * as soon as its input is, so it adds no delay. */
#ifndef PHISM_DSP_CONVOLVER_H
#define PHISM_DSP_CONVOLVER_H

#include "dsp/kernels.h"

typedef struct Convolver Convolver;

/* The cheapest block for a response of this length that is no more than `most`: a power of two. */
size_t convolver_block(size_t response_frames, size_t most);

/* A response as the spectra of its partitions, which any number of convolvers may share. */
typedef struct {
    size_t block, count;
    float spectra[];
} Partitions;

/* Both are nullptr when memory runs out. The caller frees the partitions, after their convolvers.
 */
Partitions *partitions_create(const float *response, size_t frames, size_t block);
Convolver *convolver_create(const Kernels *kernels, const Partitions *response);
void convolver_destroy(Convolver *convolver);

/* Replaces the next block of input with that of the output. Silence costs next to nothing. */
void convolver_run(Convolver *convolver, float *block);

#endif
