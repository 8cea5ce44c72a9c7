#include "engine/strip/strip.h"

/* A place that jumps can change a gain by far more than a `set` of it usually does. */
static const double gain_seconds = 0.0015, place_seconds = 0.005;

/* Beyond these corners a filter stays where it is, and fades into its input. The second is a share
 * of the highest frequency that a low-pass filter has at the rate. */
static const double lowest_corner_hz = 5, highest_corner_share = 0.92;

/* A room spreads what comes from one side over both. This share of a pan is left in it. */
static const double diffuse_pan = 0.3;

/* The side's amplitude at a `stereo` of 1, which leaves the channels a correlation of 0.22. */
static const double widest_side = 0.8;

/* Doppler's shift follows with this time constant, which bridges the gaps between the rows of a
 * physics engine. */
static const double doppler_seconds = 0.004, doppler_step_semitones = 0.005;

Strip strip_start(const Timeline *timeline) {
    Fader fader = {timeline->channels, timeline->rate, gain_seconds};
    Fader mono = {1, timeline->rate, place_seconds};
    return (Strip){timeline,
                   .is_plain = true,
                   .settings = {.amplitude = NAN, .metres = 1, .lowpass_hz = OPEN_LOWPASS_HZ},
                   .side = mono,
                   .narrowing = mono,
                   .direct = fader,
                   .send = fader};
}

/* Butterworth's, with a share of its input mixed in as `open` says. */
static Biquad pass_filter(double hz, double open, bool is_high, double rate) {
    double damping = sqrt(2);
    return biquad_of(maths_sin_turns(hz / rate / 2) / maths_cos_turns(hz / rate / 2), damping,
                     is_high ? 1 : open, damping * open, is_high ? open : 1);
}

static void aim_tone(Strip *strip, double highpass_hz, double lowpass_hz) {
    double rate = strip->timeline->rate, open_hz = fmin(rate / 2, OPEN_LOWPASS_HZ);
    double top_hz = highest_corner_share * open_hz;
    biquads_aim(&strip->tone,
                pass_filter(clamp(highpass_hz, lowest_corner_hz, 0.499 * rate),
                            fmax(1 - highpass_hz / lowest_corner_hz, 0), true, rate),
                pass_filter(fmin(lowpass_hz, top_hz),
                            clamp((lowpass_hz - top_hz) / (open_hz - top_hz), 0, 1), false, rate));
}

/* The air changes so slowly with the distance that it can follow a motion in steps. */
static void aim_air(Strip *strip, double metres) {
    double steps = fabs(metres - strip->air_metres) / (0.005 * metres + 0.05);
    if (steps < 1 && metres > 1 && strip->air.is_on)
        return;
    bool is_step = steps < 2 && strip->air.is_on && !strip->air.is_moving && metres > 1;
    Biquad half = air_filter(metres - 1, strip->timeline->rate);
    biquads_aim(&strip->air, half, half);
    if (is_step)
        biquads_jump(&strip->air);
    strip->air_metres = metres;
}

/* Past what surrounds an open place, the echoes are as far away as the sound is. */
static void aim_send(Strip *strip) {
    const StripSettings *settings = &strip->settings;
    const RoomShape *room = &strip->timeline->room.shape;
    double gain = settings->send_db > NO_SEND_DB ? amplitude_of_db(settings->send_db) : 0;
    if (room->is_open)
        gain *= fmin(room->metres / settings->metres, 1);
    fader_aim(&strip->send, settings->amplitude * gain,
              settings->pan * (room->metres > 0 ? diffuse_pan : 1));
}

static void take_settings(Strip *strip, StripSettings settings) {
    StripSettings old = strip->settings;
    bool has_moved = settings.metres != old.metres;
    strip->settings = settings;
    if (settings.highpass_hz != old.highpass_hz || settings.lowpass_hz != old.lowpass_hz)
        aim_tone(strip, settings.highpass_hz, settings.lowpass_hz);
    if (has_moved) {
        aim_air(strip, settings.metres);
        strip->direct.smoothing_seconds = place_seconds;
    }
    if (strip->narrows)
        fader_aim(&strip->narrowing, fabs(settings.pan), 0);
    if (!has_moved && settings.amplitude == old.amplitude && settings.pan == old.pan &&
        settings.send_db == old.send_db)
        return;
    fader_aim(&strip->direct, settings.amplitude / settings.metres, settings.pan);
    if (strip->timeline->has_sends)
        aim_send(strip);
}

static const Ramp *ramp_of(const Strip *strip, size_t param) {
    return &strip->controls.ramps[param - PARAM_DISTANCE];
}

static double value_of(const Strip *strip, size_t param, int64_t now) {
    return ramp_value(ramp_of(strip, param), now);
}

static void follow_ramps(Strip *strip, int64_t now) {
    Whereabouts source;
    for (size_t axis = 0; axis < 3; axis++) {
        source.metres[axis] = value_of(strip, PARAM_X + axis, now);
        source.metres_a_second[axis] =
            ramp_slope(ramp_of(strip, PARAM_X + axis), now) * strip->timeline->rate;
    }
    Bearing bearing = bearing_of(&source);
    strip->doppler_aim = bearing.semitones * value_of(strip, PARAM_DOPPLER, now);
    strip->width = widest_side * value_of(strip, PARAM_STEREO, now);
    strip->narrows |= strip->width > 0 && strip->timeline->channels == 2;
    fader_aim(&strip->side, strip->width, 0);
    take_settings(strip, (StripSettings){strip->controls.amplitude,
                                         clamp(strip->controls.pan + bearing.pan, -1, 1),
                                         bearing.metres, value_of(strip, PARAM_SEND, now),
                                         value_of(strip, PARAM_HIGHPASS, now),
                                         value_of(strip, PARAM_LOWPASS, now)});
}

void strip_aim(Strip *strip, const StripControls *controls, int64_t now) {
    static const double idle[] = {1, 0, 0, 1, 1, 0, 0, 0, OPEN_LOWPASS_HZ};
    strip->controls = *controls;
    strip->ramps_end = 0;
    strip->is_plain &= !strip->narrows;
    for (size_t i = 0; i < STRIP_PARAMS; i++) {
        const Ramp *ramp = &controls->ramps[i];
        int64_t end = ramp_end(ramp);
        strip->ramps_end = end > now && end > strip->ramps_end ? end : strip->ramps_end;
        strip->is_plain &= ramp->from == idle[i] && ramp->to == idle[i] && ramp->rest == idle[i];
    }
    follow_ramps(strip, now);
}

void strip_jump(Strip *strip) {
    strip->doppler = strip->doppler_aim;
    biquads_jump(&strip->tone);
    biquads_jump(&strip->air);
    Fader *faders[] = {&strip->side, &strip->narrowing, &strip->direct, &strip->send};
    for (size_t f = 0; f < COUNT_OF(faders); f++)
        fader_jump(faders[f]);
}

void strip_clear(Strip *strip) {
    memset(strip->tone.states, 0, sizeof strip->tone.states);
    memset(strip->air.states, 0, sizeof strip->air.states);
    Fader *faders[] = {&strip->side, &strip->narrowing, &strip->direct, &strip->send};
    for (size_t f = 0; f < COUNT_OF(faders); f++)
        for (size_t c = 0; c < 2; c++)
            faders[f]->last_samples[c] = faders[f]->steps[c] = 0;
}

void strip_damp(Strip *strip, int64_t frames) {
    fader_damp(&strip->direct, frames);
    if (strip->timeline->has_sends)
        fader_damp(&strip->send, frames);
}

double strip_transposition(const Strip *strip) {
    return strip->doppler == 0
               ? 0
               : doppler_step_semitones * round(strip->doppler / doppler_step_semitones);
}

bool strip_is_moving(const Strip *strip) {
    return fader_is_moving(&strip->direct) || fader_is_moving(&strip->send) ||
           (!strip->is_plain &&
            (strip->ramps_end > 0 || strip->doppler != strip->doppler_aim ||
             strip->tone.is_moving || strip->air.is_moving || fader_is_moving(&strip->side) ||
             fader_is_moving(&strip->narrowing)));
}

bool strip_wants_short_steps(const Strip *strip) {
    return strip->is_plain ? strip_is_moving(strip)
                           : fabs(strip->doppler - strip->doppler_aim) > 2 * doppler_step_semitones;
}

bool strip_rings(const Strip *strip, double floor) {
    return biquads_ring(&strip->tone, floor) || biquads_ring(&strip->air, floor);
}

/* The tap gets a copy of the fader, which is left where it was for the mix. */
static void fade_into(Fader *fader, const Kernels *kernels, float *const out[], float *const tap[],
                      float *const sound[2], size_t frames) {
    const float *sides[2] = {sound[0], sound[1]};
    if (tap) {
        Fader copy = *fader;
        fader_mix(&copy, kernels, tap, sides, frames);
    }
    fader_mix(fader, kernels, out, sides, frames);
}

static void filter(const Strip *strip, Biquads *biquads, float *const sound[2], size_t frames) {
    if (biquads->is_on)
        biquads_run(biquads, sound, (const float *[]){sound[0], sound[1]}, frames,
                    strip->timeline->rate);
}

/* Adds a signal, through a fader, to the first side, and takes it from the second. */
static void spread(Fader *fader, const Kernels *kernels, const float *signal, float *const sides[2],
                   size_t frames) {
    ALIGNED Signal faded;
    signal_clear(faded, frames);
    fader_mix(fader, kernels, (float *[]){faded, faded}, (const float *[]){signal, signal}, frames);
    kernels->mix(sides[0], faded, 1, 0, frames);
    kernels->mix(sides[1], faded, -1, 0, frames);
}

static void narrow(Strip *strip, const Kernels *kernels, float *const sides[2], size_t frames) {
    ALIGNED Signal inwards;
    signal_clear(inwards, frames);
    if (sides[0] != sides[1]) {
        kernels->mix(inwards, sides[1], 0.5F, 0, frames);
        kernels->mix(inwards, sides[0], -0.5F, 0, frames);
    }
    spread(&strip->narrowing, kernels, inwards, sides, frames);
}

/* Outdoors, the echoes have come through the air as well. */
static void mix_run(Strip *strip, const Kernels *kernels, float *const out[], float *const tap[],
                    const StripSound *sound) {
    size_t channels = strip->timeline->channels, frames = sound->frames;
    bool is_open = strip->timeline->room.shape.is_open;
    if (sound->side)
        spread(&strip->side, kernels, sound->side, sound->sides, frames);
    else
        fader_jump(&strip->side);
    if (strip->narrowing.gains[0] != 0 || fader_is_moving(&strip->narrowing))
        narrow(strip, kernels, sound->sides, frames);
    filter(strip, &strip->tone, sound->sides, frames);
    if (is_open)
        filter(strip, &strip->air, sound->sides, frames);
    if (strip->timeline->has_sends)
        fade_into(&strip->send, kernels, out + channels, tap ? tap + channels : nullptr,
                  sound->sides, frames);
    if (!is_open)
        filter(strip, &strip->air, sound->sides, frames);
    fade_into(&strip->direct, kernels, out, tap, sound->sides, frames);
}

static void move_on(Strip *strip, int64_t now, size_t frames) {
    double gap = strip->doppler_aim - strip->doppler, passed = (double)frames;
    strip->doppler =
        fabs(gap) < doppler_step_semitones / 4
            ? strip->doppler_aim
            : strip->doppler + gap * passed / (passed + doppler_seconds * strip->timeline->rate);
    if (strip->ramps_end > 0)
        follow_ramps(strip, now);
    strip->ramps_end = strip->ramps_end > now ? strip->ramps_end : 0;
}

void strip_mix(Strip *strip, const Kernels *kernels, float *const out[], float *const tap[],
               StripSound sound) {
    float *outs[MOST_LANES] = {}, *taps[MOST_LANES] = {};
    for (size_t done = 0, part; done < sound.frames; done += part) {
        part = strip_is_moving(strip) ? smaller(sound.frames - done, CONTROL_FRAMES)
                                      : sound.frames - done;
        for (size_t c = 0; c < timeline_lanes(strip->timeline); c++) {
            outs[c] = out[c] + done;
            taps[c] = tap ? tap[c] + done : nullptr;
        }
        mix_run(strip, kernels, outs, tap ? taps : nullptr,
                &(StripSound){{sound.sides[0] + done, sound.sides[1] + done},
                              sound.side ? sound.side + done : nullptr,
                              .frames = part});
        if (!strip->is_plain)
            move_on(strip, sound.start + (int64_t)(done + part), part);
    }
}
