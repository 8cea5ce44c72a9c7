/* The break of a thing whose build is known. Its pieces crack off one after another, with areas
 * from a power law, and each is thrown up and bounces. Wood splinters in a longer run of cracks,
 * and its pieces do not fly as far. */
#include "base/maths.h"
#include "model/motion/motion.h"

constexpr uint32_t MOST_LANDINGS = 7;

static const double brittle_seconds = 0.05, splintering_seconds = 0.22;

typedef struct {
    double seconds, speed; /* of its next contact */
    uint32_t contacts;
} Shard;

typedef struct {
    Motion motion;
    uint32_t count;
    Shard shards[];
} Shatter;

/* The root of a piece's share of the area. The shares go as 1 / n, and add up to about 1. */
static double size_of(const Shatter *shatter, uint32_t number, Key key) {
    double harmonic_sum = 1 + 0.693 * maths_log2(shatter->count);
    return sqrt((0.5 + 0.5 * random_unit(key, DRAW_SIZE)) / ((number + 1) * harmonic_sum));
}

static bool touch(Shatter *shatter, uint32_t number, Contacts *contacts) {
    const Motion *motion = &shatter->motion;
    Shard *shard = &shatter->shards[number];
    Key piece_key = key_for(motion->gesture.timing_key, number);
    Key key = key_for(piece_key, DRAW_SOUND + 1 + shard->contacts);
    bool cracks = shard->contacts++ == 0;
    Contact contact =
        motion_landing(motion, cracks ? CONTACT_CRACK : CONTACT_PIECE, shard->speed, key);
    contact.amount *= (cracks ? 0.45 : 2) * maths_pow(24.0 / (fmax(shatter->count, 24) + 12), 0.35);
    contact.piece = number;
    contact.smallness = 1 - size_of(shatter, number, piece_key);
    if (!motion_add(motion, contacts, shard->seconds, contact))
        return false;
    double chance = random_unit(key, DRAW_LOSS);
    double kept = cracks ? (motion->build.splinters ? 0.4 : 0.9) * (0.05 + chance * chance)
                         : motion_restitution(motion) * (0.6 + 0.8 * chance);
    shard->speed *= fmin(kept, 0.95);
    shard->seconds += 2 * shard->speed / GRAVITY;
    if (shard->speed / GRAVITY < SHORTEST_FLIGHT_SECONDS)
        shard->contacts = MOST_LANDINGS + 1;
    return true;
}

static bool burst(Shatter *shatter, Contacts *contacts) {
    const Motion *motion = &shatter->motion;
    double speed = landing_speed(motion_value(motion, PART_HEIGHT));
    double seconds = motion->build.splinters ? splintering_seconds : brittle_seconds;
    shatter->count = (uint32_t)motion_heard_pieces(motion);
    for (uint32_t p = 0; p < shatter->count; p++) {
        double lateness =
            p > 0 ? random_unit(key_for(motion->gesture.timing_key, p), DRAW_TIME) : 0;
        shatter->shards[p] = (Shard){seconds * lateness * lateness, speed};
    }
    Contact contact = motion_landing(motion, CONTACT_BURST, speed, ~motion->gesture.timing_key);
    contact.piece = shatter->count;
    return motion_add(motion, contacts, 0, contact);
}

static bool advance(Motion *motion, Contacts *contacts, int64_t *next) {
    Shatter *shatter = (Shatter *)motion;
    if (shatter->count == 0 && !burst(shatter, contacts))
        return false;
    *next = NEVER;
    for (uint32_t p = 0; p < shatter->count; p++)
        while (shatter->shards[p].contacts <= MOST_LANDINGS) {
            int64_t frame = motion_frame(motion, shatter->shards[p].seconds);
            if (frame > motion->now) {
                *next = frame < *next ? frame : *next;
                break;
            }
            if (!touch(shatter, p, contacts))
                return false;
        }
    return true;
}

static size_t size(const Motion *motion) {
    return sizeof(Shatter) + motion_heard_pieces(motion) * sizeof(Shard);
}

const MotionKind shatter_motion = {size, advance};
