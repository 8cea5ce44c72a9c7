#include "plot/canvas.h"

#include "base/output.h"

#include <png.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <stb/stb_easy_font.h>

enum { LONGEST_LABEL = 90, LETTER_SCALE = 2, LETTER_HEIGHT = 7 };

static_assert(sizeof(Colour) == 3, "libpng takes the pixels as they are");

bool canvas_start(Canvas *canvas, int width, int height, Report *report) {
    size_t size = (size_t)width * (size_t)height * sizeof(Colour);
    *canvas = (Canvas){width, height, malloc(size)};
    if (!canvas->pixels)
        return report_no_memory(report);
    memset(canvas->pixels, 255, size);
    return true;
}

void canvas_fill(Canvas *canvas, int left, int top, int right, int bottom, Colour colour) {
    for (int y = top > 0 ? top : 0; y <= bottom && y < canvas->height; y++)
        for (int x = left > 0 ? left : 0; x <= right && x < canvas->width; x++)
            canvas->pixels[y * canvas->width + x] = colour;
}

void canvas_label(Canvas *canvas, int x, int y, double align, const char *format, ...) {
    char text[LONGEST_LABEL];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    size_t length = 0;
    for (const char *c = text; *c; c++)
        if (!is_continuation(*c))
            text[length++] = (char)(*c >= ' ' && *c < 0x7F ? *c : '?');
    text[length] = 0;
    struct {
        float x, y, z, colour;
    } corners[4 * 16 * LONGEST_LABEL] = {};
    int boxes = stb_easy_font_print(0, 0, text, nullptr, corners, sizeof corners);
    x -= (int)(align * LETTER_SCALE * stb_easy_font_width(text));
    y -= LETTER_SCALE * LETTER_HEIGHT / 2;
    for (int i = 0; i < 4 * boxes; i += 4)
        canvas_fill(canvas, x + LETTER_SCALE * (int)corners[i].x,
                    y + LETTER_SCALE * (int)corners[i].y,
                    x + LETTER_SCALE * (int)corners[i + 2].x - 1,
                    y + LETTER_SCALE * (int)corners[i + 2].y - 1, INK);
}

bool canvas_save(Canvas *canvas, const char *path, Report *report) {
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)canvas->width,
                       .height = (png_uint_32)canvas->height,
                       .format = PNG_FORMAT_RGB};
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
    char *bytes = malloc(size);
    bool ok =
        bytes && png_image_write_to_memory(&image, bytes, &size, 0, canvas->pixels, 0, nullptr)
            ? output_save(path, OUTPUT_REPLACE, (Text){bytes, size}, nullptr, report)
            : report_no_memory(report);
    free(bytes);
    free(canvas->pixels);
    canvas->pixels = nullptr;
    return ok;
}
