/* A long sound is taken in windows that overlap. Each answers for its middle alone, so that what
 * it finds has sound before and after it. */
#include "measure/recording/analysis.h"

#include "base/limit.h"
#include "measure/recording/offset.h"
#include "measure/recording/recording.h"
#include "measure/settled_modes.h"
#include "measure/stft.h"

/* Whole seconds, so that a window starts on a frame at every rate. */
enum { WINDOW_SECONDS = LIMIT_RECORDING_SECONDS, MARGIN_SECONDS = 5 };

/* Two windows may put one onset up to this many frames apart. */
enum { SAME_ONSET_FRAMES = ANALYSIS_RATE / 50 };

/* A brighter sound with few modes is noise or a cymbal, and not worth a second look. */
static constexpr double brightest_drum_hz = 1500;

typedef struct {
    Analysis *analysis;
    AnalysisScope scope;
    size_t start, from, until; /* in seconds: the window, and from its start the middle */
    double power, moment_hz;   /* of the spectrum so far */
    double take_energy;        /* of the hit that gave the modes; negative before the first */
} Scan;

static bool add_spectrum(Scan *scan, Wave wave) {
    size_t hop = wave_frames_of(wave, 0.04), rate = (size_t)wave.rate;
    Stft *stft = stft_create(hop);
    if (!stft)
        return false;
    wave = wave_part(wave, scan->from * rate, (scan->until - scan->from) * rate);
    double bin_hz = stft_bin_width(stft) * wave.rate;
    for (size_t first = 0; first < wave.frames + hop; first += hop) {
        Wave part = wave_part(wave, first, hop);
        const float *power = stft_next(stft, part.samples, 1, part.frames);
        for (size_t k = 2; k < stft_bins(stft); k++) {
            scan->power += power[k];
            scan->moment_hz += power[k] * (double)k * bin_hz;
        }
    }
    scan->analysis->centroid_hz = scan->moment_hz / (scan->power + 1e-300);
    stft_destroy(stft);
    return true;
}

static bool is_in_middle(const Scan *scan, size_t frame) {
    return frame + SAME_ONSET_FRAMES >= scan->from * ANALYSIS_RATE &&
           frame < scan->until * ANALYSIS_RATE + SAME_ONSET_FRAMES;
}

static bool add_hits(Scan *scan, Wave cleaned, double top_hz) {
    Hits own = {}, *all = &scan->analysis->hits;
    size_t earliest = all->count > 0 ? all->items[all->count - 1].frame + SAME_ONSET_FRAMES : 0;
    bool ok = hits_find(cleaned, top_hz, &own);
    for (size_t i = 0; ok && i < own.count; i++) {
        Hit hit = own.items[i];
        hit.frame += scan->start * ANALYSIS_RATE;
        if (is_in_middle(scan, own.items[i].frame) && hit.frame >= earliest)
            ok = ARRAY_PUSH(*all, hit);
    }
    free(own.items);
    return ok;
}

static bool find_modes(Scan *scan, Wave cleaned, const Takes *takes) {
    Analysis *analysis = scan->analysis;
    const Take *best = nullptr;
    for (size_t t = 0; t < takes->count; t++) {
        const Take *take = &takes->items[t];
        double energy = wave_energy(take->wave);
        if (take->is_alone && energy > scan->take_energy &&
            is_in_middle(scan, (size_t)(take->wave.samples - cleaned.samples))) {
            scan->take_energy = energy;
            best = take;
        }
    }
    if (!best)
        return true;
    analysis->modes_seconds =
        (double)scan->start + (double)(best->wave.samples - cleaned.samples) / ANALYSIS_RATE;
    return modes_find(best, &analysis->found) && (analysis->centroid_hz > brightest_drum_hz ||
                                                  modes_find_settled(best, &analysis->found));
}

static bool add_modes(Scan *scan, Wave cleaned, double top_hz) {
    Onsets onsets = {};
    Takes takes = {};
    bool ok = onsets_find(cleaned, &onsets) &&
              takes_add(&takes, cleaned, &onsets, (Take){.top_hz = top_hz}) &&
              find_modes(scan, cleaned, &takes);
    if (ok && scan->start == 0)
        scan->analysis->first_frame = onsets.items[0].frame;
    free(onsets.items);
    free(takes.items);
    return ok;
}

/* False when memory runs out. */
static bool scan_window(Scan *scan, Wave wave) {
    if (!offset_remove(wave))
        return false;
    Wave cleaned = wave_cleaned(wave);
    double top_hz = fmin(wave.rate, ANALYSIS_RATE) / 2;
    bool ok = cleaned.samples && add_hits(scan, cleaned, top_hz) &&
              (scan->scope == ANALYSE_HITS ||
               (add_spectrum(scan, wave) && add_modes(scan, cleaned, top_hz)));
    free(cleaned.samples);
    return ok;
}

/* `overlap` has room for two margins, which are kept as they were read. */
static bool scan_windows(Analysis *analysis, AnalysisScope scope, SoundReader *reader, Wave overlap,
                         Report *report) {
    size_t rate = (size_t)overlap.rate, frames = (size_t)analysis->survey.info.frames;
    Wave *window = &analysis->mono;
    Scan scan = {analysis, scope, .take_energy = -1};
    for (size_t kept = 0;; kept = overlap.frames) {
        size_t left = frames - scan.start * rate;
        window->frames = smaller(left, WINDOW_SECONDS * rate);
        bool is_last = window->frames == left;
        scan.until = WINDOW_SECONDS - (is_last ? 0 : MARGIN_SECONDS);
        memcpy(window->samples, overlap.samples, kept * sizeof(float));
        if (!recording_fill(wave_part(*window, kept, SIZE_MAX), reader, &analysis->survey, report))
            return false;
        if (!is_last)
            memcpy(overlap.samples, window->samples + window->frames - overlap.frames,
                   overlap.frames * sizeof(float));
        if (!scan_window(&scan, *window))
            return report_no_memory(report);
        if (is_last)
            break;
        scan.start += WINDOW_SECONDS - 2 * MARGIN_SECONDS;
        scan.from = MARGIN_SECONDS;
    }
    hits_normalize(&analysis->hits);
    return true;
}

bool analysis_read(Analysis *analysis, const char *path, AnalysisScope scope, Report *report) {
    *analysis = (Analysis){};
    Survey *survey = &analysis->survey;
    SoundInfo info;
    SoundReader *reader = sound_reader_open(path, NOWHERE, &info, nullptr, report);
    if (!reader)
        return false;
    bool ok = survey_read(survey, reader, &info, INFINITY, report) &&
              survey_check(survey, report) &&
              (scope != ANALYSE_WHOLE || recording_check_length(survey, report));
    if (ok) {
        size_t rate = (size_t)info.rate;
        analysis->mono =
            wave_new(smaller((size_t)survey->info.frames, WINDOW_SECONDS * rate), info.rate);
        Wave overlap = wave_new(rate * 2 * MARGIN_SECONDS, info.rate);
        ok = analysis->mono.samples && overlap.samples
                 ? scan_windows(analysis, scope, reader, overlap, report)
                 : report_no_memory(report);
        free(overlap.samples);
    }
    sound_reader_close(reader);
    return ok;
}

void analysis_free(Analysis *analysis) {
    free(analysis->mono.samples);
    free(analysis->hits.items);
}
