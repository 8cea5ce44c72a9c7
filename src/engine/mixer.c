#include "engine/mixer.h"

#include "base/maths.h"
#include "engine/chamber.h"
#include "engine/voice.h"

#include <stdlib.h>

typedef struct {
    Voice *voice;
    Chamber *body;
    Stream stream;
} Channel;

struct Mixer {
    const Timeline *timeline;
    const Kernels *kernels;
    int64_t now;
    Chamber *room;
    Stream stream;
    size_t count;
    Channel channels[];
};

static bool mix_voice(void *source, float *const out[2], int64_t start, size_t frames) {
    return voice_mix(source, out, start, frames);
}

static int64_t end_of_voice(const void *source) {
    return voice_end(source);
}

static bool mix_channels(void *source, float *const out[2], int64_t start, size_t frames) {
    const Mixer *mixer = source;
    for (size_t i = 0; i < mixer->count; i++) {
        Stream stream = mixer->channels[i].stream;
        if (!stream.mix(stream.source, out, start, frames))
            return false;
    }
    return true;
}

static int64_t end_of_channels(const void *source) {
    const Mixer *mixer = source;
    int64_t last = 0;
    for (size_t i = 0; i < mixer->count && last < INT64_MAX; i++) {
        Stream stream = mixer->channels[i].stream;
        int64_t end = stream.end(stream.source);
        last = end > last ? end : last;
    }
    return last;
}

/* Voices with one body often stand together, so the last response is kept. */
typedef struct {
    ResponsePlan plan;
    Response response;
} Made;

static const Response *response_for(Made *made, ResponsePlan plan) {
    if (made->response.sides[0] && made->plan.value == plan.value &&
        (plan.clip || made->plan.pitch_hz == plan.pitch_hz) &&
        made->plan.has_direct_sound == plan.has_direct_sound)
        return &made->response;
    response_free(&made->response);
    made->plan = plan;
    return response_make(&made->response, &plan) ? &made->response : NULL;
}

/* The voice's plainest gesture is the probe, so that the gain does not depend on its events. A
 * pitched voice adds four softer neighbours, in case its own pitch is in a null. */
static double body_gain(const Mixer *mixer, const Track *track, const Response *response) {
    static const double neighbours[] = {1, 0.75, 0.87, 1.13, 1.33};
    const Model *model = track->instrument->model;
    int rate = mixer->timeline->rate;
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
    probe.key = 0;
    probe.values[PARAM_GAIN] = 0;
    probe.events.items = events;
    probe.events.count = track->instrument->is_pitched ? COUNT_OF(neighbours) : 1;
    probe.settings.items = pitches;
    size_t frames = (size_t)rate / 2;
    Timeline mono = {.rate = rate, .channels = 1};
    Voice *voice = voice_create(&mono, &probe, mixer->kernels);
    float *sound[2] = {calloc(frames, sizeof(float)), NULL};
    double gain = 0;
    if (voice && sound[0] && voice_mix(voice, sound, 0, frames))
        gain = response_level_gain(response, rate, sound[0], frames);
    voice_destroy(voice);
    free(sound[0]);
    return gain;
}

static bool add_channel(Mixer *mixer, const Track *track, Made *made) {
    const Timeline *timeline = mixer->timeline;
    Channel *channel = &mixer->channels[mixer->count++];
    channel->voice = voice_create(timeline, track, mixer->kernels);
    channel->stream = (Stream){mix_voice, end_of_voice, channel->voice};
    double body = track->values[PARAM_BODY];
    if (!channel->voice || body == 0 || track->events.count == 0)
        return channel->voice;
    const Instrument *instrument = track->instrument;
    double hz =
        instrument_main_frequency(instrument, track->values[PARAM_FREQUENCY] *
                                                  maths_exp2(track->values[PARAM_TRANSPOSE] / 12));
    ChamberPlan plan = {
        .response =
            response_for(made, (ResponsePlan){body, instrument_clip(instrument, body),
                                              timeline->rate, timeline->channels, hz, true}),
        .kernels = mixer->kernels,
        .channels = timeline->channels,
        .most_ahead = SIZE_MAX,
        .first_frame = track->events.items[0].frame,
    };
    plan.wet = plan.response ? body_gain(mixer, track, plan.response) : 0;
    channel->body = plan.wet > 0 ? chamber_create(channel->stream, &plan) : NULL;
    channel->stream = chamber_stream(channel->body);
    return channel->body;
}

static bool add_room(Mixer *mixer, Made *made) {
    const Timeline *timeline = mixer->timeline;
    const Room *room = &timeline->room;
    if (room->value == 0 || room->mix == 0)
        return true;
    ChamberPlan plan = {
        .response = response_for(made, (ResponsePlan){room->value, room->clip, timeline->rate,
                                                      timeline->channels, 220, false}),
        .kernels = mixer->kernels,
        .channels = timeline->channels,
        .most_ahead = SIZE_MAX,
        .first_frame = timeline_first_frame(timeline),
        .dry = 1 - room->mix,
    };
    plan.wet =
        plan.response ? room->mix * response_level_gain(plan.response, timeline->rate, NULL, 0) : 0;
    mixer->room = plan.wet > 0 ? chamber_create(mixer->stream, &plan) : NULL;
    mixer->stream = chamber_stream(mixer->room);
    return mixer->room;
}

Mixer *mixer_create(const Timeline *timeline, const Kernels *kernels) {
    Mixer *mixer = calloc(1, sizeof *mixer + timeline->tracks.count * sizeof(Channel));
    if (!mixer)
        return NULL;
    *mixer = (Mixer){
        .timeline = timeline, .kernels = kernels, .stream = {mix_channels, end_of_channels, mixer}};
    Made made = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < timeline->tracks.count; i++)
        ok = add_channel(mixer, &timeline->tracks.items[i], &made);
    ok = ok && add_room(mixer, &made);
    response_free(&made.response);
    if (ok)
        return mixer;
    mixer_destroy(mixer);
    return NULL;
}

void mixer_destroy(Mixer *mixer) {
    if (!mixer)
        return;
    for (size_t i = 0; i < mixer->count; i++) {
        chamber_destroy(mixer->channels[i].body);
        voice_destroy(mixer->channels[i].voice);
    }
    chamber_destroy(mixer->room);
    free(mixer);
}

bool mixer_render(Mixer *mixer, float *const out[2], size_t frames) {
    for (size_t c = 0; c < mixer->timeline->channels; c++)
        memset(out[c], 0, frames * sizeof *out[c]);
    mixer->now += (int64_t)frames;
    return mixer->stream.mix(mixer->stream.source, out, mixer->now - (int64_t)frames, frames);
}

int64_t mixer_end(const Mixer *mixer) {
    return mixer->stream.end(mixer->stream.source);
}
