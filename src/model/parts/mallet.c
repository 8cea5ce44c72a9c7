#include "model/parts/mallet.h"

#include "base/maths.h"

static const double octaves_of_hardness = 5, octaves_of_amount = 1.5;
static const double octaves_of_stretch = 2;
static const double dullest_hz = 200, octaves_of_brightness = 8;

/* After this many time constants, the pulse is 150 dB down. */
static const double time_constants_heard = 22;

/* A small, stiff bar throws the mallet off sooner, so no corner lies below the pitch. */
static double above_pitch(double corner_hz, double pitch_hz) {
    return sqrt(corner_hz * corner_hz + pitch_hz * pitch_hz);
}

Mallet mallet_for(double contact_seconds, double hardness, double brightness, double amount,
                  double pitch_hz) {
    double octaves = octaves_of_hardness * (hardness - 0.5) + octaves_of_amount * (amount - 1);
    return (Mallet){
        .pulse_hz = above_pitch(maths_exp2(octaves) / contact_seconds, pitch_hz),
        .brightness_hz =
            above_pitch(dullest_hz * maths_exp2(octaves_of_brightness * brightness), pitch_hz),
        .pitch_hz = pitch_hz,
    };
}

void mallet_use_residual(Mallet *mallet, const Clip *residual, double hardness, double amount) {
    mallet->residual = residual;
    mallet->pulse_hz = 1e9;
    mallet->speed = maths_exp2(octaves_of_stretch * (hardness - 0.5) + (amount - 1) / 2);
}

static double loss_at(const Mallet *mallet, double frequency_hz) {
    double pulse = frequency_hz / mallet->pulse_hz, bright = frequency_hz / mallet->brightness_hz;
    return (1 + pulse * pulse) * sqrt(1 + bright * bright);
}

double mallet_gain(const Mallet *mallet, double frequency_hz) {
    return loss_at(mallet, mallet->pitch_hz) / loss_at(mallet, frequency_hz);
}

/* The pulse is t exp(-t / tau). Unlike a half sine, it has no nulls for a mode to fall into. */
Pulse pulse_start(const Mallet *mallet, double rate) {
    double pulse = 2 * PI * mallet->pulse_hz / rate, bright = 2 * PI * mallet->brightness_hz / rate;
    Pulse start = {
        .pulse_pole = maths_exp(-pulse),
        .brightness_pole = maths_exp(-bright),
        .input = 1,
        .frames_left = 3 + (int64_t)(time_constants_heard / (pulse < bright ? pulse : bright)),
        .residual = mallet->residual,
    };
    if (start.residual) {
        /* Stretching keeps the area, as a force that is spread over a longer time does. */
        start.step = start.residual->rate / rate * mallet->speed;
        start.residual_gain = start.step / sqrt(start.residual->energy);
        start.frames_left += (int64_t)((double)(start.residual->frames + 2) / start.step);
    }
    return start;
}

static double pole_power(double pole, double cosine) {
    double at_zero = (1 - pole) * (1 - pole);
    return at_zero / (at_zero + 2 * pole * (1 - cosine));
}

double pulse_gain(const Pulse *pulse, double cosine) {
    return pole_power(pulse->pulse_pole, cosine) * sqrt(pole_power(pulse->brightness_pole, cosine));
}

void pulse_render(Pulse *pulse, float *out, size_t frames) {
    Pulse p = *pulse;
    size_t n = 0;
    for (; n < frames && p.frames_left > 0; n++, p.frames_left--) {
        if (p.residual) {
            p.input = p.residual_gain * clip_read(p.residual, p.position, p.step);
            p.position += p.step;
        }
        p.stages[0] = p.pulse_pole * p.stages[0] + (1 - p.pulse_pole) * p.input;
        p.stages[1] = p.pulse_pole * p.stages[1] + (1 - p.pulse_pole) * p.stages[0];
        p.stages[2] = p.brightness_pole * p.stages[2] + (1 - p.brightness_pole) * p.stages[1];
        p.input = 0;
        out[n] = fabs(p.stages[2]) < 1e-20 ? 0 : (float)p.stages[2];
    }
    for (; n < frames; n++)
        out[n] = 0;
    *pulse = p;
}
