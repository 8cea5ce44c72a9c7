/* --beats and --regions. */
#include "support/test.h"

TEST(beats_follow_the_metre_and_the_tempo_until_the_end) {
    write_file("a.score", "tempo 60\nmetre 3/8\nmetre 2/4 at=2|1\ntempo 120 at=3|1\nduration 4.5\n"
                          "0 claves strike");
    ck_assert_str_eq(must("phism render a.score -o a.wav --beats -"),
                     "0.000000\t1\n0.500000\t2\n1.000000\t3\n1.500000\t1\n2.500000\t2\n"
                     "3.500000\t1\n4.000000\t2\n");
}

TEST(beats_in_a_ramp_are_where_strokes_on_them_fall) {
    write_file("a.score", "tempo 90\ntempo 200 at=1b over=2bars\nduration 12b\n"
                          "0 claves strike repeat=12 every=1b");
    must("phism render a.score -o a.wav --beats b.txt --labels l.txt\n"
         "test $(wc -l < b.txt) = 12; cmp <(cut -f1 b.txt) <(cut -f1 l.txt)");
}

/* One mode that falls 60 dB in 0.3 s is 40 dB down after 0.2 s. */
TEST(a_region_lasts_until_its_voice_is_40_db_under_its_own_peak) {
    write_file("tone.json", "{\"model\": \"modal\", \"frequency\": 2000, \"decay\": 0.3, "
                            "\"jitter\": 0, \"modes\": [{\"ratio\": 1, \"decay\": 0.3}]}");
    write_file("a.score", "voice loud tone.json\nvoice soft tone.json gain=-45\n"
                          "voice idle tone.json\n0.5 loud strike\n2 loud strike\n1 soft strike\n"
                          "3 loud strike\n3.23 loud strike\n3.52 loud strike");
    static const struct {
        double start, end;
        const char *voice;
    } wanted[] = {{0.5, 0.7, "loud"},
                  {1, 1.2, "soft"},
                  {2, 2.2, "loud"},
                  {3, 3.43, "loud"},
                  {3.52, 3.72, "loud"}};
    char *line = (char *)must("phism render a.score -o a.wav --noise white --regions -");
    for (size_t r = 0; r < COUNT_OF(wanted); r++, line += strlen("\tloud\n")) {
        ASSERT_NEAR(strtod(line, &line), wanted[r].start, 1e-6);
        ASSERT_NEAR(strtod(line, &line), wanted[r].end, 0.011);
        ck_assert_mem_eq(line + 1, wanted[r].voice, 4);
    }
    ck_assert_str_eq(line, "");
}

TEST(a_flow_has_a_region_and_the_sound_is_unchanged) {
    ck_assert_str_eq(must("phism sound ambience-rain --duration 1 -o a.wav --regions - | tail -1 | "
                          "cut -f2-"),
                     "1.000000\tambience-rain\n");
    must("phism sound ambience-rain --duration 1 | cmp - a.wav");
}

TEST(a_batch_writes_and_checks_both_beside_each_file) {
    const char *batch = "phism batch claves -d d --beats txt --regions txt";
    must("%s; %s --check; phism sound claves -o a.wav --beats b --regions r\n"
         "cmp b d/claves.beats.txt; cmp r d/claves.regions.txt; rm d/claves.beats.txt",
         batch, batch);
    ck_assert_str_eq(shell("%s --check", batch).out, "d/claves.beats.txt: missing\n");
    ck_assert_int_eq(shell("%s --credits d/claves.regions.txt", batch).status, 2);
    ck_assert_int_eq(shell("phism batch claves -d d --beats csv").status, 2);
    ck_assert_int_eq(shell("phism sound claves -o a.wav --beats x --regions x").status, 2);
}

TEST(a_name_that_promises_another_format_is_refused) {
    ASSERT_HAS(shell("phism sound claves -o a.wav --beats r.csv").err, "such as beats.txt");
    ASSERT_HAS(shell("phism sound claves -o a.wav --regions r.json").err, "such as regions.txt");
    ASSERT_HAS(shell("phism sound claves -o a.wav --beats txt").err, "takes a file here");
    ck_assert_str_eq(must("ls"), "");
}
