/* How a value for the whole becomes one for each layer. At the whole's default every layer has its
 * own value; away from it, they keep their order and, as far as they can, their distance. */
#include "model/layers/layers.h"

#include "base/maths.h"
#include "model/resonator.h"

/* A keyboard's layer moves as the things beside it do, so that their contacts fall together. */
static bool is_led(const Model *whole, const Layer *layer, size_t param) {
    const Instrument *instrument = layer->instrument;
    size_t own = layer->reached[param];
    return !(whole->schema.params[param].flags & PARAM_NAMED) && !instrument->stated[own] &&
           is_followers_part(instrument->model, own) &&
           own >= instrument->model->resonator->parts + CONTACT_PARAM_COUNT;
}

bool is_lent_contact(const Model *whole, const Layer *layer, size_t param) {
    const Model *model = layer->instrument->model;
    size_t own = layer->reached[param];
    return whole->layers->leads_motion && !(whole->schema.params[param].flags & PARAM_NAMED) &&
           is_followers_part(model, own) && own < model->resonator->parts + CONTACT_PARAM_COUNT;
}

static const Param *own_param(const Layer *layer, size_t param) {
    return &layer->instrument->model->schema.params[layer->reached[param]];
}

/* A key with another meaning for the whole is still the layer's on the layer's own gesture, as
 * `pace` is on a `walk`. */
bool layer_hears(const Model *whole, const Layer *layer, size_t param, Action action) {
    if (layer->reached[param] == NOT_REACHED)
        return false;
    const Param *own = own_param(layer, param);
    if (!is_same_sense(&whole->schema.params[param], own))
        return own->flags & PARAM_OF_GESTURES && needs_of_actions(own->needs)->bits >> action & 1U;
    return is_motion(action) || !is_lent_contact(whole, layer, param);
}

/* There is no distance to keep between choices, between layers that play one pitch, or for a key
 * that names its layer. */
static bool is_passed_on(const Model *whole, const Layer *layer, size_t param) {
    const Param *joined = &whole->schema.params[param];
    return joined->choices || joined->flags & PARAM_NAMED ||
           !is_same_sense(joined, own_param(layer, param)) ||
           (param == PARAM_FREQUENCY && whole->layers->shares_pitch) || is_led(whole, layer, param);
}

double value_moved(const Param *param, double usual, double value, double own) {
    if (param->measure == MEASURE_PLAIN && param->most <= 1) { /* all reach an end together */
        double end = value < usual ? param->least : param->most;
        return end + (own - end) * ((value - end) / (usual - end));
    }
    return param->least < 0 || usual == 0 ? own + (value - usual) : own * (value / usual);
}

double layer_offset(const Model *whole, const Layer *layer, size_t param, double value,
                    double own) {
    const Param *joined = &whole->schema.params[param];
    const Param *spec = &layer->instrument->model->schema.params[layer->reached[param]];
    if (value == joined->fallback)
        return own;
    if (layer->reached[param] == PARAM_HIGHPASS || layer->reached[param] == PARAM_LOWPASS)
        return layer->reached[param] == PARAM_HIGHPASS ? fmax(value, own) : fmin(value, own);
    value = own == joined->fallback ? value : value_moved(joined, joined->fallback, value, own);
    return clamp(spec->measure == MEASURE_WHOLE ? floor(value + 0.5) : value, spec->least,
                 spec->most);
}

double layer_value(const Model *whole, const Layer *layer, size_t param, double value) {
    const Param *spec = &layer->instrument->model->schema.params[layer->reached[param]];
    if (is_passed_on(whole, layer, param))
        return spec->choices ? value : clamp(value, spec->least, spec->most);
    return layer_offset(whole, layer, param, value,
                        layer->instrument->record.values[layer->reached[param]]);
}

double layer_noise_decay(const Model *whole, const Layer *layer, size_t param, double value) {
    const Layers *layers = whole->layers;
    const Model *model = layer->instrument->model;
    if ((int)param != layers->decay_param || model->noise_decay_param == 0)
        return 0;
    const Param *spec = &model->schema.params[model->noise_decay_param];
    double own = layer->instrument->record.values[model->noise_decay_param];
    return clamp(own * (value / whole->schema.params[param].fallback), spec->least, spec->most);
}

void layer_values(const Model *whole, const Layer *layer, const double *values, const bool *stated,
                  double *own, bool *own_stated) {
    const Instrument *instrument = layer->instrument;
    int noise_param = whole->layers->noise_decay_param;
    bool keeps_noise = noise_param >= 0 && stated && stated[noise_param];
    memcpy(own, instrument->record.values, instrument->model->schema.param_count * sizeof *own);
    for (size_t i = 0; i < whole->schema.param_count; i++) {
        bool is_given = (stated && stated[i]) || values[i] != whole->schema.params[i].fallback;
        size_t param = layer->reached[i];
        if (!layer_hears(whole, layer, i, ACTION_SET) || !(is_given || is_led(whole, layer, i)))
            continue;
        own[param] = layer_value(whole, layer, i, values[i]);
        if (param < OFFSET_COUNT && i != param)
            own[param] = layer_offset(whole, layer, param, values[param], own[param]);
        if (own_stated)
            own_stated[param] = true;
        double noise_decay = keeps_noise ? 0 : layer_noise_decay(whole, layer, i, values[i]);
        if (noise_decay > 0)
            own[instrument->model->noise_decay_param] = noise_decay;
    }
}
