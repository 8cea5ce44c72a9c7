/* A note's many modes. Those of a band keep their levels beside each other, and together have the
 * power that they are told to. */
#ifndef PHISM_MODEL_DENSE_MODES_H
#define PHISM_MODEL_DENSE_MODES_H

#include "model/dense/params.h"

typedef struct {
    size_t first_mode, mode_count, first_tile, tile_count;
    double width_hz, centre_hz;
    float heard_share; /* of its power, that is under half the rate */
    bool is_ringing;
} ModeBand;

typedef struct {
    const Record *note;
    double rate;
    size_t step_frames;
    ModeBand bands[DENSE_BANDS];
    size_t tile_count;
    ModeTile *tiles;
    float *amplitudes; /* one for each mode */
    double pitch;      /* as a ratio to the note's */
    double position, jitter;
} DenseModes;

/* False when memory runs out. Free it even then. */
bool dense_modes_start(DenseModes *modes, const Record *note, double rate, size_t step_frames);
void dense_modes_free(DenseModes *modes);

void dense_modes_tune(DenseModes *modes, double pitch, const double *values);

/* Adds this much power to each band that rings, which gives its modes new levels and phases. It
 * changes their speeds and not their places, so it makes no click. */
void dense_modes_stir(DenseModes *modes, const float powers[DENSE_BANDS], Key key);

/* Sets each band to reach its power in `frames`, or to stop if that is under
 * `floor`. Lists the tiles that ring, and returns how many they are. */
size_t dense_modes_aim(DenseModes *modes, const float powers[DENSE_BANDS], size_t frames,
                       float floor, Key key, ModeTile **ringing);

#endif
