#include "score/midi/write_conductor.h"

#include "base/maths.h"
#include "score/conductor.h"
#include "score/time/tempo_map.h"

#include <stdlib.h>

/* At 120 beats a minute a tick is 0.05 ms. Music needs one that triplets divide too. */
enum { PLAIN_TICKS = 10000, MUSICAL_TICKS = 9600, FINEST_GRID = MUSICAL_TICKS / 48 };
enum { SLOWEST_MICROSECONDS = 0xFFFFFF };

/* MIDI has no ramps, and its tempos are whole microseconds. These bound the error of a ramp's step,
 * the error that may build up, and how far a note is taken to the grid that it was meant for. */
static const double most_step_error = 1e-4, most_drift = 2e-4, most_snap = 1.1e-4;

bool conductor_track_start(ConductorTrack *track, const Score *flat, Report *report) {
    *track = (ConductorTrack){};
    Clock *clock = &track->clock;
    if (!clock_start(clock, flat, &(Header){}, 1, report))
        return false;
    for (size_t i = 0; i < flat->tempos.count; i++)
        track->loses_tempo |=
            6e7 / flat->tempos.items[i].beats_a_minute > SLOWEST_MICROSECONDS + 0.5;
    if (track->loses_tempo)
        clock->spans.count = clock->metres.count = 1;
    track->ticks_a_beat =
        clock_has_tempo(clock) || clock_has_metre(clock) ? MUSICAL_TICKS : PLAIN_TICKS;
    return true;
}

void conductor_track_free(ConductorTrack *track) {
    clock_free(&track->clock);
    free(track->events.items);
}

static int64_t tick_of_beats(const ConductorTrack *track, double beats) {
    return (int64_t)(beats * track->ticks_a_beat + 0.5);
}

static double seconds_of_tick(const ConductorTrack *track, int64_t tick) {
    return clock_convert(&track->clock, (double)tick / track->ticks_a_beat, UNIT_BEATS, UNIT_BASE);
}

int64_t conductor_tick(const ConductorTrack *track, double seconds) {
    int64_t tick =
        tick_of_beats(track, clock_convert(&track->clock, seconds, UNIT_BASE, UNIT_BEATS));
    int64_t on_grid = (tick + FINEST_GRID / 2) / FINEST_GRID * FINEST_GRID;
    return track->ticks_a_beat == MUSICAL_TICKS &&
                   fabs(seconds_of_tick(track, on_grid) - seconds) < most_snap
               ? on_grid
               : tick;
}

/* Where a player of the file is. */
typedef struct {
    int64_t tick;
    double seconds, microseconds;
} Player;

static bool play_step(ConductorTrack *track, Player *player, double microseconds, int64_t ticks) {
    microseconds = clamp(floor(microseconds + 0.5), 1, SLOWEST_MICROSECONDS);
    uint32_t number = (uint32_t)microseconds;
    MetaEvent event = {player->tick,
                       META_TEMPO,
                       3,
                       {(uint8_t)(number >> 16), (uint8_t)(number >> 8), (uint8_t)number}};
    bool ok = microseconds == player->microseconds || ARRAY_PUSH(track->events, event);
    *player = (Player){player->tick + ticks,
                       player->seconds + microseconds * 1e-6 * (double)ticks / track->ticks_a_beat,
                       microseconds};
    return ok;
}

/* A sixteenth or less at its mean tempo, which also takes back a little of the drift. */
static bool play_short_step(ConductorTrack *track, Player *player, int64_t end) {
    int64_t ticks = track->ticks_a_beat / 4 - player->tick % (track->ticks_a_beat / 4);
    ticks = ticks < end - player->tick ? ticks : end - player->tick;
    double start = seconds_of_tick(track, player->tick), length;
    for (;; ticks /= 2) {
        length = seconds_of_tick(track, player->tick + ticks) - start;
        int64_t half = ticks / 2;
        if (ticks == 1 || fabs(seconds_of_tick(track, player->tick + half) - start -
                               length * (double)half / (double)ticks) < most_step_error)
            break;
    }
    double drift = player->seconds - start;
    length -= fabs(drift) > most_drift ? clamp(drift, -length / 500, length / 500) : 0;
    return play_step(track, player, 1e6 * length * track->ticks_a_beat / (double)ticks, ticks);
}

/* The nearest whole microsecond, until that has drifted too far; then the one on the other side. */
static bool play_steady(ConductorTrack *track, Player *player, double tempo, int64_t end) {
    double exact = 6e7 / tempo, microseconds = floor(exact + 0.5);
    double drift = player->seconds - seconds_of_tick(track, player->tick),
           gain = (microseconds - exact) * 1e-6;
    if (fabs(drift) >= most_drift && drift * gain > 0) {
        microseconds += gain > 0 ? -1 : 1;
        gain = (microseconds - exact) * 1e-6;
    }
    double ticks = (double)(end - player->tick);
    if (gain != 0)
        ticks = fmin(ticks, fmax(ceil((copysign(most_drift, gain) - drift) / gain), 1) *
                                track->ticks_a_beat);
    return play_step(track, player, microseconds, (int64_t)ticks);
}

static bool add_tempos(ConductorTrack *track, int64_t last_tick) {
    const Clock *clock = &track->clock;
    Player player = {};
    bool ok = true;
    for (size_t i = 0; ok && i < clock->spans.count; i++) {
        const TempoSpan *span = &clock->spans.items[i];
        int64_t end = i + 1 < clock->spans.count ? tick_of_beats(track, span[1].beats) : INT64_MAX;
        end = end <= last_tick ? end : last_tick + 1;
        while (ok && player.tick < end) {
            bool is_adrift =
                fabs(player.seconds - seconds_of_tick(track, player.tick)) > 2 * most_drift;
            ok = span->slope != 0 || is_adrift
                     ? play_short_step(track, &player, end)
                     : play_steady(track, &player, span->beats_a_minute, end);
        }
    }
    return ok;
}

static bool add_metre(ConductorTrack *track, double beats, Metre metre) {
    enum { CLOCKS_A_WHOLE_NOTE = 96, THIRTY_SECONDS_A_BEAT = 8 };
    MetaEvent event = {tick_of_beats(track, beats),
                       META_METRE,
                       4,
                       {(uint8_t)metre.count, (uint8_t)__builtin_ctz((unsigned)metre.note),
                        (uint8_t)fmax(CLOCKS_A_WHOLE_NOTE / (double)metre.note, 1),
                        THIRTY_SECONDS_A_BEAT}};
    return ARRAY_PUSH(track->events, event);
}

/* Workstations differ over a change in the middle of a bar, so the short bar gets a signature of
 * its own, if there is one that fits. */
static bool find_short_bar(Metre metre, double beats, Metre *fitting) {
    for (int note = metre.note; note <= SHORTEST_NOTE; note *= 2) {
        double count = beats * note / 4;
        *fitting = (Metre){(int)(count + 0.5), note};
        if (is_whole_count(count))
            return fitting->count >= 1 && fitting->count <= MOST_BEATS_A_BAR;
    }
    return false;
}

static bool add_metres(ConductorTrack *track, int64_t last_tick) {
    const Clock *clock = &track->clock;
    bool ok = true;
    for (size_t i = 0; ok && i < clock->metres.count && clock_has_metre(clock); i++) {
        const MetreSpan *span = &clock->metres.items[i],
                        *next = i + 1 < clock->metres.count ? span + 1 : nullptr;
        if (tick_of_beats(track, span->beats) > last_tick || (next && next->beats < BEAT_SLACK))
            continue;
        double bar = bar_beats(span->metre);
        double whole = next ? floor((next->beats - span->beats) / bar + BEAT_SLACK) * bar : 0;
        Metre fitting;
        bool is_cut = next && tick_of_beats(track, next->beats) <= last_tick &&
                      find_short_bar(span->metre, next->beats - span->beats - whole, &fitting);
        ok = ((is_cut && whole == 0) || add_metre(track, span->beats, span->metre)) &&
             (!is_cut || add_metre(track, span->beats + whole, fitting));
    }
    return ok;
}

static int by_tick(const void *left, const void *right) {
    const MetaEvent *a = left, *b = right;
    if (a->tick != b->tick)
        return a->tick < b->tick ? -1 : 1;
    return a->kind != b->kind ? b->kind - a->kind
           : a->text          ? strcmp(a->text, b->text)
                              : memcmp(a->bytes, b->bytes, sizeof a->bytes);
}

static int64_t last_change(const ConductorTrack *track, const Score *flat) {
    const Clock *clock = &track->clock;
    double beats = fmax(clock->spans.items[clock->spans.count - 1].beats,
                        clock->metres.items[clock->metres.count - 1].beats);
    double seconds = clock_convert(clock, beats, UNIT_BEATS, UNIT_BASE);
    for (size_t i = 0; i < flat->marks.count; i++)
        seconds = fmax(seconds, flat->marks.items[i].at.quantity.low);
    return conductor_tick(track, fmin(seconds, LIMIT_SECONDS));
}

bool conductor_track_fill(ConductorTrack *track, const Score *flat, bool is_fixed,
                          int64_t *end_tick) {
    if (!is_fixed && last_change(track, flat) > *end_tick)
        *end_tick = last_change(track, flat);
    bool ok = add_tempos(track, *end_tick) && add_metres(track, *end_tick);
    for (size_t i = 0; ok && i < flat->marks.count; i++) {
        const ScoreMark *mark = &flat->marks.items[i];
        MetaEvent event = {conductor_tick(track, mark->at.quantity.low), META_MARKER,
                           .text = mark->name};
        track->lost_marks += event.tick > *end_tick;
        ok = event.tick > *end_tick || ARRAY_PUSH(track->events, event);
    }
    if (ok)
        qsort(track->events.items, track->events.count, sizeof(MetaEvent), by_tick);
    return ok;
}
