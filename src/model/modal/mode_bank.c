#include "model/modal/mode_bank.h"

#include "dsp/resonator.h"
#include "model/modal/modes.h"

#include <stdlib.h>

enum { GLIDE_STEP_FRAMES = 32 };

/* A tenth of a cent. */
static const double least_glide_octaves = 1 / 12000.0;

typedef struct {
    Ring ring;
    bool is_unrolled;
    double frequency_hz, decay_seconds;
    double radius, turns;
    Phasor direction; /* the pole over its radius */
} Mode;

/* A mallet that is still in contact, and each mode's gain for it. */
typedef struct Drive {
    struct Drive *next;
    Pulse pulse;
    float heard; /* the gain with which the force itself is heard */
    Phasor gains[];
} Drive;

struct ModeBank {
    const Kernels *kernels;
    double rate;
    bool is_side; /* each mode is then a quarter of a turn on, and so widens without leaning */
    Drive *contacts;
    double glide_octaves, glide_factor;
    size_t count;
    Mode modes[];
};

ModeBank *mode_bank_create(const Setup *setup, size_t count) {
    ModeBank *bank = calloc(1, sizeof *bank + count * sizeof(Mode));
    if (bank)
        *bank = (ModeBank){.kernels = setup->kernels,
                           .rate = setup->rate,
                           .is_side = setup->is_side,
                           .count = count};
    return bank;
}

void mode_bank_destroy(ModeBank *bank) {
    while (bank && bank->contacts) {
        Drive *contact = bank->contacts;
        bank->contacts = contact->next;
        free(contact);
    }
    free(bank);
}

void mode_bank_tune(ModeBank *bank, size_t index, double frequency_hz, double decay_seconds) {
    Mode *mode = &bank->modes[index];
    if (frequency_hz == mode->frequency_hz && decay_seconds == mode->decay_seconds)
        return;
    mode->frequency_hz = frequency_hz;
    mode->decay_seconds = decay_seconds;
    mode->turns = frequency_hz / bank->rate;
    mode->radius = mode->turns < 0.5 ? decay_factor(decay_seconds, bank->rate) : 0;
    mode->direction = phasor_polar(1, mode->turns);
    mode->is_unrolled = false;
}

static Phasor pole_of(const Mode *mode) {
    return phasor_scaled(mode->direction, mode->radius);
}

bool mode_bank_strike(ModeBank *bank, const Mallet *mallet, const double *amplitudes,
                      double direct) {
    Drive *contact = calloc(1, sizeof *contact + bank->count * sizeof(Phasor));
    if (!contact)
        return false;
    contact->pulse = pulse_start(mallet, bank->rate);
    contact->heard = mallet->residual ? (float)(direct / contact->pulse.residual_gain) : 0;
    for (size_t m = 0; m < bank->count; m++) {
        const Mode *mode = &bank->modes[m];
        if (mode->radius > 0)
            contact->gains[m] =
                phasor_scaled(resonator_band_pass(pole_of(mode)).gain,
                              amplitudes[m] / pulse_gain(&contact->pulse, mode->direction.re));
        if (bank->is_side)
            contact->gains[m] = phasor_times(contact->gains[m], (Phasor){0, 1});
    }
    contact->next = bank->contacts;
    bank->contacts = contact;
    return true;
}

void mode_bank_glide(ModeBank *bank, double octaves, double decay_seconds) {
    if (fabs(octaves) > fabs(bank->glide_octaves)) {
        bank->glide_octaves = octaves;
        bank->glide_factor = decay_factor(decay_seconds, bank->rate);
    }
}

/* Runs the modes with an input. The filters are linear, so only one contact's pass needs to carry
 * the ringing along; any other starts from rest, and what it leaves is added. */
static void drive(ModeBank *bank, Drive *contact, bool carries_ringing, float *out, size_t frames,
                  double stretch) {
    ALIGNED Signal force;
    signal_clear(force, frames);
    if (contact)
        pulse_render(&contact->pulse, force, frames);
    if (contact && contact->heard > 0)
        bank->kernels->mix(out, force, contact->heard, 0, frames);
    for (size_t first = 0; first < bank->count; first += BANK_WIDTH) {
        Mode *modes = bank->modes + first;
        size_t count = smaller(BANK_WIDTH, bank->count - first);
        LiveBank group = {.count = count};
        for (size_t r = 0; r < count; r++) {
            group.turns[r] = (float)(modes[r].turns * stretch);
            group.radii[r] = (float)modes[r].radius;
            group.gains[2 * r] = contact ? (float)contact->gains[first + r].re : 0;
            group.gains[2 * r + 1] = contact ? (float)contact->gains[first + r].im : 0;
            if (carries_ringing) {
                group.states[2 * r] = modes[r].ring.re;
                group.states[2 * r + 1] = modes[r].ring.im;
                modes[r].ring.re = modes[r].ring.im = 0;
            }
        }
        ALIGNED Signal sound;
        bank->kernels->resonate_across(sound, force, &group, frames);
        bank->kernels->mix(out, sound, 1, 0, frames);
        for (size_t r = 0; r < count; r++) {
            modes[r].ring.re += group.states[2 * r];
            modes[r].ring.im += group.states[2 * r + 1];
        }
    }
}

static void render_driven(ModeBank *bank, float *out, size_t frames) {
    memset(out, 0, whole_tiles(frames) * sizeof *out);
    for (size_t n = 0; n < frames;) {
        bool glides = bank->glide_octaves != 0;
        size_t run = glides ? smaller(GLIDE_STEP_FRAMES, frames - n) : frames - n;
        double stretch = glides ? maths_exp2(bank->glide_octaves) : 1;
        drive(bank, bank->contacts, true, out + n, run, stretch);
        for (Drive *other = bank->contacts ? bank->contacts->next : nullptr; other;
             other = other->next)
            drive(bank, other, false, out + n, run, stretch);
        if (glides)
            bank->glide_octaves *= maths_pow(bank->glide_factor, (double)run);
        if (fabs(bank->glide_octaves) < least_glide_octaves)
            bank->glide_octaves = 0;
        n += run;
    }
    for (Drive **link = &bank->contacts; *link;) {
        Drive *contact = *link;
        if (contact->pulse.frames_left > 0) {
            link = &contact->next;
        } else {
            *link = contact->next;
            free(contact);
        }
    }
}

static void render_ringing(ModeBank *bank, float *out, size_t frames) {
    Ring *ringing[MOST_RESONATORS];
    size_t count = 0;
    for (size_t m = 0; m < bank->count; m++) {
        Mode *mode = &bank->modes[m];
        if (!ring_is_ringing(&mode->ring))
            continue;
        if (!mode->is_unrolled)
            ring_prepare(&mode->ring, pole_of(mode));
        mode->is_unrolled = true;
        ringing[count++] = &mode->ring;
    }
    bank->kernels->ring(out, ringing, count, frames);
}

bool mode_bank_render(ModeBank *bank, float *out, size_t frames, float floor) {
    if (bank->contacts || bank->glide_octaves != 0)
        render_driven(bank, out, frames);
    else
        render_ringing(bank, out, frames);
    if (bank->contacts)
        return true;
    bool any = false;
    for (size_t m = 0; m < bank->count; m++)
        any |= ring_settle(&bank->modes[m].ring, floor / 2);
    return any;
}
