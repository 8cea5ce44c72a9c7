/* `phism score`: conversions, merges and transforms. */
#include "support/measure.h"

static const char *const routes[] = {
    "phism score --to json | phism score --to text", "phism score --to jsonl",
    "phism score --to csv", "phism score --expand",
    "phism score --expand --to json | phism score --stretch 2 --stretch 0.5"};

TEST_EACH(a_converted_score_renders_the_same_bytes, COUNT_OF(routes)) {
    write_file("odd.score", "seed 18446744073709551615\ntempo 90\ntempo 133 at=1.1\nrate "
                            "22050\nroom tube mix=0.1\nduration 5b\n"
                            "voice \"a b\" tone-fm timbre=follow form=closed decay=0.5b "
                            "gain=-9..-6\nvoice r rain flow=0.3\n"
                            "1/3b \"a b\" strike note=60.5..62 timbre=0.2\n+441smp \"a b\" damp "
                            "0.5 over=1b\n10ms marimba strike C4..G4 0.2..0.6 roll=9 over=1b\n"
                            "0.5..0.6 r set flow=1 pan=-1 over=0.7b curve=exp hold=50ms\n1b cabasa "
                            "shake pattern=X.x every=70..90ms repeat=1..3");
    must("for score in odd.score \"$ROOT\"/scores/{demo,chorale,three-players,full-time}.score "
         "\"$ROOT/scores/interlock.json\"; do\n"
         "  phism render \"$score\" --bits float -o a.wav; < \"$score\" %s | phism render - --bits "
         "float -o b.wav; cmp a.wav b.wav\n"
         "done",
         routes[i]);
}

TEST(expanding_leaves_seconds_and_hertz) {
    ck_assert_str_eq(
        must("printf 'tempo 60\\n1/4b marimba strike A4 0.5 repeat=2 every=1b' | phism score "
             "--expand --to json | jq -c .events"),
        "[{\"time\":0.25,\"voice\":\"marimba\",\"action\":\"strike\",\"pitch\":440,\"amount\":0.5},"
        "{\"time\":1.25,\"voice\":\"marimba\",\"action\":\"strike\",\"pitch\":440,\"amount\":0.5}]"
        "\n");
}

TEST(paths_still_lead_to_their_files) {
    must(
        "mkdir kit out; echo '{\"extends\": \"maraca\", \"objects\": 9}' > kit/p.json; sox -n "
        "kit/r.wav synth 0.01 noise\n"
        "printf 'voice v p.json body=r.wav\\n0 v shake' > kit/a.score; phism render kit/a.score -o "
        "a.wav\n"
        "phism score kit/a.score | phism render - -o b.wav; cmp a.wav b.wav\n"
        "phism score kit/a.score -o out/a.json; phism render out/a.json -o b.wav; cmp a.wav b.wav");
}

static const struct {
    const char *options, *wanted;
} transforms[] = {
    {"--shift 1b", "0.5 C4 0.75 0.9 E4 1.5"},
    {"--stretch 2 --shift 0.1", "0.1 C4 0.6 0.9 E4 2.1"},
    {"--shift 0.1 --stretch 2", "0.2 C4 0.7 1 E4 2.2"},
    {"--transpose -3", "0 A3 0.25 0.4 C#4 1"},
    {"--quantize 1b", "0 C4 0.5 0.5 E4 1"},
    {"--stretch 2 --quantize 1b", "0 C4 1 1 E4 2"},
    {"--swing 0.6", "0 C4 0.3 0.42 E4 1"},
    {"--only maraca", "0.25 1"},
    {"--only maraca --only marimba", "0 C4 0.25 0.4 E4 1"},
    {"--from 0.25 --until 1", "0.25 0.4 E4"},
};

TEST_EACH(transforms_act_in_the_order_given, COUNT_OF(transforms)) {
    write_file("a",
               "0 marimba strike C4\n0.25 maraca shake\n0.4 marimba strike E4\n1 maraca shake");
    ck_assert_str_eq(must("printf %%s \"$(echo $(phism score a %s --to json | jq -r '.events[] | "
                          ".time, .pitch // empty'))\"",
                          transforms[i].options),
                     transforms[i].wanted);
}

TEST(humanizing_is_bounded_and_seeded) {
    must("echo '1 maraca shake repeat=100 every=1' > a; phism score a --humanize 20ms --to json > "
         "b; phism score a --humanize 20ms --to json | cmp - b\n"
         "jq -e '[.events[].time | . - round] | max > 0.015 and max <= 0.02 and min < -0.015 and "
         "min >= -0.02' b\n"
         "! phism score a --humanize 20ms --seed 1 --to json | jq .events | cmp -s - <(jq .events "
         "b)");
}

TEST(a_cut_lets_a_breath_go) {
    must("printf '0 whistle breath\\n5 whistle breath 0' | phism score --until 1 | phism render - "
         "-o a.wav");
    ASSERT_NEAR(seconds_of(sound_read("a.wav")), 1.01, 0.002);
    ASSERT_HAS(shell("echo '0 maraca shake' | phism score --shift -1").err, "before the start");
    ASSERT_HAS(shell("echo '0 maraca shake' | phism score --only marca").err,
               "did you mean `maraca`?");
}

TEST(a_merge_is_the_sum_and_a_concatenation_starts_on_the_next_beat) {
    write_file("a", "tempo 60\nvoice v maraca\n0 v shake repeat=4 every=0.5b");
    write_file("b", "0.1 snare strike 0.2..0.5\n0.3 snare strike");
    write_file("c", "voice v cabasa\n0 v shake");
    must("phism score a b | phism render - -o m.wav; cat a <(echo) b | phism render - -o n.wav; "
         "cmp m.wav n.wav");
    ck_assert_str_eq(must("phism score a c a --concat --to json | jq -c '[.voices[].preset], "
                          "[.events[] | .time], .events[4].voice'"),
                     "[\"maraca\",\"cabasa\"]\n[0,0.5,1,1.5,2,2.5,3,3.5,4]\n\"v-2\"\n");
}

static const char *const fragile_names[] = {"a\u00A0b", "a\u200Bb", "Jo\u2019s", "\u201Ca\u201D"};

TEST_EACH(a_name_keeps_its_odd_spaces_and_quotes_in_every_format, COUNT_OF(fragile_names)) {
    write_file("a.json", format("{\"voices\": {\"%s\": {\"preset\": \"maraca\"}}, \"events\": "
                                "[{\"time\": 0, \"voice\": \"%s\", \"action\": \"shake\"}]}",
                                fragile_names[i], fragile_names[i]));
    ASSERT_HAS(must("phism score a.json --to json | tee first"), fragile_names[i]);
    must("for form in text csv; do phism score a.json --to $form | phism score --to json | cmp - "
         "first; done");
}

TEST(a_part_ends_at_its_duration) {
    write_file("a", "duration 2\nvoice r rain flow=0.5\n0 kick strike repeat=3 every=1.5");
    write_file("b", "0 snare strike");
    Run run = shell("phism score a b --concat | grep '^[0-9]' | cut -d' ' -f1-4");
    ASSERT_HAS(run.err, "1 event comes after the duration");
    ck_assert_str_eq(
        run.out,
        "0 r set flow=0.5\n0 kick strike 1\n1.5 kick strike 1\n2 r set flow=0\n2 snare strike 1\n");
}

TEST(quantizing_does_not_erase_a_short_note) {
    write_file("a", "0.02 whistle breath\n0.12 whistle breath 0\n1.01 gong strike\n1.06 gong "
                    "damp\n2 whistle breath\n2.4 whistle breath 0");
    ck_assert_str_eq(must("phism score a --quantize 0.5 | grep -o '^[0-9.]*' | xargs"),
                     "0 0.1 1 1.05 2 2.5\n");
}

static const char *const long_parts[] = {"13:00:00 claves strike",
                                         "duration 13:00:00\n0 claves strike"};

TEST_EACH(concat_stops_at_24_hours, COUNT_OF(long_parts)) {
    write_file("a", long_parts[i]);
    Run run = shell("phism score --concat a a");
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, "limit of 24 hours");
}
