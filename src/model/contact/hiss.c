#include "model/contact/hiss.h"

#include "base/maths.h"

void hiss_start(Hiss *hiss, double frequency_hz, double rate, Key key) {
    double centre_hz = clamp(3 * frequency_hz, 1200, 3600);
    *hiss = (Hiss){.key = key};
    band_tune(&hiss->band, centre_hz, 1.5 * centre_hz, rate);
    one_pole_prepare(&hiss->decay, decay_factor(HISS_SECONDS, rate));
}

void hiss_excite(Hiss *hiss, double rms) {
    hiss->level = (float)sqrt(hiss->level * hiss->level + rms * rms);
}

bool hiss_render(Hiss *hiss, const Kernels *kernels, float *out, size_t frames, float floor) {
    uint64_t first_frame = hiss->frames;
    hiss->frames += frames;
    if (hiss->level == 0 && hiss->ringing < floor)
        return false;
    ALIGNED Signal noise;
    ALIGNED Signal envelope;
    kernels->noise(noise, hiss->key, first_frame, UNIT_NOISE, frames);
    float level = kernels->one_pole(envelope, nullptr, &hiss->decay, hiss->level, frames);
    hiss->level = level < floor ? 0 : level;
    kernels->multiply(noise, envelope, frames);
    hiss->ringing = band_filter(&hiss->band, kernels, out, noise, frames);
    return true;
}
