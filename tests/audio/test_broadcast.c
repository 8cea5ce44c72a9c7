/* A Broadcast WAV's time reference and markers, as ffprobe and sox read them. */
#include "support/measure.h"

#define SOUND "duration 96001smp\n0 claves strike\n"

static const char *const ways[] = {"-o a.wav", "--bits float -o a.wav",
                                   "--channels 2 | cat > a.wav",
                                   "--stems d -o b.wav; mv d/claves.wav a.wav"};

/* At 48 kHz, 1:30 at night is 259,200,000 frames from midnight. */
TEST_EACH(start_and_marks_reach_the_file, COUNT_OF(ways)) {
    write_file("a", "fps 25\nstart 01:30:00:00\nmark odd at=0.5\nmark \"a b#;<c>\" at=01:30:01:05\n"
                    "mark late at=9\n" SOUND);
    write_file("plain", SOUND);
    must("phism render plain %s; mv a.wav plain.wav; phism render a %s", ways[i], ways[i]);
    Run run = shell("ffprobe -v warning -show_entries "
                    "format_tags=encoded_by,time_reference:chapter=start:chapter_tags -of "
                    "csv=p=0 a.wav | grep .; soxi -s a.wav");
    ck_assert_str_eq(run.out, "24000,odd\n57600,a b#;<c>\nphism,259200000\n96001\n");
    ck_assert_str_eq(run.err, "");
    ck_assert(same_samples(sound_read("a.wav"), sound_read("plain.wav")));
    must("test $(($(od -An -tu4 -j4 -N4 a.wav) + 8)) = $(stat -c%%s a.wav); phism fingerprint "
         "a.wav\n"
         "test $(grep -ac bext plain.wav) = 0");
}

TEST(a_time_reference_has_64_bits_and_streams_and_a_batch_checks_it) {
    write_file("a.score", "fps 25\nstart 23:00:00:00\nrate 96000\n0 gong strike");
    ck_assert_str_eq(must("phism render a.score | cat > a.wav; ffprobe -v error -show_entries "
                          "format_tags=time_reference -of csv=p=0 a.wav"),
                     "7948800000\n");
    must("seq 500 | sed 's/.*/mark m& at=&ms/' | cat - a.score > b.score\n"
         "phism batch b.score -d d; phism batch b.score -d d --check");
}

/* A sound that may pass 4 GiB starts as RF64, and turns out a plain WAV. */
TEST(markers_survive_a_file_that_might_have_been_rf64) {
    write_file("a",
               "rate 384000\nchannels 2\nmark m at=0.01\n0 claves strike\n2000 claves set gain=1");
    ck_assert_str_eq(
        must("phism render a --bits float -q -o a.wav; phism fingerprint a.wav > f\n"
             "ffprobe -v error -show_entries chapter=start -of csv=p=0 a.wav | head -1"),
        "3840\n");
}
