#include "fit/dense/sounds.h"

#include "fit/pitch_groups.h"

static const double shortest_steady_seconds = 1.5, steady_window_seconds = 0.05;

/* As shares of the mean power: a steady sound's faintest quarter, and its lulls. */
static const double faintest_quarter = 0.12, faintest_lull = 0.02;

/* A recording shorter than this is one gesture unless it is even: it holds too few of its swells
 * and bursts to tell how they go on. */
static const double telling_seconds = 4.2, faintest_brief_lull = 0.2;

/* Onsets this close are parts of one sound, such as a heel and a toe, unless they are alike. */
static const double closest_unlike_seconds = 0.5, most_alike_db = 4.5;

/* Three or more hits with quiet between them are takes of a thing, which differ more, if their
 * peaks are within this ratio. */
static const double most_alike_things_db = 10, most_peak_ratio = 4;

/* A sound that is this many times louder somewhere than in half of its windows is hits. */
static const double most_crest = 1000;

/* A sound that only falls, by this ratio of powers from end to end, is a long hit. */
static const double least_fall = 4;

static bool is_steady(Wave wave, bool *has_failed) {
    enum { MOST_WINDOWS = 256 };
    if (wave_seconds(wave) < shortest_steady_seconds)
        return false;
    Wave power = wave_power(wave, wave_frames_of(wave, steady_window_seconds));
    *has_failed |= !power.samples;
    if (!power.samples)
        return false;
    double windows[MOST_WINDOWS], quarters[4], mean = 0;
    size_t count = smaller(power.frames, MOST_WINDOWS), quarter = count / 4;
    for (size_t i = 0; i < count; i++)
        windows[i] = power.samples[i];
    free(power.samples);
    for (size_t q = 0; q < 4; q++)
        mean += (quarters[q] = quantile(windows + q * quarter, quarter, 0.5)) / 4;
    bool only_falls = quarters[0] > least_fall * quarters[3];
    bool has_gap = false;
    for (size_t q = 0; q < 4; q++) {
        only_falls &= q == 0 || quarters[q] < quarters[q - 1];
        has_gap |= quarters[q] < faintest_quarter * mean;
    }
    double lull = quantile(windows, count, 0.15) / (quantile(windows, count, 0.85) + 1e-30);
    has_gap |= quantile(windows, count, 1) > most_crest * quantile(windows, count, 0.5);
    return !only_falls && !has_gap &&
           lull > (wave_seconds(wave) < telling_seconds ? faintest_brief_lull : faintest_lull);
}

static double distance_db(Wave first, Wave second) {
    Extent extent = extent_of(fmin(wave_seconds(first), wave_seconds(second)), first.rate / 2);
    Grid a, b;
    likeness_shape(first, &extent, &a);
    likeness_shape(second, &extent, &b);
    return grid_distance(&a, &b);
}

/* A shaken or broken thing clatters on, and its onsets are takes only if silence parts them. A
 * struck thing's may be notes, if there are several. */
static bool is_one_sound(const FitPlan *plan, size_t file, bool is_struck) {
    const Take *first = plan->takes;
    while (first->file != file)
        first++;
    size_t count = 1, parts = 0;
    bool overlaps = false;
    double least_peak = wave_peak(first->wave), most_peak = least_peak, mean_db = 0;
    for (const Take *take = first + 1; take < plan->takes + plan->count && take->file == file;
         take++) {
        count++;
        overlaps |= !take->is_alone;
        double apart_db = distance_db(take[-1].wave, take->wave);
        parts += wave_seconds(take[-1].wave) < closest_unlike_seconds && apart_db > most_alike_db;
        mean_db = lerp(mean_db, apart_db, 1 / (double)(count - 1));
        least_peak = fmin(least_peak, wave_peak(take->wave));
        most_peak = fmax(most_peak, wave_peak(take->wave));
    }
    if (count > 2 && mean_db < most_alike_things_db && most_peak < most_peak_ratio * least_peak)
        parts = 0;
    return is_struck ? count == 1 || (count == 2 && parts == 1) : overlaps || parts == count - 1;
}

static bool find_pitches(const FitPlan *plan, Fit *fit) {
    PitchGroup *groups = malloc((plan->count + 1) * sizeof *groups);
    size_t count = 0, group_of[MOST_TAKES] = {};
    bool ok = groups && pitch_groups_find(plan, groups, &count, group_of);
    /* Strengths or openings of one thing are one note, unless the notes are named. */
    bool is_one_note = !plan->pitches_hz && (plan->amounts || plan->openings);
    for (size_t t = 0; ok && t < plan->count; t++)
        if (group_of[t] == SIZE_MAX)
            fit->distances_db[t] = NAN;
        else
            fit->pitches_hz[t] = groups[is_one_note ? 0 : group_of[t]].pitch_hz;
    free(groups);
    return ok;
}

static int compared(double a, double b) {
    return (a > b) - (a < b);
}

static bool comes_before(const Sound *a, const Sound *b) {
    return 4 * compared(a->pitch_hz, b->pitch_hz) + 2 * compared(a->open, b->open) +
               compared(a->amount, b->amount) <
           0;
}

static void insert(Sounds *sounds, Sound sound) {
    size_t place = sounds->count++;
    for (; place > 0 && comes_before(&sound, &sounds->items[place - 1]); place--)
        sounds->items[place] = sounds->items[place - 1];
    sounds->items[place] = sound;
}

bool sounds_gather(const FitPlan *plan, bool is_struck, Sounds *sounds, Fit *fit) {
    bool has_failed = false, is_whole = false;
    size_t files = plan->takes[plan->count - 1].file + 1, steady = 0;
    for (size_t file = 0; file < files && !plan->pitches_hz; file++)
        steady += is_steady(plan->wholes[file], &has_failed);
    sounds->is_steady = 2 * steady > files;
    sounds->count = 0;
    if (has_failed || (is_struck && !sounds->is_steady && !find_pitches(plan, fit)))
        return false;
    for (size_t t = 0; t < plan->count; t++) {
        const Take *take = &plan->takes[t];
        bool is_first = t == 0 || take[-1].file != take->file;
        is_whole =
            is_first ? sounds->is_steady || is_one_sound(plan, take->file, is_struck) : is_whole;
        if (is_whole) {
            fit->waves[t] = plan->wholes[take->file];
            fit->distances_db[t] = is_first ? 0 : NAN;
        }
        if (isnan(fit->distances_db[t]))
            continue;
        insert(sounds, (Sound){fit->waves[t], fit->pitches_hz[t],
                               plan->openings ? plan->openings[take->file] : 1,
                               plan->amounts ? plan->amounts[take->file] : 1});
    }
    return true;
}
