/* The player of Cook's Figures 3 and 4, and rolls. */
#include "model/parts/keyboard.h"
#include "support/measure.h"

enum { NOTES = 600 };

static int note_at(int n, int leap) {
    return 48 + (int)(random_unit(5, (uint64_t)n) * 3) * leap;
}

static const char *leaps(const char *settings, int leap, double gap) {
    char *score = scratch((size_t)40 * NOTES + 100),
         *end = score + sprintf(score, "voice v marimba %s\n", settings);
    for (int n = 0; n < NOTES; n++)
        end += sprintf(end, "%g v strike note=%d 0.6\n", n * gap, note_at(n, leap));
    return score;
}

typedef struct {
    int misses;
    double lateness, scatter, off_centre; /* means */
} Slips;

static Slips slips_of(const char *settings, int leap, double gap) {
    const Track *track = &timeline_of(leaps(settings, leap, gap))->tracks.items[0];
    ck_assert_uint_eq(track->events.count, NOTES);
    Slips slips = {};
    for (const Event *event = track->events.items; event < track->events.items + NOTES; event++) {
        int n = (int)event->origin;
        double error = 69 + cents(440, event_setting(track, event, PARAM_FREQUENCY)->value) / 100 -
                       note_at(n, leap);
        double late = (double)event->frame / 48000 - n * gap;
        ck_assert(fabs(error - round(error)) < 1e-6 && fabs(error) < 1.5 && late > -1e-9);
        slips.misses += fabs(error) > 0.5;
        slips.lateness += late / NOTES;
        slips.scatter += fabs(event->amount / 0.6 - 1) / NOTES;
        slips.off_centre += fabs(event_setting(track, event, STRUCK_POSITION)->value - 0.5) / NOTES;
    }
    return slips;
}

TEST(skill_1_plays_exactly_what_is_written) {
    const char *roll = "0.1 v strike C6 roll=14 over=1\nduration 60";
    Sound written = play("%s%s", leaps("gain=-9", 19, 0.05), roll);
    ck_assert(
        same_samples(play("%s%s", leaps("gain=-9 mallets=2 skill=1", 19, 0.05), roll), written));
    ck_assert(
        same_samples(play("%s%s", leaps("gain=-9 mallets=4 skill=1", 19, 0.05), roll), written));
    ck_assert(!same_samples(play("%s%s", leaps("gain=-9 mallets=4 skill=0.99", 19, 0.05), roll),
                            written));
}

TEST(misses_grow_as_skill_falls_and_as_leaps_get_wider_and_faster) {
    int before[3] = {-1, -1, -1};
    for (int step = 0; step < 4; step++) {
        int now[] = {slips_of(format("mallets=2 skill=%g", 0.75 - 0.17 * step), 12, 0.2).misses,
                     slips_of("mallets=2 skill=0.5", 4 + 6 * step, 0.2).misses,
                     slips_of("mallets=2 skill=0.5", 12, 0.5 / (1 << step)).misses};
        for (int k = 0; k < 3; k++)
            ck_assert_int_gt(now[k], before[k]);
        memcpy(before, now, sizeof now);
    }
    ck_assert_int_eq(slips_of("mallets=2 skill=0.5", 2, 0.5).misses, 0);
    ck_assert_int_lt(slips_of("mallets=4 skill=0.6", 12, 0.12).misses,
                     slips_of("mallets=2 skill=0.6", 12, 0.12).misses);
}

TEST(long_reaches_are_late_and_off_centre_and_velocity_scatters) {
    Slips near = slips_of("mallets=2 skill=0.6 position=0.5", 2, 0.15),
          far = slips_of("mallets=2 skill=0.6 position=0.5", 24, 0.15);
    ck_assert(near.lateness < 0.002 && far.lateness > 0.008);
    ck_assert(far.off_centre > 2 * near.off_centre);
    ASSERT_NEAR(near.scatter, 0.4 / 2, 0.02); /* uniform within 1 - skill, as in Figure 3 */
}

TEST(the_player_is_seeded_and_moves_with_its_events) {
    const char *score =
        "seed %d\nvoice v marimba mallets=2 skill=0.3\n%s v strike C3..C6 repeat=20 every=0.1";
    Sound usual = play(score, 1, "0");
    ck_assert(same_samples(part_of(play(score, 1, "4801smp"), 4801.0 / 48000, 99), usual));
    ck_assert(!same_samples(play(score, 2, "0"), usual));
}

TEST(a_missed_note_is_the_one_that_is_damped) {
    for (int seed = 0; seed < 10; seed++)
        ck_assert(
            seconds_of(play(
                "seed %d\nvoice v vibraphone mallets=2 skill=0\n0 v strike C3\n0.1 v strike C6\n"
                "1 v damp C3\n1 v damp C6",
                seed)) < 1.1);
}

TEST(a_roll_alternates_two_mallets) {
    const Track *track =
        &timeline_of("tempo 60\n1 marimba strike C4 0.5 roll=12 over=1b")->tracks.items[0];
    ck_assert_uint_eq(track->events.count, 12);
    for (int k = 0; k < 12; k++) {
        const Event *event = &track->events.items[k];
        ck_assert_int_eq(event->frame, 48000 + 4000 * k);
        ck_assert((event->amount < 0.5) == k % 2 &&
                  !!event_setting(track, event, STRUCK_POSITION) == k % 2);
    }
    ck_assert_uint_eq(
        timeline_of("0 tambourine strike roll=20 over=0.51")->tracks.items[0].events.count, 11);
}

TEST(a_bad_roll_or_player_is_refused) {
    ASSERT_HAS(messages_of("0 marimba strike roll=12"),
               "1:23: error: a strike takes time only as a roll");
    ASSERT_HAS(messages_of("0 marimba strike over=1"),
               "1:23: error: a strike takes time only as a roll");
    ASSERT_HAS(messages_of("0 maraca shake roll=12 over=1"), "belongs to `strike`");
    ASSERT_HAS(messages_of("0 marimba strike roll=200 over=80000"),
               "1:23: error: more than the limit of 10 million");
    ASSERT_HAS(messages_of("voice v marimba mallets=3"), "0, 2, 4");
}
