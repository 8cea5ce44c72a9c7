#include "model/bar/partials.h"

enum { TIME, LEVEL };

static const Param point_params[] = {
    [TIME] = {"time", MEASURE_TIME, 0, LIMIT_DECAY_SECONDS, NAN, "after the strike; the first is 0",
              PARAM_REQUIRED},
    [LEVEL] = {"level", MEASURE_DECIBELS, -160, 40, NAN, "the level under the hardest mallet",
               PARAM_REQUIRED},
};

static const Schema point_schema = {point_params, COUNT_OF(point_params), nullptr, 0};

static const Param partial_params[] = {
    {"ratio", MEASURE_PLAIN, 0.01, 2500, NAN, "its frequency over the pitch", PARAM_REQUIRED},
};

static const ListParam partial_lists[] = {
    {"envelope", &point_schema, 2, MOST_POINTS,
     "points with straight lines between; the last line goes on"},
};

static const Schema partial_schema = {partial_params, 1, partial_lists, 1};

static const ListParam note_lists[] = {
    {"partials", &partial_schema, 1, MOST_PARTIALS, "the same number at every note"},
};

const Schema bar_note_schema = {keyboard_note_params, 1, note_lists, 1};

static double point(List envelope, size_t index, size_t column) {
    return envelope.rows[index].values[column];
}

static const char *envelope_problem(List envelope) {
    size_t last = envelope.count - 1;
    for (size_t i = 0; i <= last; i++)
        if (i == 0 ? point(envelope, 0, TIME) != 0
                   : point(envelope, i, TIME) <= point(envelope, i - 1, TIME))
            return "start each envelope at time 0, and give its points in the order of time";
    return point(envelope, last, LEVEL) < point(envelope, last - 1, LEVEL)
               ? nullptr
               : "end each envelope with a fall, or it would ring for ever";
}

const char *bar_notes_problem(List notes) {
    if (!keyboard_is_in_order(notes))
        return "list the `notes` from low to high, each once";
    for (size_t n = 0; n < notes.count; n++) {
        List partials = notes.rows[n].lists[0];
        if (partials.count != notes.rows[0].lists[0].count)
            return "give every note the same number of partials";
        for (size_t p = 0; p < partials.count; p++)
            if (envelope_problem(partials.rows[p].lists[0]))
                return envelope_problem(partials.rows[p].lists[0]);
    }
    return nullptr;
}

static double level_at(List envelope, double seconds) {
    size_t i = 1;
    while (i + 1 < envelope.count && point(envelope, i, TIME) < seconds)
        i++;
    double from = point(envelope, i - 1, TIME);
    return lerp(point(envelope, i - 1, LEVEL), point(envelope, i, LEVEL),
                (seconds - from) / (point(envelope, i, TIME) - from));
}

/* The result bends wherever either neighbour does. */
Contour contour_at(const KeyPlace *place, size_t partial) {
    List low = place->below.rows[partial].lists[0], high = place->above.rows[partial].lists[0];
    Contour contour = {};
    for (size_t l = 0, h = 0; l < low.count || h < high.count; contour.count++) {
        double next_low = l < low.count ? point(low, l, TIME) : INFINITY;
        double next_high = h < high.count ? point(high, h, TIME) : INFINITY;
        double seconds = next_low < next_high ? next_low : next_high;
        l += next_low == seconds;
        h += next_high == seconds;
        contour.seconds[contour.count] = seconds * place->decay_scale;
        contour.db[contour.count] =
            lerp(level_at(low, seconds), level_at(high, seconds), place->share);
    }
    return contour;
}

static double slope_of(const Contour *contour, size_t segment) {
    return (contour->db[segment + 1] - contour->db[segment]) /
           (contour->seconds[segment + 1] - contour->seconds[segment]);
}

double contour_decay(const Contour *contour) {
    double top = contour->db[0];
    for (size_t i = 1; i < contour->count; i++)
        top = fmax(top, contour->db[i]);
    size_t segment = contour->count - 2;
    while (segment > 0 && contour->db[segment] < top - 60 && contour->db[segment + 1] < top - 60)
        segment--;
    return contour->seconds[segment] +
           (top - 60 - contour->db[segment]) / slope_of(contour, segment);
}

void partial_release(BarPartial *partial) {
    partial->tail.re += partial->fresh.re;
    partial->tail.im += partial->fresh.im;
    partial->fresh.re = partial->fresh.im = 0;
}

static int64_t frames_of(const BarPartial *partial, size_t segment) {
    const double *seconds = partial->contour.seconds + segment;
    return 1 + (int64_t)((seconds[1] - seconds[0]) * partial->frames_a_second);
}

/* A segment is a whole number of frames, and its slope is made to fit that. */
static void prepare_fresh(BarPartial *partial) {
    const double *db = partial->contour.db + partial->segment;
    double step_db = (db[1] - db[0]) / (double)frames_of(partial, partial->segment);
    ring_prepare(&partial->fresh,
                 phasor_scaled(partial->direction, amplitude_of_db(fmin(step_db, 1))));
}

static void enter_segment(BarPartial *partial, size_t segment) {
    partial->segment = segment;
    if (segment + 2 >= partial->contour.count) {
        partial_release(partial);
        return;
    }
    partial->frames_left = frames_of(partial, segment);
    prepare_fresh(partial);
}

void partial_tune(BarPartial *partial, const KeyPlace *place, size_t index, double time_scale,
                  double rate) {
    /* A strike that is under way keeps its own contour, so that its level cannot run away. */
    bool is_under_way = ring_is_ringing(&partial->fresh);
    if (!is_under_way) {
        partial->contour = contour_at(place, index);
        partial->frames_a_second = rate * time_scale;
    }
    partial->frequency_hz =
        place->pitch_hz * keyboard_between(place, place->below.rows[index].values[0],
                                           place->above.rows[index].values[0]);
    partial->direction =
        phasor_polar(partial->frequency_hz < rate / 2, partial->frequency_hz / rate);
    Contour now = is_under_way ? contour_at(place, index) : partial->contour;
    double decay_seconds =
        clamp(-60 * time_scale / slope_of(&now, now.count - 2), 0.0005, LIMIT_DECAY_SECONDS);
    ring_prepare(&partial->tail,
                 phasor_scaled(partial->direction, decay_factor(decay_seconds, rate)));
    if (is_under_way)
        prepare_fresh(partial);
}

/* In sine phase, so that it starts from zero. */
void partial_strike(BarPartial *partial, double gain) {
    partial_release(partial);
    partial->fresh.im = (float)(-gain * amplitude_of_db(partial->contour.db[0]));
    enter_segment(partial, 0);
}

static void render_run(BarPartial *partials, size_t count, const Kernels *kernels, float *out,
                       size_t *frames) {
    Ring *rings[2 * MOST_PARTIALS];
    rings[0] = nullptr;
    bool is_fresh[MOST_PARTIALS];
    size_t ringing = 0;
    for (size_t p = 0; p < count; p++) {
        if (ring_is_ringing(&partials[p].tail))
            rings[ringing++] = &partials[p].tail;
        is_fresh[p] = ring_is_ringing(&partials[p].fresh);
        if (is_fresh[p]) {
            rings[ringing++] = &partials[p].fresh;
            *frames = smaller(*frames, (size_t)partials[p].frames_left);
        }
    }
    kernels->ring(out, rings, ringing, *frames);
    for (size_t p = 0; p < count; p++)
        if (is_fresh[p] && (partials[p].frames_left -= (int64_t)*frames) == 0)
            enter_segment(&partials[p], partials[p].segment + 1);
}

static bool may_rise(const BarPartial *partial) {
    for (size_t i = partial->segment; i + 1 < partial->contour.count; i++)
        if (partial->contour.db[i + 1] > partial->contour.db[i])
            return true;
    return false;
}

bool partials_render(BarPartial *partials, size_t count, const Kernels *kernels, Signal out,
                     size_t frames, float floor) {
    for (size_t n = 0, run; n < frames; n += run) {
        run = frames - n;
        render_run(partials, count, kernels, out + n, &run);
    }
    bool any = false;
    for (size_t p = 0; p < count; p++) {
        BarPartial *partial = &partials[p];
        any |= ring_settle(&partial->tail, floor / 2);
        if (ring_is_ringing(&partial->fresh))
            any |= ring_settle(&partial->fresh, may_rise(partial) ? NEGLIGIBLE : floor / 2);
    }
    return any;
}
