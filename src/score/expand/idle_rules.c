#include "score/expand/idle_rules.h"

#include "base/maths.h"

typedef struct Rule Rule;

struct Rule {
    const char *models, *params; /* words, each between spaces; no models means all */
    bool (*is_met)(const Usage *usage, const Rule *rule);
    const char *subject; /* another parameter, or a list */
    const char *words;   /* its choices that will do */
    const char *reason;
};

static bool has_word(const char *words, const char *word) {
    size_t length = strlen(word);
    for (const char *at = words; (at = strstr(at, word)); at++)
        if (at[-1] == ' ' && at[length] == ' ')
            return true;
    return false;
}

static const Schema *schema_of(const Usage *usage) {
    return &usage->instrument->model->schema;
}

static int index_of(const Usage *usage, const char *name) {
    return schema_find(schema_of(usage), text_of(name));
}

static List list_of(const Instrument *instrument, const char *name) {
    int index = schema_find_list(&instrument->model->schema, text_of(name));
    return index < 0 ? (List){} : instrument->record.lists[index];
}

static bool is_ever_on(const Usage *usage, const char *name) {
    int index = index_of(usage, name);
    return index < 0 || usage->least[index] != 0 || usage->most[index] != 0;
}

static bool is_on(const Usage *usage, const Rule *rule) {
    return is_ever_on(usage, rule->subject);
}

/* A body is tuned and levelled by the voice's own pitch. */
static bool hears_own_pitch(const Usage *usage, const Rule *rule) {
    (void)rule;
    return !usage->instrument->is_pitched || usage->plays_own_pitch || is_ever_on(usage, "body");
}

static bool is_over_one(const Usage *usage, const Rule *rule) {
    return usage->most[index_of(usage, rule->subject)] > 1;
}

static bool is_under_one(const Usage *usage, const Rule *rule) {
    return usage->least[index_of(usage, rule->subject)] < 1;
}

static bool is_chosen(const Usage *usage, const Rule *rule) {
    int index = index_of(usage, rule->subject);
    const char *const *choices = schema_of(usage)->params[index].choices;
    for (unsigned c = 0; choices[c]; c++)
        if (usage->choices[index] >> c & 1U && has_word(rule->words, choices[c]))
            return true;
    return false;
}

static bool has_rows(const Usage *usage, const Rule *rule) {
    return list_of(usage->instrument, rule->subject).count > 0;
}

static bool has_several_rows(const Usage *usage, const Rule *rule) {
    return list_of(usage->instrument, rule->subject).count > 1;
}

static bool does(const Usage *usage, const Rule *rule) {
    for (Action action = 0; action < ACTION_COUNT; action++)
        if (usage->actions >> action & 1U && has_word(rule->words, action_names[action]))
            return true;
    return false;
}

/* A flow, a second stroke and the rule's actions have soft hits of their own. */
static bool has_soft_hits(const Usage *usage, const Rule *rule) {
    return usage->plays_softly || does(usage, rule) || is_ever_on(usage, "flow") ||
           is_ever_on(usage, "rebound") || is_ever_on(usage, "bounce");
}

bool instrument_has_positions(const Instrument *instrument) {
    const Schema *schema = &instrument->model->schema;
    if (strcmp(instrument->model->name, "modal") != 0)
        return true;
    int shape = schema_find(schema->lists[0].row, text_of("shape"));
    List modes = list_of(instrument, "modes");
    for (size_t m = 0; m < modes.count; m++)
        if (modes.rows[m].values[shape] > 0)
            return true;
    return false;
}

static bool has_positions(const Usage *usage, const Rule *rule) {
    (void)rule;
    return instrument_has_positions(usage->instrument);
}

/* A player may miss the last note. */
static bool leaves_keyboard(const Usage *usage, const Rule *rule) {
    List notes = list_of(usage->instrument, rule->subject);
    double own = usage->instrument->record.values[PARAM_FREQUENCY],
           lowest = usage->least[PARAM_FREQUENCY] * maths_exp2(usage->least[PARAM_TRANSPOSE] / 12),
           highest = usage->most[PARAM_FREQUENCY] * maths_exp2(usage->most[PARAM_TRANSPOSE] / 12);
    return lowest < (notes.count ? notes.rows[0].values[0] : own) ||
           highest > (notes.count ? notes.rows[notes.count - 1].values[0] : own) ||
           is_ever_on(usage, "mallets");
}

/* The decays are scaled from the nearest note, also between two. */
static bool leaves_notes(const Usage *usage, const Rule *rule) {
    return has_several_rows(usage, rule) || leaves_keyboard(usage, &(Rule){.subject = ""});
}

static bool ends_with_feedback(const Usage *usage, const Rule *rule) {
    (void)rule;
    return (is_ever_on(usage, "glide") && is_ever_on(usage, "feedback_end")) ||
           (usage->least[index_of(usage, "glide")] == 0 && is_ever_on(usage, "feedback"));
}

static const char no_scrape[] = "it acts on a shake or a strike, and not on a scrape or a flow";
static const char beyond[] = "it acts only on pitches beyond the preset's own";

/* tests/score/test_idle.c changes every parameter of every model, and so finds a missing rule. */
static const Rule rules[] = {
    {nullptr, " tremolo_rate ", is_on, "tremolo", nullptr, "it needs a `tremolo` above 0"},
    {nullptr, " frequency ", hears_own_pitch, nullptr, nullptr,
     "every gesture names its own pitch"},
    {nullptr, " skill ", is_on, "mallets", nullptr, "it needs a player; add `mallets=2`"},
    {nullptr, " bend_decay ", is_on, "bend", nullptr, "it needs a `bend`"},
    {nullptr, " direct ", is_on, "residual", nullptr, "it needs a `residual`"},
    {nullptr, " rebound_time ", is_on, "rebound", nullptr, "it needs a `rebound` above 0"},
    {" modal bar dense ", " mallets ", is_under_one, "skill", nullptr,
     "a `skill` of 1 changes nothing"},
    {" modal bar ", " noise_decay noise_level ", is_on, "noise", nullptr, "its `noise` is 0"},
    {" modal ", " noise noise_decay ", has_rows, "noise_bands", nullptr, "the preset has no noise"},
    {" modal ", " position ", has_positions, nullptr, nullptr,
     "none of the preset's modes has a `shape`"},
    {" modal ", " decay_slope ", leaves_keyboard, "keyboard", nullptr, beyond},
    {" bar ", " decay_slope ", leaves_keyboard, "notes", nullptr, beyond},
    {" bar ", " tube_decay ", is_on, "tube", nullptr, "it needs a `tube` above 0"},
    {" shaker ", " decay rebound rebound_time ", does, nullptr, " shake strike ", no_scrape},
    {" shaker ", " speed speed_end ", does, nullptr, " scrape ", "it acts only on a `scrape`"},
    {" shaker ", " excite ", has_several_rows, "resonances", nullptr,
     "the preset has one resonance"},
    {" dense ", " speed speed_end ", does, nullptr, " scrape roll slide ",
     "it acts only on a `scrape`, a `roll` or a `slide`"},
    {" dense ", " rebound rebound_time ", does, nullptr, " shake strike walk ",
     "it acts only on a `shake`, a `strike` or a `walk`"},
    {" dense ", " bend bend_decay ", does, nullptr, " shake strike walk drop break ",
     "it acts only on a stroke"},
    {" dense ", " height restitution ", does, nullptr, " drop break ",
     "it acts only on a `drop` or a `break`"},
    {" dense ", " irregularity ", does, nullptr, " drop walk ",
     "it acts only on a `drop` or a `walk`"},
    {" dense ", " roughness ", does, nullptr, " roll slide ",
     "it acts only on a `roll` or a `slide`"},
    {" dense ", " pieces ", does, nullptr, " break ", "it acts only on a `break`"},
    {" dense ", " pace pace_end ", does, nullptr, " walk ", "it acts only on a `walk`"},
    {" dense ", " softening ", has_soft_hits, nullptr, " walk drop ",
     "it acts only at an amount under 1"},
    {" dense ", " bounce mallets skill ", does, nullptr, " strike ", "it acts only on a `strike`"},
    {" dense ", " swell swell_time ", is_on, "flow", nullptr, "it acts only on a `flow`"},
    {" dense ", " swell_time ", is_on, "swell", nullptr, "it needs a `swell` above 0"},
    {" dense ", " decay_slope ", leaves_notes, "notes", nullptr,
     "it acts only away from the preset's own pitch"},
    {" whistle ", " trill ", is_on, "pea", nullptr, "it needs a `pea` above 0"},
    {" whistle ", " noise_width ", is_on, "noise", nullptr, "its `noise` is 0"},
    {" loopback ", " burst burst_low burst_high ", is_chosen, "excitation", " noise ",
     "it needs `excitation=noise`"},
    {" loopback ", " contact ", is_chosen, "excitation", " raised-cosine ",
     "it needs `excitation=raised-cosine`"},
    {" loopback ", " feedback_end glide_time ", is_on, "glide", nullptr, "it needs a `glide`"},
    {" loopback ", " tuning ", ends_with_feedback, nullptr, nullptr,
     "the two are the same when the feedback ends at 0"},
    {" flock particles ", " fm_ratio fm_index ", is_chosen, "grain", " fm ", "it needs `grain=fm`"},
    {" flock particles ", " sweep ", is_chosen, "grain", " chirp ", "it needs `grain=chirp`"},
    {" flock particles ", " grain_attack ", is_chosen, "grain", " fof fm ",
     "it needs `grain=fof` or `grain=fm`"},
    {" flock ", " pace_spread timing ", is_on, "flow", nullptr, "it acts only on a `flow`"},
    {" flock ", " syllable_time ", is_over_one, "syllables", nullptr,
     "it needs 2 `syllables` or more"},
};

static bool applies(const Rule *rule, const Model *model) {
    return !rule->models || has_word(rule->models, model->name);
}

/* The voice of a layered preset has one value for layers that each have their own. */
void idle_reasons(const Usage *usage, const char *reasons[MOST_PARAMS]) {
    const Model *model = usage->instrument->model;
    for (const Rule *rule = rules; !model->layers && rule < rules + COUNT_OF(rules); rule++) {
        if (!applies(rule, model) || rule->is_met(usage, rule))
            continue;
        for (size_t param = 0; param < model->schema.param_count; param++)
            if (!reasons[param] && has_word(rule->params, model->schema.params[param].name))
                reasons[param] = rule->reason;
    }
}

const char *idle_in_scrape(const Model *model, size_t param) {
    bool is_rebound = has_word(" rebound rebound_time ", model->schema.params[param].name);
    return is_rebound ? no_scrape : nullptr;
}
