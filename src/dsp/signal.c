#include "dsp/signal.h"

#include <string.h>

void signal_clear(float *signal, size_t frames) {
    memset(signal, 0, (whole_tiles(frames) + TILE) * sizeof *signal);
}
