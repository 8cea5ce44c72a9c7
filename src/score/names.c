#include "score/names.h"

#include "base/decode.h"

#include <stdio.h>
#include <stdlib.h>

static uint16_t *voice_slot(Score *score, Text name) {
    for (size_t i = text_hash(name) % VOICE_SLOTS;; i = (i + 1) % VOICE_SLOTS) {
        uint16_t *slot = &score->voice_slots[i];
        if (*slot == 0 || text_is(name, score->voices.items[*slot - 1].name))
            return slot;
    }
}

static uint32_t *section_slot(Score *score, Text name) {
    size_t count = score->section_slots.count;
    for (size_t i = text_hash(name) % count;; i = (i + 1) % count) {
        uint32_t *slot = &score->section_slots.items[i];
        if (*slot == 0 || text_is(name, score->sections.items[*slot - 1].name))
            return slot;
    }
}

static int look_up(Score *score, Text name, bool is_section) {
    const Namespace *names = score->reading.names;
    for (size_t i = 0; names && i < names->aliases.count; i++)
        if (text_equal(name, names->aliases.items[i].written)) {
            name = text_of(names->aliases.items[i].name);
            break;
        }
    return (is_section ? (int)*section_slot(score, name) : *voice_slot(score, name)) - 1;
}

static int find(Score *score, Text name, bool is_section) {
    int index = look_up(score, name, is_section);
    Arena arena = {};
    const char *composed = index >= 0 ? nullptr : compose_name(&arena, name);
    if (composed)
        index = look_up(score, text_of(composed), is_section);
    arena_free(&arena);
    return index;
}

int score_find_voice(Score *score, Text name) {
    return find(score, name, false);
}

int score_find_section(Score *score, Text name) {
    return score->section_slots.count > 0 ? find(score, name, true) : -1;
}

static bool is_taken(Score *score, Text name) {
    return score_find_voice(score, name) >= 0 || score_find_section(score, name) >= 0 ||
           library_has(score->library, name);
}

/* A section's number starts from its index, so that many of one name are not counted through. */
static const char *rename_own(Score *score, const char *written, bool is_section) {
    size_t size = strlen(written) + 24, number = is_section ? score->sections.count + 1 : 2;
    char *name = arena_alloc(&score->arena, size);
    if (!name)
        return nullptr;
    do
        snprintf(name, size, "%s-%zu", written, number++);
    while (is_taken(score, text_of(name)));
    return ARRAY_PUSH(score->reading.names->aliases, ((Alias){text_of(written), name})) ? name
                                                                                        : nullptr;
}

static bool check_unused(Score *score, Word name, bool is_section, Report *report) {
    const Namespace *names = score->reading.names;
    const char *kind = is_section ? "section" : "voice";
    if (name.text.length == 0)
        return report_error(report, name.place, "this %s has no name; give it one", kind);
    bool is_voice = score_find_voice(score, name.text) >= (int)(names ? names->first_voice : 0);
    if (!is_voice && score_find_section(score, name.text) < (int)(names ? names->first_section : 0))
        return true;
    if (is_voice == is_section)
        return report_error(report, name.place,
                            "`%.*s` names both a voice and a section; rename one",
                            TEXT_ARG(name.text));
    return report_error(report, name.place, "duplicate %s: `%.*s` is declared twice; rename one",
                        kind, TEXT_ARG(name.text));
}

const char *score_claim_name(Score *score, Word name, bool is_section, bool is_plain,
                             Report *report) {
    if (!check_unused(score, name, is_section, report))
        return nullptr;
    const char *kept = compose_name(&score->arena, name.text);
    if (kept && score->reading.names && is_taken(score, name.text) &&
        !(is_plain && score_find_voice(score, name.text) < 0 &&
          score_find_section(score, name.text) < 0))
        kept = rename_own(score, kept, is_section);
    if (!kept)
        report_no_memory(report);
    return kept;
}

bool score_push_voice(Score *score, ScoreVoice voice, Report *report) {
    if (score->voices.count == LIMIT_VOICES) {
        score->is_abandoned = true;
        return report_error(report, voice.place, "more than the limit of %d voices; use fewer",
                            LIMIT_VOICES);
    }
    if (!ARRAY_PUSH(score->voices, voice))
        return report_no_memory(report);
    *voice_slot(score, text_of(voice.name)) = (uint16_t)score->voices.count;
    return true;
}

static void enter_section(Score *score, size_t index) {
    const char *name = score->sections.items[index].name;
    if (*name)
        *section_slot(score, text_of(name)) = (uint32_t)index + 1;
}

static bool make_room(Score *score) {
    size_t count = score->sections.count, slots = 4 * count + 16;
    if (score->section_slots.count > 2 * count + 2)
        return true;
    if (!ARRAY_RESERVE(score->section_slots, slots))
        return false;
    score->section_slots.count = slots;
    memset(score->section_slots.items, 0, slots * sizeof(uint32_t));
    for (size_t i = 0; i < count; i++)
        enter_section(score, i);
    return true;
}

bool score_push_section(Score *score, Section section, Report *report) {
    section.body = score->sections.count;
    if (!make_room(score) || !ARRAY_PUSH(score->sections, section))
        return report_no_memory(report);
    enter_section(score, section.body);
    return true;
}

/* The newest goes first, so no other name has been moved past its slot. */
void score_keep_voices(Score *score, size_t count) {
    for (; score->voices.count > count; score->voices.count--)
        *voice_slot(score, text_of(score->voices.items[score->voices.count - 1].name)) = 0;
}

void score_keep_sections(Score *score, size_t count) {
    for (; score->sections.count > count; score->sections.count--) {
        Section *section = &score->sections.items[score->sections.count - 1];
        *section_slot(score, text_of(section->name)) = 0;
        free(section->members.items);
    }
}
