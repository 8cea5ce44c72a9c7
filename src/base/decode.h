/* The one place where bytes become text. */
#ifndef PHISM_BASE_DECODE_H
#define PHISM_BASE_DECODE_H

#include "base/arena.h"
#include "base/report.h"

typedef ARRAY(char) Bytes;

/* Turns UTF-8, UTF-16 or Windows-1252 into UTF-8 with "\n" line ends and plain spaces,
 * followed by a zero byte. Refuses what is not text, naming it where it can. */
bool decode_text(Bytes *bytes, const char *name, Report *report);

/* Makes the curly quotes of decoded text straight, in place. Returns its new length. */
size_t straighten_quotes(char *text, size_t length);

/* Whether reading would change it, unless it stood between double quotes. */
bool needs_straight_quotes(Text text);

/* A terminated copy in which a letter and its accent are one character (NFC), however they were
 * typed. It is for names and not paths, which must stay as they are. nullptr when memory runs out.
 */
char *compose_name(Arena *arena, Text name);

/* How many of its first bytes are well-formed UTF-8. */
size_t utf8_prefix_length(Text whole);

#endif
