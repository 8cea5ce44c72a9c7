#include "engine/mixer.h"

#include "engine/bus_mixer.h"
#include "engine/channel.h"

#include <stdlib.h>

struct Mixer {
    const Timeline *timeline;
    const Kernels *kernels;
    int64_t now;
    ResponseCache responses; /* for a timeline that has none */
    SharedResponse *room_response;
    Reverb *room;
    Stream stream;
    ChannelSetup setup;
    BusMixer *buses;
    Spool *recording; /* or nullptr */
    ARRAY(Channel *) channels;
};

bool mixer_add_track(Mixer *mixer, const Track *track) {
    if (!ARRAY_RESERVE(mixer->channels, mixer->channels.count + 1))
        return false;
    mixer->setup.now = mixer->now;
    Channel *channel = channel_create(&mixer->setup, track);
    if (!channel)
        return false;
    mixer->channels.items[mixer->channels.count++] = channel;
    Stream stream = mixer->recording
                        ? spool_record(mixer->recording, mixer->channels.count - 1, channel)
                        : channel_stream(channel);
    return bus_mixer_add(mixer->buses, track->name, stream);
}

bool mixer_notice_events(Mixer *mixer, const Track *track, size_t first) {
    size_t index = (size_t)(track - mixer->timeline->tracks.items);
    return index >= mixer->channels.count ||
           channel_notice_events(mixer->channels.items[index], first);
}

int64_t mixer_soonest_frame(const Mixer *mixer) {
    return mixer->now + (int64_t)(CHUNK * (1 + mixer->setup.most_bodies + !!mixer->room));
}

static bool add_room(Mixer *mixer) {
    const Timeline *timeline = mixer->timeline;
    const Room *room = &timeline->room;
    if (!timeline_has_room(timeline))
        return true;
    mixer->room_response = response_cache_get(
        mixer->setup.responses,
        (ResponsePlan){room->value, room->clip, timeline->rate, timeline->channels, 220, false,
                       timeline_most_ahead(timeline), room->shape});
    ReverbPlan plan = {
        .response = mixer->room_response,
        .kernels = mixer->kernels,
        .lanes = timeline->channels,
        .has_sends = timeline->has_sends,
        .first_frame = timeline_first_frame(timeline),
        .dry = 1 - room->mix,
    };
    plan.wet = plan.response
                   ? room->mix * room_strength(&room->shape) *
                         response_level_gain(&plan.response->power, timeline->rate, nullptr, 0)
                   : 0;
    mixer->room = plan.wet > 0 ? reverb_create(mixer->stream, &plan) : nullptr;
    mixer->stream = reverb_stream(mixer->room);
    return mixer->room;
}

static bool add_tracks(Mixer *mixer, Spooling spooling) {
    const Timeline *timeline = mixer->timeline;
    mixer->recording = spooling.replays ? nullptr : spooling.spool;
    for (size_t i = 0; i < timeline->tracks.count; i++) {
        const Track *track = &timeline->tracks.items[i];
        if (spooling.replays
                ? !bus_mixer_add(mixer->buses, "", spool_replay(spooling.spool, track->voice))
                : !mixer_add_track(mixer, track))
            return false;
    }
    return true;
}

/* Work past a duration is wasted, and would take a cached model past the end of its log. */
static int64_t horizon_of(const Timeline *timeline) {
    if (timeline->is_live)
        return 0;
    return timeline->duration > 0 && !timeline->loops ? timeline->duration : INT64_MAX;
}

Mixer *mixer_create(const Timeline *timeline, const Kernels *kernels, size_t jobs) {
    return mixer_create_spooling(timeline, kernels, jobs, (Spooling){});
}

Mixer *mixer_create_spooling(const Timeline *timeline, const Kernels *kernels, size_t jobs,
                             Spooling spooling) {
    Mixer *mixer = calloc(1, sizeof *mixer);
    if (!mixer)
        return nullptr;
    *mixer = (Mixer){
        .timeline = timeline,
        .kernels = kernels,
        .setup = {.timeline = timeline, .kernels = kernels},
        .buses = bus_mixer_create(kernels, timeline_lanes(timeline), jobs, horizon_of(timeline))};
    mixer->setup.responses = timeline->responses ? timeline->responses : &mixer->responses;
    mixer->stream = bus_mixer_stream(mixer->buses);
    if (mixer->buses && add_tracks(mixer, spooling) && add_room(mixer))
        return mixer;
    mixer_destroy(mixer);
    return nullptr;
}

void mixer_destroy(Mixer *mixer) {
    if (!mixer)
        return;
    bus_mixer_destroy(mixer->buses);
    for (size_t i = 0; i < mixer->channels.count; i++)
        channel_destroy(mixer->channels.items[i]);
    reverb_destroy(mixer->room);
    response_release(mixer->room_response);
    response_cache_free(&mixer->responses);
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
