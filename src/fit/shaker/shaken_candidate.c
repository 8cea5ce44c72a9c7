#include "fit/shaker/shaken.h"

/* A shake that is shorter than this is a strike. */
static const double shortest_shake_seconds = 0.003;

static int by_start(const void *left, const void *right) {
    const Step *a = left, *b = right;
    return a->start != b->start ? (a->start > b->start) - (a->start < b->start)
                                : (a->amount < b->amount) - (a->amount > b->amount);
}

static void set_gesture(const Shaken *shaken, Candidate *candidate) {
    const Motion *motion = &shaken->motion;
    Step steps[MOST_STEPS] = {};
    size_t count = 0;
    for (; count < motion->scrape_parts; count++) {
        double parts = (double)motion->scrape_parts, over = maths_exp2(motion->scrape_over) / parts;
        steps[count] = (Step){
            ACTION_SCRAPE,
            over * (double)count,
            amplitude_of_db(motion->scrape_db[count]),
            over,
            .speed = lerp(shaken->speed, shaken->speed_end, (double)count / parts),
            .speed_end = lerp(shaken->speed, shaken->speed_end, (double)(count + 1) / parts)};
    }
    for (const Push *push = motion->pushes; push < motion->pushes + motion->push_count; push++) {
        double over = maths_exp2(push->over);
        bool is_shake = over > shortest_shake_seconds;
        steps[count++] = (Step){is_shake ? ACTION_SHAKE : ACTION_STRIKE, push->start_seconds,
                                amplitude_of_db(push->level_db), is_shake ? over : 0};
    }
    qsort(steps, count, sizeof *steps, by_start);
    double most = 0, first = steps[0].start;
    for (size_t i = 0; i < count; i++)
        most = fmax(most, steps[i].amount);
    for (size_t i = 0; i < count; i++) {
        steps[i].amount = fmax(steps[i].amount / most, 1e-4);
        steps[i].start -= first;
    }
    candidate_set_gesture(candidate, steps, count);
}

/* The spread that widens a peak by so much. Draws that come faster than the peak can follow average
 * out, and then it takes more. */
static double spread_for(const Shaken *shaken, double hz, double widening_hz) {
    double draws = shaken->objects * COLLISIONS_A_SECOND_AN_OBJECT;
    double slow = widening_hz / 2, quick = sqrt(3 * widening_hz * draws / (4 * PI));
    return fmin(sqrt(slow * slow + quick * quick) / hz, 0.5);
}

static int by_level(const void *left, const void *right) {
    const Peak *a = left, *b = right;
    return (a->level_db < b->level_db) - (a->level_db > b->level_db);
}

/* The strongest peak comes first, so that it is the one that `frequency` names. */
void shaken_candidate(const Shaken *shaken, Candidate *candidate) {
    Peak peaks[MOST_PEAKS];
    double spreads[MOST_PEAKS], widest = 0;
    memcpy(peaks, shaken->peaks, sizeof peaks);
    qsort(peaks, shaken->peak_count, sizeof *peaks, by_level);
    for (size_t p = 0; p < shaken->peak_count; p++) {
        double hz = maths_exp2(peaks[p].frequency);
        spreads[p] =
            spread_for(shaken, hz, shaken->spread_share * hz * maths_exp2(peaks[p].bandwidth));
        widest = fmax(widest, spreads[p]);
    }
    RecordBuilder *record = candidate_start(candidate, "shaker");
    set_gesture(shaken, candidate);
    record_set(record, "objects", shaken->objects, figures(4));
    record_set(record, "decay", maths_exp2(shaken->motion.decay), figures(4));
    record_set(record, "collision_decay", shaken->motion.collision_decay_seconds, figures(4));
    record_set(record, "spread", widest, figures(4));
    if (shaken->motion.scrape_parts > 0)
        record_set(record, "speed", (shaken->speed + shaken->speed_end) / 2, figures(4));
    record_set_word(record, "zeros", shaken->has_both_zeros ? "both" : "dc");
    for (size_t p = 0; p < shaken->peak_count; p++) {
        double hz = maths_exp2(peaks[p].frequency);
        double width_hz = (1 - shaken->spread_share) * hz * maths_exp2(peaks[p].bandwidth);
        RecordBuilder *row = record_add_row(record, "resonances");
        record_set(row, "frequency", hz, decimals(0));
        record_set(row, "bandwidth", clamp(width_hz, 1, 20000), decimals(1));
        record_set(row, "level", clamp(peaks[p].level_db - peaks[0].level_db, -120, 60),
                   decimals(2));
        if (widest > 0)
            record_set(row, "spread", spreads[p] / widest, decimals(3));
        if (peaks[p].sign != peaks[0].sign)
            record_set_word(row, "inverted", "yes");
    }
}
