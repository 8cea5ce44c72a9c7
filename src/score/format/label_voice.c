#include "score/format/label_voice.h"

#include "score/names.h"

/* A bare action would make the track pass for a text score, and a spreadsheet would take a sign for
 * the start of a formula. */
static bool needs_quotes(const char *name) {
    for (const char *c = name; *c; c++)
        if ((unsigned char)*c <= ' ' || *c == '=')
            return true;
    return strchr("#'\"+-@", *name) || text_index(text_of(name), action_names) >= 0;
}

void label_add_voice(StringBuilder *label, const char *name) {
    bool is_fragile = needs_straight_quotes(text_of(name));
    const char *quote = !is_fragile && !needs_quotes(name)                         ? ""
                        : (is_fragile || strchr(name, '\'')) && !strchr(name, '"') ? "\""
                                                                                   : "'";
    /* A spreadsheet drops double quotes, and then reads what is in them. */
    builder_printf(label, "%s%s", quote, *quote == '"' && strchr("=+-@", *name) ? " " : "");
    for (const char *c = name; *c; c++)
        builder_add(label, (unsigned char)*c < ' ' ? text_of(" ") : (Text){c, 1});
    builder_printf(label, "%s", quote);
}

static bool starts_with_odd_name(Score *score, Text label) {
    if (label.length == 0 || (*label.start != '\'' && *label.start != '"'))
        return false;
    const char *last = label.start + label.length - 1;
    const char *end = memchr(label.start + 1, *label.start, label.length - 1);
    return !end || memchr(end + 1, *end, (size_t)(last - end)) ||
           score_find_voice(score, (Text){label.start + 1, (size_t)(end - label.start - 1)}) < 0;
}

/* Gives the length of the longest name that matches, or 0. False when memory runs out. */
static bool find_voice(const Score *score, Text label, const char **name, size_t *length) {
    StringBuilder spelt = {};
    for (size_t v = 0; v < score->voices.count && !spelt.has_failed; v++) {
        spelt.bytes.count = 0;
        label_add_voice(&spelt, score->voices.items[v].name);
        builder_printf(&spelt, " ");
        size_t count =
            spelt.has_failed ? 0 : straighten_quotes(spelt.bytes.items, spelt.bytes.count);
        if (count > *length && count <= label.length &&
            memcmp(spelt.bytes.items, label.start, count) == 0) {
            *name = score->voices.items[v].name;
            *length = count;
        }
    }
    bool ok = !spelt.has_failed;
    builder_free(&spelt);
    return ok;
}

bool label_split(Score *score, Word label, Fields *tokens, Report *report) {
    const char *name = nullptr;
    size_t length = 0;
    if (starts_with_odd_name(score, label.text) && !find_voice(score, label.text, &name, &length))
        return report_no_memory(report);
    if (!name)
        return line_split(label, tokens, report);
    Fields rest;
    Word after = {text_after(label.text, length),
                  {label.place.source, label.place.offset + length}};
    tokens->count = 1;
    tokens->items[0] = (Field){.key.place = label.place, .value = {text_of(name), label.place}};
    bool ok = line_split(after, &rest, report);
    for (size_t i = 0; ok && i < rest.count; i++)
        ok = fields_add(tokens, rest.items[i], report);
    return ok;
}
