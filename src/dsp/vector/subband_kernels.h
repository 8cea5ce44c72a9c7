/* The kernels for dsp/subbands.h. */
#ifndef PHISM_DSP_SUBBAND_KERNELS_H
#define PHISM_DSP_SUBBAND_KERNELS_H

#include "dsp/subbands.h"
#include "dsp/vector/octet.h"

static_assert(2 * BLOCK_TICKS == OCTET, "a block's sums fill an octet");

/* A mode past HIGHEST_TURNS keeps its phase and its level for a lower pitch, at this boost. */
#define UNHEARD_BOOST 1e-7F

/* Nuttall's (1981) three-term window with a continuous slope, scaled so that its overlaps add up
 * to 1. `turns` is the share of its length from the middle. */
static inline Vector window_at(Vector turns) {
    Vector cosine = cos_turns(turns);
    return ((0.18206F * cosine + 0.5F) * cosine + 0.31794F) * (1 / (WINDOW_TICKS * 0.40897F));
}

/* One over the window's gain, as a polynomial, for a mode this many turns a tick from the centre.
 */
static inline Vector boost_at(Vector turns) {
    Vector square = turns * turns * (WINDOW_TICKS * WINDOW_TICKS);
    return ((0.03430004F * square + 0.12269312F) * square + 0.47871659F) * square + 1;
}

/* The tone is even in its real part and odd in the other, so only its second half is kept: a
 * vector of one part, then a vector of the other. */
static inline void tune_tone(float *tone, float turns, size_t half_frames) {
    for (size_t n = 0; n < half_frames; n += LANES) {
        Vector time = ramp_from(n) + 0.5F, phase = time * turns;
        Vector window = window_at(time / (float)(2 * half_frames));
        store(tone + 2 * n, window * cos_turns(phase));
        store(tone + 2 * n + LANES, window * cos_turns(phase - 0.25F));
    }
}

static inline void tune_octet(PhasorOctet *octet, OctetTuning *tuning, float centre, float pitch,
                              float tick) {
    for (size_t i = 0; i < OCTET; i += LANES) {
        Vector turns = load(tuning->turns + i) * pitch, re = load(octet->re + i),
               im = load(octet->im + i);
        Vector boost = choose(turns < HIGHEST_TURNS, boost_at((turns - centre) * tick),
                              (Vector){} + UNHEARD_BOOST);
        Vector scale = load(tuning->levels + i) * boost / (square_root(re * re + im * im) + 1e-30F);
        store(tuning->boosts + i, boost);
        store(octet->re + i, re * scale);
        store(octet->im + i, im * scale);
        turns = turns * tick - nearest(turns * tick);
        store(octet->pole_re + i, cos_turns(turns));
        store(octet->pole_im + i, cos_turns(turns - 0.25F));
    }
}

static void tune_subband(SubbandBank *bank, size_t number, float pitch) {
    const Subband *subband = &bank->subbands[number];
    const ModeGroup *first = &bank->groups[subband->first_group];
    const ModeGroup *last = first + subband->group_count - 1;
    size_t window_frames = WINDOW_TICKS * bank->tick_frames;
    float centre = subband->centre_turns * pitch;
    tune_tone(bank->tones + number * window_frames, centre, window_frames / 2);
    for (size_t o = first->first_octet; o < last->first_octet + last->octet_count; o++)
        tune_octet(&bank->octets[o], &bank->tunings[o], centre, pitch, (float)bank->tick_frames);
}

/* A direction from a point of a square is uniform enough, and needs no sine. */
static float stir_modes(SubbandBank *bank, const ModeGroup *group, const ModeStir *stir) {
    Tile powers = {};
    for (size_t o = group->first_octet; o < group->first_octet + group->octet_count; o++)
        EACH_OCTET_PART(p) {
            PhasorOctet *octet = &bank->octets[o];
            OctetTuning *tuning = &bank->tunings[o];
            size_t i = p * LANES;
            Bits place = hashed(stir->key, count_from(2 * o * OCTET + i));
            Bits chance = hashed(stir->key, count_from((2 * o + 1) * OCTET + i));
            Vector x = floats_of((Integers)place >> 16) + 0.5F;
            Vector y = floats_of((Integers)(place << 16) >> 16) + 0.5F;
            Vector boost = load(tuning->boosts + i);
            Vector size =
                at_least(1 + floats_of((Integers)chance) * (stir->jitter * 0x1p-31F), 0.1F) *
                (load(tuning->usual_levels + i) * stir->added) * boost / square_root(x * x + y * y);
            Vector re = load(octet->re + i) * stir->kept + x * size;
            Vector im = load(octet->im + i) * stir->kept + y * size;
            Vector level = square_root(re * re + im * im) / boost;
            store(octet->re + i, re);
            store(octet->im + i, im);
            store(tuning->levels + i, level);
            powers.parts[p] += level * level;
        }
    return tile_sum(powers) / 2;
}

/* Adds one part of a group to the rows: the real parts at each tick, then the imaginary ones. */
INLINED void tick_group(Octet rows[OCTET], SubbandBank *bank, const ModeGroup *group, size_t part,
                        Bits *draws, bool wanders) {
    const size_t count = BLOCK_TICKS, i = part * LANES, b = group->band;
    Vector sums_re[BLOCK_TICKS] = {}, sums_im[BLOCK_TICKS] = {};
    PhasorOctet *octet = bank->octets + group->first_octet, *end = octet + group->octet_count;
    for (; octet < end; octet++) {
        Vector re = load(octet->re + i), im = load(octet->im + i);
        Vector pole_re = load(octet->pole_re + i), pole_im = load(octet->pole_im + i);
        if (wanders) {
            *draws = next_draws(*draws);
            Vector sine =
                (Vector)((Bits)(bank->wander_im[b] - (Vector){}) | (*draws & 0x80000000U));
            Vector turned = pole_re * bank->wander_re[b] - pole_im * sine;
            pole_im = pole_im * bank->wander_re[b] + pole_re * sine;
            pole_re = turned;
        }
        EACH_ABREAST(t) {
            sums_re[t] += re;
            sums_im[t] += im;
            Vector turned = re * pole_re - im * pole_im;
            im = im * pole_re + re * pole_im;
            re = turned;
        }
        store(octet->re + i, re);
        store(octet->im + i, im);
    }
    EACH_ABREAST(t) {
        float gain = bank->gains[t][b];
        rows[t].parts[part] += sums_re[t] * gain;
        rows[BLOCK_TICKS + t].parts[part] += sums_im[t] * gain;
    }
}

/* A subband that sounds in this block. */
typedef struct {
    float sums[OCTET];
    const float *tone;
} Ticked;

INLINED bool tick_subband(Ticked *ticked, SubbandBank *bank, size_t number,
                          Bits draws[OCTET_PARTS]) {
    const ModeGroup *group = &bank->groups[bank->subbands[number].first_group];
    const ModeGroup *end = group + bank->subbands[number].group_count;
    Octet rows[OCTET];
    bool sounds = false;
    UNROLLED
    for (size_t r = 0; r < OCTET; r++)
        rows[r] = (Octet){};
    for (; group < end; group++) {
        if (!bank->rings[group->band])
            continue;
        sounds = true;
        EACH_OCTET_PART(p) {
            if (bank->wander_im[group->band] > 0)
                tick_group(rows, bank, group, p, &draws[p], true);
            else
                tick_group(rows, bank, group, p, &draws[p], false);
        }
    }
    if (!sounds)
        return false;
    Octet sums = octet_sums(rows);
    EACH_OCTET_PART(p) store(ticked->sums + p * LANES, sums.parts[p]);
    ticked->tone = bank->tones + number * WINDOW_TICKS * bank->tick_frames;
    return true;
}

typedef float Window[WINDOW_TICKS * MOST_TICK_FRAMES];

INLINED void sum_tones(Window windows[BLOCK_TICKS], const Ticked *ticked, size_t ticked_count,
                       size_t half_frames) {
    const size_t count = BLOCK_TICKS;
    for (size_t n = 0; n < half_frames; n += LANES) {
        Vector even[BLOCK_TICKS] = {}, odd[BLOCK_TICKS] = {};
        for (const Ticked *each = ticked; each < ticked + ticked_count; each++) {
            Vector cosine = load(each->tone + 2 * n), sine = load(each->tone + 2 * n + LANES);
            EACH_ABREAST(t) {
                even[t] += cosine * each->sums[t];
                odd[t] += sine * each->sums[BLOCK_TICKS + t];
            }
        }
        EACH_ABREAST(t) {
            store(windows[t] + half_frames + n, even[t] - odd[t]);
            store(windows[t] + half_frames - n - LANES, reversed(even[t] + odd[t]));
        }
    }
}

static bool ring_subbands(SubbandBank *bank, Key key) {
    Ticked ticked[MOST_SUBBANDS];
    Bits draws[OCTET_PARTS];
    size_t count = 0, tick = bank->tick_frames;
    EACH_OCTET_PART(p) draws[p] = hashed(key, count_from(p * LANES)) | 1;
    for (size_t s = 0; s < bank->heard_count; s++)
        count += tick_subband(&ticked[count], bank, s, draws);
    Window windows[BLOCK_TICKS];
    sum_tones(windows, ticked, count, WINDOW_TICKS * tick / 2);
    for (size_t n = 0; n < tick; n += LANES) {
        UNROLLED
        for (size_t at = 0; at < BLOCK_TICKS + WINDOW_TICKS - 1; at++) {
            Vector sum = at < WINDOW_TICKS - 1 ? load(bank->sound + (at + BLOCK_TICKS) * tick + n)
                                               : (Vector){};
            UNROLLED
            for (size_t t = 0; t < BLOCK_TICKS; t++)
                if (t <= at && at - t < WINDOW_TICKS)
                    sum += load(windows[t] + (at - t) * tick + n);
            store(bank->sound + at * tick + n, sum);
        }
    }
    return count > 0;
}

#endif
