#include "base/decode.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <utf8proc.h>

static bool starts_with(Text text, const char *mark) {
    size_t length = strlen(mark);
    return text.length >= length && memcmp(text.start, mark, length) == 0;
}

/* Some marks are also how a title may start, but no such file is without a control character. */
static bool starts_like_text(Text text) {
    for (size_t i = 0; i < smaller(text.length, 64); i++)
        if ((unsigned char)text.start[i] < '\t')
            return false;
    return true;
}

static const char *binary_kind(Text text) {
    static const struct {
        const char *mark, *kind;
    } kinds[] = {
        {"RIFF", "a sound file"},
        {"RF64", "a sound file"},
        {"fLaC", "a sound file"},
        {"FORM", "a sound file"},
        {"OggS", "a sound file"},
        {"ID3", "a sound file"},
        {"caff", "a sound file"},
        {".snd", "a sound file"},
        {"\xFF\xFB", "a sound file"},
        {"MThd", "a MIDI file"},
        {"PK\3\4", "a workbook (save its sheet as CSV) or a zip archive"},
        {"\xD0\xCF\x11\xE0", "a workbook (save its sheet as CSV) or a word processor's file"},
        {"\x1F\x8B", "compressed with gzip"},
    };
    for (size_t i = 0; i < COUNT_OF(kinds) && !starts_like_text(text); i++)
        if (starts_with(text, kinds[i].mark))
            return kinds[i].kind;
    return nullptr;
}

static bool is_ascii(Text text) {
    uint64_t bits = 0, word;
    size_t i = 0;
    for (; i + sizeof word <= text.length; i += sizeof word) {
        memcpy(&word, text.start + i, sizeof word);
        bits |= word;
    }
    for (; i < text.length; i++)
        bits |= (unsigned char)text.start[i];
    return !(bits & 0x8080808080808080U);
}

size_t utf8_prefix_length(Text whole) {
    Text text = whole;
    while (text.length > 0) {
        utf8proc_int32_t character;
        utf8proc_ssize_t length = (unsigned char)text.start[0] < 0x80
                                      ? 1
                                      : utf8proc_iterate((const uint8_t *)text.start,
                                                         (utf8proc_ssize_t)text.length, &character);
        if (length <= 0)
            break;
        text = text_after(text, (size_t)length);
    }
    return whole.length - text.length;
}

/* nullptr for UTF-8. Text without a mark starts with an ASCII character, which gives UTF-16 away.
 */
static const char *encoding_of(Text text) {
    if (text.length >= 4 && memcmp(text.start, "\xFF\xFE\0\0", 4) == 0)
        return "UTF-32LE";
    if (starts_with(text, "\xFF\xFE") || (text.length >= 2 && text.start[0] && !text.start[1]))
        return "UTF-16LE";
    if (starts_with(text, "\xFE\xFF") || (text.length >= 2 && !text.start[0] && text.start[1]))
        return "UTF-16BE";
    return is_ascii(text) || utf8_prefix_length(text) == text.length ? nullptr : "WINDOWS-1252";
}

static bool convert(Bytes *bytes, const char *encoding, const char *name, Report *report) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return report_system(report, errno, "cannot convert %s from %s", name, encoding);
    Bytes result = {};
    char *in = bytes->items;
    size_t in_left = bytes->count;
    bool ok = true;
    while (ok && in_left > 0) {
        if (!ARRAY_RESERVE(result, result.count + in_left + 8)) {
            ok = report_no_memory(report);
            break;
        }
        char *out = result.items + result.count;
        size_t out_left = result.capacity - result.count;
        if (iconv(converter, &in, &in_left, &out, &out_left) == (size_t)-1 && errno != E2BIG)
            ok = report_error(report, NOWHERE, "%s: byte %zu is not text; save the file as UTF-8",
                              name, bytes->count - in_left + 1);
        result.count = result.capacity - out_left;
    }
    iconv_close(converter);
    free(bytes->items);
    *bytes = result;
    return ok;
}

typedef struct {
    const char *typed, *plain;
} Substitute;

static const Substitute *substitute_at(Text rest, bool straightens) {
    static const Substitute substitutes[] = {
        {"\u00A0", " "},  {"\u202F", " "},  {"\u2007", " "}, {"\u2009", " "},
        {"\u3000", " "},  {"\uFEFF", ""},   {"\u200B", ""},  {"\u201C", "\""},
        {"\u201D", "\""}, {"\u201E", "\""}, {"\u2018", "'"}, {"\u2019", "'"},
    };
    if ((unsigned char)rest.start[0] < 0x80)
        return nullptr;
    for (size_t i = 0; i < COUNT_OF(substitutes); i++)
        if (starts_with(rest, substitutes[i].typed))
            return straightens || !strpbrk(substitutes[i].plain, "\"'") ? &substitutes[i] : nullptr;
    return nullptr;
}

bool needs_straight_quotes(Text text) {
    for (; text.length > 0; text = text_after(text, 1))
        if (substitute_at(text, true))
            return true;
    return false;
}

/* Text inside straight quotes stays as it is: it may be a file's name, or prose in JSON. */
static void clean(Bytes *bytes, bool straightens) {
    char *text = bytes->items;
    size_t out = 0;
    char quoted = 0; /* 's' inside straight quotes, 'c' inside curly ones */
    bool escaped = false;
    for (size_t in = 0; in < bytes->count;) {
        const Substitute *substitute =
            quoted == 's' ? nullptr
                          : substitute_at((Text){text + in, bytes->count - in}, straightens);
        char c = *(substitute ? substitute->plain : text + in);
        in += substitute ? strlen(substitute->typed) : 1;
        if (c == '\r') {
            while (in + 1 < bytes->count && text[in] == '\r' && text[in + 1] == '\n')
                in++;
            in += in < bytes->count && text[in] == '\n';
            c = '\n';
        }
        if (c == '\n')
            quoted = 0;
        else if (c == '"' && !escaped)
            quoted = (char)(quoted ? 0 : substitute ? 'c' : 's');
        escaped = c == '\\' && !escaped;
        bool ends_dos_file = c == '\x1A' && in == bytes->count;
        if (c && !ends_dos_file)
            text[out++] = c;
    }
    bytes->count = out;
    text[out] = 0;
}

size_t straighten_quotes(char *text, size_t length) {
    Bytes bytes = {text, length, length + 1};
    if (memchr(text, "\u201C"[0], length))
        clean(&bytes, true);
    return bytes.count;
}

bool decode_text(Bytes *bytes, const char *name, Report *report) {
    Text raw = {bytes->items, bytes->count};
    const char *kind = binary_kind(raw);
    if (kind)
        return report_error(report, NOWHERE, "%s is %s, not text", name, kind);
    const char *encoding = encoding_of(raw);
    if (encoding && !convert(bytes, encoding, name, report))
        return false;
    if (!ARRAY_RESERVE(*bytes, bytes->count + 1))
        return report_no_memory(report);
    if (memchr(bytes->items, 0, bytes->count))
        return report_error(report, NOWHERE, "%s holds zero bytes, so it is not text", name);
    bytes->items[bytes->count] = 0;
    if (!is_ascii((Text){bytes->items, bytes->count}) || strpbrk(bytes->items, "\r\x1A"))
        clean(bytes, false);
    return true;
}

char *compose_name(Arena *arena, Text name) {
    uint8_t *composed = nullptr;
    utf8proc_ssize_t length =
        name.length == 0 || is_ascii(name)
            ? 0
            : utf8proc_map((const uint8_t *)name.start, (utf8proc_ssize_t)name.length, &composed,
                           UTF8PROC_STABLE | UTF8PROC_COMPOSE);
    if (length > 0)
        name = (Text){(const char *)composed, (size_t)length};
    char *copy = length == UTF8PROC_ERROR_NOMEM ? nullptr : arena_string(arena, name);
    free(composed);
    return copy;
}
