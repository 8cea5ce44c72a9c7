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
    mallet_use_residual(&mallet, nullptr, 0.5, 1);
    double gain = wave_magnitude_at(residual, hz) / sqrt(wave_energy(residual));
    return db_of_amplitude(mallet_gain(&mallet, hz) * fmax(gain, 1e-3));
}

static void set_mode(const Struck *struck, const Note *note, const Partial *partial,
                     RecordBuilder *row) {
    double level_db =
        partial->envelope.level_db - excitation_db(struck, note, partial->frequency_hz);
    record_set(row, "level", clamp(level_db, -120, 60), decimals(1));
    record_set(row, "decay", maths_exp2(partial->envelope.decay), figures(3));
    record_set(row, "attack", maths_exp2(partial->envelope.attack), figures(2));
}

/* A recording cannot tell a mode's shape. This is a bending wave's, with its crest where the preset
 * is struck, so that `position` acts and leaves the fit alone. */
static void set_shape(double ratio, RecordBuilder *row) {
    double waves = fmax(floor(2 * sqrt(ratio) - 0.5), 1), turns = 0.25 - waves * own_position / 2;
    record_set_word(row, "shape", "sine");
    record_set(row, "waves", waves, decimals(0));
    record_set(row, "phase", 2 * PI * (turns - floor(turns)), decimals(2));
}

/* The last line goes on, so one that would leave the range is only made shorter. */
static void set_envelope(const Struck *struck, const Note *note, const Partial *partial,
                         RecordBuilder *row) {
    double seconds[KNOTS], db[KNOTS], lift_db = -excitation_db(struck, note, partial->frequency_hz);
    partial_knots(note, partial, seconds, db);
    double slope = (db[KNOTS - 1] - db[KNOTS - 2]) / (seconds[KNOTS - 1] - seconds[KNOTS - 2]);
    for (size_t k = 0; k < KNOTS; k++)
        db[k] = clamp(db[k] + lift_db, -130, 40);
    double fall_db = clamp(db[KNOTS - 2] - db[KNOTS - 1], 3, 30);
    db[KNOTS - 1] = db[KNOTS - 2] - fall_db;
    seconds[KNOTS - 1] = seconds[KNOTS - 2] + fmax(-fall_db / slope, 0.002);
    for (size_t k = 0; k < KNOTS; k++) {
        RecordBuilder *point = record_add_row(row, "envelope");
        record_set(point, "time", seconds[k], figures(4));
        record_set(point, "level", db[k], decimals(1));
    }
}

static void add_partials(const Struck *struck, const Note *note, bool is_own,
                         RecordBuilder *record) {
    for (size_t slot = 0; slot < struck->slots; slot++) {
        const Partial *partial = &note->partials[slot];
        double ratio = partial->frequency_hz / note->pitch_hz;
        RecordBuilder *row = record_add_row(record, struck->is_bar ? "partials" : "modes");
        record_set(row, "ratio", ratio, figures(5));
        (struck->is_bar ? set_envelope : set_mode)(struck, note, partial, row);
        if (is_own)
            set_shape(ratio, row);
    }
}

static void add_notes(const Struck *struck, RecordBuilder *record) {
    for (size_t n = 0; n < struck->note_count; n++) {
        RecordBuilder *row = record_add_row(record, struck->is_bar ? "notes" : "keyboard");
        record_set(row, "pitch", struck->notes[n].pitch_hz, figures(6));
        add_partials(struck, &struck->notes[n], false, row);
    }
}

static void add_bands(const Struck *struck, const Note *own, RecordBuilder *record) {
    Mallet mallet = struck_mallet(struck, own);
    for (size_t b = 0; b < struck->band_count; b++) {
        NoiseBand band = struck->bands[b];
        double hz = maths_exp2(band.frequency);
        double level_db = band.level_db - db_of_amplitude(mallet_gain(&mallet, hz));
        RecordBuilder *row = record_add_row(record, "noise_bands");
        record_set(row, "frequency", hz, decimals(0));
        record_set(row, "bandwidth", hz * maths_exp2(band.bandwidth), decimals(0));
        record_set(row, "level", clamp(level_db, -120, 40), decimals(1));
        record_set(row, "decay", maths_exp2(band.decay), figures(3));
    }
}

static void set_cascade(const Struck *struck, const Note *own, RecordBuilder *record) {
    static const char *const columns[] = {"frequency", "bandwidth", "notch", "notch_bandwidth"};
    const Cascade *cascade = &struck->cascade;
    double centre_hz = maths_exp2(cascade->sections[0][0]);
    double level_db =
        cascade->level_db - excitation_db(struck, own, centre_hz) - db_of_amplitude(own_noise);
    record_set(record, "noise_level", clamp(level_db, -120, 20), figures(4));
    record_set(record, "noise_decay", maths_exp2(cascade->decay), figures(4));
    for (size_t i = 0; i < NOISE_SECTIONS; i++) {
        RecordBuilder *row = record_add_row(record, "noise_sections");
        for (size_t c = 0; c < COUNT_OF(columns); c++)
            record_set(row, columns[c], maths_exp2(cascade->sections[i][c]), decimals(0));
    }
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
    RecordBuilder *record = candidate_start(candidate, struck->is_bar ? "bar" : "modal");
    candidate_set_gesture(candidate, &(Step){ACTION_STRIKE, 0, 1}, 1);
    if (struck->residual.samples) {
        candidate_set_residual(candidate, struck->residual);
        record_set(record, "direct", fmin(amplitude_of_db(struck->residual_db), 100), figures(4));
    }
    record_set(record, "frequency", own->pitch_hz, figures(6));
    record_set(record, "contact", struck->contact_seconds, figures(4));
    record_set(record, "jitter", struck->residual.samples ? residual_jitter : jitter, figures(4));
    record_set(record, "decay_slope", decay_slope_of(struck), figures(4));
    if (struck->is_bar) {
        set_cascade(struck, own, record);
    } else {
        record_set(record, "brightness", 1, figures(4));
        add_partials(struck, own, true, record);
    }
    add_bands(struck, own, record);
    if (struck->is_bar || struck->note_count > 1)
        add_notes(struck, record);
}
