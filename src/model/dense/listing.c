/* Lists what rings in a body, at its hardest strength. */
#include "base/maths.h"
#include "model/dense/bands.h"
#include "model/dense/body_state.h"

/* A band of noise becomes enough modes to overlap, but no more than this. */
enum { MOST_NOISE_MODES = 24 };

/* The peak of a band's envelope, and the decay of its first 30 dB from there, within the strength's
 * own. */
typedef struct {
    double amplitude, decay_seconds;
} BandRing;

static BandRing band_ring(const DenseBody *body, const Record *strength, size_t band) {
    const double *times = strength->lists[STRENGTH_TIMES].numbers;
    const double *levels_db = strength->lists[STRENGTH_ENVELOPES].numbers + band;
    size_t count = strength->lists[STRENGTH_TIMES].count, top = 0, end = count - 1;
    for (size_t t = 0; t < count; t++)
        top = levels_db[t * DENSE_BANDS] > levels_db[top * DENSE_BANDS] ? t : top;
    double top_db = levels_db[top * DENSE_BANDS];
    while (end > top + 1 && levels_db[(end - 1) * DENSE_BANDS] < top_db - 30)
        end--;
    double fall_db = fmax(top_db - levels_db[end * DENSE_BANDS], 1);
    double seen_seconds = end > top ? (times[end] - times[top]) * 60 / fall_db : INFINITY;
    double seconds = fmin(seen_seconds, 1.5 * strength->values[STRENGTH_DECAY]);
    return (BandRing){amplitude_of_db(top_db) * sqrt(2), seconds * body->rules.decay_scale};
}

/* A mode follows the envelope of its band, and has a share of that band's power. */
static bool add_modes(const DenseBody *body, BandRing ring, size_t band, ModeListing *listing) {
    const double *hz = body->note->lists[NOTE_MODE_FREQUENCIES].numbers;
    const double *levels_db = body->note->lists[NOTE_MODE_LEVELS].numbers;
    size_t first = body->modes.layout.first_modes[band];
    size_t end = first + body->modes.layout.mode_counts[band];
    double power = 0;
    for (size_t m = first; m < end; m++)
        power += amplitude_of_db(2 * levels_db[m]);
    bool ok = true;
    for (size_t m = first; ok && m < end; m++)
        ok = ARRAY_PUSH(listing->modes,
                        ((ListedMode){hz[m] * body->pitch,
                                      ring.amplitude * amplitude_of_db(levels_db[m]) *
                                          sqrt(body->tone[band] / power),
                                      ring.decay_seconds}));
    return ok;
}

static bool add_noise(const DenseBody *body, BandRing ring, size_t band, ModeListing *listing) {
    double low_hz = body->edges_hz[band], width_hz = body->edges_hz[band + 1] - low_hz;
    double own_seconds = ring.decay_seconds / body->rules.decay_scale;
    size_t count = (size_t)clamp(width_hz * own_seconds / 2, 2, MOST_NOISE_MODES);
    double share = (1 - body->tone[band]) / (double)count;
    bool ok = true;
    for (size_t m = 0; ok && share > 0 && m < count; m++) {
        double way = ((double)m + random_unit(band, m)) / (double)count;
        ok = ARRAY_PUSH(listing->modes,
                        ((ListedMode){(low_hz + way * width_hz) * body->pitch,
                                      ring.amplitude * sqrt(share) * body->values[STRUCK_NOISE],
                                      ring.decay_seconds, .is_drawn = true}));
    }
    return ok;
}

bool dense_body_list_modes(const DenseBody *body, ModeListing *listing) {
    const Record *hardest = body->strengths.items[body->strengths.count - 1].record;
    const List *lists = hardest->lists;
    bool ok = true;
    for (size_t p = 0; ok && p < lists[STRENGTH_FREQUENCIES].count; p++) {
        double hz = lists[STRENGTH_FREQUENCIES].numbers[p];
        ListedMode mode = {
            hz * body->pitch *
                maths_pow(fmax(hz / body->band_table.pitch_hz, 1), dense_body_stretch(body) - 1),
            amplitude_of_db(lists[STRENGTH_LEVELS].numbers[p]),
            lists[STRENGTH_DECAYS].numbers[p] * body->rules.decay_scale};
        ok = ARRAY_PUSH(listing->modes, mode);
    }
    for (size_t b = 0; ok && lists[STRENGTH_TIMES].count > 0 && b < DENSE_BANDS; b++) {
        BandRing ring = band_ring(body, hardest, b);
        ok = add_modes(body, ring, b, listing) &&
             (!listing->wants_noise || add_noise(body, ring, b, listing));
    }
    return ok;
}
