#include "dsp/convolver.h"

#include "base/array.h"

#include <kiss_fftr.h>

/* Past this, the transforms fall out of the cache. */
enum { LARGEST_PARTITION = 16384, SMALLEST_PARTITION = 64 };

struct Convolver {
    const Kernels *kernels;
    size_t block, partitions;
    size_t stride; /* floats in a spectrum's real part, which its imaginary part follows */
    kiss_fftr_cfg forward, inverse;
    float *responses, *inputs; /* a spectrum for each partition; the inputs' are a ring */
    bool *is_heard;            /* for each input: whether it was anything but silence */
    size_t newest;
    float *sum, *signal, *overlap;
    kiss_fft_cpx *bins;
};

size_t convolver_block(size_t response_frames, size_t most) {
    size_t block = SMALLEST_PARTITION;
    while (block * 8 < response_frames && block * 2 <= smaller(most, LARGEST_PARTITION))
        block *= 2;
    return block;
}

static float *spectrum_at(const Convolver *convolver, float *spectra, size_t index) {
    return spectra + 2 * convolver->stride * index;
}

static void transform(Convolver *convolver, const float *in, size_t frames, float scale,
                      float *spectrum) {
    memcpy(convolver->signal, in, frames * sizeof *in);
    memset(convolver->signal + frames, 0, (2 * convolver->block - frames) * sizeof *in);
    kiss_fftr(convolver->forward, convolver->signal, convolver->bins);
    for (size_t k = 0; k <= convolver->block; k++) {
        spectrum[k] = convolver->bins[k].r * scale;
        spectrum[convolver->stride + k] = convolver->bins[k].i * scale;
    }
}

Convolver *convolver_create(const Kernels *kernels, const float *response, size_t frames,
                            size_t block) {
    Convolver *convolver = calloc(1, sizeof *convolver);
    if (!convolver)
        return NULL;
    size_t partitions = (frames + block - 1) / block, stride = whole_tiles(block + 1);
    *convolver = (Convolver){
        .kernels = kernels,
        .block = block,
        .partitions = partitions,
        .stride = stride,
        .forward = kiss_fftr_alloc((int)(2 * block), 0, NULL, NULL),
        .inverse = kiss_fftr_alloc((int)(2 * block), 1, NULL, NULL),
        .responses = calloc(2 * stride * partitions, sizeof(float)),
        .inputs = calloc(2 * stride * partitions, sizeof(float)),
        .is_heard = calloc(partitions, sizeof(bool)),
        .sum = calloc(2 * stride, sizeof(float)),
        .signal = calloc(2 * block, sizeof(float)),
        .overlap = calloc(block, sizeof(float)),
        .bins = calloc(block + 1, sizeof(kiss_fft_cpx)),
    };
    if (!convolver->forward || !convolver->inverse || !convolver->responses || !convolver->inputs ||
        !convolver->is_heard || !convolver->sum || !convolver->signal || !convolver->overlap ||
        !convolver->bins) {
        convolver_destroy(convolver);
        return NULL;
    }
    for (size_t p = 0; p < partitions; p++)
        transform(convolver, response + p * block, smaller(block, frames - p * block),
                  0.5F / (float)block, spectrum_at(convolver, convolver->responses, p));
    return convolver;
}

void convolver_destroy(Convolver *convolver) {
    if (!convolver)
        return;
    void *parts[] = {convolver->forward, convolver->inverse,  convolver->responses,
                     convolver->inputs,  convolver->is_heard, convolver->sum,
                     convolver->signal,  convolver->overlap,  convolver->bins,
                     convolver};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        free(parts[i]);
}

static bool sum_products(Convolver *convolver) {
    bool any = false;
    for (size_t p = 0; p < convolver->partitions; p++) {
        size_t input = (convolver->newest + convolver->partitions - p) % convolver->partitions;
        if (!convolver->is_heard[input])
            continue;
        if (!any)
            memset(convolver->sum, 0, 2 * convolver->stride * sizeof(float));
        any = true;
        convolver->kernels->multiply_spectra(
            convolver->sum, spectrum_at(convolver, convolver->inputs, input),
            spectrum_at(convolver, convolver->responses, p), convolver->stride);
    }
    return any;
}

void convolver_run(Convolver *convolver, float *block) {
    size_t size = convolver->block, newest = (convolver->newest + 1) % convolver->partitions;
    convolver->newest = newest;
    convolver->is_heard[newest] = convolver->kernels->peak(block, size) != 0;
    if (convolver->is_heard[newest])
        transform(convolver, block, size, 1, spectrum_at(convolver, convolver->inputs, newest));
    memcpy(block, convolver->overlap, size * sizeof *block);
    if (!sum_products(convolver)) {
        memset(convolver->overlap, 0, size * sizeof *block);
        return;
    }
    for (size_t k = 0; k <= size; k++)
        convolver->bins[k] =
            (kiss_fft_cpx){convolver->sum[k], convolver->sum[convolver->stride + k]};
    kiss_fftri(convolver->inverse, convolver->bins, convolver->signal);
    convolver->kernels->mix(block, convolver->signal, 1, 0, size);
    memcpy(convolver->overlap, convolver->signal + size, size * sizeof *block);
}
