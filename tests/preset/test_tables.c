/* Lists that are plain arrays of numbers. */
#include "base/source.h"
#include "base/string_builder.h"
#include "preset/builtin.h"
#include "preset/library.h"
#include "preset/record.h"
#include "support/test.h"

static const ListParam tables[] = {
    TABLE_PARAM("levels", MEASURE_DECIBELS, -1e15, 1e15, 40000, "of each mode"),
    TABLE_PARAM("counts", MEASURE_WHOLE, 1, 9, 3, "of each band"),
};
static const Schema schema = {.lists = tables, .list_count = COUNT_OF(tables)};

static Arena arena;
static Report report;

static bool read_table(Record *record, const Record *parent, const char *key, Text text) {
    RecordReader reader = {&schema, record, &arena, &report};
    Json array;
    ck_assert(json_parse_source(source_of_text(&arena, "t", text, &report), &array, &report));
    return record_start(&reader, parent) &&
           record_read_member(&reader, (Word){text_of(key), NOWHERE}, array, nullptr);
}

TEST(every_entry_is_the_double_that_strtod_gives) {
    StringBuilder text = {};
    double *expected = scratch(40000 * sizeof *expected);
    for (uint64_t n = 0, state = 1; n < 40000; n++) {
        state = state * 6364136223846793005U + 1442695040888963407U;
        char spelling[64];
        double number = ((double)(state >> 11) / 0x1p53 - 0.5) * pow(10, (double)(n % 13) - 3);
        snprintf(spelling, sizeof spelling, n % 7 ? "%.*f" : "%.*e", (int)(n % 17), number);
        expected[n] = strtod(spelling, nullptr);
        builder_printf(&text, "%s%s", n ? ",\n " : "[", spelling);
    }
    builder_printf(&text, "]");
    Record record;
    ck_assert(read_table(&record, nullptr, "levels", builder_text(&text)));
    ck_assert_uint_eq(record.lists[0].count, 40000);
    size_t same = 0;
    while (same < 40000 && record.lists[0].numbers[same] == expected[same])
        same++;
    ck_assert_uint_eq(same, 40000);
    builder_free(&text);
}

TEST(a_table_is_inherited_or_replaced_whole) {
    Record parent, child, other;
    ck_assert(read_table(&parent, nullptr, "counts", text_of("[1,2,3]")));
    ck_assert(read_table(&child, &parent, "counts", text_of("[7]")));
    ck_assert(read_table(&other, &parent, "levels", text_of("[]")));
    ck_assert(child.lists[1].count == 1 && child.lists[1].numbers[0] == 7);
    ck_assert(other.lists[1].count == 3 && other.lists[1].numbers[2] == 3);
}

static const struct {
    const char *text, *message;
    size_t column;
} bad_tables[] = {
    {"[1, 2, 3, 4, 5]", "counts goes past its limit of 3 numbers", 11},
    {"[1, 10, 11]", "counts 10 is out of range; use 1 to 9", 5},
    {"[1, 2.5]", "write a whole number", 5},
    {"[1e999]", "cannot read `1e999`", 2},
    {"[true]", "cannot read `true`", 2},
    {"[1, \"2\"]", "must be a plain number", 5},
    {"[[1], null]", "must be a plain number", 2},
    {"3", "counts must be an array", 1},
};

TEST_EACH(a_bad_table_gets_one_error_with_its_place, COUNT_OF(bad_tables)) {
    Record record;
    ck_assert(!read_table(&record, nullptr, "counts", text_of(bad_tables[i].text)));
    ck_assert_uint_eq(report.messages.count, 1);
    ASSERT_HAS(report.messages.items[0].text, bad_tables[i].message);
    ck_assert_uint_eq(report.messages.items[0].column, bad_tables[i].column);
}

TEST(a_listing_leaves_the_values_for_whoever_plays_the_preset) {
    static Library library;
    Word name = {text_of("maraca"), NOWHERE};
    const Preset *heading = library_find_heading(&library, name, &report);
    ck_assert_str_eq(heading->instrument.model->name, "shaker");
    ck_assert_ptr_null(heading->instrument.record.values);
    ck_assert_ptr_nonnull(library_find(&library, name, &report)->instrument.record.values);
}

TEST(the_built_in_presets_are_their_files) {
    for (size_t p = 0; p < builtin_preset_count; p++) {
        write_file("built-in", (const char *)builtin_presets[p].json);
        must("cmp built-in \"$ROOT\"/presets/*/%s.json", builtin_presets[p].name);
    }
}

TEST(a_preset_file_may_be_several_mebibytes) {
    must(
        "{ printf '{\"extends\": \"claves\", \"source\": \"'; head -c 3000000 /dev/zero | tr '\\0' "
        "x; echo '\"}'; } > big.json\n"
        "phism sound big.json -o big.wav");
}
