#include "engine/desk.h"

#include "engine/crew.h"

#include <stdlib.h>

enum { BUS_COUNT = 16, BUS_FRAMES = 8192 };

/* Threads start after this many frames of all streams together: a few milliseconds of work. */
enum { FRAMES_BEFORE_THREADS = 1 << 21 };

typedef struct {
    const char *name;
    Stream stream;
} Input;

typedef struct {
    ARRAY(Input) inputs;
    float *sound[2];
    size_t busy; /* inputs that do not rest in this block */
    bool has_failed;
} Bus;

struct Desk {
    const Kernels *kernels;
    size_t channels, jobs;
    Crew *crew;
    uint64_t work;
    int64_t start;
    size_t frames;
    float *out[2];
    Bus *first;            /* of those that are busy; it is summed straight into `out` */
    Bus *queue[BUS_COUNT]; /* the busiest first */
    Bus buses[BUS_COUNT];
};

Desk *desk_create(const Kernels *kernels, size_t channels, size_t jobs) {
    Desk *desk = calloc(1, sizeof *desk);
    if (desk)
        *desk = (Desk){.kernels = kernels, .channels = channels, .jobs = smaller(jobs, BUS_COUNT)};
    return desk;
}

void desk_destroy(Desk *desk) {
    if (!desk)
        return;
    crew_destroy(desk->crew);
    for (size_t b = 0; b < BUS_COUNT; b++) {
        free(desk->buses[b].inputs.items);
        free(desk->buses[b].sound[0]);
    }
    free(desk);
}

static bool comes_after(const char *a, const char *b) {
    while (*a && lower_case(*a) == lower_case(*b))
        a++, b++;
    return (unsigned char)lower_case(*a) > (unsigned char)lower_case(*b);
}

bool desk_add(Desk *desk, const char *name, Stream stream) {
    Bus *bus = &desk->buses[key_for(text_hash(text_of(name)), 0) % BUS_COUNT];
    if (!bus->sound[0])
        bus->sound[0] = aligned_alloc(64, desk->channels * BUS_FRAMES * sizeof(float));
    if (!bus->sound[0] || !ARRAY_RESERVE(bus->inputs, bus->inputs.count + 1))
        return false;
    bus->sound[1] = bus->sound[0] + (desk->channels - 1) * BUS_FRAMES;
    Input *input = &bus->inputs.items[bus->inputs.count++];
    for (; input > bus->inputs.items && comes_after(input[-1].name, name); input--)
        *input = input[-1];
    *input = (Input){name, stream};
    return true;
}

static bool is_busy(const Desk *desk, Stream stream) {
    return !stream.rests ||
           !stream.rests(stream.source, desk->start, desk->start + (int64_t)desk->frames);
}

static void sum_bus(void *context, size_t place) {
    Desk *desk = context;
    Bus *bus = desk->queue[place];
    for (size_t c = 0; bus != desk->first && c < desk->channels; c++)
        memset(bus->sound[c], 0, desk->frames * sizeof(float));
    for (size_t i = 0; i < bus->inputs.count && !bus->has_failed; i++) {
        Stream stream = bus->inputs.items[i].stream;
        if (is_busy(desk, stream))
            bus->has_failed =
                !stream.mix(stream.source, bus == desk->first ? desk->out : bus->sound, desk->start,
                            desk->frames);
    }
}

static size_t queue_buses(Desk *desk) {
    size_t count = 0;
    desk->first = NULL;
    for (Bus *bus = desk->buses; bus < desk->buses + BUS_COUNT; bus++) {
        bus->busy = 0;
        for (size_t i = 0; i < bus->inputs.count; i++)
            bus->busy += is_busy(desk, bus->inputs.items[i].stream);
        if (bus->busy == 0)
            continue;
        desk->work += bus->busy * desk->frames;
        desk->first = desk->first ? desk->first : bus;
        size_t place = count++;
        for (; place > 0 && desk->queue[place - 1]->busy < bus->busy; place--)
            desk->queue[place] = desk->queue[place - 1];
        desk->queue[place] = bus;
    }
    return count;
}

static bool mix_block(Desk *desk) {
    size_t count = queue_buses(desk);
    if (!desk->crew && desk->jobs > 1 && count > 1 && desk->work > FRAMES_BEFORE_THREADS)
        desk->crew = crew_create(desk->jobs);
    if (desk->crew && count > 1)
        crew_run(desk->crew, sum_bus, desk, count);
    else
        for (size_t place = 0; place < count; place++)
            sum_bus(desk, place);
    bool ok = true;
    for (const Bus *bus = desk->buses; bus < desk->buses + BUS_COUNT; bus++) {
        ok &= !bus->has_failed;
        for (size_t c = 0; bus->busy > 0 && bus != desk->first && c < desk->channels; c++)
            desk->kernels->mix(desk->out[c], bus->sound[c], 1, 0, desk->frames);
    }
    return ok;
}

/* `out` is silent, as it is for any stream that is first in its chain. */
static bool mix(void *source, float *const out[2], int64_t start, size_t frames) {
    Desk *desk = source;
    for (size_t done = 0; done < frames; done += desk->frames) {
        desk->start = start + (int64_t)done;
        desk->frames = smaller(frames - done, BUS_FRAMES);
        for (size_t c = 0; c < desk->channels; c++)
            desk->out[c] = out[c] + done;
        if (!mix_block(desk))
            return false;
    }
    return true;
}

static int64_t end(const void *source) {
    const Desk *desk = source;
    int64_t last = 0;
    for (const Bus *bus = desk->buses; bus < desk->buses + BUS_COUNT; bus++)
        for (size_t i = 0; i < bus->inputs.count && last < INT64_MAX; i++) {
            Stream stream = bus->inputs.items[i].stream;
            int64_t own = stream.end(stream.source);
            last = own > last ? own : last;
        }
    return last;
}

Stream desk_stream(Desk *desk) {
    return (Stream){mix, end, desk};
}
