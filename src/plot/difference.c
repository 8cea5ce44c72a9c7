#include "plot/chart.h"
#include "plot/plot.h"

enum { MAP_HEIGHT = 270, PANEL_HEIGHT = TITLE_HEIGHT + MAP_HEIGHT + AXIS_HEIGHT };

static const double floor_db = -85, half_band = 1.1225;

/* The mean over the channels. */
static double level_at(const Fingerprint *print, size_t step, size_t band) {
    double power = 0;
    for (size_t i = step * print->channels;
         i < smaller((step + 1) * print->channels, print->spans.count); i++)
        power += print->spans.items[i].power[band] / (double)print->channels;
    return fmax(db_of_power(power), floor_db);
}

bool plot_difference(const Fingerprint prints[2], char *const names[2], const char *path,
                     Report *report) {
    size_t steps = 1;
    for (size_t i = 0; i < 2; i++)
        if (prints[i].spans.count / prints[i].channels > steps)
            steps = prints[i].spans.count / prints[i].channels;
    double step_seconds = prints->step_seconds;
    Canvas canvas;
    if (!canvas_start(&canvas, PICTURE_WIDTH, 3 * PANEL_HEIGHT, report))
        return false;
    for (int panel = 0; panel < 3; panel++) {
        int top = panel * PANEL_HEIGHT + TITLE_HEIGHT;
        Chart chart = {&canvas,
                       top,
                       top + MAP_HEIGHT,
                       {0, (double)steps * step_seconds, "seconds"},
                       {band_centre_hz(0) / half_band, band_centre_hz(BAND_COUNT - 1) * half_band,
                        "Hz", true}};
        Palette palette = panel < 2 ? (Palette){floor_db, 0} : (Palette){-15, 15, true};
        for (size_t step = 0; step < steps; step++)
            for (size_t band = 0; band < BAND_COUNT; band++) {
                double db = panel < 2
                                ? level_at(&prints[panel], step, band)
                                : level_at(&prints[1], step, band) - level_at(prints, step, band);
                canvas_fill(&canvas, chart_x(&chart, (double)step * step_seconds),
                            chart_y(&chart, band_centre_hz(band) * half_band),
                            chart_x(&chart, (double)(step + 1) * step_seconds),
                            chart_y(&chart, band_centre_hz(band) / half_band),
                            palette_colour(palette, db));
            }
        chart_title(&chart, panel < 2 ? source_name(names[panel]) : "the second less the first");
        chart_frame(&chart);
        chart_colour_bar(&chart, palette);
    }
    return canvas_save(&canvas, path, report);
}
