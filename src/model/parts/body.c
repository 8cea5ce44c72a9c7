#include "model/parts/body.h"

#include "dsp/phasor.h"

#include <kiss_fftr.h>
#include <samplerate.h>

const char *const body_names[] = {"none", "tube", "drum-shell", "room", "hall", nullptr};

void response_free(Response *response) {
    free(response->sides[0]);
    free(response->sides[1]);
    *response = (Response){};
}

/* Each sample is scaled by its length, so that the gain at each frequency stays the same. */
static float *resampled(const float *in, size_t in_frames, double ratio, size_t frames) {
    float *out = calloc(frames, sizeof *out);
    if (out && ratio == 1)
        return memcpy(out, in, frames * sizeof *out);
    SRC_DATA data = {.data_in = in,
                     .data_out = out,
                     .input_frames = (long)in_frames,
                     .output_frames = (long)frames,
                     .src_ratio = clamp(ratio, 1 / 256.0, 256)};
    if (!out || src_simple(&data, SRC_SINC_BEST_QUALITY, 1) != 0) {
        free(out);
        return nullptr;
    }
    for (size_t n = 0; n < frames; n++)
        out[n] /= (float)ratio;
    return out;
}

/* A resonance that lifts its own frequency by `lift` times the direct sound. */
static void add_resonance(Response *response, double hz, double decay_seconds, double lift,
                          double rate) {
    double radius = decay_factor(decay_seconds, rate);
    Phasor pole = phasor_polar(radius, hz / rate), state = {2 * lift * (1 - radius), 0};
    for (size_t n = 0;
         hz < rate / 2 && n < response->frames && fabs(state.re) + fabs(state.im) > 1e-12; n++) {
        response->sides[0][n] += (float)state.re;
        state = phasor_times(state, pole);
    }
}

/* The tube is ideal, and closed at one end. The shell is the air in a cylinder 0.36 m across and
 * 0.4 m deep, whose modes are at c/2 sqrt((n/depth)^2 + (2 j/(pi width))^2) for the zeros j of the
 * derivatives of the Bessel functions. */
static bool make_cavity(Response *response, const ResponsePlan *plan) {
    static const double bessel_zeros[] = {0, 1.841, 3.054, 3.832, 4.201};
    bool is_tube = plan->value == BODY_TUBE;
    double longest = is_tube ? 0.12 : 0.25;
    response->frames = (size_t)(1.6 * longest * plan->rate);
    response->sides[0] = calloc(response->frames, sizeof(float));
    if (!response->sides[0])
        return false;
    response->sides[0][0] = 1;
    double lowest_hz = plan->pitch_hz / maths_exp2(floor(maths_log2(plan->pitch_hz / 250)));
    lowest_hz = plan->pitch_hz < 500 && plan->pitch_hz > 50 ? plan->pitch_hz : lowest_hz;
    for (int k = 1; is_tube && k <= 15; k += 2)
        add_resonance(response, k * lowest_hz, longest / sqrt(k), 2.2 / sqrt(k), plan->rate);
    for (size_t j = 0; !is_tube && j < COUNT_OF(bessel_zeros); j++)
        for (int n = 0; n < 4; n++) {
            double along = n / 0.4, across = 2 * bessel_zeros[j] / (PI * 0.36);
            double hz = j == 0 && n == 0 ? 140 : 171.5 * sqrt(along * along + across * across);
            add_resonance(response, hz, longest * sqrt(140 / hz), 2.5 * sqrt(140 / hz), plan->rate);
        }
    return true;
}

typedef struct {
    double decay_seconds, first_echo_seconds;
} Space;

/* It is made at one rate and resampled, so that it is the same room at every rate. */
static const double space_rate = 48000;

/* Echoes that grow denser, while the air takes away their treble. */
static void fill_space(float *out, size_t frames, Space space, Key key) {
    double factor = decay_factor(space.decay_seconds, space_rate), level = 1, smooth = 0,
           energy = 0;
    for (size_t n = (size_t)(space.first_echo_seconds * space_rate); n < frames; n++) {
        double seconds = (double)n / space_rate, age = seconds / (8 * space.first_echo_seconds);
        double density = clamp(age * age, 0.01, 1),
               passing = 0.75 / (1 + 5 * seconds / space.decay_seconds);
        double echo =
            random_unit(key, 2 * n) < density ? random_signed(key, 2 * n + 1) / sqrt(density) : 0;
        smooth = fabs(smooth) < 1e-20 ? passing * echo : lerp(smooth, echo, passing);
        out[n] = (float)(smooth * level);
        energy += smooth * level * smooth * level;
        level *= factor;
    }
    for (size_t n = 0; n < frames; n++)
        out[n] *= (float)sqrt(0.4 / energy);
}

static bool make_space(Response *response, const ResponsePlan *plan) {
    Space space = plan->value == BODY_ROOM ? (Space){0.55, 0.004} : (Space){2.1, 0.018};
    size_t own_frames = (size_t)(1.3 * space.decay_seconds * space_rate);
    response->frames = (size_t)((double)own_frames * plan->rate / space_rate);
    for (size_t c = 0; c < plan->channels; c++) {
        float *own = calloc(own_frames, sizeof *own);
        if (own) {
            fill_space(own, own_frames, space, key_for((uint64_t)plan->value, c));
            response->sides[c] =
                resampled(own, own_frames, plan->rate / space_rate, response->frames);
        }
        free(own);
        if (!response->sides[c])
            return false;
        response->sides[c][0] = plan->has_direct_sound;
    }
    return true;
}

static bool draw_room(Response *response, const ResponsePlan *plan) {
    response->frames = room_frames(&plan->shape, plan->rate);
    for (size_t c = 0; c < plan->channels; c++) {
        if (!(response->sides[c] = calloc(response->frames, sizeof(float))))
            return false;
        room_draw(response->sides[c], &plan->shape, c, plan->rate);
    }
    return true;
}

bool response_make(Response *response, const ResponsePlan *plan) {
    *response = (Response){};
    const Clip *clip = plan->clip;
    if (plan->shape.metres > 0)
        return draw_room(response, plan);
    if (!clip)
        return plan->value < BODY_ROOM ? make_cavity(response, plan) : make_space(response, plan);
    double ratio = plan->rate / clip->rate;
    bool is_stereo = plan->channels == 2 && clip->channels > 1;
    response->frames = (size_t)ceil((double)clip->frames * ratio);
    for (size_t c = 0; c <= is_stereo; c++)
        if (!(response->sides[c] = resampled(is_stereo ? clip->sides[c] : clip->mono, clip->frames,
                                             ratio, response->frames)))
            return false;
    return true;
}

bool response_plans_agree(const ResponsePlan *a, const ResponsePlan *b) {
    const RoomShape *own = &a->shape, *other = &b->shape;
    return own->metres == other->metres && own->decay_seconds == other->decay_seconds &&
           own->damping == other->damping && own->key == other->key && a->value == b->value &&
           a->clip == b->clip && a->rate == b->rate && a->channels == b->channels &&
           a->most_ahead == b->most_ahead &&
           (a->value != BODY_TUBE || a->pitch_hz == b->pitch_hz) &&
           (a->clip || a->has_direct_sound == b->has_direct_sound);
}

enum { BINS = RESPONSE_POWER_BINS, PIECE = 2 * (BINS - 1) };

/* Adds the power spectra of a signal's pieces. */
static bool add_power(double power[BINS], const float *signal, size_t frames) {
    kiss_fftr_cfg plan = kiss_fftr_alloc(PIECE, 0, nullptr, nullptr);
    float *piece = malloc(PIECE * sizeof *piece);
    kiss_fft_cpx *bins = malloc(BINS * sizeof *bins);
    bool ok = plan && piece && bins;
    for (size_t first = 0; ok && first < frames; first += PIECE) {
        for (size_t n = 0; n < PIECE; n++)
            piece[n] = first + n < frames ? signal[first + n] : 0;
        kiss_fftr(plan, piece, bins);
        for (size_t k = 0; k < BINS; k++)
            power[k] += phasor_power((Phasor){bins[k].r, bins[k].i});
    }
    kiss_fftr_free(plan);
    free(piece);
    free(bins);
    return ok;
}

bool response_power(const Response *response, ResponsePower *power) {
    *power = (ResponsePower){.sides = response->sides[1] ? 2 : 1};
    bool ok = true;
    for (size_t c = 0; ok && c < power->sides; c++)
        ok = add_power(power->bins, response->sides[c], response->frames);
    return ok;
}

double response_level_gain(const ResponsePower *response, double rate, const float *probe,
                           size_t frames) {
    double *power = calloc(BINS, sizeof *power);
    bool ok = power && add_power(power, probe, frames);
    double dry = 0, wet = 0;
    for (size_t k = 1; ok && k < BINS; k++) {
        /* The bell is too low to count unless the probe is silent. */
        double octaves = maths_log2((double)k / PIECE * rate / 1000),
               bell = 1 / (1 + octaves * octaves);
        double weight = power[k] + 1e-20 * bell * bell / (double)k;
        dry += weight;
        wet += weight * response->bins[k] / (double)response->sides;
    }
    free(power);
    return ok ? 1 / sqrt(wet / dry + 1e-24) : 0;
}
