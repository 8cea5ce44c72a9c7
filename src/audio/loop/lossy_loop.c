/* A codec's error at a loop's end is unrelated to its error at the start, so the two make a step.
 * Showing the encoder what lies beyond each end makes the errors small, but not equal. So the loop
 * is encoded in several ways, each is decoded, and the one with the least click is kept. */
#include "audio/loop/lossy_loop.h"

#include "audio/loop/mp3_loop.h"
#include "audio/ogg/ogg_writer.h"
#include "audio/reader.h"
#include "base/maths.h"

#include <stdlib.h>

/* A click is not heard under this level, nor within this much of the treble that is there anyway.
 * Each has 3 dB to spare, since its peak depends on the filter and on the decoder. */
static const double unheard_db = -73, masked_db = 7;

/* The search ends once the click is this far under those, or this much sound has been encoded at
 * one quality. */
static const double safe_db = -5, most_samples_tried = 1e8;

static constexpr double quality_step = 0.25;

enum { FEWEST_VARIANTS = 2 };

/* A partial may hide the click from one high-pass, and not from the next. */
enum { LOWEST_TREBLE_HZ = 2000, HIGHEST_TREBLE_HZ = 8000 };

typedef struct {
    SoundSpec spec;
    Loop loop, decoded;
    Report *report;
    Bytes best;
    double best_db;
    float before[2 * MARGIN_FRAMES], after[2 * MARGIN_FRAMES];
} Search;

/* The margins are never heard, so a variant may scale them, gently from the join on. That gives
 * other errors even where the codec's blocks cannot be moved. */
static Margins margins_for(Search *search, size_t variant) {
    Loop loop = search->loop;
    size_t step = variant / 2;
    double change = (variant % 2 ? -0.02 : 0.02) * (double)step;
    for (size_t n = 0; n < MARGIN_FRAMES; n++) {
        double rise = maths_sin_turns(fmin((double)n / 2048, 0.25));
        float gain = (float)(1 + change * rise * rise);
        const float *early = loop.samples + n % loop.frames * loop.channels,
                    *late = loop.samples + (loop.frames - 1 - n % loop.frames) * loop.channels;
        for (size_t c = 0; c < loop.channels; c++) {
            search->after[n * loop.channels + c] = gain * early[c];
            search->before[(MARGIN_FRAMES - 1 - n) * loop.channels + c] = gain * late[c];
        }
    }
    return (Margins){search->before, search->after, variant};
}

static bool encode(const Search *search, const Margins *margins, Bytes *file) {
    Loop loop = search->loop;
    if (search->spec.format == FORMAT_MP3)
        return mp3_loop_encode(&search->spec, loop, margins, file, search->report);
    OggWriter *writer = ogg_writer_create(
        (OggFile){&search->spec, .memory = file, .margins = margins, .report = search->report});
    bool ok = writer && ogg_writer_write(writer, loop.samples, loop.frames * loop.channels) &&
              ogg_writer_finish(writer);
    ogg_writer_destroy(writer);
    return ok;
}

/* How far the click is over what can be heard, in dB. It is infinite for a file that does not
 * decode to the loop's length. */
static double click_db(const Search *search, const Bytes *file) {
    Loop loop = search->loop;
    SoundInfo info;
    Report unheard = {.most_kept = 1};
    SoundReader *reader =
        sound_reader_open_memory((Text){file->items, file->count}, &info, &unheard);
    size_t frames = loop.frames + 1;
    bool is_whole = reader && info.channels == loop.channels &&
                    sound_reader_read(reader, search->decoded.samples, &frames) &&
                    frames == loop.frames;
    if (reader)
        sound_reader_close(reader);
    if (unheard.out_of_memory)
        report_no_memory(search->report);
    report_clear(&unheard);
    double worst = is_whole ? 1e-9 : INFINITY;
    for (size_t c = 0; is_whole && c < loop.channels; c++)
        for (int hz = LOWEST_TREBLE_HZ; hz <= HIGHEST_TREBLE_HZ && 2 * hz < loop.rate; hz *= 2) {
            Seam heard = seam_measure(search->decoded, c, hz);
            double own = fmax(heard.beside, seam_measure(loop, c, hz).at);
            worst = fmax(worst, heard.at / fmax(amplitude_of_db(unheard_db),
                                                own * amplitude_of_db(masked_db)));
        }
    return is_whole ? db_of_amplitude(worst) : INFINITY;
}

/* It takes the best's place if its click is less, and is under `most_db`. */
static bool try_encoding(Search *search, const Margins *margins, double most_db) {
    Bytes file = {};
    bool ok = encode(search, margins, &file);
    double db = ok ? click_db(search, &file) : INFINITY;
    bool is_best = ok && (!search->best.items || db < fmin(search->best_db, most_db));
    free(is_best ? search->best.items : file.items);
    if (is_best) {
        search->best = file;
        search->best_db = db;
    }
    return ok && !search->report->out_of_memory;
}

static bool try_variants(Search *search, double most_db) {
    double samples = (double)(search->loop.frames * search->loop.channels);
    size_t variants = (size_t)clamp(most_samples_tried / samples, FEWEST_VARIANTS, MOST_VARIANTS);
    bool ok = true;
    for (size_t variant = 0; ok && variant < variants && search->best_db > safe_db; variant++) {
        Margins margins = margins_for(search, variant);
        ok = try_encoding(search, &margins, most_db);
    }
    return ok;
}

/* The plain encoding comes first, since most sounds are noisy enough to hide its click. A higher
 * quality is taken only if it cures the click. */
static bool find_best(Search *search) {
    bool ok = try_encoding(search, nullptr, INFINITY) && try_variants(search, INFINITY);
    while (ok && search->best_db > 0 && search->spec.quality < 1) {
        search->spec.quality = fmin(search->spec.quality + quality_step, 1);
        ok = try_variants(search, 0);
    }
    return ok;
}

bool lossy_loop_write(const SoundSpec *spec, Loop loop, Output *output, Report *report) {
    Search *search = malloc(sizeof *search);
    Loop decoded = loop;
    decoded.samples = calloc((loop.frames + 1) * loop.channels, sizeof(float));
    bool ok = (search && decoded.samples) || report_no_memory(report);
    if (ok) {
        *search = (Search){*spec, loop, decoded, report};
        ok = find_best(search) && output_write(output, search->best.items, search->best.count, 0);
        if (ok && search->best_db > 0)
            report_advice(report, NOWHERE,
                          "this loop may click at its seam, where the coding's errors at its two "
                          "ends differ; use FLAC or WAV");
        free(search->best.items);
    }
    free(decoded.samples);
    free(search);
    return ok;
}
