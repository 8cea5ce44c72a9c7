/* The target for cue lists. */
#include "trial.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    trial_read(SYNTAX_CSV, (Text){(const char *)data, size});
    return 0;
}
