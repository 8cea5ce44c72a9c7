#include "job/batch/options.h"

#include "job/export/credits.h"
#include "job/rendering.h"
#include "job/words.h"

const Option batch_options[] = {
    {"directory", 'd', "DIR", "where to write; it is made if need be"},
    {"variations", 'n', "N", "takes of each input, each with its own seed"},
    {"name", 0, "TEMPLATE", "from {name}, {take}, {seed}, {sweep} and {KEY}"},
    SET_OPTION,
    {"sweep", 0, "KEY=A,B,C",
     "a file for each value, or each step of A..B..STEP; several make a grid"},
    {"together", 0, nullptr, "one gain for all, so that the loudest meets --normalize", SINCE_0_2},
    {"manifest", 0, "FILE", "list the files, as JSON, or as CSV for a .csv"},
    {"labels", 0, "FORMAT", "txt, csv or json: list each file's strokes beside it", SINCE_0_2},
    {"beats", 0, "FORMAT", "txt: list each file's beats, in NAME.beats.txt", SINCE_0_3},
    {"regions", 0, "FORMAT", "txt: list where each voice is heard, in NAME.regions.txt", SINCE_0_3},
    {"sfz", 0, "FILE", "a sampler's instrument, by pitch, amount and take", SINCE_0_2},
    {"page", 0, "FILE", "an HTML page on which to see and hear every take", SINCE_0_2},
    CREDITS_OPTION,
    {"check", 0, nullptr, "write nothing; name each file that is missing or differs"},
    {"shard", 0, "K/N", "only this share of the files, with K from 1"},
    MAP_OPTION,
    KIT_OPTION,
    {0},
};

/* The option that the text names first, as "--name". */
static Place place_named(const Session *session, const char *text) {
    for (const char *name = text; (name = strstr(name, "--"));) {
        name += 2;
        Text word = {name, strspn(name, "abcdefghijklmnopqrstuvwxyz-")};
        for (size_t i = session->options.count; i-- > 0;)
            if (text_is(word, session->options.items[i].option->name) &&
                session->options.items[i].place.source)
                return session->options.items[i].place;
    }
    return NOWHERE;
}

/* The --set or --sweep whose key comes last before the caret, in a line of settings. */
static Place place_of_setting(const Session *session, const Message *message) {
    Place place = NOWHERE;
    const char *line = message->excerpt, *latest = nullptr;
    for (size_t i = 0; i < session->options.count; i++) {
        Given given = session->options.items[i];
        size_t length = strcspn(given.value, "=") + 1;
        for (const char *at = line; option_is_setting(given.option) && at <= line + message->caret;
             at++)
            if ((at == line || at[-1] == ' ') && strncmp(at, given.value, length) == 0 &&
                (!latest || at >= latest)) {
                latest = at;
                place = given.place;
            }
    }
    return place;
}

bool option_is_setting(const Option *option) {
    return strcmp(option->name, "set") == 0 || strcmp(option->name, "sweep") == 0;
}

void options_place_messages(const Session *session, Report *report, Place fallback) {
    for (size_t i = 0; i < report->messages.count; i++) {
        const Message *message = &report->messages.items[i];
        if (message->file && strcmp(message->file, COMMAND_LINE_NAME) == 0) {
            report_move(report, i, place_of_setting(session, message));
        } else if (!message->file && fallback.source) {
            Place place = place_named(session, message->text);
            report_move(report, i, place.source ? place : fallback);
        }
    }
}
