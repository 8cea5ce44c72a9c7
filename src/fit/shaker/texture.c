#include "fit/shaker/texture.h"

enum { FINEST_FRAMES = 8, LOCAL_STEPS = 80, MOST_NOTCHES = 512, FEWEST_NOTCHES = 9 };

/* Only the part that holds this much of the energy is looked at. */
static const double loud_share = 0.98, longest_seconds = 1.2;

static Wave loud_part(Wave take) {
    take = wave_part(take, 0, wave_frames_of(take, longest_seconds));
    double left = loud_share * wave_energy(take);
    size_t frames = 0;
    for (; frames < take.frames && left > 0; frames++)
        left -= (double)take.samples[frames] * take.samples[frames];
    return wave_part(take, 0, frames + wave_frames_of(take, 0.02));
}

/* From running sums. */
static double mean_round(const double *sums, size_t count, size_t centre, size_t reach) {
    size_t first = centre - smaller(centre, reach), end = smaller(centre + reach + 1, count);
    return (sums[end] - sums[first]) / (double)(end - first);
}

static double *running_sums(Wave power) {
    double *sums = power.samples ? calloc(power.frames + 1, sizeof *sums) : nullptr;
    for (size_t i = 0; sums && i < power.frames; i++)
        sums[i + 1] = sums[i] + power.samples[i];
    return sums;
}

bool texture_add(Texture *texture, Wave take) {
    Wave power = wave_whitened_power(loud_part(take), FINEST_FRAMES);
    double *sums = running_sums(power);
    for (size_t scale = 0; sums && scale < TEXTURE_SCALES; scale++) {
        size_t steps = (size_t)1 << scale;
        double faintest = 0.01 * sums[power.frames] / (double)power.frames;
        for (size_t i = 0; i + steps <= power.frames; i += steps) {
            double local = mean_round(sums, power.frames, i + steps / 2, LOCAL_STEPS);
            if (local <= faintest)
                continue;
            texture->sums[scale] +=
                maths_log2((sums[i + steps] - sums[i]) / (double)steps / local + 0.01);
            texture->weights[scale]++;
        }
    }
    bool ok = sums;
    free(sums);
    free(power.samples);
    return ok;
}

double texture_difference(const Texture *a, const Texture *b) {
    double sum = 0;
    for (size_t scale = 0; scale < TEXTURE_SCALES; scale++) {
        double depth = fmax(-a->sums[scale] / fmax(a->weights[scale], 1), 0);
        double other = fmax(-b->sums[scale] / fmax(b->weights[scale], 1), 0);
        double octaves = maths_log2((depth + 0.08) / (other + 0.08));
        sum += octaves * octaves;
    }
    return sum;
}

/* A notch is where the power has risen to four times its last valley. */
static size_t mark_notches(const double *sums, size_t count, size_t reach, double *times) {
    double top = 0, valley = 0, faintest = 0.03 * sums[count] / (double)count;
    size_t found = 0;
    for (size_t i = 0; i < count && found < MOST_NOTCHES; i++) {
        double power = mean_round(sums, count, i, reach);
        if (top == 0 && power > 4 * valley && power > faintest)
            times[found++] = (double)i;
        else if (top == 0)
            valley = fmin(valley, power);
        top = top > 0 || (found > 0 && times[found - 1] == (double)i) ? fmax(top, power) : 0;
        if (power < top / 3) {
            top = 0;
            valley = power;
        }
    }
    return found;
}

/* The share of the gaps that are like the one before, or 0 for too few or too short. */
static double regularity(const double *times, size_t count, size_t reach) {
    if (count < FEWEST_NOTCHES)
        return 0;
    double alike = 0;
    for (size_t i = 2; i < count; i++) {
        double gap = times[i] - times[i - 1], before = times[i - 1] - times[i - 2];
        alike += gap < 1.3 * before && before < 1.3 * gap && gap > 3 * (double)reach + 3;
    }
    return alike / (double)(count - 1);
}

/* A straight line through the median speed of each half. */
static Notches speeds_of(const double *times, size_t count, double rate) {
    double speeds[MOST_NOTCHES];
    size_t gaps = count - 1, half = gaps / 2;
    for (size_t i = 0; i < gaps; i++)
        speeds[i] = rate / (times[i + 1] - times[i]);
    double early = quantile(speeds, half, 0.5), late = quantile(speeds + half, gaps - half, 0.5);
    double early_time = times[half / 2], late_time = times[(half + count) / 2];
    double slope = (late - early) / (late_time - early_time);
    return (Notches){(times[gaps] - times[0]) / rate + 1 / late,
                     clamp(early + slope * (times[0] - early_time), early / 2, 2 * early),
                     clamp(late + slope * (times[gaps] - late_time), late / 2, 2 * late)};
}

bool notches_find(Wave take, Notches *notches) {
    Wave power = wave_whitened_power(loud_part(take), wave_frames_of(take, 0.0005));
    double *sums = running_sums(power), times[MOST_NOTCHES] = {}, best = 0;
    int agreeing = 0;
    *notches = (Notches){};
    for (size_t reach = 1; sums && reach <= 16; reach *= 2) {
        size_t count = mark_notches(sums, power.frames, reach, times);
        double share = regularity(times, count, reach);
        agreeing += share > 0.55;
        if (share > best)
            *notches = speeds_of(times, count, power.rate);
        best = fmax(best, share);
    }
    if (agreeing < 2) /* at one smoothing, noise can look regular */
        *notches = (Notches){};
    bool ok = sums;
    free(sums);
    free(power.samples);
    return ok;
}
