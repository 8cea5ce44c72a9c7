/* Bodies and rooms, against convolution done directly. */
#include "support/measure.h"

static Sound noise_response(size_t frames, int rate, Key key) {
    Sound response = sound_new(frames, rate);
    for (size_t n = 0; n < frames; n++)
        response.left[n] =
            (float)(0.3 * random_signed(key, n) * exp(-2.0 * (double)n / (double)frames));
    return response;
}

static Sound convolved(Sound dry, Sound response) {
    size_t frames = dry.frames + response.frames - 1;
    double *sum = scratch(frames * sizeof *sum);
    for (size_t n = 0; n < dry.frames; n++)
        for (size_t k = 0; dry.left[n] != 0 && k < response.frames; k++)
            sum[n + k] += (double)dry.left[n] * response.left[k];
    Sound wet = sound_new(frames, dry.rate);
    for (size_t n = 0; n < frames; n++)
        wet.left[n] = (float)sum[n];
    return wet;
}

/* What is left of `got` once the best multiple of `wanted` is taken away. */
static double residue_db(Sound got, Sound wanted) {
    double product = 0;
    for (size_t n = 0; n < smaller(got.frames, wanted.frames); n++)
        product += (double)got.left[n] * wanted.left[n];
    return decibels(energy_of(mixed(got, wanted, -product / wanted.rate / energy_of(wanted), 0)) /
                    energy_of(got)) /
           2;
}

#define TAPS "0.01 v strike\n0.9 v strike 0.5\n"

TEST(a_body_is_the_dry_voice_convolved_and_its_tail_is_whole) {
    Sound response = noise_response(30011, 48000, 1);
    sound_write(response, "r.wav");
    Sound dry = play("duration 1.1\nvoice v cabasa decay=20ms\n" TAPS),
          wet = play("voice v cabasa decay=20ms body=r.wav\n" TAPS);
    Sound untrimmed = play("duration 2\nvoice v cabasa decay=20ms body=r.wav\n" TAPS);
    ASSERT_BETWEEN(residue_db(untrimmed, convolved(dry, response)), -INFINITY, -85);
    ck_assert(seconds_of(wet) > 0.9 + 30011 / 48000.0);
}

TEST(a_room_is_mixed_in_and_is_stereo_when_its_response_is) {
    Sound response = noise_response(5000, 48000, 1);
    response.right = noise_response(5000, 48000, 2).left;
    response.channels = 2;
    sound_write(response, "r.wav");
    const char *score = "duration 1.3\nvoice v cabasa decay=20ms\n" TAPS;
    Sound dry = play("channels 2\n%s", score), both = play("room r.wav mix=0.25\n%s", score);
    ck_assert_uint_eq(both.channels, 2);
    ASSERT_BETWEEN(residue_db(mixed(both, dry, -0.75, 0), convolved(dry, response)), -INFINITY,
                   -85);
    ASSERT_BETWEEN(
        residue_db(mixed(right_of(both), dry, -0.75, 0), convolved(dry, right_of(response))),
        -INFINITY, -85);
    ASSERT_NEAR(decibels(rms_of(mixed(both, dry, -0.75, 0)) / rms_of(dry)), decibels(0.25), 1.5);
    ck_assert_uint_eq(play("voice v maraca body=r.wav\n0 v shake").channels, 2);
    ck_assert_uint_eq(play("room hall\n0 maraca shake").channels, 1);
}

TEST(the_option_and_both_formats_name_a_room) {
    must("shake() { phism render -e '0 maraca shake' \"$@\"; }\n"
         "shake -e 'room room mix=0.4' -o a.wav; shake --room room --room-mix 0.4 -o b.wav; cmp "
         "a.wav b.wav\n"
         "shake -e 'room hall' --room 'room mix=0.4' -o b.wav; cmp a.wav b.wav\n"
         "shake -e 'room hall' --room none -o b.wav; shake -o c.wav; cmp b.wav c.wav\n"
         "echo '{\"room\": {\"name\": \"room\", \"mix\": 0.4}} {\"time\": 0, \"voice\": "
         "\"maraca\", \"action\": \"shake\"}' |"
         " phism render - -o b.wav; cmp a.wav b.wav");
}

TEST(a_response_at_another_rate_keeps_its_times_and_pitches) {
    Sound response = sound_new(22050, 22050);
    for (size_t n = 2205; n < response.frames; n++)
        response.left[n] = (float)(0.5 * sin(2 * M_PI * 3000 * (double)n / 22050) *
                                   pow(10, -3 * ((double)n - 2205) / 22050));
    sound_write(response, "r.wav");
    must("sox -V1 r.wav -b 24 r.flac");
    Sound wet = play("voice v cabasa decay=5ms body=r.flac\n0 v strike");
    ck_assert(peak_of(part_of(wet, 0, 0.09)) < 1e-3 * peak_of(wet));
    ASSERT_NEAR(frequency_near(part_of(wet, 0.15, 0.45), 3000, 0.1), 3000, 0.1);
    ASSERT_NEAR(decay_at(part_of(wet, 0.15, 0.45), 3000), 1, 0.01);
}

static const char *const bodies[] = {"tube", "drum-shell", "room", "hall"};

TEST_EACH(a_body_leaves_the_level_about_as_it_was, COUNT_OF(bodies)) {
    const char *presets[] = {"maraca",     "marimba", "whistle", "snare",
                             "tambourine", "cowbell", "tone-fm", "kick"};
    for (size_t p = 0; p < COUNT_OF(presets); p++)
        ASSERT_NEAR(
            decibels(energy_of(play_gesture(presets[p], format("body=%s", bodies[i]), 48000, 0)) /
                     energy_of(play_gesture(presets[p], "", 48000, 0))) /
                2,
            0, 6);
}

TEST(recorded_rooms_leave_the_level_about_as_it_was) {
    must("ln -s '%s'/*.flac .", need_shared("recordings/room_ir"));
    const char *rooms[] = {"body=church.flac", "body=seminar_room.flac"},
               *presets[] = {"maraca", "snare"};
    for (size_t k = 0; k < 4; k++)
        ASSERT_NEAR(decibels(energy_of(play_gesture(presets[k % 2], rooms[k / 2], 48000, 0)) /
                             energy_of(play_gesture(presets[k % 2], "", 48000, 0))) /
                        2,
                    0, 6);
}

TEST_EACH(the_promises_hold_through_a_body_and_a_room, COUNT_OF(bodies)) {
    const char *voice = format("room room\nvoice v maraca body=%s\n", bodies[i]);
    Sound early = play("%s0 v strike", voice), late = play("%s100003smp v strike", voice);
    ASSERT_NEAR(peak_of(part_of(late, 0, 100003.0 / 48000)), 0, 0);
    ASSERT_BETWEEN(peak_of(part_of(early, 0, 2.0 / 48000)), 1e-4, 1);
    ck_assert(same_samples(part_of(late, 100003.0 / 48000, 99), early));
    const char *more = format("%s0 v strike\n0.1 marimba strike decay=0.3", voice);
    Sound both = play("%s", more);
    ASSERT_NEAR(peak_of(part_of(mixed(both, early, -1, 0), 0, 0.1)), 0, 1e-6);
    ck_assert(same_samples(play_on(CPU_BASELINE, 333, more), both));
}

static const struct {
    const char *make, *message;
} bad_responses[] = {
    {"rm r.wav", "cannot open r.wav"},
    {": > r.wav", "cannot read r.wav as sound"},
    {"sox -n r.wav trim 0 0", "r.wav is empty"},
    {"sox -n r.wav trim 0 1", "r.wav is silent"},
    {"sox -n -r 8000 r.wav synth 61 noise", "r.wav is longer than the limit of 60 s"},
    {"true", "r.wav holds a sample that is NaN"},
};

TEST_EACH(a_bad_response_is_an_error_that_names_it, COUNT_OF(bad_responses)) {
    Sound response = noise_response(100, 48000, 1);
    response.left[50] = NAN;
    sound_write(response, "r.wav");
    must("%s", bad_responses[i].make);
    ASSERT_HAS(messages_of("voice v maraca body=r.wav"),
               format("1:21: error: %s", bad_responses[i].message));
    ASSERT_HAS(messages_of("room r.wav"), format("1:6: error: %s", bad_responses[i].message));
    ASSERT_HAS(messages_of("room hal"), "did you mean `hall`?");
}

/* The body falls asleep between the strokes, and again after the `set`. */
TEST(a_body_that_sleeps_gives_the_same_samples_for_any_block) {
    const char *score = "voice a claves body=room\nvoice b claves body=room pitch=900\n"
                        "0 a strike\n2 a set gain=-6\n3.01 a strike\n0.1 b strike";
    Sound sound = play("%s", score);
    ck_assert(same_samples(play_on(CPU_BASELINE, 1000, score), sound));
    ASSERT_NEAR(peak_of(part_of(sound, 2.1, 2.9)), 0, 0);
    Sound alone = play("voice a claves body=room jitter=0 noise=0\n0 a strike\n3.01 a strike");
    ASSERT_NEAR(peak_of(mixed(part_of(alone, 0, 0.3), part_of(alone, 3.01, 3.31), -1, 0)), 0, 1e-6);
}
