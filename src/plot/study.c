#include "plot/chart.h"
#include "plot/plot.h"

#include <stdio.h>

enum { CHART_HEIGHT = 300, PANEL_HEIGHT = TITLE_HEIGHT + CHART_HEIGHT + AXIS_HEIGHT };

static void draw_intensity(Canvas *canvas, const Study *study, size_t beans) {
    double seconds[MOST_STUDY_STEPS], shares[MOST_STUDY_STEPS], top = 1e-30;
    for (size_t step = 0; step < study->steps; step++)
        top = fmax(top, study->intensity[step]);
    for (size_t step = 0; step < study->steps; step++) {
        seconds[step] = ((double)step + 0.5) * STUDY_STEP_SECONDS;
        shares[step] = study->intensity[step] / top;
    }
    Chart chart = {
        canvas,
        TITLE_HEIGHT,
        TITLE_HEIGHT + CHART_HEIGHT,
        {0, (double)(study->steps + 1) * STUDY_STEP_SECONDS, "seconds after the shake begins"},
        {0, 1.05}};
    char title[80];
    snprintf(title, sizeof title, "%zu beans: the mean amplitude, as a share of its top", beans);
    chart_title(&chart, title);
    chart_curve(&chart, seconds, shares, study->steps, BLUE_INK);
    chart_frame(&chart);
}

/* The last bin holds all longer waits, and so is left out. */
static void draw_waits(Canvas *canvas, const Study *study) {
    enum { BINS = HISTOGRAM_BINS - 1 };
    double bin_ms = study->bin_seconds > 0 ? 1000 * study->bin_seconds : 1, total = 0, top = 1;
    double times[BINS], expected[BINS],
        fall = study->mean_wait > 0 ? study->bin_seconds / study->mean_wait : 0;
    for (size_t bin = 0; bin < HISTOGRAM_BINS; bin++)
        total += (double)study->histogram[bin];
    for (size_t bin = 0; bin < BINS; bin++) {
        times[bin] = ((double)bin + 0.5) * bin_ms;
        expected[bin] = total * maths_exp(-fall * (double)bin) * (1 - maths_exp(-fall));
        top = fmax(top, fmax(expected[bin], (double)study->histogram[bin]));
    }
    Chart chart = {canvas,
                   PANEL_HEIGHT + TITLE_HEIGHT,
                   PANEL_HEIGHT + TITLE_HEIGHT + CHART_HEIGHT,
                   {0, BINS * bin_ms, "milliseconds between hits"},
                   {0, 1.05 * top}};
    for (size_t bin = 0; bin < BINS; bin++)
        canvas_fill(canvas, chart_x(&chart, times[bin] - 0.45 * bin_ms),
                    chart_y(&chart, (double)study->histogram[bin]),
                    chart_x(&chart, times[bin] + 0.45 * bin_ms), chart.bottom, BLUE_INK);
    chart_title(&chart, "how many waits; red is a Poisson process of the same rate");
    chart_curve(&chart, times, expected, BINS, RED_INK);
    chart_frame(&chart);
}

bool plot_study(const Study *study, size_t beans, const char *path, Report *report) {
    Canvas canvas;
    if (!canvas_start(&canvas, PICTURE_WIDTH, 2 * PANEL_HEIGHT, report))
        return false;
    draw_intensity(&canvas, study, beans);
    draw_waits(&canvas, study);
    return canvas_save(&canvas, path, report);
}
