/* A score through MIDI and back, with ffmpeg's meter for the loudness. */
#include "support/measure.h"

static const char *const scores[] = {
    "0 kick strike repeat=4 every=0.25\n0.125 snare strike 0.7 repeat=4 every=0.25",
    "voice a marimba gain=5\nvoice b maraca gain=-6 pan=-1\n0 a strike C4 0.5\n0.3 b shake",
    "voice a cabasa gain=-20\n0 a shake repeat=5 every=0.2",
    "duration 0.7\n0 vibraphone strike C4\n0 crash strike 0.3\n1 vibraphone strike G4",
};

TEST_EACH(a_score_comes_back_as_loud_as_it_was, COUNT_OF(scores)) {
    write_file("a.score", scores[i]);
    char *rest;
    double own =
        strtod(must("phism score -q a.score -o a.mid\n"
                    "for file in a.score a.mid; do phism render -q $file -o $file.wav; done\n"
                    "ffmpeg -i a.score.wav -i a.mid.wav -lavfi '[0]ebur128;[1]ebur128' -f null "
                    "- 2>&1 | awk '$1 == \"I:\" { print $2 }' | tail -2"),
               &rest);
    ASSERT_BETWEEN(own, -60, -10);
    ASSERT_NEAR(strtod(rest, nullptr), own, 0.5);
}

TEST(a_duration_comes_back_and_ends_the_sound_for_other_players) {
    write_file("a.score", scores[3]);
    must("phism score -q a.score -o a.mid; phism render a.mid --strict -o a.wav");
    ck_assert_uint_eq(sound_read("a.wav").frames, 33600);
    write_file("check.py",
               "import mido\nfile = mido.MidiFile('a.mid')\n"
               "assert abs(file.length - 0.7) < 1e-3\n"
               "assert sorted(m.note for m in file if m.type == 'note_on') == [49, 60]\n"
               "assert {m.channel for m in file if m.is_cc(120)} == {0, 9}\n");
    must("/usr/bin/python3 check.py");
}

TEST(voices_keep_their_balance_and_drums_their_pan) {
    write_file("a.score", "voice a marimba-studio gain=6\nvoice b kick gain=-6 pan=-1\n"
                          "voice c kick\n0 a strike C4 0.3\n0 b strike\n1 c strike");
    must("phism score a.score --strict -o a.mid; phism score a.mid --to json | jq -e '"
         ".voices[\"ch1-marimba-studio\"].gain as $a | .voices[\"ch10-kick-36\"] as $b |"
         "[.events[] | select(.gain).gain][0] as $c |"
         "$b.pan == -1 and ($a - $b.gain - 12 | fabs) < 0.2 and ($a - $c - 6 | fabs) < 0.2'");
}

TEST(a_warning_says_why_it_comes_back_softer) {
    write_file("a.score", "voice a marimba gain=24\n0 a strike C4");
    ASSERT_HAS(must("phism score a.score --strict -o a.mid 2>&1"), "dB softer than the score");
    must("phism render a.mid --strict -o a.wav");
}
