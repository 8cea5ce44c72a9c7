/* The samples of a lossless file that is being checked, read in step with those that would replace
 * it. Another machine's FFT rounds in its own way, and its FLAC encoder packs in its own way. */
#ifndef PHISM_AUDIO_STORED_SOUND_H
#define PHISM_AUDIO_STORED_SOUND_H

#include "audio/writer.h"

typedef struct StoredSound StoredSound;

/* nullptr when the file cannot be read, or has another format, rate, width or depth. */
StoredSound *stored_sound_open(const char *path, const SoundSpec *spec);
void stored_sound_close(StoredSound *stored);

/* Each compares the next samples, up to SOUND_BLOCK_SAMPLES. With the spec's `is_convolved`, one
 * that is within the last bit or -120 dBFS of the stored sample becomes that sample, so that the
 * bytes, header and all, can then be compared exactly. Integers are scaled to 32 bits. */
void stored_sound_match_integers(StoredSound *stored, int32_t *samples, size_t count);
void stored_sound_match_floats(StoredSound *stored, float *samples, size_t count);

/* After the last of them: whether all agreed and none is left, and whether some were replaced. */
bool stored_sound_agrees(StoredSound *stored, bool *is_rounded);

/* True for a looped WAV whose root key is middle C, as 0.2.0 wrote it whatever the pitch. */
bool stored_sound_has_plain_root(const char *path);

#endif
