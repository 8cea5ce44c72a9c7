/* A box on a canvas with two scales, and the colours of a map of levels. */
#ifndef PHISM_PLOT_CHART_H
#define PHISM_PLOT_CHART_H

#include "plot/canvas.h"

/* Every picture has this width, and its charts lie between these columns. */
enum { PICTURE_WIDTH = 1200, CHART_LEFT = 90, CHART_RIGHT = 1080 };

/* The room that a title takes over a chart, and a labelled axis under it. */
enum { TITLE_HEIGHT = 40, AXIS_HEIGHT = 50 };

typedef struct {
    double low, high;
    const char *name; /* nullptr leaves the axis without labels */
    bool is_logarithmic;
} Axis;

typedef struct {
    Canvas *canvas;
    int top, bottom;
    Axis across, up;
} Chart;

int chart_x(const Chart *chart, double value);
int chart_y(const Chart *chart, double value);

/* The value at this share of the way along. */
double axis_value(Axis axis, double share);

/* The least of 1, 2, 5, 10 and so on that is no less than this. */
double round_up(double value);

/* The box, its ticks and their labels. Draw it last. */
void chart_frame(const Chart *chart);

void chart_title(const Chart *chart, const char *title);

/* A line through points that go from left to right. */
void chart_curve(const Chart *chart, const double *xs, const double *ys, size_t count,
                 Colour colour);

/* Raises each row of a spectrogram's column to the strongest bin in it, or to the line between two
 * where it holds none. The rows' `edges` are in bins. */
void spectrum_raise_rows(const float *power, size_t bins, const double *edges, size_t count,
                         float *rows);

/* A palette in dB: dark to bright, or with `is_difference` blue through white to red. */
typedef struct {
    double low_db, high_db;
    bool is_difference;
} Palette;

Colour palette_colour(Palette palette, double db);
void chart_colour_bar(const Chart *chart, Palette palette);

#endif
