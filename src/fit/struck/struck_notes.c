#include "fit/pitch_groups.h"
#include "fit/struck/struck.h"

/* In octaves: one partial from a note to the next. */
static const double same_partial = 0.17, drift_an_octave = 0.15;
static const double closest_partials = 0.08;

/* A partial that a note lacks starts this far under its neighbour's. */
static const double absent_db = -30;

/* Further ones are each bar's own, and only add noise between the notes. */
enum { MOST_KEYBOARD_SLOTS = 12 };

/* What the notes' partials may take of the preset's 16 KiB, and what one of them takes. */
enum { PARTIALS_BYTES = 13000, MODE_BYTES = 80, BAR_PARTIAL_BYTES = 160, MOST_BAR_SLOTS = 32 };

static void add_note(Struck *struck, const FitPlan *plan, const PitchGroup *group, size_t number,
                     const size_t *group_of, Fit *fit) {
    Note *note = &struck->notes[struck->note_count++];
    note->pitch_hz = group->pitch_hz;
    note->modes = group->modes;
    note->take = &plan->takes[group->take];
    Take takes[MOST_TAKES];
    size_t count = 0;
    for (size_t t = 0; t < plan->count; t++)
        if (group_of[t] == number) {
            takes[count++] = plan->takes[t];
            fit->pitches_hz[t] = group->pitch_hz;
            fit->distances_db[t] = 0;
        }
    target_start(&note->target, takes, count);
}

bool struck_find_notes(Struck *struck, const FitPlan *plan, Fit *fit) {
    PitchGroup *groups = malloc((plan->count + 1) * sizeof *groups);
    size_t count = 0, group_of[MOST_TAKES] = {};
    bool ok = groups && pitch_groups_find(plan, groups, &count, group_of);
    for (size_t t = 0; t < plan->count; t++)
        fit->distances_db[t] = NAN;
    double below_hz = 0;
    for (size_t rank = 0; ok && rank < count; rank++) {
        size_t next = count;
        for (size_t g = 0; g < count; g++)
            if (groups[g].pitch_hz > below_hz &&
                (next == count || groups[g].pitch_hz < groups[next].pitch_hz))
                next = g;
        if (next == count)
            break;
        below_hz = groups[next].pitch_hz;
        bool is_new = struck->note_count == 0 ||
                      below_hz > 1.001 * struck->notes[struck->note_count - 1].pitch_hz;
        if (is_new && rank * (MOST_NOTES - 1) >= struck->note_count * (count - 1))
            add_note(struck, plan, &groups[next], next, group_of, fit);
    }
    free(groups);
    if (ok && count > MOST_NOTES)
        report_warning(plan->report, NOWHERE,
                       "a preset has room for %d of these %zu notes; the others are interpolated",
                       MOST_NOTES, count);
    return ok;
}

static double ratio_of(const Note *note, size_t slot) {
    return note->partials[slot].frequency_hz / note->pitch_hz;
}

/* The nearest note that has found a partial for the slot, or nullptr. */
static const Note *donor_for(const Struck *struck, const Note *note, size_t slot) {
    const Note *best = nullptr;
    for (const Note *other = struck->notes; other < struck->notes + struck->note_count; other++)
        if (other->partials[slot].is_found &&
            (!best || octaves_between(other->pitch_hz, note->pitch_hz) <
                          octaves_between(best->pitch_hz, note->pitch_hz)))
            best = other;
    return best;
}

/* The first slot is the pitch's. A ratio near 1 drifts less along the keyboard than a high one. */
static size_t slot_for(const Struck *struck, const Note *note, double ratio) {
    size_t best = struck->slots;
    double least = 1;
    if (octaves_between(ratio, 1) < SAME_NOTE_OCTAVES && !note->partials[0].is_found)
        return 0;
    for (size_t slot = 1; slot < struck->slots; slot++) {
        const Note *donor = donor_for(struck, note, slot);
        double reach =
            (same_partial + drift_an_octave * octaves_between(donor->pitch_hz, note->pitch_hz)) *
            clamp(octaves_between(ratio, 1) / 2, 0.2, 1);
        double miss = octaves_between(ratio, ratio_of(donor, slot)) / reach;
        if (!note->partials[slot].is_found && miss < least) {
            least = miss;
            best = slot;
        }
    }
    return best;
}

/* By level as well as energy, since a brief bright partial is heard in the attack. The pitch comes
 * first. */
static double weight_of(const Note *note, const FoundMode *mode) {
    return mode->frequency_hz == note->pitch_hz
               ? 1e3
               : mode->share / sqrt(fmax(mode->decay_seconds, 0.2));
}

/* Along a keyboard, a close pair would be matched with two different partials of the next note. */
static bool is_crowded(const Struck *struck, const Note *note, double hz) {
    for (size_t slot = 0; struck->note_count > 1 && slot < struck->slots; slot++)
        if (note->partials[slot].is_found &&
            octaves_between(note->partials[slot].frequency_hz, hz) < closest_partials)
            return true;
    return false;
}

static void place_modes(Struck *struck, size_t most_slots) {
    bool is_placed[MOST_NOTES][MOST_DAMPED] = {};
    for (size_t turn = 0; turn < MOST_DAMPED * struck->note_count; turn++) {
        size_t n = turn % struck->note_count, best = MOST_DAMPED;
        Note *note = &struck->notes[n];
        const FoundMode *modes = note->modes.modes;
        for (size_t m = 0; m < note->modes.count; m++)
            if (!is_placed[n][m] &&
                (best == MOST_DAMPED || weight_of(note, &modes[m]) > weight_of(note, &modes[best])))
                best = m;
        if (best == MOST_DAMPED || weight_of(note, &modes[best]) < 1e-6 * modes->share)
            continue;
        is_placed[n][best] = true;
        double ratio = modes[best].frequency_hz / note->pitch_hz;
        size_t slot = slot_for(struck, note, ratio);
        if (slot == most_slots || ratio < 0.02 || ratio > 2000 ||
            is_crowded(struck, note, modes[best].frequency_hz))
            continue;
        struck->slots += slot == struck->slots;
        note->partials[slot] = (Partial){
            .frequency_hz = modes[best].frequency_hz,
            .is_found = true,
            .found = {db_of_amplitude(modes[best].amplitude / wave_peak(note->take->wave)),
                      maths_log2(modes[best].decay_seconds),
                      maths_log2(0.002 + 3 / modes[best].frequency_hz)}};
    }
}

static void fill_gaps(Struck *struck, Note *note) {
    for (size_t slot = 0; slot < struck->slots; slot++) {
        Partial *partial = &note->partials[slot];
        const Note *donor = donor_for(struck, note, slot);
        if (!partial->is_found) {
            partial->frequency_hz = note->pitch_hz * (donor ? ratio_of(donor, slot) : 1);
            partial->found = donor ? donor->partials[slot].found : (Envelope){-30, 0, -7};
            partial->found.level_db += absent_db;
        }
        partial->envelope = partial->found;
        for (size_t b = 0; b < GRID_BANDS && partial->frequency_hz < 0.499 * ANALYSIS_RATE; b++)
            partial->gains[b] = grid_band_gain(b, tangent_of(partial->frequency_hz));
    }
}

void struck_match_partials(Struck *struck) {
    size_t count = struck->note_count;
    size_t room = struck->is_bar ? PARTIALS_BYTES / BAR_PARTIAL_BYTES / count
                                 : PARTIALS_BYTES / MODE_BYTES / (count + 1);
    room = count > 2 ? smaller(room, MOST_KEYBOARD_SLOTS) : room;
    struck->slots = 1;
    place_modes(struck, smaller(room, struck->is_bar ? MOST_BAR_SLOTS : MOST_SLOTS));
    for (size_t n = 0; n < count; n++)
        fill_gaps(struck, &struck->notes[n]);
    const Note *middle = &struck->notes[count / 2];
    for (size_t end = 2; end < struck->slots; end++)
        for (size_t slot = end; slot > 1 && ratio_of(middle, slot) < ratio_of(middle, slot - 1);
             slot--)
            for (Note *note = struck->notes; note < struck->notes + count; note++) {
                Partial lower = note->partials[slot];
                note->partials[slot] = note->partials[slot - 1];
                note->partials[slot - 1] = lower;
            }
}
