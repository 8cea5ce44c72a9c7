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
    const float *responses;
    float *inputs;  /* a ring, of a spectrum for each partition */
    bool *is_heard; /* for each input: whether it was anything but silence */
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

static size_t spectrum_at(const Convolver *convolver, size_t index) {
    return 2 * convolver->stride * index;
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

/* With as much as a forward transform needs. */
static Convolver *create_bare(size_t block) {
    Convolver *convolver = malloc(sizeof *convolver);
    if (!convolver)
        return nullptr;
    *convolver = (Convolver){
        .block = block,
        .stride = whole_tiles(block + 1),
        .forward = kiss_fftr_alloc((int)(2 * block), 0, nullptr, nullptr),
        .signal = calloc(2 * block, sizeof(float)),
        .bins = calloc(block + 1, sizeof(kiss_fft_cpx)),
    };
    if (convolver->forward && convolver->signal && convolver->bins)
        return convolver;
    convolver_destroy(convolver);
    return nullptr;
}

Partitions *partitions_create(const float *response, size_t frames, size_t block) {
    size_t count = (frames + block - 1) / block;
    Convolver *bare = create_bare(block);
    Partitions *partitions =
        bare ? calloc(1, sizeof *partitions + spectrum_at(bare, count) * sizeof(float)) : nullptr;
    if (partitions)
        *partitions = (Partitions){block, count};
    for (size_t p = 0; partitions && p < count; p++)
        transform(bare, response + p * block, smaller(block, frames - p * block),
                  0.5F / (float)block, partitions->spectra + spectrum_at(bare, p));
    convolver_destroy(bare);
    return partitions;
}

Convolver *convolver_create(const Kernels *kernels, const Partitions *response) {
    Convolver *convolver = create_bare(response->block);
    if (!convolver)
        return nullptr;
    convolver->kernels = kernels;
    convolver->partitions = response->count;
    convolver->responses = response->spectra;
    convolver->inverse = kiss_fftr_alloc((int)(2 * response->block), 1, nullptr, nullptr);
    convolver->inputs = calloc(spectrum_at(convolver, response->count), sizeof(float));
    convolver->is_heard = calloc(response->count, sizeof(bool));
    convolver->sum = calloc(2 * convolver->stride, sizeof(float));
    convolver->overlap = calloc(response->block, sizeof(float));
    if (convolver->inverse && convolver->inputs && convolver->is_heard && convolver->sum &&
        convolver->overlap)
        return convolver;
    convolver_destroy(convolver);
    return nullptr;
}

void convolver_destroy(Convolver *convolver) {
    if (!convolver)
        return;
    void *parts[] = {convolver->forward,  convolver->inverse, convolver->inputs,
                     convolver->is_heard, convolver->sum,     convolver->signal,
                     convolver->overlap,  convolver->bins,    convolver};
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
            convolver->sum, convolver->inputs + spectrum_at(convolver, input),
            convolver->responses + spectrum_at(convolver, p), convolver->stride);
    }
    return any;
}

void convolver_run(Convolver *convolver, float *block) {
    size_t size = convolver->block, newest = (convolver->newest + 1) % convolver->partitions;
    convolver->newest = newest;
    convolver->is_heard[newest] = convolver->kernels->peak(block, size) != 0;
    if (convolver->is_heard[newest])
        transform(convolver, block, size, 1, convolver->inputs + spectrum_at(convolver, newest));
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
