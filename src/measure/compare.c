#include "measure/compare.h"

#include "base/maths.h"
#include "measure/shift.h"

/* Under these, the rounding and dither of a 16-bit file would show. */
static const double band_floor_db = -85, peak_floor_db = -60, line_floor_db = -75;

static const double cents_a_db = 5;

/* Only a clear line must be found again; a doubtful one may just miss the other's list. */
static const double clear_prominence_db = 24, clear_depth_db = 30;

enum { CLEAR_LINES = 8, CELLS_SHOWN = 5, STRETCHES_SHOWN = 6, PEAK_BAND = BAND_COUNT };

typedef struct {
    size_t span, band;
    double a_db, b_db;
} Cell;

typedef struct {
    const Fingerprint *a, *b;
    double tolerance_db;
    StringBuilder differences;
    Cell worst[CELLS_SHOWN];
    size_t cells_over;
} Comparison;

static double gap_of(Cell cell) {
    return fabs(cell.b_db - cell.a_db);
}

static double cents_between(double a_hz, double b_hz) {
    return 1200 * maths_log2(b_hz / a_hz);
}

static void compare_level(Comparison *comparison, const char *name, double a_db, double b_db,
                          double floor_db) {
    if (fabs(fmax(b_db, floor_db) - fmax(a_db, floor_db)) > comparison->tolerance_db)
        builder_printf(&comparison->differences, "  %s: %+.1f dB (%.1f against %.1f dBFS)\n", name,
                       b_db - a_db, b_db, a_db);
}

static void compare_whole(Comparison *comparison) {
    const Fingerprint *a = comparison->a, *b = comparison->b;
    StringBuilder *out = &comparison->differences;
    if (a->rate != b->rate)
        builder_printf(out, "  rate: %d against %d Hz\n", b->rate, a->rate);
    if (a->channels != b->channels)
        builder_printf(out, "  channels: %zu against %zu\n", b->channels, a->channels);
    double a_seconds = (double)a->frames / a->rate, b_seconds = (double)b->frames / b->rate;
    double slack = comparison->tolerance_db * clamp(0.02 * fmax(a_seconds, b_seconds), 0.005, 0.25);
    if (fabs(b_seconds - a_seconds) > slack)
        builder_printf(out, "  length: %+.3f s (%.3f against %.3f s)\n", b_seconds - a_seconds,
                       b_seconds, a_seconds);
    compare_level(comparison, "peak", a->peak_db, b->peak_db, peak_floor_db);
    compare_level(comparison, "RMS", a->rms_db, b->rms_db, band_floor_db);
    if (fmin(a->rms_db, b->rms_db) < line_floor_db || a->centre_hz <= 0 || b->centre_hz <= 0)
        return;
    double cents = cents_between(a->centre_hz, b->centre_hz);
    if (fabs(cents) > 2 * cents_a_db * comparison->tolerance_db)
        builder_printf(out, "  centre of the spectrum: %+.0f cents (%.1f against %.1f Hz)\n", cents,
                       b->centre_hz, a->centre_hz);
}

/* Reports the strongest of `from`'s lines that `to` lacks. */
static bool find_lines(Comparison *comparison, const Fingerprint *from, const Fingerprint *to) {
    bool is_forward = from == comparison->a;
    for (size_t i = 0; i < smaller(from->line_count, CLEAR_LINES); i++) {
        Line line = from->lines[i];
        if (line.prominence_db < clear_prominence_db || line.level_db < line_floor_db ||
            line.level_db < from->lines[0].level_db - clear_depth_db)
            continue;
        double cents = INFINITY;
        for (size_t j = 0; j < to->line_count; j++) {
            double other = cents_between(line.frequency_hz, to->lines[j].frequency_hz);
            cents = fabs(other) < fabs(cents) ? other : cents;
        }
        if (fabs(cents) <= cents_a_db * comparison->tolerance_db)
            continue;
        if (fabs(cents) < 300)
            builder_printf(&comparison->differences, "  line at %.1f Hz: %+.1f cents\n",
                           line.frequency_hz, is_forward ? cents : -cents);
        else
            builder_printf(&comparison->differences, "  line at %.1f Hz: only in the %s\n",
                           line.frequency_hz, is_forward ? "first" : "second");
        return false;
    }
    return true;
}

static double cell_db(const Fingerprint *print, size_t index, size_t band) {
    Span span = index < print->spans.count ? print->spans.items[index] : (Span){};
    return band == PEAK_BAND ? fmax(db_of_power((double)span.peak * span.peak), peak_floor_db)
                             : fmax(db_of_power(span.power[band]), band_floor_db);
}

static bool step_differs(const Comparison *comparison, size_t step) {
    const Fingerprint *a = comparison->a, *b = comparison->b;
    for (size_t i = step * a->channels; i < (step + 1) * a->channels; i++)
        for (size_t band = 0; band <= PEAK_BAND; band++)
            if (fabs(cell_db(b, i, band) - cell_db(a, i, band)) > comparison->tolerance_db)
                return true;
    return false;
}

/* Of all the bands, from one step up to another. */
static double stretch_db(const Fingerprint *print, size_t first, size_t end) {
    double power = 0;
    for (size_t i = first * print->channels; i < smaller(end * print->channels, print->spans.count);
         i++)
        for (size_t band = 0; band < BAND_COUNT; band++)
            power += print->spans.items[i].power[band];
    return fmax(db_of_power(power / (double)(end - first)), band_floor_db);
}

/* A stroke that has moved within a stretch leaves its level alone, but not that of its first step.
 */
static void describe_stretch(Comparison *comparison, size_t first, size_t end) {
    const Fingerprint *a = comparison->a, *b = comparison->b;
    StringBuilder *out = &comparison->differences;
    double gap_db = stretch_db(b, first, end) - stretch_db(a, first, end),
           start_db = stretch_db(b, first, first + 1) - stretch_db(a, first, first + 1);
    const double least_db = 0.3;
    builder_printf(out, "  from %.2f to %.2f s: ", (double)first * a->step_seconds,
                   (double)end * a->step_seconds);
    if (fabs(gap_db) >= least_db)
        builder_printf(out, "the %s is louder, by %.1f dB\n", gap_db > 0 ? "second" : "first",
                       fabs(gap_db));
    else if (fabs(start_db) >= least_db)
        builder_printf(out, "as loud in all, but the %s is louder at the start, by %.1f dB\n",
                       start_db > 0 ? "second" : "first", fabs(start_db));
    else
        builder_printf(out, "as loud in all, but not in each band\n");
}

/* One step that agrees does not end a stretch. */
static void compare_stretches(Comparison *comparison) {
    const Fingerprint *a = comparison->a, *b = comparison->b;
    size_t steps =
               (a->spans.count > b->spans.count ? a->spans.count : b->spans.count) / a->channels,
           count = 0, end = 0;
    for (size_t first = 0; first < steps; first++) {
        if (!step_differs(comparison, first))
            continue;
        for (end = first + 1; step_differs(comparison, end) || step_differs(comparison, end + 1);)
            end++;
        if (count++ < STRETCHES_SHOWN)
            describe_stretch(comparison, first, end);
        first = end;
    }
    if (count > STRETCHES_SHOWN)
        builder_printf(&comparison->differences, "  and in %zu more stretches, until %.2f s\n",
                       count - STRETCHES_SHOWN, (double)end * a->step_seconds);
}

static void compare_cells(Comparison *comparison) {
    const Fingerprint *a = comparison->a, *b = comparison->b;
    for (size_t i = 0; i < a->spans.count || i < b->spans.count; i++)
        for (size_t band = 0; band <= PEAK_BAND; band++) {
            Cell cell = {i, band, cell_db(a, i, band), cell_db(b, i, band)};
            comparison->cells_over += gap_of(cell) > comparison->tolerance_db;
            for (size_t rank = 0; rank < CELLS_SHOWN; rank++)
                if (gap_of(cell) > gap_of(comparison->worst[rank])) {
                    Cell lesser = comparison->worst[rank];
                    comparison->worst[rank] = cell;
                    cell = lesser;
                }
        }
    for (size_t rank = 0; rank < smaller(comparison->cells_over, CELLS_SHOWN); rank++) {
        Cell cell = comparison->worst[rank];
        StringBuilder *out = &comparison->differences;
        size_t step = cell.span / a->channels;
        if (cell.band == PEAK_BAND)
            builder_printf(out, "  peak");
        else
            builder_printf(out, "  %.0f Hz band", band_centre_hz(cell.band));
        builder_printf(out, " at %.2f s", (double)step * a->step_seconds);
        if (a->channels > 1)
            builder_printf(out, ", channel %zu", cell.span % a->channels + 1);
        builder_printf(out, ": %+.1f dB (%.1f against %.1f dBFS)\n", cell.b_db - cell.a_db,
                       cell.b_db, cell.a_db);
    }
    if (comparison->cells_over > CELLS_SHOWN)
        builder_printf(&comparison->differences, "  and %zu more by over %g dB\n",
                       comparison->cells_over - CELLS_SHOWN, comparison->tolerance_db);
    if (comparison->cells_over > 0)
        compare_stretches(comparison);
}

/* Every cell that is above the floor in both has moved by the gain, to a fingerprint's rounding. */
static bool differs_by_gain(const Fingerprint *a, const Fingerprint *b, double gain_db) {
    for (size_t i = 0; i < a->spans.count || i < b->spans.count; i++)
        for (size_t band = 0; band < BAND_COUNT; band++) {
            double floor_db = band_floor_db + fmax(gain_db, 0) + 10;
            if (fabs(fmax(cell_db(a, i, band) + gain_db, floor_db) -
                     fmax(cell_db(b, i, band), floor_db)) > 0.25)
                return false;
        }
    return true;
}

/* Steps of 50 ms cannot show a small shift. But a sound that has only moved keeps its peak and its
 * energy, and its end moves with it. */
static void guess_cause(const Comparison *comparison, StringBuilder *cause) {
    const Fingerprint *a = comparison->a, *b = comparison->b;
    if (a->rate != b->rate || a->channels != b->channels || a->frames == 0 || b->frames == 0 ||
        fmin(a->peak_db, b->peak_db) < peak_floor_db)
        return;
    double gain_db = b->peak_db - a->peak_db;
    double energy_db = b->rms_db - a->rms_db + db_of_power((double)b->frames / (double)a->frames);
    if (fabs(energy_db - gain_db) > 0.03)
        return;
    if (differs_by_gain(a, b, gain_db)) {
        shift_add_phrase(0, a->rate, fabs(gain_db) > 0.03 ? gain_db : 0, cause);
    } else if (fabs(gain_db) <= 0.011 && a->frames != b->frames) {
        shift_add_phrase(b->frames - a->frames, a->rate, 0, cause);
        builder_printf(cause, ", to judge by its length, peak and energy");
    }
}

/* Equal hashes do not settle it: a stored fingerprint may have been edited. */
Match fingerprint_compare(Fingerprint *a, Fingerprint *b, double tolerance_db,
                          const StringBuilder *cause, StringBuilder *account) {
    while (a->step_seconds * 1.5 < b->step_seconds)
        fingerprint_coarsen(a);
    while (b->step_seconds * 1.5 < a->step_seconds)
        fingerprint_coarsen(b);
    Comparison comparison = {.a = a, .b = b, .tolerance_db = tolerance_db};
    compare_whole(&comparison);
    if (find_lines(&comparison, a, b))
        find_lines(&comparison, b, a);
    if (a->channels == b->channels)
        compare_cells(&comparison);
    Match match = comparison.differences.bytes.count > 0 ? MATCH_DIFFERENT
                  : strcmp(a->sha256, b->sha256) == 0    ? MATCH_EXACT
                                                         : MATCH_WITHIN_TOLERANCE;
    if (match == MATCH_EXACT)
        builder_printf(account, "exact: the samples are the same");
    else if (match == MATCH_WITHIN_TOLERANCE)
        builder_printf(account, "within tolerance: no band is more than %.2f dB apart",
                       gap_of(comparison.worst[0]));
    else
        builder_printf(account, "different: the second against the first");
    StringBuilder guess = {};
    if (!cause && match != MATCH_EXACT)
        guess_cause(&comparison, &guess);
    cause = cause ? cause : &guess;
    builder_printf(account, "%s%s\n", cause->bytes.count ? "; the second " : "",
                   builder_text(cause).start);
    account->has_failed |= cause->has_failed;
    builder_free(&guess);
    builder_add(account, builder_text(&comparison.differences));
    account->has_failed |= comparison.differences.has_failed;
    builder_free(&comparison.differences);
    return match;
}
