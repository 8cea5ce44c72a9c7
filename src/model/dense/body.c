#include "model/dense/body.h"

#include "base/maths.h"
#include "model/dense/bands.h"
#include "model/dense/colour.h"
#include "model/dense/drive.h"
#include "model/dense/envelopes.h"
#include "model/dense/modes.h"
#include "model/dense/noise.h"
#include "model/dense/partials.h"
#include "model/dense/staging.h"

#include <stdlib.h>
#include <string.h>

/* A contact is sharp, so for a while after one the steps are this many times shorter. */
static const double steps_a_second = 750, sharp_seconds = 0.003;
enum { SHARP_DIVISOR = 4 };

/* The envelopes are of what is heard, so modes that glide take those of the bands they are in. */
static const double least_followed_glide = 0.003;

/* The most that a jitter of 1 changes a hit's pace. */
static const double jitter_pace = 0.12;

/* A mode's level varies by some 10 dB from one point of contact to another (Traer, Cusimano and
 * McDermott 2019), which is this much jitter. */
static const double scattered_jitter = 1.5;

/* A piece's click is brighter than the whole thing, by this many dB an octave. */
static const double piece_tilt_db = 3;

/* A crack has no resonances, so it is spread over this many bands. */
static const double piece_click_bands = 10;

/* A roll or a slide takes a new colour when its tilt has moved this far. */
static const double least_retilt_db = 0.1;

/* A note far below the lowest rings at most this many times as long. */
static const double most_decay_scale = 4;

enum {
    MOST_TILES = (MOST_DENSE_MODES + MOST_STRENGTHS * MOST_PARTIALS) / TILE + DENSE_BANDS,
};

enum { KEY_COLOUR, KEY_PACE, KEY_PARTIALS, KEY_MODES, KEY_NOISE, KEY_STEPS, KEY_SWELL, KEY_TAKE };

/* The mean squares of a steady sound, and how it stirs the partials. */
typedef struct {
    float powers[DENSE_BANDS];
    size_t strength;
    float amplitudes[MOST_PARTIALS];
    double hits_a_second;
} Steady;

/* All that a gesture of one amount makes of the tables. */
typedef struct {
    Blend blend;
    Balance balance;
    double gains_db[DENSE_BANDS];
    Touch touch;
} Voiced;

struct DenseBody {
    Setup setup;
    const Record *note;
    const double *values;
    Strengths strengths;
    Palette palette;
    Envelopes envelopes;
    EnvelopeRules rules;
    DenseModes modes;
    DenseNoise noise;
    Partials partials[MOST_STRENGTHS];
    Staging staging;
    float tone[DENSE_BANDS];
    double pitch, open; /* the pitch is a ratio to the note's */

    Steady flow, stroke; /* the second is the last shake's or scrape's */
    bool is_flow_stale;
    Scrape scrape; /* or a roll or a slide */
    double stroke_tilt_db;
    double shake_seconds, shake_left_seconds;
    Voiced struck;        /* the last strike, whose partials start in `contact_frames` */
    double struck_amount; /* 0 once they have */
    size_t contact_frames;
    double bend_octaves, gesture_seconds, contact_seconds;
    PartialOnset onset;

    Key key;
    uint64_t steps;
    double seconds;
    size_t step_frames, frames_left;
    float step_pitch;
    ModeTile *ringing[MOST_TILES];
    size_t ringing_count;
    bool has_noise;
};

void dense_body_destroy(DenseBody *body) {
    if (!body)
        return;
    dense_modes_free(&body->modes);
    for (size_t s = 0; s < body->strengths.count; s++)
        partials_free(&body->partials[s]);
    free(body);
}

DenseBody *dense_body_create(const Setup *setup, const double *values) {
    DenseBody *body = calloc(1, sizeof *body);
    if (!body)
        return NULL;
    const Record *note = dense_note_at(&setup->instrument->record, values[PARAM_FREQUENCY]);
    body->setup = *setup;
    body->key = body->setup.key = drawn_key(values, setup->key);
    body->note = note;
    body->step_frames =
        smaller(whole_tiles((size_t)(setup->rate / steps_a_second)), MOST_STEP_FRAMES);
    body->onset = partial_onset_start(setup->rate);
    body->rules = (EnvelopeRules){setup->kernels, .settle_seconds = note->values[NOTE_SETTLE]};
    body->open = values[DENSE_OPEN];
    strengths_start(&body->strengths, note, setup->kernels);
    palette_start(&body->palette, note, instrument_clip(setup->instrument, values[DENSE_RESIDUAL]),
                  values[PARAM_FREQUENCY] / note->values[NOTE_FREQUENCY]);
    dense_noise_start(&body->noise, note, &body->setup);
    bool ok = dense_modes_start(&body->modes, note, setup->rate, body->step_frames);
    for (size_t s = 0; s < body->strengths.count; s++)
        ok &= partials_start(&body->partials[s], body->strengths.items[s].record, setup->rate);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        body->tone[b] =
            body->modes.bands[b].mode_count ? (float)note_band_value(note, NOTE_TONE, b) : 0;
    if (!ok) {
        dense_body_destroy(body);
        return NULL;
    }
    dense_body_tune(body, values);
    for (size_t s = 0; s < body->strengths.count; s++)
        partials_stretch(&body->partials[s], body->palette.pitch_hz, body->staging.stretch);
    return body;
}

void dense_body_tune(DenseBody *body, const double *values) {
    body->values = values;
    body->staging = staging_of(body->note, values);
    body->pitch =
        values[PARAM_FREQUENCY] / body->note->values[NOTE_FREQUENCY] * body->staging.pitch;
    body->rules.decay_scale =
        values[STRUCK_DECAY] / dense_own_strength(&body->setup.instrument->record)[STRENGTH_DECAY] *
        fmin(maths_pow(body->pitch, -values[STRUCK_DECAY_SLOPE]), most_decay_scale) *
        body->staging.decay;
    if (values[DENSE_OPEN] != body->open)
        envelopes_reopen(&body->envelopes, &body->strengths, values[DENSE_OPEN]);
    body->open = values[DENSE_OPEN];
    for (size_t s = 0; s < body->strengths.count; s++) {
        const double *own = body->strengths.items[s].record->values;
        Blend blend = strengths_blend(&body->strengths, own[STRENGTH_AMOUNT], body->open,
                                      body->strengths.items[s].take);
        partials_damp(&body->partials[s],
                      own[STRENGTH_DECAY] / (blend.decay_seconds * body->rules.decay_scale));
    }
    dense_modes_tune(&body->modes, body->pitch, values);
    dense_noise_tune(&body->noise, values);
    if (body->gesture_seconds == 0)
        dense_noise_transpose(&body->noise, body->pitch);
    body->is_flow_stale = true;
}

static void voice(const DenseBody *body, const Contact *contact, double jitter, Voiced *voiced) {
    Key key = contact->key;
    voiced->blend =
        strengths_blend(&body->strengths, contact->amount, body->open, key_for(key, KEY_TAKE));
    voiced->balance = strengths_balance(&body->strengths, &voiced->blend, contact->amount);
    voiced->balance.tilt_db = body->staging.tilt_db + contact->tilt_db;
    voiced->balance.untold_octaves += body->values[DENSE_SOFTENING] * maths_log2(contact->amount);
    colour_bands(&body->palette, &voiced->balance, body->values, jitter, key_for(key, KEY_COLOUR),
                 voiced->gains_db);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        voiced->gains_db[b] += body->staging.gain_db;
    jitter = jitter > 0 ? fmax(jitter, scattered_jitter * contact->scatter) : 0;
    voiced->touch = (Touch){voiced->gains_db,
                            voiced->balance.partials_db,
                            body->values[STRUCK_POSITION],
                            body->palette.pitch_hz,
                            body->pitch,
                            jitter,
                            key_for(key, KEY_PARTIALS)};
}

/* A steady sound is the hit, again and again, as loud as its peak. */
static void make_steady(const DenseBody *body, const Voiced *voiced, Steady *steady) {
    const Balance *balance = &voiced->balance;
    steady->hits_a_second = balance->hits_a_second;
    for (size_t b = 0; b < DENSE_BANDS; b++)
        steady->powers[b] =
            (float)(balance->envelopes[b] * balance->hits_a_second *
                    amplitude_of_db(2 * (voiced->gains_db[b] - balance->trims_db[b])));
    steady->strength = voiced->blend.nearest;
    partials_amplitudes(&body->partials[steady->strength], &voiced->touch, steady->amplitudes);
}

static void add_hit(DenseBody *body, const Voiced *voiced, const Contact *contact,
                    double swell_seconds) {
    Key key = contact->key;
    DenseHit hit = {
        .amount = contact->amount,
        .blend = voiced->blend,
        .progress = -ATTACK_SECONDS,
        .pace = contact->pace *
                (1 + body->values[STRUCK_JITTER] * jitter_pace * random_signed(key, KEY_PACE)),
    };
    for (size_t b = 0; b < DENSE_BANDS; b++)
        hit.gains_db[b] = (float)voiced->gains_db[b];
    if (swell_seconds > 0) {
        hit.swell_seconds = swell_seconds;
        hit.progress = blend_peak_progress(&hit.blend);
        hit.swell_gain = sqrt(body->strengths.items[hit.blend.nearest].held_share);
    }
    envelopes_add(&body->envelopes, &hit, body->setup.kernels);
    BandPowers first = {0}, soon = {0};
    dense_hit_advance(&hit, &body->rules, 0, &first);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        first.all[b] *= (float)(body->values[STRUCK_NOISE] * body->values[STRUCK_NOISE]);
    dense_noise_jump(&body->noise, first.all);
    /* What already rings is stirred by what the hit soon gives the modes. */
    dense_hit_advance(&hit, &body->rules, ATTACK_SECONDS, &soon);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        soon.settled[b] *= body->tone[b];
    dense_modes_stir(&body->modes, soon.settled, key_for(key, KEY_MODES));
}

/* A membrane's tension rises with the square of its swing. A soft hit leaves a hard one's. */
static void bend(DenseBody *body, const Blend *blend, double amount) {
    double own = dense_own_strength(&body->setup.instrument->record)[STRENGTH_BEND];
    double octaves =
        (blend->bend_semitones + (body->values[DENSE_BEND] - own) * amount * amount) / 12;
    body->bend_octaves = fabs(octaves) > fabs(body->bend_octaves) ? octaves : body->bend_octaves;
}

static void make_contact(DenseBody *body) {
    const Voiced *struck = &body->struck;
    bend(body, &struck->blend, body->struck_amount);
    partials_strike(&body->partials[struck->blend.nearest], &struck->touch, &body->onset);
    const Strength *strength = &body->strengths.items[struck->blend.nearest];
    double energies[DENSE_BANDS], noise = body->values[STRUCK_NOISE] * body->staging.click;
    for (size_t b = 0; b < DENSE_BANDS; b++)
        energies[b] = strength->click_energies[b] * noise * noise *
                      amplitude_of_db(2 * (struck->gains_db[b] + struck->balance.partials_db));
    dense_noise_click(&body->noise, energies);
    body->struck_amount = body->contact_seconds = 0;
    body->frames_left = 0;
}

static void await_contact(DenseBody *body, const Voiced *voiced, double amount, double pace) {
    if (body->struck_amount > 0)
        make_contact(body);
    body->struck = *voiced;
    body->struck.touch.gains_db = body->struck.gains_db;
    body->struck_amount = amount;
    const double *own = body->strengths.items[voiced->blend.nearest].record->values;
    double early = fmin(own[STRENGTH_DELAY], ATTACK_SECONDS);
    double stretch = voiced->blend.decay_seconds * body->rules.decay_scale / own[STRENGTH_DECAY];
    body->contact_frames =
        (size_t)((early + (own[STRENGTH_DELAY] - early) * stretch) / pace * body->setup.rate + 0.5);
}

static void restart(DenseBody *body, Key key) {
    body->key = key_for(key, KEY_STEPS);
    body->steps = body->frames_left = 0;
    body->gesture_seconds = body->contact_seconds = 0;
    dense_noise_rekey(&body->noise, key_for(key, KEY_NOISE));
}

static void click_piece(DenseBody *body, Contact piece) {
    Voiced voiced;
    double energies[DENSE_BANDS], share = piece.amount * piece.amount;
    piece.amount = 1;
    piece.tilt_db = piece_tilt_db * (0.5 + piece.smallness);
    voice(body, &piece, body->values[STRUCK_JITTER] > 0, &voiced);
    const Balance *balance = &voiced.balance;
    for (size_t b = 0; b < DENSE_BANDS; b++)
        energies[b] = share * fmin(CLICK_SECONDS * 4 * balance->hits_a_second, 1) *
                      balance->energies[b] *
                      amplitude_of_db(2 * (voiced.gains_db[b] - balance->trims_db[b]));
    bands_blur(energies, piece_click_bands);
    dense_noise_click(&body->noise, energies);
    body->has_noise = true;
}

void dense_body_touch(DenseBody *body, const Contact *contact) {
    Contact own = *contact;
    own.key = drawn_key(body->values, own.key);
    if (own.kind == CONTACT_PIECE) {
        click_piece(body, own);
        return;
    }
    Voiced voiced;
    voice(body, &own, body->values[STRUCK_JITTER], &voiced);
    restart(body, own.key);
    add_hit(body, &voiced, &own, 0);
    dense_noise_collide(&body->noise);
    if (own.kind == CONTACT_BURST)
        voiced.touch.level_db -= 200;
    await_contact(body, &voiced, own.amount, own.pace);
}

void dense_body_play(DenseBody *body, const Gesture *gesture) {
    Contact plain = {
        .amount = gesture->amount, .pace = 1, .key = drawn_key(body->values, gesture->key)};
    if (gesture->action == ACTION_STRIKE ||
        (gesture->action == ACTION_SHAKE && gesture->over <= 1)) {
        dense_body_touch(body, &plain);
        return;
    }
    double seconds = (double)gesture->over / body->setup.rate;
    Voiced voiced;
    voice(body, &plain, body->values[STRUCK_JITTER], &voiced);
    restart(body, plain.key);
    make_steady(body, &voiced, &body->stroke);
    body->stroke_tilt_db = 0;
    if (gesture->action != ACTION_SHAKE) {
        body->scrape = (Scrape){gesture->amount, .length_seconds = seconds,
                                .action = gesture->action, .key = plain.key};
        return;
    }
    add_hit(body, &voiced, &plain, seconds);
    dense_noise_collide(&body->noise);
    body->shake_seconds = body->shake_left_seconds = seconds;
}

double dense_body_amplitude(const DenseBody *body) {
    const Strength *hardest = &body->strengths.items[body->strengths.count - 1];
    return sqrt(2 * hardest->peak_power) / hardest->record->values[STRENGTH_AMOUNT];
}

double dense_body_travel_amount(const DenseBody *body) {
    return body->scrape.amount * sqrt(body->scrape.power);
}

Outline dense_body_outline(const DenseBody *body) {
    const Strength *hardest = &body->strengths.items[body->strengths.count - 1];
    Outline outline = outline_of(hardest->record, body->palette.pitch_hz);
    outline.amplitude = dense_body_amplitude(body);
    for (size_t m = 0; m < PIECE_MODES; m++) {
        outline.frequencies_hz[m] *= body->pitch;
        outline.decays_seconds[m] *= body->rules.decay_scale;
    }
    return outline;
}

/* Notches would chop a mode of their own frequency into an offset, so in a scrape the lowest bands
 * are all noise, whose filters pass none. */
enum { NOTCHED_BANDS = 6 };

static void add_steady(DenseBody *body, const Steady *steady, const float gains[DENSE_BANDS],
                       double hits, BandPowers *powers) {
    bool is_notched = steady == &body->stroke && body->scrape.action == ACTION_SCRAPE;
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        powers->all[b] += steady->powers[b] * gains[b];
        powers->settled[b] += is_notched && b < NOTCHED_BANDS ? 0 : steady->powers[b] * gains[b];
    }
    partials_stir(&body->partials[steady->strength], steady->amplitudes, hits, body->pitch,
                  key_for(key_for(body->key, body->steps), steady == &body->flow), &body->onset);
}

static void add_flow(DenseBody *body, double seconds, BandPowers *powers) {
    if (body->is_flow_stale) {
        Voiced voiced;
        voice(body, &(Contact){.amount = body->values[DENSE_FLOW]}, 0, &voiced);
        make_steady(body, &voiced, &body->flow);
        body->is_flow_stale = false;
    }
    float gains[DENSE_BANDS];
    swell_powers(body->setup.kernels, body->values, key_for(body->setup.key, KEY_SWELL),
                 body->seconds, gains);
    add_steady(body, &body->flow, gains, body->flow.hits_a_second * seconds, powers);
}

static double advance_travel(DenseBody *body, double seconds) {
    Contact contact = {.amount = body->scrape.amount, .key = body->scrape.key};
    double power = travel_advance(&body->scrape, body->values, seconds, &contact.tilt_db);
    body->scrape.power = power;
    if (fabs(contact.tilt_db - body->stroke_tilt_db) > least_retilt_db) {
        Voiced voiced;
        voice(body, &contact, body->values[STRUCK_JITTER], &voiced);
        make_steady(body, &voiced, &body->stroke);
        body->stroke_tilt_db = contact.tilt_db;
    }
    return power;
}

/* A shake's envelopes are a hit's, and it only stirs the partials. */
static void add_stroke(DenseBody *body, double seconds, BandPowers *powers) {
    double power = 0, hits = 0;
    if (scrape_goes_on(&body->scrape)) {
        bool has_dropped = false;
        body->noise.along = body->scrape.seconds / body->scrape.length_seconds;
        power = body->scrape.action == ACTION_SCRAPE
                    ? scrape_advance(&body->scrape, body->values, seconds, &has_dropped)
                    : advance_travel(body, seconds);
        hits = power * body->stroke.hits_a_second * seconds;
        if (has_dropped)
            dense_noise_collide(&body->noise);
    }
    if (body->shake_left_seconds > 0) {
        double way = fmin(1 - (body->shake_left_seconds - seconds) / body->shake_seconds, 1);
        hits += fmin(3 * way * way * seconds / body->shake_seconds, 1);
        body->shake_left_seconds -= seconds;
    }
    float gains[DENSE_BANDS];
    for (size_t b = 0; b < DENSE_BANDS; b++)
        gains[b] = (float)power;
    add_steady(body, &body->stroke, gains, hits, powers);
}

static bool has_stroke(const DenseBody *body) {
    return scrape_goes_on(&body->scrape) || body->shake_left_seconds > 0;
}

/* Returns the glide, as a ratio at the middle of the step. */
static double move_pitch(DenseBody *body, double seconds) {
    double risen = clamp(body->values[DENSE_RISE] * body->gesture_seconds, -1, 1);
    double pitch = risen == 0 ? body->pitch : body->pitch * maths_exp2(risen), glide = 1;
    dense_noise_transpose(&body->noise, pitch);
    if (fabs(body->bend_octaves) > 1e-6) {
        double half = decay_factor(body->values[DENSE_BEND_DECAY], 2 / seconds);
        glide = maths_exp2(body->bend_octaves * half);
        body->bend_octaves *= half * half;
    }
    body->step_pitch = (float)(pitch * glide);
    return glide;
}

static void begin_step(DenseBody *body, float floor) {
    size_t frames = body->step_frames / (body->contact_seconds < sharp_seconds ? SHARP_DIVISOR : 1);
    if (body->struck_amount > 0)
        frames = smaller(frames, body->contact_frames);
    double seconds = (double)frames / body->setup.rate;
    BandPowers powers = {0};
    float least = body->rules.floor = floor * floor;
    double glide = move_pitch(body, seconds);
    envelopes_advance(&body->envelopes, &body->rules, seconds, &powers);
    body->noise.along = -1;
    if (body->values[DENSE_FLOW] > 0)
        add_flow(body, seconds, &powers);
    if (has_stroke(body))
        add_stroke(body, seconds, &powers);
    float noise_gain = (float)(body->values[STRUCK_NOISE] * body->values[STRUCK_NOISE]), sum = 0;
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        powers.settled[b] *= body->tone[b];
        float power = (powers.all[b] - powers.settled[b]) * noise_gain;
        sum += powers.all[b] = power > least / DENSE_BANDS ? power : 0;
    }
    if (fabs(glide - 1) > least_followed_glide)
        bands_follow(powers.settled, glide);
    body->has_noise = sum > 0 || dense_noise_rings(&body->noise, floor);
    dense_noise_aim(&body->noise, powers.all, frames);
    body->ringing_count = dense_modes_aim(&body->modes, powers.settled, frames, least,
                                          key_for(body->key, ++body->steps), body->ringing);
    for (size_t s = 0; s < body->strengths.count; s++)
        body->ringing_count +=
            partials_ringing(&body->partials[s], glide, least, body->ringing + body->ringing_count);
    body->seconds += seconds;
    body->gesture_seconds += seconds;
    body->contact_seconds += seconds;
    body->frames_left = frames;
}

bool dense_body_render(DenseBody *body, float *out, size_t frames, float floor) {
    for (size_t n = 0, run; n < frames; n += run) {
        if (body->struck_amount > 0 && body->contact_frames == 0)
            make_contact(body);
        if (body->frames_left == 0)
            begin_step(body, floor);
        run = smaller(frames - n, body->frames_left);
        body->frames_left -= run;
        body->contact_frames -= smaller(run, body->contact_frames);
        partial_onset_render(&body->onset, out + n, run, floor);
        if (body->has_noise)
            dense_noise_render(&body->noise, out + n, run);
        if (body->ringing_count > 0)
            body->setup.kernels->dense->ring_tiles(out + n, body->ringing, body->ringing_count,
                                                   body->step_pitch,
                                                   key_for(body->key, ~body->steps), run);
    }
    return body->has_noise || body->ringing_count > 0 || body->envelopes.count > 0 ||
           fabsf(body->onset.slow.value) > floor || body->struck_amount > 0 || has_stroke(body) ||
           body->values[DENSE_FLOW] > 0;
}
