#include "model/elastic/mode_set.h"

#include <math.h>

static size_t highest_of(const ModeSet *set, size_t count) {
    size_t highest = 0;
    for (size_t m = 1; m < count; m++)
        highest = set->modes[m].omega > set->modes[highest].omega ? m : highest;
    return highest;
}

SolvedMode *mode_set_admit(ModeSet *set, size_t most, double omega) {
    if (omega > set->horizon)
        return nullptr;
    SolvedMode *mode = &set->modes[set->count < most ? set->count++ : highest_of(set, most)];
    *mode = (SolvedMode){.omega = omega};
    if (set->count == most)
        set->horizon = fmin(set->horizon, set->modes[highest_of(set, most)].omega);
    return mode;
}

void mode_set_close(ModeSet *set) {
    for (size_t count = set->count; count > 1; count--) {
        SolvedMode *highest = &set->modes[highest_of(set, count)], last = set->modes[count - 1];
        set->modes[count - 1] = *highest;
        *highest = last;
    }
    while (set->count > 1 && set->modes[set->count - 1].omega > set->horizon)
        set->count--;
}
