/* A high-pass filter would turn the offset at each end of the file into a thump. So the baseline is
 * a smooth curve through the means of short blocks, by penalized least squares (Whittaker's
 * smoother), which has no ends to ring. A quiet block weighs far more than a loud one, so the curve
 * follows the pauses closely, and bridges the hits. */
#include "measure/recording/offset.h"

static constexpr double block_seconds = 0.002;

/* Where the sound is quiet, the curve follows all that is slower than this. */
static constexpr double corner_hz = 30;

/* A block counts as quiet under this share of the loudest one's power, with its offset. */
static constexpr double quiet_share = 1e-5;

/* Under this share of the sound's peak, an offset makes no onset and moves no measure. */
static constexpr double least_share = 0.01;

/* Zeros for the first of these are a silence. A level that holds for the second is an offset. */
static constexpr double shortest_silence_seconds = 0.005;
static constexpr double level_seconds = 0.04;

/* The penalty is on differences of this order. A block is as loud as any within HELD_BLOCKS. */
enum { ORDER = 3, HELD_BLOCKS = 10 };

typedef struct {
    double mean, weight, level;
    double power, held_power; /* about the baseline */
    double band[ORDER + 1];   /* its row of the normal equations, from the diagonal on */
} Block;

typedef struct {
    Wave wave;
    size_t hop, count;
    Block *blocks;
} Baseline;

static void set_equations(const Baseline *baseline) {
    static constexpr double difference[ORDER + 1] = {1, -3, 3, -1};
    double block_rate = baseline->wave.rate / (double)baseline->hop;
    double penalty = maths_pow(block_rate / (2 * PI * corner_hz), 2 * ORDER);
    for (Block *block = baseline->blocks; block < baseline->blocks + baseline->count; block++) {
        memset(block->band, 0, sizeof block->band);
        block->band[0] = block->weight;
        block->level = block->weight * block->mean;
    }
    for (size_t i = 0; i + ORDER < baseline->count; i++)
        for (size_t j = 0; j <= ORDER; j++)
            for (size_t k = j; k <= ORDER; k++)
                baseline->blocks[i + j].band[k - j] += penalty * difference[j] * difference[k];
}

/* Gaussian elimination within the band. */
static void smooth(const Baseline *baseline) {
    set_equations(baseline);
    Block *blocks = baseline->blocks;
    size_t count = baseline->count;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 1; j <= ORDER && i + j < count; j++) {
            double share = blocks[i].band[j] / blocks[i].band[0];
            for (size_t k = j; k <= ORDER; k++)
                blocks[i + j].band[k - j] -= share * blocks[i].band[k];
            blocks[i + j].level -= share * blocks[i].level;
        }
    for (size_t i = count; i-- > 0;) {
        for (size_t j = 1; j <= ORDER && i + j < count; j++)
            blocks[i].level -= blocks[i].band[j] * blocks[i + j].level;
        blocks[i].level /= blocks[i].band[0];
    }
}

/* A straight line through the middles of the two nearest blocks. */
static double level_at(const Baseline *baseline, size_t frame) {
    double place = ((double)frame + 0.5) / (double)baseline->hop - 0.5;
    size_t first = (size_t)clamp(place, 0, (double)baseline->count - 2);
    return lerp(baseline->blocks[first].level, baseline->blocks[first + 1].level,
                place - (double)first);
}

/* Sets each block's weight, and returns the peak about the baseline. */
static double weigh(const Baseline *baseline) {
    Block *blocks = baseline->blocks;
    double peak = 0, loudest = 1e-300;
    for (size_t i = 0; i < baseline->count; i++) {
        for (size_t n = i * baseline->hop; n < (i + 1) * baseline->hop; n++) {
            double rest = baseline->wave.samples[n] - level_at(baseline, n);
            blocks[i].power += rest * rest / (double)baseline->hop;
            peak = fabs(rest) > peak ? fabs(rest) : peak;
        }
        loudest = fmax(loudest, blocks[i].power + blocks[i].level * blocks[i].level);
    }
    for (size_t i = 0; i < baseline->count; i++) {
        size_t end = smaller(i + HELD_BLOCKS + 1, baseline->count);
        for (size_t k = i - smaller(i, HELD_BLOCKS); k < end; k++)
            blocks[i].held_power = fmax(blocks[i].held_power, blocks[k].power);
        blocks[i].weight = 1 / (1 + blocks[i].held_power / (quiet_share * loudest));
    }
    return peak;
}

/* A low drum at the very start bends the curve too, but stays stronger than it. So an offset is one
 * that is there throughout, or that stands clear of the sound near an end. */
static bool matters(const Baseline *baseline, double peak) {
    const Block *first = baseline->blocks, *last = first + baseline->count - 1;
    double least = least_share * peak, mean = wave_mean(baseline->wave);
    if (fabs(mean) > least && mean * last->level > 0 && fabs(last->level) > least)
        return true;
    for (int way = -1; way <= 1; way += 2) {
        const Block *end = way > 0 ? first : last;
        for (size_t i = 0; i < baseline->count; i++) {
            const Block *block = end + way * (ptrdiff_t)i;
            if (fabs(block->level) <= least || block->level * end->level < 0)
                break;
            if (block->level * block->level > block->held_power)
                return true;
        }
    }
    return false;
}

static bool remove_baseline(Wave wave) {
    Baseline baseline = {wave, wave_frames_of(wave, block_seconds)};
    baseline.count = wave.frames / baseline.hop;
    if (baseline.count <= ORDER)
        return true;
    baseline.blocks = calloc(baseline.count, sizeof(Block));
    if (!baseline.blocks)
        return false;
    for (size_t i = 0; i < baseline.count; i++)
        baseline.blocks[i] =
            (Block){wave_mean(wave_part(wave, i * baseline.hop, baseline.hop)), .weight = 1};
    smooth(&baseline);
    double peak = weigh(&baseline);
    smooth(&baseline);
    size_t frames = matters(&baseline, peak) ? wave.frames : 0;
    for (size_t n = 0; n < frames; n++)
        wave.samples[n] -= (float)level_at(&baseline, n);
    free(baseline.blocks);
    return true;
}

/* True where its mean has most of its power. */
static bool is_level(Wave wave) {
    double mean = wave_mean(wave);
    return wave.frames > 0 && mean * mean > 0.8 * wave_energy(wave) / (double)wave.frames;
}

/* An editor's silence has no offset, so no smooth curve joins it to a recording that has one. The
 * parts between such silences each get a baseline of their own. */
bool offset_remove(Wave wave) {
    size_t shortest = wave_frames_of(wave, shortest_silence_seconds), start = 0;
    size_t near = wave_frames_of(wave, level_seconds);
    for (size_t first = 0, end; first < wave.frames; first = end + 1) {
        for (end = first; end < wave.frames && wave.samples[end] == 0;)
            end++;
        size_t before = smaller(first, near);
        if (end - first < shortest || !(is_level(wave_part(wave, first - before, before)) ||
                                        is_level(wave_part(wave, end, near))))
            continue;
        if (!remove_baseline(wave_part(wave, start, first - start)))
            return false;
        start = end;
    }
    return remove_baseline(wave_part(wave, start, wave.frames - start));
}
