/* One sounding thing of a voice: its gourd, or one of its bars. An instance follows the voice's
 * parameters, except for those that its last gesture named. */
#ifndef PHISM_ENGINE_INSTANCE_H
#define PHISM_ENGINE_INSTANCE_H

#include "engine/strip/strip.h"
#include "model/input/driven.h"

/* What a voice's instances share. */
typedef struct {
    const Timeline *timeline;
    const Track *track;
    const Model *model;
    const Model
        *synthesis; /* has the functions for a state: the model's player, or `cached_model` */
    const Kernels *kernels;
    size_t width; /* the channels that the model writes */
    int64_t now;
    Ramp *ramps;    /* one for each parameter */
    bool has_depth; /* `z` has taken over from `distance` */
    bool has_side;  /* it is ever heard at two points */
} VoiceContext;

/* A value that replaces the voice's. */
typedef struct {
    double value;
    bool is_held;
    bool is_ramped; /* a `set` is carrying it to its target */
} HeldValue;

typedef struct {
    double pitch_hz;  /* of a bar; 0 in a voice that is not pitched */
    double accent_db; /* accented strokes ring apart from the others, and have no flow */
    void *state;      /* the model's; nullptr while silent */
    void *side;       /* a second one, which is the difference between two microphones */
    Driven *driven;   /* its modes under a `drive`, or nullptr */
    HeldValue *held;  /* one for each parameter */
    Strip strip;
    double doppler;           /* the semitones that its values have of the strip's shift */
    double tremolo;           /* its depth just now */
    int64_t driven_until;     /* the end of its gestures */
    double usual_floor, lift; /* the second is the gain as a ratio, or 1 if that is less */
    bool is_spent; /* it would be silent at 0 dB: what is left is tail, and a gesture starts afresh
                    */
    bool is_waiting;  /* it is silent, and kept for a `set`; a gesture starts afresh */
    bool is_draining; /* the model is silent, but a filter or a drive rings on */
    size_t quiet_frames;
    double loudness; /* its recent peak; followed only in a crowded voice */
    double values[];
} Instance;

/* nullptr when memory runs out. */
Instance *instance_create(const VoiceContext *context, double pitch_hz);
void instance_destroy(const VoiceContext *context, Instance *instance);

/* Replaces the values of the last gesture with this one's. One with an amount of 0 is a release,
 * and keeps them. */
void instance_hold(const VoiceContext *context, Instance *instance, const Event *gesture);

/* Call it before a `set` replaces a parameter's ramp: the instance goes on from where it is. */
void instance_hand_over(const VoiceContext *context, Instance *instance, size_t param);

/* Brings the model and the strip up to date, after starting the model if it is silent. False when
 * memory runs out. */
bool instance_wake(const VoiceContext *context, Instance *instance, Key key);

/* The same for an instance that is sounding. */
void instance_refresh(const VoiceContext *context, Instance *instance);

/* These pass a call on to each of its states. The first is false when memory runs out. */
bool instance_play(const VoiceContext *context, Instance *instance, const Gesture *gesture);
void instance_steer(const VoiceContext *context, const Instance *instance, const Steer *change);

/* Adds what is driven to a chunk of the model's sound, which has room for two Signals, and renders
 * its side into `side`. A mover's last run may start late in the chunk, so that needs room too.
 * False after a failure. */
bool instance_complete_sound(const VoiceContext *context, Instance *instance, StripSound *sound,
                             float side[2 * SIGNAL_FRAMES], float floor);

/* The amplitude at which its parts retire. A gain over 0 dB lowers that, which lengthens a tail,
 * but only where it can change nothing else. `is_last_take` says that no gesture is to come. */
float instance_floor(const VoiceContext *context, const Instance *instance, bool is_last_take);

/* Takes a chunk of its last tail, and marks it as spent once a file at 0 dB would have ended. */
void instance_follow_tail(const VoiceContext *context, Instance *instance, const float *sound,
                          size_t frames);

void instance_sleep(const VoiceContext *context, Instance *instance);

#endif
