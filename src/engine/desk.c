#include "engine/desk.h"

#include "engine/crew.h"

#include <stdatomic.h>
#include <stdlib.h>

enum { BUS_COUNT = MOST_TASKS, BUS_FRAMES = 8192 };

/* Threads start after this many frames of all buses together: about a millisecond of work. */
enum { FRAMES_BEFORE_THREADS = 1 << 19 };

typedef struct {
    const char *name;
    Stream stream;
} Input;

typedef struct {
    ARRAY(Input) inputs;
    float *sound[2];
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
    uint32_t busy; /* a bit for each bus with an input that does not rest in this block */
    _Atomic uint32_t waiting; /* and for each pair of sums of which one is ready */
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

/* Where the sum of some buses goes: to the first that is busy. The very first is the output. */
static float *const *sound_of(const Desk *desk, uint32_t buses) {
    int number = __builtin_ctz(buses & desk->busy);
    return number == __builtin_ctz(desk->busy) ? desk->out : desk->buses[number].sound;
}

/* Neighbours are added in pairs, and then those sums, each by the thread that finishes last. */
static void add_to_neighbours(Desk *desk, size_t number) {
    for (size_t width = 1; width < BUS_COUNT; width *= 2) {
        size_t middle = (number & ~(2 * width - 1)) + width;
        uint32_t upper = ((1U << width) - 1) << middle, lower = upper >> width, pair = 1U << middle;
        if (!(desk->busy & lower) || !(desk->busy & upper))
            continue;
        if (!(atomic_fetch_xor(&desk->waiting, pair) & pair))
            return;
        for (size_t c = 0; c < desk->channels; c++)
            desk->kernels->mix(sound_of(desk, lower)[c], sound_of(desk, upper)[c], 1, 0,
                               desk->frames);
    }
}

static void sum_bus(void *context, size_t number) {
    Desk *desk = context;
    Bus *bus = &desk->buses[number];
    float *const *sound = sound_of(desk, 1U << number);
    for (size_t c = 0; sound != desk->out && c < desk->channels; c++)
        memset(sound[c], 0, desk->frames * sizeof(float));
    for (size_t i = 0; i < bus->inputs.count && !bus->has_failed; i++) {
        Stream stream = bus->inputs.items[i].stream;
        if (is_busy(desk, stream) && !stream.mix(stream.source, sound, desk->start, desk->frames))
            bus->has_failed = true;
    }
    add_to_neighbours(desk, number);
}

static bool has_busy_input(const Desk *desk, const Bus *bus) {
    for (size_t i = 0; i < bus->inputs.count; i++)
        if (is_busy(desk, bus->inputs.items[i].stream))
            return true;
    return false;
}

static bool mix_block(Desk *desk) {
    uint32_t busy = 0;
    for (size_t b = 0; b < BUS_COUNT; b++)
        busy |= (uint32_t)has_busy_input(desk, &desk->buses[b]) << b;
    int count = __builtin_popcount(desk->busy = busy);
    desk->work += (size_t)count * desk->frames;
    if (!desk->crew && desk->jobs > 1 && count > 1 && desk->work > FRAMES_BEFORE_THREADS)
        desk->crew = crew_create(desk->jobs);
    if (desk->crew && count > 1)
        crew_run(desk->crew, sum_bus, desk, busy);
    else
        for (; busy; busy &= busy - 1)
            sum_bus(desk, (size_t)__builtin_ctz(busy));
    bool ok = true;
    for (size_t b = 0; b < BUS_COUNT; b++)
        ok &= !desk->buses[b].has_failed;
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
