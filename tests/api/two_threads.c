/* two_threads SCORE: two handles at once, for ThreadSanitizer. Thread N fails a load, reads the
 * score into N.f32, and writes it to N.raw, both with seed N. */
#include <phism.h>

#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>

enum { FRAMES = 999 };

typedef struct {
    const char *score, *seed, *read_path, *write_path;
    bool ok;
} Work;

static bool read_all(Phism *phism, const char *path) {
    float block[2 * FRAMES];
    FILE *file = fopen(path, "wb");
    if (!file)
        return false;
    size_t frame_size = sizeof(float) * (size_t)phism_channels(phism);
    long frames;
    do
        frames = phism_read(phism, block, FRAMES);
    while (frames > 0 && fwrite(block, frame_size, (size_t)frames, file) == (size_t)frames);
    return fclose(file) == 0 && frames == 0;
}

static void *render(void *context) {
    static const char bad[] = "0 maracca shake";
    Work *work = context;
    Phism *phism = phism_create();
    work->ok = phism_set(phism, "seed", work->seed) == 0 && phism_set(phism, "jobs", "2") == 0 &&
               phism_set(phism, "bits", "float") == 0 &&
               phism_load(phism, bad, sizeof bad - 1) == 2 &&
               phism_load_file(phism, work->score) == 0 && read_all(phism, work->read_path) &&
               phism_write(phism, work->write_path) == 0;
    fputs(phism_messages(phism), stderr);
    phism_destroy(phism);
    return NULL;
}

int main(int count, char **words) {
    if (count != 2)
        return 2;
    Work first = {words[1], "1", "1.f32", "1.raw"}, second = {words[1], "2", "2.f32", "2.raw"};
    pthread_t thread;
    if (pthread_create(&thread, NULL, render, &first) != 0)
        return 1;
    render(&second);
    return pthread_join(thread, NULL) != 0 || !first.ok || !second.ok;
}
