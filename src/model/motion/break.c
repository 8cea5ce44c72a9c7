/* A burst, and then many overlapping bounces of smaller pieces (Warren and Verbrugge 1984). */
#include "base/maths.h"
#include "model/motion/motion.h"

enum { MOST_LANDINGS = 7 };

/* The pieces crack off within this time. */
static const double burst_seconds = 0.03;

typedef struct {
    double seconds, amount; /* of its next contact */
    double speed;           /* with which it leaves that */
    uint32_t landings;
} Piece;

typedef struct {
    Motion motion;
    uint32_t count;
    Piece pieces[];
} Break;

/* Small pieces are the most common. */
static double smallness_of(Key key) {
    return sqrt(random_unit(key, DRAW_SIZE));
}

/* Each piece cracks off, and is thrown up a little. */
static void throw_pieces(Break *wreck) {
    const Motion *motion = &wreck->motion;
    double share = 1.1 * maths_pow(wreck->count, -0.4), height = motion_value(motion, PART_HEIGHT);
    for (uint32_t p = 0; p < wreck->count; p++) {
        Key key = key_for(motion->gesture.timing_key, p);
        double chance = random_unit(key, DRAW_HEIGHT), crack = random_unit(key, DRAW_TIME);
        wreck->pieces[p] =
            (Piece){burst_seconds * crack * crack, share * (1 - 0.7 * smallness_of(key)),
                    sqrt(2 * GRAVITY * height * (0.01 + 0.45 * chance * chance))};
    }
}

static bool land(Break *wreck, uint32_t number, Contacts *contacts) {
    const Motion *motion = &wreck->motion;
    Piece *piece = &wreck->pieces[number];
    Key key = key_for(motion->gesture.timing_key, number);
    Contact contact = {CONTACT_PIECE,
                       .amount = piece->amount,
                       .pace = 1,
                       .piece = number,
                       .smallness = smallness_of(key),
                       .key = key_for(key, DRAW_SOUND + 1 + piece->landings++)};
    if (!motion_add(motion, contacts, piece->seconds, contact))
        return false;
    double kept = motion_restitution(motion) * (0.5 + 0.5 * random_unit(contact.key, DRAW_LOSS));
    piece->seconds += 2 * piece->speed / GRAVITY;
    piece->speed *= kept;
    piece->amount *= sqrt(kept);
    if (2 * piece->speed / GRAVITY < SHORTEST_FLIGHT_SECONDS)
        piece->landings = MOST_LANDINGS;
    return true;
}

static bool advance(Motion *motion, Contacts *contacts, int64_t *next) {
    Break *wreck = (Break *)motion;
    if (wreck->count == 0) {
        wreck->count = (uint32_t)motion_heard_pieces(motion);
        throw_pieces(wreck);
        Contact burst = {CONTACT_BURST, .amount = 1, .tilt_db = 2, .pace = 2.5,
                         .key = ~motion->gesture.timing_key};
        if (!motion_add(motion, contacts, 0, burst))
            return false;
    }
    *next = NEVER;
    for (uint32_t p = 0; p < wreck->count; p++)
        while (wreck->pieces[p].landings < MOST_LANDINGS) {
            int64_t frame = motion_frame(motion, wreck->pieces[p].seconds);
            if (frame > motion->now) {
                *next = frame < *next ? frame : *next;
                break;
            }
            if (!land(wreck, p, contacts))
                return false;
        }
    return true;
}

static size_t size(const Motion *motion) {
    return sizeof(Break) + motion_heard_pieces(motion) * sizeof(Piece);
}

const MotionKind break_motion = {size, advance};
