/* `phism build`. */
#include "base/version.h"
#include "job/pack/corrections.h"
#include "support/test.h"

#define SHORT "directory = out\nduration = 0.1\n"

/* Every listed file is there with its hash. */
#define IS_TRUE                                                                                    \
    "jq -r '.files[], .companions[] | .sha256 + \"  out/\" + .file' out/manifest.json | "          \
    "{ grep . || echo \"$(sha256sum p)\"; } | sha256sum -c --quiet"

static const char *due(void) {
    return must("phism build p --dry-run");
}

static void edit(const char *script) {
    must("sed -i '%s' p", script);
}

TEST_EACH(a_packs_files_are_those_of_the_same_batches, 3) {
    write_file("p", "directory = out\nformat = flac\ntrim = 40 # for all\nset = transpose=-2..2\n"
                    "[steps]\ninput = step-wood claves\nsweep = amount=0.4, 1\nvariations = 2\n"
                    "normalize = -3dBTP\ntogether = yes\nlabels = csv\nmanifest = m.csv\n"
                    "[smash]\nline = 0 marimba strike F#5 decay=0.2\nline = +90ms maraca shake\n"
                    "variations = 3\nset = transpose=1\nmanifest = m.json\n"
                    "[loop]\ninput = rain\ntrim = no\nset = no\nloop\nduration = 0.2\n");
    must("mkdir b; cd b; B='phism batch --format flac'\n"
         "$B step-wood claves --set transpose=-2..2 --sweep amount=0.4,1 -n 2 --normalize -3dBTP "
         "--together --trim 40 --labels csv --manifest m.csv -d out/steps\n"
         "printf '0 marimba strike F#5 decay=0.2\\n+90ms maraca shake' > smash.score\n"
         "$B smash.score -n 3 --set transpose=1 --trim 40 -d out/smash --manifest m.json\n"
         "$B rain --loop --duration 0.2 -d out/loop");
    static const char *const builds[] = {
        "phism build p", "for k in 3 1 2; do phism build p --shard $k/3; done",
        "for k in 1 2 3; do phism build p --shard $k/3 & done; wait"};
    must("%s; diff -r -x manifest.json -x CREDITS.txt -x '.phism*' out b/out; cmp m.csv b/m.csv\n"
         "f='del(.files[].command)'; cmp <(jq $f m.json) <(jq $f b/m.json); phism build p --check",
         builds[i]);
    ck_assert_str_eq(due(), "");
    must("mv out first; phism build p; cmp {out,first}/manifest.json\n"
         "rm out/*/*.flac; jq -r '.files[].command' out/manifest.json | bash -e; " IS_TRUE);
}

static void write_sources(void) {
    must("mkdir mine; echo '{\"extends\": \"claves\", \"body\": \"box.wav\"}' > mine/tick.json\n"
         "phism sound bongo --duration 0.05 -o mine/box.wav; cp mine/box.wav a.wav\n"
         "cp a.wav b.wav; cp a.wav hiss.wav; echo 'voice v maraca' > band.score\n"
         "printf 'include band.score\\n0 v shake' > song.score; echo 0 guiro strike > solo.score");
    write_file("p", SHORT "[songs]\ninput = song.score solo.score tick snare\n"
                          "[rooms]\ninput = claves\nsweep = body=a.wav,b.wav\nvariations = 2\n"
                          "[noisy]\nline = 0 cabasa shake\nnoise = hiss.wav\n");
    setenv("PHISM_PRESET_PATH", "mine", 1);
    must("phism build p -j 1");
}

static const struct {
    const char *change, *due;
} changes[] = {
    {"touch *.score *.wav mine/* out/*/*; cp -r mine yours; mv yours/* mine", ""},
    {"sed -i '2a # a comment' p; sed -i '1{h;d};2G' p; rm out/.phism-times", ""},
    {"echo 'voice w gong' >> band.score", "out/songs/song.wav: band.score has changed\n"},
    {"sed -i s/claves/bongo/ mine/tick.json", "out/songs/tick.wav: tick.json has changed\n"},
    {"phism sound tom --duration 0.05 -o mine/box.wav",
     "out/songs/tick.wav: box.wav has changed\n"},
    {"echo '{\"extends\": \"tom\"}' > mine/snare.json",
     "out/songs/snare.wav: the preset snare has changed\n"},
    {"phism sound tom --duration 0.05 -o b.wav",
     "out/rooms/claves_body-b.wav_001.wav: b.wav has changed\n"
     "out/rooms/claves_body-b.wav_002.wav: b.wav has changed\n"},
    {"phism sound tom --duration 0.05 -o hiss.wav", "out/noisy/noisy.wav: hiss.wav has changed\n"},
    {"sed -i s/shake/strike/ p", "out/noisy/noisy.wav: its group's keys have changed\n"},
    {"sed -i '2a [first]\\ninput = tom' p", "out/first/tom.wav: it is new\n"},
    {"sed -i 's/variations = 2/variations = 3/' p",
     "out/rooms/claves_body-a.wav_003.wav: it is new\n"
     "out/rooms/claves_body-b.wav_003.wav: it is new\n"},
    {"echo 'beats = txt' >> p", "out/noisy/noisy.beats.txt: it is new\n"},
    {"rm out/songs/solo.wav", "out/songs/solo.wav: it is missing\n"},
    {"printf x | dd of=out/songs/solo.wav bs=1 seek=900 conv=notrunc",
     "out/songs/solo.wav: it has been altered\n"},
};

TEST_EACH(a_change_remakes_just_the_files_that_it_decides, COUNT_OF(changes)) {
    write_sources();
    must("%s", changes[i].change);
    ck_assert_str_eq(due(), changes[i].due);
    must("phism build p; " IS_TRUE);
    ck_assert_str_eq(due(), "");
    must("mv out kept; phism build p; diff -r -x '.phism*' out kept");
}

TEST(a_sound_file_that_is_a_voice_or_an_input_is_followed) {
    write_file("p", SHORT "[a]\nline = voice v a.wav\nline = 0 v play\n"
                          "[b]\nline = 0 claves drive input=b.wav\n");
    must("phism sound tom --duration 0.05 -o a.wav; cp a.wav b.wav; phism build p");
    ck_assert_str_eq(due(), "");
    must("phism sound snare --duration 0.05 -o a.wav");
    ck_assert_str_eq(due(), "out/a/a.wav: a.wav has changed\n");
    must("phism build p; cp a.wav b.wav");
    ck_assert_str_eq(due(), "out/b/b.wav: b.wav has changed\n");
}

TEST(a_manifest_is_the_same_wherever_the_pack_and_its_presets_are) {
    write_sources();
    must("mkdir -p far/away; cp p *.score *.wav far/away; mv mine far/presets\n"
         "PHISM_PRESET_PATH=none:$PWD/far/presets phism build far/away/p\n"
         "cmp out/manifest.json far/away/out/manifest.json; rm far/away/out/noisy/*");
    ck_assert_str_eq(must("PHISM_PRESET_PATH=far/presets phism build far/away/p --dry-run"),
                     "far/away/out/noisy/noisy.wav: it is missing\n");
}

TEST(a_shared_gain_follows_every_file_of_its_group) {
    write_file("p", SHORT "[g]\ninput = a.score claves\nnormalize = -1\ntogether\n");
    must("echo 0 tom strike 0.1 > a.score; phism build p; cp out/g/claves.wav before\n"
         "rm out/g/claves.wav; phism build p; cmp before out/g/claves.wav\n"
         "echo 0 tom strike gain=20 > a.score; phism build p; ! cmp -s before out/g/claves.wav\n"
         "phism build p --check");
}

TEST(a_bad_input_does_not_change_a_shared_gain) {
    write_file("p", SHORT "[g]\ninput = a.score claves\nnormalize = -1\ntogether\n");
    must("echo 0 tom strike gain=20 > a.score; phism build p; cp -r out old; echo oops >> a.score");
    Run run = shell("phism build p");
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, "a.score:2:");
    must("diff -r old out");
}

TEST(a_group_may_use_an_earlier_ones_sound) {
    write_file("p", SHORT "[a]\ninput = tom\n[b]\ninput = claves\nroom = out/a/tom.wav\n");
    must("phism build p; cp out/b/claves.wav before");
    edit("s/^input = tom/&\\nset = transpose=7/");
    must("phism build p; ! cmp -s before out/b/claves.wav; phism build p --check");
}

TEST(a_correction_covers_the_labels_and_releases_that_it_names) {
    static const Correction rows[] = {{PHISM_VERSION, "action:drop"}, {}};
    ck_assert(corrected_since(rows, text_of("0.2.0"), text_of("action:drop")));
    ck_assert(!corrected_since(rows, text_of("0.2.0"), text_of("action:strike")));
    ck_assert(!corrected_since(rows, text_of(PHISM_VERSION), text_of("action:drop")));
}

TEST(an_earlier_releases_sounds_stand_and_a_later_ones_do_not) {
    write_file("p", SHORT "page = i.html\n[a]\ninput = claves\n[b]\nline = 0 claves drop\n");
    must("phism build p; sed -i '1s/\"phism\": \"[^\"]*/\"phism\": \"0.2.0/' out/manifest.json\n"
         "sed -i 's/^<!--card /&1/' i.html; phism build p --check");
    ck_assert_str_eq(due(), "");
    must("sed -i '1s/\"phism\": \"[^\"]*/\"phism\": \"99.0.0/' out/manifest.json\n"
         "phism build p a; ! grep -q 99.0.0 out/manifest.json");
    ck_assert_str_eq(due(), "out/b/b.wav: this release may give it another sound\n");
    must("phism build p");
    ck_assert_str_eq(due(), "");
}

TEST(an_unchanged_size_and_time_are_trusted_but_not_by_check) {
    write_file("p", SHORT "[a]\ninput = claves\n");
    must("phism build p; f=out/a/claves.wav; cp -p $f old\n"
         "printf xxx | dd of=$f bs=1 seek=900 conv=notrunc; touch -r old $f; cp -rp out before");
    ck_assert_str_eq(due(), "");
    Run run = shell("phism build p --check");
    ck_assert_int_eq(run.status, 1);
    ck_assert_str_eq(run.out, "out/a/claves.wav: differs\n");
    must("diff -r out before");
}

TEST(a_page_and_the_credits_cover_every_group_and_outlive_a_partial_build) {
    write_file("p", SHORT "format = ogg\npage = out/index.html\n[a]\ninput = claves tom\n"
                          "[b]\ninput = cabasa-studio\n");
    must("phism build p; phism build p --check; grep -q cabasa-studio out/CREDITS.txt\n"
         "cp -r out whole; rm out/a/tom.ogg; phism build p a; diff -r -x '.phism*' out whole\n"
         "test $(grep -c '<audio' out/index.html) = 3; sed -i s/Loudness/Level/ out/index.html");
    ck_assert_str_eq(shell("phism build p --check").out, "out/index.html: differs\n");
    must("phism build p; cmp {out,whole}/index.html; sed -i '/\\[b/,$d' p; phism build p --prune\n"
         "! grep -q cabasa out/CREDITS.txt out/index.html");
}

TEST(prune_deletes_only_what_a_build_made_and_nobody_altered) {
    write_file("p", SHORT "[a]\ninput = claves tom snare\nlabels = txt\n[b]\ninput = tom\n"
                          "[c]\ninput = tom\n[d]\ninput = tom\n");
    must("phism build p; echo >> out/a/snare.wav; cp out/a/tom.wav out/a/mine.wav\n"
         "mv out/d elsewhere; ln -s ../elsewhere out/d; cp out/a/tom.wav theirs.wav\n"
         "jq '.files += [.files[1] | .file = (\"../theirs.wav\", \"a/../../theirs.wav\")]' "
         "out/manifest.json > m; mv m out/manifest.json");
    write_file("p", SHORT "[a]\ninput = claves\nname = ./{name}\n[c]\ninput = tom\n");
    must("cp -r out before; phism build p --prune --dry-run > due; diff -r out before\n"
         "grep -q 'b/tom.wav: it is no longer made' due");
    must("phism build p a --prune; test -e out/b/tom.wav");
    must("phism build p --prune");
    ck_assert_str_eq(must("echo out/*/* theirs.wav*"),
                     "out/a/claves.wav out/a/mine.wav out/a/snare.wav out/c/tom.wav out/d/tom.wav "
                     "theirs.wav\n");
    must(IS_TRUE);
}

TEST(without_prune_a_file_stays_listed) {
    write_file("p", SHORT "[a]\ninput = claves tom\n");
    must("phism build p; sed -i 's/ tom//' p");
    ASSERT_HAS(shell("phism build p --strict").err, "out/a/tom.wav is no longer made; --prune");
    must("phism build p --check; phism build p --prune; test ! -e out/a/tom.wav");
}

static const struct {
    const char *build;
    int status;
} mishaps[] = {
    {"ulimit -f 100; phism build p", 3},
    {"ulimit -f 1; phism build p", 3},
    {"echo oops >> long.score; phism build p || s=$?; sed -i /oops/d long.score; exit $s", 2},
    {"SIGNAL=TERM", 128 + 15},
    {"SIGNAL=KILL", 128 + 9},
};

/* The first group is replaced and the second is not. A signal comes while that reads a FIFO. */
TEST_EACH(a_build_that_fails_leaves_the_old_files_and_a_true_manifest, COUNT_OF(mishaps)) {
    write_file("p", "directory = out\n[a]\ninput = claves\nduration = 0.1\nvariations = 3\n"
                    "[b]\ninput = long.score\nduration = 1\n");
    must("echo 0 gong strike > long.score; phism build p; cp -r out old; sed -i '1a gain = -1' p");
    const char *build = mishaps[i].build;
    if (*build == 'S')
        build = format("%s; cp p whole; echo 'noise = pipe' >> p; mkfifo pipe; phism build p &\n"
                       "exec 3> pipe; mv whole p; kill -$SIGNAL $!; exec 3>&-; wait $!",
                       build);
    ck_assert_int_eq(shell("%s", build).status, mishaps[i].status);
    must("cmp {old,out}/b/long.wav; test $(ls out/a | wc -l) = 3; " IS_TRUE);
    if (i != 4)
        must("test $(jq '.files | length' out/manifest.json) = 4");
    if (i != 1 && i != 4)
        ck_assert_str_eq(due(), "out/b/long.wav: its group's keys have changed\n");
    must("phism build p; phism build p --check");
}

static const struct {
    const char *pack, *place, *remedy;
} faults[] = {
    {SHORT "[a]\ninput = claves\nvariatons = 3", "5:1", "did you mean `variations`?"},
    {SHORT "[a]\ninput = claves\nhardness = 1", "5:1", "`set = hardness=VALUE`"},
    {SHORT "[a]\n0 claves strike", "4:1", "`line = `"},
    {SHORT "[a]\ninput = claves marcas", "4:16", "did you mean `maraca`?"},
    {SHORT "[a]\ninput = none.score", "4:9", "cannot open none.score"},
    {SHORT "[a]\n\nline = 0 claves strike\n# a\n  line = 1 claves strke", "7:19", "`strike`"},
    {SHORT "[a]\ninput = claves\nset = gain=1 hardnes=1", "5:14", "`hardness`"},
    {SHORT "[a]\ninput = claves\nset = gain=1\nsweep = hardness=7", "6:9", "0 to 1"},
    {SHORT "[a]\ninput = claves\nsweep = rate=8000\nsweep = pan=0..1..x", "6:9", "FIRST..LAST"},
    {SHORT "rate = 5\n[a]\ninput = claves\n[b]\ninput = tom", "3:8", "8000"},
    {SHORT "[a]\ninput = claves\nvariations = many", "5:14", "variations"},
    {SHORT "[a]\ninput = claves\nlabels = xml", "5:10", "txt"},
    {SHORT "[a]\ninput = claves\ntogether = yes", "5:12", "add `normalize` (see `man phism-pack`)"},
    {SHORT "[a]\ninput = claves\nlimit = maybe", "5:9", "yes or no"},
    {SHORT "trim = 60\n[a]\ninput = rain\nloop = yes", "6:8", "`trim = no`"},
    {SHORT "[a]\ninput = claves\ngain = 1\ngain = 2", "6:1", "keep one"},
    {SHORT "[a]\ninput = claves\ngain =", "5:7", "has no value"},
    {SHORT "[a]\ninput = claves\nname = ../{name}", "5:8", "inside the folder"},
    {SHORT "[a]\ninput = claves\nname = .{sweep}./.{sweep}./x", "5:8", "inside the folder"},
    {SHORT "[a]\ninput = claves\ndirectory = b", "5:1", "before the first group"},
    {SHORT "[a]\ninput = claves\npage = p", "5:8", "also an input"},
    {SHORT "[a]\ninput = claves\npage = out/manifest.json", "5:8", "another name"},
    {SHORT "sfz = a.sfz\n[a]\ninput = claves\n[b]\ninput = tom", "3:7", "its own name"},
    {SHORT "[a]\ninput = claves\npage = yes", "5:8", "`page = FILE`"},
    {SHORT "[a]\ninput = claves\ncredits = true", "5:11", "`credits = FILE`"},
    {SHORT "format = ogg\n[a]\ninput = claves\nname = {name}.wav", "6:8", "leave out the ending"},
    {"directory = a\\b\n[a]\ninput = claves", "1:14", "have /"},
    {SHORT "[a]\ninput = a\\b.score", "4:10", "have /"},
    {SHORT "[a]\ninput = claves\nname = a\\{name}", "5:9", "have /"},
    {SHORT "[a]\ninput = claves\nname = {sweep}/z", "5:8", "without a name"},
    {SHORT "[a]\ninput = claves\nvariations = 0", "5:14", "use 1 or more"},
    {SHORT "[a]\ninput = claves\nvariations = 2\nname = click", "6:8", "`name` has no {take}"},
    {SHORT "[../a]\ninput = claves", "3:2", "one folder"},
    {SHORT "[..]\ninput = claves", "3:2", "one folder"},
    {SHORT "[/tmp]\ninput = claves", "3:2", "one folder"},
    {SHORT "[a\ninput = claves", "3:1", "closing ]"},
    {SHORT "[a]\ninput = claves\n[A]\ninput = tom", "5:2", "rename one"},
    {SHORT "[a]\ngain = 1", "3:2", "add `input"},
    {SHORT "[a]\ninput = tom\nvariations = 600000\n[b]\ninput = tom\nvariations = 600000", "6:2",
     "limit of a million"},
    {"version = 2\nnovelty = 1", "1:11", "upgrade"},
    {"[a]\ninput = claves", "1:1", "directory = sounds"},
    {"", "1:1", "no group"},
};

TEST_EACH(a_fault_is_reported_once_at_its_line_with_a_remedy, COUNT_OF(faults)) {
    must("mkdir in");
    write_file("in/p", faults[i].pack);
    Run run = shell("phism build in/p");
    ck_assert_int_eq(run.status, 2);
    const char *start = format("in/p:%s: error: ", faults[i].place);
    ASSERT_HAS(run.err, start);
    ASSERT_HAS(run.err, faults[i].remedy);
    ck_assert_ptr_null(strstr(strstr(run.err, start) + 1, "in/p:"));
    ck_assert_str_eq(must("find in -type f ! -path 'in/out/*'"), "in/p\n");
    ck_assert_str_eq(must("cat in/p"), faults[i].pack);
}

TEST(a_pack_saved_by_a_windows_editor_is_the_same_pack) {
    write_file("p",
               SHORT "; a note\n[caf\u00e9]\ninput = \"claves\"\nline = 0 tom strike # soft\n");
    must("phism build p; cp p plain; for code in UTF-16 WINDOWS-1252 UTF-8; do\n"
         "{ [ $code != UTF-8 ] || printf '\\xEF\\xBB\\xBF'\n"
         "  sed 's/$/\\r/; s/\"\\(.*\\)\"/\u201C\\1\u201D/; s/ = /\\t=\u00a0/' plain | iconv -f "
         "UTF-8 -t $code; } > p\n"
         "test -z \"$(phism build p --dry-run)\"; phism build p --check; done");
}

TEST(a_build_spares_a_manifest_and_credits_that_are_not_its_own) {
    write_file("p", SHORT "[a]\ninput = claves\n");
    must("mkdir out; echo '{\"name\": \"my game\"}' > out/manifest.json");
    ASSERT_HAS(shell("phism build p").err, "no manifest of a pack");
    must("mv out/manifest.json out/CREDITS.txt");
    ASSERT_HAS(shell("phism build p").err, "is not phism's");
    must("rm out/CREDITS.txt; phism build p; cp out/manifest.json m; truncate -s 99 "
         "out/manifest.json");
    ASSERT_HAS(shell("phism build p").err, "is damaged");
    must("cmp m out/manifest.json; echo {} > out/manifest.json");
    ck_assert_int_eq(shell("phism build p --check").status, 1);
}

TEST(a_pack_that_is_taken_for_a_score_gets_a_hint) {
    Run run = shell("phism render \"$ROOT/scores/game.pack\" -o a.wav");
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, "use `phism build`");
}

/* Rendering it whole takes several seconds, which `make bench` spends. */
TEST(the_games_pack_is_short_and_has_no_fault) {
    must("cp \"$ROOT/scores/game.pack\" p; test $(wc -l < p) -lt 80\n"
         "phism build p --dry-run --strict > due 2> said; test ! -s said; test $(wc -l < due) -ge "
         "300");
}
