/* The target for MIDI files. */
#include "trial.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    trial_read(SYNTAX_MIDI, (Text){(const char *)data, size});
    return 0;
}
