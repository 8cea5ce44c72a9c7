#include "score/expand/player.h"

#include "base/maths.h"
#include "model/parts/keyboard.h"

/* The paper draws the geometry and gives no sizes. These are a concert marimba's and an adult's,
 * in metres and seconds. */
static const double semitone_width = 0.035, accidental_setback = 0.12;
static const double bar_length = 0.4, shoulder_offset = 0.2, arm_and_mallet = 0.9;
static const double widest_grip = 0.5;  /* between the two mallets of one hand */
static const double body_seconds = 0.6; /* the time constant with which the body follows */
static const double arm_speed = 3;
static const double even_chance_speed = 2.2; /* the speed whose difficulty is 0.5 */
static const double quickest_stroke = 0.04;
static const double leap_weight = 0.4; /* the eye must make a leap even when the hands need not */
static const double most_lateness = 0.12, lateness_a_metre = 0.04;

/* In a roll, the second mallet lands beside the first, and a little lighter. */
static const double second_mallet_shift = 0.04, second_mallet_strength = 0.92;

enum { MOST_MALLETS = 4, EVENTS_SEARCHED_FOR_A_MISS = 256 };
enum { DRAW_NERVE, DRAW_MISS, DRAW_VELOCITY };

typedef struct {
    double x, seconds; /* of its last stroke */
} MalletState;

typedef struct {
    Track *track;
    double rate, skill;
    size_t count;
    MalletState mallets[MOST_MALLETS]; /* from left to right */
    size_t last_mallet;
    MalletState last_stroke;
    double body_x;
    uint64_t strokes;
    struct {
        double written_hz, played_hz;
    } recent[EVENTS_SEARCHED_FOR_A_MISS];
} Player;

/* An event's settings lie together, so one that gains a setting moves them all to the end. */
static bool put_setting(Track *track, Event *event, size_t param, double value) {
    const Setting *known = event_setting(track, event, param);
    if (known) {
        track->settings.items[known - track->settings.items].value = value;
        return true;
    }
    size_t end = track->settings.count, count = event->setting_count;
    if (!ARRAY_RESERVE(track->settings, end + count + 1))
        return false;
    if (event->first_setting + count != end) {
        memcpy(track->settings.items + end, track->settings.items + event->first_setting,
               count * sizeof(Setting));
        event->first_setting = (uint32_t)end;
    }
    track->settings.items[event->first_setting + event->setting_count++] = (Setting){param, value};
    track->settings.count = event->first_setting + event->setting_count;
    return true;
}

static bool is_left(const Player *player, size_t mallet) {
    return mallet < player->count / 2;
}

static double speed_to(MalletState from, MalletState to) {
    return fabs(to.x - from.x) / (fmax(to.seconds - from.seconds, 0) + quickest_stroke);
}

/* The mallet that gets there most easily, and has had time to rise, without crossing another. */
static size_t choose_mallet(const Player *player, MalletState target, bool changes_hand) {
    size_t best = 0;
    double least = INFINITY;
    for (size_t m = 0; m < player->count; m++) {
        MalletState mallet = player->mallets[m];
        double cost =
            speed_to(mallet, target) + 0.1 / (fmax(target.seconds - mallet.seconds, 0) + 0.002);
        for (size_t other = 0; other < player->count; other++)
            if (other != m)
                cost += 2 * fmax(0, (other < m ? 1 : -1) * (player->mallets[other].x - target.x));
        if (changes_hand && is_left(player, m) == is_left(player, player->last_mallet))
            cost += 1000;
        best = cost < least ? m : best;
        least = fmin(least, cost);
    }
    return best;
}

/* A mallet swings on an arc round its shoulder, so a bar far to one side is struck short of its
 * centre, and so is one in the back row. */
static double position_reached(const Player *player, size_t mallet, double x, double note) {
    int step = (int)(floor(note + 0.5) + 120) % 12;
    bool is_accidental = step == 1 || step == 3 || step == 6 || step == 8 || step == 10;
    double shoulder =
        player->body_x + (is_left(player, mallet) ? -shoulder_offset : shoulder_offset);
    double aside = fmin(fabs(x - shoulder), arm_and_mallet);
    double short_by = arm_and_mallet - sqrt(arm_and_mallet * arm_and_mallet - aside * aside);
    return clamp(0.5 - (short_by + (is_accidental ? accidental_setback : 0)) / bar_length, 0.05,
                 0.5);
}

static void take_stance(Player *player, MalletState first) {
    player->body_x = first.x;
    player->last_stroke = (MalletState){first.x, -1};
    for (size_t m = 0; m < player->count; m++)
        player->mallets[m] = (MalletState){first.x + 0.12 * ((double)m - 0.5), -1};
}

static void remember(Player *player, size_t mallet, MalletState stroke) {
    double waited = fmax(stroke.seconds - player->last_stroke.seconds, 0);
    player->body_x = lerp(player->body_x, stroke.x, waited / (waited + body_seconds));
    player->mallets[mallet] = player->last_stroke = stroke;
    player->last_mallet = mallet;
    if (player->count == MOST_MALLETS) {
        double *partner_x = &player->mallets[mallet ^ 1U].x;
        *partner_x = clamp(*partner_x, stroke.x - widest_grip, stroke.x + widest_grip);
    }
}

/* Figure 3 has its test the wrong way round: a note is missed when it is harder than the skill. */
static bool play_stroke(Player *player, Event *event, double pitch_hz, double position, Key key) {
    Track *track = player->track;
    double note = note_of_hz(pitch_hz), slack = 1 - player->skill;
    MalletState target = {note * semitone_width,
                          (double)(event->frame - track->events.items[0].frame) / player->rate};
    if (player->strokes == 0)
        take_stance(player, target);
    size_t mallet = choose_mallet(player, target, event->stroke > STROKE_FIRST);
    MalletState from = player->mallets[mallet];
    bool is_chord = target.seconds <= player->last_stroke.seconds;
    double speed = speed_to(from, target) +
                   (is_chord ? 0 : leap_weight * speed_to(player->last_stroke, target));
    speed *= 1 + 0.5 * random_signed(key, DRAW_NERVE);
    bool is_too_hard = speed / (speed + even_chance_speed) > player->skill;
    double miss = is_too_hard ? floor(3 * random_unit(key, DRAW_MISS)) - 1 : 0;
    double played_hz = pitch_hz;
    if (miss != 0) /* a note's own pitch, to the last bit, when it was a note that was meant */
        played_hz =
            hz_of_note((fabs(note - floor(note + 0.5)) < 1e-6 ? floor(note + 0.5) : note) + miss);
    if (played_hz < LOWEST_PITCH_HZ || played_hz > HIGHEST_PITCH_HZ)
        played_hz = pitch_hz;
    double distance = fabs(target.x - from.x);
    double late = lateness_a_metre * distance +
                  fmax(0, distance / arm_speed + quickest_stroke - (target.seconds - from.seconds));
    event->over = (int64_t)(slack * fmin(late, most_lateness) * player->rate);
    event->amount = clamp(event->amount * (1 + slack * random_signed(key, DRAW_VELOCITY)), 0, 1);
    double reached = lerp(position, position_reached(player, mallet, target.x, note), slack);
    size_t slot = player->strokes++ % EVENTS_SEARCHED_FOR_A_MISS;
    player->recent[slot].written_hz = pitch_hz;
    player->recent[slot].played_hz = played_hz;
    remember(player, mallet, target);
    return (played_hz == pitch_hz || put_setting(track, event, PARAM_FREQUENCY, played_hz)) &&
           (event_setting(track, event, STRUCK_POSITION) ||
            put_setting(track, event, STRUCK_POSITION, reached));
}

/* The player damps the bar that was hit, and not the one that was meant. */
static bool follow_miss(Player *player, Event *damp, double pitch_hz) {
    for (uint64_t back = 1; back <= player->strokes && back <= EVENTS_SEARCHED_FOR_A_MISS; back++) {
        size_t slot = (player->strokes - back) % EVENTS_SEARCHED_FOR_A_MISS;
        if (player->recent[slot].written_hz == pitch_hz)
            return put_setting(player->track, damp, PARAM_FREQUENCY,
                               player->recent[slot].played_hz);
    }
    return true;
}

bool player_perform(Track *track, double rate, Key key) {
    bool has_mallets = track->instrument->model->has_mallets;
    Player player = {.track = track, .rate = rate};
    if (has_mallets && track->values[STRUCK_SKILL] < 1) {
        player.count = 2 * (size_t)track->values[STRUCK_MALLETS];
        player.skill = track->values[STRUCK_SKILL];
    }
    Follower pitch = track_follower(track, PARAM_FREQUENCY);
    Follower place = track_follower(track, has_mallets ? STRUCK_POSITION : PARAM_PAN);
    bool ok = true;
    for (size_t i = 0; ok && i < track->events.count; i++) {
        Event *event = &track->events.items[i];
        double pitch_hz = follower_step(&pitch, track, event),
               position = follower_step(&place, track, event);
        if (player.count > 0 && event->action == ACTION_STRIKE && event->amount > 0)
            ok = play_stroke(&player, event, pitch_hz, position, key_for(key, player.strokes));
        if (event->action == ACTION_DAMP && event_setting(track, event, PARAM_FREQUENCY))
            ok = follow_miss(&player, event, pitch_hz);
        if (event->stroke != STROKE_OTHER_MALLET)
            continue;
        event->amount *= second_mallet_strength;
        position = follower_step(&place, track, event);
        ok =
            ok && (!has_mallets || put_setting(track, event, STRUCK_POSITION,
                                               position + (position < 0.5 ? second_mallet_shift
                                                                          : -second_mallet_shift)));
    }
    /* A strike has no length, so `over` has carried its lateness until all were in their old order.
     */
    for (size_t i = 0; player.count > 0 && i < track->events.count; i++) {
        Event *event = &track->events.items[i];
        if (event->action == ACTION_STRIKE) {
            event->frame += event->over;
            event->seconds += (double)event->over / rate;
            event->over = 0;
        }
    }
    track_sort(track);
    return ok;
}
