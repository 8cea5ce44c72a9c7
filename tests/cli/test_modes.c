/* phism modes. */
#include "support/measure.h"

static double field(const char *arguments, const char *path) {
    return strtod(must("phism modes %s --json | jq '%s'", arguments, path), nullptr);
}

/* From CalculiX. The mass is the volume times the density. */
TEST(a_solid_has_its_mass_and_its_pairs) {
    const char *disc = "solid shape=disc diameter=40cm thickness=2mm";
    ASSERT_NEAR(field(disc, ".mass"), M_PI * 0.04 * 0.002 * 7850, 1e-4);
    ASSERT_NEAR(field(disc, ".modes[2].frequency"), 109.42, 0.1);
    ASSERT_BETWEEN(field(disc, ".modes[1].frequency / .modes[0].frequency"), 1.0002, 1.003);
    ASSERT_NEAR(field(format("%s jitter=0", disc), ".modes[1].frequency - .modes[0].frequency"), 0,
                0);
}

/* A plate of area S and thickness h has sqrt(3) S / (h c) modes for each Hz. */
TEST(drawn_modes_have_a_plates_density) {
    double speed = sqrt(200e9 / (7850 * (1 - 0.09)));
    double count =
        field("solid length=0.4 width=0.25 thickness=3mm",
              "[.modes[] | select(.drawn and .frequency > 3000 and .frequency < 9000)] | length");
    ASSERT_NEAR(count / (6000 * sqrt(3) * 0.1 / (0.003 * speed)), 1, 0.2);
}

TEST_EACH(the_list_is_what_sounds, 4) {
    static const char *const presets[] = {"solid position=0.9 jitter=0 transpose=-3",
                                          "marimba C4 jitter=0 gain=-6",
                                          "marimba-bar G3 jitter=0 tube=0", "l.json A4 jitter=0"};
    write_file("l.json",
               "{\"model\": \"layers\", \"layers\": [{\"preset\": \"marimba\", \"gain\": -9}]}");
    must("phism sound %s --bits float --duration 6 -o a.wav", presets[i]);
    Sound sound = sound_read("a.wav"), start = part_of(sound, 0.02, 0.1);
    double hz = field(presets[i], ".modes[0].frequency"),
           decay = field(presets[i], ".modes[0].decay");
    double level_db = field(presets[i], ".modes[0].level_db");
    ASSERT_NEAR(cents(hz, frequency_near(start, hz, 0.1)), 0, 1);
    ASSERT_NEAR(decibels(amplitude_at(start, hz)), level_db - 60 * 0.06 / decay, 2);
    ASSERT_NEAR(decibels(amplitude_at(part_of(sound, decay - 0.04, decay + 0.04), hz)),
                level_db - 60, 2);
}

TEST_EACH_PRESET(a_preset_lists_its_modes_in_order_or_says_that_it_has_none) {
    Run run = shell("phism modes %s --json > m.json", PRESET);
    if (run.status == 2) {
        ASSERT_HAS(run.err, "has no modes");
        return;
    }
    ck_assert_int_eq(run.status, 0);
    must("jq -e '.modes | length > 0 and all(.decay > 0 and .level_db < 20) and "
         "(map(.frequency) | . == sort)' m.json");
}

TEST(a_bad_key_is_an_error) {
    Run run = shell("phism modes solid lenght=1");
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, "did you mean `length`");
}
