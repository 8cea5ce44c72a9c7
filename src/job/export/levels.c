#include "job/export/levels.h"

#include "base/maths.h"

/* Loudness is gated at a fixed level, and a file ends at one, so a gain is measured again unless it
 * is too small to move them. */
enum { MOST_MEASURING_PASSES = 5 };
static const double trusted_peak_gain_db = 20, trusted_gain_db = 1, blind_step_db = 40;

/* The limiter takes back a part of each gain, so a loudness is reached in steps. */
enum { MOST_LIMITING_PASSES = 10 };
static const double most_drive_db = 24, close_enough_lu = 0.05, least_slope = 0.1;

/* The most that the longer tails of a gain can add to a peak. */
static const double tail_share_db = 0.001;

static const double trim_fade_seconds = 0.01;

typedef struct {
    const Rendering *rendering;
    const Runner *runner;
    Mixdown *mixdown;
    Report *report;
} Finder;

static bool measure(const Finder *finder, Pass pass, Measured *measured) {
    pass.part = 0.5;
    return pass_run(&pass, finder->mixdown, finder->runner, measured, finder->report);
}

/* The last loud frame comes no sooner than the highest peak, so one pass finds both. */
typedef struct {
    size_t channels;
    float share, peak;
    int64_t now, loud_frames;
} Decay;

static bool follow_decay(void *context, const float *const *channels, size_t frames) {
    Decay *decay = context;
    for (size_t n = 0; n < frames; n++) {
        float left = fabsf(channels[0][n]), right = fabsf(channels[decay->channels - 1][n]);
        float level = left > right ? left : right;
        decay->peak = level > decay->peak ? level : decay->peak;
        decay->now++;
        if (level > 0 && level >= decay->share * decay->peak)
            decay->loud_frames = decay->now;
    }
    return true;
}

static bool find_trim(const Finder *finder) {
    Mixdown *mixdown = finder->mixdown;
    Decay decay = {mixdown->timeline.channels, (float)amplitude_of_db(-finder->rendering->trim_db)};
    Measured whole;
    if (!measure(finder, (Pass){.listen = follow_decay, .listener = &decay}, &whole))
        return false;
    size_t fade = (size_t)(trim_fade_seconds * mixdown->timeline.rate);
    if (decay.loud_frames > 0 && decay.loud_frames + (int64_t)fade < whole.render.frames)
        mixdown->ending = (Ending){decay.loud_frames + (int64_t)fade, fade};
    return true;
}

typedef struct {
    size_t channels;
    double sums[2];
} Energy;

static bool add_energy(void *context, const float *const *channels, size_t frames) {
    Energy *energy = context;
    for (size_t c = 0; c < energy->channels; c++)
        for (size_t n = 0; n < frames; n++)
            energy->sums[c] += (double)channels[c][n] * channels[c][n];
    return true;
}

/* The length is fixed here, so that the ratio holds through a later change of the gain. */
static bool find_noise_gain(const Finder *finder) {
    const Rendering *rendering = finder->rendering;
    Mixdown *mixdown = finder->mixdown;
    const Timeline *timeline = &mixdown->timeline;
    Energy energy = {timeline->channels};
    Measured clean;
    BackgroundLevel noise;
    if (!measure(finder, (Pass){.listen = add_energy, .listener = &energy}, &clean))
        return false;
    int64_t frames = clean.render.frames;
    mixdown->ending = render_ending(&clean.render);
    if (!background_measure(rendering->noise, timeline, frames, &noise))
        return report_no_memory(finder->report);
    if (noise.rms < 1e-9 && frames > 1 && rendering->noise.clip)
        return report_error(finder->report, NOWHERE,
                            "%s is silent where this seed starts it; cut the silence out of it",
                            rendering->noise.clip->path);
    double rms = sqrt((energy.sums[0] + energy.sums[1]) / (double)frames / (double)energy.channels);
    Mastering *mastering = &mixdown->mastering;
    if (noise.rms > 0)
        mastering->noise_gain =
            rms / noise.rms *
            amplitude_of_db(-rendering_snr_db(rendering, timeline_key(timeline)) -
                            timeline->gain_db);
    memcpy(mastering->noise_means, noise.means, sizeof noise.means);
    return true;
}

static bool has_noise(const Rendering *rendering) {
    return rendering->noise.kind != BACKGROUND_NONE;
}

/* At the gain that the timeline has now. */
static bool find_ending_and_noise(const Finder *finder) {
    finder->mixdown->ending = (Ending){};
    finder->mixdown->mastering.noise_gain = 0;
    return (finder->rendering->trim_db == 0 || find_trim(finder)) &&
           (!has_noise(finder->rendering) || find_noise_gain(finder));
}

static double peak_db(const Measured *measured, bool is_true_peak) {
    double peak = is_true_peak ? measured->true_peak : measured->render.peak;
    return peak > 0 ? db_of_amplitude(peak) : -INFINITY;
}

/* To a hundredth of a dB. */
static double rounded_down(double db) {
    return floor(100 * db - 0.01) / 100;
}

/* Also gives the peak at the new gain, of the ceiling's kind; minus infinity for silence. */
static bool normalize(const Finder *finder, double *peak) {
    const Rendering *rendering = finder->rendering;
    Timeline *timeline = &finder->mixdown->timeline;
    bool is_loudness = rendering->normalizes == NORMALIZE_LOUDNESS;
    bool is_true_peak = rendering->normalizes == NORMALIZE_TRUE_PEAK;
    double trusted_db = is_loudness || has_noise(rendering) || rendering->trim_db > 0
                            ? trusted_gain_db
                            : trusted_peak_gain_db;
    Pass pass = {.measures_loudness = is_loudness,
                 .measures_true_peak = is_true_peak || rendering->ceiling.is_true_peak};
    for (int count = 0; count < MOST_MEASURING_PASSES; count++) {
        Measured found;
        if (!find_ending_and_noise(finder) || !measure(finder, pass, &found))
            return false;
        double level = is_loudness ? found.lufs : peak_db(&found, is_true_peak);
        double change =
            isfinite(level) ? rounded_down(rendering->normal_level - level) : blind_step_db;
        timeline->gain_db += change;
        *peak = isfinite(level) ? peak_db(&found, rendering->ceiling.is_true_peak) + change : level;
        if (fabs(change) <= trusted_db)
            break;
    }
    return true;
}

/* The secant method, on the loudness after the limiter. */
static bool drive_limiter(const Finder *finder, double target_lufs, double *short_db) {
    double *gain = &finder->mixdown->timeline.gain_db;
    double most_gain = *gain + most_drive_db, last_step = 0, last_short = 0;
    for (int count = 1;; count++) {
        Measured found;
        if (!measure(finder, (Pass){.measures_loudness = true}, &found))
            return false;
        double missing = isfinite(found.lufs) ? rounded_down(target_lufs - found.lufs) : 0;
        double slope = count > 1 ? clamp((last_short - missing) / last_step, least_slope, 1) : 1;
        double step = rounded_down(fmin(missing / slope, most_gain - *gain));
        if (fabs(missing) <= close_enough_lu || fabs(step) < close_enough_lu / 2 ||
            count == MOST_LIMITING_PASSES) {
            *short_db = missing > close_enough_lu ? missing : 0;
            return true;
        }
        *gain += last_step = step;
        last_short = missing;
    }
}

/* The highest peak that is allowed once --gain has come on top. Without a --ceiling, all that
 * matters is that the file does not clip. */
static double highest_peak_db(const Rendering *rendering) {
    return rendering->ceiling.db +
           (rendering->has_ceiling ? rendering->gain_db : fmax(rendering->gain_db, 0));
}

static double cut_for(double over_db) {
    return over_db > 0 ? -rounded_down(-over_db) : 0;
}

static bool measure_cut(const Finder *finder, const Rendering *rendering, double *cut_db) {
    bool is_true_peak = rendering->ceiling.is_true_peak;
    Measured found;
    if (!measure(finder, (Pass){.measures_true_peak = is_true_peak}, &found))
        return false;
    *cut_db = cut_for(peak_db(&found, is_true_peak) - highest_peak_db(rendering));
    return true;
}

/* A peak follows the gain, so it is measured again only when a faint tail could tip it over. */
static bool stop_at_ceiling(const Finder *finder, double expected_db, double *short_db) {
    double over_db = expected_db - highest_peak_db(finder->rendering), cut_db = 0;
    double *gain = &finder->mixdown->timeline.gain_db;
    *gain -= *short_db = cut_for(over_db);
    if (over_db - *short_db > -tail_share_db && !measure_cut(finder, finder->rendering, &cut_db))
        return false;
    *gain -= cut_db;
    return true;
}

static bool find_gain(const Finder *finder, Levels *levels) {
    const Rendering *rendering = finder->rendering;
    Mixdown *mixdown = finder->mixdown;
    double *gain = &mixdown->timeline.gain_db, peak;
    if (!normalize(finder, &peak))
        return false;
    levels->is_silent = !isfinite(peak);
    if (levels->is_silent)
        *gain = 0;
    *gain += rendering->gain_db;
    if (!rendering->limits)
        return stop_at_ceiling(finder, peak + rendering->gain_db, &levels->short_db);
    mixdown->mastering.limits = true;
    return rendering->normalizes != NORMALIZE_LOUDNESS ||
           peak - rendering->ceiling.db + rendering->gain_db <= 0 ||
           drive_limiter(finder, rendering->normal_level + rendering->gain_db, &levels->short_db);
}

bool levels_find(const Rendering *rendering, const Timeline *timeline, const Runner *runner,
                 Levels *levels, Report *report) {
    *levels = (Levels){{*timeline, .mastering = {rendering->noise, .ceiling = rendering->ceiling},
                        .is_normalized = rendering->normalizes}};
    Mixdown *mixdown = &levels->mixdown;
    Finder finder = {rendering, runner, mixdown, report};
    mixdown->timeline.fills_cache = true;
    if (!rendering->normalizes)
        mixdown->timeline.gain_db += rendering->gain_db;
    bool ok = rendering->normalizes ? find_gain(&finder, levels) : find_ending_and_noise(&finder);
    mixdown->timeline.fills_cache = false;
    mixdown->mastering.limits = rendering->limits;
    mixdown->normal_gain_db = mixdown->timeline.gain_db - rendering->gain_db;
    return ok;
}

bool levels_find_cut(const Rendering *rendering, double normal_gain_db, const Timeline *timeline,
                     const Runner *runner, double *cut_db, Report *report) {
    Rendering plain = *rendering;
    plain.normalizes = NORMALIZE_NOT;
    plain.gain_db = levels_plain_gain(rendering, normal_gain_db);
    Levels levels;
    return levels_find(&plain, timeline, runner, &levels, report) &&
           measure_cut(&(Finder){&plain, runner, &levels.mixdown, report}, rendering, cut_db);
}

double levels_plain_gain(const Rendering *rendering, double normal_gain_db) {
    return round(1e6 * (rendering->gain_db + normal_gain_db)) / 1e6;
}

bool levels_warn_if_short(const Rendering *rendering, double short_db, Report *report) {
    static const char *const units[] = {
        [NORMALIZE_PEAK] = "dBFS", [NORMALIZE_TRUE_PEAK] = "dBTP", [NORMALIZE_LOUDNESS] = "LUFS"};
    if (short_db <= close_enough_lu)
        return true;
    report_warning(report, NOWHERE,
                   "the ceiling of %g %s keeps the sound %.1f dB short of %g %s; normalize to "
                   "a lower level%s",
                   rendering->ceiling.db, rendering->ceiling.is_true_peak ? "dBTP" : "dBFS",
                   short_db, rendering->normal_level, units[rendering->normalizes],
                   rendering->limits ? "" : ", or add --limit");
    return !report->strict;
}

bool levels_warn(const Rendering *rendering, const Levels *levels, Report *report) {
    size_t errors = report->errors;
    if (levels->is_silent)
        report_warning(report, NOWHERE, "the sound is silent, so it cannot be normalized");
    if (has_noise(rendering) && levels->mixdown.mastering.noise_gain == 0)
        report_warning(report, NOWHERE, "the sound is silent, so no noise can lie under it");
    return levels_warn_if_short(rendering, levels->short_db, report) && report->errors == errors;
}
