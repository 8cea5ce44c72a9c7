/* Sound files as voices, `drive`, and `phism process`. */
#include "support/measure.h"

#define SAMPLES(file) "<(sox " file " -t f32 - 2>/dev/null)"

static void write_noise(const char *name, int channels) {
    must(
        "sox -R -r 44100 -c %d -n -b 24 %s synth 0.5 pinknoise %s gain -12 dcshift 0.1 pad 0.1 0.3",
        channels, name, channels == 2 ? "brownnoise" : "");
}

static void write_loop(void) {
    must("phism render -e '0 kit-kick strike repeat=4 every=0.5' -e '0.25 kit-snare strike "
         "repeat=4 every=0.5' "
         "-e '0 kit-hihat strike 0.5 repeat=16 every=0.125' --duration 2 --normalize -12dB -o "
         "loop.wav");
}

TEST_EACH(a_file_plays_sample_for_sample, 2) {
    write_noise("in.flac", i + 1);
    Sound in = sound_read("in.flac"), out = play("rate 44100\nvoice v in.flac\n0 v play");
    ck_assert(out.channels == in.channels);
    ck_assert(same_samples(out, part_of(in, 0, 0.6)));
    Sound twice = play("rate 44100\nvoice v in.flac\n0 v strike 0.5\n1000smp v strike 0.25");
    ASSERT_BETWEEN(peak_of(mixed(mixed(twice, out, -0.5, 0), out, -0.25, 1000)), 0, 1e-7);
    ASSERT_BETWEEN(seconds_of(play("voice v in.flac\n0 v play\n0.2 v damp")), 0.22, 0.231);
}

static const double semitones[] = {0, -12, 7, 30};

TEST_EACH(a_file_is_resampled_cleanly, COUNT_OF(semitones)) {
    must("sox -n -r 44100 -e float t.wav synth 4 sine 2000 gain -6.0206");
    Sound sound = play("voice v t.wav transpose=%g\n0 v play", semitones[i]);
    double ratio = exp2(semitones[i] / 12);
    Sound steady = part_of(sound, 0.1, 0.6);
    ASSERT_NEAR(seconds_of(sound), 4 / ratio, 0.002);
    for (size_t n = 4800; n < 24000; n += 7)
        ASSERT_NEAR(sound.left[n], 0.5 * sin(2 * M_PI * 2000 * ratio * (double)n / 48000), 5e-5);
    ASSERT_NEAR(amplitude_at(steady, 2000 * ratio), 0.5, 1e-3);
}

TEST(what_a_transposition_takes_past_half_the_rate_is_left_out) {
    must("sox -n -r 48000 -e float t.wav synth 1 sine 14000 gain -6");
    ASSERT_BETWEEN(
        peak_of(part_of(play("duration 0.4\nvoice v t.wav transpose=12\n0 v play"), 0.1, 0.3)), 0,
        1e-4);
}

TEST_EACH(a_file_keeps_its_length_and_pitch_at_any_speed, 2) {
    must("sox -r 384000 -n -e float t.wav synth 2 sine 100 gain -6.0206");
    Sound sound = play("rate 8000\nvoice v t.wav transpose=%d\n0 v play", 12 + 24 * i);
    ASSERT_NEAR(seconds_of(sound), i ? 0.25 : 1, 0.004);
    ASSERT_NEAR(amplitude_at(part_of(sound, 0.02, 0.22), i ? 800 : 200), 0.5, 1e-3);
}

TEST(a_driven_sound_has_doppler_too) {
    must("sox -r 48000 -n t.wav synth 1 sine 1000 gain -20");
    Sound sound =
        play("duration 1\nvoice v prop-crate z=40\n0 v drive input=t.wav\n0 v set z=10 over=1");
    ASSERT_NEAR(frequency_near(part_of(sound, 0.3, 0.8), 1050, 0.1), 1000 * 343.0 / 313, 2);
}

TEST(a_batch_takes_sound_files) {
    write_noise("in.wav", 1);
    must("phism batch in.wav --set lowpass=500..2000 -n 2 -d out; test $(ls out | wc -l) = 2; ! "
         "phism batch in.wav -d .");
}

TEST(a_file_that_is_used_often_is_read_once) {
    write_noise("in.wav", 1);
    must("mkfifo once.wav; cat in.wav > once.wav &\n"
         "timeout 60 phism render -e 'voice a once.wav' -e 'voice b once.wav pan=1' -e '0 a play "
         "0.01 repeat=1000 every=1ms' --rate 44100 "
         "-e '0 b play' -e '0 claves drive input=once.wav' -o out.wav");
}

TEST(a_file_may_be_a_layer_and_comes_through_conversion) {
    must("mkdir d");
    write_noise("d/in.wav", 1);
    write_file("d/p.json", "{\"model\": \"layers\", \"layers\": [{\"preset\": \"in.wav\", "
                           "\"gain\": -6}, {\"preset\": \"claves\"}]}");
    write_file("d/a.score", "voice p p.json\nvoice f in.wav lowpass=900\n0 p play\n1 f play\n2 "
                            "conga drive input=in.wav over=0.3\n");
    must("phism render d/a.score --labels a.csv -o a.wav\n"
         "grep -q '^1.0*,1.90*,.f.,' a.csv; grep -q '^2.0*,2.30*,.conga.,drive' a.csv\n"
         "for to in text json csv; do phism score d/a.score --to $to | phism render - -o b.wav "
         "--strict; cmp a.wav b.wav; done");
}

static const char *const resonators[] = {"prop-sheet", "kit-gong", "kit-snare", "prop-barrel"};

TEST_EACH(a_loop_comes_out_at_its_level_and_rings_on, COUNT_OF(resonators)) {
    write_loop();
    Sound in = sound_read("loop.wav"),
          out = play("duration 2.5\n0 %s drive input=loop.wav", resonators[i]);
    ASSERT_NEAR(decibels(rms_of(part_of(out, 0, 2)) / rms_of(in)), 0, 4);
    ASSERT_BETWEEN(rms_of(part_of(out, 2.02, 2.1)), 1e-4, 1);
    Sound half = play("duration 2.5\n0 %s drive 0.5 input=loop.wav", resonators[i]);
    ASSERT_BETWEEN(peak_of(mixed(out, half, -2, 0)), 0, 1e-5);
    ASSERT_NEAR(decibels(rms_of(play("rate 96000\nduration 2.5\n0 %s drive input=loop.wav",
                                     resonators[i])) /
                         rms_of(out)),
                0, 0.5);
}

TEST(a_drive_rings_the_modes_at_their_pitch_and_decay_and_follows_set) {
    Sound click = sound_new(1, 48000);
    click.left[0] = 1;
    sound_write(click, "click.wav");
    const char *voice =
        "voice v vibraphone pitch=440 jitter=0 gain=20\n0 v drive input=click.wav\n";
    Sound rung = part_of(play("%s", voice), 0.2, 1.2),
          struck = part_of(play("0 vibraphone strike A4 jitter=0"), 0.2, 1.2);
    ASSERT_NEAR(frequency_near(rung, 440, 0.1), 440, 0.2);
    ASSERT_NEAR(decay_at(rung, 440) / decay_at(struck, 440), 1, 0.03);
    ASSERT_NEAR(frequency_near(part_of(play("%s0.1 v set transpose=2", voice), 0.2, 1), 490, 0.1),
                493.88, 0.3);
    ASSERT_NEAR(
        decay_at(part_of(play("%s0.1 v set decay=0.5", voice), 0.15, 0.35), 440) /
            decay_at(part_of(play("0 vibraphone strike A4 jitter=0 decay=0.5"), 0.05, 0.25), 440),
        1, 0.05);
}

TEST(a_strike_during_a_drive_leaves_that_alone) {
    write_loop();
    Sound driven = play("duration 2\n0 cowbell drive 0.5 input=loop.wav jitter=0");
    Sound both = play(
        "duration 2\n0 cowbell drive 0.5 input=loop.wav jitter=0\n1 cowbell strike 0.5 jitter=0");
    ASSERT_BETWEEN(peak_of(mixed(mixed(both, driven, -1, 0),
                                 play("duration 2\n1 cowbell strike 0.5 jitter=0"), -1, 0)),
                   0, 1e-5);
}

TEST(a_drive_says_what_it_lacks) {
    ASSERT_HAS(messages_of("0 gong drive"), "1:8: error: `drive` needs a sound file");
    ASSERT_HAS(messages_of("0 gong drive input=gone.wav"), "1:20: error: cannot open gone.wav");
    ASSERT_HAS(messages_of("voice v gone.wav\n0 v play"), "1:9: error: cannot open gone.wav");
    ASSERT_HAS(messages_of("0 whistle drive"), "`whistle` cannot drive");
}

TEST_EACH(process_alone_changes_nothing, 2) {
    write_noise("in.wav", i + 1);
    must("phism process in.wav -o a.flac; cmp " SAMPLES("in.wav") " " SAMPLES(
        "a.flac") "\n"
                  "test $(soxi -r a.flac) = 44100\n"
                  "sox in.wav -t flac - | phism process - -o b.wav; cmp " SAMPLES(
                      "in.wav") " " SAMPLES("b.wav") "\n"
                                                     "phism process in.wav --through gong --mix 0 "
                                                     "-o c.wav; cmp " SAMPLES("in.wav") " " SAMPLES(
                                                         "c.wav"));
}

static const char *const chains[] = {
    "--through prop-sheet --mix 0.5 stereo=1", "lowpass=900 transpose=-3 --rate 32000",
    "--through marimba C4,G4 --normalize -3dB --room hall", "distance=9 --trim 30 --snr 20"};

TEST_EACH(a_pipe_gives_what_a_file_does, COUNT_OF(chains)) {
    must("sox -R -n -r 16000 -c 2 -b 16 in.wav synth 12 pinknoise gain -25");
    must("phism process in.wav %s -j1 -o a.flac\n"
         "sox in.wav -t raw - | sox -V1 -t s16 -r 16000 -c 2 - -t wav - | phism process - %s -o "
         "b.flac; cmp a.flac b.flac",
         chains[i], chains[i]);
}

TEST(process_is_a_drive_in_a_score) {
    write_loop();
    must("phism process loop.wav --through prop-pipe held=0.3 -o - |\n"
         "cmp - <(phism render -e 'voice prop-pipe held=0.3' -e '0 prop-pipe drive input=loop.wav' "
         "-o -)");
}

TEST(sound_comes_out_of_a_pipe_that_never_ends) {
    ck_assert_str_eq(
        must("set +o pipefail; sox -V1 -n -r 8000 -t wav - synth pinknoise gain -20 |\n"
             "timeout 20 phism process - lowpass=500 --format raw -o - | head -c 3000000 | wc -c"),
        "3000000\n");
}

static const struct {
    const char *command, *message;
} faults[] = {
    {"phism process gone.wav", "cannot open gone.wav"},
    {": > empty.wav; phism process empty.wav", "it is empty"},
    {": | phism process -", "it is empty"},
    {"sox in.wav none.wav trim 0 0; phism process none.wav", "none.wav is empty"},
    {"head -c 90000 in.wav > cut.wav; phism process cut.wav", "cut.wav is cut short"},
    {"head -c 90000 in.wav | phism process -", "<stdin> is cut short"},
    {"sox in.wav -e float nan.wav; printf '\\377\\377\\377\\377\\377\\377\\377\\377' | dd "
     "of=nan.wav bs=1 seek=150000 conv=notrunc 2>/dev/null\n"
     "phism process nan.wav --through gong",
     "NaN"},
    {"sox in.wav -c 6 six.wav; phism process six.wav", "give --channels"},
    {"phism process in.wav --through whistle", "cannot drive"},
    {"phism process in.wav repeat=2", "takes no `repeat`"},
    {"phism process in.wav transpose=3 --mix 0.5", "at one speed"},
    {"printf 'RIFF\\64\\0\\0\\0WAVEfmt "
     "\\20\\0\\0\\0\\1\\0\\1\\0\\100\\37\\0\\0\\200\\76\\0\\0\\2\\0\\20\\0"
     "data\\0\\0\\0\\0LIST\\10\\0\\0\\0INFOtags' | phism process -",
     "<stdin> is empty"},
    {"ffmpeg -v error -i in.wav -rf64 always long.wav; head -c 50000 long.wav | phism process -",
     "cut short"},
    {"sox in.wav -p 2>/dev/null | phism process -", "-t wav"},
    {"phism process in.wav --mix 0.5 --room hall --strict", "--room-mix"},
    {"phism process in.wav lowpass=200 over=1", "has no ramps"},
    {"phism process in.wav gong", "put --through before it"},
};

TEST_EACH(a_fault_is_named_and_leaves_the_old_output, COUNT_OF(faults)) {
    write_noise("in.wav", 1);
    write_file("out.wav", "old");
    Run run = shell("%s -o out.wav", faults[i].command);
    ASSERT_HAS(run.err, faults[i].message);
    ck_assert_int_eq(run.status, 2);
    ck_assert_str_eq(must("cat out.wav"), "old");
}

TEST(no_input_is_overwritten) {
    write_noise("in.wav", 1);
    must(
        "cp in.wav kept; ! phism process in.wav -o ./in.wav; ! phism process - -o in.wav < in.wav\n"
        "! phism render -e 'voice in in.wav' -e '0 in play' --stems . -o mix.wav\n"
        "! phism render -e '0 gong drive input=in.wav' -o in.wav; cmp in.wav kept");
}
