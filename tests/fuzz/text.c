/* The target for text scores. */
#include "trial.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    trial_read(SYNTAX_TEXT, (Text){(const char *)data, size});
    return 0;
}
