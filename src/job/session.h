/* One run of a command, from the command line or from the library: its options by name, where it
 * finds presets, and what it has to report. */
#ifndef PHISM_JOB_SESSION_H
#define PHISM_JOB_SESSION_H

#include "preset/library.h"

enum { EXIT_DONE, EXIT_DIFFERENT, EXIT_BAD_INPUT, EXIT_SYSTEM };

/* A shortened option belongs to the earliest release that has an option which starts with it. */
typedef enum { SINCE_0_1, SINCE_0_2, SINCE_0_3 } Since;

typedef struct {
    const char *name;  /* without its dashes */
    char letter;       /* or 0 */
    const char *value; /* the value's name in the help; nullptr for a switch */
    const char *help;
    Since since;
} Option;

/* An option as it was given. */
typedef struct {
    const Option *option;
    const char *value;
    Place place; /* of the value, in a pack */
} Given;

typedef ARRAY(Given) GivenOptions;

enum { MOST_MESSAGES = 20 };

typedef struct {
    const char *command_name;
    GivenOptions options; /* in their order */
    char **operands;
    size_t operand_count;
    Report report;
    Library library;
    const Kernels *kernels;
    const char *temporary_folder; /* or nullptr */
    bool is_quiet;
    bool found_difference;
} Session;

/* Takes --quiet and --strict from the options. */
void session_read_switches(Session *session);

/* Takes the kernels from PHISM_CPU, the library's folders from PHISM_PRESET_PATH, and TMPDIR. */
bool session_read_environment(Session *session);

/* The command's exit status. */
int session_status(const Session *session);

/* The last value given for an option, "" for a switch that is on, or nullptr. */
const char *option_value(const Session *session, const char *name);

/* Reads an option's value, when it was given, by the rules of a score's. */
bool option_number(Session *session, const Param *param, double *number);

/* An error that points to the command's help. */
PRINTF_LIKE(2) bool usage_error(Session *session, const char *format, ...);

/* For a word that names none of the options that were offered to the hint. */
bool unknown_option(Session *session, const char *word, const Hint *hint);

bool missing_value(Session *session, const Option *option);

#endif
