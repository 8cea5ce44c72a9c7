#include "job/level_options.h"

const Param snr_param = {"--snr", MEASURE_DECIBELS, -60, 120, 20};

static bool drop_unit(Text *text, const char *unit) {
    bool has_unit = text_ends_with(*text, unit);
    text->length -= has_unit ? strlen(unit) : 0;
    return has_unit;
}

static bool read_peak(Session *session, const Param *param, Text text, double *db,
                      bool *is_true_peak) {
    *is_true_peak = drop_unit(&text, "dBTP");
    if (!*is_true_peak)
        drop_unit(&text, "dBFS");
    return param_read_number(param, (Word){text, NOWHERE}, db, &session->report);
}

static bool read_normal_level(Session *session, Rendering *rendering) {
    static const Param level = {"--normalize", MEASURE_DECIBELS, -70, 0};
    const char *value = option_value(session, "normalize");
    rendering->normalizes = NORMALIZE_NOT;
    if (!value)
        return true;
    Text text = text_of(value);
    bool is_loudness = drop_unit(&text, "LUFS") || drop_unit(&text, "LKFS"), is_true_peak;
    bool ok = read_peak(session, &level, text, &rendering->normal_level, &is_true_peak);
    rendering->normalizes = is_loudness    ? NORMALIZE_LOUDNESS
                            : is_true_peak ? NORMALIZE_TRUE_PEAK
                                           : NORMALIZE_PEAK;
    return ok;
}

static bool read_ceiling(Session *session, Rendering *rendering) {
    static const Param level = {"--ceiling", MEASURE_DECIBELS, -70, 0};
    const char *value = option_value(session, "ceiling");
    Ceiling *ceiling = &rendering->ceiling;
    *ceiling = (Ceiling){};
    rendering->has_ceiling = value;
    rendering->limits = option_value(session, "limit");
    return !value ||
           read_peak(session, &level, text_of(value), &ceiling->db, &ceiling->is_true_peak);
}

static bool read_noise(Session *session, Rendering *rendering) {
    static const char *const colours[] = {"white", "pink", nullptr};
    static const Param noise = {"noise", MEASURE_TIME, 0, LIMIT_NOISE_SECONDS, .choices = colours};
    const char *value = option_value(session, "noise");
    ClipCache *cache = &session->library.clip_cache;
    double index = value || option_value(session, "snr") ? BACKGROUND_WHITE : BACKGROUND_NONE;
    if (value &&
        !clip_cache_read(cache, &noise, (Word){text_of(value), NOWHERE}, &index, &session->report))
        return false;
    rendering->noise =
        index < FIRST_CLIP
            ? (BackgroundSource){(BackgroundKind)index}
            : (BackgroundSource){BACKGROUND_CLIP, cache->clips.items[(size_t)index - FIRST_CLIP]};
    const char *snr = option_value(session, "snr");
    rendering->snr_db = quantity_of(snr_param.fallback);
    return !snr || param_read(&snr_param, (Word){text_of(snr), NOWHERE}, &rendering->snr_db,
                              &session->report);
}

bool level_options_read(Session *session, Rendering *rendering) {
    static const Param trim = {"--trim", MEASURE_DECIBELS, 1, 120, 0};
    return read_normal_level(session, rendering) && read_ceiling(session, rendering) &&
           option_number(session, &trim, &rendering->trim_db) && read_noise(session, rendering);
}

bool level_options_check(Session *session, const Rendering *rendering) {
    if (rendering->trim_db > 0 && rendering->overrides.loops)
        return usage_error(session, "a loop has no end to trim; leave out --trim or --loop");
    if (!rendering->has_ceiling || rendering->normalizes || rendering->limits)
        return true;
    report_warning(&session->report, NOWHERE,
                   "--ceiling does nothing without --normalize or --limit");
    return !session->report.strict;
}
