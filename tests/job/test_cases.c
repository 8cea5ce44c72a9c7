/* The inputs of ../shared/cases that earlier releases got wrong, each with its right result. The
 * recordings and the cue lists are with the tests of their kinds. */
#include "support/measure.h"

static void copy_cases(void) {
    must("cp '%s'/* .", need_shared("cases"));
}

/* Each event's time, preset and action, but for `set`. */
static const char *outline_of(const char *path) {
    return must("phism score -q --expand --to json %s | jq -j '.voices as $voices | .events[] | "
                "select(.action != \"set\") | \"\\(.time * 100 | round / 100) "
                "\\($voices[.voice].preset | sub(\"-studio\"; \"\")) \\(.action)\\(if .amount == 0 "
                "then \" 0\" else \"\" end);\"'",
                path);
}

static const struct {
    const char *name, *outline, *warning;
} songs[] = {
    {"no-note-off.mid", "0 whistle breath;3 whistle breath 0;"},
    {"gs-outer-keys.mid", "0 kick strike;0.5 snare strike;"},
    {"negative-delta.mid", "0 kick strike;0.5 snare strike;1 kick strike;1.5 snare strike;",
     "negative delta"},
    {"breath-before-note.mid", "2 marimba strike;"},
    {"program-under-held-note.mid",
     "0 whistle breath;0.5 whistle breath 0;0.5 marimba strike;4 marimba strike;"},
    {"gs-drums-on-11.mid", "0.5 kick strike;1 snare strike;"},
    {"wrapped.rmi", "0 marimba strike;0.5 marimba strike;"},
    {"controller-255.mid", "0 marimba strike;0.5 marimba strike;1 marimba strike;", "is damaged"},
    {"hihat-edge.mid", "0 hihat-open strike;0.5 hihat-open damp;0.5 hihat-closed strike;"},
    {"triangle-muted.mid", "0 triangle strike;0.5 triangle damp;0.5 triangle strike;"},
    {"cymbal-choke.mid", "0 crash strike;0.5 crash damp;"},
    {"two-ports.mid", "0.25 marimba strike;0.5 vibraphone strike;0.63 vibraphone damp;"},
};

TEST_EACH(a_midi_file_plays_the_right_notes, COUNT_OF(songs)) {
    copy_cases();
    ck_assert_str_eq(outline_of(songs[i].name), songs[i].outline);
    const char *messages = shell("phism check %s", songs[i].name).err;
    if (songs[i].warning)
        ASSERT_HAS(messages, songs[i].warning);
    else
        ck_assert_str_eq(messages, "");
}

static Sound rendered(const char *path) {
    copy_cases();
    must("phism render %s -o a.wav", path);
    return sound_read("a.wav");
}

TEST(fine_tuning_raises_a_note_by_50_cents) {
    ASSERT_NEAR(frequency_near(rendered("fine-tuning.mid"), 450, 0.05), 440 * exp2(0.5 / 12), 0.3);
}

TEST(a_whistle_is_in_tune_on_average) {
    ASSERT_NEAR(cents(2093, centroid_between(spectrum_of(rendered("whistle-c7.mid")), 1700, 2600)),
                0, 15);
}

TEST(odd_sound_files_are_read) {
    copy_cases();
    must("phism analyze --json odd-peak-chunk.wav | jq -e '.seconds == 0.5 and (.pitch | round) == "
         "880'\n"
         "phism analyze --json variable-rate.mp3 | jq -e '.seconds * 10 | round == 33'");
    Run run = shell("phism analyze cut-short.ogg");
    ck_assert_int_eq(run.status, 0);
    ASSERT_HAS(run.err, "is cut short");
}

TEST(odd_json_is_read_or_refused_at_its_place) {
    copy_cases();
    Run run = shell("phism check bad-escape.json");
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, format("bad-escape.json:1:%ld: error",
                               1 + strtol(must("grep -boF '\\' bad-escape.json"), nullptr, 10)));
    must("phism score whole-float-seed.json --to json | jq -e '.seed == 7 and .rate == 44100'");
}

TEST(a_label_track_of_a_name_with_both_quotes_is_read_back) {
    copy_cases();
    must("phism render quotes.json -o a.wav --labels - > labels.txt\n"
         "jq '.events = [] | .include = [\"labels.txt\"]' quotes.json | phism render - | cmp - "
         "a.wav");
}

/* Through a high-pass at 4 kHz, the 6 ms round the seam are under -70 dBFS. */
TEST_EACH(a_lossy_loop_does_not_click, 3) {
    const char *extension = (const char *[]){"ogg", "opus", "mp3"}[i];
    copy_cases();
    ck_assert_str_eq(shell("phism render loop-seam.score --loop -o a.%s", extension).err, "");
    must("ffmpeg -v error -i a.%s -c:a pcm_f32le a.wav; sox -V1 a.wav a.wav b.wav sinc 4k",
         extension);
    ASSERT_NEAR(seconds_of(sound_read("a.wav")), 1, 0);
    ASSERT_BETWEEN(decibels(peak_of(part_of(sound_read("b.wav"), 0.997, 1.003))), -200, -70);
}
