/* A plain list: a JSON array of numbers, which may have tens of thousands. */
#ifndef PHISM_PRESET_NUMBER_TABLE_H
#define PHISM_PRESET_NUMBER_TABLE_H

#include "base/parse/json.h"
#include "model/param.h"

/* Reports only the first wrong entry, since a table in the wrong unit has thousands. */
bool number_table_read(const ListParam *spec, Json array, Arena *arena, List *list, Report *report);

#endif
