#include "dsp/playhead.h"

#include "base/maths.h"

#include <string.h>

/* Going down in rate, the filter is this much narrower, so that its skirt does not fold back. */
static const double narrowing = 1.1;

/* A window holds a span of the clip, and on each side a filter's reach of up to that. */
enum { SPAN_FRAMES = 2048, WINDOW_FRAMES = 3 * SPAN_FRAMES + 8 };

/* Under Blackman and Harris's window, whose side lobes are 92 dB down. */
void sinc_table_fill(float table[SINC_SIZE]) {
    for (int i = 0; i < SINC_SIZE; i++) {
        int row = i / SINC_TAPS, tap = i % SINC_TAPS;
        double x = tap - (SINC_ZEROS - 1) - (double)row / SINC_STEPS, turns = x / SINC_TAPS;
        double window = 0.35875 + 0.48829 * maths_cos_turns(turns) +
                        0.14128 * maths_cos_turns(2 * turns) + 0.01168 * maths_cos_turns(3 * turns);
        table[i] = x == 0 ? 1 : (float)(window * maths_sin_turns(x / 2) / (PI * x));
    }
}

/* With zeros outside the clip. `length` becomes the clip's, or the last frame's if that is less. */
static bool fetch(const Clip *clip, int64_t first, size_t count, float *const out[], size_t sides,
                  int64_t *length) {
    int64_t end = first + (int64_t)count, start = first > 0 ? first : 0;
    *length = clip->stream ? clip->stream->length(clip->stream, end)
                           : (int64_t)smaller(clip->frames, (size_t)end);
    size_t within = *length > start ? (size_t)(*length - start) : 0;
    float *places[2] = {};
    for (size_t c = 0; c < sides; c++) {
        if (within < count)
            memset(out[c], 0, count * sizeof(float));
        places[c] = out[c] + (start - first);
        if (within > 0 && !clip->stream)
            memcpy(places[c], (sides == 1 ? clip->mono : clip->sides[c]) + start,
                   within * sizeof(float));
    }
    return *length >= 0 && (within == 0 || !clip->stream ||
                            clip->stream->copy(clip->stream, start, within, places, sides));
}

typedef float Quad [[gnu::vector_size(4 * sizeof(float))]];

static inline Quad quad_at(const float *floats) {
    Quad quad;
    memcpy(&quad, floats, sizeof quad);
    return quad;
}

/* Between the frame that `sides` point to and the next. */
static void interpolate(const float *sinc, float *const sides[2], double share, float sums[2]) {
    int row = (int)(share * SINC_STEPS);
    float between = (float)(share * SINC_STEPS - row);
    const float *weights = sinc + (ptrdiff_t)row * SINC_TAPS;
    Quad parts[2] = {};
    for (int tap = 0; tap < SINC_TAPS; tap += 4) {
        Quad own = quad_at(weights + tap);
        own += (quad_at(weights + SINC_TAPS + tap) - own) * between;
        parts[0] += own * quad_at(sides[0] + tap - (SINC_ZEROS - 1));
        parts[1] += own * quad_at(sides[1] + tap - (SINC_ZEROS - 1));
    }
    for (size_t c = 0; c < 2; c++)
        sums[c] = (parts[c][0] + parts[c][1]) + (parts[c][2] + parts[c][3]);
}

/* The same through a filter that is `stretch` times as long, and so that much narrower. It adds
 * the part of the frames from `first` to `last`. */
static void decimate(const float *sinc, float *const sides[2], double share, double stretch,
                     int first, int last, float sums[2]) {
    double steps = SINC_STEPS / stretch, left = 0, right = 0;
    for (int n = first; n <= last; n++) {
        double at = fabs(n - share) * steps;
        unsigned whole = (unsigned)at;
        if (whole >= SINC_ZEROS * SINC_STEPS)
            continue;
        const float *own =
            sinc + (whole % SINC_STEPS * SINC_TAPS + SINC_ZEROS - 1 - whole / SINC_STEPS);
        double weight = lerp(own[0], own[SINC_TAPS], at - whole);
        left += weight * sides[0][n];
        right += weight * sides[1][n];
    }
    sums[0] += (float)(left / stretch);
    sums[1] += (float)(right / stretch);
}

/* For a filter that is too long for one window. */
static bool decimate_widely(Playhead *playhead, float *const out[], size_t sides, double step,
                            size_t frames) {
    double stretch = step * narrowing;
    int64_t reach = (int64_t)(SINC_ZEROS * stretch) + 2, length = 0;
    float samples[2][SPAN_FRAMES] = {}, *window[] = {samples[0], samples[sides - 1]};
    for (size_t n = 0; n < frames; n++) {
        int64_t middle = (int64_t)playhead->position;
        float sums[2] = {};
        for (int64_t first = middle > reach ? middle - reach : 0;
             !playhead->is_over && first <= middle + reach; first += SPAN_FRAMES) {
            if (!fetch(playhead->clip, first, SPAN_FRAMES, window, sides, &length))
                return false;
            if (length <= first)
                break;
            decimate(playhead->clip->sinc, window, playhead->position - (double)first, stretch, 0,
                     SPAN_FRAMES - 1, sums);
        }
        for (size_t c = 0; c < sides; c++)
            out[c][n] = sums[c];
        playhead->position += step;
        playhead->is_over = playhead->position >= (double)(length + reach);
    }
    return true;
}

static bool resample(Playhead *playhead, float *const out[], size_t sides, double step,
                     size_t frames) {
    double stretch = step > 1 ? step * fmin(step, narrowing) : 1;
    int64_t reach = (int64_t)(SINC_ZEROS * stretch) + 2, length;
    if (reach > SPAN_FRAMES)
        return decimate_widely(playhead, out, sides, step, frames);
    float samples[2][WINDOW_FRAMES], *window[] = {samples[0], samples[sides - 1]};
    for (size_t done = 0, part; done < frames; done += part) {
        part = smaller(frames - done, (size_t)(SPAN_FRAMES / fmax(step, 1)));
        int64_t first = (int64_t)playhead->position - reach;
        if (!fetch(playhead->clip, first, (size_t)((double)part * step) + 2 * (size_t)reach + 2,
                   window, sides, &length))
            return false;
        for (size_t n = done; n < done + part; n++) {
            int64_t whole = (int64_t)playhead->position;
            double share = playhead->position - (double)whole;
            float sums[2] = {},
                  *here[] = {window[0] + (whole - first), window[1] + (whole - first)};
            if (stretch == 1)
                interpolate(playhead->clip->sinc, here, share, sums);
            else
                decimate(playhead->clip->sinc, here, share, stretch, 1 - (int)reach, (int)reach - 1,
                         sums);
            for (size_t c = 0; c < sides; c++)
                out[c][n] = sums[c];
            playhead->position += step;
        }
        playhead->is_over = playhead->position >= (double)(length + reach);
    }
    return true;
}

bool playhead_read(Playhead *playhead, float *const out[], size_t sides, double step,
                   size_t frames) {
    if (step != 1 || playhead->position != floor(playhead->position))
        return resample(playhead, out, sides, step, frames);
    int64_t length;
    if (!fetch(playhead->clip, (int64_t)playhead->position, frames, out, sides, &length))
        return false;
    playhead->position += (double)frames;
    playhead->is_over = playhead->position > (double)length;
    return true;
}
