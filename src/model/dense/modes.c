#include "model/dense/modes.h"

#include "base/maths.h"
#include "model/dense/bands.h"
#include "model/dense/colour.h"

#include <stdlib.h>

/* The most that a jitter of 1 moves a mode's amplitude from one hit to the next, as a share. */
static const double jitter_share = 1.6;

/* A band whose power is to grow more than this in a step is excited first. */
static const float most_growth = 64;

static void lay_out(DenseModes *modes) {
    List frequencies = modes->note->lists[NOTE_MODE_FREQUENCIES];
    size_t m = 0;
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        double top_hz = b + 1 < DENSE_BANDS ? band_place_hz((double)b + 1) : INFINITY;
        ModeBand *band = &modes->bands[b];
        *band = (ModeBand){.first_mode = m,
                           .first_tile = modes->tile_count,
                           .width_hz = note_band_value(modes->note, NOTE_MODE_WIDTHS, b),
                           .centre_hz = band_place_hz((double)b + 0.5)};
        while (m < frequencies.count && frequencies.numbers[m] < top_hz)
            m++;
        band->mode_count = m - band->first_mode;
        band->tile_count = whole_tiles(band->mode_count) / TILE;
        modes->tile_count += band->tile_count;
    }
}

bool dense_modes_start(DenseModes *modes, const Record *note, double rate, size_t step_frames) {
    *modes = (DenseModes){.note = note, .rate = rate, .step_frames = step_frames, .position = -1};
    lay_out(modes);
    List frequencies = note->lists[NOTE_MODE_FREQUENCIES];
    modes->tiles = calloc(modes->tile_count + 1, sizeof *modes->tiles);
    modes->amplitudes = calloc(frequencies.count + 1, sizeof *modes->amplitudes);
    if (!modes->tiles || !modes->amplitudes)
        return false;
    for (const ModeBand *band = modes->bands; band < modes->bands + DENSE_BANDS; band++)
        for (size_t i = 0; i < band->tile_count * TILE; i++) {
            size_t m = band->first_mode + smaller(i, band->mode_count - 1);
            ModeTile *tile = &modes->tiles[band->first_tile + i / TILE];
            tile->turns[i % TILE] = (float)(frequencies.numbers[m] / rate);
            tile->number = (uint32_t)(band->first_tile + i / TILE);
        }
    return true;
}

void dense_modes_free(DenseModes *modes) {
    free(modes->tiles);
    free(modes->amplitudes);
}

static bool is_heard(const DenseModes *modes, size_t mode) {
    return modes->note->lists[NOTE_MODE_FREQUENCIES].numbers[mode] * modes->pitch <
           HIGHEST_TURNS * modes->rate;
}

static float heard_share_of(const DenseModes *modes, const ModeBand *band) {
    size_t end = band->first_mode + band->mode_count;
    if (band->mode_count == 0 || is_heard(modes, end - 1))
        return band->mode_count > 0 ? 1.0F : 0.0F;
    float heard = 0, all = 1e-30F;
    for (size_t m = band->first_mode; m < end; m++) {
        all += modes->amplitudes[m] * modes->amplitudes[m];
        heard = is_heard(modes, m) ? all : heard;
    }
    return heard / all;
}

/* A phase that walks at random, by 2 pi w square radians a second, makes a line w Hz wide. */
static float wander_of(const DenseModes *modes, double width_hz) {
    double steps_a_second = modes->rate / (double)modes->step_frames;
    return (float)(sqrt(3 * width_hz * steps_a_second / (2 * PI)) / modes->rate);
}

void dense_modes_tune(DenseModes *modes, double pitch, const double *values) {
    const List *lists = modes->note->lists;
    double position = values[STRUCK_POSITION], own_hz = modes->note->values[NOTE_FREQUENCY];
    for (size_t m = 0; position != modes->position && m < lists[NOTE_MODE_LEVELS].count; m++)
        modes->amplitudes[m] =
            (float)(amplitude_of_db(lists[NOTE_MODE_LEVELS].numbers[m]) *
                    position_gain(position, lists[NOTE_MODE_FREQUENCIES].numbers[m] / own_hz));
    modes->position = position;
    modes->pitch = pitch;
    modes->jitter = values[STRUCK_JITTER];
    for (ModeBand *band = modes->bands; band < modes->bands + DENSE_BANDS; band++) {
        band->heard_share = heard_share_of(modes, band);
        float wander = wander_of(modes, band->width_hz +
                                            fmin(values[DENSE_SPREAD] * band->centre_hz / 2, 500));
        for (size_t t = 0; t < band->tile_count; t++)
            modes->tiles[band->first_tile + t].wander = wander;
    }
}

/* A direction from a point of a square is uniform enough, and needs no sine. */
static void draw_mode(const DenseModes *modes, size_t mode, Key key, float state[2]) {
    uint64_t draw = key_for(key, mode);
    float x = (float)(int16_t)draw + 0.5F, y = (float)(int16_t)(draw >> 16) + 0.5F;
    float chance = (float)(int16_t)(draw >> 32) * 0x1p-15F * (float)(modes->jitter * jitter_share);
    float size = is_heard(modes, mode) ? modes->amplitudes[mode] * fmaxf(1 + chance, 0.1F) : 0;
    size /= sqrtf(x * x + y * y);
    state[0] = x * size;
    state[1] = y * size;
}

static void excite_band(DenseModes *modes, ModeBand *band, float power, bool is_stirred, Key key) {
    float state[2];
    double drawn = 0;
    for (size_t i = 0; i < band->mode_count; i++) {
        draw_mode(modes, band->first_mode + i, key, state);
        drawn += (state[0] * state[0] + state[1] * state[1]) / 2;
    }
    if (drawn == 0)
        return;
    float gain = (float)sqrt(power / drawn);
    for (size_t i = 0; i < band->mode_count; i++) {
        ModeTile *tile = &modes->tiles[band->first_tile + i / TILE];
        draw_mode(modes, band->first_mode + i, key, state);
        float re = tile->re[i % TILE] += is_stirred ? 0 : gain * state[0];
        float im = tile->im[i % TILE] += (is_stirred ? sqrtf(2) : 1) * gain * state[1];
        tile->power = (i % TILE ? tile->power : 0) + re * re + im * im;
    }
    band->is_ringing = true;
}

void dense_modes_stir(DenseModes *modes, const float powers[DENSE_BANDS], Key key) {
    for (size_t b = 0; b < DENSE_BANDS; b++)
        if (powers[b] > 0 && modes->bands[b].is_ringing)
            excite_band(modes, &modes->bands[b], powers[b] * modes->bands[b].heard_share, true,
                        key);
}

static float power_of(const DenseModes *modes, const ModeBand *band) {
    float sum = 0;
    for (size_t t = 0; t < band->tile_count; t++)
        sum += modes->tiles[band->first_tile + t].power;
    return sum / 2;
}

static void stop(DenseModes *modes, ModeBand *band) {
    for (size_t t = 0; band->is_ringing && t < band->tile_count; t++) {
        ModeTile *tile = &modes->tiles[band->first_tile + t];
        for (size_t i = 0; i < TILE; i++)
            tile->re[i] = tile->im[i] = tile->power = 0;
    }
    band->is_ringing = false;
}

size_t dense_modes_aim(DenseModes *modes, const float powers[DENSE_BANDS], size_t frames,
                       float floor, Key key, ModeTile **ringing) {
    size_t count = 0;
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        ModeBand *band = &modes->bands[b];
        float wanted = powers[b] * band->heard_share, power = power_of(modes, band);
        if (band->mode_count == 0 || (wanted < floor && power < floor)) {
            stop(modes, band);
            continue;
        }
        if (power * most_growth < wanted) {
            excite_band(modes, band, wanted / most_growth, false, key);
            power = power_of(modes, band);
        }
        double ratio = clamp(wanted / (power + 1e-30), 1.0 / most_growth, 4 * most_growth);
        float growth = (float)(db_of_amplitude(ratio) * (NEPERS_OF_60_DB / 120) / (double)frames);
        for (size_t t = 0; t < band->tile_count; t++) {
            ringing[count] = &modes->tiles[band->first_tile + t];
            ringing[count++]->growth = growth;
        }
    }
    return count;
}
