/* Convolution by FFT, with the response cut into partitions of one block. A block's output is ready
 * as soon as its input is, so it adds no delay. */
#ifndef PHISM_DSP_CONVOLVER_H
#define PHISM_DSP_CONVOLVER_H

#include "dsp/kernels.h"

typedef struct Convolver Convolver;

/* The cheapest block for a response of this length that is no more than `most`: a power of two. */
size_t convolver_block(size_t response_frames, size_t most);

/* NULL when memory runs out. */
Convolver *convolver_create(const Kernels *kernels, const float *response, size_t frames,
                            size_t block);
void convolver_destroy(Convolver *convolver);

/* Replaces the next block of input with that of the output. Silence costs next to nothing. */
void convolver_run(Convolver *convolver, float *block);

#endif
