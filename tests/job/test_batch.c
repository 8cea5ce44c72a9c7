/* Batches, normalizing and loops. */
#include "support/measure.h"

#define INPUTS                                                                                     \
    "mkdir -p in; echo '0 cabasa shake 0.5..1' > in/a.score; echo '{\"extends\": \"claves\"}' > "  \
    "in/b.json\n"
#define BATCH "phism batch in maraca --sweep gain=-6,-3 --set transpose=-1..1 "

TEST(any_number_of_jobs_or_shards_gives_the_same_bytes) {
    must(INPUTS BATCH "-n 4 -d one --jobs 1; " BATCH "-n 4 -d many --jobs 7\n"
                      "parallel --will-cite " BATCH "-n 4 -d shards --shard {}/3 ::: 1 2 3\n"
                      "test $(ls -A one | wc -l) = 24; test -f one/maraca_gain--6_004.wav; diff -r "
                      "one many; diff -r one shards\n"
                      "test $(md5sum one/* | cut -c1-32 | sort -u | wc -l) = 24");
}

TEST(more_variations_leave_the_earlier_takes_untouched) {
    must("phism batch maraca -n 2 -d d; touch -d 2001-01-01 d/*; cp -a d old; phism batch maraca "
         "-n 3 -d d\n"
         "test \"$(find d -type f -newermt 2002-01-01)\" = d/maraca_003.wav; cmp "
         "old/maraca_002.wav d/maraca_002.wav\n"
         "phism batch maraca -n 1 -d e; cmp e/maraca.wav d/maraca_001.wav\n"
         "phism batch maraca -n 1 -d f --seed 1; ! cmp -s e/maraca.wav f/maraca.wav");
}

TEST(without_variations_a_file_is_the_plain_render) {
    must("printf 'seed 5\\n0 maraca shake' > a.score; phism batch a.score snare -d d --name "
         "'x/{name}.flac'\n"
         "phism render a.score -o a.flac; cmp a.flac d/x/a.flac; phism sound snare -o b.flac; cmp "
         "b.flac d/x/snare.flac");
}

TEST(each_command_of_the_manifest_remakes_its_file) {
    must(INPUTS "echo '0 snare strike' > \"in/it's a \\$name.score\"\n" BATCH
                "-n 2 -d d --manifest m.json --rate 22050 --normalize -3dB --room tube\n"
                "jq -r '.files[] | \"\\(.sha256)  d/\\(.file)\"' m.json > sums; sha256sum --quiet "
                "-c sums; test $(wc -l < sums) = 16\n"
                "rm d/*; jq -r '.files[].command' m.json | sh; sha256sum --quiet -c sums\n"
                "jq -e '.version == 1 and all(.files[]; .seed > 0 and .seconds > 0 and (.peak_db + "
                "3 | fabs) < 0.02 and .loudness_lufs < 0"
                " and (.parameters.transpose | fabs) < 1 and .parameters.gain < 0)' m.json");
}

TEST(a_name_stays_text_in_a_csv_manifest) {
    must("echo '0 snare strike' > '=1+1,\"x\".score'; phism batch =* -d d --manifest m.csv");
    ASSERT_HAS(must("cat m.csv"),
               "command,version,true_peak_db,phism,drawn\n\"'=1+1,\"\"x\"\".wav\",\"'=1+1,"
               "\"\"x\"\".score\",1,0,\"\",");
}

TEST_EACH(check_names_what_is_missing_or_differs_and_writes_nothing, 2) {
    const char *batch = i ? "phism batch maraca gong snare -d d --format flac"
                          : "phism batch maraca gong snare -d d";
    const char *type = i ? "flac" : "wav";
    ck_assert_int_eq(shell("%s --check", batch).status, 1);
    must("test ! -e d; %s; %s --check; rm d/maraca.*; printf x | dd of=d/gong.%s bs=1 seek=300001 "
         "conv=notrunc; cp -r d before",
         batch, batch, type);
    Run run = shell("%s --check --jobs 1", batch);
    ck_assert_int_eq(run.status, 1);
    ck_assert_str_eq(run.out, format("d/maraca.%s: missing\nd/gong.%s: differs\n", type, type));
    must("diff -r d before; %s; %s --check", batch, batch);
}

TEST(a_bad_input_does_not_stop_the_rest) {
    write_file("bad.score", "0 nobody shake");
    Run run = shell("phism batch bad.score maraca gone.score marraca -n 3 -d d");
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, "bad.score:1:3: error");
    ck_assert(!strstr(strstr(run.err, "bad.score:1:3") + 1, "bad.score:1:3"));
    ASSERT_HAS(run.err, "did you mean `maraca`?");
    ASSERT_HAS(run.err, "9 of 12 files failed; 3 written");
}

TEST(a_killed_batch_leaves_whole_files_and_can_be_completed) {
    must("phism batch gong -n 40 -d d --rate 22050 & until [ -e d/gong_003.wav ]; do sleep 0.002; "
         "done; kill -9 $!; wait || true\n"
         "phism batch gong -n 1 -d whole --rate 22050\n"
         "for file in d/*; do cmp $file whole/*.wav; done\n"
         "phism batch gong -n 40 -d d --rate 22050; phism batch gong -n 40 -d d --rate 22050 "
         "--check");
}

static const struct {
    const char *words, *message;
} refusals[] = {
    {"a/x.score b/X.score", "a/x.score and b/X.score would both be written to"},
    {"maraca -n 2 --name same", "would both be written"},
    {"maraca --name ../x", "inside the folder"},
    {"maraca --name '{colour}'", "its fields are"},
    {"maraca -n 1000001", "limit of a million"},
    {"maraca --shard 0/2", "K from 1"},
    {"maraca --sweep gain", "KEY=A,B,C"},
};

TEST_EACH(a_bad_plan_is_refused_before_any_work, COUNT_OF(refusals)) {
    Run run = shell("phism batch -d d %s", refusals[i].words);
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, refusals[i].message);
    must("test ! -e d");
}

TEST(set_reaches_the_voices_that_have_the_parameter) {
    must("phism render -e 'voice a maraca objects=9 gain=-3' -e '0 a shake' -e '0 snare strike' "
         "--set objects=20 -o a.wav\n"
         "phism render -e 'voice a maraca objects=20 gain=-3' -e '0 a shake' -e '0 snare strike' "
         "-o b.wav; cmp a.wav b.wav");
    ASSERT_HAS(shell("phism render -e '0 snare strike' --set objects=20").err,
               "has a parameter `objects`");
}

static const char *const sounds[] = {"render \"$ROOT/scores/demo.score\"", "sound marimba gain=-70",
                                     "sound rain --duration 5 gain=30"};

TEST_EACH(normalizing_reaches_the_loudness_that_ffmpeg_measures, COUNT_OF(sounds)) {
    const char *lufs = must(
        "phism %s --normalize -26LUFS --strict -o a.wav\n"
        "ffmpeg -nostats -i a.wav -af ebur128 -f null - 2>&1 | awk '$1 == \"I:\" { print $2 }'",
        sounds[i]);
    ASSERT_NEAR(strtod(lufs, nullptr), -26, 0.11);
}

TEST(normalizing_reaches_a_peak_and_copes_with_short_sounds_and_silence) {
    must("phism sound claves --normalize -1dB -o a.wav; phism sound claves --gain 0 --normalize 0 "
         "--strict -o b.wav\n"
         "phism sound claves --normalize -20LUFS --strict -o c.wav");
    ASSERT_NEAR(decibels(peak_of(sound_read("a.wav"))), -1.005, 0.006);
    ASSERT_NEAR(decibels(peak_of(sound_read("b.wav"))), -0.005, 0.006);
    /* K-weighting adds about 3 dB at 2 kHz, and the standard takes off 0.691. */
    ASSERT_NEAR(decibels(energy_of(sound_read("c.wav")) / 0.4) / 2 + 3.07 - 0.691, -20, 0.3);
    ASSERT_HAS(shell("phism render -e 'duration 1' --normalize -1dB -o d.wav").err,
               "cannot be normalized");
}

TEST(a_loop_is_the_sound_played_for_ever_and_is_marked) {
    const char *score = "voice v marimba jitter=0\n0.1 v strike 0.5\n0.4 v strike G4 0.5";
    write_file("a.score", score);
    must("phism render a.score --loop --duration 0.5 --bits float -o a.wav");
    Sound loop = sound_read("a.wav");
    Sound endless = play("voice v marimba jitter=0\n0.1 v strike 0.5 repeat=30 every=0.5\n0.4 v "
                         "strike G4 0.5 repeat=30 every=0.5");
    ck_assert_uint_eq(loop.frames, 24000);
    ASSERT_NEAR(peak_of(mixed(loop, part_of(endless, 14, 14.5), -1, 0)), 0, 2e-5);
    ck_assert_str_eq(must("at=$(grep -abo smpl a.wav | head -1 | cut -d: -f1); echo $(od -An -tu4 "
                          "-j $((at + 52)) -N 8 a.wav)"),
                     "0 23999\n");
    ASSERT_HAS(shell("phism sound maraca --loop").err, "add --duration");
}

static const char *const steady[] = {"sound rain", "sound applause objects=500",
                                     "sound sleighbells flow=0.5 amount=0",
                                     "sound sekere flow=0.5 amount=0 body=room"};

TEST_EACH(the_seam_of_a_steady_loop_is_like_its_middle, COUNT_OF(steady)) {
    double energy[2] = {}, steps[2] = {};
    must("phism batch -n 40 -d d --loop --duration 0.6 --rate 22050 --channels 1 --bits float "
         "$(echo '%s' | sed 's/sound //; s/ / --set /g') --name '{take}'",
         steady[i]);
    for (int take = 1; take <= 40; take++) {
        Sound loop = sound_read(format("d/%03d.wav", take)),
              twice = mixed(loop, loop, 1, loop.frames);
        for (int k = 0; k < 2; k++) {
            size_t at = loop.frames / 2 * (size_t)(k + 1);
            energy[k] += energy_of(part_of(twice, (double)at / 22050, (double)at / 22050 + 0.03));
            steps[k] += fabsf(twice.left[at] - twice.left[at - 1]);
        }
    }
    ASSERT_NEAR(decibels(energy[1] / energy[0]) / 2, 0, 1.5);
    ASSERT_BETWEEN(steps[1] / steps[0], 0, 1.6);
}

TEST(the_shells_complete_commands_options_and_presets) {
    const char *complete = ". \"$ROOT/src/cli/completions/phism.bash\"; COMP_WORDS=(phism %s); "
                           "COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _phism; echo ${COMPREPLY[*]}";
    ck_assert_str_eq(shell(complete, "ba").out, "batch\n");
    ck_assert_str_eq(shell(complete, "render --nor").out, "--normalize\n");
    ck_assert_str_eq(shell(complete, "sound footstep-s").out, "footstep-sand footstep-snow\n");
    ck_assert_str_eq(shell(complete, "sound maraca obj").out, "objects=\n");
    ASSERT_HAS(must("zsh -c '_describe() { print -l ${(P)2} }; _files() { : }; words=(phism sound "
                    "m); CURRENT=3\n"
                    "f() { source $ROOT/src/cli/completions/_phism }; f'"),
               "\nmaraca:Beans in a gourd (prefer hand-maraca)\n");
}

TEST(check_covers_the_manifest) {
    const char *batch = "phism batch maraca -n 2 --set amount=0.5..0.9 -d out --manifest m.json";
    must("%s; %s --check; jq -e '.files[].parameters.amount | . > 0.5 and . < 0.9' m.json; echo >> "
         "m.json",
         batch, batch);
    Run run = shell("%s --check", batch);
    ck_assert_int_eq(run.status, 1);
    ck_assert_str_eq(run.out, "m.json: differs\n");
}

TEST(a_sweep_that_every_gesture_overrides_gets_a_warning) {
    write_file("a", "0 marimba strike C4 hardness=0.5");
    ASSERT_HAS(shell("phism batch ./a --sweep hardness=0.1,0.9 -d out").err,
               "every gesture of ./a gives its own `hardness`");
    must("echo $'\\n1 marimba strike' >> a; phism batch ./a --sweep hardness=0.1,0.9 -d out "
         "--strict");
}

TEST(the_drawn_values_in_a_manifest_remake_the_sound) {
    write_file("a.score", "voice v marimba transpose=-3..3\n"
                          "0 v strike 0.3..0.9 hardness=0.2..0.8 repeat=2 every=0.1..0.2");
    must("phism batch a.score -d d --manifest m.json\n"
         "jq -r '.files[0].drawn | \"voice v marimba transpose=\\(.\"v.transpose\")\", (range(2) "
         "as $n "
         "| \"\\(.\"v.time\"[$n]) v strike \\(.\"v.amount\"[$n]) "
         "hardness=\\(.\"v.hardness\"[$n])\")' "
         "m.json | phism render - -o a.wav; cmp a.wav d/a.wav");
}

TEST(so_do_a_drawn_tempo_room_and_noise) {
    write_file("a.score", "tempo 90..150\nroom room size=4..9 decay=0.2\n1b claves strike");
    must("phism batch a.score -n 1 --snr 10..30 -d d --manifest m.json\n"
         "get() { jq \".files[0].$1\" m.json; }\n"
         "sed \"s/90..150/$(get drawn.tempo[0])/; s/4..9/$(get drawn.room.size)/\" a.score |\n"
         "phism render - --snr $(get drawn.snr) --seed $(get seed) -o a.wav; cmp a.wav d/a.wav");
}

TEST_EACH(a_file_that_fails_keeps_its_row_while_that_is_true, 2) {
    const char *list = i ? "m.json" : "m.csv";
    const char *batch = format("phism batch claves a.score -d d --manifest %s", list);
    must("echo 0 maraca shake > a.score; %s; cp %s old; echo oops >> a.score", batch, list);
    ck_assert_int_eq(shell("%s", batch).status, 2);
    must("cmp old %s; echo >> d/a.wav; %s || true; test $(grep -c wav %s) = 1", list, batch, list);
}

TEST(a_sweep_that_fails_names_its_file) {
    ASSERT_HAS(shell("phism batch marimba --sweep hardness=0.5,7 -d d").err,
               "(for d/marimba_hardness-7.wav)");
}

TEST(a_name_cannot_leave_the_folder_through_an_empty_field) {
    ck_assert_int_eq(shell("phism batch claves -d d/e --name '.{sweep}./{name}'").status, 2);
    must("test ! -e d");
}
