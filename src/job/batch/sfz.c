#include "job/batch/sfz.h"

#include "base/maths.h"
#include "job/batch/item.h"
#include "job/paths.h"
#include "score/midi/general_midi.h"

#include <stdio.h>

enum { KEYS = 128, TOP_VELOCITY = 127, MOST_ROUND_ROBINS = 100, NONE = -1 };
enum { FIRST_PAD_KEY = 36, KEY_AFTER_DRUMS = 88 };

/* What plays on a key. */
typedef struct {
    bool is_used;
    size_t input, value; /* the latter of the pitch's setting, or the stroke's */
    int cents, choke_group;
} Zone;

typedef struct {
    const BatchPlan *plan;
    Session *session;
    int pitch, amount, stroke; /* the settings that give them, or NONE */
    Zone zones[KEYS];
    int layers[TOP_VELOCITY + 1]; /* for each velocity, the amount's value that is made at it */
    StringBuilder *text;
} Sampler;

static bool find_settings(Sampler *sampler) {
    static const char *const pitches[] = {"pitch", "note", "frequency", nullptr};
    const BatchPlan *plan = sampler->plan;
    for (size_t i = 0; i < plan->setting_count; i++) {
        const BatchSetting *setting = &plan->settings[i];
        Text key = text_of(setting->key);
        bool is_pitch = text_index(key, pitches) >= 0 && sampler->pitch == NONE;
        if (is_pitch && plan->inputs.count == 1)
            sampler->pitch = (int)i;
        else if (event_key_find(key) == ARG_AMOUNT && sampler->amount == NONE)
            sampler->amount = (int)i;
        else if (event_key_find(key) == ARG_STROKE && sampler->stroke == NONE)
            sampler->stroke = (int)i;
        else if (setting->count > 1)
            return usage_error(
                sampler->session,
                is_pitch ? "a sweep of %s fills the keyboard; give --sfz one input"
                         : "an SFZ picks a file by pitch, amount and stroke, and not by %s; "
                           "make an instrument for each value",
                setting->key);
    }
    return sampler->pitch == NONE || sampler->stroke == NONE ||
           plan->settings[sampler->stroke].count == 1 ||
           usage_error(sampler->session,
                       "a pitch fills the keyboard; make an SFZ for each stroke, with --set");
}

static bool place_pitches(Sampler *sampler) {
    const BatchSetting *setting = &sampler->plan->settings[sampler->pitch];
    bool is_note = text_is(text_of(setting->key), "note");
    for (size_t v = 0; v < setting->count; v++) {
        const char *value = setting->values[v];
        Quantity pitch;
        bool is_one =
            !quantity_parse(text_of(value), is_note ? MEASURE_PLAIN : MEASURE_PITCH, &pitch) &&
            pitch.low == pitch.high && (is_note || pitch.unit == UNIT_NOTE || pitch.low > 0);
        double note = !is_one                              ? NONE
                      : is_note || pitch.unit == UNIT_NOTE ? pitch.low
                                                           : note_of_hz(pitch.low);
        double key = round(note);
        if (key < 0 || key >= KEYS || sampler->zones[(int)key].is_used)
            return usage_error(sampler->session,
                               "%s=%s has no key of its own; an SFZ needs one pitch for a key, "
                               "from C-1 to G9, as in --sweep pitch=C3..C5..1",
                               setting->key, value);
        sampler->zones[(int)key] = (Zone){true, 0, v, (int)round(100 * (key - note))};
    }
    return true;
}

/* The studio's presets are named for their General MIDI drums, after their family. */
static int drum_key_of(const char *input, const char *stroke) {
    static const struct {
        const char *name;
        int key;
    } own_keys[] = {{"side-stick", 37}, {"hihat-pedal", 44}, {"china", 52},
                    {"ride-bell", 53},  {"splash", 55},      {"castanets", 85}};
    char name[64];
    snprintf(name, sizeof name, "%.*s", TEXT_ARG(path_stem(text_of(input))));
    if (stroke)
        return general_midi_key_of_stroke(name, stroke);
    if (strcmp(name, "kit-rimshot") == 0)
        return 40; /* the second snare, since the side stick has 37 */
    bool has_family = strncmp(name, "kit-", 4) == 0 || strncmp(name, "hand-", 5) == 0;
    const char *drum = has_family ? strchr(name, '-') + 1 : name;
    for (size_t i = 0; i < COUNT_OF(own_keys); i++)
        if (strcmp(drum, own_keys[i].name) == 0)
            return own_keys[i].key;
    return general_midi_key_of(drum);
}

static const char *stroke_of(const Sampler *sampler, const Zone *zone) {
    return sampler->stroke == NONE ? batch_stroke(sampler->plan, zone->input)
                                   : sampler->plan->settings[sampler->stroke].values[zone->value];
}

/* The hi-hat's strokes that General MIDI lacks are choked with the rest. */
static int choke_group_of(const char *input) {
    int key = drum_key_of(input, nullptr);
    return key < 0 ? 0 : general_midi_exclusive_group(key);
}

static bool place_drums(Sampler *sampler) {
    const BatchPlan *plan = sampler->plan;
    size_t strokes = sampler->stroke == NONE ? 1 : plan->settings[sampler->stroke].count;
    size_t count = plan->inputs.count * strokes;
    if (count > KEYS)
        return usage_error(sampler->session, "an SFZ has %d keys, and there are %zu inputs%s", KEYS,
                           count, strokes > 1 || plan->strokes.count > 0 ? " and strokes" : "");
    bool is_placed[KEYS] = {};
    int free_key = FIRST_PAD_KEY;
    for (size_t i = 0; i < count; i++) {
        Zone zone = {true, i / strokes, i % strokes};
        int key = drum_key_of(plan->inputs.items[zone.input], stroke_of(sampler, &zone));
        is_placed[i] = key >= 0 && !sampler->zones[key].is_used;
        if (!is_placed[i])
            continue;
        zone.choke_group = general_midi_exclusive_group(key);
        sampler->zones[key] = zone;
        free_key = KEY_AFTER_DRUMS;
    }
    for (size_t i = 0; i < count; i++) {
        if (is_placed[i])
            continue;
        while (sampler->zones[free_key].is_used)
            free_key = (free_key + 1) % KEYS;
        Zone *zone = &sampler->zones[free_key];
        *zone = (Zone){true, i / strokes, i % strokes};
        if (stroke_of(sampler, zone))
            zone->choke_group = choke_group_of(plan->inputs.items[zone->input]);
    }
    return true;
}

static bool place_layers(Sampler *sampler) {
    for (size_t velocity = 0; velocity <= TOP_VELOCITY; velocity++)
        sampler->layers[velocity] = NONE;
    if (sampler->amount == NONE) {
        sampler->layers[TOP_VELOCITY] = 0;
        return true;
    }
    const BatchSetting *setting = &sampler->plan->settings[sampler->amount];
    for (size_t v = 0; v < setting->count; v++) {
        Quantity amount;
        bool is_read = !quantity_parse(text_of(setting->values[v]), MEASURE_PLAIN, &amount);
        double velocity = is_read ? round(TOP_VELOCITY * (amount.low + amount.high) / 2) : NONE;
        if (velocity < 1 || velocity > TOP_VELOCITY || sampler->layers[(int)velocity] != NONE)
            return usage_error(sampler->session,
                               "%s=%s has no velocity of its own; an SFZ needs amounts from 0.01 "
                               "to 1 that are 0.01 apart",
                               setting->key, setting->values[v]);
        sampler->layers[(int)velocity] = (int)v;
    }
    return true;
}

static size_t first_number_of(const Sampler *sampler, const Zone *zone, size_t layer) {
    const BatchPlan *plan = sampler->plan;
    size_t number = zone->input;
    for (int i = 0; i < (int)plan->setting_count; i++)
        number = number * plan->settings[i].count +
                 (i == (sampler->pitch != NONE ? sampler->pitch : sampler->stroke) ? zone->value
                  : i == sampler->amount                                           ? layer
                                                                                   : 0);
    return number * batch_take_count(plan);
}

/* The format has no quoting. A path ends at a header, a comment or the next opcode. */
static bool check_sample(const Sampler *sampler, const char *path) {
    bool is_plain = *path != ' ' && !strpbrk(path, SFZ_UNSAFE "\\") && !strstr(path, "//") &&
                    !strstr(path, "/*") && !strstr(path, "#define") && !strstr(path, "#include");
    for (const char *c = path; *c; c++)
        is_plain &= (unsigned char)*c >= ' ';
    return is_plain || usage_error(sampler->session,
                                   "an SFZ cannot name the file `%s`; keep any of %s out of -d "
                                   "and --name",
                                   path, SFZ_UNSAFE "#\\");
}

static bool add_region(Sampler *sampler, size_t number) {
    const BatchPlan *plan = sampler->plan;
    BatchItem item = batch_item(plan, number);
    StringBuilder path = {}, way = {};
    batch_add_folder(plan, &path);
    batch_name(plan, &item, &path);
    path_add_relative(&way, plan->sfz, builder_text(&path).start);
    bool ok = path.has_failed || way.has_failed ? report_no_memory(&sampler->session->report)
                                                : check_sample(sampler, builder_text(&way).start);
    builder_printf(sampler->text, "<region>");
    if (plan->takes > 1)
        builder_printf(sampler->text, " seq_position=%zu", item.take);
    builder_printf(sampler->text, " sample=%s\n", builder_text(&way).start);
    builder_free(&path);
    builder_free(&way);
    return ok;
}

typedef struct {
    int low, own, high;
} Span;

/* The files have their own levels, so the velocity must not scale them again. */
static bool add_group(Sampler *sampler, Span keys, Span velocities) {
    const BatchPlan *plan = sampler->plan;
    const Zone *zone = &sampler->zones[keys.own];
    StringBuilder *text = sampler->text;
    builder_printf(text, "\n<group> lokey=%d hikey=%d pitch_keycenter=%d lovel=%d hivel=%d",
                   keys.low, keys.high, keys.own, velocities.low, velocities.high);
    builder_printf(text, " amp_veltrack=0 loop_mode=%s",
                   plan->rendering.overrides.loops ? "loop_continuous ampeg_release=0.1"
                                                   : "one_shot");
    if (zone->cents != 0)
        builder_printf(text, " tune=%d", zone->cents);
    if (zone->choke_group > 0)
        builder_printf(text, " group=%d off_by=%d", zone->choke_group, zone->choke_group);
    if (plan->takes > 1)
        builder_printf(text, " seq_length=%zu", plan->takes);
    builder_printf(text, "\n");
    size_t first = first_number_of(sampler, zone, (size_t)sampler->layers[velocities.own]);
    for (size_t take = 0; take < batch_take_count(plan); take++)
        if (!add_region(sampler, first + take))
            return false;
    return true;
}

/* Each velocity plays the nearest layer, and each key between two pitches the nearest pitch. */
static bool add_layers(Sampler *sampler, Span keys) {
    Span span = {1};
    for (int velocity = 1; velocity <= TOP_VELOCITY + 1; velocity++) {
        bool is_past = velocity > TOP_VELOCITY;
        if (!is_past && sampler->layers[velocity] == NONE)
            continue;
        span.high = is_past ? TOP_VELOCITY : (span.own + velocity) / 2;
        if (span.own > 0 && !add_group(sampler, keys, span))
            return false;
        span = (Span){span.own > 0 ? span.high + 1 : 1, velocity};
    }
    return true;
}

static bool add_zones(Sampler *sampler) {
    for (int key = 0, low = NONE; key < KEYS; key++) {
        if (!sampler->zones[key].is_used)
            continue;
        int next = key + 1;
        while (next < KEYS && !sampler->zones[next].is_used)
            next++;
        bool spreads = sampler->pitch != NONE;
        Span keys = {spreads && low != NONE ? low : key, key,
                     spreads && next < KEYS ? (key + next) / 2 : key};
        if (!add_layers(sampler, keys))
            return false;
        low = keys.high + 1;
    }
    return true;
}

bool sfz_make(const BatchPlan *plan, Session *session, StringBuilder *sfz) {
    if (plan->takes > MOST_ROUND_ROBINS)
        return usage_error(session,
                           "an SFZ has at most %d round robins; ask for fewer --variations",
                           MOST_ROUND_ROBINS);
    if (plan->shards > 1)
        return usage_error(session, "an SFZ needs every file; make it without --shard");
    if (plan->rendering.format == FORMAT_RAW)
        return usage_error(session, "a sampler cannot read raw samples; use --format wav or flac");
    if (plan->rendering.format == FORMAT_OPUS || plan->rendering.format == FORMAT_MP3)
        report_advice(&session->report, NOWHERE,
                      "samplers such as sfizz %s; use --format wav, flac or ogg with --sfz",
                      plan->rendering.format == FORMAT_OPUS
                          ? "cannot read Opus"
                          : "play an MP3 late, by its encoder's delay");
    Sampler sampler = {plan, session, NONE, NONE, NONE, .text = sfz};
    builder_printf(sfz, "// Made by phism batch.\n");
    return find_settings(&sampler) &&
           (sampler.pitch == NONE ? place_drums : place_pitches)(&sampler) &&
           place_layers(&sampler) && add_zones(&sampler) &&
           (!sfz->has_failed || report_no_memory(&session->report));
}
