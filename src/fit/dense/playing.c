#include "fit/dense/playing.h"

#include "fit/dense/note.h"
#include "model/dense/bands.h"
#include "model/dense/strengths.h"

/* A head's partials lie under this, and ring for this many cycles. */
static const double highest_head_hz = 500, fewest_head_cycles = 25;

/* A wash is the noise of wires or of a cymbal: what is left above this after the stick has gone. */
static const double lowest_wash_hz = 2000, stick_seconds = 0.025;

/* A crash swells and flutters, so one that rings this long is no clatter. */
static const double longest_clatter_seconds = 2;

/* Knocks count down to this share of the loudest one's power. */
static const double faintest_knock = 0.004;

/* In dB an octave, at the softest. A dry drum loses the treble of its attack, wires rattle on while
 * the head fades, and a cymbal's energy no longer climbs to its high modes. */
static const double dry_tilt_db = -2, wires_tilt_db = 2.5, cymbal_tilt_db = -1.2;

/* Shares are of the hit's energy. */
typedef struct {
    double head_share, wash_share, median_hz;
} Makeup;

/* From 0 at one value to 1 at another. */
static double way_between(double value, double from, double to) {
    return clamp((value - from) / (to - from), 0, 1);
}

static double power_above(const Contours *contours, size_t k, size_t first_band) {
    double sum = 0;
    for (size_t b = first_band; b < DENSE_BANDS; b++)
        sum += contours->powers[k][b];
    return sum;
}

static Makeup makeup_of(const FittedStrength *strength) {
    double partials[DENSE_BANDS], others[DENSE_BANDS], total = 1e-30, below = 0;
    strength_energies(strength, partials, others);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        total += partials[b] + others[b];
    Makeup makeup = {.median_hz = band_place_hz(0)};
    for (size_t b = 0; b < DENSE_BANDS && below < total / 2; b++) {
        double own = partials[b] + others[b] + 1e-30;
        makeup.median_hz = band_place_hz((double)b + fmin((total / 2 - below) / own, 1));
        below += own;
    }
    for (const FittedPartial *partial = strength->partials;
         partial < strength->partials + strength->partial_count; partial++)
        if (partial->frequency_hz < highest_head_hz &&
            partial->frequency_hz * partial->decay_seconds > fewest_head_cycles)
            makeup.head_share += partial_energy(partial) / total;
    const Contours *wanted = &strength->wanted;
    for (size_t k = 1, first = band_of(lowest_wash_hz); k < wanted->count; k++)
        if (wanted->times[k - 1] + wanted->times[k] > 2 * stick_seconds)
            makeup.wash_share +=
                (power_above(wanted, k - 1, first) + power_above(wanted, k, first)) / 2 *
                (wanted->times[k] - wanted->times[k - 1]) / total;
    return makeup;
}

/* A stick's hit is loudest at once, and has few knocks after that. */
static double clatter_of(const FittedStrength *strength) {
    const Contours *wanted = &strength->wanted;
    double loudest = 0, loudest_seconds = 0, knocks = 0;
    for (size_t k = 0; k < wanted->count; k++) {
        double power = power_above(wanted, k, FIRST_KNOCK_BAND);
        loudest_seconds = power > loudest ? wanted->times[k] : loudest_seconds;
        loudest = fmax(loudest, power);
    }
    KnockSearch search = {};
    for (size_t k = 0; k < wanted->count; k++)
        knocks += knock_begins(&search, wanted->times[k],
                               power_above(wanted, k, FIRST_KNOCK_BAND) + faintest_knock * loudest);
    return strength->decay_seconds > longest_clatter_seconds
               ? 0
               : fmax(way_between(loudest_seconds, 0.03, 0.05), way_between(knocks, 2, 4));
}

double playing_scatter(const FittedStrength *strength) {
    Makeup makeup = makeup_of(strength);
    double head = way_between(makeup.head_share, 0.1, 0.18);
    double wash = way_between(makeup.wash_share * fmax(strength->decay_seconds, 1), 0.08, 0.2);
    /* A shake or gravel is the mean of many knocks, and so differs less than a few do. */
    return fmax(1 - fmax(head, wash), clatter_of(strength) * (1 - 0.35 * wash));
}

void playing_soften(FittedStrength *strength) {
    Makeup makeup = makeup_of(strength);
    double wash = way_between(db_of_amplitude(makeup.wash_share + 1e-30) / 2, -32, -20);
    double cymbal = way_between(maths_log2(makeup.median_hz / 1000), -1, 1);
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        double hz = band_place_hz((double)b + 0.5), octaves = maths_log2(hz / makeup.median_hz);
        strength->soft_db[b] =
            (1 - wash) * dry_tilt_db * clamp(octaves, 0, 2) +
            wash * (1 - cymbal) * wires_tilt_db * clamp(maths_log2(hz / 1400), 0, 1.5) +
            cymbal * cymbal_tilt_db * clamp(octaves, -3, 2);
    }
    strength->has_soft_levels = true;
}
