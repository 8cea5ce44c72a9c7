/* The `key=value` fields of voices and events, checked against the model's table. */
#ifndef PHISM_SCORE_ARGS_H
#define PHISM_SCORE_ARGS_H

#include "score/score.h"

enum { MOST_FIELDS = 64 };

extern const Param note_param;

typedef struct {
    Field items[MOST_FIELDS];
    size_t count;
} Fields;

bool fields_add(Fields *fields, Field field, Report *report);

/* Reads a time as the value of an argument. */
bool args_read_time(Score *score, Word word, const char *name, TimeKind kind, Quantity *value,
                    Report *report);

/* The key that a field's name stands for, or -1. */
int arg_key_find(const Model *model, Text name);

/* What follows a voice's name and a dot in a key; it has no text when the key starts otherwise. */
Text key_for_voice(const char *name, Text key);

/* Whether the action can take an argument with this key. */
bool arg_fits(const Instrument *instrument, Action action, size_t key);

/* True for pitches with commas between them. */
bool is_chord(Text text);

/* Adds to `args`, which must be the last in the score. */
bool args_add(Score *score, Args *args, size_t key, Quantity quantity, Place place, Report *report);

/* Reads fields into `args`, as args_add does. `action` is nullptr on a voice line. */
bool args_read(Score *score, Args *args, const Instrument *instrument, const Action *action,
               const Fields *fields, Report *report);

/* The same for one number that needs no reading, in its parameter's own unit. */
bool args_add_number(Score *score, Args *args, const Instrument *instrument, const Action *action,
                     Word name, double number, Place place, Report *report);

/* The end of a message about `over` on a strike, for a model that has a `decay`; or nothing. */
const char *decay_remedy(const Model *model);

#endif
