/* Rendering into memory, and reading and writing sound files. */
#ifndef PHISM_TESTS_SUPPORT_SOUND_H
#define PHISM_TESTS_SUPPORT_SOUND_H

#include "engine/timeline.h"
#include "preset/builtin.h"
#include "support/test.h"

/* In mono, `right` is `left`. */
typedef struct {
    float *left, *right;
    size_t frames, channels;
    int rate;
    struct Work *work; /* what rendered it, if anything did */
} Sound;

Sound sound_new(size_t frames, int rate);

/* Renders a score, which must give no error and no warning, but for a value that has no effect: a
 * test may give one as its control. */
PRINTF_LIKE(1) Sound play(const char *pattern, ...);

Sound play_on(CpuLevel cpu, size_t block_frames, const char *score);

/* As `phism sound`. Warnings are allowed. */
Sound play_gesture(const char *preset, const char *arguments, int rate, uint64_t seed);

/* The same samples, but the render stops once it has given that many seconds of them; 0 is all. */
Sound play_start(const char *preset, int rate, uint64_t seed, double seconds);
Sound play_first_second(const char *preset, int rate, uint64_t seed);

/* Frees a rendered sound early, for a test that makes many. */
void sound_release(Sound sound);

/* A score's messages, one a line, as "LINE:COLUMN: error: text". */
const char *messages_of(const char *score);

/* The timeline lasts as long as the test. */
const Timeline *timeline_of(const char *score);

Sound sound_read(const char *path);
void sound_write(Sound sound, const char *path);

bool same_samples(Sound a, Sound b);

/* Runs once for each built-in preset, whose name is PRESET; with $SAMPLE set, for one in that many.
 */
#define TEST_EACH_PRESET(name) TEST_SAMPLED(name, builtin_preset_count)
#define PRESET (builtin_presets[i].name)

#endif
