#include "preset/sound_preset.h"

#include "audio/format.h"
#include "audio/reader.h"
#include "model/input/recording.h"
#include "preset/record.h"

#include <stdlib.h>
#include <sys/stat.h>

bool is_sound_file(const char *path) {
    if (strcmp(path, STREAM_NAME) == 0 || format_of_path(path, &(Format){}))
        return true;
    struct stat status;
    if (text_ends_with(text_of(path), ".json") || stat(path, &status) != 0 ||
        !S_ISREG(status.st_mode))
        return false;
    Report unheard = {.most_kept = 1};
    Bytes text = {};
    SoundReader *reader = sound_reader_open(path, NOWHERE, &(SoundInfo){}, &text, &unheard);
    bool is_sound = reader || unheard.errors > 0;
    if (reader)
        sound_reader_close(reader);
    free(text.items);
    report_clear(&unheard);
    return is_sound;
}

bool sound_preset_read(Word name, const PresetReader *reader, Preset *preset) {
    static const char *const no_tags[] = {nullptr};
    Instrument *instrument = &preset->instrument;
    const Schema *schema = &mono_recording_model.schema;
    RecordReader values = {schema, &preset->stated, reader->arena, reader->report};
    if (!record_start(&values, nullptr) ||
        !clip_cache_read(reader->clip_cache, &schema->params[RECORDING_FILE], name,
                         &preset->stated.values[RECORDING_FILE], reader->report))
        return false;
    instrument->clips = &reader->clip_cache->clips;
    instrument->model =
        instrument_clip(instrument, preset->stated.values[RECORDING_FILE])->channels > 1
            ? &stereo_recording_model
            : &mono_recording_model;
    preset->description = "A sound file.";
    preset->source = "";
    preset->tags = no_tags;
    preset->given = values.given_params;
    return preset_complete(preset, name.place, reader->arena, reader->report);
}
