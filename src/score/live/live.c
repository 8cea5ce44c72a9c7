#include "score/live/live.h"

#include "base/source.h"
#include "score/expand/choke.h"
#include "score/expand/expand.h"
#include "score/expand/review.h"
#include "score/format/line.h"
#include "score/format/read.h"
#include "score/format/write_text.h"
#include "score/own_gesture.h"
#include "score/section.h"
#include "score/time/tempo_map.h"
#include "score/transform/flatten.h"

#include <stdlib.h>

static ScoreWriter log_writer(LiveScore *live, Report *report) {
    return (ScoreWriter){&live->played, SYNTAX_TEXT, false, true, &live->log, report};
}

bool live_start(LiveScore *live, Library *library, const Header *header, bool keeps_log,
                Report *report) {
    live->heard.library = live->played.library = library;
    live->keeps_log = keeps_log;
    Header *own = &live->played.header;
    *own = *header;
    live->fps = header->fps;
    own->channels = own->channels > 0 ? own->channels : 2;
    if (!score_expand_only(&live->heard, own, &live->timeline, report))
        return false;
    own->rate = live->timeline.rate;
    own->has_duration = false;
    live->timeline.is_live = true;
    live->timeline.has_sends = timeline_has_room(&live->timeline);
    if (live->timeline.duration == 0)
        live->timeline.duration = (int64_t)LIMIT_SECONDS * own->rate;
    ScoreWriter writer = log_writer(live, report);
    /* Voices point into the tracks, which therefore must not move. */
    return (ARRAY_RESERVE(live->timeline.tracks, LIMIT_VOICES) || report_no_memory(report)) &&
           (!keeps_log || score_write_text(&writer));
}

void live_free(LiveScore *live) {
    timeline_free(&live->timeline);
    free(live->courses.items);
    score_free(&live->heard);
    score_free(&live->played);
    builder_free(&live->log);
}

static bool add_voice(LiveScore *live, Mixer *mixer, const Track *drawn, Report *report) {
    if (!library_read_strokes(live->heard.library, drawn->instrument, report) ||
        !flat_add_voice(&live->played, &live->heard, drawn, drawn->name, report))
        return false;
    ScoreVoice *voice = &live->played.voices.items[drawn->voice];
    voice->choke = nullptr; /* the log has its damps */
    Track *track = &live->timeline.tracks.items[live->timeline.tracks.count++];
    *track = (Track){.name = drawn->name,
                     .voice = drawn->voice,
                     .instrument = drawn->instrument,
                     .key = track_key(live->timeline.seed, drawn->name)};
    if (!track_take_values(track, drawn->values, drawn->stated))
        return report_no_memory(report);
    for (size_t i = 0; i < drawn->instrument->model->schema.param_count; i++) {
        const Arg *arg = score_arg(&live->played, voice->args, i);
        track->values[i] = arg ? arg->low : drawn->instrument->record.values[i];
    }
    ScoreWriter writer = log_writer(live, report);
    if (live->keeps_log)
        score_write_voice(&writer, voice);
    return (ARRAY_PUSH(live->courses, course_start(track)) && mixer_add_track(mixer, track)) ||
           report_no_memory(report);
}

static bool add_event(LiveScore *live, Mixer *mixer, Track *track, Event event,
                      const Setting *settings, Report *report) {
    if (event_end(&event) > (int64_t)LIMIT_SECONDS * live->timeline.rate ||
        event.frame >= live->timeline.duration)
        return true;
    event.first_setting = (uint32_t)track->settings.count;
    event.seconds = (double)event.frame / live->timeline.rate;
    for (size_t i = 0; i < event.setting_count; i++)
        if (!ARRAY_PUSH(track->settings, settings[i]))
            return report_no_memory(report);
    if (!ARRAY_PUSH(track->events, event))
        return report_no_memory(report);
    Event *slot = &track->events.items[track->events.count - 1];
    for (; slot > track->events.items && slot[-1].frame > event.frame; slot--)
        *slot = slot[-1];
    *slot = event;
    if (!mixer_notice_events(mixer, track, (size_t)(slot - track->events.items)))
        return report_no_memory(report);
    Score *played = &live->played;
    size_t args = played->args.count;
    if (!live->keeps_log ||
        !flat_add_event(played, track->voice, track, &event, live->timeline.rate, report))
        return !live->keeps_log;
    Arg *time = &played->args.items[args];
    time->low = time->high = (double)event.frame;
    time->unit = UNIT_FRAMES;
    ScoreWriter writer = log_writer(live, report);
    score_write_statement(&writer, &played->statements.items[--played->statements.count]);
    played->args.count = args;
    return true;
}

static bool choke_others(LiveScore *live, Mixer *mixer, size_t voice, const Event *gesture,
                         Report *report) {
    const ScoreVoice *voices = live->heard.voices.items;
    bool ok = true;
    for (size_t v = 0; ok && voices[voice].choke && v < live->timeline.tracks.count; v++) {
        Track *track = &live->timeline.tracks.items[v];
        if (v != voice && same_choke_group(&voices[v], &voices[voice]) && track->events.count > 0 &&
            track->events.items[0].frame < gesture->frame)
            ok = add_event(live, mixer, track, choke_damp(gesture, live->timeline.rate), nullptr,
                           report);
    }
    return ok;
}

static bool has_line_event(const Track *track) {
    return track->events.count > 1 ||
           (track->events.count == 1 && track->events.items->origin != ORIGIN_VOICE_LINE);
}

static int64_t first_frame(const Track *track) {
    for (size_t i = 0; i < track->events.count; i++)
        if (track->events.items[i].origin != ORIGIN_VOICE_LINE)
            return track->events.items[i].frame;
    return 0;
}

/* A time counts from the start, and a + from the line above. Either way, what is late plays now. */
static int64_t shift_of(LiveScore *live, const Timeline *line, int64_t soonest, bool has_time) {
    const Score *heard = &live->heard;
    if (heard->statements.count != heard->first_statement + 1)
        return soonest;
    const Statement *statement = &heard->statements.items[heard->first_statement];
    if (statement->is_in_section)
        return soonest;
    int64_t first =
        statement->plays_section
            ? line->plays->frame
            : first_frame(&line->tracks.items[statement->voice - line->tracks.items->voice]);
    int64_t shift = 0;
    if (has_time && statement->is_relative)
        shift = live->last_line_frame > soonest ? live->last_line_frame : soonest;
    bool is_held_back = !has_time && score_arg(heard, statement->args, ARG_FLAM);
    shift = first + shift < soonest || is_held_back ? soonest - first : shift;
    live->last_line_frame = first + shift;
    return shift;
}

static void schedule(LiveScore *live, Mixer *mixer, const Timeline *line, bool has_time,
                     Report *report) {
    int64_t soonest = mixer_soonest_frame(mixer), shift = shift_of(live, line, soonest, has_time);
    bool ok = true;
    for (size_t i = 0; ok && i < line->tracks.count; i++) {
        const Track *drawn = &line->tracks.items[i];
        size_t t = drawn->voice;
        bool is_new = t == live->timeline.tracks.count;
        ok = !is_new || add_voice(live, mixer, drawn, report);
        for (size_t e = 0; ok && e < drawn->events.count; e++) {
            Event event = drawn->events.items[e];
            const Setting *settings =
                event.setting_count ? &drawn->settings.items[event.first_setting] : nullptr;
            bool is_flow = event.origin == ORIGIN_VOICE_LINE;
            event.frame = is_flow ? soonest : event.frame + shift;
            if (is_new || !is_flow)
                ok = course_follow(
                         &live->courses.items[t], drawn, &event, settings, live->timeline.rate,
                         is_flow ? NOWHERE
                                 : statement_place(&live->heard,
                                                   &live->heard.statements.items[event.origin]),
                         report) &&
                     add_event(live, mixer, &live->timeline.tracks.items[t], event, settings,
                               report) &&
                     (!event_excites(drawn, &drawn->events.items[e]) ||
                      choke_others(live, mixer, t, &event, report));
        }
    }
}

/* The newest tempo, metre and picture rate hold from now on. */
static void take_header(Score *heard, size_t tempos, size_t metres, uint64_t seed,
                        const Source *source, Report *report) {
    const Header *header = &heard->header;
    Place line = {source, 0};
    if (header->rate || header->channels || header->has_seed || header->has_duration ||
        header->room.is_named)
        report_warning(report, line,
                       "the sound has started, so this line is left out; give it as an option");
    if (header->has_start || header->has_length || heard->marks.count > 0)
        report_warning(report, line, "live play has no use for this line, so it is left out");
    Time zero = time_of(0, UNIT_BEATS, NOWHERE);
    if (heard->tempos.count > tempos) {
        const TempoChange *newest = &heard->tempos.items[tempos];
        if (!time_is_zero(&newest->over))
            report_warning(report, line, "live play has no ramps, so this tempo starts at once");
        heard->tempos.items[0] =
            (TempoChange){tempo_drawn(newest, tempos, seed), zero, zero, NOWHERE};
        heard->tempos.count = 1;
    }
    if (heard->metres.count > metres) {
        heard->metres.items[0] = (MetreChange){heard->metres.items[metres].metre, zero, NOWHERE};
        heard->metres.count = 1;
    }
    heard->marks.count = 0;
}

/* How much the score had before a line. */
typedef struct {
    size_t voices, sections, open_section, statements, steps, args, sources, patterns, spellings,
        files;
} Extent;

static Extent extent_of(const Score *score) {
    return (Extent){score->voices.count,       score->sections.count, score->reading.open_section,
                    score->statements.count,   score->steps.count,    score->args.count,
                    score->sources.count,      score->patterns.count, score->spellings.count,
                    score->reading.files.count};
}

static void take_back_events(Score *score, Extent before, bool is_good) {
    score_keep_sections(score, before.sections);
    score->reading.open_section = before.open_section;
    score->reading.files.count = before.files;
    if (before.open_section > 0 && score->statements.count > before.statements)
        score->sections.items[before.open_section - 1].members.count--;
    score->statements.count = before.statements;
    if (!is_good || score->steps.count > before.steps)
        own_gestures_forget(score, before.steps);
}

/* What declares a voice or belongs to a section stays, and an event that has been played goes. */
static void settle(Score *heard, Extent before, bool is_good, Arena *passing) {
    bool stays = is_good && (before.open_section > 0 || heard->sections.count > before.sections ||
                             heard->reading.files.count > before.files);
    if (!stays)
        take_back_events(heard, before, is_good);
    if (stays || heard->voices.count > before.voices) {
        arena_take(&heard->arena, passing);
    } else {
        heard->args.count = before.args;
        heard->sources.count = before.sources;
        heard->patterns.count = before.patterns;
        heard->spellings.count = before.spellings;
    }
    heard->first_statement = heard->statements.count;
    heard->reading.faults.count = 0;
    heard->source = nullptr;
    heard->event_count = 0;
    heard->is_abandoned = heard->has_errors = false;
}

/* Those that a line declares or plays, so that its cost does not grow with the others. */
static VoiceRange voices_of_line(const Score *heard, size_t known_voices) {
    size_t first = known_voices, end = heard->voices.count > known_voices ? heard->voices.count : 0;
    for (size_t i = heard->first_statement; i < heard->statements.count; i++) {
        const Statement *statement = &heard->statements.items[i];
        if (statement->plays_section)
            return (VoiceRange){0, heard->voices.count};
        first = smaller(first, statement->voice);
        end = statement->voice < end ? end : statement->voice + 1U;
    }
    return (VoiceRange){first, end > first ? end - first : 0};
}

void live_take_line(LiveScore *live, Mixer *mixer, const char *name, Text line, Report *report) {
    Score *heard = &live->heard;
    Extent before = extent_of(heard);
    size_t errors = report->errors, tempos = heard->tempos.count, metres = heard->metres.count;
    Arena passing = {};
    Source *source = source_of_text(&passing, name, line, report);
    Timeline drawn = {};
    bool has_time = false;
    if (source) {
        source->lines_before = live->lines;
        heard->reading.has_event = true;
        read_live_line(heard, source, &has_time, report);
        take_header(heard, tempos, metres, key_for(live->timeline.seed, live->lines), source,
                    report);
    }
    if (heard->header.fps && !live->played.header.fps)
        live->fps = heard->header.fps;
    heard->header = (Header){};
    Header header = {.rate = live->timeline.rate,
                     .channels = live->timeline.channels,
                     .fps = live->fps,
                     .has_seed = true,
                     .seed = key_for(live->timeline.seed, ++live->lines)};
    bool is_good =
        report->errors == errors && sections_count(heard, report) &&
        score_expand_voices(heard, voices_of_line(heard, before.voices), &header, &drawn, report);
    for (size_t t = 0; is_good && t < drawn.tracks.count; t++)
        if (has_line_event(&drawn.tracks.items[t]))
            track_check_pitches(heard, &drawn, &drawn.tracks.items[t], report);
    if (is_good)
        schedule(live, mixer, &drawn, has_time, report);
    timeline_free(&drawn);
    score_keep_voices(heard, live->timeline.tracks.count);
    settle(heard, before, is_good && !report->system_failed, &passing);
    report->last.place = NOWHERE;
    arena_free(&passing);
}

void live_let_go(LiveScore *live, Mixer *mixer, Report *report) {
    int64_t soonest = mixer_soonest_frame(mixer);
    for (size_t t = 0; t < live->timeline.tracks.count; t++) {
        Track *track = &live->timeline.tracks.items[t];
        Event closing;
        Setting setting;
        if (track_closing(track, soonest, &closing, &setting))
            add_event(live, mixer, track, closing, &setting, report);
    }
}

void live_stop(LiveScore *live, Mixer *mixer) {
    Timeline *timeline = &live->timeline;
    int64_t end = mixer_soonest_frame(mixer) + timeline->rate / 50;
    timeline->duration = end < timeline->duration ? end : timeline->duration;
    for (Track *track = timeline->tracks.items;
         track < timeline->tracks.items + timeline->tracks.count; track++) {
        while (track->events.count > 0 &&
               track->events.items[track->events.count - 1].frame >= timeline->duration)
            track->events.count--;
        mixer_notice_events(mixer, track, track->events.count); /* fewer take no memory */
    }
}

void live_finish_log(LiveScore *live, int64_t frames) {
    builder_printf(&live->log, "duration %lldsmp\n", (long long)frames);
}
