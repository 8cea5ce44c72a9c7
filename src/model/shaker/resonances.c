#include "model/shaker/resonances.h"

#include "base/array.h"
#include "dsp/resonator.h"
#include "model/shaker/segment.h"

#include <string.h>

void ringer_set(Ringer *ringer, double radius, double turns, double spread) {
    Resonance *filter = &ringer->filter;
    filter->turns = (float)turns;
    filter->reach = filter->turns * (float)spread;
    filter->radius = (float)(ringer->radius = radius);
    for (size_t power = 1; power < TILE; power *= 2)
        radius *= radius;
    for (size_t i = 0; i < COUNT_OF(filter->fades); i++) {
        filter->fades[i] = flushed((float)radius);
        radius *= radius;
    }
    ringer->rung_turns = -1;
}

static void make_noise(const Spell *spell, Sheet *sound, const Sheet *hits, float *envelope) {
    *envelope =
        spell->set->kernels->sheet_bursts(sound, hits, &spell->bursts, *envelope, spell->frames);
}

static void add_click(const Spell *spell, Sheet *sound, size_t frame, double draw, float gain) {
    size_t n = frame / CHUNK, cell = cell_of(frame);
    float click = spell->hits[n].cells[cell] * spell->excitation->click * gain;
    sound[n].cells[cell] += draw < 0.5 ? -click : click;
}

static const Sheet *shared_sound(const Spell *spell, Sheet *sound) {
    if (!spell->is_fed || spell->set->one_at_a_time)
        return NULL;
    make_noise(spell, sound, spell->hits, &spell->set->envelope);
    for (size_t n = 0; spell->hits && spell->excitation->click != 0 && n < chunks_in(spell->frames);
         n++) {
        uint16_t frames[CHUNK];
        for (size_t i = 0, count = marks_list(&spell->marks[n], frames); i < count; i++) {
            size_t frame = n * CHUNK + frames[i];
            add_click(spell, sound, frame,
                      random_unit(spell->excitation->sign_key, spell->bursts.noise.counter + frame),
                      1);
        }
    }
    return sound;
}

static Sheet *own_noise(const Spell *spell, Sheet *sound, size_t index) {
    float *envelope = &spell->set->ringers[index]->envelope;
    bool is_hit = false;
    for (size_t i = 0; i < spell->collision_count; i++) {
        if (spell->collisions[i].ringer != index)
            continue;
        if (!is_hit)
            sheet_clear(sound);
        size_t cell = cell_of(spell->collisions[i].frame);
        sound->cells[cell] = spell->hits->cells[cell];
        is_hit = true;
    }
    if (!is_hit && *envelope == 0)
        return NULL;
    make_noise(spell, sound, is_hit ? sound : NULL, envelope);
    return sound;
}

/* Returns false if it has none. `starts_silent` clears the sheet before the first. */
static bool add_own_clicks(const Spell *spell, Sheet *sound, size_t index, float gain,
                           bool starts_silent) {
    bool any = false;
    for (size_t i = 0; i < spell->collision_count && spell->excitation->click > 0; i++) {
        const Collision *hit = &spell->collisions[i];
        if (hit->ringer != index)
            continue;
        if (!any && starts_silent)
            sheet_clear(sound);
        add_click(spell, sound, hit->frame, random_unit(hit->key, DRAW_SIGN), gain);
        any = true;
    }
    return any;
}

static const Sheet *own_sound(const Spell *spell, Sheet *sound, size_t index) {
    if (!own_noise(spell, sound, index))
        return NULL;
    add_own_clicks(spell, sound, index, 1, false);
    return sound;
}

/* A click must start in sine phase wherever the pole has moved to, or it is heard as a tick. */
static void excite_mover(const Spell *spell, Mover *mover, Sheet sheets[2], size_t index) {
    float re = mover->resonance->gain_re, im = mover->resonance->gain_im, power = re * re + im * im;
    mover->in = own_noise(spell, &sheets[0], index);
    if (mover->in && power > 1e-30F &&
        add_own_clicks(spell, &sheets[1], index, -sqrtf(power), true))
        mover->kicks = &sheets[1];
}

/* Its pole from each mark on. A step of the rise comes before a collision at the same frame. */
static void follow_marks(const Spell *spell, Mover *mover, size_t index) {
    const Ringers *set = spell->set;
    Ringer *ringer = set->ringers[index];
    const Collision *hit = spell->collisions, *end = hit + spell->collision_count;
    size_t step = spell->rises ? set->frames_to_rise : PILE_FRAMES;
    float turns = drawn_turns(&ringer->filter), lift = ringer->lift;
    memset(mover->turns + spell->mark_count / TILE * TILE, 0, TILE * sizeof(float));
    mover->turns[0] = turns * lift;
    for (size_t i = 0; i < spell->mark_count; i++) {
        if (spell->marked[i] == step) {
            step += RISE_STEP_FRAMES;
            lift *= set->rise_a_step;
            if (lift > 0x1p20F || lift < 0x1p-4F)
                lift = lift > 1 ? 0x1p20F : 0x1p-4F;
        }
        if (hit < end && hit->frame == spell->marked[i]) {
            if (!set->one_at_a_time || hit->ringer == index) {
                ringer->filter.draw = (float)random_signed(
                    hit->key, set->one_at_a_time ? DRAW_PITCH : DRAW_PITCHES + index);
                turns = drawn_turns(&ringer->filter);
                lift = 1;
            }
            hit++;
        }
        mover->turns[i + 1] = turns * lift;
    }
    ringer->lift = lift;
}

static void plan_moves(const Spell *spell, Mover *mover, size_t index) {
    const Ringers *set = spell->set;
    if (spell->is_listed)
        follow_marks(spell, mover, index);
    else
        set->kernels->draw_turns(mover, set->key, set->collisions * MOST_RESONANCES + index,
                                 MOST_RESONANCES, spell->collision_count);
}

static bool may_move(const Spell *spell, const Ringer *ringer) {
    return spell->rises || (spell->is_fed && (ringer->filter.reach != 0 || ringer->lift != 1));
}

static void ring_steadily(const Spell *spell, Sheet *out, const Sheet *sum, const Sheet *in,
                          Ringer *ringer) {
    float turns = drawn_turns(&ringer->filter) * ringer->lift;
    if (turns != ringer->rung_turns)
        ring_prepare(&ringer->filter.ring, phasor_polar(turns < 0.5F ? ringer->radius : 0, turns));
    ringer->rung_turns = turns;
    spell->set->kernels->sheet_resonate(out, sum, in, &ringer->filter, spell->frames);
}

/* The order of the sum does not depend on which are silent, or on how long the chunk is. */
static void sum_ringers(const Spell *spell, Sheet *out) {
    const Ringers *set = spell->set;
    Sheet sounds[2 * MOVERS_ABREAST];
    _Static_assert(COUNT_OF(sounds) >= PILE, "a shared sound fits");
    const Sheet *shared = shared_sound(spell, sounds), *sum = NULL;
    size_t moving[MOST_RESONANCES], moving_count = 0, count = 0;
    for (size_t i = 0; i < set->count; i++) {
        Ringer *ringer = set->ringers[i];
        if (may_move(spell, ringer)) {
            moving[moving_count++] = i;
            continue;
        }
        const Sheet *in = set->one_at_a_time ? own_sound(spell, sounds, i) : shared;
        if (in || ring_is_ringing(&ringer->filter.ring)) {
            ring_steadily(spell, out, sum, in, ringer);
            sum = out;
        }
    }
    Mover movers[MOVERS_ABREAST];
    for (size_t i = 0; i < moving_count; i++) {
        Mover *mover = &movers[count];
        mover->resonance = &set->ringers[moving[i]]->filter;
        mover->in = shared;
        mover->kicks = NULL;
        if (set->one_at_a_time)
            excite_mover(spell, mover, &sounds[2 * count], moving[i]);
        if (mover->in || ring_is_ringing(&mover->resonance->ring))
            plan_moves(spell, &movers[count++], moving[i]);
        if (count == MOVERS_ABREAST || (count > 0 && i + 1 == moving_count)) {
            set->kernels->sheet_retune(out, sum, movers, count, spell->marks, spell->frames);
            sum = out;
            count = 0;
        }
    }
    if (sum != out)
        memset(out, 0, chunks_in(spell->frames) * sizeof *out);
}

float ringers_render(Ringers *set, Sheet *out, const Excitation *excitation, size_t frames) {
    Spell spell;
    for (size_t first = 0; first < frames; first += spell.frames) {
        spell_take(&spell, set, excitation, first, frames);
        sum_ringers(&spell, out + first / CHUNK);
        set->collisions += spell.collision_count;
        if (spell.rises)
            set->frames_to_rise =
                (set->frames_to_rise + PILE_FRAMES - spell.frames) % RISE_STEP_FRAMES;
    }
    float left = 0;
    for (size_t i = 0; i < set->count; i++) {
        const Ring *ring = &set->ringers[i]->filter.ring;
        left += fabsf(ring->re) + fabsf(ring->im) + set->ringers[i]->envelope;
    }
    return left;
}
