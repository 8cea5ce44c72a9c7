#include "audio/decode/speakers.h"

/* A letter for each channel: f for the front or the back's centre, r for the left or right rear,
 * s for a side, and l for low-frequency effects. */
static const char *const wav_orders[MOST_SPEAKERS + 1] = {
    [4] = "ffrr", [5] = "fffrr", [6] = "ffflrr", [7] = "ffflfss", [8] = "ffflrrss"};
static const char *const vorbis_orders[MOST_SPEAKERS + 1] = {
    [4] = "ffrr", [5] = "fffrr", [6] = "fffrrl", [7] = "fffssfl", [8] = "fffssrrl"};

static char letter_of(int position) {
    switch (position) {
    case SF_CHANNEL_MAP_REAR_LEFT:
    case SF_CHANNEL_MAP_REAR_RIGHT:
        return 'r';
    case SF_CHANNEL_MAP_SIDE_LEFT:
    case SF_CHANNEL_MAP_SIDE_RIGHT:
        return 's';
    default:
        return position == SF_CHANNEL_MAP_LFE ? 'l' : 'f';
    }
}

/* The rear pair of 5.1 stands at 110 degrees. That of 7.1 stands behind the sides, at 135. */
void speakers_find(SNDFILE *file, const SF_INFO *info, Speaker speakers[MOST_SPEAKERS]) {
    if (info->channels <= 2 || info->channels > MOST_SPEAKERS)
        return;
    bool is_ogg = (info->format & SF_FORMAT_TYPEMASK) == SF_FORMAT_OGG;
    const char *order = (is_ogg ? vorbis_orders : wav_orders)[info->channels];
    int map[MOST_SPEAKERS] = {};
    char mapped[MOST_SPEAKERS + 1] = "";
    if (sf_command(file, SFC_GET_CHANNEL_MAP_INFO, map, info->channels * (int)sizeof *map)) {
        for (int c = 0; c < info->channels; c++)
            mapped[c] = letter_of(map[c]);
        order = mapped;
    }
    for (size_t c = 0; order && order[c]; c++)
        if (order[c] == 'l')
            speakers[c] = SPEAKER_LFE;
        else if (order[c] == 's' || (order[c] == 'r' && !strchr(order, 's')))
            speakers[c] = SPEAKER_SURROUND;
}
