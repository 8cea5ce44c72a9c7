#include "dsp/resampler.h"

#include <math.h>
#include <samplerate.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* The library's curve is one side of its filter, with so many points to a frame. A place on it is a
 * whole number of fractions of a point. */
enum { POINTS_A_FRAME = 128, LAST_POINT = 2462, FRACTIONS = 4096 };

/* From 44.1 kHz to 48 or 96 kHz, each phase has a row of its own. */
enum { MOST_ROWS = 320 };

/* For the frames up to a moment, and for those after it. */
typedef double Sides __attribute__((vector_size(16), aligned(8)));

struct Sinc {
    float curve[LAST_POINT + 2];
    double step, scale; /* input frames to an output one, and the share of their band that passes */
    int32_t stride;     /* on the curve, from one frame to the next */
    size_t width;       /* the frames that count on each side */
    size_t reach;       /* those that are read ahead, which are no fewer */
    double rows_a_frame;
    int32_t places[MOST_ROWS]; /* what each row is for, or -1 */
    Sides rows[];              /* weights, from the farthest frames to the nearest */
};

/* The library does not export its curve, but that is its response to an impulse. */
static bool trace_curve(float *curve) {
    const float impulse[2 * LAST_POINT / POINTS_A_FRAME + 4] = {1};
    SRC_DATA data = {.data_in = impulse,
                     .input_frames = COUNT_OF(impulse),
                     .output_frames = LAST_POINT + 1,
                     .src_ratio = POINTS_A_FRAME};
    data.data_out = curve;
    curve[LAST_POINT + 1] = 0;
    return src_simple(&data, SRC_SINC_FASTEST, 1) == 0 && data.output_frames_gen == LAST_POINT + 1;
}

Sinc *sinc_create(double ratio) {
    double scale = ratio < 1 ? ratio : 1;
    int32_t stride = (int32_t)lrint(scale * (POINTS_A_FRAME * FRACTIONS));
    size_t width = (size_t)(LAST_POINT * FRACTIONS / stride) + 1;
    size_t rows = (size_t)(scale * (MOST_ROWS - 1)) + 1;
    Sinc *sinc = malloc(sizeof *sinc + rows * width * sizeof(Sides));
    if (!sinc || !trace_curve(sinc->curve)) {
        free(sinc);
        return nullptr;
    }
    sinc->step = 1 / ratio;
    sinc->scale = scale;
    sinc->stride = stride;
    sinc->width = width;
    sinc->reach = (size_t)lrint((LAST_POINT + 2.0) / POINTS_A_FRAME / scale) + 1;
    sinc->rows_a_frame = (double)rows - 0.5;
    memset(sinc->places, -1, sizeof sinc->places);
    return sinc;
}

void sinc_destroy(Sinc *sinc) {
    free(sinc);
}

static double weight_at(const Sinc *sinc, int32_t place) {
    if (place > LAST_POINT * FRACTIONS)
        return 0;
    const float *point = sinc->curve + place / FRACTIONS;
    return point[0] + (double)(place % FRACTIONS) / FRACTIONS * (point[1] - point[0]);
}

/* For a moment that is `phase` of a frame after one of the input's. */
static const Sides *weights_for(Sinc *sinc, double phase) {
    int32_t place = (int32_t)lrint(phase * (sinc->scale * (POINTS_A_FRAME * FRACTIONS)));
    size_t row = (size_t)(int32_t)(phase * sinc->rows_a_frame + 0.25);
    Sides *weights = sinc->rows + row * sinc->width;
    if (sinc->places[row] == place)
        return weights;
    sinc->places[row] = place;
    int32_t before = place, after = sinc->stride - place;
    for (size_t i = sinc->width; i-- > 0; before += sinc->stride, after += sinc->stride)
        weights[i] = (Sides){weight_at(sinc, before), weight_at(sinc, after)};
    return weights;
}

struct Resampler {
    Sinc *sinc;
    ResamplerFeed *feed;
    void *context;
    double phase;
    size_t now, end, room; /* in the line */
    bool has_spare;        /* the last tile has not been needed yet */
    double line[];
};

Resampler *resampler_create(Sinc *sinc, ResamplerFeed *feed, void *context) {
    size_t room = 4 * sinc->reach + CHUNK;
    Resampler *resampler = calloc(1, sizeof *resampler + room * sizeof(double));
    if (resampler)
        *resampler = (Resampler){sinc, feed, context, 0, sinc->reach, sinc->reach, room, false};
    return resampler;
}

void resampler_destroy(Resampler *resampler) {
    free(resampler);
}

static void fetch_spare(Resampler *resampler) {
    if (resampler->has_spare)
        return;
    if (resampler->end + TILE > resampler->room) {
        size_t spent = resampler->now - resampler->sinc->reach;
        resampler->now -= spent;
        resampler->end -= spent;
        memmove(resampler->line, resampler->line + spent, resampler->end * sizeof(double));
    }
    ALIGNED Signal tile;
    resampler->feed(resampler->context, tile);
    for (size_t n = 0; n < TILE; n++)
        resampler->line[resampler->end + n] = tile[n];
    resampler->end += TILE;
    resampler->has_spare = true;
}

static float weighed(const double *now, const Sides *weights, size_t width, double scale) {
    const double *first = now + 1 - width, *last = now + width;
    Sides sums = {};
#pragma GCC unroll 4
    for (size_t i = 0; i < width; i++)
        sums += weights[i] * (Sides){first[i], *(last - i)};
    return (float)(scale * (sums[0] + sums[1]));
}

void resampler_read(Resampler *resampler, float *out, size_t frames) {
    Sinc *sinc = resampler->sinc;
    double phase = resampler->phase;
    fetch_spare(resampler);
    for (size_t n = 0; n < frames; n++) {
        while (resampler->end <= resampler->now + sinc->reach + (resampler->has_spare ? TILE : 0)) {
            fetch_spare(resampler);
            resampler->has_spare = false;
        }
        out[n] = weighed(resampler->line + resampler->now, weights_for(sinc, phase), sinc->width,
                         sinc->scale);
        phase += sinc->step;
        int32_t passed = (int32_t)phase;
        resampler->now += (size_t)passed;
        phase -= passed;
    }
    resampler->phase = phase;
}
