#include "base/text.h"

Text text_trim(Text text) {
    while (text.length > 0 && (text.start[0] == ' ' || text.start[0] == '\t'))
        text = text_after(text, 1);
    while (text_ends_with(text, " ") || text_ends_with(text, "\t"))
        text.length--;
    return text;
}

size_t control_length(Text text) {
    const unsigned char *c = (const unsigned char *)text.start;
    if (text.length > 1 && c[0] == 0xC2 && (c[1] & 0xE0) == 0x80)
        return 2;
    return text.length > 0 && (c[0] < ' ' || c[0] == 0x7F);
}

bool text_equal(Text a, Text b) {
    if (a.length != b.length)
        return false;
    for (size_t i = 0; i < a.length; i++)
        if (lower_case(a.start[i]) != lower_case(b.start[i]))
            return false;
    return true;
}

bool text_is(Text text, const char *word) {
    for (size_t i = 0; i < text.length; i++)
        if (!word[i] || lower_case(text.start[i]) != lower_case(word[i]))
            return false;
    return !word[text.length];
}

bool text_ends_with(Text text, const char *ending) {
    size_t length = strlen(ending);
    return text.length >= length && text_is(text_after(text, text.length - length), ending);
}

/* FNV-1a. Voices are seeded from it, so it cannot change without changing every sound. */
uint64_t text_hash(Text text) {
    uint64_t hash = 0xCBF29CE484222325U;
    for (size_t i = 0; i < text.length; i++)
        hash = (hash ^ (unsigned char)lower_case(text.start[i])) * 0x100000001B3U;
    return hash;
}

int text_index(Text text, const char *const *words) {
    for (int i = 0; words[i]; i++)
        if (text_is(text, words[i]))
            return i;
    return -1;
}

Text path_stem(Text path) {
    Text name = text_after(path, path_folder(path).length);
    for (size_t i = name.length; i > 1; i--)
        if (name.start[i - 1] == '.')
            return (Text){name.start, i - 1};
    return name;
}

Text path_folder(Text path) {
    while (path.length > 0 && path.start[path.length - 1] != '/')
        path.length--;
    return path;
}

bool path_has_extension(Text path) {
    Text stem = path_stem(path);
    return stem.start + stem.length < path.start + path.length;
}
