/* The model cache saves synthesis, and changes no sample. */
#include "engine/render.h"
#include "model/parts/model_cache.h"
#include "support/midi.h"
#include "support/sound.h"

#include <stdatomic.h>
#include <unistd.h>

static const CacheLimits keep_all = {INT64_MAX, 0};

static const Model *real_model;
static atomic_size_t frames_made;

static Outcome count_frames(void *state, Signal out, size_t frames, float floor) {
    frames_made += frames;
    return real_model->render(state, out, frames, floor);
}

/* The voices of a test have one preset. They get one instrument, as they would from one library. */
static Timeline counted(const char *score) {
    static Instrument instrument;
    static Model model;
    Timeline timeline = *timeline_of(score);
    if (!real_model) {
        instrument = *timeline.tracks.items[0].instrument;
        real_model = instrument.model;
        model = *real_model;
        model.render = count_frames;
        instrument.model = &model;
    }
    for (size_t t = 0; t < timeline.tracks.count; t++)
        timeline.tracks.items[t].instrument = &instrument;
    return timeline;
}

typedef struct {
    size_t channels;
    Key hashes[2];
    size_t frames_made;
    bool ok;
    Report report;
} Take;

static bool hash_frames(void *context, const float *const *channels, size_t frames) {
    Take *take = context;
    for (size_t c = 0; c < take->channels; c++)
        for (size_t n = 0; n < frames; n++) {
            uint32_t bits;
            memcpy(&bits, &channels[c][n], sizeof bits);
            take->hashes[c] = key_for(take->hashes[c], bits);
        }
    return true;
}

static Take take_of(Timeline timeline, ModelCache *cache, bool fills, size_t jobs) {
    Take take = {timeline.channels};
    RenderPlan plan = {kernels_select(CPU_AVX512), .jobs = jobs, .keeps_overs = true,
                       .write = hash_frames, .context = &take};
    timeline.cache = cache;
    timeline.fills_cache = fills;
    frames_made = 0;
    take.ok = render_timeline(&timeline, &plan, &(RenderResult){}, &take.report);
    take.frames_made = frames_made;
    return take;
}

/* Returns the share of the second score's synthesis that the first one's logs left to do. */
static double share_made(const char *first, const char *second, const char *folder,
                         CacheLimits limits, size_t jobs) {
    ModelCache *cache = model_cache_create(folder, limits);
    Timeline timelines[] = {counted(first), counted(second)};
    double share = 0;
    for (size_t n = 0; n < 2; n++) {
        Take plain = take_of(timelines[n], nullptr, false, 1);
        Take cached = take_of(timelines[n], cache, n == 0, jobs);
        ck_assert(plain.ok && cached.ok && plain.frames_made > 0);
        ck_assert_mem_eq(cached.hashes, plain.hashes, sizeof plain.hashes);
        share = (double)cached.frames_made / (double)plain.frames_made;
    }
    model_cache_destroy(cache);
    return share;
}

static const char *const sounds[][2] = {
    {"kit-snare", "0 v strike\n0.1 v strike 0.5\n0.2 v damp\n0.3 v strike"},
    {"maraca", "0 v shake repeat=3 every=0.2\n0.25 v set pitch=2000 over=0.1"},
    {"marimba decay=0.3 tremolo=0.5", "0 v strike C4\n0.1 v strike E4\n0.15 v strike C4"},
    {"whistle", "0 v breath hold=0.2"},
    {"step-gravel", "0 v walk over=0.5"},
    {"applause", "duration 0.5\nchannels 2\n0 v set flow=1"},
};

TEST_EACH(another_gain_needs_no_synthesis, COUNT_OF(sounds)) {
    const char *first = format("voice v %s\n%s", sounds[i][0], sounds[i][1]);
    const char *second = format("voice v %s gain=%g pan=0.3\n%s", sounds[i][0],
                                i == 0 || i == 4 ? 12 : -7.3, sounds[i][1]);
    ck_assert_double_eq(share_made(first, second, ".", keep_all, 1), 0);
    ck_assert_str_eq(must("ls -A"), "");
}

#define STRIKES "voice v kit-snare\n0 v strike\n0.2 v strike\n"

/* In turn: a gesture, a value, a chunk's length, the retiring level, a steer, the log's end, the
 * setup. */
static const char *const changes[][2] = {
    {STRIKES "0.3 v strike", STRIKES "0.3 v strike 0.5"},
    {STRIKES "0.3 v set transpose=1", STRIKES "0.3 v set transpose=2"},
    {STRIKES "0.3 v set pan=1\nchannels 1", STRIKES "0.3 v set pan=1"},
    {STRIKES "0.3 v strike gain=0", STRIKES "0.3 v strike gain=50"},
    {STRIKES "0 v walk\n0.3 v set pace=3", STRIKES "0 v walk\n0.3 v set pace=3 hold=1"},
    {STRIKES "duration 0.3", STRIKES},
    {STRIKES, STRIKES "seed 1"},
    {STRIKES, STRIKES "rate 44100"},
};

TEST_EACH(any_other_change_is_synthesized, COUNT_OF(changes)) {
    ck_assert_double_eq(share_made(changes[i][0], changes[i][1], ".", keep_all, 1), 1);
}

TEST(threads_do_not_run_past_the_logs_of_a_duration) {
    const char *score = "duration 2.1\n";
    for (int v = 0; v < 12; v++)
        score = format("%svoice v%d maraca flow=1\n", score, v);
    ck_assert_double_eq(share_made(score, score, ".", keep_all, 3), 0);
    Timeline timeline = counted(score);
    ck_assert_uint_le(take_of(timeline, nullptr, false, 3).frames_made,
                      (size_t)12 * (100800 + 512));
}

TEST(what_cannot_be_kept_is_made_again) {
    const char *score = "voice v kit-snare\n0 v strike\n0.1 v damp\n0.3 v strike";
    ck_assert_double_eq(share_made(score, score, "missing", keep_all, 1), 1);
    ck_assert_double_eq(share_made(score, score, ".", (CacheLimits){INT64_MAX, 1}, 1), 1);
    /* There is room for the damped stroke alone. */
    ASSERT_BETWEEN(share_made(score, score, ".", (CacheLimits){50000, 0}, 1), 0.5, 0.99);
}

/* Each log has about 400 kB, and they grow side by side. */
TEST(a_full_file_still_holds_some_of_the_logs) {
    const char *score = "duration 2\nvoice a maraca flow=1\nvoice b maraca flow=1";
    ASSERT_NEAR(share_made(score, score, ".", (CacheLimits){600000, 0}, 1), 0.5, 0.01);
}

TEST(a_log_that_cannot_be_read_back_is_reported) {
    Timeline timeline = counted(STRIKES);
    ModelCache *cache = model_cache_create(".", keep_all);
    int next_file = dup(STDIN_FILENO);
    close(next_file);
    ck_assert(take_of(timeline, cache, true, 1).ok);
    ck_assert_int_eq(ftruncate(next_file, 40000), 0);
    Take take = take_of(timeline, cache, false, 1);
    ck_assert(!take.ok && take.report.system_failed);
    ASSERT_HAS(take.report.messages.items[0].text, "cannot read a temporary file in .");
    report_clear(&take.report);
    model_cache_destroy(cache);
}

/* At full volume these peak too high, so the render's gain is not the trial's. */
TEST(a_midi_file_is_played_from_its_trial) {
    write_tracks("B9 07 7F, 99 24 7F, 99 26 7F, 99 28 7F, 99 2D 7F / 99 26 40");
    ASSERT_HAS(midi_voices("--kit studio"), "gain=-");
    must(
        "mkdir cache; render='phism render --kit studio --bits float'\n"
        "TMPDIR=cache ASAN_OPTIONS=detect_leaks=0 strace -fyo calls -e trace=pread64 $render a.mid "
        "-o a.wav\n"
        "grep -q cache/.phism- calls; rmdir cache\n"
        "phism score a.mid --kit studio --to text | $render - -o b.wav; cmp a.wav b.wav\n"
        "TMPDIR=missing $render a.mid -o b.wav; cmp a.wav b.wav\n"
        "(ulimit -f 64; $render a.mid --format raw) | cmp - <($render a.mid --format raw)");
}
