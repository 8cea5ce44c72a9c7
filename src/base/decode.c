#include "base/decode.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>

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
    return NULL;
}

static bool is_utf8(Text text) {
    for (size_t i = 0; i < text.length;) {
        unsigned char lead = (unsigned char)text.start[i++];
        if (lead < 0x80)
            continue;
        if (lead < 0xC2 || lead > 0xF4)
            return false;
        for (int rest = lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3; rest > 0; rest--)
            if (i == text.length || !is_continuation(text.start[i++]))
                return false;
    }
    return true;
}

/* NULL for UTF-8. Text without a mark starts with an ASCII character, which gives UTF-16 away. */
static const char *encoding_of(Text text) {
    if (text.length >= 4 && memcmp(text.start, "\xFF\xFE\0\0", 4) == 0)
        return "UTF-32LE";
    if (starts_with(text, "\xFF\xFE") || (text.length >= 2 && text.start[0] && !text.start[1]))
        return "UTF-16LE";
    if (starts_with(text, "\xFE\xFF") || (text.length >= 2 && !text.start[0] && text.start[1]))
        return "UTF-16BE";
    return is_utf8(text) ? NULL : "WINDOWS-1252";
}

static bool convert(Bytes *bytes, const char *encoding, const char *name, Report *report) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return report_system(report, errno, "cannot convert %s from %s", name, encoding);
    Bytes result = {0};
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
        return NULL;
    for (size_t i = 0; i < COUNT_OF(substitutes); i++)
        if (starts_with(rest, substitutes[i].typed))
            return straightens || !strpbrk(substitutes[i].plain, "\"'") ? &substitutes[i] : NULL;
    return NULL;
}

/* Text inside straight quotes stays as it is: it may be a file's name, or prose in JSON. */
static void clean(Bytes *bytes, bool straightens) {
    char *text = bytes->items;
    size_t out = 0;
    char quoted = 0; /* 's' inside straight quotes, 'c' inside curly ones */
    bool escaped = false;
    for (size_t in = 0; in < bytes->count;) {
        const Substitute *substitute =
            quoted == 's' ? NULL : substitute_at((Text){text + in, bytes->count - in}, straightens);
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
    clean(bytes, false);
    return true;
}
