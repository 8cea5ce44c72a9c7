/* The strings that phism reads as values, as the regular expressions of a JSON Schema. */
#ifndef PHISM_TESTS_TOOLS_SPELLING_H
#define PHISM_TESTS_TOOLS_SPELLING_H

#include "base/parse/quantity.h"

#include <ctype.h>
#include <stdio.h>

#define SIGN "[-+\\u2212\\u2013]?"
#define DECIMAL "([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?"
#define NUMBER SIGN DECIMAL "(/" DECIMAL ")?"
#define HERTZ NUMBER "( ?[kK]?[hH][zZ])?"
#define NOTE "[A-Ga-g][#bB\\u266F\\u266D]*[-\\u2212\\u2013]?[0-9]{1,2}"

/* A score's times have sums, bars and timecodes, so only their signs and words are tested. */
#define SCORE_TIME                                                                                 \
    "([-+.,:;|/ eEfFsSbB\\u2212\\u2013]|[mM][sS]|[sS][mM][pP]|[bB][aA][rR]|[0-9])*[0-9]"           \
    "([-+.,:;|/ eEfFsSbB]|[mM][sS]|[sS][mM][pP]|[bB][aA][rR])*"

static const struct {
    const char *name, *one;
} spellings[] = {
    [MEASURE_PLAIN] = {"plain", NUMBER "( ?%)?"},
    [MEASURE_WHOLE] = {"whole", SIGN "[0-9]+([.,]0*|([.,][0-9]*)?[eE/][-+]?[0-9]+)?"},
    [MEASURE_TIME] = {"time", NUMBER "(:" DECIMAL "){0,2}( ?[mM]?[sS])?"},
    [MEASURE_PITCH] = {"pitch", "(" NOTE "|" HERTZ ")"},
    [MEASURE_HERTZ] = {"hertz", HERTZ},
    [MEASURE_DECIBELS] = {"decibels", NUMBER "( ?[dD][bB])?"},
    [MEASURE_SEMITONES] = {"semitones", NUMBER "( ?[sS][tT])?"},
    [MEASURE_LENGTH] = {"length", NUMBER "( ?([cCmM]?[mM]|[iI][nN]|[fF][tT]))?"},
    [MEASURE_SPEED] = {"speed", NUMBER "( ?[mM]/[sS])?"},
    [MEASURE_SCRAPE_SPEED] = {"scrape-speed", NUMBER "( ?([kK]?[hH][zZ]|[mM]/[sS]))?"},
    [MEASURE_WEIGHT] = {"weight", NUMBER "( ?([kK][gG]|[lL][bB]|%))?"},
};

enum { SPELLING_COUNT = sizeof spellings / sizeof spellings[0] };

/* For each measure, a definition of its name, and one of that with "-range". */
static void print_spellings(bool is_score) {
    printf("  \"$defs\": {");
    for (size_t m = 0; m < SPELLING_COUNT; m++) {
        const char *name = spellings[m].name,
                   *one = is_score && m == MEASURE_TIME ? SCORE_TIME : spellings[m].one;
        printf("%s\n    \"%s\": {\"pattern\": \"^ *%s *$\"}", m ? "," : "", name, one);
        if (is_score)
            printf(",\n    \"%s-range\": {\"pattern\": \"^ *%s( *[.][.] *%s)?%s *$\"}", name, one,
                   one, m == MEASURE_PITCH ? "(, *(" NOTE "|" HERTZ "))*" : "");
    }
    printf("},\n");
}

/* A pattern for any of the words, in any case. The list ends with nullptr. */
static void print_caseless(const char *const *words) {
    printf("{\"type\": \"string\", \"pattern\": \"^ *(");
    for (; *words; words++) {
        for (const char *c = *words; *c; c++)
            printf(isalpha(*c) ? "[%c%c]" : "[%c]", *c, toupper(*c));
        printf("%s", words[1] ? "|" : ") *$\"}");
    }
}

#endif
