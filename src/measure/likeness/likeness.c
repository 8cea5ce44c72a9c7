#include "measure/likeness/likeness.h"

#include "measure/likeness/polyphase.h"

static const double onset_share = 0.05;

Wave likeness_from_onset(Wave wave) {
    size_t onset = wave_first_reaching(wave, onset_share * wave_peak(wave));
    return wave_part(wave, onset - smaller(onset, (size_t)wave.rate / 1000), wave.frames);
}

void likeness_shape(Wave wave, const Extent *extent, Grid *grid) {
    Extent whole_frames = *extent;
    for (size_t span = 0; span <= extent->spans; span++)
        whole_frames.edges[span] = floor(extent->edges[span] * wave.rate) / wave.rate;
    grid_measure(grid, &whole_frames, wave);
    grid_normalize(grid);
}

typedef struct {
    Grid shape;
    Ripple ring, grain;
} Features;

static bool measure_features(Wave wave, const Extent *extent, Features *features) {
    likeness_shape(wave, extent, &features->shape);
    size_t frames = (size_t)(extent->edges[extent->spans] * wave.rate);
    Wave part = polyphase_resampled(wave_part(wave, 0, frames), ANALYSIS_RATE);
    bool ok =
        part.samples && ripple_ring(part, &features->ring) && ripple_grain(part, &features->grain);
    free(part.samples);
    return ok;
}

bool likeness_measure(Wave recording, Wave synthetic, Likeness *likeness) {
    recording = likeness_from_onset(recording);
    synthetic = likeness_from_onset(synthetic);
    Extent extent = extent_of(wave_seconds(recording), fmin(recording.rate, synthetic.rate) / 2);
    Features real, made;
    if (!measure_features(recording, &extent, &real) ||
        !measure_features(synthetic, &extent, &made))
        return false;
    *likeness = (Likeness){.shape_db = grid_distance(&real.shape, &made.shape),
                           .ring_db = ripple_distance(&real.ring, &made.ring),
                           .grain_db = ripple_distance(&real.grain, &made.grain)};
    return true;
}
