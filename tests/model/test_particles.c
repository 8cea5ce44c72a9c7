/* The simulation against physics, and against Cook's Figures 10 and 11. */
#include "measure/bean_study.h"
#include "model/particles/particles.h"
#include "support/measure.h"

static BeanPlan usual_beans(size_t count) {
    BeanPlan plan = particles_plan(timeline_of("0 maraca-particles shake")->tracks.items[0].values);
    plan.count = count;
    return plan;
}

static const Study *study_of(size_t count, Key key) {
    Study *study = scratch(sizeof *study);
    ck_assert(study_beans(&(StudyPlan){usual_beans(count), 10, 1, 0.05, key}, study));
    return study;
}

TEST_EACH(the_intensity_falls_exponentially_at_a_steady_rate_of_hits, 4) {
    const Study *study = study_of((size_t)5 << i, 0);
    ck_assert_uint_eq(study->shakes_that_rested, 10);
    ASSERT_BETWEEN(study->decay_fit, 0.93, 1);
    /* From 0.1 to 0.5 s, the intensity falls as its decay says, and the rate stays within a factor
     * of 2. */
    double intensity[4] = {}, rate[4] = {};
    for (size_t step = 10; step < 50; step++) {
        intensity[step / 10 - 1] += study->intensity[step];
        rate[step / 10 - 1] += study->rate[step] / 10;
    }
    ASSERT_NEAR(decibels(intensity[3] / intensity[0]), -60 * 0.3 / study->decay_seconds, 6);
    for (size_t k = 0; k < 4; k++)
        ASSERT_BETWEEN(rate[k] / study->collision_rate, 0.5, 2);
}

TEST_EACH(more_beans_hit_more_often_and_more_like_a_poisson_process, 3) {
    const Study *few = study_of(5, (Key)i), *many = study_of(40, (Key)i);
    ck_assert(many->collision_rate > 2 * few->collision_rate);
    ck_assert(many->poisson_distance < few->poisson_distance);
}

TEST_EACH(with_no_losses_the_energy_stays, 3) {
    BeanPlan plan = usual_beans((const size_t[]){1, 40, 200}[i]);
    plan.wall_loss = plan.bean_loss = plan.friction = 0;
    Beans *beans = beans_create(&plan, 1);
    WallHits hits = {};
    double start = beans_energy(beans), drift = 0;
    while (beans_seconds(beans) < 10 && beans_step(beans, &hits))
        drift = fmax(drift, fabs(beans_energy(beans) / start - 1));
    ASSERT_NEAR(drift, 0, 0.01);
    ck_assert(i == 0 || hits.count > 1000);
    free(hits.items);
    beans_destroy(beans);
}

TEST_EACH(no_bean_leaves_the_shell_and_all_come_to_rest, 4) {
    BeanPlan plan = usual_beans((const size_t[]){1, 40, 300, 900}[i]);
    Beans *beans = beans_create(&plan, 1);
    WallHits hits = {};
    ck_assert(beans_shake(beans, 1e5, 0.002, 2) && beans_shake(beans, 1e4, 0, 3));
    double reach = 0;
    while (!beans_are_at_rest(beans) && beans_seconds(beans) < 10 && beans_step(beans, &hits)) {
        reach = beans_reach(beans) <= reach ? reach : beans_reach(beans);
        hits.count = 0;
    }
    ASSERT_NEAR(reach, plan.shell_radius, 1e-9);
    ck_assert(beans_are_at_rest(beans));
    free(hits.items);
    beans_destroy(beans);
}

/* A bean that hops on a nearly flat floor at the speed v is back after a time in proportion to v.
 */
TEST(a_hit_is_placed_between_the_steps) {
    const char *csv = must("phism simulate --objects 1 --shakes 1 --over 0 --amount 0.005 "
                           "--shell-radius 1 --friction 0 --events");
    double seconds[3], speeds[3];
    const char *line = strchr(csv, '\n') + 1;
    for (int k = 0; k < 3; k++, line = strchr(line, '\n') + 1) {
        char *rest = nullptr;
        seconds[k] = strtod(line, &rest);
        speeds[k] = strtod(rest + strlen(",1,1,"), nullptr);
    }
    ASSERT_NEAR(seconds[1] - seconds[0], 2 * speeds[1] / 9.81, 0.0002);
    ASSERT_NEAR(seconds[2] - seconds[1], (seconds[1] - seconds[0]) * speeds[2] / speeds[1],
                1.0 / 48000);
}

static double decay_of(const char *preset, const char *arguments) {
    Envelope envelope = {};
    for (uint64_t seed = 0; seed < 20; seed++)
        envelope_add(&envelope, play_gesture(preset, arguments, 22050, seed), 0);
    return envelope_decay(envelope, -5, -35);
}

TEST_EACH(a_preset_from_the_simulation_decays_as_the_beans_do, 3) {
    int count = 10 << i;
    must("phism simulate --objects %d --preset p.json", count);
    ASSERT_NEAR(decay_of("p.json", "") / decay_of("maraca-particles", format("objects=%d", count)),
                1, 0.2);
}

TEST(the_report_the_json_and_the_events_agree) {
    must("phism simulate --objects 8 --shakes 3 > report; phism simulate --objects 8 --shakes 3 "
         "--json > json\n"
         "phism simulate --objects 8 --shakes 3 --events > csv; hits=$(($(wc -l < csv) - 1))\n"
         "grep -q \"8 beans, 3 shakes, $hits hits\" report; grep -q '####' report; tail -n +2 csv "
         "| sort -cg\n"
         "jq -e \".hits == $hits and ([.histogram[].count] | add) == $hits - 3 and .collision_rate "
         "> 0 and .decay > 0"
         " and .poisson_distance < 1 and (.envelope | length) > 10\" json");
}

TEST(too_many_beans_and_a_missing_grain_are_clear_errors) {
    ASSERT_HAS(messages_of("voice v maraca-particles objects=5000"),
               "1:7: error: 5000 beans do not fit in the shell, which holds");
    ASSERT_HAS(messages_of("voice v maraca-particles grain=gone.wav"),
               "1:32: error: cannot open gone.wav");
    Run run = shell("phism simulate --objects 2 --bean-radius 0.03");
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, "do not fit");
}
