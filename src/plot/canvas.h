/* A picture in memory, with lines and labels, that is saved as PNG. */
#ifndef PHISM_PLOT_CANVAS_H
#define PHISM_PLOT_CANVAS_H

#include "base/report.h"

typedef struct {
    uint8_t red, green, blue;
} Colour;

#define INK ((Colour){32, 32, 40})
#define FAINT_INK ((Colour){222, 222, 228})
#define BLUE_INK ((Colour){36, 92, 170})
#define RED_INK ((Colour){196, 52, 44})

/* Whatever falls outside it is left out. */
typedef struct {
    int width, height;
    Colour *pixels;
} Canvas;

/* White. False after a reported failure. */
bool canvas_start(Canvas *canvas, int width, int height, Report *report);

/* Both ends of each side are part of it. */
void canvas_fill(Canvas *canvas, int left, int top, int right, int bottom, Colour colour);

/* `align` is 0 to start at x, 0.5 to be centred there, and 1 to end there; y is its middle. What is
 * not ASCII shows as "?". */
PRINTF_LIKE(5)
void canvas_label(Canvas *canvas, int x, int y, double align, const char *format, ...);

/* Writes it, to standard output for "-", and frees it. */
bool canvas_save(Canvas *canvas, const char *path, Report *report);

#endif
