#include "audio/mp3.h"

#include "audio/sndfile_open.h"

SNDFILE *mp3_open(const SoundSpec *spec, SF_VIRTUAL_IO *io, void *user, Report *report) {
    SF_INFO info = {.samplerate = spec->rate,
                    .channels = (int)spec->channels,
                    .format = SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III};
    OpenFailure failure;
    SNDFILE *file = sndfile_open(nullptr, io, user, SFM_WRITE, &info, &failure);
    if (!file) {
        report_system(report, 0, "cannot start the sound file: %s", failure.text);
        return nullptr;
    }
    int mode = SF_BITRATE_MODE_VARIABLE;
    double compression = 0.9 * (1 - spec->quality); /* LAME's -V9 to -V0 */
    sf_command(file, SFC_SET_BITRATE_MODE, &mode, sizeof mode);
    sf_command(file, SFC_SET_COMPRESSION_LEVEL, &compression, sizeof compression);
    return file;
}
