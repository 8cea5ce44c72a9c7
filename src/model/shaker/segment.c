#include "model/shaker/segment.h"

#include "base/array.h"

/* Decides what is done in its first chunk, and returns whether that needs the collisions marked. */
static bool open_spell(Spell *spell) {
    const Ringers *set = spell->set;
    spell->bursts = spell->excitation->bursts;
    spell->bursts.noise.counter += spell->first;
    spell->is_fed = spell->excitation->hits->may_come[spell->first / CHUNK] || set->envelope > 0;
    bool is_lifted = spell->rises, is_spread = false;
    for (size_t i = 0; i < set->count; i++) {
        spell->is_fed |= set->ringers[i]->envelope > 0;
        is_lifted |= set->ringers[i]->lift != 1;
        is_spread |= set->ringers[i]->filter.reach != 0;
    }
    spell->is_listed = set->count > 0 && (is_lifted || set->one_at_a_time);
    bool shares_clicks = spell->excitation->click != 0 && !set->one_at_a_time;
    return spell->is_listed || (spell->is_fed && (is_spread || shares_clicks));
}

/* The draws of one spell must fit in a mover, and their counters must share a high word. */
static bool has_room_for(const Spell *spell, size_t count) {
    uint64_t first = spell->set->collisions * MOST_RESONANCES;
    return spell->collision_count + count <= CHUNK &&
           first >> 32 == (first + spell->collision_count * MOST_RESONANCES) >> 32;
}

/* Takes chunks for as long as they are sure to be fed as the first is, or not fed. */
static void gather_spell(Spell *spell, size_t pile_frames) {
    const Hits *hits = spell->excitation->hits;
    bool is_marked = open_spell(spell);
    size_t first = spell->first / CHUNK;
    spell->hits = NULL;
    spell->frames = spell->collision_count = 0;
    for (size_t n = first; n < chunks_in(pile_frames); n++) {
        if (n > first &&
            ((spell->is_listed && spell->is_fed) || hits->may_come[n] != spell->is_fed))
            return;
        size_t count = 0;
        if (is_marked && hits->any[n])
            count = spell->set->kernels->sheet_marks(&spell->marks[n - first], &hits->strengths[n]);
        else if (is_marked)
            spell->marks[n - first] = (Marks){{0}};
        if (!has_room_for(spell, count))
            return;
        spell->hits = hits->any[n] ? &hits->strengths[first] : spell->hits;
        spell->collision_count += count;
        spell->frames += frames_of_chunk(n, pile_frames);
    }
}

static void list_collisions(Spell *spell) {
    const Ringers *set = spell->set;
    int64_t age = spell->excitation->scrape_age + (int64_t)spell->first;
    int64_t length = spell->excitation->scrape_length;
    if (spell->collision_count > 0)
        marks_list(spell->marks, spell->marked);
    for (size_t i = 0; i < spell->collision_count; i++) {
        Key key = key_for(set->key, set->collisions + i);
        double along = age < length
                           ? (double)age / (double)length + 1 / (double)length * spell->marked[i]
                           : random_unit(key, DRAW_WHICH);
        size_t ringer = smaller((size_t)(along * (double)set->count), set->count - 1);
        spell->collisions[i] = (Collision){key, spell->marked[i], ringer};
    }
    spell->mark_count = spell->collision_count;
    if (!spell->rises)
        return;
    spell->mark_count = 0;
    for (size_t n = set->frames_to_rise; n < spell->frames; n += RISE_STEP_FRAMES) {
        spell->marks[n / CHUNK].lanes[n % CHUNK / TILE] |= 1U << n % TILE;
        spell->marked[spell->mark_count++] = (uint16_t)n;
    }
    if (spell->collision_count > 0)
        spell->mark_count = marks_list(spell->marks, spell->marked);
}

void spell_take(Spell *spell, Ringers *set, const Excitation *excitation, size_t first,
                size_t pile_frames) {
    spell->set = set;
    spell->excitation = excitation;
    spell->first = first;
    spell->rises = set->rise_a_step != 1;
    gather_spell(spell, pile_frames);
    if (spell->is_listed)
        list_collisions(spell);
}
