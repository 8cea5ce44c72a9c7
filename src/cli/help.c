#include "base/string_builder.h"
#include "base/version.h"
#include "cli/command.h"

#include <stdio.h>

void print_overview(const Command *const *commands, Report *report) {
    StringBuilder builder = {};
    builder_printf(&builder, "Usage: phism COMMAND [OPTION...] [ARGUMENT...]\n"
                             "Render percussion from physical models.\n\nCommands:\n");
    for (const Command *const *command = commands; *command; command++)
        builder_printf(&builder, "  %-12s %s\n", (*command)->name, (*command)->summary);
    builder_printf(
        &builder,
        "\nExamples:\n"
        "  phism presets --search footsteps\n"
        "  phism sound hand-maraca -o maraca.wav\n"
        "  phism render -e '0 steel-pan strike C4' -e '0.5 steel-pan strike G4' -o two.flac\n"
        "\nExit status: 0 done, 1 a comparison differs, 2 bad usage or input, 3 a system "
        "failure.\n"
        "More: `phism COMMAND --help`, and the manual pages phism(1), phism-score(5),\n"
        "phism-preset(5) and phism-pack(5).\n");
    builder_save(&builder, "-", report);
}

static void list_options(StringBuilder *builder, const Option *options) {
    for (const Option *option = options; option && option->name; option++) {
        char form[64];
        snprintf(form, sizeof form, "%c%c%c --%s %s", option->letter ? '-' : ' ',
                 option->letter ? option->letter : ' ', option->letter ? ',' : ' ', option->name,
                 option->value ? option->value : "");
        builder_printf(builder, "  %-26s %s\n", form, option->help);
    }
}

void print_help(const Command *command, Report *report) {
    static const Option help[] = {{"help", 'h', nullptr, "show this help"}, {0}};
    StringBuilder builder = {};
    builder_printf(&builder, "Usage: phism %s [OPTION...] %s\n%s\n\n%s\nOptions:\n", command->name,
                   command->operands, command->summary, command->details);
    list_options(&builder, command->options);
    list_options(&builder, command->shared_options);
    list_options(&builder, help);
    builder_printf(&builder, "\nExamples:\n%s", command->examples);
    builder_save(&builder, "-", report);
}

void print_version(Report *report) {
    StringBuilder builder = {};
    builder_printf(&builder, "phism %s\nLicense MIT. There is no warranty.\n", PHISM_VERSION);
    builder_save(&builder, "-", report);
}
