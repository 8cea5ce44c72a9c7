#include "model/shaker/resonances.h"

#include "base/array.h"
#include "dsp/resonator.h"
#include "model/shaker/segment.h"

#include <string.h>

void shell_mode_set(ShellMode *mode, double radius, double turns, double spread) {
    Resonance *filter = &mode->filter;
    filter->turns = (float)turns;
    filter->reach = filter->turns * (float)spread;
    filter->radius = (float)(mode->radius = radius);
    for (size_t power = 1; power < TILE; power *= 2)
        radius *= radius;
    for (size_t i = 0; i < COUNT_OF(filter->fades); i++) {
        filter->fades[i] = flushed((float)radius);
        radius *= radius;
    }
    mode->rung_turns = -1;
}

static void make_noise(const Segment *segment, Transposed *sound, const Transposed *hits,
                       float *envelope) {
    *envelope = segment->set->kernels->scan_bursts(sound, hits, &segment->bursts, *envelope,
                                                   segment->frames);
}

static void add_click(const Segment *segment, Transposed *sound, size_t frame, double draw,
                      float gain) {
    size_t n = frame / CHUNK, cell = cell_of(frame);
    float click = segment->hits[n].cells[cell] * segment->excitation->click * gain;
    sound[n].cells[cell] += draw < 0.5 ? -click : click;
}

static const Transposed *shared_sound(const Segment *segment, Transposed *sound) {
    if (!segment->is_fed || segment->set->one_at_a_time)
        return nullptr;
    make_noise(segment, sound, segment->hits, &segment->set->envelope);
    for (size_t n = 0;
         segment->hits && segment->excitation->click != 0 && n < chunks_in(segment->frames); n++) {
        uint16_t frames[CHUNK];
        for (size_t i = 0, count = marks_list(&segment->marks[n], frames); i < count; i++) {
            size_t frame = n * CHUNK + frames[i];
            add_click(
                segment, sound, frame,
                random_unit(segment->excitation->sign_key, segment->bursts.noise.counter + frame),
                1);
        }
    }
    return sound;
}

static Transposed *own_noise(const Segment *segment, Transposed *sound, size_t index) {
    float *envelope = &segment->set->modes[index]->envelope;
    bool is_hit = false;
    for (size_t i = 0; i < segment->collision_count; i++) {
        if (segment->collisions[i].mode != index)
            continue;
        if (!is_hit)
            transposed_clear(sound);
        size_t cell = cell_of(segment->collisions[i].frame);
        sound->cells[cell] = segment->hits->cells[cell];
        is_hit = true;
    }
    if (!is_hit && *envelope == 0)
        return nullptr;
    make_noise(segment, sound, is_hit ? sound : nullptr, envelope);
    return sound;
}

/* Returns false if it has none. `starts_silent` clears the chunk before the first. */
static bool add_own_clicks(const Segment *segment, Transposed *sound, size_t index, float gain,
                           bool starts_silent) {
    bool any = false;
    for (size_t i = 0; i < segment->collision_count && segment->excitation->click > 0; i++) {
        const Collision *hit = &segment->collisions[i];
        if (hit->mode != index)
            continue;
        if (!any && starts_silent)
            transposed_clear(sound);
        add_click(segment, sound, hit->frame, random_unit(hit->key, DRAW_SIGN), gain);
        any = true;
    }
    return any;
}

static const Transposed *own_sound(const Segment *segment, Transposed *sound, size_t index) {
    if (!own_noise(segment, sound, index))
        return nullptr;
    add_own_clicks(segment, sound, index, 1, false);
    return sound;
}

/* A click must start in sine phase wherever the pole has moved to, or it is heard as a tick. */
static void excite_varying(const Segment *segment, VaryingFilter *varying, Transposed chunks[2],
                           size_t index) {
    float re = varying->resonance->gain_re, im = varying->resonance->gain_im,
          power = re * re + im * im;
    varying->in = own_noise(segment, &chunks[0], index);
    if (varying->in && power > 1e-30F &&
        add_own_clicks(segment, &chunks[1], index, -sqrtf(power), true))
        varying->kicks = &chunks[1];
}

/* Its pole from each mark on. A step of the rise comes before a collision at the same frame. */
static void follow_marks(const Segment *segment, VaryingFilter *varying, size_t index) {
    const ShellModes *set = segment->set;
    ShellMode *mode = set->modes[index];
    const Collision *hit = segment->collisions, *end = hit + segment->collision_count;
    size_t step = segment->rises ? set->frames_to_rise : GROUP_FRAMES;
    float turns = drawn_turns(&mode->filter), lift = mode->lift;
    memset(varying->turns + segment->mark_count / TILE * TILE, 0, TILE * sizeof(float));
    varying->turns[0] = turns * lift;
    for (size_t i = 0; i < segment->mark_count; i++) {
        if (segment->marked[i] == step) {
            step += RISE_STEP_FRAMES;
            lift *= set->rise_a_step;
            if (lift > 0x1p20F || lift < 0x1p-4F)
                lift = lift > 1 ? 0x1p20F : 0x1p-4F;
        }
        if (hit < end && hit->frame == segment->marked[i]) {
            if (!set->one_at_a_time || hit->mode == index) {
                mode->filter.draw = (float)random_signed(
                    hit->key, set->one_at_a_time ? DRAW_PITCH : DRAW_PITCHES + index);
                turns = drawn_turns(&mode->filter);
                lift = 1;
            }
            hit++;
        }
        varying->turns[i + 1] = turns * lift;
    }
    mode->lift = lift;
}

static void plan_moves(const Segment *segment, VaryingFilter *varying, size_t index) {
    const ShellModes *set = segment->set;
    if (segment->is_listed)
        follow_marks(segment, varying, index);
    else
        set->kernels->draw_turns(varying, set->key, set->collisions * MOST_RESONANCES + index,
                                 MOST_RESONANCES, segment->collision_count);
}

static bool may_move(const Segment *segment, const ShellMode *mode) {
    return segment->rises || (segment->is_fed && (mode->filter.reach != 0 || mode->lift != 1));
}

static void ring_steadily(const Segment *segment, Transposed *out, const Transposed *sum,
                          const Transposed *in, ShellMode *mode) {
    float turns = drawn_turns(&mode->filter) * mode->lift;
    if (turns != mode->rung_turns)
        ring_prepare(&mode->filter.ring, phasor_polar(turns < 0.5F ? mode->radius : 0, turns));
    mode->rung_turns = turns;
    segment->set->kernels->scan_resonate(out, sum, in, &mode->filter, segment->frames);
}

/* The order of the sum does not depend on which are silent, or on how long the chunk is. */
static void sum_modes(const Segment *segment, Transposed *out) {
    const ShellModes *set = segment->set;
    Transposed sounds[2 * FILTERS_ABREAST];
    static_assert(COUNT_OF(sounds) >= GROUP_CHUNKS, "a shared sound fits");
    const Transposed *shared = shared_sound(segment, sounds), *sum = nullptr;
    size_t moving[MOST_RESONANCES], moving_count = 0, count = 0;
    for (size_t i = 0; i < set->count; i++) {
        ShellMode *mode = set->modes[i];
        if (may_move(segment, mode)) {
            moving[moving_count++] = i;
            continue;
        }
        const Transposed *in = set->one_at_a_time ? own_sound(segment, sounds, i) : shared;
        if (in || ring_is_ringing(&mode->filter.ring)) {
            ring_steadily(segment, out, sum, in, mode);
            sum = out;
        }
    }
    VaryingFilter filters[FILTERS_ABREAST];
    for (size_t i = 0; i < moving_count; i++) {
        VaryingFilter *varying = &filters[count];
        varying->resonance = &set->modes[moving[i]]->filter;
        varying->in = shared;
        varying->kicks = nullptr;
        if (set->one_at_a_time)
            excite_varying(segment, varying, &sounds[2 * count], moving[i]);
        if (varying->in || ring_is_ringing(&varying->resonance->ring))
            plan_moves(segment, &filters[count++], moving[i]);
        if (count == FILTERS_ABREAST || (count > 0 && i + 1 == moving_count)) {
            set->kernels->scan_retune(out, sum, filters, count, segment->marks, segment->frames);
            sum = out;
            count = 0;
        }
    }
    if (sum != out)
        memset(out, 0, chunks_in(segment->frames) * sizeof *out);
}

float shell_modes_render(ShellModes *set, Transposed *out, const Excitation *excitation,
                         size_t frames) {
    Segment segment;
    for (size_t first = 0; first < frames; first += segment.frames) {
        segment_take(&segment, set, excitation, first, frames);
        sum_modes(&segment, out + first / CHUNK);
        set->collisions += segment.collision_count;
        if (segment.rises)
            set->frames_to_rise =
                (set->frames_to_rise + GROUP_FRAMES - segment.frames) % RISE_STEP_FRAMES;
    }
    float left = 0;
    for (size_t i = 0; i < set->count; i++) {
        const Ring *ring = &set->modes[i]->filter.ring;
        left += fabsf(ring->re) + fabsf(ring->im) + set->modes[i]->envelope;
    }
    return left;
}
