/* What the libFuzzer targets share. Each aborts when a promise is broken. */
#ifndef PHISM_TESTS_FUZZ_TRIAL_H
#define PHISM_TESTS_FUZZ_TRIAL_H

#include "score/format/read.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Aborts with the report's messages, unless it holds. */
void trial_require(bool holds, const char *promise, const Report *report);

/* Reads bytes as a score unless they are in another format, and goes on as trial_finish does. */
void trial_read(Syntax syntax, Text input);

/* A failure must have a message. A score that was read must survive conversion to every format,
 * and render finite samples. Frees the score, its library and the report. */
void trial_finish(Score *score, bool was_read, Report *report);

#endif
