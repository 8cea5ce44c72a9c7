#include "model/shaker_resonances.h"

#include "base/array.h"
#include "dsp/resonator.h"

#include <string.h>

enum { DRAW_WHICH, DRAW_PITCH, DRAW_SIGN, DRAW_PITCHES };

typedef struct {
    Key key;
    size_t frame, ringer;
} Collision;

/* What happens in one chunk. The lists are made only for the ringers that need them. */
typedef struct {
    Ringers *set;
    const Excitation *excitation;
    size_t frames;
    bool is_fed, rises, is_marked, is_listed;
    Marks marks;
    size_t collision_count, mark_count;
    Collision collisions[CHUNK];
    uint8_t marked[CHUNK];
} Chunk;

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

static void mark_collisions(Chunk *chunk) {
    if (chunk->is_marked)
        return;
    const Sheet *hits = chunk->excitation->hits;
    chunk->is_marked = true;
    chunk->marks = (Marks){{0}};
    chunk->collision_count = hits ? chunk->set->kernels->sheet_marks(&chunk->marks, hits) : 0;
}

static void list_collisions(Chunk *chunk) {
    const Ringers *set = chunk->set;
    const Excitation *excitation = chunk->excitation;
    mark_collisions(chunk);
    chunk->is_listed = true;
    if (chunk->collision_count > 0)
        marks_list(&chunk->marks, chunk->marked);
    for (size_t i = 0; i < chunk->collision_count; i++) {
        Key key = key_for(set->key, set->collisions + i);
        double along = excitation->along < 0
                           ? random_unit(key, DRAW_WHICH)
                           : excitation->along + excitation->along_a_frame * chunk->marked[i];
        size_t ringer = smaller((size_t)(along * (double)set->count), set->count - 1);
        chunk->collisions[i] = (Collision){key, chunk->marked[i], ringer};
    }
    chunk->mark_count = chunk->collision_count;
    if (!chunk->rises)
        return;
    for (size_t n = set->frames_to_rise; n < chunk->frames; n += RISE_STEP_FRAMES)
        chunk->marks.lanes[n / TILE] |= 1U << n % TILE;
    chunk->mark_count = marks_list(&chunk->marks, chunk->marked);
}

static void make_noise(const Chunk *chunk, Sheet *sound, const Sheet *hits, float *envelope) {
    const Excitation *excitation = chunk->excitation;
    float left = chunk->set->kernels->sheet_bursts(sound, hits, excitation->fade, *envelope,
                                                   &excitation->noise, chunk->frames);
    *envelope = left < excitation->faintest ? 0 : left;
}

static void add_click(const Chunk *chunk, Sheet *sound, size_t frame, double draw, float gain) {
    float click = chunk->excitation->hits->cells[cell_of(frame)] * chunk->excitation->click * gain;
    sound->cells[cell_of(frame)] += draw < 0.5 ? -click : click;
}

static const Sheet *shared_sound(Chunk *chunk, Sheet *sound) {
    const Excitation *excitation = chunk->excitation;
    if (!chunk->is_fed || chunk->set->one_at_a_time)
        return NULL;
    make_noise(chunk, sound, excitation->hits, &chunk->set->envelope);
    if (!excitation->hits || excitation->click == 0)
        return sound;
    uint8_t frames[CHUNK];
    mark_collisions(chunk);
    for (size_t i = 0, count = marks_list(&chunk->marks, frames); i < count; i++)
        add_click(chunk, sound, frames[i],
                  random_unit(excitation->sign_key, excitation->noise.counter + frames[i]), 1);
    return sound;
}

static Sheet *own_noise(const Chunk *chunk, Sheet *sound, size_t index) {
    float *envelope = &chunk->set->ringers[index]->envelope;
    bool is_hit = false;
    for (size_t i = 0; i < chunk->collision_count; i++) {
        if (chunk->collisions[i].ringer != index)
            continue;
        if (!is_hit)
            sheet_clear(sound);
        size_t cell = cell_of(chunk->collisions[i].frame);
        sound->cells[cell] = chunk->excitation->hits->cells[cell];
        is_hit = true;
    }
    if (!is_hit && *envelope == 0)
        return NULL;
    make_noise(chunk, sound, is_hit ? sound : NULL, envelope);
    return sound;
}

/* Returns false if it has none. `starts_silent` clears the sheet before the first. */
static bool add_own_clicks(const Chunk *chunk, Sheet *sound, size_t index, float gain,
                           bool starts_silent) {
    bool any = false;
    for (size_t i = 0; i < chunk->collision_count && chunk->excitation->click > 0; i++) {
        const Collision *hit = &chunk->collisions[i];
        if (hit->ringer != index)
            continue;
        if (!any && starts_silent)
            sheet_clear(sound);
        add_click(chunk, sound, hit->frame, random_unit(hit->key, DRAW_SIGN), gain);
        any = true;
    }
    return any;
}

static const Sheet *own_sound(const Chunk *chunk, Sheet *sound, size_t index) {
    if (!own_noise(chunk, sound, index))
        return NULL;
    add_own_clicks(chunk, sound, index, 1, false);
    return sound;
}

/* A click must start in sine phase wherever the pole has moved to, or it is heard as a tick. */
static void excite_mover(const Chunk *chunk, Mover *mover, Sheet sheets[2], size_t index) {
    float re = mover->resonance->gain_re, im = mover->resonance->gain_im, power = re * re + im * im;
    mover->in = own_noise(chunk, &sheets[0], index);
    if (mover->in && power > 1e-30F &&
        add_own_clicks(chunk, &sheets[1], index, -sqrtf(power), true))
        mover->kicks = &sheets[1];
}

/* Its pole from each mark on. A step of the rise comes before a collision at the same frame. */
static void follow_marks(const Chunk *chunk, Mover *mover, size_t index) {
    const Ringers *set = chunk->set;
    Ringer *ringer = set->ringers[index];
    const Collision *hit = chunk->collisions, *end = hit + chunk->collision_count;
    size_t step = chunk->rises ? set->frames_to_rise : CHUNK;
    float turns = drawn_turns(&ringer->filter), lift = ringer->lift;
    memset(mover->turns + chunk->mark_count / TILE * TILE, 0, TILE * sizeof(float));
    mover->turns[0] = turns * lift;
    for (size_t i = 0; i < chunk->mark_count; i++) {
        if (chunk->marked[i] == step) {
            step += RISE_STEP_FRAMES;
            lift *= set->rise_a_step;
            if (lift > 0x1p20F || lift < 0x1p-4F)
                lift = lift > 1 ? 0x1p20F : 0x1p-4F;
        }
        if (hit < end && hit->frame == chunk->marked[i]) {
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

static void plan_moves(Chunk *chunk, Mover *mover, size_t index) {
    const Ringers *set = chunk->set;
    mark_collisions(chunk);
    if (chunk->is_listed)
        follow_marks(chunk, mover, index);
    else
        set->kernels->draw_turns(mover, set->key, set->collisions * MOST_RESONANCES + index,
                                 MOST_RESONANCES, chunk->collision_count);
}

static bool may_move(const Chunk *chunk, const Ringer *ringer) {
    return chunk->rises || (chunk->is_fed && (ringer->filter.reach != 0 || ringer->lift != 1));
}

static void ring_steadily(const Chunk *chunk, Sheet *out, const Sheet *sum, const Sheet *in,
                          Ringer *ringer) {
    float turns = drawn_turns(&ringer->filter) * ringer->lift;
    if (turns != ringer->rung_turns)
        ring_prepare(&ringer->filter.ring, phasor_polar(turns < 0.5F ? ringer->radius : 0, turns));
    ringer->rung_turns = turns;
    chunk->set->kernels->sheet_resonate(out, sum, in, &ringer->filter, chunk->frames);
}

/* The order of the sum does not depend on which are silent, or on how long the chunk is. */
static void sum_ringers(Chunk *chunk, Sheet *out) {
    const Ringers *set = chunk->set;
    Sheet sounds[2 * MOVERS_ABREAST];
    const Sheet *shared = shared_sound(chunk, sounds), *sum = &silent_sheet;
    size_t moving[MOST_RESONANCES], moving_count = 0, count = 0;
    for (size_t i = 0; i < set->count; i++) {
        Ringer *ringer = set->ringers[i];
        if (may_move(chunk, ringer)) {
            moving[moving_count++] = i;
            continue;
        }
        const Sheet *in = set->one_at_a_time ? own_sound(chunk, sounds, i) : shared;
        if (in || ring_is_ringing(&ringer->filter.ring)) {
            ring_steadily(chunk, out, sum, in, ringer);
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
            excite_mover(chunk, mover, &sounds[2 * count], moving[i]);
        if (mover->in || ring_is_ringing(&mover->resonance->ring))
            plan_moves(chunk, &movers[count++], moving[i]);
        if (count == MOVERS_ABREAST || (count > 0 && i + 1 == moving_count)) {
            set->kernels->sheet_retune(out, sum, movers, count, &chunk->marks, chunk->frames);
            sum = out;
            count = 0;
        }
    }
    if (sum != out)
        sheet_clear(out);
}

float ringers_render(Ringers *set, Sheet *out, const Excitation *excitation, size_t frames) {
    Chunk chunk; /* too large to clear */
    chunk.set = set;
    chunk.excitation = excitation;
    chunk.frames = frames;
    chunk.rises = set->rise_a_step != 1;
    chunk.is_fed = excitation->may_collide || set->envelope > 0;
    chunk.is_marked = chunk.is_listed = false;
    chunk.collision_count = 0;
    bool is_lifted = chunk.rises;
    for (size_t i = 0; i < set->count; i++) {
        chunk.is_fed |= set->ringers[i]->envelope > 0;
        is_lifted |= set->ringers[i]->lift != 1;
    }
    if (set->count > 0 && (is_lifted || set->one_at_a_time))
        list_collisions(&chunk);
    sum_ringers(&chunk, out);
    set->collisions += chunk.collision_count;
    if (chunk.rises)
        set->frames_to_rise = (set->frames_to_rise + CHUNK - frames) % RISE_STEP_FRAMES;
    float left = 0;
    for (size_t i = 0; i < set->count; i++) {
        Ring *ring = &set->ringers[i]->filter.ring;
        ring_settle(ring, NEGLIGIBLE);
        left += fabsf(ring->re) + fabsf(ring->im) + set->ringers[i]->envelope;
    }
    return left;
}
