/* CSV and TSV with places. libcsv does the parsing; this feeds it a cell at a time, to know where
 * each one is. */
#ifndef PHISM_BASE_PARSE_TABLE_H
#define PHISM_BASE_PARSE_TABLE_H

#include "base/arena.h"
#include "base/string_builder.h"

/* Give the first three, and zero the rest. The owner frees `cells.items`. */
typedef struct {
    Place next; /* the start of a row */
    char separator;
    Arena *arena; /* for the few cells that are not in the source as they stand */
    ARRAY(Word) cells;
    bool has_failed;
} Table;

/* Reads the next row into `cells`: without their quotes, the blanks round them, or the apostrophe
 * that marks text. False at the end, and after a reported failure. */
bool table_next_row(Table *table, Report *report);

/* In quotes, and marked as text where a spreadsheet would take it for a formula. */
void builder_table_text(StringBuilder *builder, Text text);

#endif
