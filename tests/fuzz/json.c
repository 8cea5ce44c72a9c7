/* The target for JSON and JSON Lines. */
#include "trial.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    trial_read(SYNTAX_JSON, (Text){(const char *)data, size});
    return 0;
}
