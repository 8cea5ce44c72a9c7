#include "engine/track_modes.h"

#include "base/maths.h"
#include "engine/layer_track.h"
#include "engine/stroke_track.h"
#include "model/layers/layers.h"

#include <stdlib.h>

static double first_value(const Track *track, size_t param) {
    Follower follower = track_follower(track, param);
    double value = track->values[param];
    for (size_t i = 0; i < track->events.count; i++) {
        value = follower_step(&follower, track, &track->events.items[i]);
        if (is_gesture(track->events.items[i].action))
            break;
    }
    return value;
}

static bool add_own(const Track *track, ModeListing *listing) {
    const Model *model = track->instrument->model;
    double *values = calloc(model->schema.param_count, sizeof *values);
    if (!values)
        return false;
    for (size_t p = 0; p < model->schema.param_count; p++)
        values[p] = first_value(track, p);
    if (values[PARAM_TRANSPOSE] != 0)
        values[PARAM_FREQUENCY] *= maths_exp2(values[PARAM_TRANSPOSE] / 12);
    size_t first = listing->modes.count;
    bool ok = model->list_modes(track->instrument, values, listing);
    for (size_t m = first; m < listing->modes.count; m++)
        listing->modes.items[m].amplitude *=
            amplitude_of_db(values[PARAM_LEVEL] + values[PARAM_GAIN]);
    free(values);
    return ok;
}

static bool add_all(const Track *track, int rate, ModeListing *listing) {
    const Model *model = track->instrument->model;
    bool ok = !model->list_modes || add_own(track, listing);
    for (size_t i = 0; ok && model->layers && i < model->layers->count; i++) {
        Track layer;
        ok = layer_track_start(&layer, track, i) &&
             layer_track_follow(&layer, track, i, 0, 0, rate) && add_all(&layer, rate, listing);
        track_free(&layer);
    }
    return ok;
}

static bool add_part(const Track *part, int rate, void *listing) {
    return add_all(part, rate, listing);
}

static int by_frequency(const void *left, const void *right) {
    const ListedMode *a = left, *b = right;
    return a->frequency_hz != b->frequency_hz
               ? (a->frequency_hz > b->frequency_hz ? 1 : -1)
               : (a->amplitude < b->amplitude) - (a->amplitude > b->amplitude);
}

bool track_list_modes(const Track *track, int rate, ModeListing *listing) {
    if (!track_visit_strokes(track, rate, add_part, listing))
        return false;
    if (listing->modes.count > 1)
        qsort(listing->modes.items, listing->modes.count, sizeof(ListedMode), by_frequency);
    return true;
}
