/* The target for presets: each input is a file whose gesture is played, as by `phism sound`. */
#include "trial.h"

#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char path[] = "input.json";
    FILE *file = fopen(path, "wbe");
    if (!file || fwrite(data, 1, size, file) != size || fclose(file) != 0)
        abort();
    Library library = {};
    Score score = {.library = &library};
    Report report = {.most_kept = 20};
    bool ok = score_read_gesture(&score, (Word){text_of(path), NOWHERE},
                                 (Word){text_of(""), NOWHERE}, &(Header){}, &report);
    trial_finish(&score, ok, &report);
    return 0;
}
