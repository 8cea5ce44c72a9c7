/* JSON as RFC 8259 has it, and as other programs write it. */
#include "base/parse/json.h"
#include "base/parse/quantity.h"
#include "support/sound.h"

static const char *const bad_escapes[] = {"\\u00zz", "\\u12",   "\\u0000",       "\\x41",
                                          "\\ud83d", "\\ude00", "\\ud83d\\u0041"};

TEST_EACH(a_bad_escape_is_an_error_at_its_place, COUNT_OF(bad_escapes)) {
    ASSERT_HAS(
        messages_of(format("{\"voices\": {\"\\ud83d\\ude00%s\": \"maraca\"}}", bad_escapes[i])),
        "1:26: error: a bad ");
}

TEST(a_bracket_in_a_string_ends_nothing) {
    static const char first[] = "{\"]\": [[1], \"}\\\"]\", {\"[\\\\\": []}]}";
    Source source = {.text = text_of(format("[%s, 2]", first))};
    Report report = {};
    Json all, item;
    ck_assert(json_parse_source(&source, &all, &report));
    JsonWalk walk = json_walk(all);
    ck_assert(json_next(&walk, nullptr, &item));
    ck_assert_uint_eq(item.end, 1 + strlen(first));
    ck_assert_uint_eq(json_count(all), 2);
}

TEST(a_whole_number_may_have_a_point_or_an_exponent) {
    static const struct {
        const char *text;
        uint64_t number;
    } good[] = {{"7.0", 7},    {"1e3", 1000}, {"1.5E+1", 15},
                {"700e-2", 7}, {"0e9", 0},    {"1.8446744073709551615e19", UINT64_MAX}};
    static const char *const bad[] = {"7.5", "1e-1", "1e", "-1", "e1", "", "2e19", "1e99999999999"};
    uint64_t number;
    for (size_t g = 0; g < COUNT_OF(good); g++)
        ck_assert_msg(whole_number_parse(text_of(good[g].text), &number) &&
                          number == good[g].number,
                      "%s", good[g].text);
    for (size_t b = 0; b < COUNT_OF(bad); b++)
        ck_assert_msg(!whole_number_parse(text_of(bad[b]), &number), "%s", bad[b]);
    ck_assert(same_samples(
        play("{\"version\": 1.0, \"seed\": 7.0, \"rate\": 8e3, \"channels\": 1.0, \"voices\": "
             "{\"claves\": {\"mallets\": 4.0}}, \"events\": [{\"time\": 0, \"voice\": \"claves\", "
             "\"action\": \"strike\", \"repeat\": 2.0, \"every\": 0.1}]}"),
        play("seed 7\nrate 8000\nvoice claves claves mallets=4\n0 claves strike repeat=2 "
             "every=0.1")));
}

TEST(a_manifest_is_json_whatever_the_names_hold) {
    must("echo 0 claves strike > $'caf\\xe9 \\x01\"\\xed\\xa0\\x80.score'\n"
         "phism batch *.score -q -d out --manifest m.json; cp out/* first; rm out/*\n"
         "python3 -c 'import json; print(json.loads(open(\"m.json\", \"rb\").read().decode())"
         "[\"files\"][0][\"command\"])' > again; sh again; cmp out/* first");
}

TEST(a_body_has_no_unit) {
    ck_assert_str_eq(must("phism presets claves --json | jq -c '.parameters | [.body.unit, "
                          ".decay.unit]'"),
                     "[\"\",\"s\"]\n");
}
