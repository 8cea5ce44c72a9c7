/* Everything else is compiled as hidden, so these are all the names that the library exports. */
#pragma GCC visibility push(default)
#include "api/phism.h"
#pragma GCC visibility pop

#include "api/caller.h"
#include "api/loaded_score.h"
#include "api/options.h"
#include "base/version.h"
#include "job/report_text.h"

#include <stdlib.h>

struct Phism {
    locale_t locale; /* "C" */
    GivenOptions options;
    LoadedScore *loaded; /* or nullptr */
    StringBuilder text;
    const char *messages;
};

typedef struct {
    Caller caller;
    Session session;
} Call;

static void begin_call(const Phism *phism, Call *call) {
    caller_save(&call->caller, phism->locale);
    call->session = (Session){"render", phism->options, .report.most_kept = MOST_MESSAGES};
    session_read_switches(&call->session);
}

/* The old messages last until here, since the caller may have passed them in. */
static int end_call(Phism *phism, Call *call) {
    MessageStyle style = {.hides_warnings = call->session.is_quiet};
    builder_free(&phism->text);
    phism->messages = report_take_text(&call->session.report, &style, &phism->text);
    caller_restore(&call->caller);
    return session_status(&call->session);
}

static bool require(Call *call, const void *argument, const char *name) {
    return argument || report_error(&call->session.report, NOWHERE, "the %s is NULL", name);
}

static bool require_score(const Phism *phism, Call *call) {
    return phism->loaded || report_error(&call->session.report, NOWHERE,
                                         "no score is loaded; call phism_load or phism_load_file");
}

const char *phism_version(void) {
    return PHISM_VERSION;
}

Phism *phism_create(void) {
    Phism *phism = malloc(sizeof *phism);
    if (!phism)
        return nullptr;
    *phism = (Phism){newlocale(LC_ALL_MASK, "C", (locale_t)0), .messages = ""};
    if (phism->locale)
        return phism;
    free(phism);
    return nullptr;
}

int phism_set(Phism *phism, const char *option, const char *value) {
    if (!phism)
        return EXIT_BAD_INPUT;
    Call call;
    begin_call(phism, &call);
    if (require(&call, option, "option"))
        options_set(&phism->options, option, value, &call.session);
    return end_call(phism, &call);
}

static int load(Phism *phism, const char *path, Text bytes, const char *argument_name) {
    if (!phism)
        return EXIT_BAD_INPUT;
    Call call;
    begin_call(phism, &call);
    loaded_score_destroy(phism->loaded);
    phism->loaded = require(&call, path ? path : bytes.start, argument_name)
                        ? loaded_score_create(&call.session, path, bytes)
                        : nullptr;
    return end_call(phism, &call);
}

int phism_load(Phism *phism, const void *score, size_t size) {
    return load(phism, nullptr, (Text){size > 0 ? score : "", size}, "score");
}

int phism_load_file(Phism *phism, const char *path) {
    return load(phism, path, (Text){}, "path");
}

int phism_rate(const Phism *phism) {
    return phism && phism->loaded ? loaded_score_timeline(phism->loaded)->rate : 0;
}

int phism_channels(const Phism *phism) {
    return phism && phism->loaded ? (int)loaded_score_timeline(phism->loaded)->channels : 0;
}

long phism_read(Phism *phism, float *interleaved, size_t frames) {
    if (!phism)
        return -1;
    Call call;
    begin_call(phism, &call);
    size_t given = 0;
    if (require_score(phism, &call) && frames > 0 && require(&call, interleaved, "buffer"))
        given = loaded_score_read(phism->loaded, &call.session, interleaved, frames);
    return end_call(phism, &call) == EXIT_DONE ? (long)given : -1;
}

int phism_write(Phism *phism, const char *path) {
    if (!phism)
        return EXIT_BAD_INPUT;
    Call call;
    begin_call(phism, &call);
    if (require_score(phism, &call) && require(&call, path, "path")) {
        CallerSignals signals;
        caller_block_write_signals(&signals);
        bool ok = loaded_score_write(phism->loaded, &call.session, path);
        caller_restore_signals(&signals, !ok);
    }
    return end_call(phism, &call);
}

const char *phism_messages(const Phism *phism) {
    return phism ? phism->messages : "";
}

void phism_destroy(Phism *phism) {
    if (!phism)
        return;
    loaded_score_destroy(phism->loaded);
    options_free(&phism->options);
    builder_free(&phism->text);
    freelocale(phism->locale);
    free(phism);
}
