#include "engine/mixer.h"

#include "base/maths.h"
#include "engine/bus_mixer.h"
#include "engine/voice.h"

#include <stdlib.h>

/* Voices with one body often stand together, so the last response is kept. */
typedef struct {
    ResponsePlan plan;
    Response response;
} Made;

typedef struct {
    const Track *track;
    Voice *voice;
    Reverb *body;
} Channel;

struct Mixer {
    const Timeline *timeline;
    const Kernels *kernels;
    int64_t now;
    Reverb *room;
    Stream stream;
    Made made;
    bool has_bodies;
    BusMixer *buses;
    ARRAY(Channel) channels;
};

static bool mix_voice(void *source, float *const out[2], int64_t start, size_t frames) {
    return voice_mix(source, out, start, frames);
}

static int64_t end_of_voice(const void *source) {
    return voice_end(source);
}

static bool voice_rests(const void *source, int64_t start, int64_t end) {
    return voice_rests_until(source, start, end);
}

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

static size_t most_ahead(const Timeline *timeline) {
    return timeline->is_live ? CHUNK : SIZE_MAX;
}

bool mixer_add_track(Mixer *mixer, const Track *track) {
    Made *made = &mixer->made;
    const Timeline *timeline = mixer->timeline;
    if (!ARRAY_RESERVE(mixer->channels, mixer->channels.count + 1))
        return false;
    Channel *channel = &mixer->channels.items[mixer->channels.count++];
    *channel = (Channel){.track = track};
    channel->voice = voice_create(timeline, track, mixer->kernels);
    Stream stream = {mix_voice, end_of_voice, channel->voice, voice_rests};
    double body = track->values[PARAM_BODY];
    if (!channel->voice || body == 0 || (track->events.count == 0 && !timeline->is_live))
        return channel->voice && bus_mixer_add(mixer->buses, track->name, stream);
    const Instrument *instrument = track->instrument;
    double hz =
        instrument_main_frequency(instrument, track->values[PARAM_FREQUENCY] *
                                                  maths_exp2(track->values[PARAM_TRANSPOSE] / 12));
    ReverbPlan plan = {
        .response =
            response_for(made, (ResponsePlan){body, instrument_clip(instrument, body),
                                              timeline->rate, timeline->channels, hz, true}),
        .kernels = mixer->kernels,
        .channels = timeline->channels,
        .most_ahead = most_ahead(timeline),
        .first_frame = timeline->is_live ? mixer->now : track->events.items[0].frame,
    };
    plan.wet = plan.response ? body_gain(mixer, track, plan.response) : 0;
    channel->body = plan.wet > 0 ? reverb_create(stream, &plan) : NULL;
    mixer->has_bodies = true;
    return channel->body && bus_mixer_add(mixer->buses, track->name, reverb_stream(channel->body));
}

void mixer_notice_events(Mixer *mixer, const Track *track) {
    for (size_t i = 0; i < mixer->channels.count; i++)
        if (mixer->channels.items[i].track == track)
            voice_notice_events(mixer->channels.items[i].voice);
}

int64_t mixer_soonest_frame(const Mixer *mixer) {
    return mixer->now + (int64_t)CHUNK * (1 + mixer->has_bodies + !!mixer->room);
}

static bool add_room(Mixer *mixer) {
    Made *made = &mixer->made;
    const Timeline *timeline = mixer->timeline;
    const Room *room = &timeline->room;
    if (room->value == 0 || room->mix == 0)
        return true;
    ReverbPlan plan = {
        .response = response_for(made, (ResponsePlan){room->value, room->clip, timeline->rate,
                                                      timeline->channels, 220, false}),
        .kernels = mixer->kernels,
        .channels = timeline->channels,
        .most_ahead = most_ahead(timeline),
        .first_frame = timeline_first_frame(timeline),
        .dry = 1 - room->mix,
    };
    plan.wet =
        plan.response ? room->mix * response_level_gain(plan.response, timeline->rate, NULL, 0) : 0;
    mixer->room = plan.wet > 0 ? reverb_create(mixer->stream, &plan) : NULL;
    mixer->stream = reverb_stream(mixer->room);
    return mixer->room;
}

Mixer *mixer_create(const Timeline *timeline, const Kernels *kernels, size_t jobs) {
    Mixer *mixer = calloc(1, sizeof *mixer);
    if (!mixer)
        return NULL;
    *mixer =
        (Mixer){.timeline = timeline,
                .kernels = kernels,
                .buses = bus_mixer_create(kernels, timeline->channels, jobs, !timeline->is_live)};
    mixer->stream = bus_mixer_stream(mixer->buses);
    bool ok = mixer->buses;
    for (size_t i = 0; ok && i < timeline->tracks.count; i++)
        ok = mixer_add_track(mixer, &timeline->tracks.items[i]);
    ok = ok && add_room(mixer);
    response_free(&mixer->made.response);
    if (ok)
        return mixer;
    mixer_destroy(mixer);
    return NULL;
}

void mixer_destroy(Mixer *mixer) {
    if (!mixer)
        return;
    bus_mixer_destroy(mixer->buses);
    for (size_t i = 0; i < mixer->channels.count; i++) {
        reverb_destroy(mixer->channels.items[i].body);
        voice_destroy(mixer->channels.items[i].voice);
    }
    reverb_destroy(mixer->room);
    response_free(&mixer->made.response);
    free(mixer->channels.items);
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
