#include "cli/command.h"

#include "audio/writer.h"
#include "base/output.h"

#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

enum { MOST_OPTIONS = 48, FIRST_LONG_CODE = 256 };

static const Option help_option = {"help", 'h', NULL, NULL};
static const Option version_option = {"version", 0, NULL, NULL};

typedef struct {
    const Option *options[MOST_OPTIONS];
    size_t count;
    struct option long_forms[MOST_OPTIONS + 1];
    char letters[2 * MOST_OPTIONS + 2];
} Syntax;

bool usage_error(Session *session, const char *format, ...) {
    char text[1000];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return report_error(&session->report, NOWHERE, "%s (see `phism %s --help`)", text,
                        session->command->name);
}

static void add_option(Syntax *syntax, const Option *option) {
    size_t used = strlen(syntax->letters);
    if (option->letter)
        snprintf(syntax->letters + used, sizeof syntax->letters - used, "%c%s", option->letter,
                 option->value ? ":" : "");
    int code = option->letter ? option->letter : FIRST_LONG_CODE + (int)syntax->count;
    syntax->long_forms[syntax->count] =
        (struct option){option->name, option->value ? required_argument : no_argument, NULL, code};
    syntax->options[syntax->count++] = option;
}

static const Option *option_of(const Syntax *syntax, int code) {
    for (size_t i = 0; i < syntax->count; i++)
        if (syntax->long_forms[i].val == code)
            return syntax->options[i];
    return NULL;
}

static bool bad_option(Session *session, const Syntax *syntax, int code, const char *word) {
    const Option *option = option_of(syntax, optopt);
    if (option && code == ':')
        return usage_error(session, "--%s needs a value: %s", option->name, option->value);
    if (option)
        return usage_error(session, "--%s takes no value", option->name);
    if (optopt)
        return usage_error(session, "unknown option -%c", optopt);
    Hint hint = hint_for((Text){word + 2, strcspn(word + 2, "=")});
    for (size_t i = 0; i < syntax->count; i++)
        hint_offer(&hint, syntax->options[i]->name);
    if (hint_is_close(&hint))
        return usage_error(session, "unknown option %s; did you mean --%s?", word, hint.best);
    return usage_error(session, "unknown option %s", word);
}

bool session_parse(Session *session, int count, char **words) {
    const Command *command = session->command;
    Syntax syntax = {.letters = ":"};
    const Option *const lists[] = {command->options, command->shared_options};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        for (const Option *option = lists[i]; option && option->name; option++)
            add_option(&syntax, option);
    add_option(&syntax, &help_option);
    add_option(&syntax, &version_option);
    for (int code;
         (code = getopt_long(count, words, syntax.letters, syntax.long_forms, NULL)) >= 0;) {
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
    session->is_quiet = option_value(session, "quiet");
    session->report.strict = option_value(session, "strict");
    if (session->operand_count < command->least_operands)
        return usage_error(session, "%s needs %s", command->name, command->operands);
    return session->operand_count <= command->most_operands ||
           usage_error(session, "`%s` is one word too many; %s takes %s",
                       session->operands[command->most_operands], command->name,
                       *command->operands ? command->operands : "only options");
}

const char *option_value(const Session *session, const char *name) {
    for (size_t i = session->options.count; i > 0; i--)
        if (strcmp(session->options.items[i - 1].option->name, name) == 0)
            return session->options.items[i - 1].value;
    return NULL;
}

bool option_number(Session *session, const Param *param, double *number) {
    const char *value = option_value(session, param->name + strspn(param->name, "-"));
    *number = param->fallback;
    return !value ||
           param_read_number(param, (Word){text_of(value), NOWHERE}, number, &session->report);
}

bool picture_path_check(Session *session, const char *path) {
    for (size_t i = 0; i < session->operand_count; i++)
        if (is_same_file(session->operands[i], path))
            return usage_error(session, "%s is also an input; choose another output", path);
    if (strcmp(path, "-") == 0 && isatty(STDOUT_FILENO))
        return usage_error(session, "will not write a picture to a terminal; name a file");
    return !path_has_extension(text_of(path)) || text_ends_with(text_of(path), ".png") ||
           usage_error(session, "a picture is a PNG file; end the name `%s` in .png", path);
}

static bool has_ending(const char *path, const char *const *endings) {
    for (; *endings; endings++)
        if (text_ends_with(text_of(path), *endings))
            return true;
    return false;
}

bool is_sound_name(const char *path) {
    static const char *const others[] = {".ogg", ".oga", ".opus", ".mp3", ".m4a",
                                         ".caf", ".au",  ".w64",  NULL};
    return format_of_path(path, &(Format){0}) || has_ending(path, others);
}

bool is_score_name(const char *path) {
    static const char *const endings[] = {".score", ".json", ".jsonl", ".csv",
                                          ".tsv",   ".mid",  ".midi",  NULL};
    return has_ending(path, endings);
}

bool text_path_check(Session *session, const char *path) {
    return !path || !is_sound_name(path) ||
           usage_error(session,
                       "`%s` is a sound's name, but this output is not sound; choose another",
                       path);
}
