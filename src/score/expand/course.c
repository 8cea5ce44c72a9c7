#include "score/expand/course.h"

enum { DISTANCE, X, Y, Z, DOPPLER };

Course course_start(const Track *track) {
    Course course = {.has_depth = track->stated[PARAM_Z]};
    for (size_t i = 0; i < COURSE_PARAMS; i++) {
        course.ramps[i] = ramp_at_rest(track->values[PARAM_DISTANCE + i]);
        course.held[i] = NAN;
    }
    return course;
}

static double speed_at(const Course *course, int64_t frame, int rate) {
    double square = 0;
    for (size_t axis = X; axis <= Z; axis++) {
        double slope =
            ramp_slope(&course->ramps[axis == Z && !course->has_depth ? DISTANCE : axis], frame);
        square += slope * slope;
    }
    return sqrt(square) * rate;
}

static void follow_set(Course *course, const Track *track, const Event *set, Setting setting) {
    size_t i = setting.param - PARAM_DISTANCE,
           source = i == Z && !course->has_depth && isnan(course->held[Z]) ? DISTANCE : i;
    course->ramps[i] =
        ramp_of_set(&course->ramps[source], set,
                    &track->instrument->model->schema.params[setting.param], setting.value);
    if (!isnan(course->held[source]))
        course->ramps[i].from = course->held[source];
    course->held[i] = NAN;
    course->has_depth |= i == Z;
}

bool course_follow(Course *course, const Track *track, const Event *event, const Setting *settings,
                   int rate, Place place, Report *report) {
    Course next = *course;
    bool changes = false;
    for (size_t i = 0; is_gesture(event->action) && event->amount > 0 && i < COURSE_PARAMS; i++)
        next.held[i] = NAN;
    for (size_t s = 0; s < event->setting_count; s++) {
        size_t i = settings[s].param - PARAM_DISTANCE;
        changes |= i < COURSE_PARAMS;
        if (i < COURSE_PARAMS && event->action == ACTION_SET)
            follow_set(&next, track, event, settings[s]);
        else if (i < COURSE_PARAMS)
            next.held[i] = settings[s].value;
    }
    double doppler = isnan(next.held[DOPPLER]) ? next.ramps[DOPPLER].to : next.held[DOPPLER];
    int64_t last = event->frame + (event->over > 0 ? event->over - 1 : 0);
    double speed = changes && doppler > 0
                       ? fmax(speed_at(&next, event->frame, rate), speed_at(&next, last, rate))
                       : 0;
    if (speed >= SOUND_SPEED)
        return report_error(
            report, place,
            "`%s` would move at %.0f m/s, and sound travels at %.0f; give it a longer "
            "`over`, none for a jump, or doppler=0",
            track->name, speed, SOUND_SPEED);
    *course = next;
    return true;
}
