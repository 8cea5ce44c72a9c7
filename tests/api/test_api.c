/* The library's functions, against the command. */
#include "api/phism.h"
#include "support/test.h"

#include <dirent.h>
#include <fenv.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

static const char tune[] = "0 maraca shake 0.3..0.6 repeat=2 every=0.1\n0.1 woodblock strike 0.5\n";

static Phism *with_options(const char *words) {
    Phism *phism = phism_create();
    char *rest = (char *)format("%s", words);
    for (char *word; (word = strtok_r(rest, " ", &rest));) {
        char *value = strchr(word, '=');
        if (value)
            *value++ = 0;
        ck_assert_msg(phism_set(phism, word, value) == 0, "%s", phism_messages(phism));
    }
    return phism;
}

static int load(Phism *phism, const char *score) {
    return phism_load(phism, score, strlen(score));
}

/* Reads what is left, `size` frames at a time. Returns the last read's result. */
static long read_to_file(Phism *phism, size_t size, const char *path) {
    size_t frame_size = sizeof(float) * (size_t)phism_channels(phism);
    float *block = malloc(size * frame_size);
    FILE *file = fopen(path, "w");
    ck_assert(block && file);
    long frames, before = (long)size;
    for (; (frames = phism_read(phism, block, size)) > 0; before = frames)
        if (before != (long)size ||
            fwrite(block, frame_size, (size_t)frames, file) != (size_t)frames)
            ck_abort_msg("a read before the last was short, or could not be saved");
    ck_assert(fclose(file) == 0);
    free(block);
    return frames;
}

/* Asserts that a new load of the tune gives what the command gives with these options. */
static void expect_tune(Phism *phism, const char *options) {
    write_file("tune", tune);
    ck_assert_msg(load(phism, tune) == 0, "%s", phism_messages(phism));
    ck_assert_int_eq(read_to_file(phism, 4096, "read"), 0);
    must("phism render tune %s --bits float --format raw | cmp - read", options);
}

static const struct {
    const char *score, *options;
} renders[] = {
    {tune, ""},
    {tune, "--rate=22050 --channels=2 --seed=7 --gain=-3.5 --set=transpose=2"},
    {tune, "--duration=0.15"},
    {tune, "--duration=1smp"},
    {tune, "--duration=0.15 --loop --room=hall --room-mix=0.4"},
    {tune, "--normalize=-1dB --gain=-2"},
    {tune, "--normalize=-3LUFS"},
    {tune, "--gain=40"},
    {"0 tom strike 0", "--normalize=-1dB"},
    {"voice a tom pan=-1\n0 a strike\n3 a set gain=-6\n3 a strike 0.01", "--rate=8000"},
    {"0 whistle breath hold=0.1\n0.5 woodblock strike", "--room=./response.wav"},
    {"time,voice,action\n0,tom,strike", ""},
    {"[{\"time\": 0.01, \"voice\": \"cowbell\", \"action\": \"strike\"}]", ""},
    {"0 maraca shake repeat=40 every=0.5\n0 marimba strike repeat=20 every=1",
     "--rate=16000 --jobs=3"},
};

TEST_EACH(reads_of_any_size_give_the_commands_samples_and_messages, COUNT_OF(renders)) {
    static const size_t sizes[] = {1, 37, 8192, 1000000};
    write_file("score", renders[i].score);
    must("sox -n response.wav synth 0.05 noise");
    Run command = shell("phism render score %s --bits float -o command.raw", renders[i].options);
    ck_assert_int_eq(command.status, 0);
    Phism *phism = with_options(renders[i].options);
    for (size_t s = 0; s < COUNT_OF(sizes); s++) {
        ck_assert_int_eq(phism_load_file(phism, "score"), 0);
        const char *at_load = format("%s", phism_messages(phism));
        ck_assert_int_eq(read_to_file(phism, sizes[s], "read"), 0);
        ck_assert_str_eq(format("%s%s", at_load, phism_messages(phism)), command.err);
        ck_assert_int_eq(phism_read(phism, (float[2]){}, 1), 0);
        ck_assert_str_eq(phism_messages(phism), "");
        must("cmp read command.raw");
    }
    phism_destroy(phism);
}

TEST(the_kit_is_an_option) {
    must("echo 0 snare strike | phism score -q - -o a.mid");
    Phism *phism = with_options("kit=default kit=studio duration=0.2");
    ck_assert_int_eq(phism_load_file(phism, "a.mid"), 0);
    ck_assert_int_eq(read_to_file(phism, 100, "read"), 0);
    must("render() { phism render a.mid --duration 0.2 --bits float --format raw \"$@\"; }\n"
         "render --kit studio | cmp - read; render > plain; ! cmp -s plain read");
    phism_destroy(phism);
}

TEST(a_midi_file_loads_from_memory_and_takes_a_map) {
    must("echo 0 marimba strike C4 | phism score -q - -o a.mid");
    char bytes[4096];
    FILE *file = fopen("a.mid", "rb");
    ck_assert(file);
    size_t size = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    Phism *phism = with_options("map=all=vibraphone map=all=xylophone rate=8000");
    ck_assert_int_eq(phism_load(phism, bytes, size), 0);
    memset(bytes, 0, size);
    ck_assert_int_eq(phism_set(phism, "map", "all=cowbell"), 0);
    ck_assert_int_eq(phism_rate(phism), 8000);
    ck_assert_int_eq(read_to_file(phism, 100, "read"), 0);
    must("phism render a.mid --map all=xylophone --rate 8000 --bits float --format raw | "
         "cmp - read");
    phism_destroy(phism);
}

TEST(a_write_is_the_commands_file_and_does_not_move_the_reading) {
    write_file("tune", tune);
    Phism *phism = with_options("normalize=-2dB gain=-1");
    ck_assert_int_eq(load(phism, tune), 0);
    ck_assert_int_eq(phism_read(phism, (float[100]){}, 100), 100);
    ck_assert_int_eq(phism_write(phism, "a.wav"), 0);
    ck_assert(phism_set(phism, "bits", "16") == 0 && phism_set(phism, "dither", "1") == 0);
    ck_assert_int_eq(phism_write(phism, "b.flac"), 0);
    ck_assert_int_eq(read_to_file(phism, 100, "rest"), 0);
    must(
        "render() { phism render tune --normalize -2dB --gain -1 \"$@\"; }\n"
        "render -o c.wav; cmp a.wav c.wav; render --bits 16 --dither -o c.flac; cmp b.flac c.flac\n"
        "render --bits float --format raw | tail -c +401 | cmp - rest");
    phism_destroy(phism);
}

static const char *const bad_outputs[] = {"a.xyz", "", "gone/a.wav", "/dev/full", "s.wav", "r.wav"};

TEST(a_write_fails_as_the_command_does) {
    write_file("s.wav", "room r.wav\n0 woodblock strike");
    must("sox -n r.wav synth 0.01 noise");
    Phism *phism = phism_create();
    ck_assert_int_eq(phism_load_file(phism, "s.wav"), 0);
    for (size_t o = 0; o < COUNT_OF(bad_outputs); o++) {
        Run command = shell("phism render s.wav -o '%s'", bad_outputs[o]);
        ck_assert_int_ge(command.status, 2);
        ck_assert_int_eq(phism_write(phism, bad_outputs[o]), command.status);
        ck_assert_str_eq(phism_messages(phism), command.err);
    }
    phism_destroy(phism);
}

TEST(a_closed_pipe_fails_the_write_and_raises_no_signal) {
    int ends[2];
    ck_assert(pipe(ends) == 0 && close(ends[0]) == 0 && dup2(ends[1], STDOUT_FILENO) >= 0);
    signal(SIGPIPE, SIG_DFL);
    Phism *phism = phism_create();
    ck_assert_int_eq(load(phism, tune), 0);
    ck_assert_int_eq(phism_write(phism, "-"), 3);
    ASSERT_HAS(phism_messages(phism), "Broken pipe");
    sigset_t mask;
    ck_assert(sigprocmask(SIG_BLOCK, nullptr, &mask) == 0 && !sigismember(&mask, SIGPIPE));
    phism_destroy(phism);
}

static const char *const bad_options[][2] = {
    {"sead", "1"},       {"seed", "x"},     {"rate", "100"},       {"bits", "12"},
    {"normalize", "up"}, {"room", "./no"},  {"map", "17=marimba"}, {"map", "1=marimbo"},
    {"jobs", "0"},       {"gain", "99999"}, {"duration", "1..2"},  {"seed", nullptr},
};

TEST(a_bad_option_is_refused_as_by_the_command_and_changes_nothing) {
    Phism *phism = with_options("seed=5");
    for (size_t o = 0; o < COUNT_OF(bad_options); o++) {
        const char *name = bad_options[o][0], *value = bad_options[o][1];
        ck_assert_int_eq(phism_set(phism, name, value), 2);
        ck_assert_str_eq(phism_messages(phism),
                         shell("phism render -e '' --%s %s", name, value ? value : "").err);
    }
    const char *const others[][3] = {
        {"output", "a.wav", "phism_write"}, {"line", "", "phism_load"}, {"loop", "2", "a switch"}};
    for (size_t o = 0; o < COUNT_OF(others); o++) {
        ck_assert_int_eq(phism_set(phism, others[o][0], others[o][1]), 2);
        ASSERT_HAS(phism_messages(phism), others[o][2]);
    }
    expect_tune(phism, "--seed 5");
    phism_destroy(phism);
}

TEST(an_option_holds_until_it_is_set_again) {
    Phism *phism = with_options("seed=1 duration=0.2 loop set=gain=-3 set=transpose=1");
    expect_tune(phism, "--seed 1 --duration 0.2 --loop --set gain=-3 --set transpose=1");
    ck_assert(phism_set(phism, "seed", "2") == 0 && phism_set(phism, "loop", "0") == 0 &&
              phism_set(phism, "set", "gain=-9") == 0);
    expect_tune(phism, "--seed 2 --duration 0.2 --set gain=-9 --set transpose=1");
    phism_destroy(phism);
}

TEST(a_warning_is_hidden_by_quiet_and_fails_under_strict) {
    Phism *phism = with_options("gain=40 quiet");
    ck_assert_int_eq(load(phism, tune), 0);
    ck_assert_int_eq(read_to_file(phism, 500, "read"), 0);
    ck_assert_str_eq(phism_messages(phism), "");
    ck_assert(phism_set(phism, "strict", nullptr) == 0 && load(phism, tune) == 0);
    ck_assert_int_eq(read_to_file(phism, 500, "read"), -1);
    ASSERT_HAS(phism_messages(phism), "phism: error: the sound clips");
    ck_assert_int_eq(phism_read(phism, (float[1]){}, 1), -1);
    ck_assert_int_eq(phism_write(phism, "a.wav"), 2);
    must("test ! -e a.wav");
    phism_destroy(phism);
}

TEST(a_refused_score_leaves_nothing_loaded) {
    Phism *phism = phism_create();
    ck_assert_int_eq(load(phism, tune), 0);
    ck_assert_int_eq(load(phism, "0 maracca shake"), 2);
    ASSERT_HAS(phism_messages(phism), "<memory>:1:3: error: ");
    ASSERT_HAS(phism_messages(phism), "did you mean `maraca`?\n  0 maracca shake\n    ^\n");
    ck_assert_int_eq(phism_rate(phism) + phism_channels(phism), 0);
    ck_assert_int_eq(phism_read(phism, (float[2]){}, 1), -1);
    ASSERT_HAS(phism_messages(phism), "no score is loaded");
    ck_assert_int_eq(phism_write(phism, "a.wav"), 2);
    ck_assert_int_eq(phism_load(phism, tune, (256 << 20) + 1), 2);
    ASSERT_HAS(phism_messages(phism), "larger than the limit of 256 MiB");
    for (const char *const *path = (const char *[]){"missing", "maraca", ".", nullptr}; *path;
         path++) {
        ck_assert_int_eq(phism_load_file(phism, *path), 2);
        ck_assert_str_eq(phism_messages(phism), shell("phism render %s", *path).err);
    }
    expect_tune(phism, "");
    phism_destroy(phism);
}

TEST(null_is_refused) {
    Phism *phism = phism_create();
    ck_assert(phism_set(phism, nullptr, "") == 2 && phism_load(phism, nullptr, 1) == 2 &&
              phism_load(phism, nullptr, 0) == 2 && phism_load_file(phism, nullptr) == 2);
    ck_assert(load(phism, tune) == 0 && phism_read(phism, nullptr, 1) == -1 &&
              phism_read(phism, nullptr, 0) == 0 && phism_write(phism, nullptr) == 2);
    ck_assert_int_eq(phism_read(phism, (float[1]){}, 1), 1);
    ck_assert(phism_set(nullptr, "seed", "1") == 2 && load(nullptr, tune) == 2 &&
              phism_read(nullptr, nullptr, 1) == -1 && phism_write(nullptr, "a.wav") == 2 &&
              phism_rate(nullptr) + phism_channels(nullptr) == 0 && !*phism_messages(nullptr));
    phism_destroy(nullptr);
    phism_destroy(phism);
}

TEST(each_load_reads_the_environment_and_the_presets_afresh) {
    Phism *phism = phism_create();
    must("mkdir own");
    ck_assert(setenv("PHISM_PRESET_PATH", "own", 1) == 0);
    for (int gain = -3; gain >= -6; gain -= 3) {
        write_file("own/woodblock.json", format("{\"extends\": \"cowbell\", \"gain\": %d}", gain));
        expect_tune(phism, "");
    }
    ck_assert(setenv("PHISM_CPU", "z80", 1) == 0);
    ck_assert_int_eq(load(phism, tune), 2);
    ASSERT_HAS(phism_messages(phism), "PHISM_CPU");
    phism_destroy(phism);
}

TEST(the_callers_rounding_mode_changes_no_sample_and_is_kept) {
    Phism *phism = phism_create();
    ck_assert(fesetround(FE_UPWARD) == 0);
    expect_tune(phism, "");
    ck_assert_int_eq(fegetround(), FE_UPWARD);
    phism_destroy(phism);
}

static void *set_a_bad_room_often(void *expected) {
    Phism *phism = phism_create();
    bool ok = true;
    for (int n = 0; ok && n < 5000; n++)
        ok = phism_set(phism, "room", "./r.wav") == 0 && phism_set(phism, "room", "./bad") == 2 &&
             strcmp(phism_messages(phism), expected) == 0;
    phism_destroy(phism);
    return ok ? expected : nullptr;
}

/* The race would be inside libsndfile, where no sanitizer looks. */
TEST(two_threads_each_hear_why_their_own_sound_file_is_refused) {
    must("sox -n r.wav synth 0.001 noise; head -c 30 r.wav > bad");
    char *expected = (char *)shell("phism render -e '' --room ./bad").err;
    ASSERT_HAS(expected, "cannot read ./bad as sound: ");
    pthread_t thread;
    void *other = nullptr;
    ck_assert(pthread_create(&thread, nullptr, set_a_bad_room_often, expected) == 0);
    void *own = set_a_bad_room_often(expected);
    ck_assert(pthread_join(thread, &other) == 0 && own && other);
}

/* Under AddressSanitizer this is always 0, and its own check for leaks takes over. */
static long bytes_in_use(void) {
    struct mallinfo2 heap = mallinfo2();
    return (long)(heap.uordblks + heap.hblkhd);
}

static size_t entries_of(const char *path) {
    DIR *folder = opendir(path);
    ck_assert(folder);
    size_t count = 0;
    while (readdir(folder))
        count++;
    closedir(folder);
    return count;
}

enum { LOADS = 1000 };

/* Scores that are good and bad, left unread, half read, read to the end, and written. */
static void *load_in_every_way(void *kept) {
    float block[2 * 400];
    bool ok = true;
    for (int n = 0; ok && n < LOADS; n++) {
        Phism *phism = n % 7 == 0 ? phism_create() : kept;
        ok = phism_set(phism, "duration", "800smp") == 0 && phism_set(phism, "seed", "x") == 2 &&
             phism_set(phism, "set", "pan=0.5") == 0 && phism_set(phism, "room", "./r.wav") == 0 &&
             (n % 5 == 0 ? load(phism, "0 maracca shake") == 2 : load(phism, tune) == 0);
        for (int reads = 1; reads < n % 5; reads++)
            ok &= phism_read(phism, block, 400) == (reads < 3 ? 400 : 0);
        ok &= n % 25 != 1 || phism_write(phism, "a.flac") == 0;
        if (phism != kept)
            phism_destroy(phism);
    }
    return ok ? kept : nullptr;
}

/* A thread's cache of freed blocks counts as in use until the thread ends. */
static void load_on_a_thread(Phism *phism) {
    pthread_t thread;
    void *result = nullptr;
    ck_assert(pthread_create(&thread, nullptr, load_in_every_way, phism) == 0 &&
              pthread_join(thread, &result) == 0 && result);
}

/* The first round lets the C library and the handle take what they keep. */
TEST(a_thousand_loads_leak_nothing) {
    must("sox -n r.wav synth 0.002 noise");
    Phism *phism = phism_create();
    load_on_a_thread(phism);
    size_t files = entries_of("/proc/self/fd");
    long bytes = bytes_in_use();
    load_on_a_thread(phism);
    ck_assert_int_lt(bytes_in_use() - bytes, LOADS);
    ck_assert_int_eq(entries_of("/proc/self/fd"), files);
    phism_destroy(phism);
}

#ifndef __SANITIZE_ADDRESS__
TEST(a_long_sound_is_read_in_little_memory) {
    static float block[1 << 16];
    Phism *phism = with_options("normalize=-3dB");
    ck_assert_int_eq(load(phism, "0 maraca shake repeat=600 every=1"), 0);
    long total = 0, most = 0, before = bytes_in_use();
    for (long frames; (frames = phism_read(phism, block, COUNT_OF(block))) > 0; total += frames)
        most = bytes_in_use() > most ? bytes_in_use() : most;
    ck_assert_int_gt(total, 599L * 48000);
    ck_assert_int_lt(most - before, 2 << 20);
    phism_destroy(phism);
}
#endif

TEST(the_library_finishes_a_sound_as_the_command_does) {
    write_file("tune", tune);
    Phism *phism = with_options("ceiling=-6dBTP limit normalize=-16LUFS trim=40 snr=30 noise=pink");
    ck_assert_int_eq(load(phism, tune), 0);
    ck_assert_int_eq(read_to_file(phism, 333, "read.raw"), 0);
    ck_assert_int_eq(phism_set(phism, "stems", "ours") | phism_set(phism, "labels", "ours.csv"), 0);
    ck_assert_int_eq(phism_set(phism, "credits", "ours.txt"), 0);
    ck_assert_int_eq(phism_write(phism, "ours.ogg"), 0);
    must(
        "render='phism render tune --ceiling -6dBTP --limit --normalize -16LUFS --trim 40 --snr 30 "
        "--noise pink'; $render --bits float --format raw | cmp - read.raw\n"
        "$render --stems d --labels a.csv --credits a.txt -o a.ogg; cmp a.txt ours.txt; cmp a.ogg "
        "ours.ogg; cmp a.csv ours.csv\n"
        "diff -r d ours; rm -r ours*");
    ck_assert_int_eq(phism_set(phism, "stems", "") | phism_set(phism, "labels", ""), 0);
    ck_assert_int_eq(phism_set(phism, "credits", ""), 0);
    ck_assert_int_eq(phism_write(phism, "b.wav"), 0);
    ck_assert_str_eq(must("find . -name 'ours*'"), "");
    ck_assert_int_eq(phism_set(phism, "play", nullptr), 2);
    phism_destroy(phism);
}
