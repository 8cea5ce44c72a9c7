/* A batch's shared gain, its wider sweeps, and what it writes beside the sounds. */
#include "support/measure.h"

#define REMAKES                                                                                    \
    "jq -r '.files[] | \"\\(.sha256)  d/\\(.file)\"' m.json > sums; rm -r d/*\n"                   \
    "jq -r '.files[].command' m.json | sh; sha256sum --quiet -c sums\n"

static double peak_db(const char *folder, const char *amount) {
    return decibels(peak_of(sound_read(format("%s/claves_amount-%s.wav", folder, amount))));
}

TEST(together_the_loudest_meets_the_level_and_the_rest_keep_their_distance) {
    const char *batch = "phism batch claves --sweep amount=0.2,1,0.5";
    must("%s -d plain; %s -d d --normalize -3dB --together --manifest m.json\n"
         "for k in 1 2 3; do %s -d shards --normalize -3dB --together --shard $k/3; done\n"
         "diff -r d shards\n" REMAKES,
         batch, batch, batch);
    ASSERT_NEAR(peak_db("d", "1"), -3, 0.011);
    ASSERT_NEAR(peak_db("d", "0.2") - peak_db("d", "1"),
                peak_db("plain", "0.2") - peak_db("plain", "1"), 0.001);
    Run run = shell("%s -d e --normalize -9LUFS --ceiling -2 --together", batch);
    ASSERT_HAS(run.err, "dB short of -9 LUFS");
    ck_assert(!strstr(strstr(run.err, "short") + 1, "short"));
    ASSERT_NEAR(peak_db("e", "1"), -2, 0.021);
}

static const struct {
    const char *sweep, *values;
} runs[] = {
    {"hardness=0..1..0.25", "0 0.25 0.5 0.75 1"},   {"hardness=0.1..0.35..0.1,1", "0.1 0.2 0.3 1"},
    {"gain=0.3..-0.3..0.3", "-0.3 0 0.3"},          {"pitch=A3..C#4..2", "A3 B3 C#4"},
    {"decay=100..300ms..100", "100ms 200ms 300ms"},
};

TEST_EACH(a_run_gives_a_file_for_each_step, COUNT_OF(runs)) {
    ck_assert_str_eq(must("phism batch marimba --duration 0.01 --sweep %s --strict -d d; ls d | "
                          "sed 's/marimba_[a-z]*-//; s/.wav//' | sort -g | xargs",
                          runs[i].sweep),
                     format("%s\n", runs[i].values));
}

TEST(a_range_without_a_step_gets_a_warning_that_strict_lets_pass) {
    Run run = shell("phism batch marimba --duration 0.01 --sweep pitch=C3..C5 --strict -d d");
    ck_assert_int_eq(run.status, 0);
    ASSERT_HAS(run.err, "write pitch=C3..C5..1");
}

TEST(options_can_be_swept) {
    must("phism batch claves --rate 8000 --sweep rate=16000,22050 --sweep bits=16,float --sweep "
         "channels=1,2 --sweep room=none,tube --sweep snr=0..10..10 -d d --manifest m.json\n"
         "test $(md5sum d/* | cut -c1-32 | sort -u | wc -l) = 32\n"
         "phism sound claves --rate 22050 --bits 16 --channels 2 --room tube --snr 10 -o a.wav\n"
         "cmp a.wav d/claves_rate-22050_bits-16_channels-2_room-tube_snr-10.wav\n" REMAKES);
}

TEST(check_covers_labels_and_warns_of_strays) {
    const char *batch = "phism batch claves -n 2 --name '{name}/{take}' --labels csv -d d --strict";
    must("%s; grep -q '\"claves\",strike' d/claves/002.csv; touch d/notes.txt d/claves/003.flac",
         batch);
    Run run = shell("%s --check --shard 1/2", batch);
    ck_assert_int_eq(run.status, 0);
    ck_assert_str_eq(run.err,
                     "phism: warning: d/claves/003.flac is not one of this batch's files\n");
    run = shell("rm d/claves/001.csv; %s --check", batch);
    ck_assert_int_eq(run.status, 1);
    ck_assert_str_eq(run.out, "d/claves/001.csv: missing\n");
}

TEST_EACH(check_compares_the_fields_that_a_stored_manifest_has, 2) {
    const char *name = i ? "m.csv" : "m.json";
    const char *batch = format("phism batch cabasa -n 2 -d d --manifest %s", name);
    must("%s; %s %s > old; mv old %s; %s --check", batch,
         i ? "sed 's/,[^,]*$//'" : "jq 'del(.files[].true_peak_db)'", name, name, batch);
    ck_assert_int_eq(shell("sed -i s/cabasa_002/other/ %s; %s --check", name, batch).status, 1);
}

TEST(a_manifest_has_the_true_peak) {
    must("phism batch cabasa --normalize -2dBTP -d d --manifest m.json\n"
         "jq -e '.files[0] | (.true_peak_db + 2 | fabs) < 0.02 and .peak_db < -2.05' m.json");
}

#define PLAY "python3 -B \"$ROOT/tests/tools/sfz_play.py\" "

TEST(an_sfz_keyboard_has_one_file_for_each_key_velocity_and_round) {
    must("mkdir i; phism batch marimba --duration 0.01 --sweep amount=1,0.25,0.5 --sweep "
         "pitch=C4..F#4..3,450Hz -n 2 -d d --sfz i/a.sfz; " PLAY "i/a.sfz > played\n"
         "test $(wc -l < played) = $((10 * 127 * 2))");
    /* Velocities 32, 64 and 127 are the layers' own, and 450 Hz is 39 cents above A4. */
    ck_assert_str_eq(must("grep -E '^(60 1 1|61 48 2|62 49 1|67 95 1|69 96 2) ' played"),
                     "60 1 1 0 0 ../d/marimba_amount-0.25_pitch-C4_001.wav\n"
                     "61 48 2 100 0 ../d/marimba_amount-0.25_pitch-C4_002.wav\n"
                     "62 49 1 -100 0 ../d/marimba_amount-0.5_pitch-D#4_001.wav\n"
                     "67 95 1 100 0 ../d/marimba_amount-0.5_pitch-F#4_001.wav\n"
                     "69 96 2 -39 0 ../d/marimba_amount-1_pitch-450Hz_002.wav\n");
}

TEST(an_sfz_kit_has_general_midis_keys_and_choke_groups) {
    ck_assert_str_eq(must("phism batch gong kick snare hihat-open hihat-closed crash --duration "
                          "0.01 -d . --sfz a.sfz; " PLAY "a.sfz | grep ' 127 1 '"),
                     "36 127 1 0 0 kick.wav\n38 127 1 0 0 snare.wav\n"
                     "42 127 1 0 1 hihat-closed.wav\n46 127 1 0 1 hihat-open.wav\n"
                     "49 127 1 0 0 crash.wav\n88 127 1 0 0 gong.wav\n");
}

#define ODD_NAMES                                                                                  \
    "mkdir in; for name in '<b>' '=1+1' 'a b#;$(c)' 'x\"y&amp;%%41'; do\n"                         \
    "  echo 0 claves strike > \"in/$name.score\"; done\n"

TEST(a_files_name_does_no_harm_in_an_sfz) {
    ck_assert_str_eq(must(ODD_NAMES "phism batch in -d d --sfz a.sfz; " PLAY
                                    "a.sfz | grep ' 127 1 ' | cut -d' ' -f6- | LC_ALL=C sort"),
                     "d/_1+1.wav\nd/_b_.wav\nd/a b_;_(c).wav\nd/x_y&amp;%41.wav\n");
}

TEST(a_page_has_each_take_and_its_names_stay_text) {
    must(ODD_NAMES "mkdir site; phism batch in -d '<i>' --page site/a.html --format ogg\n"
                   "phism batch in -d '<i>' --page site/a.html --format ogg --check\n"
                   "python3 -B \"$ROOT/tests/tools/page_read.py\" site/a.html > commands\n"
                   "test $(wc -l < commands) = 4; sh commands\n"
                   "for take in '<i>'/*; do cmp -- \"$take\" \"${take#*/}\"; done");
}

/* Rows are logarithmic from 50 Hz at the bottom to 20 kHz, so 1 kHz is halfway. */
TEST(a_spectrogram_shows_a_tone_at_its_time_and_height) {
    write_file("a.score", "duration 8\n6 whistle breath 1000Hz pea=0 noise=0 hold=0.1");
    char *place = (char *)must(
        "phism batch a.score -d d --page a.html; grep -o 'base64,[^\"]*' a.html | cut -c8- | "
        "base64 "
        "-d |\nffmpeg -v error -i - -vf scale=100:80 -f rawvideo -pix_fmt gray - | od -An -v -tu1 "
        "-w1 |\nawk '$1 > most { most = $1; at = NR - 1 } END { print at %% 100, int(at / 100) }'");
    ASSERT_NEAR(strtod(place, &place), 76, 1.5);
    ASSERT_NEAR(strtod(place, nullptr), 39.5, 1.5);
}

static const struct {
    const char *words, *message;
} refusals[] = {
    {"tom --together", "add --normalize"},
    {"tom --sweep gain=0..1..0", "FIRST..LAST..STEP"},
    {"tom --sweep decay=10ms..1s..10ms", "in one unit"},
    {"tom --sweep gain=0..1..1e-9", "limit of a million"},
    {"tom --sweep rate=8000,100", "rate"},
    {"tom --labels a.txt", "--labels"},
    {"tom --labels json --manifest d/tom.json", "labels would replace d/tom.json"},
    {"tom --sfz a --sweep hardness=0,1", "not by hardness"},
    {"tom --sfz a --sweep pitch=440,441", "pitch=441 has no key of its own"},
    {"tom kick --sfz a --sweep pitch=C3,C4", "give --sfz one input"},
    {"tom --sfz a --name 'x={name}'", "an SFZ cannot name"},
    {"tom --sfz a --page ./a", "cannot be two files"},
    {"tom --page a.wav", "a sound's name"},
    {"tom --page a --format raw", "browsers do not play raw"},
};

TEST_EACH(what_cannot_be_made_is_refused_before_any_work, COUNT_OF(refusals)) {
    Run run = shell("phism batch -d d %s", refusals[i].words);
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, refusals[i].message);
    ck_assert_str_eq(must("ls -A"), "");
}

TEST_EACH(a_full_disk_leaves_the_old_page_and_sfz, 2) {
    write_file("old", "old");
    Run run = shell("ulimit -f 1; phism batch claves -n 50 --duration 9smp -d d --%s old",
                    i ? "page" : "sfz");
    ck_assert_int_eq(run.status, 3);
    ck_assert_str_eq(must("ls -A; cat old"), "d\nold\nold");
}

TEST(the_studio_kit_has_general_midis_keys) {
    ck_assert_str_eq(must("phism batch kit-{ride-bell,ride,side-stick,snare,hihat-pedal} hand-clap "
                          "--duration 0.01 -d . --sfz a.sfz; " PLAY "a.sfz | grep ' 127 1 '"),
                     "37 127 1 0 0 kit-side-stick.wav\n38 127 1 0 0 kit-snare.wav\n"
                     "39 127 1 0 0 hand-clap.wav\n44 127 1 0 1 kit-hihat-pedal.wav\n"
                     "51 127 1 0 0 kit-ride.wav\n53 127 1 0 0 kit-ride-bell.wav\n");
}

static const struct {
    const char *format, *warning;
} sampled[] = {
    {"opus", "cannot read Opus"}, {"mp3", "play an MP3 late"}, {"ogg", ""}, {"flac", ""}};

TEST_EACH(an_sfz_warns_of_formats_that_samplers_get_wrong, COUNT_OF(sampled)) {
    Run run = shell("phism batch claves -d d --sfz a.sfz --strict --name a.%s", sampled[i].format);
    ck_assert_int_eq(run.status, 0);
    if (*sampled[i].warning)
        ASSERT_HAS(run.err, sampled[i].warning);
    else
        ck_assert_str_eq(run.err, "");
}
