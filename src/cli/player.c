#include "cli/player.h"

#include "base/os/file.h"
#include "cli/interrupt.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

/* paplay comes first since it works with PulseAudio and with PipeWire, and pw-play is often
 * installed where only the former runs. */
static const char *const usual_players[] = {
    "paplay",
    "pw-play -",
    "aplay -q",
    "play -q -t wav -",
    "ffplay -nodisp -autoexit -loglevel error -",
    "mpv --really-quiet -",
};

static bool is_installed(const char *command) {
    for (const char *folder = getenv("PATH"); folder && *folder;) {
        size_t length = strcspn(folder, ":");
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%.*s/%.*s", (int)length, folder, (int)strcspn(command, " "),
                 command);
        if (length > 0 && access(path, X_OK) == 0)
            return true;
        folder += length + (folder[length] == ':');
    }
    return false;
}

bool player_find(Player *player, Report *report) {
    const char *chosen = getenv("PHISM_PLAYER");
    *player = (Player){chosen && *chosen ? chosen : nullptr};
    for (size_t i = 0; !player->command && i < COUNT_OF(usual_players); i++)
        if (is_installed(usual_players[i]))
            player->command = usual_players[i];
    return player->command ||
           report_system(report, 0,
                         "found no player; install paplay, pw-play, aplay, play, ffplay or mpv, or "
                         "put a command that plays a WAV from standard input in PHISM_PLAYER");
}

/* Returns 0, or an errno value. */
static int spawn(Player *player, int input) {
    posix_spawn_file_actions_t actions;
    int cause = posix_spawn_file_actions_init(&actions);
    if (cause)
        return cause;
    cause = posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    char *words[] = {"sh", "-c", (char *)player->command, nullptr};
    if (!cause)
        cause = posix_spawn(&player->process, "/bin/sh", &actions, nullptr, words, environ);
    posix_spawn_file_actions_destroy(&actions);
    return cause;
}

bool player_start(Player *player, Report *report) {
    int ends[2];
    if (pipe(ends) != 0)
        return report_system(report, errno, "cannot start the player");
    bool close_on_exec =
        fcntl(ends[0], F_SETFD, FD_CLOEXEC) == 0 && fcntl(ends[1], F_SETFD, FD_CLOEXEC) == 0;
    int cause = close_on_exec ? spawn(player, ends[0]) : errno;
    close(ends[0]);
    if (cause) {
        close(ends[1]);
        return report_system(report, cause, "cannot start the player");
    }
    signal(SIGPIPE, SIG_IGN);
    player->pipe = ends[1];
    snprintf(player->path, sizeof player->path, "%s", descriptor_path(player->pipe).text);
    return true;
}

void player_finish(Player *player, Report *report) {
    close(player->pipe);
    int status = 0;
    do {
        if (interrupts_pending())
            kill(player->process, SIGTERM);
    } while (waitpid(player->process, &status, 0) < 0 && errno == EINTR);
    if (status != 0 && !interrupts_pending())
        report_system(report, 0, "the player `%s` failed; choose another with PHISM_PLAYER",
                      player->command);
}
