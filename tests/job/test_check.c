/* `batch --check` on files as another machine would have written them. */
#include "support/test.h"

static void assert_passes(const char *batch, const char *reason) {
    Run run = shell("%s --check --strict", batch);
    ck_assert_msg(run.status == 0 && !*run.out, "%s%s", run.out, run.err);
    ASSERT_HAS(run.err, reason);
}

static void assert_differs(const char *batch, const char *path) {
    Run run = shell("%s --check", batch);
    ck_assert_int_eq(run.status, 1);
    ck_assert_str_eq(run.out, format("%s: differs\n", path));
}

/* Moves one sample by so many steps of its format; those of a float are 2^-24. The data's last
 * bytes end the file. */
static void nudge(const char *path, int bytes, const char *order, int steps) {
    write_file(
        "nudge.py",
        "import struct, sys\n"
        "path, width, order, steps = sys.argv[1], int(sys.argv[2]), sys.argv[3], int(sys.argv[4])\n"
        "data = bytearray(open(path, 'rb').read())\n"
        "at = len(data) - 3000 * width\n"
        "old = data[at:at + width]\n"
        "data[at:at + width] = (struct.pack('<f', struct.unpack('<f', old)[0] + steps / 2**24) if "
        "width == 4\n"
        "    else (int.from_bytes(old, order, signed=True) + steps).to_bytes(width, order, "
        "signed=True))\n"
        "open(path, 'wb').write(data)\n");
    must("python3 nudge.py %s %d %s %d", path, bytes, order, steps);
}

/* -120 dBFS is 8.4 steps of 24 bits. */
static const struct {
    const char *options, *extension, *order;
    int bytes, most_steps;
} rounded[] = {
    {"--room hall --bits 16", "wav", "little", 2, 1},
    {"--room hall --dither --loop", "wav", "little", 3, 8},
    {"--room hall --bits float --channels 2", "wav", "little", 4, 16},
    {"--set body=hall", "aiff", "big", 3, 8},
    {"--room hall --bits 16", "raw", "little", 2, 1},
};

TEST_EACH(a_convolved_sound_may_be_off_by_its_rounding_and_no_more, COUNT_OF(rounded)) {
    const char *path = format("d/claves.%s", rounded[i].extension);
    const char *batch = format("phism batch claves -d d --duration 0.2 --gain -12 --format %s %s",
                               rounded[i].extension, rounded[i].options);
    ck_assert_str_eq(shell("%s; %s --check", batch, batch).err, "");
    nudge(path, rounded[i].bytes, rounded[i].order, rounded[i].most_steps);
    assert_passes(batch, "d/claves.");
    assert_passes(batch, "-120 dBFS");
    nudge(path, rounded[i].bytes, rounded[i].order, 1);
    assert_differs(batch, path);
}

TEST(a_dry_sound_and_a_header_must_be_exact) {
    const char *batch = "phism batch claves -d d --duration 0.2";
    must("%s", batch);
    nudge("d/claves.wav", 3, "little", 1);
    assert_differs(batch, "d/claves.wav");
    batch = format("%s --room hall --loop", batch);
    must("%s; sed -i s/smpl/junk/ d/claves.wav", batch);
    assert_differs(batch, "d/claves.wav");
}

TEST(flac_from_another_encoder_passes_by_its_samples) {
    const char *batch = "phism batch claves maraca -d d --format flac";
    const char *again = "again() { ffmpeg -v error -y -i $1.flac ${*:2} d/$1.flac; }; again";
    must("%s; cp d/* .; %s claves; %s maraca", batch, again, again);
    assert_passes(batch,
                  "d/claves.flac and 1 more have other bytes, but pass: the samples are the same");
    static const char *const changes[] = {"-t 0.05", "-af apad=pad_len=1", "-af volume=0.9999",
                                          "-sample_fmt s16"};
    for (size_t c = 0; c < COUNT_OF(changes); c++) {
        must("%s claves %s", again, changes[c]);
        assert_differs(batch, "d/claves.flac");
    }
    must("head -c -100 claves.flac > d/claves.flac");
    assert_differs(batch, "d/claves.flac");
}

/* Another quality stands in for another encoder, whose manifest has its own file's hash. */
TEST_EACH(a_lossy_file_passes_by_the_hash_of_its_samples, 3) {
    const char *extension = (const char *[]){"ogg", "opus", "mp3"}[i],
               *list = i ? "m.json" : "m.csv";
    const char *path = format("d/claves.%s", extension);
    const char *batch =
        format("phism batch claves maraca -d d --format %s --manifest %s", extension, list);
    must("%s; grep $(phism sound claves --bits float --format raw | sha256sum | cut -c-64) %s\n"
         "sha256sum %s | cut -c-64 > old; phism sound claves --quality 0.5 -o %s",
         batch, list, path, path);
    assert_differs(batch, path);
    must("sed -i s/$(cat old)/$(sha256sum %s | cut -c-64)/ %s", path, list);
    assert_passes(batch, "before their encoding");
    assert_differs(format("%s --quality 0.9", batch), list);
    ASSERT_HAS(shell("%s --gain -1 --check", batch).out, format("%s: differs", path));
}

TEST_EACH(a_manifest_may_be_off_by_a_last_decimal_where_the_sound_is_rounded, 2) {
    const char *list = i ? "m.json" : "m.csv";
    const char *batch =
        format("phism batch claves -d d --duration 0.2 --room hall --manifest %s", list);
    must("%s; sha256sum d/* | cut -c-64 > old", batch);
    double peak_db = strtod(must("grep -oE -e '-[0-9]+\\.[0-9]{2}' %s", list), nullptr);
    must("sed -i s/%.2f/%.2f/ %s", peak_db, peak_db - 0.01, list);
    assert_differs(batch, list);
    nudge("d/claves.wav", 3, "little", 1);
    must("sed -i s/$(cat old)/$(sha256sum d/* | cut -c-64)/ %s", list);
    assert_passes(batch, "-120 dBFS");
    must("sed -i s/%.2f/%.2f/ %s", peak_db - 0.01, peak_db - 0.02, list);
    assert_differs(batch, list);
}

TEST(a_page_may_differ_in_its_pictures_alone) {
    const char *batch = "phism batch claves maraca -d d --page a.html";
    must("%s; sed -i 's/base64,.\\{44\\}/&AAAA/' a.html", batch);
    assert_passes(batch, "only the pictures differ");
    must("cp a.html kept; sed -i s/Loudness/Level/ a.html");
    assert_differs(batch, "a.html");
    must("sed -E 's/base64,[^\"]*/base64,/' kept > a.html");
    assert_differs(batch, "a.html");
}

TEST(dither_is_not_taken_for_the_rounding_of_a_room) {
    must("phism batch claves -d d --room hall --bits 16 --dither");
    assert_differs("phism batch claves -d d --room hall --bits 16", "d/claves.wav");
}

static const struct {
    const char *stored, *fresh, *reason;
} reasons[] = {
    {"", "--gain -2", "d/a.wav: the new sound is 2.00 dB quieter"},
    {"--format ogg", "--format ogg --gain 3", "dB louder"},
    {"--set pan=0", "--set pan=0 --set jitter=1 --seed 1", "the samples differ from 0.100 s on"},
    {"", "--rate 44100", "the rate would be 44100 Hz, and is 48000"},
    {"--bits 16", "", "the bits would be 24, and are 16"},
    {"--duration 3", "--duration 4", "the new sound is longer, and the same for the first 3.000 s"},
    {"--labels csv", "--labels csv --set amount=0.5", "d/a.csv: line 2 would no longer be `0.1"},
    {"--manifest m.json", "--manifest m.json --seed 0 --gain 0", "`command` of \"a.wav\" would be"},
    {"--manifest m.csv", "--manifest m.csv --gain 0", "`command` of a.wav would be"},
    {"--manifest m.json; echo {} > m.json", "--manifest m.json", "it has no `files`"},
    {"--manifest m.json; echo '{\"files\": [{}]}' > m.json", "--manifest m.json", "has no `file`"},
    {"--manifest m.csv; printf 'take\\n1\\n' > m.csv", "--manifest m.csv", "no column `file`"},
    {"; truncate -s 999 d/a.wav", "", "it cannot be read"},
};

TEST_EACH(check_says_what_differs, COUNT_OF(reasons)) {
    write_file("a.score", "0.1 kit-snare strike 0.5");
    must("phism batch a.score -d d %s", reasons[i].stored);
    Run run = shell("phism batch a.score -d d --check %s", reasons[i].fresh);
    ck_assert_int_eq(run.status, 1);
    ASSERT_HAS(run.err, reasons[i].reason);
}

TEST_EACH(a_manifest_has_the_release_which_is_not_compared, 2) {
    const char *list = i ? "m.json" : "m.csv";
    must("phism batch claves -d d --manifest %s; v=$(phism --version | sed -n 's/^phism //p')\n"
         "grep -F \\\"$v\\\" %s; sed -i \"s/\\\"$v\\\"/\\\"0.0.1\\\"/\" %s\n"
         "phism batch claves -d d --manifest %s --check",
         list, list, list, list);
}
