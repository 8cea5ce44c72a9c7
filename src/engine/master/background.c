#include "engine/master/background.h"

#include "base/maths.h"

#include <samplerate.h>
#include <stdlib.h>

enum { BLOCK_FRAMES = 1024, MOST_SHELVES = 8 };
enum { KEY_RADIUS, KEY_ANGLE, KEY_START };

/* Pink noise falls 3 dB an octave from here up, and fades out below. */
static const double lowest_pink_hz = 20;

/* One pole and one zero. */
typedef struct {
    double pole, zero;
    double states[2];
} Shelf;

struct Background {
    BackgroundSource source;
    size_t channels;
    Key key;
    uint64_t drawn; /* pairs of random samples */
    Shelf shelves[MOST_SHELVES + 1];
    size_t shelf_count;
    size_t clip_frame;
    SRC_STATE *resampler; /* nullptr unless the clip has another rate */
    double ratio;
    size_t given; /* of the block's frames */
    float block[2 * BLOCK_FRAMES], clip_block[2 * BLOCK_FRAMES];
};

static void read_clip(Background *background, float *out) {
    const Clip *clip = background->source.clip;
    for (size_t n = 0; n < BLOCK_FRAMES; n++) {
        for (size_t c = 0; c < background->channels; c++)
            *out++ =
                (background->channels == 1 ? clip->mono : clip->sides[c])[background->clip_frame];
        if (++background->clip_frame == clip->frames)
            background->clip_frame = 0;
    }
}

static long feed_resampler(void *context, float **frames) {
    Background *background = context;
    read_clip(background, *frames = background->clip_block);
    return BLOCK_FRAMES;
}

/* A pole every two octaves, with a zero halfway to the next, is half the slope of a pole alone. */
static void design_pink(Background *background, double rate) {
    double radians = 2 * PI * lowest_pink_hz / rate;
    background->shelves[background->shelf_count++] = (Shelf){maths_exp(-radians / 2), 1};
    while (radians < 2 * PI && background->shelf_count <= MOST_SHELVES) {
        background->shelves[background->shelf_count++] =
            (Shelf){maths_exp(-radians), maths_exp(-2 * radians)};
        radians *= 4;
    }
}

/* Gaussian, by the method of Box and Muller. */
static void draw_block(Background *background) {
    Key radii = key_for(background->key, KEY_RADIUS), angles = key_for(background->key, KEY_ANGLE);
    for (size_t i = 0; i < BLOCK_FRAMES * background->channels; i += 2, background->drawn++) {
        double radius = sqrt(-maths_log2(1 - random_unit(radii, background->drawn)));
        double turns = random_unit(angles, background->drawn);
        background->block[i] = (float)(radius * maths_cos_turns(turns));
        background->block[i + 1] = (float)(radius * maths_sin_turns(turns));
    }
}

static void filter_block(Background *background) {
    size_t width = background->channels;
    for (size_t n = 0; n < BLOCK_FRAMES; n++)
        for (size_t c = 0; c < width; c++) {
            double value = background->block[n * width + c];
            for (size_t s = 0; s < background->shelf_count; s++) {
                Shelf *shelf = &background->shelves[s];
                double out = value + shelf->states[c];
                shelf->states[c] = shelf->pole * out - shelf->zero * value;
                value = out;
            }
            background->block[n * width + c] = (float)value;
        }
}

static void fill_block(Background *background) {
    if (background->resampler)
        src_callback_read(background->resampler, background->ratio, BLOCK_FRAMES,
                          background->block);
    else if (background->source.kind == BACKGROUND_CLIP)
        read_clip(background, background->block);
    else
        draw_block(background);
    if (background->shelf_count > 0)
        filter_block(background);
}

/* The resampler takes ratios of up to 256. A clip is never slower than 1,000 Hz. */
static bool start_clip(Background *background, int rate) {
    const Clip *clip = background->source.clip;
    background->clip_frame = key_for(background->key, KEY_START) % clip->frames;
    background->ratio = fmin(rate / clip->rate, 256);
    if (clip->rate == rate)
        return true;
    background->resampler = src_callback_new(feed_resampler, SRC_SINC_MEDIUM_QUALITY,
                                             (int)background->channels, &(int){}, background);
    return background->resampler;
}

Background *background_create(BackgroundSource source, const Timeline *timeline) {
    Background *background = malloc(sizeof *background);
    if (!background)
        return nullptr;
    *background =
        (Background){source, timeline->channels, timeline_key(timeline), .given = BLOCK_FRAMES};
    if (source.kind == BACKGROUND_PINK)
        design_pink(background, timeline->rate);
    if (source.kind == BACKGROUND_CLIP && !start_clip(background, timeline->rate)) {
        free(background);
        return nullptr;
    }
    fill_block(background); /* in which the filters settle */
    return background;
}

void background_destroy(Background *background) {
    if (background && background->resampler)
        src_delete(background->resampler);
    free(background);
}

const float *background_next(Background *background) {
    if (background->given == BLOCK_FRAMES) {
        fill_block(background);
        background->given = 0;
    }
    return background->block + background->channels * background->given++;
}

bool background_measure(BackgroundSource source, const Timeline *timeline, int64_t frames,
                        BackgroundLevel *level) {
    Background *background = background_create(source, timeline);
    if (!background)
        return false;
    size_t width = timeline->channels == 2 ? 2 : 1;
    double sums[2] = {}, power = 0;
    for (int64_t n = 0; n < frames; n++) {
        const float *frame = background_next(background);
        for (size_t c = 0; c < width; c++) {
            sums[c] += frame[c];
            power += (double)frame[c] * frame[c];
        }
    }
    background_destroy(background);
    *level = (BackgroundLevel){{sums[0] / (double)frames, sums[1] / (double)frames}};
    power -= sums[0] * level->means[0] + sums[1] * level->means[1];
    level->rms = sqrt(fmax(0, power) / ((double)frames * (double)width));
    return true;
}
