/* A sound with too many modes to list by hand, and noise that has grain: a cymbal, a drum, a step,
 * rain. It joins Serra's partials plus shaped noise to Cook's shot noise. */
#include "base/maths.h"
#include "model/dense/body.h"
#include "model/dense/staging.h"
#include "model/parts/bounce.h"
#include "model/parts/mallet.h"

#include <stdlib.h>
#include <string.h>

enum { KEY_BOUNCE = 100, KEY_REBOUND, KEY_GROUND };

/* A roll or a slide drives the ground by small blows, a random time apart that has this mean. */
static const double rumble_seconds = 0.004;

/* A stroke that is to come. There is none when its amount is 0. */
typedef struct {
    Gesture gesture;
    int64_t wait_frames;
} Later;

typedef struct {
    Setup setup;
    const double *values;
    DenseBody *body;   /* made when it is first needed, since the pitch chooses its note */
    Later later[2];    /* a bounce and a rebound */
    Contacts contacts; /* on the clock, in order; those before `next_contact` have been made */
    size_t next_contact;
    int64_t clock;
    Debris debris;
    int64_t next_rumble, rumble_end; /* on the clock */
    Key rumble_key;
    Pulse direct;
    float direct_gain;
} Dense;

static void *create(const Setup *setup) {
    Dense *dense = calloc(1, sizeof *dense);
    if (dense)
        dense->setup = *setup;
    return dense;
}

static void destroy(void *state) {
    Dense *dense = state;
    dense_body_destroy(dense->body);
    free(dense->contacts.items);
    free(dense);
}

static void tune(void *state, const double *values) {
    Dense *dense = state;
    dense->values = values;
    if (dense->body)
        dense_body_tune(dense->body, values);
}

static bool has_body(Dense *dense) {
    if (!dense->body)
        dense->body = dense_body_create(&dense->setup, dense->values);
    return dense->body;
}

static void strike_ground(Dense *dense, double amount, Key key) {
    size_t ground = (size_t)dense->values[DENSE_ON];
    if (ground_rings(ground))
        debris_strike_ground(&dense->debris, ground, amount * dense_body_amplitude(dense->body),
                             dense->setup.rate, key_for(key, KEY_GROUND));
}

static void rumble(Dense *dense) {
    Key key = dense->rumble_key = key_for(dense->rumble_key, KEY_GROUND);
    strike_ground(dense, dense_body_travel_amount(dense->body), key);
    dense->next_rumble +=
        1 + (int64_t)(2 * rumble_seconds * random_unit(key, 0) * dense->setup.rate);
}

static void make_contact(Dense *dense, const Contact *contact) {
    dense_body_touch(dense->body, contact);
    strike_ground(dense, contact->amount / (contact->kind == CONTACT_PIECE ? 3 : 1), contact->key);
    if (contact->kind == CONTACT_PIECE) {
        Outline outline = dense_body_outline(dense->body);
        debris_strike_piece(&dense->debris, &outline, contact, dense->setup.rate);
    }
}

static bool contacts_of(const double *values, const Gesture *gesture, double rate,
                        Contacts *contacts) {
    Motion motion = motion_of(values);
    Gesture drawn = *gesture;
    drawn.key = drawn_key(values, gesture->key);
    drawn.timing_key = drawn_key(values, gesture->timing_key);
    return contacts_add(contacts, &motion, &drawn, rate);
}

static int by_frame(const void *left, const void *right) {
    const Contact *a = left, *b = right;
    return a->frame != b->frame ? (a->frame > b->frame) - (a->frame < b->frame)
           : a->key != b->key   ? (a->key > b->key) - (a->key < b->key)
                                : (a->amount > b->amount) - (a->amount < b->amount);
}

/* They join those that are still to come, so two drops on one voice both bounce to rest. */
static bool add_contacts(Dense *dense, const Gesture *gesture) {
    Contacts *contacts = &dense->contacts;
    size_t waiting = contacts->count -= dense->next_contact;
    if (waiting > 0)
        memmove(contacts->items, contacts->items + dense->next_contact, waiting * sizeof(Contact));
    dense->next_contact = 0;
    if (!contacts_of(dense->values, gesture, dense->setup.rate, contacts))
        return false;
    for (size_t i = waiting; i < contacts->count; i++)
        contacts->items[i].frame += dense->clock;
    qsort(contacts->items, contacts->count, sizeof(Contact), by_frame);
    return true;
}

static bool travels(Action action) {
    return action == ACTION_SCRAPE || action == ACTION_ROLL || action == ACTION_SLIDE;
}

static void stroke(Dense *dense, const Gesture *gesture) {
    const double *values = dense->values;
    const Clip *residual = instrument_clip(dense->setup.instrument, values[DENSE_RESIDUAL]);
    dense_body_play(dense->body, gesture);
    if (gesture->action == ACTION_STRIKE)
        strike_ground(dense, gesture->amount, drawn_key(values, gesture->key));
    if (!residual || values[DENSE_DIRECT] == 0)
        return;
    Mallet mallet = {.brightness_hz = 1e9};
    mallet_use_residual(&mallet, residual, values[STRUCK_HARDNESS], gesture->amount);
    dense->direct = pulse_start(&mallet, dense->setup.rate);
    dense->direct_gain = (float)(gesture->amount * values[DENSE_DIRECT] / dense->direct.step);
}

/* A new gesture takes the place of strokes that have not come yet. */
static bool play(void *state, const Gesture *gesture) {
    Dense *dense = state;
    const double *values = dense->values;
    if (gesture->amount == 0)
        return true;
    if (!has_body(dense))
        return false;
    if (makes_contacts(gesture->action))
        return add_contacts(dense, gesture);
    stroke(dense, gesture);
    if (is_motion(gesture->action) && ground_rings((size_t)values[DENSE_ON])) {
        dense->next_rumble = dense->clock;
        dense->rumble_end = dense->clock + gesture->over;
        dense->rumble_key = drawn_key(values, gesture->key);
    }
    Gesture bounce = bounce_of(gesture->amount, values[DENSE_BOUNCE], values[STRUCK_JITTER],
                               dense->setup.rate, key_for(gesture->key, KEY_BOUNCE));
    Gesture rebound = {gesture->action, gesture->amount * values[DENSE_REBOUND], gesture->over,
                       .key = key_for(gesture->key, KEY_REBOUND)};
    dense->later[0] = (Later){{ACTION_STRIKE, bounce.amount, .key = bounce.key}, bounce.over};
    dense->later[1] = (Later){rebound, (int64_t)(values[DENSE_REBOUND_TIME] * dense->setup.rate)};
    if (gesture->action != ACTION_STRIKE)
        dense->later[0].gesture.amount = 0;
    if (travels(gesture->action))
        dense->later[1].gesture.amount = 0;
    return true;
}

/* Plays the strokes that are due, and returns how many of `frames` pass before the next. */
static size_t play_due(Dense *dense, size_t frames) {
    for (; dense->next_contact < dense->contacts.count; dense->next_contact++) {
        const Contact *contact = &dense->contacts.items[dense->next_contact];
        if (contact->frame > dense->clock) {
            frames = smaller(frames, (size_t)(contact->frame - dense->clock));
            break;
        }
        make_contact(dense, contact);
    }
    if (dense->next_rumble < dense->rumble_end) {
        if (dense->next_rumble == dense->clock)
            rumble(dense);
        frames = smaller(frames, (size_t)(dense->next_rumble - dense->clock));
    }
    for (Later *later = dense->later; later < dense->later + COUNT_OF(dense->later); later++)
        if (later->gesture.amount > 0 && later->wait_frames == 0) {
            stroke(dense, &later->gesture);
            later->gesture.amount = 0;
        } else if (later->gesture.amount > 0) {
            frames = smaller(frames, (size_t)later->wait_frames);
        }
    for (Later *later = dense->later; later < dense->later + COUNT_OF(dense->later); later++)
        later->wait_frames -= (int64_t)frames;
    dense->clock += (int64_t)frames;
    return frames;
}

static Outcome render(void *state, Signal out, size_t frames, float floor) {
    Dense *dense = state;
    if (!has_body(dense))
        return OUT_OF_MEMORY;
    signal_clear(out, frames);
    bool sounds = false;
    for (size_t n = 0, run; n < frames; n += run) {
        run = play_due(dense, frames - n);
        sounds = dense_body_render(dense->body, out + n, run, floor);
        sounds |= debris_render(&dense->debris, dense->setup.kernels, out + n, run, floor);
        if (dense->direct.frames_left > 0) {
            Signal direct;
            pulse_render(&dense->direct, direct, run);
            dense->setup.kernels->mix(out + n, direct, dense->direct_gain, 0, run);
        }
    }
    return sounds || dense->next_contact < dense->contacts.count || dense->direct.frames_left > 0 ||
                   dense->later[0].gesture.amount > 0 || dense->later[1].gesture.amount > 0
               ? STILL_SOUNDING
               : FELL_SILENT;
}

const Model dense_model = {
    .name = "dense",
    .schema = {dense_params, DENSE_PARAM_COUNT, dense_lists, DENSE_LIST_COUNT},
    .gestures = 1U << ACTION_SHAKE | 1U << ACTION_STRIKE | 1U << ACTION_SCRAPE | 1U << ACTION_WALK |
                1U << ACTION_DROP | 1U << ACTION_ROLL | 1U << ACTION_SLIDE | 1U << ACTION_BREAK,
    .pitched_param = DENSE_PITCHED,
    .has_mallets = true,
    .flow_param = DENSE_FLOW,
    .complete = dense_complete,
    .create = create,
    .destroy = destroy,
    .tune = tune,
    .play = play,
    .contacts = contacts_of,
    .render = render,
};
