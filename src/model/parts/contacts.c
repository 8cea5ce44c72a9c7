#include "model/parts/contacts.h"

#include "base/maths.h"

static const double gravity = 9.81;

/* A drop from any height, or a run at any pace, is at most this much harder than the usual. */
static const double most_force = 1.35;

/* A thing rests when its flights are this short, or its landings this faint. */
static const double shortest_flight_seconds = 0.004, faintest_landing = 0.002;

/* Whatever still bounces after this is caught, well within the tail that a timeline allows for. */
static const double longest_drop_seconds = 300;

/* More pieces than this are heard as this many: their clatter is noise by then. */
enum { MOST_HEARD_PIECES = 400, MOST_PIECE_LANDINGS = 7 };

static const double burst_seconds = 0.03;

enum { DRAW_TIME, DRAW_FORCE, DRAW_LOSS, DRAW_CORNER, DRAW_SIZE, DRAW_HEIGHT, DRAW_SOUND };

typedef struct {
    Contacts *contacts;
    const Motion *motion;
    const Gesture *gesture;
    double rate;
} Maker;

static bool add(const Maker *maker, double seconds, Contact contact) {
    contact.frame = (int64_t)(seconds * maker->rate + 0.5);
    contact.amount *= maker->gesture->amount;
    /* Layers share the contacts, and each draws its own sound for them. */
    Key layer = maker->gesture->key - maker->gesture->timing_key;
    contact.key = key_for(contact.key + layer, DRAW_SOUND);
    return ARRAY_PUSH(*maker->contacts, contact);
}

/* The right foot lands a little softer and duller than the left. A run lands harder, and closes
 * the gap between heel and toe. */
static bool add_step(const Maker *maker, uint64_t number, double seconds, double pace) {
    const Motion *motion = maker->motion;
    Key key = key_for(maker->gesture->timing_key, number);
    double haste = pace / USUAL_PACE, is_right = (double)(number % 2);
    double late = number > 0 ? 0.08 * motion->irregularity * random_signed(key, DRAW_TIME) : 0;
    Contact heel = {
        .amount = fmin(maths_pow(haste, 0.35), most_force) * (1 - 0.15 * is_right) *
                  (1 - 0.5 * motion->irregularity * random_unit(key, DRAW_FORCE)),
        .tilt_db = 0.4 - 0.8 * is_right,
        .pace = clamp(sqrt(haste), 0.7, 2),
        .key = key,
    };
    Contact toe = {CONTACT_TOE, .amount = heel.amount * motion->toe, .tilt_db = heel.tilt_db,
                   .pace = heel.pace, .key = ~key};
    seconds += late / pace;
    return add(maker, seconds, heel) &&
           (motion->toe == 0 || add(maker, seconds + motion->toe_seconds / fmax(haste, 0.5), toe));
}

/* With a pace that moves in a straight line, its square is straight in the number of steps. */
static bool add_walk(const Maker *maker) {
    const Motion *motion = maker->motion;
    double length = (double)maker->gesture->over / maker->rate;
    double change = length > 0 ? (motion->last_pace - motion->pace) / length : 0;
    for (uint64_t n = 0;; n++) {
        double square = motion->pace * motion->pace + 2 * change * (double)n;
        double pace = sqrt(fmax(square, 0)), seconds = 2 * (double)n / (motion->pace + pace);
        if (n > 0 && (square <= 0 || (seconds + 0.5 / maker->rate) >= length))
            return true;
        if (!add_step(maker, n, seconds, pace))
            return false;
    }
}

/* It lands at sqrt(2 g h). Each later speed is the last times the restitution, and the flight takes
 * 2 v / g. An irregular thing loses a part more, lands on other points, and may catch a corner. */
static bool add_drop(const Maker *maker) {
    const Motion *motion = maker->motion;
    double first = sqrt(2 * gravity * motion->height_metres), speed = first, seconds = 0;
    double force = fmin(sqrt(motion->height_metres / USUAL_HEIGHT_METRES), most_force);
    for (uint64_t n = 0;; n++) {
        Key key = key_for(maker->gesture->timing_key, n);
        Contact landing = {.amount = force * speed / first,
                           .pace = 1,
                           .key = key,
                           .scatter = n > 0 ? motion->irregularity : 0};
        speed *=
            motion->restitution * (1 - 0.4 * motion->irregularity * random_unit(key, DRAW_LOSS));
        double flight = 2 * speed / gravity;
        Contact corner = {.amount = 0.4 * landing.amount, .pace = 1, .scatter = 1, .key = ~key};
        double corner_seconds = seconds + flight * 0.15 * (0.3 + random_unit(key, DRAW_TIME));
        if (!add(maker, seconds, landing) ||
            (random_unit(key, DRAW_CORNER) < motion->irregularity - 0.3 &&
             !add(maker, corner_seconds, corner)))
            return false;
        if (flight < shortest_flight_seconds || speed < faintest_landing * first ||
            seconds + flight > longest_drop_seconds)
            return true;
        seconds += flight;
    }
}

/* A piece cracks off, is thrown up a little, and bounces. Small ones are the most common. */
static bool add_piece(const Maker *maker, uint32_t number, double share) {
    const Motion *motion = maker->motion;
    Key key = key_for(maker->gesture->timing_key, number);
    double smallness = sqrt(random_unit(key, DRAW_SIZE)), chance = random_unit(key, DRAW_HEIGHT);
    double crack = random_unit(key, DRAW_TIME), seconds = burst_seconds * crack * crack;
    double speed = sqrt(2 * gravity * motion->height_metres * (0.01 + 0.45 * chance * chance));
    Contact contact = {CONTACT_PIECE, .amount = share * (1 - 0.7 * smallness), .pace = 1,
                       .piece = number, .smallness = smallness};
    for (uint64_t n = 0; n < MOST_PIECE_LANDINGS; n++) {
        contact.key = key_for(key, DRAW_SOUND + 1 + n);
        if (!add(maker, seconds, contact))
            return false;
        double kept = motion->restitution * (0.5 + 0.5 * random_unit(contact.key, DRAW_LOSS));
        seconds += 2 * speed / gravity;
        speed *= kept;
        contact.amount *= sqrt(kept);
        if (2 * speed / gravity < shortest_flight_seconds)
            break;
    }
    return true;
}

/* A burst, and then many overlapping bounces (Warren and Verbrugge 1984). */
static bool add_break(const Maker *maker) {
    size_t pieces = smaller(maker->motion->pieces, MOST_HEARD_PIECES);
    bool ok = add(maker, 0,
                  (Contact){CONTACT_BURST, .amount = 1, .tilt_db = 2, .pace = 2.5,
                            .key = ~maker->gesture->timing_key});
    for (uint32_t p = 0; ok && p < pieces; p++)
        ok = add_piece(maker, p, 1.1 * maths_pow((double)pieces, -0.4));
    return ok;
}

bool contacts_add(Contacts *contacts, const Motion *motion, const Gesture *gesture, double rate) {
    Maker maker = {contacts, motion, gesture, rate};
    return gesture->action == ACTION_WALK   ? add_walk(&maker)
           : gesture->action == ACTION_DROP ? add_drop(&maker)
                                            : add_break(&maker);
}
