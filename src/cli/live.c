#include "score/live/live.h"
#include "base/os/file.h"
#include "base/source.h"
#include "base/stopwatch.h"
#include "cli/command.h"
#include "cli/interrupt.h"
#include "cli/messages.h"
#include "cli/player.h"
#include "job/export/destination.h"
#include "job/export/export.h"
#include "score/midi/performer.h"
#include "score/midi/wire.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum { BLOCKS_A_SECOND = 250, BYTES_AT_ONCE = 16384, LONGEST_LINE = 65536 };

/* The output runs this far ahead of the clock, so that a player's buffer does not run dry. */
static const double lead_seconds = 0.02;

typedef struct {
    Session *session;
    LiveScore score;
    SoundWriter *writer;
    const char *name;
    int input;             /* -1 after its end */
    StringBuilder pending; /* the start of a line, or the lines that MIDI has made */
    MidiPerformer *performer;
    MidiWire wire;
    const char *output, *record; /* the latter may be nullptr */
    double started;
    bool is_stopping;
    bool would_lose_input; /* a line has named one of the outputs */
} Live;

static void take_lines(Live *live, Mixer *mixer) {
    Bytes *bytes = &live->pending.bytes;
    size_t start = 0;
    if (live->pending.has_failed)
        report_no_memory(&live->session->report);
    for (size_t i = 0; i < bytes->count; i++)
        if (bytes->items[i] == '\n' ||
            (bytes->items[i] == '\r' && i + 1 < bytes->count && bytes->items[i + 1] != '\n') ||
            i - start == LONGEST_LINE) {
            live_take_line(&live->score, mixer, live->name, (Text){bytes->items + start, i - start},
                           &live->session->report);
            start = i + 1;
        }
    if (start > 0)
        memmove(bytes->items, bytes->items + start, bytes->count - start);
    bytes->count -= start;
}

static void perform(Live *live, const char *bytes, size_t count) {
    double seconds = stopwatch_seconds() - live->started;
    for (size_t i = 0; i < count; i++) {
        midi_wire_take(&live->wire, (uint8_t)bytes[i]);
        for (size_t m = 0; m < live->wire.complete.count; m++) {
            MidiMessage message = live->wire.complete.items[m];
            message.seconds = seconds;
            midi_perform(live->performer, message);
        }
    }
    midi_perform_until(live->performer, seconds);
    Transcript *played = midi_transcript(live->performer);
    transcript_write_live(played, &live->pending);
    played->count = 0;
}

/* An output that a line has named will be refused in the end, so there is no use in playing on. */
static void check_outputs(Live *live) {
    Report unheard = report_like(&live->session->report);
    live->would_lose_input |= !output_check(live->output, &unheard) ||
                              (live->record && !output_check(live->record, &unheard));
    report_clear(&unheard);
}

static void read_input(Live *live, Mixer *mixer) {
    Report *report = &live->session->report;
    char bytes[BYTES_AT_ONCE];
    ssize_t count = read(live->input, bytes, sizeof bytes);
    if (count < 0 && (errno == EAGAIN || errno == EINTR))
        return;
    if (count < 0)
        report_system(report, errno, "cannot read %s", live->name);
    if (live->performer)
        perform(live, bytes, count > 0 ? (size_t)count : 0);
    else
        builder_add(&live->pending, count > 0 ? (Text){bytes, (size_t)count} : text_of("\n"));
    take_lines(live, mixer);
    check_outputs(live);
    if (count > 0)
        return;
    live_let_go(&live->score, mixer, report);
    close(live->input);
    live->input = -1;
}

/* Waits for the block's time, and takes what arrives meanwhile. */
static bool conduct(void *context, Mixer *mixer, int64_t now) {
    Live *live = context;
    Session *session = live->session;
    double due = live->started + (double)now / live->score.timeline.rate - lead_seconds;
    do {
        if (file_wait_readable(live->is_stopping ? -1 : live->input, due - stopwatch_seconds()))
            read_input(live, mixer);
    } while (stopwatch_seconds() < due);
    if (live->performer && !live->is_stopping) {
        perform(live, nullptr, 0);
        take_lines(live, mixer);
    }
    messages_print(&session->report, session->is_quiet);
    bool is_over = live->input < 0 && mixer_end(mixer) <= now && !option_value(session, "duration");
    if (!live->is_stopping && (is_over || live->would_lose_input || interrupts_pending() ||
                               session->report.system_failed)) {
        live->is_stopping = true;
        live_stop(&live->score, mixer);
    }
    return true;
}

static bool write_block(void *context, const float *const *channels, size_t frames) {
    const Live *live = context;
    return sound_writer_write(live->writer, channels, frames) && sound_writer_flush(live->writer);
}

static bool open_input(Live *live, const char *path) {
    Session *session = live->session;
    live->name = source_name(path);
    if (!input_note(path, NOWHERE, &session->report))
        return false;
    live->input = strcmp(path, "-") == 0 ? dup(STDIN_FILENO)
                                         : open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (live->input < 0)
        return report_error(&session->report, NOWHERE, "cannot open %s: %s", live->name,
                            strerror(errno));
    if (option_value(session, "midi") &&
        !(live->performer = midi_performer_create(&session->library, 0, nullptr, &session->report)))
        return report_no_memory(&session->report);
    return true;
}

static bool check_credits(Live *live, Destination *to) {
    Session *session = live->session;
    return destination_add_credits(session, &live->score.played, &live->score.timeline, to) &&
           (!to->credits ||
            ((!live->record || paths_check_apart(session, live->record, to->credits)) &&
             output_try(to->credits, &session->report)));
}

static void save_credits(Live *live, Destination *to) {
    Session *session = live->session;
    if (to->credits && live->writer &&
        destination_add_credits(session, &live->score.played, &live->score.timeline, to))
        builder_save(&to->credits_text, to->credits, &session->report);
}

/* The log is opened first, so that a bad name is known before anything is played. */
static void play(Live *live, const Rendering *rendering, const Destination *to) {
    const char *record = live->record;
    Session *session = live->session;
    Report *report = &session->report;
    Timeline *timeline = &live->score.timeline;
    SoundSpec spec = export_spec(rendering, timeline, to->format);
    spec.length_is_exact = false;
    timeline->gain_db = rendering->gain_db;
    live->output = to->path;
    signal(SIGPIPE, SIG_IGN);
    interrupts_defer();
    Output *log = record ? output_open(record, OUTPUT_REPLACE, report) : nullptr;
    live->writer =
        record && !log ? nullptr : sound_writer_open(to->path, &spec, session->kernels, report);
    RenderPlan plan = {.kernels = session->kernels,
                       .block_frames = (size_t)timeline->rate / BLOCKS_A_SECOND,
                       .write = write_block,
                       .conduct = conduct,
                       .context = live};
    RenderResult result = {};
    live->started = stopwatch_seconds();
    if (live->writer) {
        render_timeline(timeline, &plan, &result, report);
        sound_writer_commit(live->writer, nullptr);
    }
    if (live->performer)
        midi_warn_of_stand_ins(live->performer, live->name);
    live_finish_log(&live->score, result.frames);
    Text text = builder_text(&live->score.log);
    bool has_played = false;
    for (size_t t = 0; t < timeline->tracks.count; t++)
        has_played |= timeline->tracks.items[t].events.count > 0;
    bool keeps_old = log && !has_played && is_same_file(record, record);
    if (keeps_old)
        report_advice(report, NOWHERE, "nothing was played, so %s is left as it was", record);
    if (log && !keeps_old && result.frames > 0 &&
        (!live->score.log.has_failed || report_no_memory(report)) &&
        output_write(log, text.start, text.length, 0))
        output_commit(log, nullptr);
    else if (log)
        output_discard(log);
}

static void play_aloud(Live *live, const Rendering *rendering, const Destination *to) {
    Report *report = &live->session->report;
    Player player;
    if (!player_find(&player, report) || !player_start(&player, report))
        return;
    play(live, rendering, &(Destination){.path = player.path, .format = to->format});
    player_finish(&player, report);
}

static void run(Session *session) {
    const char *path = session->operand_count > 0 ? session->operands[0] : "-",
               *record = option_value(session, "record");
    Rendering rendering;
    Destination to = {};
    Live live = {.session = session, .input = -1, .record = record};
    if (!text_path_check(session, record))
        return;
    if (!rendering_read(session, &rendering))
        return;
    const char *output = option_value(session, "output");
    bool plays = option_value(session, "play");
    if (rendering_measures_first(&rendering) || rendering.limits || rendering.overrides.loops)
        usage_error(session,
                    "--normalize, --limit, --trim, --noise and --loop need the whole sound; "
                    "use --record, and render that");
    else if (plays && (output || rendering.format != FORMAT_WAV))
        usage_error(session, "--play takes the place of -o and --format; to keep the performance, "
                             "use --record");
    else if (!output && !plays && isatty(STDOUT_FILENO))
        usage_error(
            session,
            "live writes sound to standard output; add --play, or pipe it to a player, as in "
            "`phism live | aplay`");
    else if (record && strcmp(record, "-") == 0)
        usage_error(session, "--record needs a file of its own");
    else if (destination_choose(session, &rendering, plays ? "/dev/null" : output, path, &to) &&
             (!record || paths_check_apart(session, to.path, record)) && open_input(&live, path) &&
             live_start(&live.score, &session->library, &rendering.overrides, record,
                        &session->report) &&
             check_credits(&live, &to)) {
        (plays ? play_aloud : play)(&live, &rendering, &to);
        save_credits(&live, &to);
    }
    destination_free(&to);
    /* Bad lines have been reported as they came, and the performance went on. */
    if (live.score.lines > 0 && !live.would_lose_input && !session->report.system_failed &&
        !session->report.strict) {
        messages_print(&session->report, session->is_quiet);
        session->report.errors = 0;
    }
    if (live.input >= 0)
        close(live.input);
    midi_performer_destroy(live.performer);
    builder_free(&live.pending);
    live_free(&live.score);
}

static const Option options[] = {
    {"output", 'o', "FILE", "where to write (default: standard output)"},
    {"midi", 0, nullptr, "the input is raw MIDI bytes"},
    {"record", 0, "FILE", "log what was played, as a score"},
    MAP_OPTION,
    KIT_OPTION,
    CREDITS_OPTION,
    PLAY_OPTION,
    {0},
};

const Command live_command = {
    .name = "live",
    .operands = "[INPUT]",
    .summary = "Play score lines or MIDI bytes as they arrive.",
    .details =
        "INPUT is standard input, a FIFO or a device. A line may leave its time out, which\n"
        "means now. The sound is stereo, comes at the clock's pace, and ends after the input.\n",
    .examples = "  phism live --bits 16 | aplay -B 30000\n"
                "  phism live --midi /dev/snd/midiC1D0 --record take.score | pw-play -\n",
    .options = options,
    .shared_options = rendering_options,
    .most_operands = 1,
    .run = run,
};
