/* Renders a body step by step: sets where each of its parts is to be at the end, and runs them. */
#include "base/maths.h"
#include "model/dense/bands.h"
#include "model/dense/body_state.h"
#include "model/parts/side.h"

#include <string.h>

/* A contact is sharp, so for a while after one the steps are this many times shorter. */
static const double sharp_seconds = 0.003;
enum { SHARP_DIVISOR = 4 };

/* While nothing changes quickly, a step takes the place of up to this many. */
enum { MOST_JOINED_STEPS = 8 };

/* A straight line stands for at most this share of a flow's `swell_time`. */
static const double straight_swell_share = 0.03;

/* A bend ends within a five-hundredth of a cent of its pitch. */
static const double least_bend_octaves = 1e-6;

/* Steps are joined only if a bend moves less than this, about a cent, in them all. */
static const double straight_bend_octaves = 8e-4;

/* The envelopes are of what is heard, so modes that glide take those of the bands they are in. */
static const double least_followed_glide = 0.003;

/* A roll or a slide takes a new colour when its tilt has moved this far. */
static const double least_retilt_db = 0.1;

/* Notches would chop a mode of their own frequency into an offset, so in a scrape the lowest bands
 * are all noise, whose filters pass none. */
enum { NOTCHED_BANDS = 6 };

static void stir_partials(DenseBody *body, const SteadySpectrum *steady, double hits) {
    partials_stir(&body->partials[steady->strength], steady->amplitudes, hits, body->pitch,
                  side_key(body->setup.is_side,
                           key_for(key_for(body->key, body->steps), steady == &body->flow)),
                  &body->onset);
}

static void move_flow(DenseBody *body, double seconds) {
    if (body->is_flow_stale) {
        Excitation excitation;
        dense_excitation(body, &(Contact){.amount = body->values[DENSE_FLOW]}, 0, &excitation);
        dense_make_steady(body, &excitation, &body->flow);
        body->is_flow_stale = false;
    }
    float gains[DENSE_BANDS];
    swell_powers(body->setup.kernels, body->values, key_for(body->setup.key, KEY_SWELL),
                 body->seconds, gains);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        body->flow_powers[b] = body->flow.powers[b] * gains[b];
    stir_partials(body, &body->flow, body->flow.hits_a_second * seconds);
}

static bool is_rubbed(const DenseBody *body) {
    return body->rub && rub_goes_on(body->rub);
}

/* Gives the scrape or the rub the colour of this hit, at the latest values. */
static void colour_stroke(DenseBody *body, Contact hit) {
    Excitation excitation;
    dense_excitation(body, &hit, body->values[STRUCK_JITTER], &excitation);
    dense_make_steady(body, &excitation, &body->stroke);
    body->stroke_tilt_db = hit.tilt_db;
    body->is_stroke_stale = false;
}

static double advance_rub(DenseBody *body, double seconds) {
    Rub *rub = body->rub;
    Contact contact = {.amount = rub->amount, .key = rub->key};
    body->noise.along = rub_progress(rub);
    double power = rub_advance(rub, seconds, body->values[DENSE_SIZE], &contact.tilt_db);
    if (body->is_stroke_stale || fabs(contact.tilt_db - body->stroke_tilt_db) > least_retilt_db)
        colour_stroke(body, contact);
    return power;
}

/* A shake's envelopes are a hit's, and it only stirs the partials. */
static void move_stroke(DenseBody *body, double seconds) {
    double power = is_rubbed(body) ? advance_rub(body, seconds) : 0;
    if (scrape_goes_on(&body->scrape)) {
        bool has_dropped;
        if (body->is_stroke_stale)
            colour_stroke(body, (Contact){.amount = body->scrape.amount, .key = body->scrape.key});
        body->noise.along = body->scrape.seconds / body->scrape.length_seconds;
        power = scrape_advance(&body->scrape, body->values, seconds, &has_dropped);
        if (has_dropped)
            dense_noise_collide(&body->noise);
    }
    double hits = power * body->stroke.hits_a_second * seconds;
    if (body->shake_left_seconds > 0) {
        double way = fmin(1 - (body->shake_left_seconds - seconds) / body->shake_seconds, 1);
        hits += fmin(3 * way * way * seconds / body->shake_seconds, 1);
        body->shake_left_seconds -= seconds;
    }
    body->stroke_power = (float)power;
    stir_partials(body, &body->stroke, hits);
}

static bool has_stroke(const DenseBody *body) {
    return scrape_goes_on(&body->scrape) || is_rubbed(body) || body->shake_left_seconds > 0;
}

static void move_pitch(DenseBody *body, double seconds) {
    double risen = clamp(body->values[DENSE_RISE] * body->gesture_seconds, -1, 1);
    double pitch = risen == 0 ? body->pitch : body->pitch * maths_exp2(risen), glide = 1;
    dense_noise_transpose(&body->noise, pitch);
    if (fabs(body->bend_octaves) > least_bend_octaves) {
        double half = decay_factor(body->values[DENSE_BEND_DECAY], 2 / seconds);
        glide = maths_exp2(body->bend_octaves * half);
        body->bend_octaves *= half * half;
    }
    body->glide = glide;
    body->modes.is_gliding = glide != 1;
    body->modes.pitch = body->step_pitch = (float)(pitch * glide);
}

/* A flow stirs the partials once a step, which would be heard as a flutter if steps were long. */
static double straight_seconds(DenseBody *body) {
    const double *values = body->values;
    bool flows = values[DENSE_FLOW] > 0;
    bool rises = values[DENSE_RISE] != 0 && fabs(values[DENSE_RISE] * body->gesture_seconds) < 1;
    if (body->is_retuned || rises || has_stroke(body) ||
        (flows && body->partials[body->flow.strength].count > 0))
        return 0;
    double bend_seconds = straight_bend_octaves / NEPERS_OF_60_DB * values[DENSE_BEND_DECAY] /
                          (fabs(body->bend_octaves) + 1e-30);
    return clamp(
        envelopes_straight_seconds(&body->envelopes, &body->rules), 0,
        clamp(bend_seconds, 0, flows ? straight_swell_share * values[DENSE_SWELL_TIME] : 1));
}

static size_t step_length(DenseBody *body) {
    size_t frames = body->step_frames;
    if (body->contact_seconds < sharp_seconds)
        frames /= SHARP_DIVISOR;
    else
        frames *= (size_t)clamp(straight_seconds(body) * body->setup.rate / (double)frames, 1,
                                MOST_JOINED_STEPS);
    return body->struck_amount > 0 ? smaller(frames, body->contact_frames) : frames;
}

void dense_end_step(DenseBody *body) {
    double seconds = (double)body->frames_done / body->setup.rate;
    envelopes_advance(&body->envelopes, &body->rules, seconds, body->least_power);
    body->seconds += seconds;
    body->gesture_seconds += seconds;
    body->contact_seconds += seconds;
    body->frames_done = body->frames_left = 0;
}

static void move_drives(DenseBody *body, double seconds) {
    memset(body->flow_powers, 0, sizeof body->flow_powers);
    body->stroke_power = 0;
    body->scrape_before = body->scrape;
    body->noise.along = -1;
    if (body->values[DENSE_FLOW] > 0)
        move_flow(body, seconds);
    if (has_stroke(body))
        move_stroke(body, seconds);
}

/* At this many frames into the step, with `settled` cut down to the modes' share. */
static void foresee(DenseBody *body, size_t frames, float stroke_power,
                    BandPowers *restrict powers) {
    for (size_t b = 0; b < DENSE_BANDS; b++)
        powers->all[b] = powers->settled[b] =
            body->flow_powers[b] + body->stroke.powers[b] * stroke_power;
    if (body->scrape.length_seconds > 0)
        memcpy(powers->settled, body->flow_powers, NOTCHED_BANDS * sizeof(float));
    envelopes_foresee(&body->envelopes, &body->rules, (double)frames / body->setup.rate, powers);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        powers->settled[b] *= body->tone[b];
}

static void aim_noise(DenseBody *body, size_t frames, float floor) {
    BandPowers powers;
    foresee(body, frames, body->stroke_power, &powers);
    float gain = (float)(body->values[STRUCK_NOISE] * body->values[STRUCK_NOISE]), sum = 0, all = 0;
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        all += powers.all[b];
        float power = (powers.all[b] - powers.settled[b]) * gain;
        sum += powers.all[b] = power > body->least_power / DENSE_BANDS ? power : 0;
    }
    body->loudest_power = fmaxf(body->loudest_power, all);
    body->has_noise = sum > 0 || dense_noise_rings(&body->noise, floor);
    dense_noise_aim(&body->noise, powers.all, frames);
}

static void begin_step(DenseBody *body, float floor) {
    dense_end_step(body);
    size_t frames = step_length(body);
    double seconds = (double)frames / body->setup.rate;
    if (body->tail_share > 0)
        floor = fmaxf(floor, sqrtf(body->loudest_power * body->tail_share));
    body->least_power = floor * floor;
    move_pitch(body, seconds);
    move_drives(body, seconds);
    aim_noise(body, frames, floor);
    body->ringing_count = 0;
    for (size_t s = 0; s < body->strengths.count; s++)
        body->ringing_count += partials_ringing(&body->partials[s], body->glide, body->least_power,
                                                body->ringing + body->ringing_count);
    body->steps++;
    body->is_retuned = false;
    body->frames_left = frames;
}

static void foresee_modes(DenseBody *body, size_t tick, float stroke_power,
                          float settled[DENSE_BANDS]) {
    BandPowers powers;
    foresee(body, body->frames_done + dense_modes_frames_until(&body->modes, tick), stroke_power,
            &powers);
    memcpy(settled, powers.settled, sizeof powers.settled);
    if (fabs(body->glide - 1) > least_followed_glide)
        bands_follow(settled, body->edges_hz, (float)body->glide);
}

/* A new gesture and a scrape's notches change too quickly for a straight line. */
static void lead_modes_by_ticks(DenseBody *body) {
    float powers[BLOCK_TICKS][DENSE_BANDS], stroke_power = body->stroke_power;
    double tick_seconds = (double)dense_modes_tick_frames(&body->modes) / body->setup.rate;
    double first_seconds =
        (double)(body->frames_done + dense_modes_frames_until(&body->modes, 0)) / body->setup.rate;
    Scrape ahead = body->scrape_before;
    bool has_notches = scrape_goes_on(&ahead), has_dropped;
    if (has_notches)
        scrape_advance(&ahead, body->values, first_seconds - tick_seconds / 2, &has_dropped);
    for (size_t t = 0; t < BLOCK_TICKS; t++) {
        if (has_notches)
            stroke_power =
                scrape_goes_on(&ahead)
                    ? (float)scrape_advance(&ahead, body->values, tick_seconds, &has_dropped)
                    : 0;
        foresee_modes(body, t, stroke_power, powers[t]);
    }
    dense_modes_follow(&body->modes, powers, body->least_power);
    body->is_new_to_modes = false;
}

/* A straight line goes for as many blocks as cover the rest of the step. */
static void lead_modes(DenseBody *body) {
    if (body->is_new_to_modes || scrape_goes_on(&body->scrape_before)) {
        lead_modes_by_ticks(body);
        return;
    }
    float powers[DENSE_BANDS];
    size_t blocks =
        (body->frames_left - 1) / dense_modes_tick_frames(&body->modes) / BLOCK_TICKS + 1;
    foresee_modes(body, blocks * BLOCK_TICKS - 1, body->stroke_power, powers);
    dense_modes_aim(&body->modes, powers, body->least_power, blocks);
}

static void pass_frames(DenseBody *body, size_t frames) {
    body->frames_left -= frames;
    body->frames_done += frames;
    body->contact_frames -= smaller(frames, body->contact_frames);
}

/* The frames lie within the step. */
static void render_run(DenseBody *body, float *out, size_t frames, float floor) {
    partial_onset_render(&body->onset, out, frames, floor);
    if (body->has_noise)
        dense_noise_render(&body->noise, out, frames);
    if (body->ringing_count > 0)
        body->setup.kernels->dense->ring_octets(out, body->ringing, body->ringing_count,
                                                body->step_pitch, frames);
    for (size_t n = 0, run; n < frames; n += run) {
        if (dense_modes_want_aim(&body->modes))
            lead_modes(body);
        run = dense_modes_render(&body->modes, out + n, frames - n);
        pass_frames(body, run);
    }
}

bool dense_body_render(DenseBody *body, float *out, size_t frames, float floor) {
    for (size_t n = 0, run; n < frames; n += run) {
        if (body->struck_amount > 0 && body->contact_frames == 0)
            dense_make_contact(body);
        if (body->frames_left == 0)
            begin_step(body, floor);
        run = smaller(frames - n, body->frames_left);
        render_run(body, out + n, run, floor);
    }
    return body->has_noise || body->ringing_count > 0 || body->modes.rings ||
           body->envelopes.count > 0 || fabsf(body->onset.slow.value) > floor ||
           body->struck_amount > 0 || has_stroke(body) || body->values[DENSE_FLOW] > 0;
}
