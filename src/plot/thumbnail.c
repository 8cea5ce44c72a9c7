#include "plot/thumbnail.h"

#include "base/maths.h"
#include "measure/stft.h"
#include "plot/chart.h"

#include <png.h>
#include <stdlib.h>

enum { ROWS = 80, MOST_COLUMNS = 256, SHADES = 32, FIRST_STEPS_A_HOP = 8 };

static const double lowest_hz = 50, highest_hz = 20000, hop_seconds = 0.01;

/* When the columns are full, neighbours are joined, and each takes twice the time from then on. */
struct Thumbnail {
    Stft *stft;
    size_t channels, hop;
    size_t step;        /* frames from one spectrum to the next; at most a hop */
    size_t column_span; /* spectra in a column */
    size_t spectra, held;
    double edges[ROWS + 1]; /* in bins */
    float powers[MOST_COLUMNS][ROWS];
    float window[]; /* two hops */
};

Thumbnail *thumbnail_create(size_t channels, int rate) {
    size_t step = (size_t)(hop_seconds * rate) / FIRST_STEPS_A_HOP, hop = step * FIRST_STEPS_A_HOP;
    Thumbnail *thumbnail = calloc(1, sizeof *thumbnail + 2 * hop * sizeof(float));
    Stft *stft = thumbnail ? stft_create(hop) : nullptr;
    if (!stft) {
        free(thumbnail);
        return nullptr;
    }
    *thumbnail = (Thumbnail){stft, channels, hop, step, .column_span = 1, .held = hop};
    for (size_t row = 0; row <= ROWS; row++)
        thumbnail->edges[row] = lowest_hz * maths_pow(highest_hz / lowest_hz, (double)row / ROWS) /
                                rate / stft_bin_width(stft);
    return thumbnail;
}

double thumbnail_height_of(double hz) {
    return db_of_amplitude(hz / lowest_hz) / db_of_amplitude(highest_hz / lowest_hz);
}

void thumbnail_destroy(Thumbnail *thumbnail) {
    if (thumbnail)
        stft_destroy(thumbnail->stft);
    free(thumbnail);
}

static void join_columns(Thumbnail *thumbnail) {
    for (size_t column = 0; column < MOST_COLUMNS / 2; column++)
        for (size_t row = 0; row < ROWS; row++)
            thumbnail->powers[column][row] =
                fmaxf(thumbnail->powers[2 * column][row], thumbnail->powers[2 * column + 1][row]);
    memset(thumbnail->powers + MOST_COLUMNS / 2, 0, sizeof thumbnail->powers / 2);
    if (thumbnail->step < thumbnail->hop) {
        thumbnail->step *= 2;
        thumbnail->spectra /= 2;
    } else {
        thumbnail->column_span *= 2;
    }
}

static void take_window(Thumbnail *thumbnail) {
    size_t hop = thumbnail->hop;
    stft_next(thumbnail->stft, thumbnail->window, 1, hop);
    const float *power = stft_next(thumbnail->stft, thumbnail->window + hop, 1, hop);
    spectrum_raise_rows(power, stft_bins(thumbnail->stft), thumbnail->edges, ROWS,
                        thumbnail->powers[thumbnail->spectra++ / thumbnail->column_span]);
    thumbnail->held -= thumbnail->step;
    memmove(thumbnail->window, thumbnail->window + thumbnail->step,
            thumbnail->held * sizeof(float));
    if (thumbnail->spectra == MOST_COLUMNS * thumbnail->column_span)
        join_columns(thumbnail);
}

static void add_sample(Thumbnail *thumbnail, float sample) {
    thumbnail->window[thumbnail->held++] = sample;
    if (thumbnail->held == 2 * thumbnail->hop)
        take_window(thumbnail);
}

void thumbnail_add(Thumbnail *thumbnail, const float *const *channels, size_t frames) {
    for (size_t n = 0; n < frames; n++)
        add_sample(thumbnail, channels[0][n] + channels[thumbnail->channels - 1][n]);
}

static void add_png(const uint8_t *shades, size_t columns, StringBuilder *png) {
    Colour colours[SHADES];
    for (int shade = 0; shade < SHADES; shade++)
        colours[shade] = palette_colour((Palette){0, SHADES - 1}, shade);
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)columns,
                       .height = ROWS,
                       .format = PNG_FORMAT_RGB_COLORMAP,
                       .colormap_entries = SHADES};
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
    char *bytes = malloc(size);
    if (bytes && png_image_write_to_memory(&image, bytes, &size, 0, shades, 0, colours))
        builder_add(png, (Text){bytes, size});
    else
        png->has_failed = true;
    free(bytes);
}

void thumbnail_finish(Thumbnail *thumbnail, StringBuilder *png) {
    for (size_t n = 0; n < thumbnail->hop; n++)
        add_sample(thumbnail, 0);
    size_t columns = (thumbnail->spectra + thumbnail->column_span - 1) / thumbnail->column_span;
    float strongest = 1e-20F;
    for (size_t column = 0; column < columns; column++)
        for (size_t row = 0; row < ROWS; row++)
            strongest = fmaxf(strongest, thumbnail->powers[column][row]);
    uint8_t shades[ROWS * MOST_COLUMNS];
    for (size_t column = 0; column < columns; column++)
        for (size_t row = 0; row < ROWS; row++) {
            double db = db_of_amplitude(thumbnail->powers[column][row] / strongest + 1e-30) / 2;
            shades[(ROWS - 1 - row) * columns + column] =
                (uint8_t)clamp(SHADES * (1 + db / THUMBNAIL_RANGE_DB), 0, SHADES - 1);
        }
    add_png(shades, columns, png);
}
