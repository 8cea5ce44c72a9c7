#include "preset/rights.h"

#include "base/string_builder.h"

#include <ctype.h>

static const char conjunction[] = " AND ";

/* Names and operators in turn. The names are not looked up, since SPDX adds to them. */
static bool is_expression(const char *licence) {
    static const char *const operators[] = {"AND", "OR", "WITH", nullptr};
    size_t count = 0;
    for (const char *at = licence; *(at += strspn(at, " ()")); count++) {
        Text word = {at, strcspn(at, " ()")};
        if ((text_index(word, operators) >= 0) != (count % 2 == 1))
            return false;
        for (; at < word.start + word.length; at++)
            if (!isalnum((unsigned char)*at) && !strchr(".-+:", *at))
                return false;
    }
    return count % 2 == 1;
}

static bool has_term(const StringBuilder *joined, Text term) {
    for (const char *at = builder_text(joined).start; *at;) {
        const char *end = strstr(at, conjunction);
        if (text_equal((Text){at, end ? (size_t)(end - at) : strlen(at)}, term))
            return true;
        at = end ? end + strlen(conjunction) : "";
    }
    return false;
}

/* AND binds tighter than OR, so an expression with a choice is kept whole, in brackets. */
static void add_terms(StringBuilder *joined, const char *licence) {
    const char *before = joined->bytes.count > 0 ? conjunction : "";
    if (strstr(licence, " OR ") || strchr(licence, '(')) {
        if (!strstr(builder_text(joined).start, licence))
            builder_printf(joined, "%s(%s)", before, licence);
        return;
    }
    const char *end = strstr(licence, conjunction);
    Text term = {licence, end ? (size_t)(end - licence) : strlen(licence)};
    if (!has_term(joined, term)) {
        builder_printf(joined, "%s", before);
        builder_add(joined, term);
    }
    if (end)
        add_terms(joined, end + strlen(conjunction));
}

static bool has_credit(const Credit *credits, size_t count, Credit credit) {
    for (size_t i = 0; i < count; i++)
        if (strcmp(credits[i].licence, credit.licence) == 0 &&
            strcmp(credits[i].text, credit.text) == 0)
            return true;
    return false;
}

bool rights_inherit(Rights *rights, const Rights *other, Arena *arena, Report *report) {
    if (other->count == 0)
        return true;
    Credit *credits = arena_alloc(arena, (rights->count + other->count) * sizeof *credits);
    if (!credits)
        return report_no_memory(report);
    size_t count = 0;
    StringBuilder joined = {};
    for (size_t i = 0; i < rights->count + other->count; i++) {
        Credit credit = i < rights->count ? rights->credits[i] : other->credits[i - rights->count];
        if (has_credit(credits, count, credit))
            continue;
        credits[count++] = credit;
        add_terms(&joined, credit.licence);
    }
    const char *licence = joined.has_failed ? nullptr
                          : count == 1      ? credits[0].licence
                                            : arena_string(arena, builder_text(&joined));
    builder_free(&joined);
    *rights = (Rights){licence, credits, count};
    return licence || report_no_memory(report);
}

static bool read_string(Json value, const char *what, Arena *arena, const char **string,
                        Report *report) {
    Word word;
    return value.kind == JSON_NULL ||
           (json_expect(value, JSON_STRING, what, report) &&
            json_word(value, arena, &word, report) &&
            ((*string = arena_string(arena, word.text)) || report_no_memory(report)));
}

bool rights_read(Json licence, Json credit, Credit own, Arena *arena, Rights *rights,
                 Report *report) {
    static const char *const asking_nothing[] = {"CC0-1.0",   "CC0",   "CC-PDDC", "CC-PDM-1.0",
                                                 "Unlicense", "MIT-0", "0BSD",    nullptr};
    if (!read_string(licence, "`licence`", arena, &own.licence, report) ||
        !read_string(credit, "`credit`", arena, &own.text, report))
        return false;
    if (!own.licence)
        return credit.kind == JSON_NULL ||
               report_error(report, credit.place,
                            "a `credit` is given only under a `licence`; add one, such as "
                            "\"CC-BY-4.0\", or move this to `source`");
    if (!is_expression(own.licence))
        return report_error(report, licence.place,
                            "`licence` must be an SPDX name, such as \"CC-BY-4.0\", or several "
                            "joined by AND; leave it out where nothing is asked");
    return text_index(text_of(own.licence), asking_nothing) >= 0 ||
           rights_inherit(rights, &(Rights){own.licence, &own, 1}, arena, report);
}
