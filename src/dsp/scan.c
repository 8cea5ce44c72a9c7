#include "dsp/scan.h"

const Transposed transposed_silence = {{0}};

size_t marks_list(const Marks *marks, uint16_t frames[CHUNK]) {
    size_t count = 0;
    for (size_t first = 0; first < TILE; first += 4) {
        uint64_t bits = 0;
        for (size_t i = 0; i < 4; i++)
            bits |= (uint64_t)marks->lanes[first + i] << i * TILE;
        for (; bits; bits &= bits - 1)
            frames[count++] = (uint16_t)(first * TILE + (size_t)__builtin_ctzll(bits));
    }
    return count;
}
