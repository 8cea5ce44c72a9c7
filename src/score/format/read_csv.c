#include "score/conductor.h"
#include "score/format/cell.h"
#include "score/format/columns.h"
#include "score/format/label.h"
#include "score/format/line.h"
#include "score/format/read.h"
#include "score/format/read_files.h"
#include "score/header.h"
#include "score/room.h"
#include "score/section.h"

#include <stdlib.h>

typedef struct {
    Score *score;
    Table table;
    Columns columns;
    bool has_fps;
    size_t event_rows;
    size_t first_section, section_end, outer_section;
    Report *report;
    LabelList labels;
} CueList;

/* The cells of a row that are not empty. A part that it lacks has no text. */
typedef struct {
    Word parts[COLUMN_KEY];
    Word description;
    bool is_marker; /* in a list of labels, though its own may be empty */
    Fields fields;
    Place place;
} Cue;

static bool has(const Cue *cue, ColumnKind part) {
    return cue->parts[part].text.start;
}

/* Not #N/A or #REF!, which a spreadsheet leaves where a formula has failed. */
static bool is_remark(Text cell) {
    return cell.start[0] == '#' && (cell.length == 1 || cell.start[1] == ' ');
}

/* A row with a time and no name may instead be a setting, such as the tempo. */
static bool is_unnamed_marker(const CueList *list, const Cue *cue) {
    bool has_labels = false;
    for (size_t i = 0; i < list->columns.count; i++)
        has_labels |= list->columns.items[i].kind == COLUMN_LABEL;
    for (size_t i = 0; i < cue->fields.count; i++)
        if (text_index(cue->fields.items[i].key.text, conductor_keys) >= 0 ||
            text_index(cue->fields.items[i].key.text, KEYS("room", "seed", "rate", "channels")) >=
                0)
            return false;
    return has_labels && has(cue, COLUMN_TIME) && !has(cue, COLUMN_PRESET);
}

/* A room that is drawn is new, and so may have any key. */
static void drop_optional(Fields *fields) {
    size_t kept = 0;
    bool draws_room = false;
    for (const Field *field = fields->items; field < fields->items + fields->count; field++)
        draws_room |= text_index(field->key.text, KEYS("size", "decay")) >= 0 ||
                      (text_is(field->key.text, "room") && text_is(field->value.text, "outdoors"));
    for (size_t i = 0; i < fields->count; i++)
        if (fields->items[i].is_ignored &&
            !(draws_room && room_key_find(fields->items[i].key.text) >= 0))
            *fields->items[i].is_ignored = true;
        else
            fields->items[kept++] = fields->items[i];
    fields->count = kept;
}

static bool read_cue(CueList *list, Cue *cue) {
    memset(cue->parts, 0, sizeof cue->parts);
    cue->fields.count = 0;
    cue->description = (Word){};
    cue->is_marker = false;
    CellReader reader = {&list->score->arena, list->has_fps, text_of(""), list->report};
    for (size_t i = 0; i < smaller(list->columns.count, list->table.cells.count); i++)
        if (list->columns.items[i].kind == COLUMN_TIME_FORMAT)
            reader.time_format = list->table.cells.items[i].text;
    for (size_t i = 0; i < list->table.cells.count; i++) {
        Word cell = list->table.cells.items[i];
        Column column =
            i < list->columns.count ? list->columns.items[i] : (Column){.kind = COLUMN_UNNAMED};
        if (i == 0)
            cue->place = cell.place;
        if (column_describes(&column) && cue->description.text.length == 0)
            cue->description = cell;
        if (cell.text.length == 0 || column.kind == COLUMN_COMMENT || column.kind == COLUMN_UNKNOWN)
            continue;
        if (i == 0 && column.kind == COLUMN_TIME && is_remark(cell.text))
            break;
        if (column.kind == COLUMN_UNNAMED)
            return report_error(list->report, cell.place,
                                "this cell's column has no name; name it in the header row, or put "
                                "quotes round a cell that has a `%c` in it",
                                list->table.separator);
        bool *is_ignored = column.is_optional ? &list->columns.items[i].is_ignored : nullptr;
        if (!cell_respell(&reader, &column, &cell))
            return false;
        if (column.kind < COLUMN_KEY)
            cue->parts[column.kind] = cell;
        else if (!fields_add(&cue->fields, (Field){{column.key, cell.place}, cell, is_ignored},
                             list->report))
            return false;
    }
    cue->is_marker = has(cue, COLUMN_LABEL) || is_unnamed_marker(list, cue);
    if (!has(cue, COLUMN_VOICE) && !cue->is_marker)
        drop_optional(&cue->fields);
    return true;
}

static bool lacks(const CueList *list, const Cue *cue, ColumnKind part) {
    Place place = cue->place;
    for (size_t i = 0; i < smaller(list->columns.count, list->table.cells.count); i++)
        if (list->columns.items[i].kind == part ||
            (part == COLUMN_VOICE && list->columns.items[i].kind == COLUMN_LABEL))
            place = list->table.cells.items[i].place;
    return report_error(list->report, place, "this row has no %s; fill in its cell",
                        column_names[part]);
}

static const Word *value_of(const Cue *cue, const char *key) {
    for (size_t i = 0; i < cue->fields.count; i++)
        if (text_is(cue->fields.items[i].key.text, key))
            return &cue->fields.items[i].value;
    return nullptr;
}

static bool read_section(CueList *list, const Cue *cue) {
    const Word *file = value_of(cue, "file"), *length = value_of(cue, "length");
    if (has(cue, COLUMN_TIME) || cue->fields.count > 1U + !!file + !!length)
        return lacks(list, cue, COLUMN_VOICE);
    return score_add_section(list->score, *value_of(cue, "section"), file, length, list->report);
}

static bool read_room(CueList *list, const Cue *cue, const Word *name) {
    Fields keys;
    keys.count = 0;
    for (size_t i = 0; i < cue->fields.count; i++)
        if (room_key_find(cue->fields.items[i].key.text) >= 0)
            keys.items[keys.count++] = cue->fields.items[i];
    return room_read(&list->score->header.room, list->score->library, name, &keys, list->report);
}

/* A row with no voice gives what a text score's header does. Its time is that of its tempo, its
 * metre and its mark. */
static bool read_settings(CueList *list, const Cue *cue) {
    Score *score = list->score;
    const Word *room = value_of(cue, "room"), *over = value_of(cue, "over");
    if (value_of(cue, "section"))
        return read_section(list, cue);
    bool is_timed = false, has_tempo = value_of(cue, "tempo"), ok = true;
    for (const char *const *key = conductor_keys; *key; key++)
        is_timed |= value_of(cue, *key) != nullptr;
    if ((has(cue, COLUMN_TIME) && !is_timed) || has(cue, COLUMN_PRESET))
        return lacks(list, cue, COLUMN_VOICE);
    for (size_t i = 0; i < cue->fields.count && !score->is_abandoned; i++) {
        Field field = cue->fields.items[i];
        Fields when;
        when.count = 0;
        if (has(cue, COLUMN_TIME))
            when.items[when.count++] = (Field){{text_of("at")}, cue->parts[COLUMN_TIME]};
        if (over && text_is(field.key.text, "tempo"))
            when.items[when.count++] = (Field){{text_of("over")}, *over};
        if (text_index(field.key.text, conductor_keys) >= 0)
            ok &= score_add_conductor_line(score, field, &when, list->report);
        else if (text_is(field.key.text, "include"))
            ok &= score_add_include(score, field.value, list->report);
        else if (text_is(field.key.text, "room"))
            ok &= read_room(list, cue, room);
        else if (text_index(field.key.text, header_keys) >= 0)
            ok &= score_read_header(score, field, list->report);
        else if (!(room && room_key_find(field.key.text) >= 0) &&
                 !(has_tempo && text_is(field.key.text, "over")))
            return lacks(list, cue, COLUMN_VOICE);
    }
    return ok;
}

/* An event may name its voice's preset, on every row if it likes. */
static bool name_preset(CueList *list, Word voice, Word preset) {
    int known = score_find_voice(list->score, voice.text);
    const Namespace *names = list->score->reading.names;
    if (known < 0 || (names && known < (int)names->first_voice))
        return score_add_voice(list->score, voice, preset, &(Fields){.count = 0}, list->report);
    const char *earlier = list->score->voices.items[known].preset_name;
    return text_is(preset.text, earlier) ||
           report_error(list->report, preset.place,
                        "`%.*s` has the preset `%s` already; give this voice another name",
                        TEXT_ARG(voice.text), earlier);
}

static bool count_event(CueList *list, const Cue *cue) {
    list->score->is_abandoned |= ++list->event_rows > LIMIT_EVENTS;
    return list->event_rows <= LIMIT_EVENTS || too_many_events(cue->place, list->report);
}

static bool read_declaration(CueList *list, const Cue *cue) {
    if (cue->is_marker)
        return has(cue, COLUMN_TIME) ? count_event(list, cue) : lacks(list, cue, COLUMN_TIME);
    if (!has(cue, COLUMN_VOICE))
        return has(cue, COLUMN_ACTION) ? lacks(list, cue, COLUMN_VOICE) : read_settings(list, cue);
    if (has(cue, COLUMN_PRESET) && !has(cue, COLUMN_TIME) && !has(cue, COLUMN_ACTION))
        return score_add_voice(list->score, cue->parts[COLUMN_VOICE], cue->parts[COLUMN_PRESET],
                               &cue->fields, list->report);
    if (!has(cue, COLUMN_TIME) || !has(cue, COLUMN_ACTION))
        return lacks(list, cue, has(cue, COLUMN_TIME) ? COLUMN_ACTION : COLUMN_TIME);
    return count_event(list, cue);
}

static bool is_event(const Cue *cue) {
    return has(cue, COLUMN_TIME) &&
           (cue->is_marker || (has(cue, COLUMN_VOICE) && has(cue, COLUMN_ACTION)));
}

static bool enter_section(CueList *list, const Word *name) {
    int index = name ? score_find_section(list->score, name->text) : -1;
    if (name && (index < (int)list->first_section || index >= (int)list->section_end ||
                 list->score->sections.items[index].file.text.start))
        return report_error(list->report, name->place,
                            "no row here declares the section `%.*s`; add one with just its name",
                            TEXT_ARG(name->text));
    score_enter_section(list->score, name ? (size_t)index + 1 : list->outer_section, list->report);
    return true;
}

static Column *find_column(const CueList *list, Text key) {
    for (size_t i = 0; i < list->columns.count; i++)
        if (text_equal(list->columns.items[i].key, key))
            return &list->columns.items[i];
    return nullptr;
}

/* Our keys for a whole score are other people's words for something about one cue. */
static bool is_foreign(const CueList *list, Text key) {
    static const char *const keys[] = {"start", "fps",  "metre",   "meter",
                                       "mark",  "file", "include", nullptr};
    return text_index(key, keys) >= 0 ||
           (text_is(key, "section") && list->section_end == list->first_section);
}

static bool read_event(CueList *list, const Cue *cue) {
    EventWords words;
    words.time = cue->parts[COLUMN_TIME];
    words.voice = cue->parts[COLUMN_VOICE];
    words.action = cue->parts[COLUMN_ACTION];
    words.fields.count = 0;
    const Word *section = nullptr;
    Word span = {};
    for (const Field *field = cue->fields.items; field < cue->fields.items + cue->fields.count;
         field++) {
        Column *foreign =
            is_foreign(list, field->key.text) ? find_column(list, field->key.text) : nullptr;
        if (foreign)
            foreign->is_ignored = true;
        else if (text_is(field->key.text, "section"))
            section = &field->value;
        else if (text_is(field->key.text, "duration") || text_is(field->key.text, "length"))
            span = field->value;
        else
            words.fields.items[words.fields.count++] = *field;
    }
    if (!enter_section(list, section) ||
        (has(cue, COLUMN_END) &&
         !span_between(list->score, words.time, cue->parts[COLUMN_END], &span, list->report)))
        return false;
    Label label = {cue->parts[COLUMN_LABEL], cue->description, span};
    return cue->is_marker ? label_list_add(&list->labels, label, &words)
                          : score_add_cue(list->score, &words, span, list->report);
}

typedef enum { PASS_DECLARATIONS, PASS_PRESETS, PASS_EVENTS, PASS_COUNT } Pass;

/* Only the first pass reports a row whose cells cannot be sorted. */
static void read_rows(CueList *list, Pass pass) {
    Report unheard = {.most_kept = 1}, *report = list->report;
    while (score_is_open(list->score, report) && table_next_row(&list->table, report)) {
        Cue cue;
        list->report = pass == PASS_DECLARATIONS ? report : &unheard;
        bool is_sorted = read_cue(list, &cue);
        list->report = report;
        if (unheard.system_failed)
            report_no_memory(report);
        if (is_sorted && pass == PASS_DECLARATIONS)
            read_declaration(list, &cue);
        else if (is_sorted && is_event(&cue) && pass == PASS_EVENTS)
            read_event(list, &cue);
        else if (is_sorted && is_event(&cue) && has(&cue, COLUMN_PRESET))
            name_preset(list, cue.parts[has(&cue, COLUMN_LABEL) ? COLUMN_LABEL : COLUMN_VOICE],
                        cue.parts[COLUMN_PRESET]);
    }
    report_clear(&unheard);
}

/* A title is ignored, so one that reads like an event or a setting gets a warning. */
static void review_titles(Place header_row, Report *report) {
    static const char between[] = " \t,;|=:\"";
    static const char *const settings[] = {"tempo", "rate",     "channels",
                                           "seed",  "duration", nullptr};
    static const char *const also_titles[] = {"fps", "start", "metre", "meter", nullptr};
    const char *all = header_row.source->text.start;
    for (size_t at = 0; at < header_row.offset; at += strcspn(all + at, "\n") + 1) {
        Text words[3];
        const char *next = all + at;
        for (size_t i = 0; i < COUNT_OF(words); i++) {
            next += strspn(next, between);
            words[i] = (Text){next, strcspn(next, " \t,;|=:\"\n")};
            next += words[i].length;
        }
        bool is_setting = text_index(words[0], settings) >= 0;
        bool is_likely_title = text_index(words[0], also_titles) >= 0;
        if (is_setting || is_likely_title
                ? starts_like_number(words[1])
                : starts_like_number(words[0]) && text_index(words[2], action_names) >= 0)
            (is_likely_title ? report_advice : report_warning)(
                report, (Place){header_row.source, at},
                "this is above the header row, so it is a title and has no effect; "
                "move it below, into the columns");
    }
}

static void review_columns(const CueList *list) {
    const Score *score = list->score;
    label_list_finish(&list->labels);
    for (size_t i = 0; list->labels.has_used_description && i < list->columns.count; i++)
        list->columns.items[i].is_ignored &= !column_describes(&list->columns.items[i]);
    columns_warn_of_ignored(&list->columns, list->report);
    for (const Column *column = list->columns.items;
         !list->has_fps && column < list->columns.items + list->columns.count; column++)
        if (column_counts_frames(column) && column->kind <= COLUMN_KEY) {
            report_warning(list->report, column->heading.place,
                           "these frames are read as samples of the sound; for frames of a picture "
                           "give --fps, "
                           "and else write `(samples)`");
            break;
        }
    /* Other people's sheets have a column of this name, whose rows must not fall silent unseen. */
    for (size_t i = list->first_section; score->reading.depth == 0 && i < list->section_end; i++)
        if (score->sections.items[i].members.count > 0 &&
            !score->sections.items[i].played_at.source)
            report_warning(list->report, score->sections.items[i].place,
                           "no row plays the section `%s`, so its rows are silent; play it, or "
                           "head this column `comment`",
                           score->sections.items[i].name);
}

void read_csv_score(Score *score, const Source *source, Report *report) {
    CueList list = {score,
                    {.arena = &score->arena},
                    .first_section = score->sections.count,
                    .outer_section = score->reading.open_section,
                    .report = report,
                    .labels = {score, report}};
    if (!columns_find(source, &list.table) || list.table.has_failed) {
        report_no_memory(report); /* it was a cue list when it was first looked at */
        return;
    }
    review_titles(list.table.next, report);
    bool ok = table_next_row(&list.table, report) &&
              columns_read(&list.table, score->library->columns, &list.columns, report);
    list.has_fps =
        score->header.fps || score->library->has_fps || find_column(&list, text_of("fps"));
    Place first_row = list.table.next;
    for (Pass pass = 0; ok && pass < PASS_COUNT; pass++) {
        list.table.next = first_row;
        if (pass == PASS_EVENTS) {
            list.section_end = score->sections.count;
            score_read_named_files(score, list.first_section, report);
        }
        read_rows(&list, pass);
    }
    score_enter_section(score, list.outer_section, report);
    if (ok)
        review_columns(&list);
    free(list.table.cells.items);
    free(list.columns.items);
}
