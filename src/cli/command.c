#include "cli/command.h"

#include "job/words.h"
#include <getopt.h>
#include <stdio.h>
#include <unistd.h>

enum { MOST_OPTIONS = 64, MOST_SHORTENINGS = 64, LONGEST_NAME = 32, FIRST_LONG_CODE = 256 };

static const Option help_option = {"help", 'h', nullptr, nullptr};
static const Option version_option = {"version", 0, nullptr, nullptr};

typedef struct {
    const Option *options[MOST_OPTIONS];
    size_t count;
    struct option long_forms[MOST_OPTIONS + MOST_SHORTENINGS + 1];
    char shortenings[MOST_SHORTENINGS][LONGEST_NAME];
    char letters[2 * MOST_OPTIONS + 2];
} Syntax;

static void add_option(Syntax *syntax, const Option *option) {
    size_t used = strlen(syntax->letters);
    if (option->letter)
        snprintf(syntax->letters + used, sizeof syntax->letters - used, "%c%s", option->letter,
                 option->value ? ":" : "");
    int code = option->letter ? option->letter : FIRST_LONG_CODE + (int)syntax->count;
    syntax->long_forms[syntax->count] = (struct option){
        option->name, option->value ? required_argument : no_argument, nullptr, code};
    syntax->options[syntax->count++] = option;
}

static bool is_shared_only_with_later(const Syntax *syntax, const Option *option, size_t length) {
    bool is_shared = false;
    for (size_t i = 0; i < syntax->count; i++) {
        const Option *other = syntax->options[i];
        if (other == option || strncmp(other->name, option->name, length) != 0)
            continue;
        if (other->since <= option->since || !other->name[length])
            return false;
        is_shared = true;
    }
    return is_shared;
}

/* getopt_long takes a whole name before any other, so these are given to it as names. */
static void keep_shortenings(Syntax *syntax) {
    size_t kept = 0;
    for (size_t i = 0; i < syntax->count; i++) {
        const Option *option = syntax->options[i];
        for (size_t length = 1; option->name[length] && kept < MOST_SHORTENINGS; length++) {
            if (!is_shared_only_with_later(syntax, option, length))
                continue;
            snprintf(syntax->shortenings[kept], LONGEST_NAME, "%.*s", (int)length, option->name);
            syntax->long_forms[syntax->count + kept] = syntax->long_forms[i];
            syntax->long_forms[syntax->count + kept].name = syntax->shortenings[kept];
            kept++;
        }
    }
}

static const Option *option_of(const Syntax *syntax, int code) {
    for (size_t i = 0; i < syntax->count; i++)
        if (syntax->long_forms[i].val == code)
            return syntax->options[i];
    return nullptr;
}

static bool bad_option(Session *session, const Syntax *syntax, int code, const char *word) {
    const Option *option = option_of(syntax, optopt);
    if (option && code == ':')
        return missing_value(session, option);
    if (option)
        return usage_error(session, "--%s takes no value", option->name);
    if (optopt)
        return usage_error(session, "unknown option -%c", optopt);
    Hint hint = hint_for((Text){word + 2, strcspn(word + 2, "=")});
    for (size_t i = 0; i < syntax->count; i++)
        hint_offer(&hint, syntax->long_forms[i].name);
    return unknown_option(session, word, &hint);
}

bool session_parse(Session *session, const Command *command, int count, char **words) {
    session->command_name = command->name;
    Syntax syntax = {.letters = ":"};
    const Option *const lists[] = {command->options, command->shared_options};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        for (const Option *option = lists[i]; option && option->name; option++)
            add_option(&syntax, option);
    add_option(&syntax, &help_option);
    add_option(&syntax, &version_option);
    keep_shortenings(&syntax);
    for (int code;
         (code = getopt_long(count, words, syntax.letters, syntax.long_forms, nullptr)) >= 0;) {
        Given given = {option_of(&syntax, code), optarg ? optarg : ""};
        if (!given.option)
            return bad_option(session, &syntax, code, words[optind - 1]);
        if (given.option == &help_option)
            print_help(command, &session->report);
        if (given.option == &version_option)
            print_version(&session->report);
        if (given.option == &help_option || given.option == &version_option)
            return false;
        if (!ARRAY_PUSH(session->options, given))
            return report_no_memory(&session->report);
    }
    session->operands = words + optind;
    session->operand_count = (size_t)(count - optind);
    session_read_switches(session);
    if (session->operand_count < command->least_operands)
        return usage_error(session, "%s needs %s", command->name, command->operands);
    if (session->operand_count > command->most_operands && strstr(command->operands, "..."))
        return usage_error(session, "%zu files are more than the limit of %zu for %s; give fewer",
                           session->operand_count, command->most_operands, command->name);
    return session->operand_count <= command->most_operands ||
           usage_error(session, "`%s` is one word too many; %s takes %s",
                       session->operands[command->most_operands], command->name,
                       *command->operands ? command->operands : "only options");
}

bool picture_path_check(Session *session, const char *path) {
    if (strcmp(path, "-") == 0 && isatty(STDOUT_FILENO))
        return usage_error(session, "will not write a picture to a terminal; name a file");
    return !path_has_extension(text_of(path)) || text_ends_with(text_of(path), ".png") ||
           usage_error(session, "a picture is a PNG file; end the name `%s` in .png", path);
}

const Source *operands_as_settings(Session *session, Arena *arena) {
    StringBuilder line = {};
    for (size_t i = 1; i < session->operand_count; i++)
        builder_add_setting(&line, session->operands[i]);
    return source_of_builder(&line, arena, &session->report);
}
