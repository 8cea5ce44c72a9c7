#include "engine/bus_mixer.h"

#include "base/stopwatch.h"
#include "engine/thread_pool.h"

#include <stdatomic.h>
#include <stdlib.h>

enum { BUS_COUNT = TASK_COUNT, BUS_FRAMES = 8192, MOST_BLOCKS = 4 };

/* Threads start after about a millisecond of work: this many frames of all inputs together for the
 * cheapest models, and by the clock for the others. */
enum { FRAMES_BEFORE_THREADS = 1 << 19 };
static const double seconds_before_threads = 0.001;

typedef struct {
    const char *name;
    Stream stream;
} Input;

typedef struct {
    ARRAY(Input) inputs;
    float *sound;        /* a part for each block and lane */
    size_t frames_mixed; /* of all its inputs together */
    bool has_failed;
} Bus;

typedef struct {
    int64_t start;
    size_t frames;
    float *out[MOST_LANES];   /* for a block that one thread sums alone; otherwise nullptr */
    _Atomic uint32_t busy;    /* a bit for each bus with an input that does not rest */
    _Atomic uint32_t waiting; /* and for each pair of sums of which one is ready */
    atomic_bool has_failed;
    int64_t ends[BUS_COUNT]; /* of the buses after it, when the pool is ahead */
} Block;

struct BusMixer {
    const Kernels *kernels;
    size_t lanes, jobs;
    int64_t horizon;
    double seconds_alone;
    ThreadPool *pool;
    uint64_t opened, finished; /* the pool's rounds: a block each */
    int64_t opened_end;
    const Block *latest; /* to be finished */
    Block blocks[MOST_BLOCKS];
    Bus buses[BUS_COUNT];
};

BusMixer *bus_mixer_create(const Kernels *kernels, size_t lanes, size_t jobs, int64_t horizon) {
    BusMixer *mixer = calloc(1, sizeof *mixer);
    if (mixer)
        *mixer =
            (BusMixer){kernels, lanes, smaller(jobs, BUS_COUNT), horizon, .latest = mixer->blocks};
    return mixer;
}

void bus_mixer_destroy(BusMixer *mixer) {
    if (!mixer)
        return;
    thread_pool_destroy(mixer->pool);
    for (size_t b = 0; b < BUS_COUNT; b++) {
        free(mixer->buses[b].inputs.items);
        free(mixer->buses[b].sound);
    }
    free(mixer);
}

static bool comes_after(const char *a, const char *b) {
    while (*a && lower_case(*a) == lower_case(*b))
        a++, b++;
    return (unsigned char)lower_case(*a) > (unsigned char)lower_case(*b);
}

bool bus_mixer_add(BusMixer *mixer, const char *name, Stream stream) {
    Bus *bus = &mixer->buses[key_for(text_hash(text_of(name)), 0) % BUS_COUNT];
    size_t parts = mixer->lanes * (mixer->jobs > 1 ? MOST_BLOCKS : 1);
    if (!bus->sound)
        bus->sound = aligned_alloc(64, parts * BUS_FRAMES * sizeof(float));
    if (!bus->sound || !ARRAY_RESERVE(bus->inputs, bus->inputs.count + 1))
        return false;
    Input *input = &bus->inputs.items[bus->inputs.count++];
    for (; input > bus->inputs.items && comes_after(input[-1].name, name); input--)
        *input = input[-1];
    *input = (Input){name, stream};
    return true;
}

static int64_t end_of_block(const Block *block) {
    return block->start + (int64_t)block->frames;
}

/* Where the sum of some buses goes: to the first that is busy. The very first may be the output. */
static float *sound_of(const BusMixer *mixer, const Block *block, uint32_t buses, size_t lane) {
    int number = __builtin_ctz(buses & block->busy);
    if (block->out[0] && number == __builtin_ctz(block->busy))
        return block->out[lane];
    size_t part = (size_t)(block - mixer->blocks) * mixer->lanes + lane;
    return mixer->buses[number].sound + part * BUS_FRAMES;
}

/* Neighbours are added in pairs, and then those sums, each by the thread that finishes last. */
static void add_to_neighbours(const BusMixer *mixer, Block *block, size_t number) {
    for (size_t width = 1; width < BUS_COUNT; width *= 2) {
        size_t middle = (number & ~(2 * width - 1)) + width;
        uint32_t upper = ((1U << width) - 1) << middle, lower = upper >> width, pair = 1U << middle;
        if (!(atomic_fetch_xor(&block->waiting, pair) & pair))
            return;
        for (size_t c = 0; block->busy & lower && block->busy & upper && c < mixer->lanes; c++)
            mixer->kernels->mix(sound_of(mixer, block, lower, c), sound_of(mixer, block, upper, c),
                                1, 0, block->frames);
    }
}

static void sum_bus(BusMixer *mixer, Block *block, size_t number) {
    Bus *bus = &mixer->buses[number];
    float *sound[MOST_LANES] = {};
    for (size_t i = 0; i < bus->inputs.count && !bus->has_failed; i++) {
        Stream stream = bus->inputs.items[i].stream;
        if (stream.rests && stream.rests(stream.source, block->start, end_of_block(block)))
            continue;
        if (!sound[0]) {
            block->busy |= 1U << number;
            for (size_t c = 0; c < mixer->lanes; c++) {
                sound[c] = sound_of(mixer, block, 1U << number, c);
                if (sound[c] != block->out[c])
                    memset(sound[c], 0, block->frames * sizeof(float));
            }
        }
        bus->frames_mixed += block->frames;
        bus->has_failed = !stream.mix(stream.source, sound, block->start, block->frames);
    }
    if (bus->has_failed)
        block->has_failed = true;
    add_to_neighbours(mixer, block, number);
}

static int64_t end_of_bus(const Bus *bus) {
    int64_t last = 0;
    for (size_t i = 0; i < bus->inputs.count && last < INT64_MAX; i++) {
        Stream stream = bus->inputs.items[i].stream;
        int64_t own = stream.end(stream.source);
        last = own > last ? own : last;
    }
    return last;
}

static void sum_bus_in_round(void *context, size_t number, uint64_t round) {
    BusMixer *mixer = context;
    Block *block = &mixer->blocks[round % MOST_BLOCKS];
    sum_bus(mixer, block, number);
    block->ends[number] = end_of_bus(&mixer->buses[number]);
}

static void sum_alone(BusMixer *mixer, float *const out[], int64_t start, size_t frames) {
    Block *block = mixer->blocks;
    *block = (Block){start, frames};
    memcpy((void *)block->out, (const void *)out, mixer->lanes * sizeof *out);
    bool is_timed = mixer->jobs > 1 && mixer->seconds_alone < seconds_before_threads;
    double began = is_timed ? stopwatch_seconds() : 0;
    for (size_t b = 0; b < BUS_COUNT; b++)
        sum_bus(mixer, block, b);
    if (is_timed)
        mixer->seconds_alone += stopwatch_seconds() - began;
    mixer->latest = block;
}

static void open_block(BusMixer *mixer, int64_t start, size_t frames) {
    mixer->blocks[mixer->opened++ % MOST_BLOCKS] = (Block){start, frames};
    mixer->opened_end = start + (int64_t)frames;
    thread_pool_open_round(mixer->pool);
}

static bool has_worked_long(const BusMixer *mixer) {
    size_t frames = 0;
    for (size_t b = 0; b < BUS_COUNT; b++)
        frames += mixer->buses[b].frames_mixed;
    return frames >= FRAMES_BEFORE_THREADS || mixer->seconds_alone >= seconds_before_threads;
}

/* While several buses are busy the pool works ahead, so that no thread waits at a block's end. */
static void next_block(BusMixer *mixer, float *const out[], int64_t start, size_t frames) {
    int count = __builtin_popcount(mixer->latest->busy);
    if (!mixer->pool && mixer->jobs > 1 && count > 1 && has_worked_long(mixer))
        mixer->pool = thread_pool_create(mixer->jobs, sum_bus_in_round, mixer);
    if (mixer->pool && count > 1) {
        if (mixer->opened == mixer->finished)
            open_block(mixer, start, frames);
        while (mixer->opened < mixer->finished + MOST_BLOCKS &&
               mixer->opened_end + BUS_FRAMES <= mixer->horizon)
            open_block(mixer, mixer->opened_end, BUS_FRAMES);
    }
    if (mixer->opened == mixer->finished) {
        sum_alone(mixer, out, start, frames);
        return;
    }
    thread_pool_finish_round(mixer->pool, mixer->finished);
    mixer->latest = &mixer->blocks[mixer->finished++ % MOST_BLOCKS];
}

/* `out` is silent, as it is for any stream that is first in its chain. */
static bool mix(void *source, float *const out[], int64_t start, size_t frames) {
    BusMixer *mixer = source;
    for (size_t done = 0, part; done < frames; done += part) {
        int64_t at = start + (int64_t)done;
        float *place[MOST_LANES] = {};
        for (size_t c = 0; c < mixer->lanes; c++)
            place[c] = out[c] + done;
        if (at >= end_of_block(mixer->latest))
            next_block(mixer, place, at, smaller(frames - done, BUS_FRAMES));
        const Block *block = mixer->latest;
        if (block->has_failed)
            return false;
        part = smaller(frames - done, (size_t)(end_of_block(block) - at));
        for (size_t c = 0; block->busy && !block->out[0] && c < mixer->lanes; c++)
            memcpy(out[c] + done, sound_of(mixer, block, UINT32_MAX, c) + (at - block->start),
                   part * sizeof(float));
    }
    return true;
}

static int64_t end(const void *source) {
    const BusMixer *mixer = source;
    bool is_ahead = mixer->opened > mixer->finished;
    int64_t last = 0;
    for (size_t b = 0; b < BUS_COUNT && last < INT64_MAX; b++) {
        int64_t own = is_ahead ? mixer->latest->ends[b] : end_of_bus(&mixer->buses[b]);
        last = own > last ? own : last;
    }
    return last;
}

Stream bus_mixer_stream(BusMixer *mixer) {
    return (Stream){mix, end, mixer};
}
