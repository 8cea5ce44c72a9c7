/* What every command has: its words and its help. */
#ifndef PHISM_CLI_COMMAND_H
#define PHISM_CLI_COMMAND_H

#include "job/file_names.h"
#include "job/session.h"

typedef struct {
    const char *name, *operands, *summary;
    const char *details, *examples;
    const Option *options;        /* ends with an entry that has no name */
    const Option *shared_options; /* the same; may be nullptr */
    size_t least_operands, most_operands;
    void (*run)(Session *session);
} Command;

/* Reads a command's words into the session. False when it should not run: after a reported error,
 * or after --help or --version. */
bool session_parse(Session *session, const Command *command, int count, char **words);

/* Refuses a picture that would go to a terminal, or under another format's name. */
bool picture_path_check(Session *session, const char *path);

/* `commands` ends with nullptr. */
void print_overview(const Command *const *commands, Report *report);
void print_help(const Command *command, Report *report);
void print_version(Report *report);

/* The operands after the first, as one line of settings. nullptr after a reported failure. */
const Source *operands_as_settings(Session *session, Arena *arena);

#endif
