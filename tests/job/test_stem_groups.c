/* Stems of several voices, and stems that must not clip. */
#include "support/measure.h"

#define KIT                                                                                        \
    "-e 'room room size=5' -e 'voice k kick group=drums send=-20' -e 'voice s snare group=Drums "  \
    "x=2' "                                                                                        \
    "-e 'voice m marimba distance=3' -e '0 k strike' -e '0.1 s strike' -e '0 m strike' "

TEST(a_groups_voices_share_a_stem_and_the_stems_add_up) {
    ck_assert_str_eq(must("phism render " KIT "--bits float --stems s -o mix.wav; ls s"),
                     "drums.wav\nm.wav\n");
    Sound sum = mixed(sound_read("s/drums.wav"), sound_read("s/m.wav"), 1, 0);
    ASSERT_BETWEEN(peak_of(mixed(sum, sound_read("mix.wav"), -1, 0)), 0, 1e-6);
    ck_assert_str_eq(must("phism render " KIT "--set k.group=low --stems t -o mix.wav; ls t"),
                     "Drums.wav\nlow.wav\nm.wav\n");
    ASSERT_HAS(messages_of("0 kick strike group=a"), "give it on the voice line");
}

TEST(a_groups_name_stands_for_its_voices) {
    write_file("a.score", "voice k kick group=drums\nvoice s snare group=drums\n0 k strike\n0 s "
                          "strike\n0 marimba strike\n");
    must("phism render a.score --set drums.gain=-6 -o a.wav; phism render a.score --set k.gain=-6 "
         "--set s.gain=-6 -o b.wav; cmp a.wav b.wav\n"
         "test $(phism score a.score --only drums | grep -c strike) = 2\n"
         "phism render a.score --set group=all --set k.group=low --stems s -o a.wav");
    ck_assert_str_eq(must("ls s"), "all.wav\nlow.wav\n");
}

TEST(a_group_survives_conversion) {
    write_file("a.score", "voice k kick group=low\n0 k strike\n");
    must("for to in text json csv; do phism score a.score --to $to --expand | phism render - "
         "--stems "
         "$to -o a.wav; test -s $to/low.wav; done");
}

static const char *const levels[] = {"--normalize -6LUFS --limit", "--gain 20 --limit"};

TEST_EACH(a_stem_does_not_clip_where_the_mix_is_limited, COUNT_OF(levels)) {
    Run run =
        shell("phism render -e '0 kit-snare strike repeat=4 every=0.2' -e '0 marimba strike' %s "
              "--bits float --stems s -o mix.wav",
              levels[i]);
    ck_assert(run.status == 0 && !strstr(run.err, "clips"));
    ASSERT_BETWEEN(peak_of(sound_read("s/kit-snare.wav")), 0.9, 0.9999);
}

TEST(a_stem_does_not_clip_where_voices_cancel_unless_the_gain_says_so) {
    must("sox -n -r 48000 a.wav synth 0.2 sine 300 gain -6; sox a.wav b.wav vol -0.8\n"
         "printf 'voice a a.wav\\nvoice b b.wav\\n0 a play\\n0 b play' > c.score\n"
         "phism render c.score --normalize -1dB --strict --bits float --stems s -o mix.wav");
    ASSERT_BETWEEN(peak_of(sound_read("s/a.wav")), 0.9, 0.9999);
    ASSERT_HAS(shell("phism render c.score --normalize -1dB --gain 6 --stems s -o mix.wav").err,
               "s/a.wav: the sound clips");
}
