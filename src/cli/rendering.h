/* What the commands that render have in common: their options, and the way to a file. */
#ifndef PHISM_CLI_RENDERING_H
#define PHISM_CLI_RENDERING_H

#include "audio/writer.h"
#include "cli/command.h"
#include "score/score.h"

extern const Option rendering_options[];

typedef struct {
    Header overrides;
    double gain_db;
    int bits;
    bool dithers;
    bool has_format;
    Format format;
    size_t jobs; /* 0 for every core */
} Rendering;

/* Reads those of the options that replace a score's header. */
bool overrides_read(Session *session, Header *overrides);

bool rendering_read(Session *session, Rendering *rendering);

/* Renders to -o, to standard output, or on a terminal to a file named after `input`. */
void rendering_run(Session *session, const Rendering *rendering, const Score *score,
                   const char *input);

#endif
