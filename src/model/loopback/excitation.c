#include "model/loopback/excitation.h"

#include "base/maths.h"
#include "dsp/clip.h"

#include <stdlib.h>

/* The noise is drawn at the paper's rate, so that a seed gives one burst at every rate. */
static const double paper_rate = 44100;

/* The band-pass filter may ring this long after the burst. */
static const double ringing_seconds = 0.01;

size_t stick_frames(const Stick *stick, double rate) {
    if (stick->kind == EXCITE_IMPULSE)
        return 1;
    return 2 +
           (size_t)((stick->seconds + (stick->kind == EXCITE_NOISE ? ringing_seconds : 0)) * rate);
}

/* The edges of the band, warped for the bilinear transform. */
static double warped(double hz) {
    double turns = fmin(hz, 0.49 * paper_rate) / paper_rate / 2;
    return maths_sin_turns(turns) / maths_cos_turns(turns);
}

static double band_width(const Stick *stick) {
    return fmax(fabs(warped(stick->high_hz) - warped(stick->low_hz)), 1e-3);
}

/* White noise of power 1 through the second-order Butterworth band-pass. */
static float *filtered_noise(const Stick *stick, size_t frames) {
    float *noise = malloc(frames * sizeof *noise);
    double width = band_width(stick), centre = warped(stick->low_hz) * warped(stick->high_hz);
    double x[3] = {}, y[3] = {};
    for (size_t n = 0; noise && n < frames; n++) {
        x[0] = (double)n < stick->seconds * paper_rate ? sqrt(3) * random_signed(stick->key, n) : 0;
        y[0] = (width * (x[0] - x[2]) - 2 * (centre - 1) * y[1] - (1 - width + centre) * y[2]) /
               (1 + width + centre);
        noise[n] = fabs(y[0]) < 1e-12 ? 0 : (float)y[0];
        x[2] = x[1], x[1] = x[0], y[2] = y[1], y[1] = y[0];
    }
    return noise;
}

/* Equation 14, integrated over a frame so that a very short one keeps its area. */
static double raised_cosine_area(double share) {
    share = clamp(share, 0, 1);
    return share - maths_sin_turns(share) / (2 * PI);
}

/* Position has an area of 1, and velocity is in units of its change in a second. */
bool stick_weights(const Stick *stick, double rate, double gain, float *weights) {
    size_t frames = stick_frames(stick, rate);
    weights[0] = (float)gain;
    if (stick->kind == EXCITE_IMPULSE)
        return true;
    Clip burst = {.frames = stick_frames(stick, paper_rate)};
    float *noise = stick->kind == EXCITE_NOISE ? filtered_noise(stick, burst.frames) : nullptr;
    if (stick->kind == EXCITE_NOISE && !noise)
        return false;
    burst.mono = noise;
    double step = paper_rate / rate, length = stick->seconds * rate, before = 0;
    for (size_t n = 0; n < frames; n++) {
        double at = (double)n;
        double position =
            noise ? clip_read(&burst, at * step, step) * step / sqrt(stick->seconds * paper_rate)
                  : raised_cosine_area((at + 1) / length) - raised_cosine_area(at / length);
        position = n + 1 < frames ? position : 0;
        weights[n] = (float)(gain * (position - before) * rate);
        before = position;
    }
    free(noise);
    return true;
}

double stick_power(const Stick *stick, double frequency_hz) {
    if (stick->kind == EXCITE_IMPULSE)
        return 1;
    double velocity = 4 * PI * PI * frequency_hz * frequency_hz;
    if (stick->kind == EXCITE_NOISE) {
        double w = warped(frequency_hz);
        double off =
            (w * w - warped(stick->low_hz) * warped(stick->high_hz)) / (w * band_width(stick));
        return velocity / (1 + off * off);
    }
    double cycles = frequency_hz * stick->seconds;
    double window = fabs(cycles - 1) < 1e-6
                        ? 0.5
                        : maths_sin_turns(cycles / 2) / (PI * cycles * (1 - cycles * cycles));
    return velocity * window * window;
}

double stick_centre_hz(const Stick *stick) {
    return stick->kind == EXCITE_NOISE ? fmax(stick->low_hz, stick->high_hz)
                                       : 0.84 / stick->seconds;
}
