#include "score/editors/lines.h"

#include "base/array.h"

static Word part_of(Word whole, Text part) {
    return (Word){
        part, {whole.place.source, whole.place.offset + (size_t)(part.start - whole.text.start)}};
}

/* The byte after those that are taken is passed over. */
static Word take(Word *rest, size_t length) {
    Word taken = {{rest->text.start, length}, rest->place};
    *rest = part_of(*rest, text_after(rest->text, smaller(length + 1, rest->text.length)));
    return taken;
}

static size_t length_until(Text text, size_t from, char separator) {
    const char *end = memchr(text.start + from, separator, text.length - from);
    return end ? (size_t)(end - text.start) : text.length;
}

static Word trimmed(Word word) {
    return part_of(word, text_trim(word.text));
}

Word word_take_until(Word *rest, char separator) {
    return trimmed(take(rest, length_until(rest->text, 0, separator)));
}

Word word_take_cell(Word *rest, char separator) {
    while (separator != ' ' && rest->text.length > 0 && rest->text.start[0] == ' ')
        take(rest, 0);
    Text all = rest->text;
    size_t closing = all.length > 0 && all.start[0] == '"' ? length_until(all, 1, '"') : all.length;
    size_t end = closing < all.length ? length_until(all, closing, separator) : 0;
    if (end == 0 || text_trim((Text){all.start + closing, end - closing}).length > 1)
        return word_take_until(rest, separator);
    return trimmed(part_of(take(rest, end), (Text){all.start + 1, closing - 1}));
}

bool word_take_line(Word *rest, Word *line) {
    while (rest->text.length > 0) {
        *line = take(rest, length_until(rest->text, 0, '\n'));
        if (text_trim(line->text).length > 0)
            return true;
    }
    return false;
}

Word word_take_token(Word *rest) {
    *rest = trimmed(*rest);
    size_t length = 0;
    while (length < rest->text.length && !strchr(" \t", rest->text.start[length]))
        length++;
    return take(rest, length);
}
