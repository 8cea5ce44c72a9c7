#include "model/model.h"

bool usage_turns_on(const Usage *usage, size_t param) {
    return usage->ranges[param].least != 0 || usage->ranges[param].most != 0;
}

bool need_is_on(const Usage *usage, const Need *need) {
    return usage_turns_on(usage, need->subject);
}

bool need_is_under_one(const Usage *usage, const Need *need) {
    return usage->ranges[need->subject].least < 1;
}

bool need_is_over_one(const Usage *usage, const Need *need) {
    return usage->ranges[need->subject].most > 1;
}

bool need_is_chosen(const Usage *usage, const Need *need) {
    return usage->ranges[need->subject].choices & need->bits;
}

bool need_has_rows(const Usage *usage, const Need *need) {
    return usage->instrument->record.lists[need->subject].count >= need->bits;
}

bool need_does(const Usage *usage, const Need *need) {
    return usage->actions & need->bits;
}

bool need_is_not_only_bowed(const Usage *usage, const Need *) {
    return (usage->actions & ~(ON(SET) | ON(DAMP))) != ON(BOW);
}

bool need_hears_own_pitch(const Usage *usage, const Need *) {
    return !usage->instrument->is_pitched || usage->plays_own_pitch ||
           usage_turns_on(usage, PARAM_BODY);
}

bool need_has_no_place(const Usage *usage, const Need *) {
    return !usage->starts_placed;
}

bool need_travels(const Usage *usage, const Need *) {
    return usage->travels;
}

bool need_has_side(const Usage *usage, const Need *) {
    return usage->instrument->model->has_side || usage->actions & ON(DRIVE);
}

bool need_has_room(const Usage *usage, const Need *) {
    return usage->has_room;
}

const char *needs_unmet(const Need *needs, const Usage *usage) {
    for (const Need *need = needs; need && need->is_met; need++)
        if (!need->is_met(usage, need))
            return need->reason;
    return nullptr;
}

const Need *needs_of_actions(const Need *needs) {
    for (const Need *need = needs; need && need->is_met; need++)
        if (need->is_met == need_does)
            return need;
    return nullptr;
}
