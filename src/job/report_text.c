#include "job/report_text.h"

static const char no_memory[] = "phism: error: out of memory\n";

void builder_add_path(StringBuilder *text, const char *folder, const char *path) {
    if (folder && *path != '/' && *path != '<')
        builder_add_safe(text, text_of(folder));
    builder_add_safe(text, text_of(path));
}

static void format_message(StringBuilder *text, const Message *message, const MessageStyle *style) {
    bool has_colour = style->has_colour;
    if (message->file || style->subject)
        builder_add_path(text, style->folder, message->file ? message->file : style->subject);
    else
        builder_printf(text, "phism");
    if (message->file)
        builder_printf(text, ":%zu:%zu", message->line, message->column);
    const char *colour = message->is_error ? "\033[1;31m" : "\033[1;35m";
    builder_printf(text, ": %s%s:%s ", has_colour ? colour : "",
                   message->is_error ? "error" : "warning", has_colour ? "\033[0m" : "");
    builder_add_safe(text, text_of(message->text));
    if (message->file && *message->excerpt) {
        builder_printf(text, "\n  ");
        builder_add_safe(text, text_of(message->excerpt));
        int indent = 2;
        for (size_t i = 0; i < message->caret; i++)
            indent += !is_continuation(message->excerpt[i]);
        builder_printf(text, "\n%*s^", indent, "");
    }
    builder_printf(text, "\n");
}

const char *report_take_text(Report *report, const MessageStyle *style, StringBuilder *text) {
    report_sort(report);
    for (size_t i = 0; i < report->messages.count; i++) {
        const Message *message = &report->messages.items[i];
        if ((message->is_error || !style->hides_warnings) &&
            !(style->is_repeat && (message->file || !style->subject)))
            format_message(text, message, style);
    }
    if (report->dropped > 0 && (report->errors > 0 || !style->hides_warnings))
        builder_printf(text, "phism: %zu more not shown; `phism check` lists them\n",
                       report->dropped);
    if (report->out_of_memory)
        builder_add(text, text_of(no_memory));
    report->out_of_memory = false;
    report_clear(report);
    return text->has_failed ? no_memory : builder_text(text).start;
}
