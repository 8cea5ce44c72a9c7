#include "model/parts/grains.h"

#include "dsp/resonator.h"

#include <stdlib.h>

const char *const grain_kinds[] = {"noise", "fof", "fm", "chirp", nullptr};

/* More at once than this are noise, which fewer and louder grains make as well. */
static const double most_distinct_grains = 8192;

static const double plain_pitch_hz = 1000;

enum { FREQUENCY, BANDWIDTH, LEVEL };

static const Param resonance_params[] = {
    [FREQUENCY] = {"frequency", MEASURE_PITCH, LOWEST_PITCH_HZ, HIGHEST_PITCH_HZ, NAN, "its centre",
                   PARAM_REQUIRED},
    [BANDWIDTH] = {"bandwidth", MEASURE_HERTZ, 1, 20000, NAN, "its width, 3 dB down",
                   PARAM_REQUIRED},
    [LEVEL] = {"level", MEASURE_DECIBELS, -120, 60, 0, "its power, beside the others'"},
};

static const Schema resonance_schema = {resonance_params, COUNT_OF(resonance_params), nullptr, 0};

const ListParam grain_lists[1] = {
    {"resonances", &resonance_schema, 0, BANK_WIDTH,
     "a noise grain's filters; with none, it has one as wide as its pitch"},
};

typedef struct {
    Bank bank;
    BankTiles tiles;
    OnePole decay;
} Filter;

typedef struct Grain {
    int kind;
    const Clip *clip;
    size_t delay;
    float gains[2];
    float level;                /* of its decay, from 1 */
    double age, attack, length; /* in frames */
    double phase, step, sweep_a_frame, fade_a_tile;
    double modulator_phase, fm_ratio, fm_turns;
    Key key;
    Filter filter[]; /* only a noise grain has one */
} Grain;

const char *grains_complete(Record *record) {
    List resonances = record->lists[0];
    if (isnan(record->values[PARAM_FREQUENCY]))
        record->values[PARAM_FREQUENCY] =
            resonances.count > 0 ? resonances.rows[0].values[FREQUENCY] : plain_pitch_hz;
    return nullptr;
}

void grains_free(Grains *grains) {
    for (size_t i = 0; i < grains->sounding.count; i++)
        free(grains->sounding.items[i]);
    free(grains->sounding.items);
    grain_lanes_free(&grains->lanes);
}

static GrainResonance resonance_of(const double *row, const double *first, double rate) {
    return (GrainResonance){row[FREQUENCY] / first[FREQUENCY],
                            radius_of_bandwidth(row[BANDWIDTH], rate), amplitude_of_db(row[LEVEL])};
}

void grains_start(Grains *grains, const Setup *setup, bool uses_lanes) {
    List list = setup->instrument->record.lists[0];
    *grains = (Grains){.setup = *setup, .uses_lanes = uses_lanes, .resonance_count = list.count};
    for (size_t r = 0; r < list.count; r++)
        grains->resonances[r] = resonance_of(list.rows[r].values, list.rows[0].values, setup->rate);
}

/* White noise keeps about its power through the filter. */
static void design(NoiseGrain *grain, const Grains *grains, double pitch_hz) {
    const double plain[] = {pitch_hz, pitch_hz, 0}, rate = grains->setup.rate;
    Resonator *resonators = grain->resonators;
    double total = 0;
    grain->count = 0;
    for (size_t r = 0; r < grains->resonance_count || r == 0; r++) {
        GrainResonance resonance =
            grains->resonance_count > 0 ? grains->resonances[r] : resonance_of(plain, plain, rate);
        double turns = resonance.ratio * pitch_hz / rate, amplitude = resonance.amplitude;
        if (turns >= 0.5)
            continue;
        Resonator resonator = resonator_band_pass(phasor_polar(resonance.radius, turns));
        resonator.gain = phasor_scaled(
            resonator.gain, amplitude / sqrt(resonator_correlation(resonator, resonator, 0)));
        for (size_t other = 0; other < grain->count; other++)
            total += 2 * resonator_correlation(resonator, resonators[other], 0);
        resonators[grain->count++] = resonator;
        total += amplitude * amplitude;
    }
    for (size_t r = 0; r < grain->count; r++)
        resonators[r].gain = phasor_scaled(resonators[r].gain, 1 / sqrt(total));
}

static void prepare_filter(Filter *filter, const NoiseGrain *grain) {
    filter->bank = (Bank){.count = grain->count};
    for (size_t r = 0; r < grain->count; r++)
        bank_set(&filter->bank, r, grain->resonators[r]);
    bank_prepare(&filter->tiles, &filter->bank);
    one_pole_prepare(&filter->decay, grain->decay_factor);
}

static void shape_tone(Grain *grain, const double *values, const Launch *launch, double rate) {
    grain->attack = fmax(values[GRAIN_ATTACK] * rate, 1);
    grain->length = values[GRAIN_DECAY] * rate;
    grain->fade_a_tile = decay_factor(values[GRAIN_DECAY], rate / TILE);
    grain->phase = random_unit(launch->key, 0);
    if (grain->kind == KIND_CHIRP) {
        double octaves = values[GRAIN_SWEEP] * launch->sweep / 12;
        double last = grain->step * maths_exp2(octaves / 2);
        grain->step *= maths_exp2(-octaves / 2);
        grain->sweep_a_frame = (last - grain->step) / grain->length;
    }
    /* The sidebands that matter reach index + 1 modulators from the carrier. */
    grain->fm_ratio = values[GRAIN_FM_RATIO];
    grain->fm_turns =
        clamp((0.5 / grain->step - 1) / grain->fm_ratio - 1, 0, values[GRAIN_FM_INDEX]) / (2 * PI);
}

/* One launch in 1 / share stands for them all. The share follows from the count after the last
 * render, and so not from where an event cuts this one short. */
double grains_merged_gain(const Grains *grains, double grains_a_chunk, Key key) {
    double room = most_distinct_grains / fmax((double)grains->carried, most_distinct_grains);
    room *= room;
    room *= room;
    double share = fmin(room * room, 2 * most_distinct_grains / fmax(grains_a_chunk, 1));
    return share == 1 ? 1 : random_unit(key, UINT32_MAX) < share ? 1 / sqrt(share) : 0;
}

bool grains_launch(Grains *grains, const Launch *launch) {
    const Instrument *instrument = grains->setup.instrument;
    const double *values = grains->values;
    double rate = grains->setup.rate, pitch_hz = values[PARAM_FREQUENCY] * launch->pitch;
    int kind = (int)values[GRAIN];
    const Clip *clip = instrument_clip(instrument, values[GRAIN]);
    bool is_noise = !clip && kind == KIND_NOISE;
    /* A pan of 0 gives each side the whole amplitude; the voice's own pan takes 3 dB off. */
    double amplitude = launch->amplitude * sqrt(2);
    float left = (float)(amplitude * maths_sin_turns((1 - launch->pan) / 8)),
          right = (float)(amplitude * maths_sin_turns((1 + launch->pan) / 8));
    NoiseGrain noise = {.delay = launch->delay, .key = launch->key, .gains = {left, right}};
    if (is_noise) {
        design(&noise, grains, pitch_hz);
        noise.decay_factor = decay_factor(values[GRAIN_DECAY], rate);
        if (grains->uses_lanes && grain_lanes_can_take(&noise))
            return grain_lanes_add(&grains->lanes, &noise);
    }
    Grain *grain = malloc(sizeof *grain + (is_noise ? sizeof(Filter) : 0));
    if (!grain || !ARRAY_PUSH(grains->sounding, grain)) {
        free(grain);
        return false;
    }
    *grain = (Grain){
        .kind = kind,
        .clip = clip,
        .delay = launch->delay,
        .gains = {left, right},
        .level = 1,
        .step = pitch_hz / rate,
        .key = launch->key,
    };
    if (grain->clip) {
        grain->step = clamp(pitch_hz / instrument->record.values[PARAM_FREQUENCY], 1 / 16.0, 16) *
                      grain->clip->rate / rate;
    } else if (is_noise) {
        prepare_filter(grain->filter, &noise);
    } else {
        shape_tone(grain, values, launch, rate);
    }
    return true;
}

double grain_energy(const Grains *grains) {
    const double *values = grains->values;
    const Clip *clip = instrument_clip(grains->setup.instrument, values[GRAIN]);
    if (clip)
        return 2 * clip->energy / (clip->peak * clip->peak * clip->rate);
    if (values[GRAIN] == KIND_CHIRP)
        return values[GRAIN_DECAY] * 3 / 8;
    return values[GRAIN_DECAY] / 13.8; /* 2 ln 1000 */
}

/* Each returns a bound on what is left. */
static float render_noise(Grain *grain, const Kernels *kernels, Signal out, size_t frames) {
    ALIGNED Signal noise;
    ALIGNED Signal envelope;
    Filter *filter = grain->filter;
    kernels->noise(noise, grain->key, (uint64_t)grain->age, UNIT_NOISE, frames);
    grain->level =
        flushed(kernels->one_pole(envelope, nullptr, &filter->decay, grain->level, frames));
    kernels->multiply(noise, envelope, frames);
    signal_clear(out, frames);
    kernels->resonate(out, noise, &filter->bank, &filter->tiles, frames);
    return grain->level + bank_settle(&filter->bank);
}

static float render_clip(Grain *grain, Signal out, size_t frames) {
    const Clip *clip = grain->clip;
    for (size_t n = 0; n < frames; n++) {
        double position = (grain->age + (double)n) * grain->step;
        double offset = position < (double)clip->frames ? clip->mean : 0;
        out[n] = (float)((clip_read(clip, position, grain->step) - offset) * sqrt(2) / clip->peak);
    }
    return (grain->age + (double)frames - 1) * grain->step < (double)clip->frames + 2 ? 1.0F : 0.0F;
}

/* A tone that is no chirp rises as half a cosine. What comes near half the rate fades out. */
static double tone_envelope(const Grain *grain, double age, double level) {
    double room = clamp((0.5 - grain->step - age * grain->sweep_a_frame) * 50, 0, 1);
    if (grain->kind == KIND_CHIRP)
        return room;
    return room * level *
           (age < grain->attack ? 0.5 - 0.5 * maths_cos_turns(age / grain->attack / 2) : 1);
}

static float render_tone(Grain *grain, const Kernels *kernels, Signal out, size_t frames) {
    static const float amplitude = 1.41421356F, one = 1;
    ToneTile carrier[CHUNK / TILE], modulator[CHUNK / TILE];
    double level = grain->level, from = tone_envelope(grain, grain->age, level);
    for (size_t n = 0; n < frames; n += TILE) {
        double age = grain->age + (double)n, span = (double)smaller(TILE, frames - n);
        double step = grain->step + age * grain->sweep_a_frame,
               next_level = level * grain->fade_a_tile;
        double to = tone_envelope(grain, age + TILE, next_level);
        carrier[n / TILE] =
            (ToneTile){(float)grain->phase, (float)step, (float)grain->sweep_a_frame, (float)from,
                       (float)((to - from) / TILE)};
        modulator[n / TILE] =
            (ToneTile){(float)grain->modulator_phase, (float)(step * grain->fm_ratio), 0,
                       (float)(grain->fm_turns * level),
                       (float)(grain->fm_turns * (next_level - level) / TILE)};
        grain->phase += span * (step + (span - 1) * grain->sweep_a_frame / 2);
        grain->phase -= (double)(int64_t)grain->phase;
        grain->modulator_phase += span * step * grain->fm_ratio;
        grain->modulator_phase -= (double)(int64_t)grain->modulator_phase;
        level = flushed((float)lerp(level, next_level, span / TILE));
        from = to;
    }
    grain->level = (float)level;
    ALIGNED Signal offsets;
    if (grain->kind == KIND_FM)
        kernels->tone(offsets, modulator, nullptr, &one, 1, frames);
    kernels->tone(out, carrier, grain->kind == KIND_FM ? offsets : nullptr, &amplitude, 1, frames);
    if (grain->kind != KIND_CHIRP)
        return grain->level;
    ALIGNED Signal swell;
    signal_clear(swell, frames);
    kernels->raised_cosine(swell, (float)(grain->age / grain->length), (float)(1 / grain->length),
                           1, (size_t)clamp(ceil(grain->length - grain->age), 0, (double)frames));
    kernels->multiply(out, swell, frames);
    return grain->age + (double)frames < grain->length ? 1.0F : 0.0F;
}

static bool render_grain(Grain *grain, const Kernels *kernels, float *out, size_t channels,
                         size_t frames, float floor) {
    size_t delay = smaller(grain->delay, frames), heard = frames - delay;
    grain->delay -= delay;
    if (heard == 0)
        return true;
    ALIGNED Signal sound;
    float left = grain->clip                 ? render_clip(grain, sound, heard)
                 : grain->kind == KIND_NOISE ? render_noise(grain, kernels, sound, heard)
                                             : render_tone(grain, kernels, sound, heard);
    grain->age += (double)heard;
    for (size_t c = 0; c < channels; c++)
        kernels->mix(out + c * SIGNAL_FRAMES + delay, sound, grain->gains[c], 0, heard);
    return grain_lasts(left, grain->gains[0], grain->gains[1], floor);
}

bool grains_render(Grains *grains, float *out, size_t channels, size_t frames, float floor) {
    for (size_t c = 0; c < channels; c++)
        signal_clear(out + c * SIGNAL_FRAMES, frames);
    size_t kept = 0;
    for (size_t i = 0; i < grains->sounding.count; i++) {
        Grain *grain = grains->sounding.items[i];
        if (render_grain(grain, grains->setup.kernels, out, channels, frames, floor))
            grains->sounding.items[kept++] = grain;
        else
            free(grain);
    }
    grains->sounding.count = kept;
    grains->carried = kept + grain_lanes_render(&grains->lanes, grains->setup.kernels, out,
                                                channels, frames, floor);
    return grains->carried > 0;
}
