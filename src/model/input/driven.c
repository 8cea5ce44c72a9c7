#include "model/input/driven.h"

#include "dsp/playhead.h"
#include "model/input/mode_gains.h"
#include "model/parts/side.h"

#include <stdlib.h>

/* While values other than the pitch ramp, the modes are listed again this often. */
static const double listing_seconds = 0.02;

/* An input that `over` cuts off fades in this time. */
static const double cut_seconds = 0.005;

enum { MID, SIDE };

typedef struct {
    Playhead playhead;
    double amount;
    int64_t frames_left; /* NEVER for all of it */
} Input;

/* Two banks of the same modes, for the mean of the channels and for half their difference. */
struct Driven {
    Setup setup;
    ARRAY(Input) inputs;
    size_t octet_count;
    ModeOctet *octets[2], **ringing;
    float *gains[2];      /* of a force in its own bank, and of the mean's in the side's */
    float last_forces[2]; /* the modes are fed the changes, so that they pass no offset */
    bool rings[2];
    int64_t listed_frames; /* ago */
    double listed[];       /* the values that the modes are for */
};

Driven *driven_create(const Setup *setup) {
    size_t count = setup->instrument->model->schema.param_count;
    Driven *driven = calloc(1, sizeof *driven + count * sizeof(double));
    if (driven)
        driven->setup = *setup;
    return driven;
}

static void free_modes(Driven *driven) {
    free(driven->octets[MID]);
    free((void *)driven->ringing);
    free(driven->gains[MID]);
}

void driven_destroy(Driven *driven) {
    if (!driven)
        return;
    free_modes(driven);
    free(driven->inputs.items);
    free(driven);
}

/* What rings keeps its place. */
static bool make_room(Driven *driven, size_t count) {
    if (count <= driven->octet_count)
        return true;
    ModeOctet *octets = calloc(2 * count, sizeof *octets);
    ModeOctet **ringing = (ModeOctet **)calloc(count, sizeof *ringing);
    float *gains = calloc(2 * count * OCTET, sizeof *gains);
    for (size_t c = 0; octets && driven->octet_count > 0 && c < 2; c++)
        memcpy(octets + c * count, driven->octets[c], driven->octet_count * sizeof *octets);
    free_modes(driven);
    driven->octets[MID] = octets;
    driven->ringing = ringing;
    driven->gains[MID] = gains;
    if (!octets || !ringing || !gains)
        return false;
    driven->octets[SIDE] = octets + count;
    driven->gains[SIDE] = gains + count * OCTET;
    driven->octet_count = count;
    return true;
}

/* Each mode is heard with a sign of its own, or together they would pass the input straight on.
 * The kernel multiplies a mode's ringing by 1 / cos(w / 2), and the strip by the preset's level. */
static void tune_mode(Driven *driven, size_t m, const ListedMode *mode, double level) {
    double rate = driven->setup.rate, turns = mode->frequency_hz / rate;
    double gain =
        turns < HIGHEST_TURNS ? mode->amplitude / rate / level * maths_cos_turns(turns / 2) : 0;
    driven->gains[MID][m] = (float)copysign(gain, random_signed(0, m));
    driven->gains[SIDE][m] = driven->gains[MID][m] * (float)side_weight(m, mode->frequency_hz);
    for (size_t c = 0; c < 2; c++) {
        ModeOctet *octet = &driven->octets[c][m / OCTET];
        octet->turns[m % OCTET] = (float)fmin(turns, 1);
        octet->losses[m % OCTET] = (float)(NEPERS_OF_60_DB / mode->decay_seconds / rate);
        octet->damping = 1;
    }
}

static bool list_modes(Driven *driven, const double *values) {
    const Instrument *instrument = driven->setup.instrument;
    ModeListing listing = {.wants_noise = true};
    bool ok = instrument->model->list_modes(instrument, values, &listing) &&
              make_room(driven, octets_of(listing.modes.count + 1));
    for (size_t m = 0; ok && m < listing.modes.count; m++) {
        ListedMode *mode = &listing.modes.items[m];
        mode->decay_seconds = clamp(mode->decay_seconds, 1e-4, LIMIT_DECAY_SECONDS);
        if (mode->frequency_hz < LOWEST_PITCH_HZ || mode->frequency_hz > HIGHEST_PITCH_HZ)
            mode->amplitude = 0;
    }
    if (ok && listing.modes.count > 0)
        level_modes(listing.modes.items, listing.modes.count);
    for (size_t m = 0; ok && m < driven->octet_count * OCTET; m++)
        tune_mode(driven, m,
                  m < listing.modes.count ? &listing.modes.items[m] : &(ListedMode){1000, 0, 0.01},
                  amplitude_of_db(values[PARAM_LEVEL]));
    free(listing.modes.items);
    memcpy(driven->listed, values, instrument->model->schema.param_count * sizeof *values);
    driven->listed_frames = 0;
    return ok;
}

static bool follow_values(Driven *driven, const double *values) {
    size_t own = driven->setup.instrument->model->schema.param_count - PARAM_MODEL_FIRST;
    bool is_stale =
        memcmp((const char *)(values + PARAM_MODEL_FIRST),
               (const char *)(driven->listed + PARAM_MODEL_FIRST), own * sizeof *values) != 0;
    return !is_stale || list_modes(driven, values);
}

bool driven_start(Driven *driven, const double *values, const Gesture *gesture) {
    Input input = {{instrument_clip(driven->setup.instrument, values[PARAM_INPUT])},
                   gesture->amount,
                   gesture->over > 0 ? gesture->over : NEVER};
    return (driven->octet_count > 0 ? follow_values(driven, values) : list_modes(driven, values)) &&
           (!input.playhead.clip || input.amount == 0 || ARRAY_PUSH(driven->inputs, input));
}

/* The two sides of a stereo file keep their levels in the middle, as in a recording's voice. */
static bool add_input(const Driven *driven, Input *input, double speed, Signal forces[2],
                      size_t frames) {
    const Clip *clip = input->playhead.clip;
    size_t sides = smaller(driven->setup.channels, clip->channels);
    double rate = driven->setup.rate, gain = input->amount * (sides == 2 ? sqrt(0.5) : 1);
    Signal sound[2];
    if (!playhead_read(&input->playhead, (float *[]){sound[0], sound[1]}, sides,
                       speed * clip->rate / rate, frames))
        return false;
    for (size_t n = 0; n < frames; n++) {
        double left = (double)(input->frames_left - (int64_t)n);
        float share =
            (float)(left < cut_seconds * rate ? gain * fmax(left, 0) / (cut_seconds * rate) : gain);
        float other = sides == 2 ? sound[1][n] : 0;
        forces[MID][n] += share * (sound[0][n] + other);
        forces[SIDE][n] += sides == 2 ? share * (sound[0][n] - other) : 0;
    }
    input->frames_left -= (int64_t)frames;
    return true;
}

static bool gather_forces(Driven *driven, double speed, Signal forces[2], size_t frames) {
    size_t kept = 0;
    signal_clear(forces[MID], frames);
    signal_clear(forces[SIDE], frames);
    for (size_t i = 0; i < driven->inputs.count; i++) {
        Input input = driven->inputs.items[i];
        if (!add_input(driven, &input, speed, forces, frames))
            return false;
        if (!input.playhead.is_over && input.frames_left > 0)
            driven->inputs.items[kept++] = input;
    }
    driven->inputs.count = kept;
    for (size_t c = 0; c < 2; c++)
        for (size_t n = 0; n < frames; n++) {
            float force = forces[c][n];
            forces[c][n] -= driven->last_forces[c];
            driven->last_forces[c] = force;
        }
    return true;
}

static void ring(Driven *driven, size_t bank, const ModeForce *forces, size_t force_count,
                 float pitch, float *out, size_t frames, float floor) {
    const DenseKernels *kernels = driven->setup.kernels->dense;
    size_t count = 0;
    for (size_t o = 0; o < driven->octet_count; o++)
        if (force_count > 0 || driven->octets[bank][o].power > floor * floor / OCTET)
            driven->ringing[count++] = &driven->octets[bank][o];
    if (force_count > 0)
        kernels->drive_octets(out, driven->ringing, count, pitch, forces, force_count, frames);
    else
        kernels->ring_octets(out, driven->ringing, count, pitch, frames);
    driven->rings[bank] = count > 0 || driven->last_forces[bank] != 0;
}

bool driven_render(Driven *driven, const DriveControls *controls, float *mid, float *side,
                   size_t frames) {
    const double *values = controls->values, width = controls->width;
    float floor = controls->floor;
    const Kernels *kernels = driven->setup.kernels;
    ALIGNED Signal forces[2], widening;
    if (((double)driven->listed_frames >= listing_seconds * driven->setup.rate &&
         !follow_values(driven, values)) ||
        !gather_forces(driven, controls->speed, forces, frames))
        return false;
    driven->listed_frames += (int64_t)frames;
    float pitch = (float)(values[PARAM_FREQUENCY] / driven->listed[PARAM_FREQUENCY]);
    bool is_forced = kernels->peak(forces[MID], frames) != 0;
    ring(driven, MID, &(ModeForce){forces[MID], driven->gains[MID]}, is_forced, pitch, mid, frames,
         floor);
    ModeForce on_side[2];
    size_t count = 0;
    if (kernels->peak(forces[SIDE], frames) != 0)
        on_side[count++] = (ModeForce){forces[SIDE], driven->gains[MID]};
    if (is_forced && width > 0 && driven->setup.channels == 2) {
        signal_clear(widening, frames);
        kernels->mix(widening, forces[MID], (float)width, 0, frames);
        on_side[count++] = (ModeForce){widening, driven->gains[SIDE]};
    }
    ring(driven, SIDE, on_side, count, pitch, side, frames, floor);
    return true;
}

bool driven_rings(const Driven *driven) {
    return driven && (driven->inputs.count > 0 || driven->rings[MID] || driven->rings[SIDE]);
}
