/* Slices of UTF-8 text. Every comparison here ignores the case of ASCII letters. */
#ifndef PHISM_BASE_TEXT_H
#define PHISM_BASE_TEXT_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    const char *start;
    size_t length;
} Text;

/* The arguments for "%.*s" in a message. Long text is cut. */
#define TEXT_ARG(text) (int)((text).length < 200 ? (text).length : 200), (text).start

static inline Text text_of(const char *string) {
    return (Text){string, strlen(string)};
}

static inline Text text_after(Text text, size_t skipped) {
    return (Text){text.start + skipped, text.length - skipped};
}

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline char lower_case(char c) {
    return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

/* True for the second and later bytes of a character. */
static inline bool is_continuation(char c) {
    return ((unsigned char)c & 0xC0) == 0x80;
}

/* Without the spaces and tabs at its ends. */
Text text_trim(Text text);

/* The length of the control character that it starts with, or 0. */
size_t control_length(Text text);

bool text_equal(Text a, Text b);
bool text_is(Text text, const char *word);
bool text_ends_with(Text text, const char *ending);
uint64_t text_hash(Text text);

/* The index of `text` in a list that ends with nullptr, or -1. */
int text_index(Text text, const char *const *words);

/* A path's last part, without its extension. */
Text path_stem(Text path);

bool path_has_extension(Text path);

/* A path up to and with its last slash; empty when it has none. */
Text path_folder(Text path);

#endif
