#include "score/expand/expand.h"

#include "engine/stroke_track.h"
#include "score/expand/choke.h"
#include "score/expand/draw.h"
#include "score/expand/layout.h"
#include "score/expand/marks.h"
#include "score/expand/player.h"
#include "score/expand/rank.h"
#include "score/expand/review.h"
#include "score/expand/vary.h"
#include "score/header.h"
#include "score/room.h"
#include "score/time/resolve.h"
#include "score/time/tempo_map.h"

#include <stdlib.h>

enum { MANY_EVENTS = 100000 };

/* A flow on the voice line counts as an event at time 0. False when memory runs out. */
static bool start_flow(Expander *expander, Track *track) {
    const Model *model = track->instrument->model;
    const Arg *stroke =
        score_arg(expander->score, expander->score->voices.items[track->voice].args, ARG_STROKE);
    Event start = {.named_stroke = (uint8_t)(stroke ? stroke->low : NO_STROKE),
                   .hold = HOLD_FOREVER,
                   .origin = ORIGIN_VOICE_LINE,
                   .order = expander->events_made++,
                   .action = ACTION_SET};
    bool flows = false;
    for (size_t i = 0; model->flow_param > 0 && i < model->schema.param_count; i++) {
        bool is_own = i == (size_t)model->flow_param;
        if (!model_flows_by(model, i) || (is_own ? track->values[i] == 0 : !track->stated[i]))
            continue;
        flows |= track->values[i] > 0;
        start.setting_count++;
        if (!ARRAY_PUSH(track->settings, ((Setting){i, track->values[i]})))
            return false;
    }
    return !flows || ARRAY_PUSH(track->events, start);
}

static bool add_track(Expander *expander, const ScoreVoice *voice) {
    if (!voice->preset) /* already reported, and it has no events */
        return ARRAY_PUSH(expander->timeline->tracks, (Track){}) ||
               report_no_memory(expander->report);
    const Instrument *instrument = &voice->preset->instrument;
    Track track = {.name = voice->name,
                   .group = voice->group,
                   .instrument = instrument,
                   .key = track_key(expander->timeline->seed, voice->name),
                   .voice = expander->voices.first + expander->timeline->tracks.count};
    if (!track_take_values(&track, instrument->record.values, instrument->stated))
        return report_no_memory(expander->report);
    bool ok = true;
    for (size_t i = 0; i < voice->args.count; i++) {
        const Arg *arg = &expander->score->args.items[voice->args.first + i];
        if (arg->key == ARG_STROKE)
            continue;
        ok &= draw_setting(expander, arg, instrument->model, key_for(track.key, KEY_VOICE_RANGES),
                           (Moment){}, &track.values[arg->key]);
        track.stated[arg->key] = true;
    }
    ok = ok && instrument_check(instrument, track.values, voice->place, expander->report) &&
         vary_instrument(expander, voice, &track);
    if (start_flow(expander, &track) && ARRAY_PUSH(expander->timeline->tracks, track))
        return ok;
    track_free(&track);
    return report_no_memory(expander->report);
}

static bool set_duration(Expander *expander, const Header *header) {
    if (!header->has_duration)
        return true;
    Sum sum;
    int64_t frames;
    sum_of_time(&header->duration, TIME_LENGTH, &sum);
    if (!sum_frames(&expander->clock, &sum, 0, (Moment){}, &frames, expander->report))
        return false;
    expander->timeline->duration = frames;
    if (frames < 1)
        return report_error(expander->report, header->duration.word.place,
                            "the duration is less than a frame; give a longer one");
    return frames <= last_frame_allowed(expander) ||
           report_error(expander->report, header->duration.word.place,
                        "the duration is past the limit of 24 hours of sound");
}

static bool check_stroke(const Track *part, int, void *context) {
    const Expander *expander = context;
    const ScoreVoice *voice = &expander->score->voices.items[part->voice];
    return part->instrument == &voice->preset->instrument ||
           instrument_check(part->instrument, part->values, voice->place, expander->report);
}

static bool finish_track(Expander *expander, Track *track) {
    size_t errors = expander->report->errors;
    track_sort(track);
    if (track->instrument &&
        !track_visit_strokes(track, expander->timeline->rate, check_stroke, expander))
        return expander->report->errors == errors && report_no_memory(expander->report);
    return !track->instrument ||
           (track_release_held(track) &&
            player_perform(track, expander->timeline->rate, key_for(track->key, KEY_PLAYER))) ||
           report_no_memory(expander->report);
}

static bool expand_statements(Expander *expander) {
    const Score *score = expander->score;
    Timeline *timeline = expander->timeline;
    const Arg *scale = score_arg(score, score->scale, ARG_AMOUNT);
    Scope scope = {scale ? draw(scale, nullptr, key_for(timeline->seed, KEY_VOICE_RANGES)) : 1};
    bool ok = true;
    for (size_t i = score->first_statement;
         i < score->statements.count && !expander->report->system_failed &&
         expander->event_count <= LIMIT_EVENTS;
         i++) {
        const Statement *statement = &score->statements.items[i];
        if (statement->is_in_section)
            continue;
        ok &= expand_statement(expander, &scope, statement);
        if (statement->plays_section && timeline->plays && !expander->is_survey)
            timeline->plays[timeline->play_count++] =
                (SectionPlay){(uint32_t)i, expander->events_made,
                              moment_frame(&expander->clock, scope.last_line)};
    }
    return ok;
}

/* A few lines can ask for gigabytes of events. Their limits are checked before any is made. */
static bool survey(Expander expander) {
    const Score *score = expander.score;
    bool may_be_large = score->event_count > (double)score->statements.count + MANY_EVENTS;
    for (size_t i = 0; !may_be_large && i < score->args.count; i++)
        may_be_large = score->args.items[i].key == ARG_ROLL;
    expander.is_survey = true;
    return !may_be_large || expand_statements(&expander);
}

static bool make_room_for_plays(Timeline *timeline, const Score *score) {
    size_t count = 0;
    for (size_t i = 0; score->sections.count > 0 && i < score->statements.count; i++)
        count += score->statements.items[i].plays_section;
    timeline->plays =
        count > 0 ? arena_alloc(&timeline->arena, count * sizeof(SectionPlay)) : nullptr;
    return count == 0 || timeline->plays;
}

static bool expand_all(Expander *expander) {
    const Score *score = expander->score;
    Timeline *timeline = expander->timeline;
    Report *report = expander->report;
    bool ok = make_room_for_plays(timeline, score) || report_no_memory(report);
    for (size_t i = 0; i < expander->voices.count && !report->system_failed; i++)
        ok &= add_track(expander, &score->voices.items[expander->voices.first + i]);
    if (report->system_failed || !survey(*expander))
        return false;
    ok &= expand_statements(expander);
    for (size_t i = 0; ok && i < timeline->tracks.count; i++)
        ok = finish_track(expander, &timeline->tracks.items[i]);
    return ok;
}

static bool set_length(Expander *expander, const Header *header) {
    double *seconds = &expander->timeline->length_seconds;
    Sum sum;
    sum_of_time(&header->length, TIME_LENGTH, &sum);
    return sum_seconds(&expander->clock, &sum, 0, (Moment){}, seconds, expander->report) &&
           (*seconds <= LIMIT_SECONDS ||
            report_error(expander->report, header->length.word.place,
                         "the length is past the limit of 24 hours of sound"));
}

bool score_expand_voices(const Score *score, VoiceRange voices, const Header *overrides,
                         Timeline *timeline, Report *report) {
    Header header = score->header;
    header_override(&header, overrides);
    *timeline = (Timeline){.rate = header.rate > 0 ? header.rate : DEFAULT_RATE,
                           .channels = header.channels > 0 ? header.channels
                                                           : 1U + score_is_stereo(score, &header),
                           .room = room_of_line(score, header.room, header.seed),
                           .loops = header.loops,
                           .responses = &score->library->responses,
                           .cache = score->library->model_cache,
                           .seed = header.seed};
    timeline->has_sends =
        timeline_has_room(timeline) && (timeline->room.shape.metres > 0 || score_has_sends(score));
    Expander expander = {.score = score,
                         .timeline = timeline,
                         .report = report,
                         .voices = voices,
                         .events_made = 1,
                         .event_count = score->event_count};
    if (header.loops && !header.has_duration)
        return report_error(report, NOWHERE, "--loop needs the loop's length; add --duration");
    if (header.room.is_given[ROOM_MIX] && !header.room.is_named)
        return report_error(report, NOWHERE, "--room-mix needs a room; add --room");
    bool ok =
        clock_start(&expander.clock, score, &header, timeline->rate, report) &&
        (rank_statements(score, &expander.clock, &expander.ranks) || report_no_memory(report)) &&
        set_duration(&expander, &header) && (!header.has_length || set_length(&expander, &header));
    if (ok) {
        ok = timeline_add_marks(timeline, score, &expander.clock, report);
        ok &= expand_all(&expander);
    }
    clock_free(&expander.clock);
    free(expander.ranks);
    return ok;
}

bool score_expand_only(const Score *score, const Header *overrides, Timeline *timeline,
                       Report *report) {
    return score_expand_voices(score, (VoiceRange){0, score->voices.count}, overrides, timeline,
                               report);
}

bool score_expand(const Score *score, const Header *overrides, Timeline *timeline, Report *report) {
    return score_expand_only(score, overrides, timeline, report) &&
           timeline_choke(score, timeline, report) && timeline_review(score, timeline, report) &&
           !score->has_errors;
}
