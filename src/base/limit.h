/* The program's limits, as phism(1) states them. */
#ifndef PHISM_BASE_LIMIT_H
#define PHISM_BASE_LIMIT_H

enum {
    LIMIT_SOURCE_BYTES = 256 * 1024 * 1024,
    LIMIT_EVENTS = 10000000,
    LIMIT_VOICES = 4096,
    LIMIT_RINGING = 256, /* pitches and accents on one voice */
    LIMIT_SECONDS = 24 * 60 * 60,
    LIMIT_EXTENDS = 16,
    LIMIT_NESTING = 16, /* of sections, and of the files that scores name */
    LIMIT_LAYERS = 64,  /* in one preset, with those inside them */
    LIMIT_LAYER_DEPTH = 16,
    LIMIT_LAYER_DELAY_SECONDS = 10,
    LIMIT_STROKES = 64, /* that one preset names */
    LIMIT_RESPONSE_SECONDS = 60,
    LIMIT_RECORDING_SECONDS = 120,
    LIMIT_NOISE_SECONDS = 600,
    LIMIT_SOUND_SECONDS = 3600, /* of a file that a score plays */
    LIMIT_METRES = 10000,
    LIMIT_BATCH_FILES = 1000000,
    LIMIT_PAGE_TAKES = 10000,
    LIMIT_JSON_DEPTH = 64,
    LIMIT_LOWEST_RATE = 8000,
    LIMIT_HIGHEST_RATE = 384000,
    LIMIT_DECAY_SECONDS = 120,
};

#endif
