#include "preset/clip_cache.h"

#include "audio/reader.h"
#include "dsp/playhead.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

enum { FRAMES_AT_ONCE = 4096, MOST_CLIP_CHANNELS = 8 };

typedef ARRAY(float) Samples;

void clip_cache_free(ClipCache *clip_cache) {
    arena_free(&clip_cache->arena);
    free(clip_cache->clips.items);
    clip_cache->clips = (Clips){};
    clip_cache->sinc = nullptr;
}

/* Stops as soon as it is past `most_frames`. */
static bool read_samples(SoundReader *reader, size_t width, size_t most_frames, Samples *samples,
                         Report *report) {
    for (size_t frames = FRAMES_AT_ONCE; frames > 0 && samples->count <= most_frames * width;) {
        if (!ARRAY_RESERVE(*samples, samples->count + FRAMES_AT_ONCE * width))
            return report_no_memory(report);
        frames = FRAMES_AT_ONCE;
        if (!sound_reader_read(reader, samples->items + samples->count, &frames))
            return false;
        samples->count += frames * width;
    }
    return true;
}

static bool fill(Arena *arena, Clip *clip, const float *interleaved) {
    size_t width = clip->channels, frames = clip->frames;
    float *mono = arena_alloc(arena, (width > 1 ? 3 : 1) * frames * sizeof *mono);
    if (!mono)
        return false;
    float *sides[2] = {width > 1 ? mono + frames : mono, width > 1 ? mono + 2 * frames : mono};
    for (size_t n = 0; n < frames; n++) {
        double sum = 0;
        for (size_t c = 0; c < width; c++)
            sum += interleaved[n * width + c];
        sides[0][n] = interleaved[n * width];
        sides[1][n] = interleaved[n * width + (width > 1)];
        mono[n] = (float)(sum / (double)width);
        clip->energy += (double)mono[n] * mono[n];
        clip->mean += mono[n] / (double)frames;
        clip->peak = fmax(clip->peak, fabsf(mono[n]));
    }
    clip->mono = mono;
    clip->sides[0] = sides[0];
    clip->sides[1] = sides[1];
    return true;
}

static bool too_long(const Param *param, const char *path, Place place, Report *report) {
    if (param->flags & PARAM_PLAYED)
        return report_error(
            report, place,
            "%s is longer than the limit of %g s for a sound in a score; trim it, or "
            "use `phism process`",
            path, param->most);
    return report_error(report, place, "%s is longer than the limit of %g s for a %s; trim it",
                        path, param->most, param->name);
}

static bool load(ClipCache *clip_cache, const Param *param, Clip *clip, Place place,
                 Report *report) {
    SoundInfo info;
    SoundReader *reader = sound_reader_open(clip->path, place, &info, nullptr, report);
    if (!reader)
        return false;
    Samples samples = {};
    size_t most_frames = (size_t)(param->most * info.rate);
    bool ok = (info.channels <= MOST_CLIP_CHANNELS && info.rate >= 1000 && info.rate <= 768000) ||
              report_error(report, place,
                           "%s has %zu channels at %d Hz; use up to %d, at 1000 to 768000 Hz",
                           clip->path, info.channels, info.rate, MOST_CLIP_CHANNELS);
    bool claims_more = info.frames > (int64_t)most_frames && info.frames < INT64_MAX;
    ok = ok && (!claims_more || too_long(param, clip->path, place, report)) &&
         read_samples(reader, info.channels, most_frames, &samples, report);
    sound_reader_close(reader);
    clip->rate = info.rate;
    clip->channels = info.channels;
    clip->frames = samples.count / info.channels;
    ok = ok && (clip->frames <= most_frames || too_long(param, clip->path, place, report)) &&
         (clip->frames > 0 ||
          report_error(report, place, "%s is empty; use a file with sound in it", clip->path)) &&
         (fill(&clip_cache->arena, clip, samples.items) || report_no_memory(report)) &&
         (clip->peak < 1e9 ||
          report_error(report, place, "%s holds samples far past full scale; use another file",
                       clip->path));
    free(samples.items);
    return ok;
}

static bool unknown_choice(const Param *param, Word word, Report *report) {
    Hint hint = hint_for(word.text);
    hint_offer_all(&hint, param->choices);
    return report_error(report, word.place, "`%.*s` is neither a file nor a built-in %s; %s",
                        TEXT_ARG(word.text), param->name, hint_sentence(&hint));
}

static bool find_sound(ClipCache *clip_cache, const Param *param, Word word, double *value,
                       Report *report) {
    int choice = text_index(word.text, param->choices);
    *value = choice;
    if (choice >= 0)
        return true;
    const char *path = source_relative_path(&clip_cache->arena, word);
    Clip *clip = arena_alloc(&clip_cache->arena, sizeof *clip);
    if (!path || !clip)
        return report_no_memory(report);
    for (size_t i = 0; i < clip_cache->clips.count; i++) {
        const Clip *known = clip_cache->clips.items[i];
        *value = (double)(FIRST_CLIP + i);
        if (strcmp(known->path, path) == 0)
            return (double)known->frames <= param->most * known->rate ||
                   too_long(param, path, word.place, report);
    }
    if (!(param->flags & PARAM_PLAYED) && !strpbrk(path + path_folder(text_of(path)).length, ".") &&
        !memchr(word.text.start, '/', word.text.length) && access(path, F_OK) != 0)
        return unknown_choice(param, word, report);
    clip->path = path;
    *value = (double)(FIRST_CLIP + clip_cache->clips.count);
    return load(clip_cache, param, clip, word.place, report) &&
           (ARRAY_PUSH(clip_cache->clips, clip) || report_no_memory(report));
}

static bool make_playable(ClipCache *clip_cache, Clip *clip, Place place, Report *report) {
    if (clip->channels > 2)
        report_warning(report, place,
                       "%s has %zu channels: stereo takes the first two, and mono the mean of all; "
                       "mix it down first to choose otherwise",
                       clip->path, clip->channels);
    if (!clip_cache->sinc) {
        if (!(clip_cache->sinc = arena_alloc(&clip_cache->arena, SINC_SIZE * sizeof(float))))
            return report_no_memory(report);
        sinc_table_fill(clip_cache->sinc);
    }
    clip->sinc = clip_cache->sinc;
    return true;
}

/* What stands for a response or a stroke is scaled by its level, and so must have one. */
static bool fits(ClipCache *clip_cache, const Param *param, double value, Place place,
                 Report *report) {
    if (value < FIRST_CLIP)
        return true;
    Clip *clip = (Clip *)clip_cache->clips.items[(size_t)value - FIRST_CLIP];
    if (param->flags & PARAM_PLAYED)
        return clip->sinc || make_playable(clip_cache, clip, place, report);
    return clip->peak > 1e-9 ||
           report_error(report, place, "%s is silent, or its channels cancel; use another file",
                        clip->path);
}

/* After a failure the value is still one that can be looked up, since `phism check` goes on. */
bool clip_cache_read(ClipCache *clip_cache, const Param *param, Word word, double *value,
                     Report *report) {
    bool ok = find_sound(clip_cache, param, word, value, report) &&
              fits(clip_cache, param, *value, word.place, report);
    *value = ok ? *value : 0;
    return ok;
}
