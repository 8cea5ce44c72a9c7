/* Turns a gesture or a contact into what a body rings with. */
#include "base/maths.h"
#include "model/dense/bands.h"
#include "model/dense/body_state.h"
#include "model/parts/side.h"

/* The most that a jitter of 1 changes a hit's pace. */
static const double jitter_pace = 0.12;

/* The most that a scatter of 1 does, in octaves. */
static const double scatter_octaves = 0.45;

/* A piece's click is brighter than the whole thing, by this many dB an octave. */
static const double piece_tilt_db = 3;

/* A crack has no resonances, so it is spread over this many bands. */
static const double piece_click_bands = 10;

void dense_excitation(const DenseBody *body, const Contact *contact, double jitter,
                      Excitation *excitation) {
    Key key = contact->key;
    excitation->blend =
        strengths_blend(&body->strengths, contact->amount, body->open, key_for(key, KEY_TAKE));
    excitation->balance = strengths_balance(&body->strengths, &excitation->blend, contact->amount);
    excitation->balance.tilt_db = body->modifiers.tilt_db + contact->tilt_db;
    excitation->balance.extrapolated_octaves +=
        body->values[DENSE_SOFTENING] * maths_log2(contact->amount);
    colour_bands(&body->band_table, &excitation->balance, body->values, jitter,
                 key_for(key, KEY_COLOUR), excitation->gains_db);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        excitation->gains_db[b] += body->modifiers.gain_db;
    for (size_t b = 0; body->setup.is_side && b < DENSE_BANDS; b++)
        excitation->gains_db[b] += db_of_amplitude(side_share(body->edges_hz[b + 1] * body->pitch));
    excitation->drive = (PartialDrive){excitation->gains_db,
                                       excitation->balance.partials_db,
                                       body->values[STRUCK_POSITION],
                                       body->band_table.pitch_hz,
                                       body->pitch,
                                       contact_jitter(contact, jitter),
                                       dense_scatter(body->values, jitter),
                                       key_for(key, KEY_PARTIALS),
                                       body->setup.is_side};
}

void dense_make_steady(const DenseBody *body, const Excitation *excitation,
                       SteadySpectrum *steady) {
    const Balance *balance = &excitation->balance;
    steady->hits_a_second = balance->hits_a_second;
    for (size_t b = 0; b < DENSE_BANDS; b++)
        steady->powers[b] =
            (float)(balance->envelopes[b] * balance->hits_a_second *
                    amplitude_of_db(2 * (excitation->gains_db[b] - balance->trims_db[b])));
    steady->strength = excitation->blend.nearest;
    partials_amplitudes(&body->partials[steady->strength], &excitation->drive, steady->amplitudes);
}

static void add_hit(DenseBody *body, const Excitation *excitation, const Contact *contact,
                    double swell_seconds) {
    Key key = contact->key;
    DenseHit hit = {
        .amount = contact->amount,
        .blend = excitation->blend,
        .progress = -ATTACK_SECONDS,
        .pace = contact->pace *
                (1 + body->values[STRUCK_JITTER] * jitter_pace * random_signed(key, KEY_PACE)),
        .knocks = {&body->strengths.items[excitation->blend.nearest], excitation->drive.scatter,
                   key_for(key, KEY_KNOCKS)},
    };
    for (size_t b = 0; b < DENSE_BANDS; b++)
        hit.gains_db[b] = (float)excitation->gains_db[b];
    if (swell_seconds > 0) {
        hit.swell_seconds = swell_seconds;
        hit.progress = blend_peak_progress(&hit.blend);
        hit.swell_gain = sqrt(body->strengths.items[hit.blend.nearest].held_share);
    }
    envelopes_add(&body->envelopes, &hit, body->setup.kernels);
    BandPowers first = {}, soon = {};
    dense_hit_foresee(&hit, &body->rules, 0, &first);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        first.all[b] *= (float)(body->values[STRUCK_NOISE] * body->values[STRUCK_NOISE]);
    dense_noise_jump(&body->noise, first.all);
    /* What already rings is stirred by what the hit soon gives the modes. */
    dense_hit_foresee(&hit, &body->rules, ATTACK_SECONDS, &soon);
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

void dense_make_contact(DenseBody *body) {
    const Excitation *struck = &body->struck;
    bend(body, &struck->blend, body->struck_amount);
    partials_strike(&body->partials[struck->blend.nearest], &struck->drive, &body->onset);
    const Strength *strength = &body->strengths.items[struck->blend.nearest];
    double energies[DENSE_BANDS], noise = body->values[STRUCK_NOISE] * body->modifiers.click;
    for (size_t b = 0; b < DENSE_BANDS; b++)
        energies[b] = strength->click_energies[b] * noise * noise *
                      amplitude_of_db(2 * (struck->gains_db[b] + struck->balance.partials_db));
    dense_noise_click(&body->noise, energies);
    dense_end_step(body);
    body->struck_amount = body->contact_seconds = 0;
}

static void await_contact(DenseBody *body, const Excitation *excitation, double amount,
                          double pace) {
    if (body->struck_amount > 0)
        dense_make_contact(body);
    body->struck = *excitation;
    body->struck.drive.gains_db = body->struck.gains_db;
    body->struck_amount = amount;
    const double *own = body->strengths.items[excitation->blend.nearest].record->values;
    double early = fmin(own[STRENGTH_DELAY], ATTACK_SECONDS);
    double stretch =
        excitation->blend.decay_seconds * body->rules.decay_scale / own[STRENGTH_DECAY];
    body->contact_frames =
        (size_t)((early + (own[STRENGTH_DELAY] - early) * stretch) / pace * body->setup.rate + 0.5);
}

static void restart(DenseBody *body, Key key) {
    dense_end_step(body);
    body->key = key_for(key, KEY_STEPS);
    body->steps = 0;
    body->loudest_power = 0;
    body->gesture_seconds = body->contact_seconds = 0;
    dense_noise_rekey(&body->noise, key_for(key, KEY_NOISE));
    dense_modes_restart(&body->modes, key_for(body->key, KEY_MODES));
    body->is_new_to_modes = true;
}

static void click_piece(DenseBody *body, Contact piece) {
    Excitation excitation;
    double energies[DENSE_BANDS], share = piece.amount * piece.amount;
    piece.amount = 1;
    piece.tilt_db = piece_tilt_db * (0.5 + piece.smallness);
    dense_excitation(body, &piece, body->values[STRUCK_JITTER] > 0, &excitation);
    const Balance *balance = &excitation.balance;
    for (size_t b = 0; b < DENSE_BANDS; b++)
        energies[b] = share * fmin(CLICK_SECONDS * 4 * balance->hits_a_second, 1) *
                      balance->energies[b] *
                      amplitude_of_db(2 * (excitation.gains_db[b] - balance->trims_db[b]));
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
    Excitation excitation;
    dense_excitation(body, &own, body->values[STRUCK_JITTER], &excitation);
    restart(body, own.key);
    if (excitation.drive.scatter > 0)
        own.pace *= maths_exp2(excitation.drive.scatter * scatter_octaves *
                               random_signed(own.key, KEY_TIMING));
    add_hit(body, &excitation, &own, 0);
    dense_noise_collide(&body->noise);
    if (own.kind == CONTACT_BURST)
        excitation.drive.level_db -= 200;
    await_contact(body, &excitation, own.amount, own.pace);
}

/* Restarts the clock for a drive that is the hit, again and again. */
static void start_drive(DenseBody *body, const Contact *hit, Excitation *excitation) {
    dense_excitation(body, hit, body->values[STRUCK_JITTER], excitation);
    restart(body, hit->key);
    dense_make_steady(body, excitation, &body->stroke);
    body->stroke_tilt_db = 0;
    body->is_stroke_stale = false;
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
    Excitation excitation;
    start_drive(body, &plain, &excitation);
    if (gesture->action == ACTION_SCRAPE) {
        body->scrape = (Scrape){gesture->amount, .length_seconds = seconds, .key = plain.key};
        return;
    }
    add_hit(body, &excitation, &plain, seconds);
    dense_noise_collide(&body->noise);
    body->shake_seconds = body->shake_left_seconds = seconds;
}

void dense_body_rub(DenseBody *body, Rub *rub, bool is_carried_on) {
    Excitation excitation;
    if (is_carried_on)
        body->is_stroke_stale = true;
    else
        start_drive(body, &(Contact){.amount = rub->amount, .key = rub->key}, &excitation);
    body->scrape = (Scrape){};
    body->rub = rub;
}
