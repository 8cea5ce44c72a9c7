/* Joins the layers' tables of parameters into one. */
#include "model/layers/layers.h"

#include "model/parts/keyboard.h"

#include <math.h>
#include <stdio.h>

static const Param params[] = {
    VOICE_PARAMS_AT(0, "added to every layer's", NAN,
                    "the pitch of the pitched layers; where there is none, all move with it"),
    {"decay", MEASURE_TIME, 0.001, LIMIT_DECAY_SECONDS, NAN,
     "the longest of the layers' decays; the rest follow, and so does their noise"},
    {"brightness", MEASURE_PLAIN, 0, 1, NAN, "that of the brightest layer; the rest follow"},
    {"jitter", MEASURE_PLAIN, 0, 1, NAN,
     "that of the layer that varies most; the rest follow, and all reach 0 together"},
};

const Model layers_model = {
    .name = "layers",
    .schema = {params, COUNT_OF(params)},
    .gestures = (1U << ACTION_SET) - 1,
};

const Param layer_delay_param = {"delay", MEASURE_TIME,
                                 0,       LIMIT_LAYER_DELAY_SECONDS,
                                 0,       "how late every event reaches the layer"};
const Param layer_follows_pitch_param = {
    "follows_pitch",
    MEASURE_WHOLE,
    0,
    1,
    FOLLOWS_IF_PITCHED,
    "whether the layer plays the voice's pitch; by default, a pitched one does",
    0,
    no_or_yes};

typedef struct {
    Model model;
    Layers layers;
    Param params[];
} Joined;

static bool plays_the_pitch(const Layer *layer) {
    const Instrument *instrument = layer->instrument;
    const Layers *inner = instrument->model->layers;
    return layer->follows_pitch == FOLLOWS_IF_PITCHED
               ? instrument->is_pitched || (inner && inner->shares_pitch)
               : layer->follows_pitch == FOLLOWS_YES;
}

static bool is_stereo(const Instrument *instrument) {
    const Clip *body = instrument_clip(instrument, instrument->record.values[PARAM_BODY]);
    return instrument->model->is_stereo || instrument->record.values[PARAM_PAN] != 0 ||
           (body && body->channels > 1);
}

static void take_traits(Joined *joined, const Layer *layer) {
    const Model *own = layer->instrument->model;
    Layers *layers = &joined->layers, inner = own->layers ? *own->layers : (Layers){};
    layers->total += 1 + inner.total;
    layers->depth = inner.depth < layers->depth ? layers->depth : inner.depth + 1;
    layers->longest_delay_seconds =
        fmax(layers->longest_delay_seconds, layer->delay_seconds + inner.longest_delay_seconds);
    if (plays_the_pitch(layer) && !layers->shares_pitch) {
        layers->lead = layer;
        layers->shares_pitch = true;
    }
    bool leads_motion = inner.leads_motion || (own->resonator && own->resonator->leads_motion);
    if ((inner.mover || own->resonator) &&
        (!layers->mover || leads_motion > layers->leads_motion)) {
        layers->mover = layer;
        layers->leads_motion = leads_motion;
    }
    joined->model.gestures |=
        own->gestures | (own->resonator ? MOTIONS : 0) | (own->list_modes ? ON(DRIVE) : 0);
    joined->model.is_pitched |= plays_the_pitch(layer) && layer->instrument->is_pitched;
    joined->model.is_recent |= own->is_recent;
    joined->model.is_stereo |= is_stereo(layer->instrument);
}

static bool can_be_reached(const Joined *joined, const Layer *layer, size_t param) {
    const Instrument *instrument = layer->instrument;
    const Model *model = instrument->model;
    if (param == PARAM_FREQUENCY)
        return joined->layers.shares_pitch ? plays_the_pitch(layer)
                                           : layer->follows_pitch != FOLLOWS_NO;
    bool cannot_flow = instrument->is_pitched && !model->layers && model->flow_param > 0 &&
                       param == (size_t)model->flow_param && instrument->record.values[param] == 0;
    return param != PARAM_BODY && !cannot_flow &&
           !(model->schema.params[param].flags & PARAM_PRESET);
}

static bool is_bare_number(const Param *param) {
    return param->measure == MEASURE_PLAIN || param->measure == MEASURE_WHOLE;
}

static bool are_same_words(const char *const *a, const char *const *b) {
    if (!a || !b)
        return a == b;
    while (*a && *b && strcmp(*a, *b) == 0)
        a++, b++;
    return !*a && !*b;
}

static Measure kind_of(const Param *param) {
    return is_bare_number(param)                    ? MEASURE_PLAIN
           : param->measure == MEASURE_SCRAPE_SPEED ? MEASURE_SPEED
                                                    : param->measure;
}

bool is_same_kind(const Param *a, const Param *b) {
    return are_same_words(a->choices, b->choices) && kind_of(a) == kind_of(b);
}

bool is_followers_part(const Model *model, size_t param) {
    const ResonatorOps *resonator = model->resonator;
    return resonator && !resonator->leads_motion && param - resonator->parts < PART_PARAM_COUNT;
}

/* These come on top of a layer's own, and so start from where they do nothing. */
static bool is_offset(size_t param) {
    return param <= PARAM_TRANSPOSE || (param >= PARAM_DISTANCE && param <= PARAM_LEVEL);
}

/* The greatest of the layers' values is the whole's, so that 0 for the whole means 0 for all. That
 * layer gives the key its meaning too. */
static void join_param(Joined *joined, Layer *layer, size_t param) {
    const Model *model = layer->instrument->model;
    Param own = model->schema.params[param];
    own.fallback = layer->instrument->record.values[param];
    Schema *schema = &joined->model.schema;
    int found = schema_find(schema, text_of(own.name));
    if (!can_be_reached(joined, layer, param))
        return;
    size_t index = found < 0 ? schema->param_count++ : (size_t)found;
    Param *whole = &joined->params[index];
    if (found >= 0 && !is_same_kind(whole, &own))
        return;
    bool is_greatest = !own.choices && !(own.fallback <= whole->fallback) &&
                       (layer->instrument->stated[param] || !is_followers_part(model, param));
    if (found < 0 || (is_greatest && index >= PARAM_MODEL_FIRST))
        *whole = own;
    else if (is_greatest && !is_offset(index) && index != PARAM_FREQUENCY)
        whole->fallback = own.fallback;
    layer->reached[index] = (uint16_t)param;
    if (model->flow_param > 0 && param == (size_t)model->flow_param)
        joined->model.flow_param = (int)index;
}

/* A key has the limits of all the layers that share its meaning. */
static void join_flags(Joined *joined, Layer *layer) {
    for (size_t i = 0; i < joined->model.schema.param_count; i++) {
        if (layer->reached[i] == NOT_REACHED)
            continue;
        Param *whole = &joined->params[i];
        const Param *own = &layer->instrument->model->schema.params[layer->reached[i]];
        if (!is_same_sense(whole, own))
            continue;
        if (own->flags & ~whole->flags & (PARAM_OF_GESTURES | PARAM_OF_STROKES))
            whole->needs = own->needs;
        whole->flags |= own->flags;
    }
}

/* The player belongs to the whole voice. The keys of named layers inside this one keep their names.
 */
static bool can_be_named(const Joined *joined, const Layer *layer, size_t param) {
    const Model *model = layer->instrument->model;
    bool is_players = model->has_mallets && (param == STRUCK_MALLETS || param == STRUCK_SKILL);
    return !is_players && !(model->schema.params[param].flags & PARAM_NAMED) &&
           (param == PARAM_FREQUENCY || param == PARAM_BODY ||
            can_be_reached(joined, layer, param));
}

/* Adds NAME.KEY for each of its keys. False when memory runs out. */
static bool join_named(Joined *joined, Layer *layer, Arena *arena) {
    const Instrument *instrument = layer->instrument;
    Schema *schema = &joined->model.schema;
    for (size_t i = 0; i < instrument->model->schema.param_count; i++) {
        Param own = instrument->model->schema.params[i];
        if (!can_be_named(joined, layer, i))
            continue;
        size_t size = strlen(layer->name) + strlen(own.name) + 2;
        char *name = arena_alloc(arena, size);
        if (!name)
            return false;
        snprintf(name, size, "%s.%s", layer->name, own.name);
        own.name = name;
        own.fallback = instrument->record.values[i];
        own.flags |= PARAM_NAMED | (model_flows_by(instrument->model, i) ? PARAM_FLOW : 0);
        int found = schema_find(schema, text_of(name));
        size_t index = found < 0 ? schema->param_count++ : (size_t)found;
        if (found < 0)
            joined->params[index] = own;
        if (is_same_kind(&joined->params[index], &own) &&
            is_same_sense(&joined->params[index], &own))
            layer->reached[index] = (uint16_t)i;
    }
    return true;
}

/* One player plays all the layers: that of the first which has one. */
static Layer *layer_with_mallets(Layer *items, size_t count) {
    Layer *found = nullptr;
    for (Layer *layer = items; layer < items + count; layer++) {
        if (!layer->instrument->model->has_mallets)
            continue;
        if (layer->instrument->record.values[STRUCK_MALLETS] > 0)
            return layer;
        found = found ? found : layer;
    }
    return found;
}

/* Where two parameters of one name cannot be joined, the one of the lower rank has the name. */
enum { RANK_COMMON, RANK_ON_EVENTS, RANK_FIXED, RANK_FOLLOWING, RANK_NAMED, RANK_COUNT };

static int rank_of(const Model *model, size_t param) {
    const Param *spec = &model->schema.params[param];
    if (schema_find(&layers_model.schema, text_of(spec->name)) >= 0 ||
        param == (size_t)model->flow_param)
        return RANK_COMMON;
    return spec->flags & PARAM_NAMED         ? RANK_NAMED
           : is_followers_part(model, param) ? RANK_FOLLOWING
           : spec->flags & PARAM_FIXED       ? RANK_FIXED
                                             : RANK_ON_EVENTS;
}

static void join_params(Joined *joined, Layer *items, size_t count) {
    Layer *struck = layer_with_mallets(items, count);
    for (size_t i = STRUCK_DECAY; struck && i < STRUCK_MODEL_FIRST; i++)
        join_param(joined, struck, i);
    for (int rank = 0; rank < RANK_COUNT; rank++)
        for (Layer *layer = items; layer < items + count; layer++)
            for (size_t i = 0; i < layer->instrument->model->schema.param_count; i++)
                if (rank_of(layer->instrument->model, i) == rank)
                    join_param(joined, layer, i);
    for (Layer *layer = items; layer < items + count; layer++)
        join_flags(joined, layer);
    if (struck)
        joined->params[STRUCK_SKILL].fallback = struck->instrument->record.values[STRUCK_SKILL];
    joined->model.has_mallets = struck;
}

const Model *layers_join(Layer *items, size_t count, Arena *arena) {
    size_t most = PARAM_MODEL_FIRST;
    for (size_t i = 0; i < count; i++)
        most += items[i].instrument->model->schema.param_count * (items[i].name ? 2 : 1);
    Joined *joined = arena_alloc(arena, sizeof *joined + most * sizeof(Param));
    if (!joined)
        return nullptr;
    joined->layers = (Layers){.items = items, .count = count, .lead = items};
    joined->model = (Model){.name = layers_model.name,
                            .schema = {joined->params, PARAM_MODEL_FIRST},
                            .layers = &joined->layers};
    for (size_t i = 0; i < count; i++) {
        if (!(items[i].reached = arena_alloc(arena, most * sizeof *items[i].reached)))
            return nullptr;
        for (size_t param = 0; param < most; param++)
            items[i].reached[param] = NOT_REACHED;
        take_traits(joined, &items[i]);
    }
    memcpy(joined->params, params, PARAM_MODEL_FIRST * sizeof *params);
    joined->params[PARAM_TREMOLO_RATE].fallback = 0;
    joined->params[PARAM_FREQUENCY].fallback =
        joined->layers.lead->instrument->record.values[PARAM_FREQUENCY];
    join_params(joined, items, count);
    for (size_t i = 0; i < count; i++)
        if (items[i].name && !join_named(joined, &items[i], arena))
            return nullptr;
    joined->layers.decay_param = schema_find(&joined->model.schema, text_of("decay"));
    joined->layers.noise_decay_param = schema_find(&joined->model.schema, text_of("noise_decay"));
    for (size_t i = PARAM_MODEL_FIRST; i < COUNT_OF(params); i++) {
        int index = schema_find(&joined->model.schema, text_of(params[i].name));
        if (index >= 0)
            joined->params[index].meaning = params[i].meaning;
    }
    return &joined->model;
}
