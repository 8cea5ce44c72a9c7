/* What every command has: its words, its help, and the session that it runs in. */
#ifndef PHISM_CLI_COMMAND_H
#define PHISM_CLI_COMMAND_H

#include "preset/library.h"

enum { EXIT_DONE, EXIT_DIFFERENT, EXIT_BAD_INPUT, EXIT_SYSTEM };

typedef struct {
    const char *name;  /* without its dashes */
    char letter;       /* or 0 */
    const char *value; /* the value's name in the help; NULL for a switch */
    const char *help;
} Option;

/* An option as it was given. */
typedef struct {
    const Option *option;
    const char *value;
} Given;

typedef struct Command Command;

typedef struct {
    const Command *command;
    ARRAY(Given) options; /* in their order */
    char **operands;
    size_t operand_count;
    Report report;
    Library library;
    const Kernels *kernels;
    bool is_quiet;
    bool found_difference;
} Session;

struct Command {
    const char *name, *operands, *summary;
    const char *details, *examples;
    const Option *options;        /* ends with an entry that has no name */
    const Option *shared_options; /* the same; may be NULL */
    size_t least_operands, most_operands;
    void (*run)(Session *session);
};

/* Ends with NULL. */
extern const Command *const commands[];

/* Reads a command's words into the session. False when it should not run: after a reported error,
 * or after --help or --version. */
bool session_parse(Session *session, int count, char **words);

/* The last value given for an option, "" for a switch that is on, or NULL. */
const char *option_value(const Session *session, const char *name);

/* Reads an option's value, when it was given, by the rules of a score's. */
bool option_number(Session *session, const Param *param, double *number);

PRINTF_LIKE(2) bool usage_error(Session *session, const char *format, ...);

/* Refuses a picture that would go to a terminal, over an operand, or under another format's name.
 */
bool picture_path_check(Session *session, const char *path);

/* Refuses text that would go under the name of a sound. `path` may be NULL. */
bool text_path_check(Session *session, const char *path);

/* Whether it ends as the name of a sound does, in a format that phism writes or only reads. */
bool is_sound_name(const char *path);

/* The same for a score. A name that ends in .json may be a preset's too. */
bool is_score_name(const char *path);

void print_overview(Report *report);
void print_help(const Command *command, Report *report);
void print_version(Report *report);

#endif
