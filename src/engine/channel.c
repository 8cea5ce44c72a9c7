#include "engine/channel.h"

#include "base/maths.h"
#include "engine/layer_track.h"
#include "engine/stroke_track.h"
#include "engine/voice.h"
#include "model/layers/layers.h"

#include <stdlib.h>

typedef struct {
    Track track;
    int64_t delay;
    size_t stroke; /* its number, when it is a stroke and no layer */
    Channel *channel;
} LayerChannel;

struct Channel {
    const Track *track;
    int rate;
    Stream stream;
    Voice *voice; /* nullptr when it has layers */
    SharedResponse *response;
    Reverb *body;
    size_t bodies;    /* the most that its sound goes through */
    bool has_strokes; /* then they stand where layers would */
    size_t layer_count;
    LayerChannel layers[];
};

static bool mix_voice(void *source, float *const out[], int64_t start, size_t frames) {
    return voice_mix(source, out, start, frames);
}

static int64_t end_of_voice(const void *source) {
    return voice_end(source);
}

static bool voice_rests(const void *source, int64_t start, int64_t end) {
    return voice_rests_until(source, start, end);
}

static bool stream_rests(Stream stream, int64_t start, int64_t end) {
    return stream.rests && stream.rests(stream.source, start, end);
}

static bool mix_layers(void *source, float *const out[], int64_t start, size_t frames) {
    const Channel *channel = source;
    for (size_t i = 0; i < channel->layer_count; i++) {
        Stream layer = channel->layers[i].channel->stream;
        if (!stream_rests(layer, start, start + (int64_t)frames) &&
            !layer.mix(layer.source, out, start, frames))
            return false;
    }
    return true;
}

static int64_t end_of_layers(const void *source) {
    const Channel *channel = source;
    int64_t last = 0;
    for (size_t i = 0; i < channel->layer_count; i++) {
        Stream layer = channel->layers[i].channel->stream;
        int64_t own = layer.end(layer.source);
        last = own > last ? own : last;
    }
    return last;
}

static bool layers_rest(const void *source, int64_t start, int64_t end) {
    const Channel *channel = source;
    for (size_t i = 0; i < channel->layer_count; i++)
        if (!stream_rests(channel->layers[i].channel->stream, start, end))
            return false;
    return true;
}

static bool add_voice(Channel *channel, const ChannelSetup *setup) {
    channel->voice = voice_create(setup->timeline, channel->track, setup->kernels);
    channel->stream = (Stream){mix_voice, end_of_voice, channel->voice, voice_rests};
    return channel->voice;
}

static bool add_layers(Channel *channel, ChannelSetup *setup, const Layers *layers) {
    channel->stream = (Stream){mix_layers, end_of_layers, channel, layers_rest};
    for (size_t i = 0; i < layers->count; i++) {
        LayerChannel *layer = &channel->layers[channel->layer_count++];
        if (!setup->is_probe)
            layer->delay = (int64_t)(layers->items[i].delay_seconds * channel->rate + 0.5);
        if (!layer_track_start(&layer->track, channel->track, i) ||
            !layer_track_follow(&layer->track, channel->track, i, 0, layer->delay, channel->rate))
            return false;
        layer->channel = channel_create(setup, &layer->track);
        if (!layer->channel)
            return false;
        if (layer->channel->bodies > channel->bodies)
            channel->bodies = layer->channel->bodies;
    }
    return true;
}

static Channel *source_create(ChannelSetup *setup, const Track *track, const StrokeSet *strokes);

static bool add_strokes(Channel *channel, ChannelSetup *setup, const StrokeSet *strokes) {
    channel->stream = (Stream){mix_layers, end_of_layers, channel, layers_rest};
    channel->has_strokes = true;
    for (size_t number = 0; number < COUNT_OF(strokes->sounds); number++) {
        if (!strokes->sounds[number])
            continue;
        LayerChannel *part = &channel->layers[channel->layer_count++];
        part->stroke = number;
        if (!stroke_track_make(&part->track, channel->track, number, channel->rate) ||
            !(part->channel = source_create(setup, &part->track, nullptr)))
            return false;
        if (part->channel->bodies > channel->bodies)
            channel->bodies = part->channel->bodies;
    }
    return true;
}

/* A channel with its sound, and nothing after that. `strokes` may be nullptr. */
static Channel *source_create(ChannelSetup *setup, const Track *track, const StrokeSet *strokes) {
    const Layers *layers = track->instrument->model->layers;
    size_t parts = strokes ? track->instrument->stroke_count + 1 : layers ? layers->count : 0;
    Channel *channel = calloc(1, sizeof *channel + parts * sizeof(LayerChannel));
    if (!channel)
        return nullptr;
    channel->track = track;
    channel->rate = setup->timeline->rate;
    if (strokes  ? add_strokes(channel, setup, strokes)
        : layers ? add_layers(channel, setup, layers)
                 : add_voice(channel, setup))
        return channel;
    channel_destroy(channel);
    return nullptr;
}

/* The voice's plainest gesture is the probe, so that the gain does not depend on its events. A
 * pitched voice adds four softer neighbours, in case its own pitch is in a null. */
static double body_gain(const ChannelSetup *setup, const Track *track,
                        const ResponsePower *response) {
    static const double neighbours[] = {1, 0.75, 0.87, 1.13, 1.33};
    const Model *model = track->instrument->model;
    int rate = setup->timeline->rate;
    Event events[COUNT_OF(neighbours)];
    Setting pitches[COUNT_OF(neighbours)];
    Action action = model_plainest_gesture(model);
    for (uint32_t i = 0; i < COUNT_OF(neighbours); i++) {
        pitches[i] = (Setting){PARAM_FREQUENCY, track->values[PARAM_FREQUENCY] * neighbours[i]};
        events[i] = (Event){.over = rate / 20,
                            .hold = rate / 10,
                            .amount = i ? 0.5 : 1,
                            .first_setting = i,
                            .setting_count = 1,
                            .action = (uint8_t)action};
    }
    Track probe = *track;
    if (!track_take_values(&probe, track->values, track->stated))
        return 0;
    probe.key = 0;
    probe.values[PARAM_GAIN] = 0;
    for (size_t p = PARAM_DISTANCE; p <= PARAM_LOWPASS; p++)
        probe.values[p] = model->schema.params[p].fallback;
    probe.events.items = events;
    probe.events.count = track->instrument->is_pitched ? COUNT_OF(neighbours) : 1;
    probe.settings.items = pitches;
    size_t frames = (size_t)rate / 2;
    Timeline mono = {.rate = rate, .channels = 1};
    Channel *dry = channel_create(&(ChannelSetup){&mono, setup->kernels, .is_probe = true}, &probe);
    float *sound[2] = {calloc(frames, sizeof(float)), nullptr};
    double gain = 0;
    if (dry && sound[0] && dry->stream.mix(dry->stream.source, sound, 0, frames))
        gain = response_level_gain(response, rate, sound[0], frames);
    channel_destroy(dry);
    free(sound[0]);
    free(probe.values);
    return gain;
}

static bool add_body(Channel *channel, ChannelSetup *setup) {
    const Timeline *timeline = setup->timeline;
    const Track *track = channel->track;
    const Instrument *instrument = track->instrument;
    double body = track->values[PARAM_BODY];
    if (body == 0 || setup->is_probe || (track->events.count == 0 && !timeline->is_live))
        return true;
    double hz =
        instrument_main_frequency(instrument, track->values[PARAM_FREQUENCY] *
                                                  maths_exp2(track->values[PARAM_TRANSPOSE] / 12));
    channel->response =
        response_cache_get(setup->responses, (ResponsePlan){body, instrument_clip(instrument, body),
                                                            timeline->rate, timeline->channels, hz,
                                                            true, timeline_most_ahead(timeline)});
    ReverbPlan plan = {
        .response = channel->response,
        .kernels = setup->kernels,
        .lanes = timeline_lanes(timeline),
        .first_frame = timeline->is_live ? setup->now : track->events.items[0].frame,
    };
    plan.wet = plan.response ? body_gain(setup, track, &plan.response->power) : 0;
    channel->body = plan.wet > 0 ? reverb_create(channel->stream, &plan) : nullptr;
    channel->stream = reverb_stream(channel->body);
    if (++channel->bodies > setup->most_bodies)
        setup->most_bodies = channel->bodies;
    return channel->body;
}

Channel *channel_create(ChannelSetup *setup, const Track *track) {
    StrokeSet strokes;
    bool has_strokes = setup->timeline->is_live ? track_foresee_strokes(track, &strokes)
                                                : track_find_strokes(track, &strokes);
    Channel *channel = source_create(setup, track, has_strokes ? &strokes : nullptr);
    if (channel && add_body(channel, setup))
        return channel;
    channel_destroy(channel);
    return nullptr;
}

void channel_destroy(Channel *channel) {
    if (!channel)
        return;
    reverb_destroy(channel->body);
    response_release(channel->response);
    voice_destroy(channel->voice);
    for (size_t i = 0; i < channel->layer_count; i++) {
        channel_destroy(channel->layers[i].channel);
        track_free(&channel->layers[i].track);
    }
    free(channel);
}

Stream channel_stream(const Channel *channel) {
    return channel->stream;
}

void channel_tap(Channel *channel, const Tap *tap) {
    if (channel->body)
        reverb_tap(channel->body, tap);
    else if (channel->voice)
        voice_tap(channel->voice, tap);
    else
        for (size_t i = 0; i < channel->layer_count; i++)
            channel_tap(channel->layers[i].channel, tap);
}

bool channel_notice_events(Channel *channel, size_t first) {
    bool ok = true;
    if (channel->voice)
        voice_notice_events(channel->voice);
    for (size_t i = 0; i < channel->layer_count; i++) {
        LayerChannel *layer = &channel->layers[i];
        ok &= channel->has_strokes ? stroke_track_follow(&layer->track, channel->track,
                                                         layer->stroke, first, channel->rate)
                                   : layer_track_follow(&layer->track, channel->track, i, first,
                                                        layer->delay, channel->rate);
        ok &= channel_notice_events(layer->channel, first);
    }
    return ok;
}
