#include "fit/record_builder.h"

#include "model/model.h"

#include <math.h>
#include <stdlib.h>

struct RecordStore {
    Arena arena;
    bool has_failed;
    Record record;
    RecordBuilder builder;
};

bool record_require(RecordBuilder *builder, bool condition) {
    if (builder)
        builder->store->has_failed |= !condition;
    return builder && condition;
}

static void *allocate(RecordBuilder *builder, size_t count, size_t size) {
    void *memory = arena_alloc(&builder->store->arena, count * size);
    return record_require(builder, memory) ? memory : nullptr;
}

static bool start(RecordBuilder *builder) {
    const Schema *schema = builder->schema;
    double *values = allocate(builder, schema->param_count, sizeof *values);
    builder->members = allocate(builder, schema->param_count + schema->list_count, sizeof(Member));
    if (!values || !builder->members)
        return false;
    for (size_t i = 0; i < schema->param_count; i++)
        values[i] = schema->params[i].fallback;
    builder->record->values = values;
    return true;
}

RecordBuilder *record_new(const Schema *schema) {
    struct RecordStore *store = calloc(1, sizeof *store);
    if (!store)
        return nullptr;
    store->builder = (RecordBuilder){schema, &store->record, .store = store};
    if (start(&store->builder))
        return &store->builder;
    record_free(&store->builder);
    return nullptr;
}

void record_free(RecordBuilder *builder) {
    if (!builder)
        return;
    arena_free(&builder->store->arena);
    free(builder->store);
}

static void note_member(RecordBuilder *builder, Member member) {
    size_t i = 0;
    while (i < builder->member_count && (builder->members[i].is_list != member.is_list ||
                                         builder->members[i].index != member.index))
        i++;
    builder->members[i] = member;
    builder->member_count += i == builder->member_count;
}

static const Param *find_param(RecordBuilder *builder, const char *name) {
    if (!builder)
        return nullptr;
    int index = schema_find(builder->schema, text_of(name));
    return record_require(builder, index >= 0) ? &builder->schema->params[index] : nullptr;
}

static void set_value(RecordBuilder *builder, const Param *param, double value,
                      Precision precision) {
    size_t index = (size_t)(param - builder->schema->params);
    builder->record->values[index] = value;
    note_member(builder, (Member){false, index, precision});
}

static bool is_allowed(const Param *param, double value) {
    return value >= param->least && value <= param->most && !param_is_word(param, value) &&
           (param->measure != MEASURE_WHOLE || value == floor(value));
}

void record_set(RecordBuilder *builder, const char *name, double value, Precision precision) {
    const Param *param = find_param(builder, name);
    double rounded = precision_round(value, precision);
    if (param && record_require(builder, is_allowed(param, rounded)))
        set_value(builder, param, rounded, precision);
}

void record_set_word(RecordBuilder *builder, const char *name, const char *word) {
    const Param *param = find_param(builder, name);
    int choice = param && param->choices ? text_index(text_of(word), param->choices) : -1;
    if (param && record_require(builder, choice >= 0))
        set_value(builder, param, param->flags & PARAM_OR_WORD ? OTHERWISE : choice, decimals(0));
}

void record_set_clip(RecordBuilder *builder, const char *name, size_t clip) {
    const Param *param = find_param(builder, name);
    if (param && record_require(builder, param->flags & PARAM_SOUND))
        set_value(builder, param, (double)(FIRST_CLIP + clip), decimals(0));
}

/* A list has room for its most rows from the first, so that no row ever moves. */
static bool start_list(RecordBuilder *builder, size_t index) {
    const ListParam *spec = &builder->schema->lists[index];
    Record *records = allocate(builder, spec->most, sizeof *records);
    RecordBuilder *rows = allocate(builder, spec->most, sizeof *rows);
    if (!records || !rows)
        return false;
    for (size_t i = 0; i < spec->most; i++)
        rows[i] = (RecordBuilder){spec->row, &records[i], .store = builder->store};
    builder->rows[index] = rows;
    builder->record->lists[index].rows = records;
    note_member(builder, (Member){true, index});
    return true;
}

static const ListParam *find_list(RecordBuilder *builder, const char *name, bool is_plain) {
    if (!builder)
        return nullptr;
    int index = schema_find_list(builder->schema, text_of(name));
    const ListParam *spec = index >= 0 ? &builder->schema->lists[index] : nullptr;
    return record_require(builder, spec && spec->is_plain == is_plain) ? spec : nullptr;
}

RecordBuilder *record_add_row(RecordBuilder *builder, const char *list_name) {
    const ListParam *spec = find_list(builder, list_name, false);
    if (!spec)
        return nullptr;
    size_t index = (size_t)(spec - builder->schema->lists);
    List *list = &builder->record->lists[index];
    bool ok = record_require(builder, list->count < spec->most) &&
              (builder->rows[index] || start_list(builder, index)) &&
              start(&builder->rows[index][list->count]);
    return ok ? &builder->rows[index][list->count++] : nullptr;
}

void record_set_table(RecordBuilder *builder, const char *list_name, const double *numbers,
                      size_t count, Precision precision) {
    const ListParam *spec = find_list(builder, list_name, true);
    if (!spec || !record_require(builder, count <= spec->most))
        return;
    double *rounded = allocate(builder, count, sizeof *rounded);
    if (!rounded)
        return;
    for (size_t i = 0; i < count; i++) {
        double number = precision_round(numbers[i], precision);
        rounded[i] = number == 0 ? 0 : number; /* never -0 */
        if (!record_require(builder, is_allowed(spec->row->params, number)))
            return;
    }
    size_t index = (size_t)(spec - builder->schema->lists);
    builder->record->lists[index] = (List){.count = count, .numbers = rounded};
    note_member(builder, (Member){true, index});
}

bool record_is_valid(const RecordBuilder *builder) {
    if (!builder || builder->store->has_failed)
        return false;
    const Schema *schema = builder->schema;
    for (size_t i = 0; i < schema->param_count; i++)
        if (schema->params[i].flags & PARAM_REQUIRED && isnan(builder->record->values[i]))
            return false;
    for (size_t i = 0; i < schema->list_count; i++) {
        size_t count = builder->record->lists[i].count;
        if (count < schema->lists[i].least)
            return false;
        for (size_t row = 0; builder->rows[i] && row < count; row++)
            if (!record_is_valid(&builder->rows[i][row]))
                return false;
    }
    return true;
}
