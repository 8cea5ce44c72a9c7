#include "dsp/band.h"

void band_tune(Band *band, double frequency_hz, double bandwidth_hz, double rate) {
    if (frequency_hz == band->frequency_hz && bandwidth_hz == band->bandwidth_hz)
        return;
    band->frequency_hz = frequency_hz;
    band->bandwidth_hz = bandwidth_hz;
    band->bank.count = frequency_hz < rate / 2;
    if (band->bank.count == 0)
        return;
    Resonator filter = resonator_band_pass(
        phasor_polar(radius_of_bandwidth(bandwidth_hz, rate), frequency_hz / rate));
    filter.gain = phasor_scaled(filter.gain, 1 / sqrt(resonator_correlation(filter, filter, 0)));
    bank_set(&band->bank, 0, filter);
    bank_prepare(&band->tiles, &band->bank);
}

float band_filter(Band *band, const Kernels *kernels, float *out, const float *in, size_t frames) {
    if (band->bank.count > 0)
        kernels->resonate(out, in, &band->bank, &band->tiles, frames);
    return bank_settle(&band->bank);
}
