#include "audio/stored_sound.h"

#include "audio/decode/container.h"
#include "audio/sndfile_open.h"

#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

/* -120 dBFS. */
static constexpr double rounding_error = 1e-6;

struct StoredSound {
    SNDFILE *file;
    double tolerance;        /* as a share of full scale */
    int64_t compared, steps; /* the samples, and those that differ by more than rounding_error */
    bool differs, is_rounded;
    union {
        int32_t integers[SOUND_BLOCK_SAMPLES];
        float floats[SOUND_BLOCK_SAMPLES];
    };
};

/* A decoder stops at the stated length, whatever follows. But each frame ends with its CRC-16,
 * which brings the running one back to 0, so it is 0 after the last unless there is junk. */
static bool flac_ends_with_its_frames(const char *path) {
    Storage storage = {open(path, O_RDONLY | O_CLOEXEC)};
    if (storage.file < 0)
        return false;
    storage.size = lseek(storage.file, 0, SEEK_END);
    Window file = {&storage, 0, storage.size};
    Container container;
    bool ok = storage.size > 0 && container_survey(&file, &container);
    uint16_t crc = 0, table[256];
    for (unsigned byte = 0; byte < COUNT_OF(table); byte++) {
        unsigned rest = byte << 8;
        for (int bit = 0; bit < 8; bit++)
            rest = rest << 1 ^ (rest & 0x8000 ? 0x8005 : 0);
        table[byte] = (uint16_t)rest;
    }
    unsigned char bytes[65536];
    file.position = ok ? container.start : 0;
    for (size_t count; ok && (count = window_read(&file, bytes, sizeof bytes)) > 0;)
        for (size_t i = 0; i < count; i++)
            crc = (uint16_t)(crc << 8 ^ table[crc >> 8 ^ bytes[i]]);
    close(storage.file);
    return ok && crc == 0 && !storage.error;
}

StoredSound *stored_sound_open(const char *path, const SoundSpec *spec) {
    StoredSound *stored = is_same_file(path, path) ? calloc(1, sizeof *stored) : nullptr;
    if (!stored)
        return nullptr;
    int format = sndfile_format(spec->format, spec->bits);
    SF_INFO info = {};
    if (spec->format == FORMAT_RAW)
        info =
            (SF_INFO){.samplerate = spec->rate, .channels = (int)spec->channels, .format = format};
    stored->file = sndfile_open(path, nullptr, nullptr, SFM_READ, &info, &(OpenFailure){});
    if (spec->is_convolved)
        stored->tolerance = fmax(rounding_error, ldexp(1, 1 - spec->bits));
    /* Any other format's header is compared byte for byte. */
    if (stored->file && info.samplerate == spec->rate && info.channels == (int)spec->channels &&
        (spec->format != FORMAT_FLAC || (info.format == format && flac_ends_with_its_frames(path))))
        return stored;
    stored_sound_close(stored);
    return nullptr;
}

void stored_sound_close(StoredSound *stored) {
    if (stored && stored->file)
        sf_close(stored->file);
    free(stored);
}

/* An error of rounding tips only the few samples that lie near a step. Dither moves a third. */
static bool accepts(StoredSound *stored, double difference) {
    stored->is_rounded |= difference != 0;
    stored->compared++;
    stored->steps += fabs(difference) > rounding_error;
    stored->differs |=
        !(fabs(difference) <= stored->tolerance) || stored->steps > 64 + stored->compared / 8;
    return !stored->differs;
}

static bool has_read(StoredSound *stored, sf_count_t got, size_t wanted) {
    stored->differs |= got != (sf_count_t)wanted || sf_error(stored->file);
    return !stored->differs;
}

void stored_sound_match_integers(StoredSound *stored, int32_t *samples, size_t count) {
    if (stored->differs ||
        !has_read(stored, sf_read_int(stored->file, stored->integers, (sf_count_t)count), count))
        return;
    for (size_t i = 0;
         i < count && accepts(stored, ((double)samples[i] - stored->integers[i]) * 0x1p-31); i++)
        samples[i] = stored->integers[i];
}

void stored_sound_match_floats(StoredSound *stored, float *samples, size_t count) {
    if (stored->differs ||
        !has_read(stored, sf_read_float(stored->file, stored->floats, (sf_count_t)count), count))
        return;
    for (size_t i = 0; i < count && accepts(stored, (double)samples[i] - stored->floats[i]); i++)
        samples[i] = stored->floats[i];
}

bool stored_sound_agrees(StoredSound *stored, bool *is_rounded) {
    *is_rounded = stored->is_rounded;
    return !stored->differs && has_read(stored, sf_readf_float(stored->file, stored->floats, 1), 0);
}

bool stored_sound_has_plain_root(const char *path) {
    enum { MIDDLE_C = 60 };
    SNDFILE *file = is_same_file(path, path) ? sndfile_open(path, nullptr, nullptr, SFM_READ,
                                                            &(SF_INFO){}, &(OpenFailure){})
                                             : nullptr;
    if (!file)
        return false;
    SF_INSTRUMENT loop = {};
    sf_command(file, SFC_GET_INSTRUMENT, &loop, sizeof loop);
    sf_close(file);
    return loop.basenote == MIDDLE_C && loop.detune == 0;
}
