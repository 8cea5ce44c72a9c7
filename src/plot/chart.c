#include "plot/chart.h"

#include "base/maths.h"

#include <stdio.h>

enum { TICK = 5, PIXELS_A_LABEL_ACROSS = 110, PIXELS_A_LABEL_UP = 42 };

static double share_of(Axis axis, double value) {
    value = clamp(value, axis.low, axis.high);
    return axis.is_logarithmic ? maths_log2(value / axis.low) / maths_log2(axis.high / axis.low)
                               : (value - axis.low) / (axis.high - axis.low);
}

double axis_value(Axis axis, double share) {
    return axis.is_logarithmic ? axis.low * maths_pow(axis.high / axis.low, share)
                               : lerp(axis.low, axis.high, share);
}

int chart_x(const Chart *chart, double value) {
    return (int)(lerp(CHART_LEFT, CHART_RIGHT, share_of(chart->across, value)) + 0.5);
}

int chart_y(const Chart *chart, double value) {
    return (int)(lerp(chart->bottom, chart->top, share_of(chart->up, value)) + 0.5);
}

double round_up(double value) {
    double round = 1e-9;
    for (int step = 0; round < value * 0.999999; step++)
        round *= step % 3 == 1 ? 2.5 : 2;
    return round;
}

/* Tick number `index`; past the axis when there are no more. */
static double tick_of(Axis axis, int labels, int index) {
    if (!axis.is_logarithmic) {
        double step = round_up((axis.high - axis.low) / labels);
        return step * (ceil(axis.low / step - 1e-6) + index) + 0.0;
    }
    double value = round_up(axis.low);
    while (index-- > 0)
        value = round_up(1.1 * value);
    return value;
}

static bool is_on(Axis axis, double value) {
    return value <= axis.high + 1e-6 * (axis.high - axis.low);
}

static void label_up(const Chart *chart, int x, double align) {
    int labels = (chart->bottom - chart->top) / PIXELS_A_LABEL_UP + 1,
        tick_x = align > 0 ? x - TICK : x;
    for (int i = 0; is_on(chart->up, tick_of(chart->up, labels, i)); i++) {
        double value = tick_of(chart->up, labels, i);
        int y = chart_y(chart, value);
        canvas_fill(chart->canvas, tick_x, y, tick_x + TICK, y, INK);
        canvas_label(chart->canvas, align > 0 ? x - 2 * TICK : x + 2 * TICK, y, align,
                     value >= 1000 ? "%gk" : "%g", value >= 1000 ? value / 1000 : value);
    }
}

void chart_frame(const Chart *chart) {
    Canvas *canvas = chart->canvas;
    canvas_fill(canvas, CHART_LEFT, chart->top, CHART_RIGHT, chart->top, INK);
    canvas_fill(canvas, CHART_LEFT, chart->bottom, CHART_RIGHT, chart->bottom, INK);
    canvas_fill(canvas, CHART_LEFT, chart->top, CHART_LEFT, chart->bottom, INK);
    canvas_fill(canvas, CHART_RIGHT, chart->top, CHART_RIGHT, chart->bottom, INK);
    label_up(chart, CHART_LEFT, 1);
    if (chart->up.name)
        canvas_label(canvas, 4, (chart->top + chart->bottom) / 2, 0, "%s", chart->up.name);
    if (!chart->across.name)
        return;
    int labels = (CHART_RIGHT - CHART_LEFT) / PIXELS_A_LABEL_ACROSS;
    for (int i = 0; is_on(chart->across, tick_of(chart->across, labels, i)); i++) {
        double value = tick_of(chart->across, labels, i);
        int x = chart_x(chart, value);
        canvas_fill(canvas, x, chart->bottom, x, chart->bottom + TICK, INK);
        canvas_label(canvas, x, chart->bottom + 16, 0.5, "%g", value);
    }
    canvas_label(canvas, (CHART_LEFT + CHART_RIGHT) / 2, chart->bottom + 36, 0.5, "%s",
                 chart->across.name);
}

void chart_title(const Chart *chart, const char *title) {
    canvas_label(chart->canvas, CHART_LEFT, chart->top - 16, 0, "%s", title);
}

void chart_curve(const Chart *chart, const double *xs, const double *ys, size_t count,
                 Colour colour) {
    for (size_t i = 1; i < count; i++) {
        int x = chart_x(chart, xs[i - 1]), y = chart_y(chart, ys[i - 1]);
        int across = chart_x(chart, xs[i]) - x, down = chart_y(chart, ys[i]) - y;
        for (int step = 0, steps = 1 + across + (down < 0 ? -down : down); step < steps; step++)
            canvas_fill(chart->canvas, x + across * step / steps, y + down * step / steps - 1,
                        x + across * step / steps + 1, y + down * step / steps, colour);
    }
}

void spectrum_raise_rows(const float *power, size_t bins, const double *edges, size_t count,
                         float *rows) {
    for (size_t row = 0; row < count && edges[row] < (double)(bins - 1); row++) {
        size_t below = (size_t)edges[row];
        rows[row] = fmaxf(rows[row],
                          (float)lerp(power[below], power[below + 1], edges[row] - (double)below));
        for (size_t k = below + 1; (double)k < edges[row + 1] && k < bins; k++)
            rows[row] = fmaxf(rows[row], power[k]);
    }
}

Colour palette_colour(Palette palette, double db) {
    static const Colour levels[] = {
        {4, 4, 18}, {70, 22, 112}, {180, 54, 104}, {246, 138, 52}, {252, 250, 186}};
    static const Colour differences[] = {
        {20, 60, 140}, {110, 165, 215}, {255, 255, 255}, {235, 140, 105}, {150, 20, 30}};
    double place =
        4 * clamp((db - palette.low_db) / (palette.high_db - palette.low_db), 0, 0.99999);
    const Colour *from = (palette.is_difference ? differences : levels) + (int)place;
    double share = place - floor(place);
    return (Colour){(uint8_t)lerp(from->red, from[1].red, share),
                    (uint8_t)lerp(from->green, from[1].green, share),
                    (uint8_t)lerp(from->blue, from[1].blue, share)};
}

void chart_colour_bar(const Chart *chart, Palette palette) {
    enum { LEFT = CHART_RIGHT + 16, RIGHT = LEFT + 18 };
    Chart bar = {chart->canvas, chart->top, chart->bottom - 22,
                 .up = {palette.low_db, palette.high_db}};
    for (int y = bar.top; y <= bar.bottom; y++)
        canvas_fill(bar.canvas, LEFT, y, RIGHT, y,
                    palette_colour(palette, axis_value(bar.up, (double)(bar.bottom - y) /
                                                                   (bar.bottom - bar.top))));
    label_up(&bar, RIGHT, 0);
    canvas_label(bar.canvas, LEFT, chart->bottom - 4, 0, palette.is_difference ? "dB" : "dBFS");
}
