#include "model/motion/mover.h"

#include "base/maths.h"
#include "model/contact/debris.h"
#include "model/contact/hiss.h"
#include "model/motion/bounce.h"
#include "model/motion/rub.h"
#include "model/motion/schedule.h"
#include "model/parts/side.h"

#include <stdlib.h>

enum { KEY_REBOUND = 101, KEY_GROUND, KEY_SIGN, KEY_HISS };

/* A rub meets bumps a random time apart, which has this mean. */
static const double bump_seconds = 0.004;

/* The ring of a thing that breaks is gone in the first of these. A sound that began within the
 * second is that of the blow which breaks it, and is left alone. */
static const double breaking_seconds = 0.005, last_blow_seconds = 0.03;

/* Of a roller whose resonator states no size. */
static const double usual_diameter_metres = 0.1;

/* The RMS of a contact's own noise, over the amplitude of a strike. */
static const double burst_noise = 0.3, piece_noise = 0.25, roll_noise = 0.08, slide_noise = 0.25;

/* A stroke that is to come. There is none when its amount is 0. */
typedef struct {
    Gesture gesture;
    int64_t frame;
} Later;

typedef struct {
    Setup setup;
    const Model *model;
    const ResonatorOps *resonator;
    void *state; /* the model's */
    const double *values;
    int64_t clock;
    bool is_out_of_memory;
    Schedule schedule;
    Later later[2]; /* a bounce and a rebound */
    Rub rub;
    int64_t rub_end, next_bump, bumps_end;
    Key bump_key;
    Debris *debris; /* these two are made when they are first needed */
    Hiss *hiss;
    int64_t whole_since; /* when it was first played after it last broke, or NEVER */
    uint32_t last_break; /* the number of that gesture */
    int64_t break_frame;
    bool has_spared_ring; /* that break left the sound of its last blow */
    void *old_state;      /* the model's from before that, while it fades; or nullptr */
    size_t fade_frames_left;
    bool is_waiting;       /* as its last outcome was */
    bool is_tuned, is_set; /* since the last render; a gesture's own values do not count */
} Mover;

static void *create(const Setup *setup) {
    const Model *model = setup->instrument->model;
    Mover *mover = malloc(sizeof *mover);
    void *state = mover ? model->create(setup) : nullptr;
    if (!state) {
        free(mover);
        return nullptr;
    }
    *mover = (Mover){*setup,
                     model,
                     model->resonator,
                     state,
                     .schedule = {model->resonator, setup->rate, setup->instrument},
                     .whole_since = NEVER};
    return mover;
}

static void drop_old_state(Mover *mover) {
    if (mover->old_state)
        mover->model->destroy(mover->old_state);
    mover->old_state = nullptr;
}

static void destroy(void *state) {
    Mover *mover = state;
    mover->model->destroy(mover->state);
    drop_old_state(mover);
    schedule_free(&mover->schedule);
    free(mover->debris);
    free(mover->hiss);
    free(mover);
}

static void tune(void *state, const double *values) {
    Mover *mover = state;
    mover->values = values;
    mover->is_tuned = true;
    mover->rub.parts = values + mover->resonator->parts;
    mover->model->tune(mover->state, values);
}

static void steer(void *state, const Steer *change) {
    Mover *mover = state;
    mover->is_set |= change->kind == STEER_ALL;
    schedule_steer(&mover->schedule, change, mover->clock);
}

/* With no jitter, every draw is the same whatever the seed. */
static Key drawn(const Mover *mover, Key key) {
    return mover->values[mover->resonator->jitter] > 0 ? key : 0;
}

static Ground ground_of(const Mover *mover) {
    return (Ground)mover->values[mover->resonator->parts + PART_ON];
}

static double amplitude_of(const Mover *mover) {
    return mover->resonator->amplitude(mover->state);
}

static bool has_debris(Mover *mover) {
    if (!mover->debris && !(mover->debris = calloc(1, sizeof *mover->debris)))
        mover->is_out_of_memory = true;
    return mover->debris;
}

static bool plays_ground(const Mover *mover) {
    return !mover->resonator->build && ground_rings(ground_of(mover));
}

static void strike_ground(Mover *mover, double amount, Key key) {
    if (plays_ground(mover) && !mover->setup.is_side && has_debris(mover))
        debris_strike_ground(mover->debris, ground_of(mover), amount * amplitude_of(mover),
                             mover->setup.rate, key_for(key, KEY_GROUND));
}

static void add_noise(Mover *mover, double share, Key key) {
    if (!mover->hiss && (mover->hiss = aligned_alloc(alignof(Hiss), sizeof(Hiss))))
        hiss_start(mover->hiss, mover->resonator->main_modes(mover->state).frequencies_hz[0],
                   mover->setup.rate, side_key(mover->setup.is_side, key_for(key, KEY_HISS)));
    mover->is_out_of_memory |= !mover->hiss;
    if (mover->hiss)
        hiss_excite(mover->hiss, share * amplitude_of(mover));
}

static void note_whole(Mover *mover) {
    mover->whole_since = mover->whole_since < mover->clock ? mover->whole_since : mover->clock;
}

static void make_contact(Mover *mover, const Contact *contact) {
    bool is_piece = contact->kind == CONTACT_PIECE || contact->kind == CONTACT_CRACK;
    bool is_whole = !is_piece && contact->kind != CONTACT_BURST;
    if (is_whole && contact->gesture < mover->last_break && contact->frame > mover->break_frame)
        return;
    if (is_whole)
        note_whole(mover);
    if (mover->resonator->rub || is_whole)
        mover->is_out_of_memory |= !mover->resonator->touch(mover->state, contact);
    else
        add_noise(mover, contact->amount * (is_piece ? piece_noise : burst_noise), contact->key);
    strike_ground(mover, contact->amount / (is_piece ? 3 : 1), contact->key);
    if (is_piece && !mover->resonator->build && has_debris(mover)) {
        MainModes whole = mover->resonator->main_modes(mover->state);
        double side = mover->setup.is_side ? random_signed(KEY_SIGN, contact->piece) : 1;
        debris_strike_piece(mover->debris, &whole, side * amplitude_of(mover), contact,
                            mover->setup.rate);
    }
}

/* Blows of random sign add in power, and a mode keeps each for the time in which its power falls by
 * e. A long ring is left to grow a little louder than a short one. */
static void bump_resonator(Mover *mover, double seconds, Key key) {
    Rub *rub = &mover->rub;
    Contact bump = {CONTACT_BUMP, .pace = 1, .scatter = 0.7, .key = key};
    double energy = rub_advance(rub, seconds, usual_diameter_metres, &bump.tilt_db) * seconds;
    double decay = mover->resonator->main_modes(mover->state).decays_seconds[0];
    double kept_seconds = fmax(fmin(decay, sqrt(decay)) / (2 * NEPERS_OF_60_DB), bump_seconds);
    bump.amount = copysign(rub->amount * sqrt(energy / kept_seconds), random_signed(key, KEY_SIGN));
    if (bump.amount != 0)
        mover->is_out_of_memory |= !mover->resonator->touch(mover->state, &bump);
    add_noise(mover,
              (rub->action == ACTION_ROLL ? roll_noise : slide_noise) * rub->amount *
                  sqrt(energy * 2 * NEPERS_OF_60_DB / HISS_SECONDS),
              key);
}

/* Bumps drive the ground, and a resonator that cannot follow a rub. */
static void bump(Mover *mover) {
    Key key = mover->bump_key = key_for(mover->bump_key, KEY_GROUND);
    int64_t frames = 1 + (int64_t)(2 * bump_seconds * random_unit(key, 0) * mover->setup.rate);
    if (!mover->resonator->rub && rub_goes_on(&mover->rub))
        bump_resonator(mover, (double)frames / mover->setup.rate, key);
    strike_ground(mover, mover->rub.amount * sqrt(mover->rub.power), key);
    mover->next_bump += frames;
}

static int64_t bumps_end(const Mover *mover) {
    return mover->rub_end + (int64_t)(mover->rub.extra_seconds * mover->setup.rate);
}

/* Bumps are left out where nothing would ring with them. */
static void start_bumps(Mover *mover, Key key) {
    if (mover->resonator->rub && !plays_ground(mover))
        return;
    mover->next_bump = mover->clock;
    mover->bumps_end = bumps_end(mover);
    mover->bump_key = key;
}

static void start_rub(Mover *mover, const Gesture *gesture) {
    Rub *rub = &mover->rub;
    double rate = mover->setup.rate;
    bool has_bumps = mover->next_bump < mover->bumps_end;
    bool carries_on =
        rub_start(rub, gesture, drawn(mover, gesture->key), mover->clock - mover->rub_end, rate);
    if (mover->resonator->rub)
        mover->resonator->rub(mover->state, rub, carries_on);
    mover->rub_end = mover->clock + gesture->over;
    if (carries_on && has_bumps)
        mover->bumps_end = bumps_end(mover);
    else
        start_bumps(mover, carries_on ? drawn(mover, gesture->key) : rub->key);
}

static void stroke(Mover *mover, const Gesture *gesture) {
    if (gesture->action == ACTION_SCRAPE)
        mover->rub = (Rub){.parts = mover->rub.parts};
    mover->is_out_of_memory |= !mover->model->play(mover->state, gesture);
    if (gesture->action == ACTION_STRIKE)
        strike_ground(mover, gesture->amount, drawn(mover, gesture->key));
}

static void plan_second_strokes(Mover *mover, const Gesture *gesture) {
    const ResonatorOps *resonator = mover->resonator;
    const double *values = mover->values;
    if (resonator->bounce && gesture->action == ACTION_STRIKE) {
        Gesture bounce =
            bounce_of(gesture->amount, values[resonator->bounce], values[resonator->jitter],
                      mover->setup.rate, key_for(gesture->key, resonator->bounce_purpose));
        mover->later[0] = (Later){bounce, mover->clock + bounce.over};
    }
    if (resonator->rebound && gesture->action != ACTION_SCRAPE)
        mover->later[1] =
            (Later){{gesture->action, .amount = gesture->amount * values[resonator->rebound],
                     gesture->over, .key = key_for(gesture->key, KEY_REBOUND)},
                    mover->clock + (int64_t)(values[resonator->rebound + 1] * mover->setup.rate)};
}

static bool is_prepared(Mover *mover) {
    return !mover->resonator->prepare || mover->resonator->prepare(mover->state);
}

static size_t fade_frames(const Mover *mover) {
    return (size_t)(breaking_seconds * mover->setup.rate);
}

/* Nothing is left whole to ring or to move. The pieces of an earlier break go on. */
static bool break_whole(Mover *mover, const Gesture *gesture) {
    if (mover->values[mover->resonator->parts + PART_INTACT] > 0)
        return true;
    mover->last_break = gesture->number;
    mover->break_frame = mover->clock;
    mover->later[0].gesture.amount = mover->later[1].gesture.amount = 0;
    mover->rub = (Rub){.parts = mover->rub.parts};
    mover->bumps_end = 0;
    bool is_played = mover->whole_since != NEVER;
    bool is_last_blow = is_played && (double)(mover->clock - mover->whole_since) <
                                         last_blow_seconds * mover->setup.rate;
    bool rings = is_played || mover->has_spared_ring;
    mover->whole_since = NEVER;
    mover->has_spared_ring = is_last_blow;
    if (is_last_blow || !rings)
        return true;
    void *fresh = mover->model->create(&mover->setup);
    if (!fresh)
        return false;
    drop_old_state(mover);
    mover->old_state = mover->state;
    mover->fade_frames_left = fade_frames(mover);
    mover->model->tune(mover->state = fresh, mover->values);
    return true;
}

/* A stroke or a rub takes the place of second strokes that have not come yet. A motion joins those
 * that are under way, so two drops on one voice both bounce to rest. */
static bool play(void *state, const Gesture *gesture) {
    Mover *mover = state;
    mover->is_tuned = mover->is_waiting = false;
    if (gesture->amount == 0)
        return true;
    if ((gesture->action == ACTION_BREAK && !break_whole(mover, gesture)) || !is_prepared(mover))
        return false;
    if (makes_contacts(gesture->action))
        return schedule_start(&mover->schedule, gesture, mover->values, mover->clock);
    mover->later[0].gesture.amount = mover->later[1].gesture.amount = 0;
    note_whole(mover);
    if (is_rub(gesture->action)) {
        start_rub(mover, gesture);
    } else {
        stroke(mover, gesture);
        plan_second_strokes(mover, gesture);
    }
    return !mover->is_out_of_memory;
}

/* Plays what is due at this frame, and returns the next frame at which something is. */
static int64_t play_due(Mover *mover) {
    for (Contact contact; schedule_take(&mover->schedule, mover->clock + 1, &contact);)
        make_contact(mover, &contact);
    int64_t next = schedule_next_frame(&mover->schedule);
    if (mover->next_bump < mover->bumps_end) {
        if (mover->next_bump == mover->clock)
            bump(mover);
        next = mover->next_bump < next ? mover->next_bump : next;
    }
    for (Later *later = mover->later; later < mover->later + COUNT_OF(mover->later); later++)
        if (later->gesture.amount > 0 && later->frame == mover->clock) {
            stroke(mover, &later->gesture);
            later->gesture.amount = 0;
        } else if (later->gesture.amount > 0 && later->frame < next) {
            next = later->frame;
        }
    return next;
}

static bool fade_old_state(Mover *mover, float *out, size_t frames, float floor) {
    ALIGNED Signal sound;
    float step = 1 / (float)fade_frames(mover);
    frames = smaller(frames, mover->fade_frames_left);
    mover->is_out_of_memory |=
        mover->model->render(mover->old_state, sound, frames, floor) == OUT_OF_MEMORY;
    mover->setup.kernels->mix(out, sound, step * (float)mover->fade_frames_left, -step, frames);
    if ((mover->fade_frames_left -= frames) == 0)
        drop_old_state(mover);
    return mover->old_state;
}

/* No contact falls within these frames. False when nothing sounds any more. */
static bool render_run(Mover *mover, float *out, size_t frames, float floor) {
    const Kernels *kernels = mover->setup.kernels;
    Outcome outcome = mover->model->render(mover->state, out, frames, floor);
    mover->is_out_of_memory |= outcome == OUT_OF_MEMORY;
    bool sounds = outcome == STILL_SOUNDING;
    sounds |= mover->old_state && fade_old_state(mover, out, frames, floor);
    sounds |= mover->debris && debris_render(mover->debris, kernels, out, frames, floor);
    sounds |= mover->hiss && hiss_render(mover->hiss, kernels, out, frames, floor);
    sounds |= mover->resonator->add_force && mover->resonator->add_force(mover->state, out, frames);
    return sounds;
}

static bool has_more_to_play(const Mover *mover) {
    return schedule_has_more(&mover->schedule) || mover->later[0].gesture.amount > 0 ||
           mover->later[1].gesture.amount > 0 ||
           (rub_goes_on(&mover->rub) && mover->next_bump < mover->bumps_end);
}

static void follow_set(Mover *mover) {
    if (mover->resonator->recolour)
        mover->resonator->recolour(mover->state);
    if (rub_goes_on(&mover->rub) && mover->next_bump >= mover->bumps_end)
        start_bumps(mover, key_for(mover->rub.key, (uint64_t)mover->clock));
    mover->is_tuned = mover->is_set = false;
}

static Outcome render(void *state, Signal out, size_t frames, float floor) {
    Mover *mover = state;
    int64_t start = mover->clock, end = start + (int64_t)frames;
    if (!is_prepared(mover) || !schedule_advance(&mover->schedule, end))
        return OUT_OF_MEMORY;
    if (mover->is_tuned || mover->is_set)
        follow_set(mover);
    if (mover->is_waiting && !has_more_to_play(mover)) {
        signal_clear(out, frames);
        mover->clock = end;
    }
    bool sounds = false;
    while (mover->clock < end) {
        int64_t next = play_due(mover);
        next = next < end ? next : end;
        sounds =
            render_run(mover, out + (mover->clock - start), (size_t)(next - mover->clock), floor);
        mover->clock = next;
    }
    mover->is_waiting = !sounds && !has_more_to_play(mover) && mover->schedule.waiting > 0;
    return mover->is_out_of_memory   ? OUT_OF_MEMORY
           : has_more_to_play(mover) ? STILL_MOVING
           : sounds                  ? STILL_SOUNDING
           : mover->is_waiting       ? WAITING
                                     : FELL_SILENT;
}

const Model mover_model = {.create = create,
                           .destroy = destroy,
                           .tune = tune,
                           .steer = steer,
                           .play = play,
                           .render = render};
