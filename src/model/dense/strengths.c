#include "model/dense/strengths.h"

#include "base/maths.h"
#include "model/dense/bands.h"

/* Fully closed, a sound that has no closed strength keeps this share of its decay. */
static const double held_decay_share = 0.04;

/* Past the softest strength or the hardest, this much of the trend in colour goes on. */
static const double trend_share = 0.7;

static const double peak_window_seconds = 0.02, faintest_energy = 1e-24;

/* A knock rises from a lull by this ratio of powers. */
static const double least_knock_rise = 3;

static double value_of(const Strength *strength, size_t param) {
    return strength->record->values[param];
}

double strength_progress(const Strength *strength, double seconds) {
    return progress_after(-ATTACK_SECONDS, seconds, value_of(strength, STRENGTH_DECAY));
}

static double seconds_at(const Strength *strength, double progress) {
    return ATTACK_SECONDS + progress * (progress < 0 ? 1 : value_of(strength, STRENGTH_DECAY));
}

static double db_of_power(double power) {
    return db_of_amplitude(power + faintest_energy) / 2;
}

static double total_of(const double values[DENSE_BANDS]) {
    double sum = 0;
    for (size_t b = 0; b < DENSE_BANDS; b++)
        sum += values[b];
    return sum;
}

/* The mean of a power that goes straight in dB from one value to another. */
static double mean_between(double from, double to, double change_db) {
    return fabs(change_db) < 0.5 ? (from + to) / 2
                                 : (to - from) / (change_db * (NEPERS_OF_60_DB / 30));
}

bool knock_begins(KnockSearch *search, double seconds, double power) {
    bool is_in_lull = search->lull > 0;
    if (is_in_lull ? power < search->lull : power * least_knock_rise < search->top) {
        *search = (KnockSearch){0, power, seconds};
        return false;
    }
    if (power <= least_knock_rise * search->lull)
        return false;
    *search = (KnockSearch){fmax(search->top, power), 0, search->lull_seconds};
    return is_in_lull;
}

static void follow_knocks(KnockSearch *search, Strength *strength, double seconds,
                          const float powers[DENSE_BANDS]) {
    double power = 1e-30;
    for (size_t b = FIRST_KNOCK_BAND; b < DENSE_BANDS; b++)
        power += powers[b];
    if (knock_begins(search, seconds, power) && strength->knock_count < MOST_KNOCKS)
        strength->knock_seconds[strength->knock_count++] = (float)search->lull_seconds;
}

static void measure_envelopes(Strength *strength, const Kernels *kernels) {
    List times = strength->record->lists[STRENGTH_TIMES];
    const double *levels = strength->record->lists[STRENGTH_ENVELOPES].numbers;
    float powers[2][DENSE_BANDS];
    double loudest = 0, held = 0;
    KnockSearch search = {};
    for (size_t t = 0; t < times.count; t++, levels += DENSE_BANDS) {
        float *now = powers[t % 2];
        for (size_t b = 0; b < DENSE_BANDS; b++)
            now[b] = (float)levels[b];
        kernels->dense->powers_of_db(now, now, DENSE_BANDS);
        follow_knocks(&search, strength, times.numbers[t], now);
        double seconds = t ? times.numbers[t] - times.numbers[t - 1] : 0, power = 0, mean = 0;
        for (size_t b = 0; b < DENSE_BANDS; b++) {
            double between = t ? mean_between(powers[1 - t % 2][b], now[b],
                                              levels[b] - (levels - DENSE_BANDS)[b])
                               : 0;
            strength->envelope_energies[b] += between * seconds;
            mean += between;
            power += now[b];
        }
        held = lerp(held, mean, seconds / (seconds + peak_window_seconds));
        strength->peak_power = fmax(strength->peak_power, held);
        strength->peak_seconds = power > loudest ? times.numbers[t] : strength->peak_seconds;
        loudest = fmax(loudest, power);
    }
    strength->held_share = fmin(strength->peak_power / (loudest + 1e-30), 1);
}

static void measure_partials(Strength *strength) {
    const List *lists = strength->record->lists;
    double power = 0;
    for (size_t b = 0; b < lists[STRENGTH_CLICK].count; b++) {
        strength->partial_energies[b] = strength->click_energies[b] =
            amplitude_of_db(2 * lists[STRENGTH_CLICK].numbers[b]) * CLICK_SECONDS;
        power += strength->click_energies[b] / peak_window_seconds;
    }
    for (size_t p = 0; p < lists[STRENGTH_FREQUENCIES].count; p++) {
        double lifetime = lists[STRENGTH_DECAYS].numbers[p] / (2 * NEPERS_OF_60_DB);
        double energy = amplitude_of_db(2 * lists[STRENGTH_LEVELS].numbers[p]) / 2 * lifetime;
        strength->partial_energies[band_of(lists[STRENGTH_FREQUENCIES].numbers[p])] += energy;
        power += energy / (lifetime + peak_window_seconds);
    }
    strength->peak_power += power;
}

void strengths_start(Strengths *strengths, const Record *note, const Kernels *kernels) {
    List rows = note->lists[NOTE_STRENGTHS];
    strengths->count = rows.count;
    for (size_t s = 0; s < rows.count; s++) {
        strengths->items[s] = (Strength){.record = &rows.rows[s]};
        measure_envelopes(&strengths->items[s], kernels);
        measure_partials(&strengths->items[s]);
        Strength *own = &strengths->items[s];
        if (s > 0 && value_of(own, STRENGTH_AMOUNT) == value_of(own - 1, STRENGTH_AMOUNT) &&
            value_of(own, STRENGTH_OPEN) == value_of(own - 1, STRENGTH_OPEN))
            own->take = own[-1].take + 1;
        for (Strength *take = own - own->take; take <= own; take++)
            take->take_count = own->take + 1;
    }
}

/* The first take of the strength of the same opening that is next, one way or the other; or
 * nullptr.
 */
static const Strength *neighbour(const Strengths *strengths, const Strength *of, bool is_harder) {
    const Strength *first = of - of->take, *end = first + of->take_count;
    if (is_harder ? end == strengths->items + strengths->count : first == strengths->items)
        return nullptr;
    const Strength *next = is_harder ? end : first - first[-1].take_count;
    return value_of(next, STRENGTH_OPEN) == value_of(of, STRENGTH_OPEN) ? next : nullptr;
}

static void blend_in(Blend *blend, const Strength *strength, double share) {
    if (share > 0) {
        blend->strengths[blend->count] = strength + blend->choice % strength->take_count;
        blend->shares[blend->count++] = share;
    }
}

static double octaves_over(double amount, const Strength *strength) {
    return maths_log2(amount / value_of(strength, STRENGTH_AMOUNT));
}

static void blend_opening(Blend *blend, const Strengths *strengths, const Strength *softest,
                          double amount, double share) {
    const Strength *below = softest, *above;
    while ((above = neighbour(strengths, below, true)) &&
           value_of(above, STRENGTH_AMOUNT) <= amount)
        below = above;
    double over = octaves_over(amount, below);
    double way = above && over > 0 ? over / (over - octaves_over(amount, above)) : 0;
    blend_in(blend, below, share * (1 - way));
    if (above)
        blend_in(blend, above, share * way);
}

Blend strengths_blend(const Strengths *strengths, double amount, double open, uint64_t choice) {
    const Strength *below = strengths->items, *above = nullptr;
    for (const Strength *next = below + 1; next < strengths->items + strengths->count; next++)
        if (!above && next->take == 0 && !neighbour(strengths, next, false))
            *(value_of(next, STRENGTH_OPEN) <= open ? &below : &above) = next;
    double least = value_of(below, STRENGTH_OPEN);
    double way =
        above && open > least ? (open - least) / (value_of(above, STRENGTH_OPEN) - least) : 0;
    Blend blend = {.choice = choice};
    blend_opening(&blend, strengths, below, amount, 1 - way);
    if (above && way > 0)
        blend_opening(&blend, strengths, above, amount, way);
    double octaves = open < least ? maths_log2(held_decay_share) * (1 - open / least) : 0, most = 0;
    for (size_t i = 0; i < blend.count; i++) {
        const Strength *strength = blend.strengths[i];
        double softer = fmin(amount / value_of(strength, STRENGTH_AMOUNT), 1);
        bool is_softest = !neighbour(strengths, strength, false);
        octaves += blend.shares[i] * maths_log2(value_of(strength, STRENGTH_DECAY));
        blend.bend_semitones += blend.shares[i] * value_of(strength, STRENGTH_BEND) *
                                (is_softest ? softer * softer : 1);
        blend.nearest =
            blend.shares[i] > most ? (size_t)(strength - strengths->items) : blend.nearest;
        most = fmax(most, blend.shares[i]);
        List times = strength->record->lists[STRENGTH_TIMES];
        blend.last_progress =
            fmax(blend.last_progress, strength_progress(strength, times.numbers[times.count - 1]));
    }
    blend.decay_seconds = maths_exp2(octaves);
    return blend;
}

/* Blurred, since a partial near an edge may lie in one band at one strength and the next at
 * another. Returns the total. */
static double spectrum_of(const Strength *strength, double levels_db[DENSE_BANDS]) {
    for (size_t b = 0; b < DENSE_BANDS; b++)
        levels_db[b] = strength->envelope_energies[b] + strength->partial_energies[b];
    double total = total_of(levels_db);
    bands_blur(levels_db, 2);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        levels_db[b] = db_of_power(levels_db[b]);
    return db_of_power(total);
}

/* Beyond the strengths, the amplitude follows the amount, and the colour the last two's trend; past
 * that, the softest one's `soft_levels`, or else a tilt. */
static void extrapolate(Balance *balance, const Strengths *strengths, const Strength *strength,
                        double amount, double share) {
    double octaves = octaves_over(amount, strength);
    if (octaves == 0 || neighbour(strengths, strength, octaves > 0))
        return;
    const Strength *inner = neighbour(strengths, strength, octaves < 0);
    double trend[DENSE_BANDS] = {}, way = 0;
    if (inner) {
        double outer_db[DENSE_BANDS], inner_db[DENSE_BANDS];
        double louder_db = spectrum_of(strength, outer_db) - spectrum_of(inner, inner_db);
        for (size_t b = 0; b < DENSE_BANDS; b++)
            trend[b] = clamp(outer_db[b] - inner_db[b] - louder_db, -12, 12);
        bands_blur(trend, 4);
        way = octaves / octaves_over(value_of(strength, STRENGTH_AMOUNT), inner);
    }
    double beyond = way > 1 ? 1 - 1 / way : inner ? 0 : 1;
    List soft = strength->record->lists[STRENGTH_SOFT];
    if (octaves > 0 || soft.count == 0)
        balance->extrapolated_octaves += share * octaves * beyond;
    else
        for (size_t b = 0; b < DENSE_BANDS; b++)
            balance->soft_db[b] += share * (1 - maths_exp2(octaves * beyond)) * soft.numbers[b];
    for (size_t b = 0; b < DENSE_BANDS; b++)
        balance->trims_db[b] +=
            share * (octaves * db_of_amplitude(2) + trend_share * fmin(way, 1) * trend[b]);
}

Balance strengths_balance(const Strengths *strengths, const Blend *blend, double amount) {
    Balance balance = {};
    const Strength *nearest = &strengths->items[blend->nearest];
    double wanted_db[DENSE_BANDS] = {}, made[DENSE_BANDS], spectrum_db[DENSE_BANDS];
    double envelopes_db[DENSE_BANDS] = {}, rate_db = 0;
    for (size_t i = 0; i < blend->count; i++) {
        const Strength *strength = blend->strengths[i];
        double share = blend->shares[i], total_db = spectrum_of(strength, spectrum_db);
        balance.partials_db += share * total_db;
        rate_db += share * (db_of_power(strength->peak_power) - total_db);
        for (size_t b = 0; b < DENSE_BANDS; b++) {
            wanted_db[b] += share * spectrum_db[b];
            envelopes_db[b] += share * db_of_power(strength->envelope_energies[b]);
        }
        extrapolate(&balance, strengths, strength, amount, share);
    }
    balance.partials_db -= spectrum_of(nearest, spectrum_db);
    balance.hits_a_second = amplitude_of_db(2 * rate_db);
    double partials_gain = amplitude_of_db(2 * balance.partials_db);
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        balance.envelopes[b] = amplitude_of_db(2 * envelopes_db[b]);
        made[b] = balance.energies[b] =
            balance.envelopes[b] + partials_gain * nearest->partial_energies[b];
    }
    bands_blur(made, 2);
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        balance.trims_db[b] += clamp(wanted_db[b] - db_of_power(made[b]), -12, 12);
        double gain = amplitude_of_db(2 * balance.trims_db[b]);
        balance.energies[b] *= gain;
        balance.envelopes[b] *= gain;
    }
    return balance;
}

double progress_after(double progress, double seconds, double decay_seconds) {
    if (progress >= 0)
        return progress + seconds / decay_seconds;
    return progress + seconds < 0 ? progress + seconds : (progress + seconds) / decay_seconds;
}

double blend_peak_progress(const Blend *blend) {
    size_t most = 0;
    for (size_t i = 1; i < blend->count; i++)
        most = blend->shares[i] > blend->shares[most] ? i : most;
    return strength_progress(blend->strengths[most], blend->strengths[most]->peak_seconds);
}

/* Narrows the span to the step of a strength's table that holds the progress, and returns the
 * number of the point that starts that. */
static size_t narrow(Span *span, const Strength *strength, double progress) {
    List times = strength->record->lists[STRENGTH_TIMES];
    double seconds = seconds_at(strength, progress);
    size_t low = 0, high = times.count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(times.numbers[middle] <= seconds ? &low : &high) = middle;
    }
    double start = strength_progress(strength, times.numbers[low]);
    double end = high < times.count ? strength_progress(strength, times.numbers[high]) : INFINITY;
    span->start = fmax(span->start, start);
    span->end = fmin(span->end, end);
    span->length = fmin(span->length, end - start);
    return low;
}

/* Past its last point, every band falls 60 dB in each decay. */
static void add_line(Span *restrict span, const Strength *strength, size_t point, double share) {
    List times = strength->record->lists[STRENGTH_TIMES];
    const double *from = strength->record->lists[STRENGTH_ENVELOPES].numbers + point * DENSE_BANDS;
    double decay = value_of(strength, STRENGTH_DECAY);
    bool is_last = point + 1 == times.count;
    const double *to = is_last ? from : from + DENSE_BANDS;
    double seconds = is_last ? decay : times.numbers[point + 1] - times.numbers[point];
    double way = (seconds_at(strength, span->start) - times.numbers[point]) / seconds;
    double speed = share * (span->start < 0 ? 1 : decay) / seconds, fall_db = is_last ? 60 : 0;
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        double change_db = to[b] - from[b] - fall_db;
        span->levels_db[b] += (float)(share * (from[b] + change_db * way));
        span->slopes[b] += (float)(change_db * speed);
    }
}

void blend_span(const Blend *blend, double progress, Span *span) {
    size_t points[COUNT_OF(blend->strengths)];
    *span = progress < 0 ? (Span){-ATTACK_SECONDS, 0, INFINITY} : (Span){0, INFINITY, INFINITY};
    for (size_t i = 0; i < blend->count; i++)
        points[i] = narrow(span, blend->strengths[i], progress);
    for (size_t i = 0; i < blend->count; i++)
        add_line(span, blend->strengths[i], points[i], blend->shares[i]);
}
