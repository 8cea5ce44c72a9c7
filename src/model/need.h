/* What a parameter needs in order to have any effect. A model's table states it beside the
 * parameter, and a score that gives the parameter in vain gets a warning. */
#ifndef PHISM_MODEL_NEED_H
#define PHISM_MODEL_NEED_H

#include <stddef.h>
#include <stdint.h>

/* All the values that one parameter of a voice ever has. */
typedef struct {
    double least, most;
    uint32_t choices; /* a bit for each */
} ValueRange;

/* All the values that a voice ever has, and all that it does. */
typedef struct {
    const struct Instrument *instrument;
    ValueRange *ranges; /* one for each parameter */
    unsigned actions;   /* a bit for each */
    bool starts_placed; /* its voice line or its preset gives `z` */
    bool plays_own_pitch, plays_softly;
    bool travels, has_room; /* the first is by a ramp of its place */
} Usage;

typedef struct Need {
    bool (*is_met)(const Usage *usage, const struct Need *need);
    const char *reason; /* why the parameter is idle otherwise */
    size_t subject;     /* the index of another parameter, or of a list */
    unsigned bits;      /* a bit for each choice or action that will do; or a count of rows */
} Need;

/* clang-format off */
/* The first that is not met gives the reason. */
#define NEEDS(...) .needs = NEED_LIST(__VA_ARGS__)
#define NEED_LIST(...) (const Need[]){__VA_ARGS__ __VA_OPT__(,) {}}

#define IS_ON(param, reason) {need_is_on, reason, param}
#define IS_UNDER_ONE(param, reason) {need_is_under_one, reason, param}
#define IS_OVER_ONE(param, reason) {need_is_over_one, reason, param}
#define IS_CHOSEN(param, choices, reason) {need_is_chosen, reason, param, choices}
#define HAS_ROWS(list, count, reason) {need_has_rows, reason, list, count}
#define DOES(actions, reason) {need_does, reason, 0, actions}
#define USES_A_MALLET {need_is_not_only_bowed, "it does not act on a `bow`"}
/* clang-format on */

bool need_is_on(const Usage *usage, const Need *need);
bool need_is_under_one(const Usage *usage, const Need *need);
bool need_is_over_one(const Usage *usage, const Need *need);
bool need_is_chosen(const Usage *usage, const Need *need);
bool need_has_rows(const Usage *usage, const Need *need);
bool need_does(const Usage *usage, const Need *need);

/* The voice does something other than bow. */
bool need_is_not_only_bowed(const Usage *usage, const Need *need);

/* The voice's `frequency` is played, or tunes and levels its body. */
bool need_hears_own_pitch(const Usage *usage, const Need *need);

bool need_has_no_place(const Usage *usage, const Need *need);
bool need_travels(const Usage *usage, const Need *need);
bool need_has_side(const Usage *usage, const Need *need);
bool need_has_room(const Usage *usage, const Need *need);

/* True when the parameter is ever other than 0. */
bool usage_turns_on(const Usage *usage, size_t param);

/* The reason of the first need that is not met, or nullptr. `needs` may be nullptr. */
const char *needs_unmet(const Need *needs, const Usage *usage);

/* The need that names the actions on which a parameter acts, or nullptr. */
const Need *needs_of_actions(const Need *needs);

#endif
