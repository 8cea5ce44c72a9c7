#include "engine/mixer.h"

#include "engine/voice.h"

#include <stdlib.h>

struct Mixer {
    size_t channels, count;
    int64_t now;
    Voice *voices[];
};

Mixer *mixer_create(const Timeline *timeline, const Kernels *kernels) {
    size_t count = timeline->tracks.count;
    Mixer *mixer = calloc(1, sizeof *mixer + count * sizeof(Voice *));
    if (!mixer)
        return NULL;
    *mixer = (Mixer){.channels = timeline->channels, .count = count};
    for (size_t i = 0; i < count; i++) {
        mixer->voices[i] = voice_create(timeline, &timeline->tracks.items[i], kernels);
        if (!mixer->voices[i]) {
            mixer_destroy(mixer);
            return NULL;
        }
    }
    return mixer;
}

void mixer_destroy(Mixer *mixer) {
    for (size_t i = 0; mixer && i < mixer->count; i++)
        voice_destroy(mixer->voices[i]);
    free(mixer);
}

bool mixer_render(Mixer *mixer, float *const out[2], size_t frames) {
    for (size_t c = 0; c < mixer->channels; c++)
        memset(out[c], 0, frames * sizeof *out[c]);
    for (size_t i = 0; i < mixer->count; i++)
        if (!voice_mix(mixer->voices[i], out, mixer->now, frames))
            return false;
    mixer->now += (int64_t)frames;
    return true;
}

int64_t mixer_end(const Mixer *mixer) {
    int64_t last = 0;
    for (size_t i = 0; i < mixer->count && last < INT64_MAX; i++) {
        int64_t end = voice_end(mixer->voices[i]);
        last = end > last ? end : last;
    }
    return last;
}
