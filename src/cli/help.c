#include "base/string_builder.h"
#include "base/version.h"
#include "cli/command.h"

#include <stdio.h>

void print_overview(Report *report) {
    Draft draft = {0};
    draft_printf(&draft, "Usage: phism COMMAND [OPTION...] [ARGUMENT...]\n"
                         "Render percussion from physical models.\n\nCommands:\n");
    for (const Command *const *command = commands; *command; command++)
        draft_printf(&draft, "  %-12s %s\n", (*command)->name, (*command)->summary);
    draft_printf(&draft,
                 "\nExamples:\n"
                 "  phism sound maraca -o maraca.wav\n"
                 "  phism render -e '0 marimba strike C4' -e '0.5 marimba strike G4' -o two.flac\n"
                 "\nExit status: 0 done, 1 a comparison differs, 2 bad usage or input, 3 a system "
                 "failure.\n"
                 "More: `phism COMMAND --help`, and the manual pages phism(1), phism-score(5) and\n"
                 "phism-preset(5).\n");
    draft_save(&draft, "-", report);
}

static void list_options(Draft *draft, const Option *options) {
    for (const Option *option = options; option && option->name; option++) {
        char form[64];
        snprintf(form, sizeof form, "%c%c%c --%s %s", option->letter ? '-' : ' ',
                 option->letter ? option->letter : ' ', option->letter ? ',' : ' ', option->name,
                 option->value ? option->value : "");
        draft_printf(draft, "  %-26s %s\n", form, option->help);
    }
}

void print_help(const Command *command, Report *report) {
    static const Option help[] = {{"help", 'h', NULL, "show this help"}, {0}};
    Draft draft = {0};
    draft_printf(&draft, "Usage: phism %s [OPTION...] %s\n%s\n\n%s\nOptions:\n", command->name,
                 command->operands, command->summary, command->details);
    list_options(&draft, command->options);
    list_options(&draft, command->shared_options);
    list_options(&draft, help);
    draft_printf(&draft, "\nExamples:\n%s", command->examples);
    draft_save(&draft, "-", report);
}

void print_version(Report *report) {
    Draft draft = {0};
    draft_printf(&draft, "phism %s\nLicense MIT. There is no warranty.\n", PHISM_VERSION);
    draft_save(&draft, "-", report);
}
