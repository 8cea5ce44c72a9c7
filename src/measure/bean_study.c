#include "measure/bean_study.h"

#include "base/maths.h"

#include <stdlib.h>

/* The fall is measured between these levels of the energy that is still to come. */
static const double fall_from_db = -5, fall_to_db = -35;

typedef ARRAY(float) Waits;

static bool follow_shake(const StudyPlan *plan, Beans *beans, size_t shake, Study *study,
                         Waits *waits) {
    WallHits hits = {};
    double start = beans_seconds(beans), last = -1;
    bool ok = beans_shake(beans, plan->amount, plan->shake_seconds, key_for(plan->key, shake + 1));
    while (ok && !beans_are_at_rest(beans) &&
           beans_seconds(beans) - start <
               MOST_STUDY_STEPS * STUDY_STEP_SECONDS - BEAN_STEP_SECONDS) {
        hits.count = 0;
        ok = beans_step(beans, &hits) &&
             (!plan->progress ||
              plan->progress(plan->context, (double)shake / (double)plan->shakes));
        for (size_t i = 0; ok && i < hits.count; i++) {
            WallHit hit = hits.items[i];
            size_t step = smaller((size_t)(fmax(hit.seconds - start, 0) / STUDY_STEP_SECONDS),
                                  MOST_STUDY_STEPS - 1);
            study->intensity[step] += hit_strength(hit) * hit_strength(hit);
            study->rate[step] += 1;
            study->steps = step < study->steps ? study->steps : step + 1;
            study->hits++;
            study->moving_seconds += last < 0 ? 0 : hit.seconds - last;
            ok = (last < 0 || ARRAY_PUSH(*waits, (float)(hit.seconds - last))) &&
                 (!plan->on_hit || plan->on_hit(plan->context, shake, hit));
            last = hit.seconds;
        }
    }
    study->shakes_that_rested += beans_are_at_rest(beans);
    free(hits.items);
    return ok;
}

/* As for a room's reverberation. The first hits are the hardest and fall fastest, so the time
 * between the two levels is nearer to what is heard than the slope of a line through all of them.
 */
static void measure_fall(Study *study) {
    double total = 0, n = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0;
    for (size_t step = 0; step < study->steps; step++)
        total += study->intensity[step];
    double to_come = total, before_db = 0, from_seconds = 0, to_seconds = 0;
    for (size_t step = 0; step < study->steps && to_come > 0; step++) {
        double db = db_of_amplitude(to_come / total) / 2,
               seconds = (double)step * STUDY_STEP_SECONDS;
        to_come -= study->intensity[step];
        if (before_db > fall_from_db && db <= fall_from_db)
            from_seconds = seconds - STUDY_STEP_SECONDS * (fall_from_db - db) / (before_db - db);
        if (before_db > fall_to_db)
            to_seconds =
                seconds -
                (db < fall_to_db ? STUDY_STEP_SECONDS * (fall_to_db - db) / (before_db - db) : 0);
        before_db = db;
        if (db > fall_from_db || db < fall_to_db)
            continue;
        n += 1, x += seconds, y += db;
        xx += seconds * seconds, xy += seconds * db, yy += db * db;
    }
    double covariance = n * xy - x * y;
    if (n < 2 || covariance >= 0 || study->shakes_that_rested == 0)
        return;
    study->decay_seconds = (to_seconds - from_seconds) * 60 / (fall_from_db - fall_to_db);
    study->decay_fit = covariance * covariance / ((n * xx - x * x) * (n * yy - y * y));
}

static int ascending(const void *left, const void *right) {
    float a = *(const float *)left, b = *(const float *)right;
    return (a > b) - (a < b);
}

/* The Kolmogorov-Smirnov distance from an exponential distribution of the same mean. */
static void measure_waits(Study *study, Waits waits) {
    if (waits.count == 0 || study->moving_seconds <= 0)
        return;
    double count = (double)waits.count;
    study->collision_rate = count / study->moving_seconds;
    study->mean_wait = study->moving_seconds / count;
    study->bin_seconds = study->mean_wait / 4;
    qsort(waits.items, waits.count, sizeof(float), ascending);
    for (size_t i = 0; i < waits.count; i++) {
        double expected = 1 - maths_exp(-waits.items[i] / study->mean_wait);
        study->poisson_distance =
            fmax(study->poisson_distance,
                 fmax((double)(i + 1) / count - expected, expected - (double)i / count));
        study->histogram[(size_t)fmin(waits.items[i] / study->bin_seconds, HISTOGRAM_BINS - 1)]++;
    }
}

bool study_beans(const StudyPlan *plan, Study *study) {
    *study = (Study){};
    Waits waits = {};
    Beans *beans = beans_create(&plan->beans, key_for(plan->key, 0));
    bool ok = beans;
    for (size_t shake = 0; ok && shake < plan->shakes; shake++)
        ok = follow_shake(plan, beans, shake, study, &waits);
    measure_fall(study);
    measure_waits(study, waits);
    double seconds = (double)plan->shakes * STUDY_STEP_SECONDS;
    for (size_t step = 0; step < study->steps; step++) {
        study->intensity[step] = sqrt(study->intensity[step] / seconds);
        study->rate[step] /= seconds;
    }
    beans_destroy(beans);
    free(waits.items);
    return ok;
}
