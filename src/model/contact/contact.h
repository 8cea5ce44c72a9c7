/* A contact: how two things meet. It knows the ground and the shoe, and not why they met or what
 * rings. */
#ifndef PHISM_MODEL_CONTACT_CONTACT_H
#define PHISM_MODEL_CONTACT_CONTACT_H

#include "model/model.h"

typedef enum {
    CONTACT_WHOLE, /* a strike, a heel or a landing */
    CONTACT_TOE,   /* or the other end of a thing that lands */
    CONTACT_BURST, /* the crack of a thing that breaks */
    CONTACT_PIECE, /* one of its pieces cracks off or lands */
    CONTACT_BUMP,  /* one of the many faint blows of a rough surface */
    CONTACT_CRACK, /* a piece cracks off a thing whose build is known */
    CONTACT_REST,  /* no impact: such a thing has come to lie on the ground */
} ContactKind;

/* One impact. */
typedef struct {
    ContactKind kind;
    uint32_t gesture; /* the number of the gesture that led to it */
    int64_t frame;
    double amount;    /* 1 is a full strike; a bump's may be negative */
    double tilt_db;   /* how much brighter it is than a strike, for each octave */
    double pace;      /* how much faster than a strike's its sound unfolds */
    double scatter;   /* from 0 to 1: how far it is from the usual point of contact */
    uint32_t piece;   /* which one, for CONTACT_PIECE; how many, for CONTACT_BURST */
    double smallness; /* of that piece, from 0 to 1 */
    Key key;

    /* For a thing whose build is known, when it lands: in m/s, and from 0 to 1 or NaN for anywhere.
     */
    double speed, along;
} Contact;

/* A mode's level varies by some 10 dB from one point of contact to another (Traer, Cusimano and
 * McDermott 2019), which is a jitter of 1.5. A jitter of 0 stays 0. */
double contact_jitter(const Contact *contact, double jitter);

/* Those past the carpet are for a thing whose build is known. */
typedef enum {
    GROUND_STONE,
    GROUND_WOOD,
    GROUND_METAL,
    GROUND_GLASS,
    GROUND_CARPET,
    GROUND_GRAVEL,
    GROUND_DIRT,
    GROUND_SAND,
    GROUND_COUNT
} Ground;
enum { SHOE_BARE, SHOE_TRAINER, SHOE_BOOT, SHOE_HEEL };
extern const char *const ground_names[], *const shoe_names[];

#define USUAL_WEIGHT_KG 75

enum { PART_ON, PART_ROUGHNESS, PART_SHOE, PART_WEIGHT, CONTACT_PARAM_COUNT };

/* clang-format off */
#define CONTACT_PARAMS                                                                             \
    {"on", MEASURE_WHOLE, 0, 4, GROUND_STONE, "what it meets; wood, metal and glass ring too", 0,  \
     ground_names, .group = "contact"},                                                            \
    {"roughness", MEASURE_PLAIN, 0, 1, 0.4, "of the surface that it rolls or slides on",           \
     NEEDS(DOES(ON(ROLL) | ON(SLIDE), "it acts only on a `roll` or a `slide`")),                   \
     .group = "contact"},                                                                          \
    {"shoe", MEASURE_WHOLE, 0, 3, SHOE_BOOT, "a walker's; `boot` leaves the sound as it is", 0,    \
     shoe_names, .group = "walk"},                                                                 \
    {"weight", MEASURE_WEIGHT, 1, 1000, USUAL_WEIGHT_KG,                                           \
     "a walker's, in kg; heavier is duller, louder up to 190, and lowers a dense sound",                  \
     .group = "walk"}
/* clang-format on */

/* What the circumstances of a contact do to a resonator's sound. */
typedef struct {
    double pitch, decay, click; /* ratios; the last is of the click's amplitude */
    double tilt_db, gain_db;    /* the first is for each octave */
} Modifiers;

static constexpr Modifiers UNMODIFIED = {1, 1, 1, 0, 0};

/* Adds those of the ground, the shoe and the weight. `parts` starts at PART_ON. */
Modifiers contact_modify(Modifiers modifiers, const double *parts);

/* The share of a thing's own restitution that it has on this ground. */
double ground_restitution(Ground ground);

#endif
