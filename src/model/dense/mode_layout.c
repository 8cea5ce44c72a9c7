#include "model/dense/mode_layout.h"

#include "base/maths.h"
#include "model/dense/bands.h"

#include <stdlib.h>

static const double ticks_a_second = 1500;

/* A layout serves down to this share of its top pitch. Once the pitch has left one, the next has
 * this much room above. */
static const double lowest_share = 0.75, headroom = 1.1;

static void find_bands(ModeLayout *layout, const Record *note) {
    size_t m = 0;
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        double top_hz = b + 1 < DENSE_BANDS ? band_place_hz((double)b + 1) : INFINITY;
        layout->first_modes[b] = m;
        while (m < layout->frequencies.count && layout->frequencies.numbers[m] < top_hz)
            m++;
        layout->mode_counts[b] =
            note_band_value(note, NOTE_TONE, b) > 0 ? m - layout->first_modes[b] : 0;
    }
}

bool mode_layout_start(ModeLayout *layout, const Record *note, double rate) {
    *layout = (ModeLayout){.frequencies = note->lists[NOTE_MODE_FREQUENCIES], .rate = rate};
    find_bands(layout, note);
    SubbandBank *bank = &layout->bank;
    size_t modes = layout->frequencies.count + 1;
    bank->tick_frames =
        OCTET * (size_t)clamp(rate / ticks_a_second / OCTET + 0.5, 1, MOST_TICK_FRAMES / 8.0);
    size_t subbands = smaller(modes, MOST_SUBBANDS * bank->tick_frames / MOST_TICK_FRAMES);
    size_t groups = smaller(modes, subbands + DENSE_BANDS), octets = modes / OCTET + groups;
    bank->subbands = malloc(subbands * sizeof *bank->subbands);
    bank->groups = malloc(groups * sizeof *bank->groups);
    bank->octets = aligned_alloc(64, octets * sizeof *bank->octets);
    bank->tunings = aligned_alloc(64, octets * sizeof *bank->tunings);
    bank->tones = aligned_alloc(64, subbands * WINDOW_TICKS * bank->tick_frames * sizeof(float));
    layout->usual_levels = calloc(modes, sizeof *layout->usual_levels);
    layout->moved = calloc(modes, sizeof *layout->moved);
    return bank->subbands && bank->groups && bank->octets && bank->tunings && bank->tones &&
           layout->usual_levels && layout->moved;
}

void mode_layout_free(ModeLayout *layout) {
    free(layout->bank.subbands);
    free(layout->bank.groups);
    free(layout->bank.octets);
    free(layout->bank.tunings);
    free(layout->bank.tones);
    free(layout->usual_levels);
    free(layout->moved);
}

static void take_out(ModeLayout *layout, const ModeGroup *group) {
    for (size_t i = 0; i < group->mode_count; i++) {
        const PhasorOctet *octet = &layout->bank.octets[group->first_octet + i / OCTET];
        const OctetTuning *tuning = &layout->bank.tunings[group->first_octet + i / OCTET];
        layout->moved[group->first_mode + i] =
            (MovedMode){octet->re[i % OCTET], octet->im[i % OCTET], tuning->levels[i % OCTET]};
    }
}

/* The lanes that are left over are silent, at the last mode's frequency. */
static void put_in(ModeLayout *layout, const ModeGroup *group) {
    double turns_a_hertz = 1 / layout->rate;
    for (size_t i = 0; i < group->octet_count * OCTET; i++) {
        PhasorOctet *octet = &layout->bank.octets[group->first_octet + i / OCTET];
        OctetTuning *tuning = &layout->bank.tunings[group->first_octet + i / OCTET];
        size_t m = group->first_mode + smaller(i, group->mode_count - 1), lane = i % OCTET;
        MovedMode mode = i < group->mode_count ? layout->moved[m] : (MovedMode){};
        octet->re[lane] = mode.re;
        octet->im[lane] = mode.im;
        tuning->levels[lane] = mode.level;
        tuning->usual_levels[lane] = i < group->mode_count ? layout->usual_levels[m] : 0;
        tuning->turns[lane] = (float)(layout->frequencies.numbers[m] * turns_a_hertz);
    }
}

/* Each subband takes as many modes as it can span. The last takes all that are too high to be
 * heard at any pitch of the layout. */
static void lay_out(ModeLayout *layout) {
    SubbandBank *bank = &layout->bank;
    const double *hz = layout->frequencies.numbers;
    double span_hz =
        SUBBAND_TURNS_A_TICK * layout->rate / (double)bank->tick_frames / layout->top_pitch;
    double unheard_hz = HIGHEST_TURNS * layout->rate / (lowest_share * layout->top_pitch);
    double low_hz = 0, high_hz = 0;
    size_t octets = layout->subband_count = layout->group_count = 0;
    for (size_t b = 0; b < DENSE_BANDS; b++)
        for (size_t m = layout->first_modes[b], end = m + layout->mode_counts[b]; m < end;) {
            if (hz[m] >= high_hz) {
                low_hz = hz[m];
                high_hz = low_hz > unheard_hz ? INFINITY : low_hz + span_hz;
                bank->subbands[layout->subband_count++] =
                    (Subband){(float)(low_hz / layout->rate), .first_group = layout->group_count};
            }
            size_t first = m++;
            while (m < end && hz[m] < high_hz)
                m++;
            ModeGroup *group = &bank->groups[layout->group_count++];
            *group = (ModeGroup){b, first, m - first, octets, octets_of(m - first)};
            octets += group->octet_count;
            put_in(layout, group);
            Subband *subband = &bank->subbands[layout->subband_count - 1];
            subband->group_count++;
            subband->centre_turns = (float)((low_hz + hz[m - 1]) / 2 / layout->rate);
        }
}

void mode_layout_tune(ModeLayout *layout, const DenseKernels *kernels, float pitch,
                      bool has_new_levels) {
    SubbandBank *bank = &layout->bank;
    bool fits = pitch <= layout->top_pitch && pitch >= lowest_share * layout->top_pitch;
    if (!fits)
        layout->top_pitch = layout->top_pitch > 0 ? pitch * headroom : pitch;
    if (!fits || has_new_levels) {
        for (size_t g = 0; g < layout->group_count; g++)
            take_out(layout, &bank->groups[g]);
        lay_out(layout);
    }
    bank->heard_count = 0;
    for (size_t s = 0; s < layout->subband_count; s++) {
        kernels->tune_subband(bank, s, pitch);
        bank->heard_count += bank->subbands[s].lowest_turns * pitch < HIGHEST_TURNS;
    }
}
