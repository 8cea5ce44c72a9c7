#include "dsp/random.h"
#include "dsp/resampler.h"
#include "support/kernels.h"

#include <samplerate.h>

typedef struct {
    Key key;
    uint64_t frames;
    Signal tile;
} Input;

static void feed(void *context, Signal out) {
    Input *input = context;
    for (size_t n = 0; n < TILE; n++)
        out[n] = (float)random_signed(input->key, input->frames++);
}

static long feed_library(void *context, float **samples) {
    Input *input = context;
    feed(input, input->tile);
    *samples = input->tile;
    return TILE;
}

/* Elsewhere the library may be built with fused multiplication. */
#ifdef __x86_64__
static const double tolerance = 0;
#else
static const double tolerance = 2e-7;
#endif

static const double ratios[] = {48000 / 44100.0, 96000 / 44100.0, 8000 / 44100.0, 0.5, 2,
                                48000 / 12345.6, 44099 / 44100.0, 1 / 48.0,       48};

/* Two sounds share a sinc, and are read in pieces of different lengths. */
TEST_EACH(resamplers_give_the_samples_of_the_library_and_read_as_far, COUNT_OF(ratios)) {
    Sinc *sinc = sinc_create(ratios[i]);
    ck_assert_ptr_nonnull(sinc);
    Input ours[] = {{1}, {2}}, theirs[] = {{1}, {2}};
    Resampler *resamplers[2];
    SRC_STATE *states[2];
    for (size_t s = 0; s < 2; s++) {
        int problem = 0;
        resamplers[s] = resampler_create(sinc, feed, &ours[s]);
        states[s] = src_callback_new(feed_library, SRC_SINC_FASTEST, 1, &problem, &theirs[s]);
        ck_assert(resamplers[s] && states[s]);
    }
    double error = 0;
    for (size_t piece = 0; piece < 400 && ours[0].frames < 20000; piece++) {
        size_t s = piece % 2, frames = piece % 5 ? 1 + piece * 37 % CHUNK : 1;
        Signal out, expected;
        resampler_read(resamplers[s], out, frames);
        ck_assert_int_eq(src_callback_read(states[s], ratios[i], (long)frames, expected), frames);
        ck_assert_uint_eq(ours[s].frames, theirs[s].frames);
        for (size_t n = 0; n < frames; n++)
            error = worst(error, out[n], expected[n]);
    }
    ASSERT_NEAR(error, 0, tolerance);
    for (size_t s = 0; s < 2; s++) {
        resampler_destroy(resamplers[s]);
        src_delete(states[s]);
    }
    sinc_destroy(sinc);
}
