#include "measure/loudness.h"

#include "base/array.h"

#include <ebur128.h>
#include <stdlib.h>

enum { FRAMES_AT_ONCE = 1024 };

struct Loudness {
    ebur128_state *state;
    size_t frames_missing;
};

Loudness *loudness_create(size_t channels, int rate) {
    Loudness *loudness = malloc(sizeof *loudness);
    if (!loudness)
        return NULL;
    *loudness = (Loudness){ebur128_init((unsigned)channels, (unsigned long)rate, EBUR128_MODE_I),
                           4 * (((size_t)rate + 5) / 10)};
    if (loudness->state)
        return loudness;
    free(loudness);
    return NULL;
}

void loudness_destroy(Loudness *loudness) {
    if (loudness)
        ebur128_destroy(&loudness->state);
    free(loudness);
}

void loudness_place(Loudness *loudness, const Speaker *speakers) {
    static const int kinds[] = {[SPEAKER_FRONT] = EBUR128_CENTER,
                                [SPEAKER_SURROUND] = EBUR128_LEFT_SURROUND,
                                [SPEAKER_LFE] = EBUR128_UNUSED};
    for (unsigned c = 0; c < loudness->state->channels; c++)
        ebur128_set_channel(loudness->state, c, kinds[speakers[c]]);
}

bool loudness_add(Loudness *loudness, const float *const *channels, size_t frames) {
    size_t width = loudness->state->channels;
    loudness->frames_missing -= smaller(loudness->frames_missing, frames);
    for (size_t first = 0; first < frames; first += FRAMES_AT_ONCE) {
        float interleaved[MOST_SPEAKERS * FRAMES_AT_ONCE];
        size_t part = smaller(FRAMES_AT_ONCE, frames - first);
        for (size_t i = 0; i < part * width; i++)
            interleaved[i] = channels ? channels[i % width][first + i / width] : 0;
        if (ebur128_add_frames_float(loudness->state, interleaved, part) != EBUR128_SUCCESS)
            return false;
    }
    return true;
}

bool loudness_finish(Loudness *loudness, double *lufs) {
    return loudness_add(loudness, NULL, loudness->frames_missing) &&
           ebur128_loudness_global(loudness->state, lufs) == EBUR128_SUCCESS;
}
