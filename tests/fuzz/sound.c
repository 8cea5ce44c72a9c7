/* The target for sound files. */
#include "audio/reader.h"

#include <stdio.h>
#include <stdlib.h>

enum { SAMPLES = 4096, MOST_READS = 100 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* libsndfile leaks this when it refuses a Vorbis header. */
const char *suppressions(void) __asm__("__lsan_default_suppressions");
__attribute__((visibility("default"))) const char *suppressions(void) {
    return "leak:vorbis_info_init\n";
}

static bool read_start(SoundReader *reader, const SoundInfo *info) {
    bool ok = true;
    for (size_t reads = 0, frames = 1; ok && frames > 0 && reads < MOST_READS; reads++) {
        float samples[SAMPLES];
        frames = SAMPLES / info->channels;
        ok = sound_reader_read(reader, samples, &frames);
    }
    return ok;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char path[] = "input";
    FILE *file = fopen(path, "wbe");
    if (!file || fwrite(data, 1, size, file) != size || fclose(file) != 0)
        abort();
    Report report = {};
    SoundInfo info;
    SoundReader *reader = sound_reader_open(path, NOWHERE, &info, nullptr, &report);
    bool ok = reader && read_start(reader, &info) && sound_reader_rewind(reader) &&
              read_start(reader, &info);
    if (ok != (report.errors == 0))
        abort();
    if (reader)
        sound_reader_close(reader);
    report_clear(&report);
    return 0;
}
