#include "measure/onsets.h"

static const double hop_seconds = 0.002, lead_seconds = 0.001, onset_share = 0.05, rumble_hz = 60;

/* In hops: the envelope is a mean, and then the largest of the recent ones. */
enum { MEAN_HOPS = 6, HELD_HOPS = 14, STEADY_HOPS = 60 };

/* As ratios of power: what starts a hit, what ends it, and how far under the loudest it may be. */
static const double least_rise = 8, least_fall = 4, faintest = 1e-3, faintest_click = 0.03;

static const double shortest_take_seconds = 0.18, chained_seconds = 0.09, faintest_take = 0.1;

/* A take that ends over this share of its peak is not whole, unless it has lasted this long. */
static const double ringing_share = 0.01, long_enough_seconds = 0.4;

static Wave envelope_of(Wave wave) {
    Wave power = wave_power(wave, wave_frames_of(wave, hop_seconds));
    for (size_t i = 0; power.samples && i < power.frames; i++)
        power.samples[i] = (float)wave_mean(wave_part(power, i, MEAN_HOPS));
    for (size_t end = power.frames; power.samples && end > 0; end--) {
        size_t hops = smaller(end, HELD_HOPS);
        power.samples[end - 1] = (float)wave_peak(wave_part(power, end - hops, hops));
    }
    return power;
}

/* The peak of hum or hiss that stays level before the first hit, and where that begins; else 0. */
static double steady_peak(Wave wave, Wave envelope, size_t top, size_t *from) {
    size_t hop = wave_frames_of(wave, hop_seconds);
    double peak = 0;
    for (size_t i = 0; i + STEADY_HOPS + MEAN_HOPS <= top; i += MEAN_HOPS) {
        Wave part = wave_part(envelope, i, STEADY_HOPS);
        double most = wave_peak(part);
        if (most * least_rise < envelope.samples[top] && most < 1.3 * wave_mean(part) &&
            part.samples[0] > most / 2) {
            peak = wave_peak(wave_part(wave, i * hop, STEADY_HOPS * hop));
            *from = i;
        }
    }
    return peak;
}

static Onset locate(Wave wave, Wave envelope, size_t valley, size_t top, bool is_first) {
    size_t hop = wave_frames_of(wave, hop_seconds), from = is_first ? 0 : valley;
    double background = is_first
                            ? steady_peak(wave, envelope, top, &from)
                            : wave_peak(wave_part(wave, (from - smaller(from, MEAN_HOPS)) * hop,
                                                  (size_t)MEAN_HOPS * hop));
    Wave rise = wave_part(wave, from * hop, (top - from + MEAN_HOPS) * hop);
    double peak = wave_peak(rise);
    double threshold = clamp(1.5 * background, onset_share * peak, 0.7 * peak);
    return (Onset){from * hop + wave_first_reaching(rise, threshold), top * hop, peak};
}

static bool find_rises(Wave wave, double least_share, Onsets *onsets) {
    Wave envelope = envelope_of(wave);
    const float *power = envelope.samples;
    bool ok = power, is_rising = true;
    double least = ok ? wave_peak(envelope) * least_share : 0;
    for (size_t i = 0, valley = 0, top = 0; ok && i <= envelope.frames; i++) {
        bool is_end = i == envelope.frames;
        if (is_rising && (is_end || power[i] * least_fall < power[top])) {
            if (power[top] >= least)
                ok = ARRAY_PUSH(*onsets, locate(wave, envelope, valley, top, valley == 0));
            is_rising = false;
            valley = i;
        } else if (is_rising) {
            top = power[i] > power[top] ? i : top;
        } else if (!is_end && power[i] <= power[valley]) {
            valley = i;
        } else if (!is_end && power[i] > least_rise * power[valley]) {
            is_rising = true;
            top = i;
        }
    }
    free(envelope.samples);
    return ok;
}

static int by_frame(const void *left, const void *right) {
    const Onset *a = left, *b = right;
    return (a->frame > b->frame) - (a->frame < b->frame);
}

/* A bar that is struck again while it rings may not get louder, but it clicks, and leaves its
 * decay. */
static bool add_clicks(Wave wave, Onsets *onsets) {
    Wave white = wave_whitened(wave);
    Onsets clicks = {};
    bool ok = white.samples && find_rises(white, faintest_click, &clicks);
    size_t known = onsets->count, near = wave_frames_of(wave, 0.05);
    for (size_t c = 0; ok && c < clicks.count; c++) {
        Onset click = clicks.items[c];
        click.peak = wave_peak(wave_part(wave, click.frame, near));
        size_t span = smaller(click.frame / 2, near / 2);
        double after = wave_energy(wave_part(wave, click.frame, span)),
               before = wave_energy(wave_part(wave, click.frame - span, span));
        double expected =
            before * before / (wave_energy(wave_part(wave, click.frame - 2 * span, span)) + 1e-30);
        bool is_new = click.frame > onsets->items[0].frame &&
                      (after > 1.25 * expected || after < expected / 1.25);
        for (size_t i = 0; i < known; i++) {
            const Onset *onset = &onsets->items[i];
            is_new &= click.top_frame + near < onset->frame || click.frame > onset->frame + near;
        }
        ok = !is_new || ARRAY_PUSH(*onsets, click);
    }
    qsort(onsets->items, onsets->count, sizeof(Onset), by_frame);
    free(white.samples);
    free(clicks.items);
    return ok;
}

bool onsets_find(Wave wave, Onsets *onsets) {
    Wave heard = wave_resampled(wave, wave.rate);
    if (heard.samples)
        wave_high_pass(heard, rumble_hz);
    bool ok = heard.samples && find_rises(heard, faintest, onsets) && onsets->count > 0 &&
              add_clicks(heard, onsets);
    free(heard.samples);
    return ok;
}

/* The recording stopped while the last hit still rang, well over the noise before it, in under half
 * the time since the one before. */
static bool is_cut_off(const Take *take, double peak, size_t gap) {
    Wave last = take->wave, before = take->before;
    size_t brief = wave_frames_of(last, 0.01);
    double end = wave_peak(wave_part(last, last.frames - smaller(last.frames, brief), SIZE_MAX));
    double noise =
        wave_peak(wave_part(before, before.frames - smaller(before.frames, brief), SIZE_MAX));
    return wave_seconds(last) < shortest_take_seconds / 2 ||
           (2 * last.frames < gap && end > fmax(ringing_share * peak, 2 * noise) &&
            wave_seconds(last) < long_enough_seconds);
}

static Take take_from(Wave wave, Onset onset, Take like, bool is_first) {
    size_t first = onset.frame - smaller(onset.frame, wave_frames_of(wave, lead_seconds));
    size_t end = first - smaller(first, wave_frames_of(wave, 0.01));
    size_t frames = smaller(end, wave_frames_of(wave, 0.25)), last = smaller(frames, 1000);
    like.wave = wave_part(wave, first, SIZE_MAX);
    like.lead_frames = onset.frame - first;
    like.before = wave_part(wave, end - frames, frames);
    like.is_alone = is_first || wave_peak(wave_part(wave, end - last, last)) < 0.1 * onset.peak;
    return like;
}

bool takes_add(Takes *takes, Wave wave, const Onsets *onsets, Take like) {
    double loudest = 0;
    for (size_t i = 0; i < onsets->count; i++)
        loudest = fmax(loudest, onsets->items[i].peak);
    size_t known = takes->count, chained = wave_frames_of(wave, chained_seconds);
    for (size_t i = 0, next; i < onsets->count; i = next) {
        Onset onset = onsets->items[i];
        for (next = i + 1; next < onsets->count; next++) {
            const Onset *other = &onsets->items[next];
            /* One that is no stronger than the last may be a late collision of the same gesture. */
            if (other->frame >
                other[-1].frame + (other->peak < 2 * other[-1].peak ? 5 * chained / 3 : chained))
                break;
            onset.peak = fmax(onset.peak, other->peak);
        }
        Take take = take_from(wave, onset, like, takes->count == known);
        Wave *last = takes->count > known ? &takes->items[takes->count - 1].wave : nullptr;
        size_t gap = last ? (size_t)(take.wave.samples - last->samples) : SIZE_MAX;
        if (onset.peak < faintest_take * loudest ||
            gap < wave_frames_of(wave, shortest_take_seconds))
            continue;
        if (last) /* it ends before the next begins to stir */
            last->frames = gap - wave_frames_of(wave, 0.01);
        if (last && is_cut_off(&take, onset.peak, gap))
            break;
        if (!ARRAY_PUSH(*takes, take))
            return false;
    }
    return true;
}

Wave wave_from_onset(Wave wave) {
    size_t onset = wave_first_reaching(wave, onset_share * wave_peak(wave));
    return wave_part(wave, onset - smaller(onset, wave_frames_of(wave, lead_seconds)), SIZE_MAX);
}
