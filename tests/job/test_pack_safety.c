/* `phism build` loses no file, and keeps no record that is untrue. */
#include "support/test.h"

#define SHORT "directory = out\nduration = 0.1\n"

static const char *refused(const char *words) {
    Run run = shell("phism build %s", words);
    ck_assert_int_eq(run.status, 2);
    return run.err;
}

static const char *const slips[] = {"sed -i s/tom/tomm/ p", "mv in away",
                                    "sed -i 's/^.a.$/[c]\\nrate = 5/' p"};

TEST_EACH(a_build_with_a_fault_prunes_nothing, COUNT_OF(slips)) {
    write_file("p", SHORT "[a]\ninput = claves tom\n[b]\ninput = in\n");
    must("mkdir in; echo 0 guiro strike > in/s.score; phism build p; cp -r out old; %s", slips[i]);
    ASSERT_HAS(refused("p --prune"), "nothing is pruned");
    must("for file in a/claves.wav a/tom.wav b/s.wav; do cmp {old,out}/$file\n"
         "grep -q $file out/manifest.json; done");
}

/* The kill comes when the first group is made again, and the second reads a FIFO. */
#define KILL_A_BUILD                                                                               \
    "cp p whole; printf '[z]\\ninput = tom\\nnoise = pipe' >> p; mkfifo pipe\n"                    \
    "phism build p & exec 3> pipe; mv whole p; kill -KILL $!; exec 3>&-; wait $! || true\n"

TEST(files_that_a_killed_build_was_making_stay_in_the_manifest) {
    write_file("p", SHORT "[a]\ninput = kit-tom\nvariations = 3\n");
    must("phism build p; cp -r out old; echo 'gain = -1' >> p; " KILL_A_BUILD
         "! cmp -s {old,out}/a/kit-tom_001.wav");
    ck_assert_str_eq(must("jq -c '[.files, .pending | length]' out/manifest.json"), "[0,3]\n");
    write_file("p", SHORT "[b]\ninput = claves\n");
    must("phism build p; grep -q kit-tom out/CREDITS.txt; phism build p --prune\n"
         "! grep -q kit-tom out/CREDITS.txt out/manifest.json");
    ck_assert_str_eq(must("echo out/*/*"), "out/b/claves.wav\n");
}

/* As when the kill comes between a file's renaming and its record. */
TEST(a_pending_file_without_a_record_is_kept_and_credited) {
    write_file("p", SHORT "[a]\ninput = kit-tom\n");
    must("phism build p; echo 'gain = -1' >> p; " KILL_A_BUILD "rm out/.phism-times");
    write_file("p", SHORT "[b]\ninput = claves\n");
    ASSERT_HAS(shell("phism build p --prune").err, "a killed build left no record");
    must("grep -q kit-tom out/CREDITS.txt; rm out/a/kit-tom.wav; phism build p\n"
         "! grep -q kit-tom out/CREDITS.txt out/manifest.json");
}

static const char *const lapses[] = {KILL_A_BUILD "echo 'gain = -1' >> p",
                                     "phism build p; rm out/manifest.json; echo 'gain = -1' >> p",
                                     "phism build p; rm out/manifest.json out/.phism-times"};

TEST_EACH(a_build_knows_its_own_files_without_a_manifest, COUNT_OF(lapses)) {
    write_file("p", SHORT
               "page = i.html\n[a]\ninput = claves\nlabels = txt\nsfz = a.sfz\nmanifest = m.csv\n");
    must("%s\nphism build p; phism build p --check", lapses[i]);
}

static const struct {
    const char *path, *maker;
} theirs[] = {
    {"out/manifest.json", "echo '{\"version\":1,\"name\":\"my game\",\"files\":[\"logo.png\"]}' >"},
    {"out/manifest.json", "echo '{\"a\": 1 /* mine */ ...' >"},
    {"out/manifest.json", "phism batch tom --duration 0.1 -d b --manifest"},
    {"out/CREDITS.txt", "echo Sound by me >"},
    {"index.html", "echo '<!DOCTYPE html>' >"},
    {"CREDITS.txt", "echo Art by me >"},
    {"a.sfz", "echo '<region>' >"},
    {"m.json", "echo '{\"files\": []}' >"},
    {"out/a/claves.wav", "phism sound tom --duration 0.1 -o"},
    {"out/a/claves.txt", "echo my notes >"},
};

TEST_EACH(a_build_replaces_no_file_of_the_users, COUNT_OF(theirs)) {
    write_file("p", SHORT "page = index.html\ncredits = CREDITS.txt\nmanifest = m.json\n"
                          "[a]\ninput = claves\nlabels = txt\nsfz = a.sfz\n");
    const char *path = theirs[i].path;
    must("mkdir -p out/a; %s %s; cp %s mine", theirs[i].maker, path, path);
    ASSERT_HAS(refused("p --dry-run > due"), path);
    ASSERT_HAS(refused("p"), "; move ");
    must("test ! -s due; cmp mine %s; rm %s; phism build p", path, path);
}

TEST(the_inputs_of_a_group_that_is_not_chosen_are_safe) {
    write_file("p", SHORT "[a]\ninput = claves\nmanifest = cues.csv\n[b]\ninput = cues.csv\n");
    write_file("cues.csv", "time,voice,action\n0,tom,strike\n");
    ASSERT_HAS(refused("p a"), "cues.csv is also an input");
    write_file("p", SHORT
               "[a]\ninput = claves tom\n[b]\nline = voice v out/a/tom.wav\nline = 0 v play\n");
    must("phism build p; sed -i 's/ tom$//' p; phism build p a --prune; test -e out/a/tom.wav");
}

TEST(two_spellings_of_an_index_are_one_file) {
    write_file("p", SHORT "[a]\ninput = kit-tom\ncredits = ./C.txt\npage = ./i.html\n"
                          "[b]\ninput = kalimba\ncredits = C.txt\npage = out/../i.html\n");
    must("phism build p; cmp C.txt out/CREDITS.txt; test $(grep -c '<audio' i.html) = 2");
}

TEST(a_directory_is_one_packs) {
    write_file("p", SHORT "[a]\ninput = claves\n");
    write_file("q", SHORT "[b]\ninput = tom\n");
    must("phism build p");
    ASSERT_HAS(refused("q --prune"), "another pack, ../p");
    must("mv p renamed; phism build renamed --prune; test -e out/a/claves.wav");
}

TEST(a_card_follows_its_preset_through_a_build_without_the_page) {
    write_file("p", SHORT "page = i.html\n[a]\ninput = tick\n");
    must("export PHISM_PRESET_PATH=.; echo '{\"extends\": \"claves\"}' > tick.json; phism build p\n"
         "sed -i 's/}/, \"licence\": \"Zlib\"}/' tick.json; sed -i 's/^page/#&/' p; phism build p\n"
         "sed -i 's/^#//' p; phism build p; grep -q 'credit: Zlib' i.html; phism build p --check");
}

/* The edit comes when the first take is written, with hundreds to go. */
TEST(an_input_that_is_edited_and_restored_during_a_build_leaves_its_sounds_due) {
    write_file(
        "p",
        "directory = out\n[a]\ninput = s.score\nvariations = 300\nduration = 0.5\nrate = 8000\n");
    must("echo 0 tom strike > s.score; cp -p s.score kept; phism build p -j 1 2> said &\n"
         "until test -e out/a/s_001.wav; do :; done; kill -STOP $!\n"
         "echo 0 gong strike > s.score; cp -p kept s.score; kill -CONT $!; wait $!\n"
         "grep -q 'an input changed' said");
    ASSERT_HAS(must("phism build p --dry-run"), "s_001.wav: an input changed while it was made");
    ck_assert_str_eq(must("phism build p; phism build p --dry-run"), "");
}

TEST(a_dry_run_and_credits_follow_an_earlier_groups_sound) {
    write_file("p", SHORT "[a]\ninput = kit-tom\n[b]\nline = voice v out/a/kit-tom.wav\n"
                          "line = 0 v play\ncredits = b.txt\n");
    ASSERT_HAS(must("phism build p --dry-run"), "out/b: it reads out/a/kit-tom.wav, which is yet");
    must("phism build p; grep -q kit-tom b.txt; sed -i 's/^input.*/&\\ngain = -1/' p");
    ASSERT_HAS(must("phism build p --dry-run"), "out/b/b.wav: out/a/kit-tom.wav has changed");
}

TEST(a_dry_run_lists_no_file_that_a_bad_input_stops) {
    write_file("p", SHORT "[a]\ninput = claves tomm\nnormalize = -1\ntogether\n");
    ASSERT_HAS(refused("p --dry-run > due"), "tomm");
    must("test ! -s due; sed -i 's/together/labels = txt/' p");
    refused("p --dry-run > due");
    ck_assert_str_eq(must("cat due"), "out/a/claves.wav: it is new\nout/a/claves.txt: it is new\n");
}

TEST(a_removed_groups_page_is_named_until_it_is_gone) {
    write_file("p", SHORT "[a]\ninput = claves\n[b]\ninput = tom\npage = b.html\nsfz = b.sfz\n");
    must("phism build p; sed -i '/^.b/,$d' p; phism build p --prune");
    const char *said = shell("phism build p").err;
    ASSERT_HAS(said, "b.html is no longer made");
    ASSERT_HAS(said, "b.sfz is no longer made");
    ck_assert_str_eq(shell("rm b.*; phism build p").err, "");
}

TEST(groups_of_one_file_are_shared_among_the_shards) {
    write_file("p", SHORT "[a]\ninput = claves\n[b]\ninput = tom\n[c]\ninput = guiro\n");
    ck_assert_str_eq(must("phism build p --shard 2/2 --dry-run"), "out/b/tom.wav: it is new\n");
}
