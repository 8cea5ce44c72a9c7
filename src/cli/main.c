#include "base/files/file_set.h"
#include "base/limit.h"
#include "cli/command.h"
#include "cli/interrupt.h"
#include "cli/messages.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>

extern const Command render_command, sound_command, presets_command, check_command,
    fingerprint_command, compare_command, simulate_command, score_command, batch_command,
    build_command, live_command, process_command, analyze_command, fit_command, plot_command,
    modes_command;

static const Command *const commands[] = {
    &render_command,   &sound_command,   &presets_command, &check_command,   &score_command,
    &batch_command,    &build_command,   &live_command,    &process_command, &fingerprint_command,
    &compare_command,  &analyze_command, &fit_command,     &plot_command,    &modes_command,
    &simulate_command, nullptr};

static const Command *find_command(const char *name, Report *report) {
    Hint hint = hint_for(text_of(name));
    for (const Command *const *command = commands; *command; command++) {
        if (strcmp(name, (*command)->name) == 0)
            return *command;
        hint_offer(&hint, (*command)->name);
    }
    report_error(report, NOWHERE, "unknown command `%s`; %s (see `phism --help`)", name,
                 hint_sentence(&hint));
    return nullptr;
}

static void dispatch(Session *session, int count, char **words) {
    Report *report = &session->report;
    const char *first = count > 0 ? words[0] : nullptr;
    if (!first) {
        report_error(report, NOWHERE,
                     "no command; try `phism sound hand-maraca`, or `phism --help`");
    } else if (strcmp(first, "--version") == 0) {
        print_version(report);
    } else if (strcmp(first, "help") == 0 && count > 1) {
        const Command *command = find_command(words[1], report);
        if (command)
            print_help(command, report);
    } else if (strcmp(first, "--help") == 0 || strcmp(first, "-h") == 0 ||
               strcmp(first, "help") == 0) {
        print_overview(commands, report);
    } else {
        const Command *command = find_command(first, report);
        if (command && session_parse(session, command, count, words) &&
            session_read_environment(session))
            command->run(session);
    }
}

/* A stem that stays open needs no name before all are complete. With less, it takes a hidden one.
 */
static void allow_a_file_for_each_stem(void) {
    struct rlimit limit;
    const rlim_t wanted = 2 * (LIMIT_VOICES + (rlim_t)64);
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur < wanted) {
        limit.rlim_cur = limit.rlim_max < wanted ? limit.rlim_max : wanted;
        (void)setrlimit(RLIMIT_NOFILE, &limit);
    }
}

int main(int count, char **words) {
    signal(SIGXFSZ, SIG_IGN); /* a file-size limit then fails the write, with its cause */
    signal(SIGPIPE, SIG_DFL); /* a reader that has had enough ends us quietly */
    allow_a_file_for_each_stem();
    FileSet inputs = FILE_SET_EMPTY;
    Session session = {.report = {.most_kept = MOST_MESSAGES, .inputs = &inputs}};
    dispatch(&session, count - 1, words + 1);
    messages_print(&session.report, session.is_quiet);
    library_free(&session.library);
    free(session.options.items);
    file_set_free(&inputs);
    interrupts_deliver();
    return session_status(&session);
}
