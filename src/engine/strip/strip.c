#include "engine/strip/strip.h"

/* A place that jumps can change a gain by far more than a `set` of it usually does. */
static const double gain_seconds = 0.0015, place_seconds = 0.005;

/* Beyond these corners a filter stays where it is, and fades into its input. The second is a share
 * of the highest frequency that a low-pass filter has at the rate. */
static const double lowest_corner_hz = 5, highest_corner_share = 0.92;

/* A room spreads what comes from one side over both. This share of a pan is left in it. */
static const double diffuse_pan = 0.3;

Strip strip_start(const Timeline *timeline) {
    Fader fader = {timeline->channels, timeline->rate, gain_seconds};
    return (Strip){timeline,
                   {.amplitude = NAN, .metres = 1, .lowpass_hz = OPEN_LOWPASS_HZ},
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

void strip_aim(Strip *strip, StripSettings settings) {
    const Timeline *timeline = strip->timeline;
    StripSettings old = strip->settings;
    bool has_moved = settings.metres != old.metres;
    strip->settings = settings;
    if (settings.highpass_hz != old.highpass_hz || settings.lowpass_hz != old.lowpass_hz)
        aim_tone(strip, settings.highpass_hz, settings.lowpass_hz);
    if (has_moved) {
        Biquad half = air_filter(settings.metres - 1, timeline->rate);
        biquads_aim(&strip->air, half, half);
        strip->direct.smoothing_seconds = place_seconds;
    }
    if (!has_moved && settings.amplitude == old.amplitude && settings.pan == old.pan &&
        settings.send_db == old.send_db)
        return;
    fader_aim(&strip->direct, settings.amplitude / settings.metres, settings.pan);
    if (timeline->has_sends)
        fader_aim(&strip->send,
                  settings.send_db > NO_SEND_DB
                      ? settings.amplitude * amplitude_of_db(settings.send_db)
                      : 0,
                  settings.pan * (timeline->room.shape.metres > 0 ? diffuse_pan : 1));
}

void strip_jump(Strip *strip) {
    biquads_jump(&strip->tone);
    biquads_jump(&strip->air);
    fader_jump(&strip->direct);
    fader_jump(&strip->send);
}

void strip_clear(Strip *strip) {
    memset(strip->tone.states, 0, sizeof strip->tone.states);
    memset(strip->air.states, 0, sizeof strip->air.states);
    for (size_t c = 0; c < 2; c++)
        strip->direct.last_samples[c] = strip->direct.steps[c] = strip->send.last_samples[c] =
            strip->send.steps[c] = 0;
}

void strip_damp(Strip *strip, int64_t frames) {
    fader_damp(&strip->direct, frames);
    if (strip->timeline->has_sends)
        fader_damp(&strip->send, frames);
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

void strip_mix(Strip *strip, const Kernels *kernels, float *const out[], float *const tap[],
               float *const sound[2], size_t frames) {
    size_t channels = strip->timeline->channels;
    filter(strip, &strip->tone, sound, frames);
    if (strip->timeline->has_sends)
        fade_into(&strip->send, kernels, out + channels, tap ? tap + channels : nullptr, sound,
                  frames);
    filter(strip, &strip->air, sound, frames);
    fade_into(&strip->direct, kernels, out, tap, sound, frames);
}
