/* Files, pipes and sample formats, checked with sox and flac. */
#include "support/measure.h"

/* Longer than the output's buffer, and an odd number of frames. */
#define LONG "phism render -e '0 maraca shake repeat=20 every=0.25' -e '5 cabasa strike' "

static const char *const formats[] = {
    "--bits 16", "--bits 24", "--bits 24 --channels 2 --duration 5.1",
    "--bits 24 --duration 250001smp", "--bits 16 --dither --channels 2"};

TEST_EACH(every_container_holds_the_same_samples_in_a_file_or_a_pipe, COUNT_OF(formats)) {
    must("render() { " LONG "%s \"$@\"; }\n"
         "render -o a.raw\n"
         "for type in wav flac aiff; do\n"
         "  render -o a.$type; sox a.$type -L -t raw - | cmp - a.raw\n"
         "  render --format $type | sox -t $type - -L -t raw - | cmp - a.raw\n"
         "  render --format $type > b.$type; cmp a.$type b.$type\n"
         "done\n"
         "flac -st a.flac; render --format flac | flac -st -",
         formats[i]);
}

TEST(sox_reads_a_piped_wav_without_complaint) {
    ck_assert_str_eq(must(LONG "--bits 16 | sox - -n 2>&1"), "");
    ck_assert_str_eq(must(LONG "--bits float --channels 2 | sox -V1 - -n 2>&1"), "");
    must("phism sound maraca -o a.wav; phism sound maraca | cmp - a.wav");
}

TEST(the_defaults_are_48_khz_24_bits_and_mono_until_a_pan) {
    ck_assert_str_eq(
        must("phism sound maraca -o a.wav; phism sound maraca pan=0 -o b.wav\n"
             "echo $(soxi -r a.wav) $(soxi -b a.wav) $(soxi -c a.wav) $(soxi -c b.wav)"),
        "48000 24 1 2\n");
}

TEST(options_override_the_header) {
    must("phism render -e 'rate 8000' -e 'seed 1' -e 'duration 3' -e 'channels 2' -e '0 maraca "
         "shake' "
         "--rate 44100 --seed 2 --duration 0.5 --channels 1 --gain -6 --bits float -o a.wav");
    Sound wanted = play("rate 44100\nseed 2\nduration 0.5\n0 maraca shake gain=-6");
    ck_assert(same_samples(sound_read("a.wav"), wanted));
}

TEST(integers_are_the_floats_rounded) {
    must("phism sound maraca --bits float -o f.wav; phism sound maraca --bits 16 -o i.wav");
    ASSERT_BETWEEN(peak_of(mixed(sound_read("f.wav"), sound_read("i.wav"), -1, 0)) * 32768, 0.49,
                   0.5);
}

TEST(a_float_file_holds_no_time_of_day) {
    must("for type in wav aiff; do phism sound maraca --bits float -o a.$type; ! grep -q PEAK "
         "a.$type || exit; done");
}

TEST(dither_is_triangular) {
    must("phism render -e 'duration 4' --bits 16 --dither -o a.wav");
    Sound sound = sound_read("a.wav");
    ASSERT_NEAR(peak_of(sound) * 32768, 1, 0);
    ASSERT_NEAR(rms_of(sound) * 32768, 0.5, 0.005); /* a sixth, and a twelfth from rounding */
    ASSERT_NEAR(mean_of(sound) * 32768, 0, 0.005);
}

TEST(too_loud_a_sound_saturates_with_a_warning) {
    Sound clean = play("0 marimba strike");
    const char *depths[] = {"16", "24", "float"};
    for (size_t d = 0; d < COUNT_OF(depths); d++) {
        Run run = shell("phism sound marimba --gain 20 --bits %s -o a.wav", depths[d]);
        ck_assert_int_eq(run.status, 0);
        ASSERT_HAS(run.err, format("warning: the sound clips: its peak is %+.1f dBFS",
                                   20 + decibels(peak_of(clean))));
        must("phism sound marimba --strict -o b.wav %s", strstr(run.err, "--gain"));
        Sound loud = sound_read("a.wav");
        double error = 0;
        for (size_t n = 0; n < clean.frames; n++)
            error = fmax(error, fabs(loud.left[n] - fmax(-1, fmin(1, 10.0 * clean.left[n]))));
        ASSERT_NEAR(error, 0, 4e-5);
    }
    ck_assert_int_eq(shell("phism sound marimba --gain 20 --strict -o c.wav").status, 2);
    ck_assert_str_eq(must("test ! -e c.wav; phism sound marimba --gain 20 --quiet -o c.wav 2>&1"),
                     "");
}

static const char *const extensions[] = {"wav", "flac", "aiff", "raw"};

TEST_EACH(a_failed_write_leaves_the_old_file, COUNT_OF(extensions)) {
    const char *name = format("a.%s", extensions[i]);
    write_file(name, "old");
    const char *renders[] = {LONG, "phism sound maraca"}; /* it fails midway, or at the close */
    for (size_t r = 0; r < COUNT_OF(renders); r++) {
        Run run = shell("ulimit -f 8; %s -o %s", renders[r], name);
        ck_assert_int_eq(run.status, 3);
        ASSERT_HAS(run.err, "File too large");
        run = shell("%s --format %s -o /dev/full", renders[r], extensions[i]);
        ck_assert_int_eq(run.status, 3);
        ASSERT_HAS(run.err, "No space left");
    }
    ck_assert_str_eq(must("ls -A; cat *"), format("%s\nold", name));
}

TEST_EACH(a_signal_leaves_the_old_file, 3 * COUNT_OF(extensions)) {
    const char *name = (const char *[]){"INT", "TERM", "KILL"}[i % 3];
    const char *file = format("a.%s", extensions[i / 3]);
    write_file(file, "old");
    Run run = shell(
        "set -m; phism render -e 'voice v maraca flow=0.5' --duration 4:00:00 -o %s &\n"
        "until ls -l /proc/$!/fd | grep -q \"$PWD/\"; do sleep 0.01; done; kill -%s $!; wait $!",
        file, name);
    ck_assert_int_eq(run.status, 128 + ((int[]){2, 15, 9}[i % 3]));
    if (i % 3 < 2)
        ASSERT_HAS(run.err, "interrupted by a signal");
    ck_assert_str_eq(must("ls %s; cat %s", i % 3 < 2 ? "-A" : "", file), format("%s\nold", file));
}

TEST(links_fifos_and_devices_are_written_through) {
    must(
        "phism sound maraca -o a.wav; phism sound maraca -o /dev/null; test -c /dev/null\n"
        "mkdir d; ln -s ../real.wav d/link.wav; phism sound maraca -o d/link.wav\n"
        "test -L d/link.wav; cmp a.wav real.wav\n"
        "chmod 640 real.wav; phism sound maraca -o d/link.wav; test $(stat -c %%a real.wav) = 640\n"
        "mkfifo fifo; cat fifo > got & phism sound maraca -o fifo; wait; test -p fifo; cmp a.wav "
        "got");
}

TEST(a_reader_that_leaves_early_ends_it_quietly) {
    ck_assert_str_eq(shell(LONG "| head -c 10 > /dev/null").err, "");
}

static const struct {
    const char *command;
    int status;
    const char *message;
} refusals[] = {
    {"phism sound maraca -o gone/a.wav", 3, "cannot write gone/a.wav: No such file"},
    {"phism sound maraca -o a.m4a", 2, "give --format"},
    {"phism sound maraca --bits float -o a.flac", 2, "FLAC cannot hold floats"},
    {"phism sound maraca --rate 96001 -o a.flac", 2, "multiple of 10"},
    {"phism sound maraca --duration 9:00:00 -o a.aiff", 2, "AIFF holds at most"},
    {"phism render s --format wav -o ./s", 2, "also an input"},
};

TEST_EACH(what_cannot_be_written_is_refused, COUNT_OF(refusals)) {
    write_file("s", "0 maraca shake");
    Run run = shell("%s", refusals[i].command);
    ck_assert_int_eq(run.status, refusals[i].status);
    ASSERT_HAS(run.err, refusals[i].message);
    ck_assert_str_eq(must("ls -A; cat s"), "s\n0 maraca shake");
}

TEST(a_wav_that_may_pass_4_gib_starts_as_rf64) {
    /* The last event is silent, so the file stays small and is turned back into plain WAV. */
    must("phism render -e '0 maraca shake' -e '23:00:00 maraca damp' --bits float -o a.wav\n"
         "head -c 40 a.wav | grep -aq JUNK; ! grep -q PEAK a.wav");
    ck_assert(same_samples(sound_read("a.wav"), play("0 maraca shake")));
}

TEST(the_remedy_for_clipping_works_after_normalizing) {
    Run run = shell("phism sound footstep-gravel --normalize -30LUFS --gain 20 -o a.wav");
    ASSERT_HAS(run.err, "normalize to a lower level, or use --gain ");
    must("phism sound footstep-gravel --normalize -30LUFS --strict -o a.wav %s",
         strstr(run.err, "--gain"));
    must("phism analyze a.wav --json | jq -e '.peak_db > -0.3'");
}

static const char *const held_back[] = {"--format mp3", "-e 'mark a at=0'"};

TEST_EACH(what_waits_for_a_pipe_waits_in_tmpdir, COUNT_OF(held_back)) {
    const char *render = format("phism render -e '0 gong strike' %s", held_back[i]);
    must("mkdir room; TMPDIR=room %s | cat > a; %s > b; cmp a b; rmdir room; mkdir small", render,
         render);
    const char *faults[][2] = {{"TMPDIR=gone", "in gone (TMPDIR): No such file"},
                               {"ulimit -f 1; TMPDIR=small", "in small (TMPDIR): File too large"}};
    for (size_t f = 0; f < COUNT_OF(faults); f++) {
        Run run = shell("%s %s | cat", faults[f][0], render);
        ck_assert_int_eq(run.status, 3);
        ASSERT_HAS(run.err, faults[f][1]);
        ck_assert(!strstr(run.err, "standard output"));
    }
}
