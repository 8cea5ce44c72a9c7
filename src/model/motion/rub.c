#include "model/motion/rub.h"

#include "dsp/drift.h"

static const double usual_metres_a_second = 0.5;

/* A roller bridges the small dips, so it meets longer bumps, and is duller and softer. It has the
 * colour of a strike at `level_speed`. */
static const struct {
    double bump_metres, level_speed, power;
} roller = {0.03, 2, 0.22}, slider = {0.012, 0.6, 0.25};

static const double roughest_db = 11, tilt_db_an_octave = 2;

static double rub_fade(const Rub *rub) {
    double left_seconds = rub->length_seconds + rub->extra_seconds - rub->seconds;
    return clamp(fmin(rub->earlier_seconds + rub->seconds, left_seconds) / RUB_FADE_SECONDS, 0, 1);
}

/* One that is in a series holds its level to the end, and fades after that. */
bool rub_start(Rub *rub, const Gesture *gesture, Key key, int64_t late_frames, double rate) {
    Rub last = *rub;
    double seconds = (double)gesture->over / rate;
    bool carries_on = last.amount > 0 && (double)late_frames <= ceil(RUB_GAP_SECONDS * rate);
    bool fades_late = carries_on || gesture->is_continued;
    *rub = (Rub){gesture->action,
                 gesture->amount,
                 last.parts,
                 carries_on ? last.key : key,
                 .length_seconds = seconds,
                 .extra_seconds = fades_late ? RUB_GAP_SECONDS + RUB_FADE_SECONDS : 0,
                 .speed = last.parts[PART_SPEED],
                 .speed_end = last.parts[PART_SPEED_END],
                 .blow_speed = NAN};
    if (carries_on) {
        rub->earlier_seconds = rub_fade(&last) * RUB_FADE_SECONDS;
        rub->metres = last.metres;
        rub->power = last.power;
    }
    return carries_on;
}

void rub_keep_speed(Rub *rub) {
    rub->blow_speed = rub->parts[PART_SPEED];
}

static double speed_of(Rub *rub) {
    if (rub->parts[PART_SPEED] != rub->blow_speed) {
        rub->speed = rub->parts[PART_SPEED];
        rub->speed_end = rub->parts[PART_SPEED_END];
        rub->blow_speed = NAN;
    }
    double first = rub->speed, last = rub->speed_end;
    first = first == OTHERWISE ? usual_metres_a_second : first;
    return lerp(first, last == OTHERWISE ? first : last, rub_progress(rub));
}

/* A roller also swells once a turn. */
double rub_advance(Rub *rub, double seconds, double diameter_metres, double *tilt_db) {
    bool rolls = rub->action == ACTION_ROLL;
    auto mover = rolls ? roller : slider;
    double speed = speed_of(rub), roughness = rub->parts[PART_ROUGHNESS];
    rub->metres += speed * seconds;
    rub->seconds += seconds;
    double bumps = rub->metres / mover.bump_metres, depth_db = roughest_db * roughness;
    double profile_db = depth_db * (0.7 * random_drift(rub->key, bumps) +
                                    0.5 * random_drift(~rub->key, bumps / 7) - depth_db / 14);
    double turn = rolls ? 1 - 0.6 * maths_cos_turns(rub->metres / (PI * diameter_metres)) : 1;
    double fade = rub_fade(rub);
    double force = maths_pow(speed + 1e-9, 1.4);
    *tilt_db = clamp(tilt_db_an_octave * maths_log2((speed + 1e-9) / mover.level_speed), -10, 6);
    return rub->power = mover.power * (0.3 + 1.75 * roughness) * force / (1 + force / 1.5) * turn *
                        fade * fade * amplitude_of_db(2 * profile_db);
}
