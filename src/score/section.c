#include "score/section.h"

#include <math.h>

bool score_add_section(Score *score, Word name, const Word *file, const Word *length,
                       Report *report) {
    const char *kept = score_claim_name(score, name, true, false, report);
    Section section = {kept ? kept : "", name.place, .outer = score->reading.open_section};
    section.file = file ? *file : section.file;
    section.has_length =
        length && time_read_fixed(*length, "length", TIME_LENGTH, &section.length, report);
    return score_push_section(score, section, report) && kept &&
           section.has_length == (length != nullptr);
}

void score_enter_section(Score *score, size_t section, Report *report) {
    Reading *reading = &score->reading;
    SectionFault fault = {reading->open_section - 1, reading->first_message,
                          report->messages.count};
    if (reading->open_section > 0 && fault.end > fault.first && !ARRAY_PUSH(reading->faults, fault))
        report_no_memory(report);
    reading->open_section = section;
    reading->first_message = report->messages.count;
}

static bool check_key(Word key, Report *report) {
    static const char *const keys[] = {"amount",  "amount_end", "repeat",    "every",
                                       "pattern", "chance",     "transpose", nullptr};
    if (text_index(key.text, keys) >= 0 || event_key_find(key.text) == ARG_AMOUNT)
        return true;
    Hint hint = hint_for(key.text);
    hint_offer_all(&hint, keys);
    return report_error(report, key.place, "a section takes no `%.*s`; %s", TEXT_ARG(key.text),
                        hint_sentence(&hint));
}

bool section_read_play(Score *score, size_t section, const EventWords *words, Args *args,
                       Report *report) {
    Section *played = &score->sections.items[section];
    if (action_find(words->action.text) != ACTION_PLAY)
        return report_error(report, words->action.place,
                            "`%.*s` is a section, so its only action is `play`",
                            TEXT_ARG(words->voice.text));
    if (!played->played_at.source)
        played->played_at = words->time.place;
    bool ok = true;
    for (size_t i = 0; i < words->fields.count; i++)
        ok &= check_key(words->fields.items[i].key, report);
    return ok &&
           args_add(score, args, ARG_SECTION, quantity_of((double)section), words->voice.place,
                    report) &&
           args_read(score, args, &section_instrument, &(Action){ACTION_PLAY}, &words->fields,
                     report);
}

static bool measure(Score *score, const Section *section, int level, Place played_at,
                    Report *report);

/* `level` is the number of sections round the statement. Playing an empty one takes time too. */
static bool measure_statement(Score *score, const Statement *statement, int level, double *events,
                              int *depth, Report *report) {
    if (!statement->plays_section) {
        *events += statement_strokes(score, statement) * score_event_weight(score, statement);
        return true;
    }
    const Section *section = statement_section(score, statement),
                  *body = section_body(score, section);
    if (!measure(score, section, level, statement_place(score, statement), report))
        return false;
    *events += statement_strokes(score, statement) * fmax(body->event_count, 1);
    *depth = body->depth > *depth ? body->depth : *depth;
    return true;
}

static bool measure(Score *score, const Section *section, int level, Place played_at,
                    Report *report) {
    Section *body = &score->sections.items[section->body];
    if (body->is_being_measured)
        return report_error(report, played_at,
                            "section `%s` plays itself here, and would never end; remove this",
                            section->name);
    if (level + (body->depth > 0 ? body->depth : 1) > LIMIT_NESTING)
        return report_error(report, played_at,
                            "sections are nested past the limit of %d deep; use fewer",
                            LIMIT_NESTING);
    if (body->depth > 0)
        return true;
    size_t first_message = report->messages.count;
    double events = 0;
    int depth = 0;
    bool ok = true;
    body->is_being_measured = true;
    for (size_t i = 0; ok && i < body->members.count; i++)
        ok = measure_statement(score, &score->statements.items[body->members.items[i]], level + 1,
                               &events, &depth, report);
    body->is_being_measured = false;
    body->event_count = events;
    body->depth = ok ? depth + 1 : 0;
    report_add_context(report, first_message, report->messages.count, "played at", played_at);
    return ok;
}

bool sections_count(Score *score, Report *report) {
    bool ok = true;
    for (size_t i = score->first_statement;
         ok && score->sections.count > 0 && i < score->statements.count; i++) {
        const Statement *statement = &score->statements.items[i];
        int depth = 0;
        ok = statement->is_in_section || !statement->plays_section ||
             (measure_statement(score, statement, 0, &score->event_count, &depth, report) &&
              (score->event_count <= LIMIT_EVENTS ||
               too_many_events(statement_place(score, statement), report)));
    }
    score->is_abandoned |= !ok;
    return ok;
}

bool sections_finish(Score *score, Report *report) {
    score_enter_section(score, 0, report);
    for (size_t i = 0; i < score->reading.faults.count; i++) {
        SectionFault fault = score->reading.faults.items[i];
        const Section *section = &score->sections.items[fault.section];
        if (section->played_at.source || section->file.text.start)
            report_add_context(report, fault.first, fault.end,
                               section->played_at.source ? "played at" : "read at",
                               section->played_at.source ? section->played_at : section->place);
    }
    score->reading.faults.count = 0;
    bool ok = score_is_open(score, report) && sections_count(score, report);
    for (size_t i = 0; ok && i < score->sections.count; i++)
        ok = measure(score, &score->sections.items[i], 0, NOWHERE, report);
    score->is_abandoned |= !ok;
    return ok;
}
