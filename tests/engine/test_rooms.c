/* Rooms that are drawn, and the ranges of a score's header. */
#include "support/measure.h"

static Sound response_of(const char *header) {
    Sound impulse = sound_new(1, 48000);
    impulse.left[0] = 1;
    sound_write(impulse, "impulse.wav");
    return play("channels 2\n%s mix=1\nvoice v impulse.wav\n0 v play", header);
}

/* Of what lies in an octave or two. */
static double decay_between(const char *room, int low_hz, int high_hz) {
    response_of(room);
    must("phism render -e '%s mix=1' -e 'voice v impulse.wav' -e '0 v play' --bits float -o - |\n"
         "sox - band.wav sinc -t 100 %d-%d",
         room, low_hz, high_hz);
    Envelope envelope = {};
    envelope_add(&envelope, sound_read("band.wav"), 0);
    return envelope_decay(envelope, -5, -30);
}

static const struct {
    const char *line;
    double seconds;
} rooms[] = {{"room room size=6 decay=0.8", 0.8},
             {"room room size=2 decay=300ms damping=0", 0.3},
             {"room hall size=40 decay=3 damping=1", 3},
             {"room room size=12", 1.1},
             {"room outdoors decay=1.5", 1.5}};

TEST_EACH(a_room_has_its_decay, COUNT_OF(rooms)) {
    ASSERT_NEAR(decay_between(rooms[i].line, 400, 1400) / rooms[i].seconds, 1, 0.1);
}

TEST(damping_shortens_the_treble) {
    ASSERT_NEAR(decay_between("room room decay=1 damping=0", 6000, 10000), 1, 0.1);
    ASSERT_BETWEEN(decay_between("room room decay=1", 6000, 10000), 0.5, 0.8);
    ASSERT_BETWEEN(decay_between("room room decay=1 damping=1", 6000, 10000), 0.3, 0.6);
}

static double first_echo_seconds(Sound response) {
    size_t n = 0;
    while (fabsf(response.left[n]) < 1e-4)
        n++;
    return (double)n / response.rate;
}

/* Source and microphone stand a third of the length apart, and nearly halfway up. */
TEST(the_first_reflection_comes_as_the_size_says) {
    double small = first_echo_seconds(response_of("room room size=4 decay=0.5"));
    ASSERT_BETWEEN(small * 343, 0.4, 1.6);
    ASSERT_NEAR(first_echo_seconds(response_of("room room size=40 decay=0.5")) / small, 10, 0.2);
    ASSERT_BETWEEN(first_echo_seconds(response_of("room outdoors size=34.3")), 0.099, 0.101);
}

TEST(a_drawn_room_follows_the_seed_and_a_named_one_does_not) {
    ck_assert(same_samples(response_of("seed 1\nroom room"), response_of("seed 2\nroom room")));
    Sound one = response_of("seed 1\nroom room size=6");
    ck_assert(same_samples(one, response_of("seed 1\nroom room size=6")));
    ck_assert(!same_samples(one, response_of("seed 2\nroom room size=6")));
}

TEST(a_drawn_room_spreads_a_sound_from_one_side) {
    Sound sound = play("room room size=8 mix=1\n0 kit-snare strike pan=-1");
    ASSERT_BETWEEN(10 * log10(energy_of(sound) / energy_of(right_of(sound))), 0, 8);
}

TEST(ranges_in_the_header_are_drawn_for_each_take_and_survive_conversion) {
    write_file("a.score",
               "tempo 90..130\nroom room size=3..12 decay=0.2..0.5 damping=0.3 mix=0.1..0.4\n"
               "0 claves strike\n1b claves strike\n");
    must("for seed in 1 2 3; do phism score a.score --expand --seed $seed > $seed.score\n"
         "  phism render a.score --seed $seed -o $seed.wav; phism render $seed.score -o - | cmp - "
         "<(phism render a.score --seed $seed -o -); done\n"
         "test $(grep -h '^room' [123].score | grep -v '\\.\\.' | sort -u | wc -l) = 3\n"
         "awk '/^tempo/ && $2 >= 90 && $2 <= 130' [123].score | sort -u | wc -l | grep -x 3\n"
         "for to in text json csv; do phism score a.score --to $to | phism render - --seed 1 -o "
         "again.wav --strict; cmp again.wav 1.wav; done\n"
         "phism render -e '0 claves strike' --room 'room size=5 mix=0.3' -o - |\n"
         "cmp - <(phism render -e 'room room size=5 mix=0.3' -e '0 claves strike' -o -)");
}

TEST(a_range_of_snr_is_drawn_from_the_seed) {
    double least = INFINITY, most = -INFINITY;
    for (int seed = 0; seed < 8; seed++) {
        must("phism sound claves --seed %d --bits float -o clean.wav\n"
             "phism sound claves --seed %d --bits float --snr 10..30 -o noisy.wav",
             seed, seed);
        Sound clean = sound_read("clean.wav");
        double snr = decibels(rms_of(clean) / rms_of(mixed(sound_read("noisy.wav"), clean, -1, 0)));
        least = fmin(least, snr);
        most = fmax(most, snr);
    }
    ASSERT_BETWEEN(least, 10, most - 5);
    ASSERT_BETWEEN(most, 10, 30);
}

TEST(a_rooms_mistakes_are_named) {
    ASSERT_HAS(messages_of("room tube size=3\n0 claves strike"),
               "1:11: error: only `room`, `hall` and `outdoors` take a `size`");
    ASSERT_HAS(messages_of("room hall size=0\n0 claves strike"), "use 1 to 200 m");
    ASSERT_HAS(messages_of("room hall decay=2b\n0 claves strike"), "in seconds");
    ASSERT_HAS(messages_of("room hall width=3\n0 claves strike"),
               "1:11: error: `room` takes one value");
    ASSERT_HAS(messages_of("0 claves strike send=-6"), "the score has no `room`");
}
