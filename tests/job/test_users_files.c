/* No output takes the place of a file that the command reads, or of a good file when it fails. */
#include "api/phism.h"
#include "support/test.h"

#include <unistd.h>

/* Each kind of file that a command can come to read. The folder `in` has them all. */
#define INPUTS                                                                                     \
    "mkdir in; cd in; mkdir path\n"                                                                \
    "sox -r 8000 -n noise.wav synth 0.05 noise gain -30\n"                                         \
    "for name in room body stroke preset-body option-room setting; do cp noise.wav $name.wav; "    \
    "done\n"                                                                                       \
    "for name in parent layer mapped path/found; do echo '{\"extends\": \"claves\"}' > "           \
    "$name.json; done\n"                                                                           \
    "echo '{\"extends\": \"parent.json\", \"body\": \"preset-body.wav\"}' > preset.json\n"         \
    "echo '{\"model\": \"layers\", \"layers\": [{\"preset\": \"layer.json\"}]}' > layers.json\n"   \
    "for name in included nested section; do printf 'time,voice,action\\n0,claves,strike\\n' > "   \
    "$name.csv; done\n"                                                                            \
    "echo 'include nested.csv' > part.score\n"                                                     \
    "printf '%%s\\n' 'voice a preset.json' 'voice b layers.json' 'voice c claves body=body.wav' "  \
    "'0 a strike' '0 b strike' '0 c strike' '0 found strike' > live.score\n"                       \
    "printf '%%s\\n' 'room room.wav' 'include included.csv' 'include part.score' "                 \
    "'section s section.csv' | cat - live.score > main.score; echo '0 s play' >> main.score\n"     \
    "phism sound claves --rate 8000 -o stroke.wav; phism fingerprint stroke.wav -o print.json\n"

#define OF_PRESET "preset.json parent.json preset-body.wav "
#define OF_VOICES OF_PRESET "layers.json layer.json body.wav path/found.json mapped.json "
#define OF_SCORE OF_VOICES "main.score room.wav included.csv part.score nested.csv section.csv "
#define OF_OPTIONS "option-room.wav noise.wav "
#define MAP "--map 1=mapped.json "
#define OPTIONS "--room option-room.wav --noise noise.wav --rate 8000 --duration 0.1 "

/* Each output is `name`, which the test makes a link to one input after another. */
typedef struct {
    const char *option, *name;
} Outlet;

static const struct {
    const char *command, *inputs;
    Outlet outlets[7];
} commands[] = {
    {"render main.score " MAP OPTIONS,
     OF_SCORE OF_OPTIONS,
     {{"-o x.wav", "x.wav"},
      {"-o o.wav --labels x.csv", "x.csv"},
      {"-o o.wav --stems .", "a.wav"}}},
    {"render - < main.score " MAP, OF_SCORE, {{"-o x.wav", "x.wav"}}},
    {"render -e '0 claves strike' --set body=setting.wav", "setting.wav", {{"-o x.wav", "x.wav"}}},
    {"sound preset.json " OPTIONS,
     OF_PRESET OF_OPTIONS,
     {{"-o x.wav", "x.wav"}, {"-o o.wav --labels x.txt", "x.txt"}}},
    {"score main.score " MAP, OF_SCORE, {{"-o x.score", "x.score"}}},
    {"score < main.score " MAP, OF_SCORE, {{"--expand -o x.score", "x.score"}}},
    {"batch kick main.score -d . " MAP OPTIONS,
     OF_SCORE OF_OPTIONS,
     {{"", "main.wav"},
      {"-j 1", "kick.wav"},
      {"--shard 1/2", "kick.wav"},
      {"--labels txt", "kick.txt"},
      {"--manifest x.csv", "x.csv"},
      {"--page x.html", "x.html"},
      {"--sfz x.sfz", "x.sfz"}}},
    {"batch claves -d . -j 1 --duration 0.1 --sweep body=tube,setting.wav --sweep "
     "room=none,option-room.wav",
     "setting.wav option-room.wav",
     {{"", "claves_body-tube_room-none.wav"}, {"--manifest x.json", "x.json"}}},
    {"live live.score --room option-room.wav --duration 0.1 " MAP,
     OF_VOICES "live.score option-room.wav",
     {{"-o x.wav", "x.wav"}, {"-o o.wav --record x.score", "x.score"}}},
    {"plot main.score stroke.wav --duration 0.1 " MAP,
     OF_SCORE "stroke.wav",
     {{"-o x.png", "x.png"}}},
    {"fingerprint stroke.wav", "stroke.wav", {{"-o x.json", "x.json"}}},
    {"fingerprint - < stroke.wav", "stroke.wav", {{"-o x.json", "x.json"}}},
    {"compare stroke.wav print.json", "stroke.wav print.json", {{"--plot x.png", "x.png"}}},
    {"analyze stroke.wav", "stroke.wav", {{"--residual x.wav", "x.wav"}}},
    {"fit stroke.wav --model modal",
     "stroke.wav",
     {{"-o x.json", "x.json"}, {"-o x.json --residual", "x-residual.wav"}}},
};

/* The command first shows that it works, and does write to that name. */
TEST_EACH(no_output_replaces_any_input, COUNT_OF(commands)) {
    must(INPUTS);
    for (size_t o = 0; o < COUNT_OF(commands->outlets) && commands[i].outlets[o].name; o++) {
        Outlet outlet = commands[i].outlets[o];
        must("run() { PHISM_PRESET_PATH=path phism %s %s; }; name=%s\n"
             "rm -rf try; cp -r in try; cd try; run; test -s $name\n"
             "for input in %s; do\n"
             "  ln -sf $input $name; status=0; run 2> ../said || status=$?\n"
             "  test $status = 2 && grep -q 'choose another\\|of its own' ../said &&\n"
             "    cmp $input ../in/$input || { echo $input: $status; cat ../said; exit 1; } >&2\n"
             "done",
             commands[i].command, outlet.option, outlet.name, commands[i].inputs);
    }
}

static const char *const other_names[] = {"./room.wav", "path/../room.wav", "$PWD/room.wav",
                                          "hard.wav", "folder/room.wav"};

TEST_EACH(an_input_is_known_under_any_name, COUNT_OF(other_names)) {
    must(INPUTS "ln room.wav hard.wav; ln -s . folder");
    Run run = shell("cd in; phism sound claves --room room.wav -o %s", other_names[i]);
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, "is also an input");
}

TEST(the_library_knows_its_inputs_after_an_editor_has_saved_one) {
    write_file("a", "0 claves strike");
    Phism *phism = phism_create();
    ck_assert_int_eq(phism_load_file(phism, "a"), 0);
    ck_assert_int_eq(phism_write(phism, "a"), 2);
    must("echo new > b; mv b a; mkdir d");
    ck_assert_int_eq(chdir("d"), 0);
    ck_assert_int_eq(phism_write(phism, "../a"), 2);
    for (int again = 0; again < 2; again++)
        ck_assert_int_eq(phism_write(phism, "a"), 0);
    ck_assert_str_eq(must("cat ../a"), "new\n");
    phism_destroy(phism);
}

static const char *const twins[] = {"live s -o x --record ./x", "simulate --preset x --plot ./x"};

TEST_EACH(two_outputs_are_never_one_file, COUNT_OF(twins)) {
    Run run = shell("echo 0 claves strike > s; phism %s", twins[i]);
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, "cannot be two files");
}

TEST(a_batch_still_reads_a_score_from_a_pipe) {
    must("mkfifo a.score; echo 0 claves strike > a.score & phism batch a.score -d d\n"
         "phism render -e '0 claves strike' -o b.wav; cmp b.wav d/a.wav");
}

TEST(a_cue_list_in_the_folder_is_not_taken_for_an_old_manifest) {
    must("mkdir s; echo 0 claves strike > s/a.score; for again in 1 2; do\n"
         "  phism batch s -d d --manifest s/m.csv; done; rm s/m.csv\n"
         "printf 'time,voice,action\\n0,claves,strike\\n' | tee before > s/m.csv");
    ck_assert_int_eq(shell("phism batch s -d d --manifest s/m.csv").status, 2);
    must("cmp before s/m.csv");
}

static const char *const failures[] = {"phism batch clavse", "ulimit -f 9; phism batch gong"};

TEST_EACH(a_batch_that_makes_nothing_keeps_its_manifest_and_page, COUNT_OF(failures)) {
    const char *rest = "-n 2 -d d --manifest m.json --page p.html";
    const char *before = must("phism batch claves %s; cksum m.json p.html", rest);
    ck_assert_int_eq(shell("%s %s", failures[i], rest).status, 2 + i);
    ck_assert_str_eq(must("cksum m.json p.html"), before);
}

static const char *const indexes[] = {"manifest", "page", "sfz"};

TEST_EACH(a_batch_makes_the_folder_of_an_index_or_fails_before_any_work, COUNT_OF(indexes)) {
    ck_assert_int_eq(shell("phism batch claves -d d --%s a/b/c --check", indexes[i]).status, 1);
    must("test ! -e a; phism batch claves -d d --%s a/b/c; test -s a/b/c", indexes[i]);
    for (const char *const *path = (const char *[]){"a/b", "a/b/c/d", nullptr}; *path; path++)
        ck_assert_int_eq(shell("phism batch claves -d e --%s %s", indexes[i], *path).status, 3);
    must("test ! -e e/claves.wav");
}

static const char *const labelled[] = {"--labels csv", "--labels json", "--labels csv -n 2",
                                       "--labels json -n 2 --name {take}{name}"};

TEST_EACH(a_batch_passes_over_its_own_labels, COUNT_OF(labelled)) {
    must("mkdir s; echo 0 claves strike > s/a.score; echo duration 0.1 > s/silent.score\n"
         "phism batch s -d s %1$s; cp -r s first\n"
         "phism batch s -d s %1$s; phism batch s -d s %1$s --check; diff -r s first",
         labelled[i]);
}

TEST(labels_that_the_batch_did_not_write_are_a_score) {
    must("mkdir s; phism sound claves -o a.wav --labels s/mine.csv; cp s/mine.csv before\n"
         "for again in 1 2; do phism batch s -d s -n 2 --labels csv; done\n"
         "test $(ls s/*.wav | wc -l) = 2; rm s/mine_*");
    ck_assert_int_eq(shell("phism batch s -d s --labels csv").status, 2);
    must("cmp before s/mine.csv");
}

#define MANY_VOICES "seq 300 | sed 's/.*/voice v& claves\\n0 v& strike 0.001/' > s\n"

/* The last stem is a FIFO, so the command is killed when all the others are complete. */
TEST(killing_a_render_of_many_stems_leaves_nothing) {
    ck_assert_str_eq(must(MANY_VOICES "mkdir d; mkfifo d/v300.wav; ulimit -Sn 100\n"
                                      "phism render s --duration 0.5 --stems d -o d/mix.wav &\n"
                                      "exec 3< d/v300.wav; kill -9 $!; wait $! || ls -A d"),
                     "v300.wav\n");
}

TEST(many_stems_need_few_descriptors) {
    ck_assert_str_eq(
        must(MANY_VOICES
             "ulimit -n 40; for again in 1 2; do\n"
             "phism render s --duration 0.01 --stems d -o d/mix.wav; done; ls -A d | wc -l"),
        "301\n");
}

static const char *const slips[] = {
    "batch --manifest a.score b.score -d d", "batch --page a.score b.score -d d",
    "batch --sfz a.score b.score -d d", "fingerprint -o a.score b.wav", "fit -o a.score b.wav"};

TEST_EACH(a_forgotten_name_does_not_replace_a_score, COUNT_OF(slips)) {
    must("echo 0 claves strike | tee a.score > b.score; phism render b.score -o b.wav");
    Run run = shell("phism %s", slips[i]);
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, "a.score is a score");
    must("cmp a.score b.score");
}

TEST(a_live_take_with_nothing_in_it_leaves_the_old_record) {
    must("echo 0 claves strike | tee a.score > b.score");
    ASSERT_HAS(shell("echo junk junk | phism live --strict --record a.score -o a.wav").err,
               "left as it was");
    must("cmp a.score b.score");
}
