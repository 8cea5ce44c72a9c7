/* The program that --play sends a WAV to: the command in PHISM_PLAYER, or a usual one. */
#ifndef PHISM_CLI_PLAYER_H
#define PHISM_CLI_PLAYER_H

#include "base/report.h"

#include <sys/types.h>

/* clang-format off */
#define PLAY_OPTION {"play", 0, nullptr, "listen to it, through $PHISM_PLAYER or a usual player", SINCE_0_2}
/* clang-format on */

typedef struct {
    const char *command;
    pid_t process;
    int pipe;
    char path[32]; /* of its standard input, for a writer to open */
} Player;

/* False, with a report, when there is none. */
bool player_find(Player *player, Report *report);

/* From here on, SIGPIPE is ignored. */
bool player_start(Player *player, Report *report);

/* Waits until it has played all, or stops it after an interrupt. Reports a player that fails. */
void player_finish(Player *player, Report *report);

#endif
