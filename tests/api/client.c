/* client SCORE OUT [OPTION VALUE]...: a program of the library's user, built against an install.
 * In the locale of its environment, which must have a decimal comma, it writes the score to OUT, or
 * reads it in many sizes when OUT ends in .f32. Its messages go to the file `messages`. */
#include <phism.h>

#include <locale.h>
#include <stdio.h>
#include <string.h>

enum { LARGEST_READ = 50000, CLIENT_FAILED = 99 };

/* Names that the library uses within itself. */
int report_error, render_timeline, arena_alloc, builtin_presets;

static int has_comma(void) {
    char number[8];
    snprintf(number, sizeof number, "%.1f", 0.5);
    return strcmp(number, "0,5") == 0;
}

static int note(const Phism *phism, FILE *messages, int status) {
    return fputs(phism_messages(phism), messages) < 0 || !has_comma() ? CLIENT_FAILED : status;
}

static int read_all(Phism *phism, const char *path, FILE *messages) {
    static const size_t sizes[] = {1, 2, 15, 16, 17, 255, 1000, 8191, 8192, 8193, LARGEST_READ};
    static float block[2 * LARGEST_READ];
    FILE *file = fopen(path, "wb");
    if (!file)
        return CLIENT_FAILED;
    size_t frame_size = sizeof(float) * (size_t)phism_channels(phism), turn = 0;
    long frames;
    do
        frames = phism_read(phism, block, sizes[turn++ % (sizeof sizes / sizeof *sizes)]);
    while (frames > 0 && fwrite(block, frame_size, (size_t)frames, file) == (size_t)frames);
    return note(phism, messages, fclose(file) == 0 && frames == 0 ? 0 : CLIENT_FAILED);
}

int main(int count, char **words) {
    if (count < 3 || !setlocale(LC_ALL, "") || !has_comma())
        return CLIENT_FAILED;
    FILE *messages = fopen("messages", "w");
    if (!messages)
        return CLIENT_FAILED;
    Phism *phism = phism_create();
    int status = 0;
    for (int i = 3; status == 0 && i + 1 < count; i += 2)
        status = note(phism, messages, phism_set(phism, words[i], words[i + 1]));
    if (status == 0)
        status = note(phism, messages, phism_load_file(phism, words[1]));
    if (status == 0)
        status = strstr(words[2], ".f32") ? read_all(phism, words[2], messages)
                                          : note(phism, messages, phism_write(phism, words[2]));
    phism_destroy(phism);
    return fclose(messages) == 0 ? status : CLIENT_FAILED;
}
