#include "model/dense/modes.h"

#include "base/maths.h"
#include "model/dense/bands.h"
#include "model/dense/colour.h"
#include "model/parts/side.h"

#include <string.h>

/* The most that a jitter of 1 moves a mode's amplitude from one hit to the next, as a share. */
static const double jitter_share = 1.6;

/* The jitter that a scatter of 1 stands for. */
static const double scatter_jitter = 0.6;

/* A glide goes in steps of under a cent. */
static const float least_retuning = 5e-4F;

/* Tuning also undoes what rounding has done to the modes' levels. */
enum { MOST_UNTUNED_BLOCKS = 1024 };

bool dense_modes_start(DenseModes *modes, const Record *note, const Setup *setup) {
    *modes = (DenseModes){.note = note,
                          .kernels = setup->kernels,
                          .position = -1,
                          .is_side = setup->is_side,
                          .key = setup->key};
    return mode_layout_start(&modes->layout, note, setup->rate);
}

void dense_modes_free(DenseModes *modes) {
    mode_layout_free(&modes->layout);
}

/* Each band's get a power of 1. */
static void set_usual_levels(DenseModes *modes, size_t first, size_t count) {
    const List *lists = modes->note->lists;
    float *levels = modes->layout.usual_levels + first, power = 0;
    for (size_t n = 0; n < count; n += TILE) {
        float powers[TILE] = {};
        for (size_t i = 0; i < TILE && n + i < count; i++)
            powers[i] = (float)lists[NOTE_MODE_LEVELS].numbers[first + n + i];
        modes->kernels->dense->powers_of_db(powers, powers, TILE);
        for (size_t i = 0; i < TILE && n + i < count; i++)
            levels[n + i] = sqrtf(powers[i]);
    }
    for (size_t i = 0; modes->position != OWN_POSITION && i < count; i++)
        levels[i] *=
            (float)position_gain(modes->position, lists[NOTE_MODE_FREQUENCIES].numbers[first + i] /
                                                      modes->note->values[NOTE_FREQUENCY]);
    for (size_t i = 0; i < count; i++)
        power += levels[i] * levels[i] / 2;
    float scale = count > 0 ? 1 / sqrtf(power) : 0;
    for (size_t i = 0; i < count; i++)
        levels[i] *= scale;
}

/* A line w Hz wide keeps exp(-pi w t) of its likeness after a time t. So does a phase that steps
 * at random each t, one way or the other, by the angle that has this cosine. */
static void set_wander(DenseModes *modes, size_t b) {
    SubbandBank *bank = &modes->layout.bank;
    double width_hz = note_band_value(modes->note, NOTE_MODE_WIDTHS, b);
    if (modes->spread > 0)
        width_hz += modes->spread * band_place_hz((double)b + 0.5) / 2;
    double seconds = (double)(BLOCK_TICKS * bank->tick_frames) / modes->layout.rate;
    double cosine = width_hz > 0 ? maths_exp(-PI * width_hz * modes->wander_pitch * seconds) : 1;
    for (size_t ticks = BLOCK_TICKS; ticks > 1; ticks /= 2)
        cosine = sqrt((1 + cosine) / 2);
    bank->wander_re[b] = (float)cosine;
    bank->wander_im[b] = (float)sqrt(1 - cosine * cosine);
}

void dense_modes_tune(DenseModes *modes, double pitch, const double *values) {
    bool has_moved = values[STRUCK_POSITION] != modes->position;
    bool has_new_widths = values[DENSE_SPREAD] != modes->spread || pitch != modes->wander_pitch;
    modes->position = values[STRUCK_POSITION];
    modes->jitter =
        fmax(values[STRUCK_JITTER], scatter_jitter * dense_scatter(values, values[STRUCK_JITTER]));
    modes->spread = values[DENSE_SPREAD];
    modes->wander_pitch = pitch;
    modes->has_new_levels |= has_moved;
    modes->aimed_blocks = 0;
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        if (has_moved)
            set_usual_levels(modes, modes->layout.first_modes[b], modes->layout.mode_counts[b]);
        if (has_new_widths && modes->layout.mode_counts[b] > 0)
            set_wander(modes, b);
    }
}

void dense_modes_restart(DenseModes *modes, Key key) {
    modes->key = key;
    modes->blocks = modes->aimed_blocks = 0;
    if (!modes->rings)
        modes->frames_left = 0;
}

static void retune(DenseModes *modes) {
    mode_layout_tune(&modes->layout, modes->kernels->dense, modes->pitch, modes->has_new_levels);
    modes->tuned_pitch = modes->pitch;
    modes->untuned_blocks = 0;
    modes->has_new_levels = false;
}

/* Each band takes its share of its power from a new draw. */
static void stir_bands(DenseModes *modes, const float shares[DENSE_BANDS], Key key) {
    SubbandBank *bank = &modes->layout.bank;
    float powers[DENSE_BANDS] = {};
    ModeStir stir = {.jitter = (float)(modes->jitter * jitter_share),
                     .key = side_key(modes->is_side, key)};
    if (modes->has_new_levels)
        retune(modes);
    for (const ModeGroup *group = bank->groups; group < bank->groups + modes->layout.group_count;
         group++) {
        float share = shares[group->band];
        if (share == 0)
            continue;
        stir.kept = sqrtf(1 - share) * modes->scales[group->band];
        stir.added = sqrtf(share / (1 + stir.jitter * stir.jitter / 3));
        powers[group->band] += modes->kernels->dense->stir_modes(bank, group, &stir);
    }
    for (size_t b = 0; b < DENSE_BANDS; b++)
        if (shares[b] > 0)
            modes->scales[b] = 1 / sqrtf(powers[b] + 1e-12F);
}

void dense_modes_stir(DenseModes *modes, const float powers[DENSE_BANDS], Key key) {
    float shares[DENSE_BANDS] = {};
    if (!modes->rings)
        return;
    for (size_t b = 0; b < DENSE_BANDS; b++)
        if (modes->layout.bank.rings[b] && powers[b] > 0)
            shares[b] = powers[b] / (powers[b] + modes->amplitudes[b] * modes->amplitudes[b]);
    stir_bands(modes, shares, key);
}

/* Stops the bands whose loudest amplitude is 0. One that starts has its modes drawn afresh. */
static void start_and_stop(DenseModes *modes, const float loudest[DENSE_BANDS]) {
    bool *rings = modes->layout.bank.rings, wanted[DENSE_BANDS];
    for (size_t b = 0; b < DENSE_BANDS; b++)
        wanted[b] = loudest[b] > 0;
    if (memcmp(wanted, rings, sizeof wanted) == 0)
        return;
    float shares[DENSE_BANDS];
    modes->has_bands = false;
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        shares[b] = wanted[b] && !rings[b] ? 1 : 0;
        modes->has_bands |= rings[b] = wanted[b];
    }
    stir_bands(modes, shares, key_for(modes->key, ~modes->blocks));
}

void dense_modes_aim(DenseModes *modes, const float powers[DENSE_BANDS], float floor,
                     size_t blocks) {
    float loudest[DENSE_BANDS], share = 1 / (float)(blocks * BLOCK_TICKS);
    modes->kernels->dense->amplitudes_of_powers(modes->aims, powers, floor);
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        modes->slopes[b] = (modes->aims[b] - modes->amplitudes[b]) * share;
        loudest[b] = modes->aims[b] + modes->amplitudes[b];
    }
    start_and_stop(modes, loudest);
    modes->aimed_blocks = blocks;
}

static void make_block(DenseModes *modes) {
    SubbandBank *bank = &modes->layout.bank;
    modes->frames_left = BLOCK_TICKS * bank->tick_frames;
    modes->rings = modes->block_rings || modes->has_bands;
    if (!modes->rings)
        return;
    float moved = fabsf(modes->pitch - modes->tuned_pitch);
    if (moved > (modes->is_gliding ? least_retuning * modes->pitch : 0) ||
        ++modes->untuned_blocks > MOST_UNTUNED_BLOCKS)
        retune(modes);
    modes->block_rings =
        modes->kernels->dense->ring_subbands(bank, key_for(modes->key, modes->blocks++));
}

void dense_modes_follow(DenseModes *modes, float powers[BLOCK_TICKS][DENSE_BANDS], float floor) {
    float amplitudes[BLOCK_TICKS][DENSE_BANDS], loudest[DENSE_BANDS] = {};
    for (size_t t = 0; t < BLOCK_TICKS; t++) {
        modes->kernels->dense->amplitudes_of_powers(amplitudes[t], powers[t], floor);
        for (size_t b = 0; b < DENSE_BANDS; b++)
            loudest[b] += modes->amplitudes[b] = amplitudes[t][b];
    }
    start_and_stop(modes, loudest);
    for (size_t t = 0; t < BLOCK_TICKS; t++)
        for (size_t b = 0; b < DENSE_BANDS; b++)
            modes->layout.bank.gains[t][b] = amplitudes[t][b] * modes->scales[b];
    make_block(modes);
}

static void make_aimed_block(DenseModes *modes) {
    size_t ticks_left = modes->aimed_blocks-- * BLOCK_TICKS;
    for (size_t t = 0; t < BLOCK_TICKS; t++) {
        float ticks = (float)--ticks_left;
        for (size_t b = 0; b < DENSE_BANDS; b++) {
            modes->amplitudes[b] = modes->aims[b] - modes->slopes[b] * ticks;
            modes->layout.bank.gains[t][b] = modes->amplitudes[b] * modes->scales[b];
        }
    }
    make_block(modes);
}

size_t dense_modes_render(DenseModes *modes, float *out, size_t frames) {
    const SubbandBank *bank = &modes->layout.bank;
    if (modes->frames_left == 0)
        make_aimed_block(modes);
    const float *sound = bank->sound + BLOCK_TICKS * bank->tick_frames - modes->frames_left;
    frames = smaller(frames, modes->frames_left);
    modes->frames_left -= frames;
    if (modes->rings)
        modes->kernels->mix(out, sound, 1, 0, frames);
    return frames;
}
