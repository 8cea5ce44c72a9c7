#include "measure/stft.h"
#include "plot/chart.h"
#include "plot/plot.h"

enum { WAVE_HEIGHT = 84, GAP = 16, MAP_HEIGHT = 290, COLUMNS = CHART_RIGHT - CHART_LEFT };
enum { PANEL_HEIGHT = TITLE_HEIGHT + WAVE_HEIGHT + GAP + MAP_HEIGHT + AXIS_HEIGHT };

static const double lowest_hz = 40, range_db = 90;

static size_t frame_at(const Chart *chart, Wave wave, int column) {
    return wave_frames_of(wave, axis_value(chart->across, (double)column / COLUMNS));
}

static void draw_waveform(const Chart *chart, Wave wave) {
    canvas_fill(chart->canvas, CHART_LEFT, chart_y(chart, 0), CHART_RIGHT, chart_y(chart, 0),
                FAINT_INK);
    for (int column = 0; column < COLUMNS; column++) {
        size_t first = frame_at(chart, wave, column);
        Wave part = wave_part(wave, first, frame_at(chart, wave, column + 1) + 1 - first);
        double low = INFINITY, high = -INFINITY;
        for (size_t n = 0; n < part.frames; n++) {
            low = fmin(low, part.samples[n]);
            high = fmax(high, part.samples[n]);
        }
        if (part.frames > 0)
            canvas_fill(chart->canvas, CHART_LEFT + column, chart_y(chart, high),
                        CHART_LEFT + column, chart_y(chart, low), BLUE_INK);
    }
    chart_frame(chart);
}

/* A spectrum is centred on the start of the hop that it is given, after the hop before. */
static const float *spectrum_at(Stft *stft, Wave wave, size_t centre, Wave before) {
    size_t hop = before.frames, missing = hop - smaller(hop, centre);
    Wave known = wave_part(wave, centre + missing - hop, hop - missing),
         after = wave_part(wave, centre, hop);
    memset(before.samples, 0, hop * sizeof(float));
    memcpy(before.samples + missing, known.samples, known.frames * sizeof(float));
    stft_next(stft, before.samples, 1, hop);
    return stft_next(stft, after.samples, 1, after.frames);
}

static bool draw_spectrogram(const Chart *chart, Wave wave, Palette palette) {
    size_t hop = wave_frames_of(wave, clamp(chart->across.high / 60, 0.006, 0.04));
    Stft *stft = stft_create(hop);
    Wave before = wave_new(hop, wave.rate);
    bool ok = stft && before.samples;
    double edges[MAP_HEIGHT + 1];
    for (int row = 0; ok && row <= MAP_HEIGHT; row++)
        edges[row] =
            axis_value(chart->up, (double)row / MAP_HEIGHT) / wave.rate / stft_bin_width(stft);
    for (int column = 0; ok && column < COLUMNS; column++) {
        float rows[MAP_HEIGHT] = {};
        size_t centre = frame_at(chart, wave, column), end = frame_at(chart, wave, column + 1);
        for (end += end == centre; centre < smaller(end, wave.frames); centre += hop)
            spectrum_raise_rows(spectrum_at(stft, wave, centre, before), stft_bins(stft), edges,
                                MAP_HEIGHT, rows);
        for (int row = 0; row < MAP_HEIGHT; row++)
            canvas_fill(chart->canvas, CHART_LEFT + column, chart->bottom - row,
                        CHART_LEFT + column, chart->bottom - row,
                        palette_colour(palette, db_of_amplitude(rows[row] + 1e-30) / 2));
    }
    stft_destroy(stft);
    free(before.samples);
    chart_frame(chart);
    chart_colour_bar(chart, palette);
    return ok;
}

bool plot_sounds(const Recording *sounds, size_t count, const char *path, Report *report) {
    double seconds = 0.001, peak = 1e-5, top_hz = 0;
    for (size_t i = 0; i < count; i++) {
        seconds = fmax(seconds, wave_seconds(sounds[i].wave));
        peak = fmax(peak, wave_peak(sounds[i].wave));
        top_hz = fmax(top_hz, sounds[i].wave.rate / 2);
    }
    double top_db = 10 * ceil(db_of_amplitude(peak) / 10 - 1);
    Canvas canvas;
    bool ok = canvas_start(&canvas, PICTURE_WIDTH, (int)count * PANEL_HEIGHT, report);
    for (size_t i = 0; ok && i < count; i++) {
        int top = (int)i * PANEL_HEIGHT + TITLE_HEIGHT, middle = top + WAVE_HEIGHT + GAP;
        Chart waveform = {
            &canvas, top, top + WAVE_HEIGHT, {0, seconds}, {-round_up(peak), round_up(peak)}};
        Chart map = {&canvas,
                     middle,
                     middle + MAP_HEIGHT,
                     {0, seconds, "seconds"},
                     {lowest_hz, top_hz, "Hz", true}};
        chart_title(&waveform, sounds[i].name);
        draw_waveform(&waveform, sounds[i].wave);
        ok = draw_spectrogram(&map, sounds[i].wave, (Palette){top_db - range_db, top_db}) ||
             report_no_memory(report);
    }
    ok = ok && canvas_save(&canvas, path, report);
    free(canvas.pixels);
    return ok;
}
