/* libphism renders a score of percussion, to memory or to a file, as `phism render` does.
 *
 *     Phism *phism = phism_create();
 *     phism_set(phism, "seed", "7");
 *     if (phism_load_file(phism, "piece.score") == 0)
 *         while ((frames = phism_read(phism, buffer, 1024)) > 0)
 *             use(buffer, frames, phism_channels(phism), phism_rate(phism));
 *     fputs(phism_messages(phism), stderr);
 *     phism_destroy(phism);
 *
 * Build with `pkg-config --cflags --libs phism`. See also phism(3) and phism-score(5).
 *
 * Status. phism_set, phism_load, phism_load_file and phism_write return the command's exit status:
 * 0 done, 2 bad usage or bad input, 3 a failure of the system. phism_messages says why.
 *
 * Ownership. The library copies what it needs, and keeps no pointer that it is given. The caller
 * frees nothing but the handle, with phism_destroy.
 *
 * Threads. Any thread may use a handle, but only one at a time. Separate handles work on separate
 * threads at once. A large render starts threads of its own, which go when it ends, at the next
 * load, or with the handle; they do not survive fork. With "jobs" set to "1" there are none.
 *
 * The process. The library never prints, exits or takes a signal. Its results do not depend on the
 * caller's locale or rounding mode, and it leaves both as they were. It reads PHISM_PRESET_PATH,
 * PHISM_CPU and TMPDIR, as the command does. Any call may allocate and wait, so none belongs in an
 * audio device's callback. */
#ifndef PHISM_H
#define PHISM_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Options, one loaded score, and how much of its sound has been read. Given NULL for a handle, a
 * function fails without a message. */
typedef struct Phism Phism;

/* Such as "0.3.0". The string is constant. */
const char *phism_version(void);

/* NULL when memory runs out. */
Phism *phism_create(void);

/* Sets a long option of `phism render`, spelled as on the command line but without its dashes:
 * ("rate", "44100"), ("normalize", "-16LUFS"), ("room", "hall"). A value that is refused changes
 * nothing.
 *
 * An option holds until it is set again. Those that shape the sound count from the next load;
 * "bits", "dither", "format", "quality", "quiet" and "strict" count at once. "set" and "map" hold a
 * value for each key: ("set", "decay=2"), ("map", "3=xylophone"). A switch, such as "loop", is
 * turned on by "1" or NULL, and off by "0". "output", "line" and "play" are refused: use
 * phism_write and phism_load. */
int phism_set(Phism *phism, const char *option, const char *value);

/* Each starts a new render of a score in any format: text, JSON, CSV or MIDI. The old score is gone
 * even when the new one is refused. Paths in a score count from its file's folder. One from memory
 * needs no final NUL, is called <memory> in messages, and its paths count from the current folder.
 * The path "-" is standard input. */
int phism_load(Phism *phism, const void *score, size_t size);
int phism_load_file(Phism *phism, const char *path);

/* The loaded sound's frames a second, and its channels: 1 or 2. Both are 0 without a score. */
int phism_rate(const Phism *phism);
int phism_channels(const Phism *phism);

/* Puts the next frames in `interleaved`, which has room for frames * phism_channels() floats.
 * Returns how many: `frames` until the sound runs out, 0 at its end, and -1 on failure. Asking for
 * none gives 0, and changes nothing.
 *
 * The samples lie from -1 to 1, and are those of `phism render --bits float`, whatever the size of
 * each read. Memory does not grow with the length of the sound. With "normalize", "trim", "noise"
 * or "loop", the first read goes through the whole sound before it returns. The render's warnings,
 * such as that it clips, come with the read that returns 0; under "strict", that read returns -1.
 */
long phism_read(Phism *phism, float *interleaved, size_t frames);

/* Writes the whole sound, as `phism render -o` does: the extension or "format" decides the format,
 * "-" is standard output, and a failure leaves an older file as it was. It does not matter how much
 * has been read, and reading goes on from where it was. It also writes what "labels", "beats",
 * "regions", "stems" and "credits" name; those count at once, and "" turns them off. */
int phism_write(Phism *phism, const char *path);

/* The errors and warnings of the last set, load, read or write, as the command would print them:
 * whole lines without colour, or "". The handle owns the text, which is valid until the next of
 * those calls. */
const char *phism_messages(const Phism *phism);

/* Ends the render and frees the handle, which may be NULL. */
void phism_destroy(Phism *phism);

#ifdef __cplusplus
}
#endif

#endif
