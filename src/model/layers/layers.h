/* An instrument that is made of others. Each such preset has a model of its own, whose parameters
 * are those of its layers, joined by name. The engine plays every layer as a voice. */
#ifndef PHISM_MODEL_LAYERS_LAYERS_H
#define PHISM_MODEL_LAYERS_LAYERS_H

#include "base/arena.h"
#include "model/model.h"

typedef enum { FOLLOWS_NO, FOLLOWS_YES, FOLLOWS_IF_PITCHED } FollowsPitch;

enum { NOT_REACHED = UINT16_MAX };

typedef struct {
    const Instrument *instrument;
    const char *name; /* or nullptr */
    double delay_seconds;
    FollowsPitch follows_pitch;
    uint16_t *reached; /* its own parameter for each of the whole's, or NOT_REACHED */
} Layer;

struct Layers {
    const Layer *items;
    size_t count;
    const Layer *lead;  /* whose frequency is the whole's */
    const Layer *mover; /* whose contacts are the whole's; nullptr if none is struck */
    bool leads_motion;  /* that layer does */
    bool shares_pitch;  /* a pitch is played as it is; otherwise it scales every frequency */
    int decay_param, noise_decay_param; /* the whole's, or -1 */
    /* These take in the layers of layers. */
    size_t total, depth;
    double longest_delay_seconds;
};

/* What the listings show of every such model. It plays nothing. */
extern const Model layers_model;

/* What a layer has besides its instrument's parameters. */
extern const Param layer_delay_param, layer_follows_pitch_param;

/* Makes the model of one or more layers, and fills in their `reached`. nullptr when memory runs
 * out.
 */
const Model *layers_join(Layer *items, size_t count, Arena *arena);

/* True for a key of the motions and contacts, in a model that does not lead the motion. */
bool is_followers_part(const Model *model, size_t param);

/* True when a value of one is a value of the other. */
bool is_same_kind(const Param *a, const Param *b);

/* Where a part's `own` value goes, when the whole's goes from `usual` to another. */
double value_moved(const Param *param, double usual, double value, double own);

static inline bool is_same_sense(const Param *a, const Param *b) {
    return !((a->flags | b->flags) & PARAM_OWN_SENSE) || strcmp(a->meaning, b->meaning) == 0;
}

/* The layers in the whole tree; 0 for any other model. */
static inline size_t model_layer_total(const Model *model) {
    return model->layers ? model->layers->total : 0;
}

/* Gain, pan and transposition move a layer from its own value, also where that is given by name. */
enum { OFFSET_COUNT = PARAM_TRANSPOSE + 1 };
double layer_offset(const Model *whole, const Layer *layer, size_t param, double value, double own);

/* Whether a key that reaches a layer does so on this action, which is ACTION_SET for the voice's
 * own values. */
bool layer_hears(const Model *whole, const Layer *layer, size_t param, Action action);

/* True for a key of the contacts that a bar among things takes only while they move. */
bool is_lent_contact(const Model *whole, const Layer *layer, size_t param);

/* What a value that is given to the whole is for a layer that this parameter reaches. */
double layer_value(const Model *whole, const Layer *layer, size_t param, double value);

/* The whole's `decay` shortens all that rings, so it also moves a noise that the layer's own would
 * leave alone; but not when `noise_decay` is given too. Returns the value for the layer's
 * noise_decay_param, or 0 when this parameter does not move it. */
double layer_noise_decay(const Model *whole, const Layer *layer, size_t param, double value);

/* Fills in all of a layer's values. `stated` says which of the whole's were given, and those that
 * this gives are marked in `own_stated`. Either may be nullptr. */
void layer_values(const Model *whole, const Layer *layer, const double *values, const bool *stated,
                  double *own, bool *own_stated);

#endif
