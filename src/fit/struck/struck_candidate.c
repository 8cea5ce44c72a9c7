#include "fit/struck/struck.h"

/* Enough to vary each strike, and too little to leave the recording. Jitter also stretches a
 * residual, which moves the modes' levels. */
static const double jitter = 0.15, residual_jitter = 0.05;

/* A bar's noise is this much louder at the model's own position than at the centre. */
static const double own_noise = 1.2, own_position = 0.4;

void partial_knots(const Note *note, const Partial *partial, double seconds[KNOTS],
                   double db[KNOTS]) {
    const Extent *extent = &note->target.slicing.extent;
    const Envelope *envelope = &partial->envelope;
    double span =
        clamp(maths_exp2(partial->found.decay), 0.03, 1.5 * extent->edges[extent->spans] + 0.03);
    seconds[0] = 0;
    seconds[1] = fmax(maths_exp2(envelope->attack) / 6, 0.0002);
    seconds[2] = 1.5 * seconds[1] + 0.15 * span;
    seconds[3] = seconds[2] + span;
    for (size_t k = 0; k < KNOTS; k++)
        db[k] = envelope->level_db - 60 * maths_exp2(-envelope->decay) * seconds[k] +
                (k < 2 ? envelope->bend_db : 0) + (k == 0 ? BAR_START_DB : 0);
}

Mallet struck_mallet(const Struck *struck, const Note *note) {
    return mallet_for(struck->contact_seconds, 0.5, 1, 1, note->pitch_hz);
}

/* What the excitation does to a partial, which the preset's level must undo. */
static double excitation_db(const Struck *struck, const Note *note, double hz) {
    Mallet mallet = struck_mallet(struck, note);
    Wave residual = struck->residual;
    if (!residual.samples)
        return db_of_amplitude(mallet_gain(&mallet, hz));
    mallet_use_residual(&mallet, NULL, 0.5, 1);
    double gain = wave_magnitude_at(residual, hz) / sqrt(wave_energy(residual));
    return db_of_amplitude(mallet_gain(&mallet, hz) * fmax(gain, 1e-3));
}

static void write_mode(const Struck *struck, const Note *note, const Partial *partial,
                       StringBuilder *json) {
    double level_db =
        partial->envelope.level_db - excitation_db(struck, note, partial->frequency_hz);
    builder_printf(json, "{\"ratio\": %.5g, \"level\": %.1f, \"decay\": %.3g, \"attack\": %.2g",
                   partial->frequency_hz / note->pitch_hz, clamp(level_db, -120, 60),
                   maths_exp2(partial->envelope.decay), maths_exp2(partial->envelope.attack));
}

/* A recording cannot tell a mode's shape. This is a bending wave's, with its crest where the preset
 * is struck, so that `position` acts and leaves the fit alone. */
static void write_shape(double ratio, StringBuilder *json) {
    double waves = fmax(floor(2 * sqrt(ratio) - 0.5), 1), turns = 0.25 - waves * own_position / 2;
    builder_printf(json, ", \"shape\": \"sine\", \"waves\": %.0f, \"phase\": %.2f", waves,
                   2 * PI * (turns - floor(turns)));
}

/* The last line goes on, so one that would leave the range is only made shorter. */
static void write_partial(const Struck *struck, const Note *note, const Partial *partial,
                          StringBuilder *json) {
    double seconds[KNOTS], db[KNOTS], lift_db = -excitation_db(struck, note, partial->frequency_hz);
    partial_knots(note, partial, seconds, db);
    double slope = (db[KNOTS - 1] - db[KNOTS - 2]) / (seconds[KNOTS - 1] - seconds[KNOTS - 2]);
    for (size_t k = 0; k < KNOTS; k++)
        db[k] = clamp(db[k] + lift_db, -130, 40);
    double fall_db = clamp(db[KNOTS - 2] - db[KNOTS - 1], 3, 30);
    db[KNOTS - 1] = db[KNOTS - 2] - fall_db;
    seconds[KNOTS - 1] = seconds[KNOTS - 2] + fmax(-fall_db / slope, 0.002);
    builder_printf(json, "{\"ratio\": %.5g, \"envelope\": [",
                   partial->frequency_hz / note->pitch_hz);
    for (size_t k = 0; k < KNOTS; k++)
        builder_printf(json, "%s{\"time\":%.4g,\"level\":%.1f}", k ? "," : "", seconds[k], db[k]);
    builder_printf(json, "]");
}

static void write_list(const Struck *struck, const Note *note, bool is_own, StringBuilder *json) {
    const char *indent = is_own ? "  " : "    ";
    builder_printf(json, "\"%s\": [", struck->is_bar ? "partials" : "modes");
    for (size_t slot = 0; slot < struck->slots; slot++) {
        builder_printf(json, "%s\n%s  ", slot ? "," : "", indent);
        (struck->is_bar ? write_partial : write_mode)(struck, note, &note->partials[slot], json);
        if (is_own)
            write_shape(note->partials[slot].frequency_hz / note->pitch_hz, json);
        builder_printf(json, "}");
    }
    builder_printf(json, "\n%s]", indent);
}

static void write_notes(const Struck *struck, StringBuilder *json) {
    builder_printf(json, ",\n  \"%s\": [", struck->is_bar ? "notes" : "keyboard");
    for (size_t n = 0; n < struck->note_count; n++) {
        builder_printf(json, "%s\n    {\"pitch\": %.6g, ", n ? "," : "", struck->notes[n].pitch_hz);
        write_list(struck, &struck->notes[n], false, json);
        builder_printf(json, "}");
    }
    builder_printf(json, "\n  ]");
}

static void write_bands(const Struck *struck, const Note *own, StringBuilder *json) {
    builder_printf(json, ",\n  \"noise_bands\": [");
    for (size_t b = 0; b < struck->band_count; b++) {
        NoiseBand band = struck->bands[b];
        double hz = maths_exp2(band.frequency);
        Mallet mallet = struck_mallet(struck, own);
        builder_printf(json,
                       "%s\n    {\"frequency\": %.0f, \"bandwidth\": %.0f, \"level\": %.1f, "
                       "\"decay\": %.3g}",
                       b ? "," : "", hz, hz * maths_exp2(band.bandwidth),
                       clamp(band.level_db - db_of_amplitude(mallet_gain(&mallet, hz)), -120, 40),
                       maths_exp2(band.decay));
    }
    builder_printf(json, "\n  ]");
}

static void write_cascade(const Struck *struck, const Note *own, Candidate *candidate) {
    const Cascade *cascade = &struck->cascade;
    double centre_hz = maths_exp2(cascade->sections[0][0]);
    candidate_number(candidate, "noise_level",
                     clamp(cascade->level_db - excitation_db(struck, own, centre_hz) -
                               db_of_amplitude(own_noise),
                           -120, 20));
    candidate_number(candidate, "noise_decay", maths_exp2(cascade->decay));
    builder_printf(&candidate->members, ",\n  \"noise_sections\": [");
    for (size_t i = 0; i < NOISE_SECTIONS; i++) {
        const double *row = cascade->sections[i];
        builder_printf(&candidate->members,
                       "%s\n    {\"frequency\": %.0f, \"bandwidth\": %.0f, \"notch\": %.0f, "
                       "\"notch_bandwidth\": %.0f}",
                       i ? "," : "", maths_exp2(row[0]), maths_exp2(row[1]), maths_exp2(row[2]),
                       maths_exp2(row[3]));
    }
    builder_printf(&candidate->members, "\n  ]");
}

/* How the first partial's decay falls along the keyboard, which is carried on past its ends. */
static double decay_slope_of(const Struck *struck) {
    const Note *low = struck->notes, *high = low + struck->note_count - 1;
    double octaves = maths_log2(high->pitch_hz / low->pitch_hz);
    double fall = low->partials[0].envelope.decay - high->partials[0].envelope.decay;
    return clamp((fall + 0.8) / (octaves + 1), 0.5, 1.5);
}

void struck_candidate(const Struck *struck, Candidate *candidate) {
    const Note *own = &struck->notes[struck->note_count / 2];
    StringBuilder *json = &candidate->members;
    builder_free(json);
    candidate->model = fit_model_names[struck->is_bar ? FIT_BAR : FIT_MODAL];
    candidate->steps[0] = (Step){ACTION_STRIKE, 0, 1};
    candidate->step_count = 1;
    candidate->direct = fmin(amplitude_of_db(struck->residual_db), 100);
    builder_printf(json, ",\n  \"frequency\": %.6g", own->pitch_hz);
    candidate_number(candidate, "contact", struck->contact_seconds);
    candidate_number(candidate, "jitter", struck->residual.samples ? residual_jitter : jitter);
    candidate_number(candidate, "decay_slope", decay_slope_of(struck));
    if (struck->is_bar) {
        write_cascade(struck, own, candidate);
    } else {
        builder_printf(json, ",\n  \"brightness\": 1,\n  ");
        write_list(struck, own, true, json);
    }
    if (struck->band_count > 0)
        write_bands(struck, own, json);
    if (struck->is_bar || struck->note_count > 1)
        write_notes(struck, json);
}
