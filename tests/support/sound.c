#include "support/sound.h"

#include "base/string_builder.h"
#include "engine/render.h"
#include "score/expand/expand.h"
#include "score/format/read.h"

#include <sndfile.h>
#include <stdarg.h>

typedef struct Work {
    Library library;
    Score score;
    Timeline timeline;
    Report report;
    ARRAY(float) channels[2];
    size_t enough_frames; /* after which the render is stopped; 0 for never */
} Work;

static Work *work_new(void) {
    Work *work = scratch(sizeof *work);
    work->score.library = &work->library;
    return work;
}

static const char *messages(Work *work) {
    const char *all = "";
    report_sort(&work->report);
    for (size_t i = 0; i < work->report.messages.count; i++) {
        const Message *message = &work->report.messages.items[i];
        all = format("%s%zu:%zu: %s: %s\n", all, message->line, message->column,
                     message->is_error ? "error" : "warning", message->text);
    }
    return all;
}

static Work *expand_text(const char *score) {
    Work *work = work_new();
    if (score_read_text(&work->score, "score", text_of(score), &work->report))
        score_expand(&work->score, &(Header){}, &work->timeline, &work->report);
    return work;
}

static bool has_enough(const Work *work) {
    return work->enough_frames > 0 && work->channels[0].count >= work->enough_frames;
}

static bool collect(void *context, const float *const *channels, size_t frames) {
    Work *work = context;
    for (size_t c = 0; c < work->timeline.channels; c++) {
        if (!ARRAY_RESERVE(work->channels[c], work->channels[c].count + frames))
            return false;
        memcpy(work->channels[c].items + work->channels[c].count, channels[c],
               frames * sizeof(float));
        work->channels[c].count += frames;
    }
    return !has_enough(work);
}

static Sound render(Work *work, CpuLevel cpu, size_t block_frames) {
    RenderPlan plan = {.kernels = kernels_select(cpu),
                       .block_frames = block_frames,
                       .write = collect,
                       .context = work};
    RenderResult result;
    bool ok = work->report.errors == 0 &&
              (render_timeline(&work->timeline, &plan, &result, &work->report) || has_enough(work));
    ck_assert_msg(ok, "%s", messages(work));
    size_t channels = work->timeline.channels;
    return (Sound){work->channels[0].items, work->channels[channels - 1].items,
                   work->channels[0].count, channels,
                   work->timeline.rate,     work};
}

Sound play_on(CpuLevel cpu, size_t block_frames, const char *score) {
    Work *work = expand_text(score);
    Sound sound = render(work, cpu, block_frames);
    for (size_t m = 0; m < work->report.messages.count; m++)
        ck_assert_msg(strstr(work->report.messages.items[m].text, "` has no effect on `"), "%s",
                      messages(work));
    return sound;
}

Sound play(const char *pattern, ...) {
    char *score;
    va_list arguments;
    va_start(arguments, pattern);
    ck_assert(vasprintf(&score, pattern, arguments) >= 0);
    va_end(arguments);
    Sound sound = play_on(CPU_AVX512, 0, score);
    free(score);
    return sound;
}

static Sound render_gesture(Work *work, const char *preset, const char *arguments, int rate,
                            uint64_t seed) {
    static Library built_in; /* so that many seeds read their preset once */
    if (!is_preset_path(text_of(preset)) && !*arguments)
        work->score.library = &built_in;
    Header header = {.rate = rate, .has_seed = true, .seed = seed};
    if (score_read_gesture(&work->score, (Word){text_of(preset), NOWHERE},
                           (Word){text_of(arguments), NOWHERE}, &header, &work->report))
        score_expand(&work->score, &header, &work->timeline, &work->report);
    return render(work, CPU_AVX512, 0);
}

Sound play_gesture(const char *preset, const char *arguments, int rate, uint64_t seed) {
    return render_gesture(work_new(), preset, arguments, rate, seed);
}

Sound play_start(const char *preset, int rate, uint64_t seed, double seconds) {
    Work *work = work_new();
    work->enough_frames = (size_t)ceil(seconds * rate);
    return render_gesture(work, preset, "", rate, seed);
}

Sound play_first_second(const char *preset, int rate, uint64_t seed) {
    return play_start(preset, rate, seed, 1);
}

void sound_release(Sound sound) {
    for (size_t c = 0; c < 2; c++) {
        free(sound.work->channels[c].items);
        sound.work->channels[c].items = nullptr;
    }
}

const char *messages_of(const char *score) {
    return messages(expand_text(score));
}

const Timeline *timeline_of(const char *score) {
    Work *work = expand_text(score);
    ck_assert_msg(work->report.errors == 0, "%s", messages(work));
    return &work->timeline;
}

Sound sound_new(size_t frames, int rate) {
    float *samples = scratch(frames * sizeof *samples);
    return (Sound){samples, samples, frames, 1, rate};
}

Sound sound_read(const char *path) {
    SF_INFO info = {};
    SNDFILE *file = sf_open(path, SFM_READ, &info);
    ck_assert_msg(file && info.channels <= 2, "cannot read %s", path);
    size_t frames = (size_t)info.frames, width = (size_t)info.channels;
    float *both = scratch(frames * width * sizeof *both);
    ck_assert(sf_readf_float(file, both, info.frames) == info.frames);
    sf_close(file);
    Sound sound = sound_new(frames, info.samplerate);
    sound.channels = width;
    sound.right = width == 2 ? scratch(frames * sizeof(float)) : sound.left;
    for (size_t n = 0; n < frames; n++) {
        sound.left[n] = both[n * width];
        sound.right[n] = both[n * width + width - 1];
    }
    return sound;
}

void sound_write(Sound sound, const char *path) {
    SF_INFO info = {.samplerate = sound.rate,
                    .channels = (int)sound.channels,
                    .format = SF_FORMAT_WAV | SF_FORMAT_FLOAT};
    float *both = scratch(sound.frames * sound.channels * sizeof *both);
    for (size_t n = 0; n < sound.frames; n++) {
        both[n * sound.channels] = sound.left[n];
        both[(n + 1) * sound.channels - 1] = sound.right[n];
    }
    SNDFILE *file = sf_open(path, SFM_WRITE, &info);
    ck_assert(file &&
              sf_writef_float(file, both, (sf_count_t)sound.frames) == (sf_count_t)sound.frames);
    sf_close(file);
}

bool same_samples(Sound a, Sound b) {
    size_t size = a.frames * sizeof(float);
    return a.frames == b.frames && a.channels == b.channels && a.rate == b.rate &&
           memcmp(a.left, b.left, size) == 0 && memcmp(a.right, b.right, size) == 0;
}
