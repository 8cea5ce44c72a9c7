#include "score/expand/course.h"

#include "engine/strip/place.h"

Course course_start(const Track *track) {
    Course course;
    for (size_t i = 0; i < COURSE_PARAMS; i++) {
        course.ramps[i] = ramp_at_rest(track->values[PARAM_DISTANCE + i]);
        course.held[i] = NAN;
    }
    return course;
}

/* In metres a frame: that of `distance`, or of the place if that is more. */
static double speed_at(const Course *course, int64_t frame) {
    double square = 0;
    for (size_t axis = 1; axis <= 3; axis++) {
        double slope = ramp_slope(&course->ramps[axis], frame);
        square += slope * slope;
    }
    return fmax(sqrt(square), fabs(ramp_slope(&course->ramps[0], frame)));
}

bool course_follow(Course *course, const Track *track, const Event *event, const Setting *settings,
                   int rate, Place place, Report *report) {
    Course next = *course;
    bool travels = false;
    for (size_t i = 0; is_gesture(event->action) && event->amount > 0 && i < COURSE_PARAMS; i++)
        next.held[i] = NAN;
    for (size_t s = 0; s < event->setting_count; s++) {
        size_t param = settings[s].param, i = param - PARAM_DISTANCE;
        if (i >= COURSE_PARAMS)
            continue;
        if (event->action == ACTION_SET) {
            next.ramps[i] =
                ramp_of_set(&next.ramps[i], event, &track->instrument->model->schema.params[param],
                            settings[s].value);
            next.ramps[i].from = isnan(next.held[i]) ? next.ramps[i].from : next.held[i];
            travels |= event->over > 0 && param != PARAM_DOPPLER;
        }
        next.held[i] = event->action == ACTION_SET ? NAN : settings[s].value;
    }
    double doppler = isnan(next.held[COURSE_PARAMS - 1]) ? next.ramps[COURSE_PARAMS - 1].to
                                                         : next.held[COURSE_PARAMS - 1];
    double speed = travels && doppler > 0
                       ? rate * fmax(speed_at(&next, event->frame),
                                     speed_at(&next, event->frame + event->over - 1))
                       : 0;
    if (speed >= SPEED_OF_SOUND)
        return report_error(
            report, place,
            "`%s` would move at %.0f m/s, and sound travels at %.0f; give it a longer "
            "`over`, none for a jump, or doppler=0",
            track->name, speed, SPEED_OF_SOUND);
    *course = next;
    return true;
}
