#include "fit/grid.h"

double tangent_of(double frequency_hz) {
    return warped_frequency(frequency_hz, ANALYSIS_RATE);
}

double grid_band_gain(size_t band, double tangent) {
    double low = tangent_of(grid_band_hz(band) / HALF_BAND);
    double high = tangent_of(grid_band_hz(band) * HALF_BAND);
    double x = (tangent * tangent - low * high) / (tangent * (high - low));
    return 1 / (1 + x * x * x * x * x * x);
}
