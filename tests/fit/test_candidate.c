/* Presets that are built in memory, heard, and written. */
#include "fit/preset_writer.h"
#include "preset/number_table.h"
#include "support/sound.h"

#include <locale.h>

static const char *written(const Candidate *candidate) {
    StringBuilder json = {};
    preset_write(candidate, (Heading){"A \"test\"", "None", "tap.wav"}, nullptr, 0, &json);
    const char *text = json.has_failed ? nullptr : format("%s", builder_text(&json).start);
    builder_free(&json);
    return text;
}

static bool hear(const Candidate *candidate, Sound sound) {
    return candidate_render(candidate, (Audition){kernels_select(0), 0, 7},
                            (Wave){sound.left, sound.frames, sound.rate});
}

static RecordBuilder *start_bell(Candidate *candidate) {
    RecordBuilder *record = candidate_start(candidate, "modal");
    record_set(record, "frequency", 12345.678, figures(4));
    record_set(record, "jitter", 0, figures(4));
    for (int i = 0; i < 2; i++) {
        RecordBuilder *row = record_add_row(record, "modes");
        record_set(row, "decay", 1.0 / (3 + 2 * i), figures(3));
        record_set(row, "ratio", 0.123456 * (i + 1), figures(3));
        record_set(row, "level", -2.96 * (i + 1), decimals(1));
    }
    candidate_set_level(candidate, -12.34);
    return record;
}

static const char bell[] = "{\n"
                           "  \"version\": 1,\n"
                           "  \"model\": \"modal\",\n"
                           "  \"description\": \"A \\\"test\\\"\",\n"
                           "  \"source\": \"None\",\n"
                           "  \"gesture\": \"strike\",\n"
                           "  \"level\": -12.3,\n"
                           "  \"frequency\": 12346,\n"
                           "  \"jitter\": 0,\n"
                           "  \"modes\": [\n"
                           "    {\"decay\": 0.333, \"ratio\": 0.123, \"level\": -3.0},\n"
                           "    {\"decay\": 0.2, \"ratio\": 0.247, \"level\": -5.9}\n"
                           "  ]\n"
                           "}\n";

TEST(members_are_written_in_their_order_and_to_their_precision) {
    Candidate candidate = {};
    start_bell(&candidate);
    ck_assert_str_eq(written(&candidate), bell);
    candidate_free(&candidate);
}

TEST(what_is_heard_is_what_is_written) {
    Candidate candidate = {};
    start_bell(&candidate);
    write_file("bell.json", written(&candidate));
    Sound saved = play_gesture("bell.json", "", 48000, 7);
    Sound heard = sound_new(4800, 48000);
    ck_assert(hear(&candidate, heard));
    ck_assert(heard.left[100] != 0);
    ck_assert_mem_eq(heard.left, saved.left, heard.frames * sizeof(float));
    candidate_free(&candidate);
}

TEST(a_decimal_comma_changes_nothing) {
    write_file("comma", "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \".\"\ngrouping 3\n"
                        "END LC_NUMERIC\n");
    /* It fails for the categories that are left out, and still makes this one. */
    const char *folder = must("localedef -c -i ./comma ./made 2> log || true; printf %%s \"$PWD\"");
    ck_assert_int_eq(setenv("LOCPATH", folder, 1), 0);
    ck_assert_ptr_nonnull(setlocale(LC_NUMERIC, "made"));
    ck_assert_str_eq(localeconv()->decimal_point, ",");
    Candidate candidate = {};
    RecordBuilder *record = start_bell(&candidate);
    ck_assert_str_eq(written(&candidate), bell);
    ck_assert(record->record->values[PARAM_LEVEL] == -12.3);
    Step steps[] = {{ACTION_STRIKE, 0, 1}, {ACTION_STRIKE, 0.25, 0.5, 1.5e-5}};
    candidate_set_gesture(&candidate, steps, COUNT_OF(steps));
    ASSERT_HAS(written(&candidate), "[\"0.0000 strike\", \"0.2500 strike 0.5000 over=1.5e-05\"]");
    candidate_free(&candidate);
    ck_assert_ptr_nonnull(setlocale(LC_NUMERIC, "C"));
}

static void spoil(Candidate *candidate, int how) {
    RecordBuilder *record = candidate->record;
    if (how == 0)
        record_set(record, "no_such_name", 1, figures(4));
    else if (how == 1)
        record_set(record, "jitter", 50, figures(4));
    else if (how == 2)
        record_set(record, "jitter", NAN, figures(4));
    else if (how == 3)
        record_set_word(record, "body", "no_such_word");
    else if (how == 4) /* a mode needs a decay */
        record_set(record_add_row(record, "modes"), "ratio", 2, figures(4));
    else if (how == 5) /* and the model needs a mode */
        candidate_start(candidate, "modal");
    else if (how == 6)
        record_add_row(candidate_start(candidate, "no_such_model"), "modes");
    else if (how == 7)
        candidate_set_gesture(candidate, (Step[MOST_STEPS + 1]){}, MOST_STEPS + 1);
    else
        for (RecordBuilder *row; (row = record_add_row(record, "modes"));) {
            record_set(row, "ratio", 1, figures(4));
            record_set(row, "decay", 1, figures(4));
        }
}

TEST_EACH(a_preset_that_could_not_be_read_is_neither_heard_nor_written, 9) {
    Candidate candidate = {};
    start_bell(&candidate);
    spoil(&candidate, i);
    ck_assert(!hear(&candidate, sound_new(480, 48000)));
    ck_assert_ptr_null(written(&candidate));
    candidate_free(&candidate);
}

enum { TABLE_LENGTH = 2000 };

static const ListParam tables[] = {
    TABLE_PARAM("gains", MEASURE_PLAIN, -1000, 1000, TABLE_LENGTH, "a table"),
};
static const Model tabular = {"tabular", {nullptr, 0, tables, COUNT_OF(tables)}};

static Candidate with_table(const double *numbers, size_t count, Precision precision) {
    Candidate candidate = {&tabular, record_new(&tabular.schema), {{ACTION_STRIKE, 0, 1}}, 1};
    record_set_table(candidate.record, "gains", numbers, count, precision);
    return candidate;
}

TEST(a_table_is_written_with_no_needless_character) {
    Candidate candidate = with_table((double[]){1, -0.001, 2.499, -31.256, 100}, 5, decimals(2));
    ASSERT_HAS(written(&candidate), "\n  \"gains\": [1,0,2.5,-31.26,100]\n}");
    candidate_free(&candidate);
}

TEST_EACH(a_long_table_is_wrapped_and_reads_back_exactly, 3) {
    double numbers[TABLE_LENGTH];
    for (size_t n = 0; n < TABLE_LENGTH; n++)
        numbers[n] = 999 * sin((double)n) / (double)(1 << n % 30);
    Precision precision = (Precision[]){decimals(1), figures(5), figures(17)}[i];
    Candidate candidate = with_table(numbers, TABLE_LENGTH, precision);
    const char *text = written(&candidate);
    write_file("p.json", text);
    ASSERT_BETWEEN(strtod(must("wc -L < p.json"), nullptr), 90, i < 2 ? 104 : 116);

    Source source = {"table", text_of(strchr(text, '['))};
    Report report = {};
    Arena arena = {};
    Json array;
    List read;
    ck_assert(json_parse((Place){&source, 0}, &array, &report));
    ck_assert(number_table_read(tables, array, &arena, &read, &report));
    ck_assert_uint_eq(read.count, TABLE_LENGTH);
    ck_assert_mem_eq(read.numbers, candidate.record->record->lists[0].numbers, sizeof numbers);
    for (size_t n = 0; n < TABLE_LENGTH; n++)
        ASSERT_NEAR(read.numbers[n], numbers[n],
                    i == 0   ? 0.05
                    : i == 1 ? 5e-5 * fabs(numbers[n])
                             : 0);
    arena_free(&arena);
    candidate_free(&candidate);
}

TEST_EACH(a_table_out_of_range_or_too_long_or_given_a_row_is_not_written, 3) {
    double numbers[TABLE_LENGTH + 1] = {[5] = i == 0 ? 1001 : 1};
    Candidate candidate = with_table(numbers, TABLE_LENGTH + (i == 1), decimals(0));
    if (i == 2)
        ck_assert_ptr_null(record_add_row(candidate.record, "gains"));
    ck_assert_ptr_null(written(&candidate));
    candidate_free(&candidate);
}
