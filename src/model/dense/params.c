#include "model/dense/params.h"

#include "base/maths.h"

static const char *const whole_tail[] = {"all", nullptr};
static const char *const zeros_choices[] = {"none", "dc", "both", nullptr};
static const char *const excite_choices[] = {"all", "one", "along", nullptr};
static const char *const shapes[] = {"recorded", "bar", "plate", "bowl", "block", nullptr};

/* A flow, a second stroke, a walk and a drop have soft hits of their own. */
static bool has_soft_hits(const Usage *usage, const Need *) {
    return usage->plays_softly || usage->actions & (ON(WALK) | ON(DROP)) ||
           usage_turns_on(usage, DENSE_FLOW) || usage_turns_on(usage, DENSE_REBOUND) ||
           usage_turns_on(usage, DENSE_BOUNCE);
}

/* The decays are scaled from the nearest note, also between two. */
static bool leaves_notes(const Usage *usage, const Need *) {
    const Record *record = &usage->instrument->record;
    double own_hz = record->values[PARAM_FREQUENCY];
    return record->lists[DENSE_NOTES].count > 1 || usage_leaves(usage, own_hz, own_hz);
}

#define ON_A_HIT                                                                                   \
    DOES(ON(SHAKE) | ON(STRIKE) | ON(WALK) | ON(DROP) | ON(BREAK), "it acts only on a stroke")
#define ON_A_STEP                                                                                  \
    DOES(ON(SHAKE) | ON(STRIKE) | ON(WALK), "it acts only on a `shake`, a `strike` or a `walk`")
#define FLOWS IS_ON(DENSE_FLOW, "it acts only on a `flow`")

const Param dense_params[DENSE_PARAM_COUNT] = {
    VOICE_PARAMS("what 0 dB in the tables comes out as", NAN,
                 "the pitch of a gesture that names none; everything moves with it"),
    [STRUCK_DECAY] = {"decay", MEASURE_TIME, 0.001, LIMIT_DECAY_SECONDS, NAN,
                      "time for the hardest hit to fall 60 dB; all that rings follows, noise too"},
    [STRUCK_POSITION] = {"position", MEASURE_PLAIN, 0, 1, OWN_POSITION,
                         "where it is struck; 0.5 is the centre, and 0.4 as recorded",
                         .group = "stroke"},
    [STRUCK_HARDNESS] = {"hardness", MEASURE_PLAIN, 0, 1, OWN_HARDNESS,
                         "the stick, from yarn to metal; 0.5 is as recorded", .group = "stroke"},
    [STRUCK_JITTER] = {"jitter", MEASURE_PLAIN, 0, 1, USUAL_JITTER,
                       "how much hits differ; 0 makes them all the same, whatever the seed"},
    [STRUCK_NOISE] = {"noise", MEASURE_PLAIN, 0, 10, 1, "scales the noise, and not the modes"},
    [STRUCK_CONTACT] = {"contact", MEASURE_TIME, 0.00001, 0.05, OWN_CONTACT_SECONDS,
                        "how long the stick touches; longer than 0.4 ms is duller than recorded",
                        .group = "stroke"},
    [STRUCK_DECAY_SLOPE] = {"decay_slope", MEASURE_PLAIN, 0, 2, 0.5,
                            "an octave above the nearest note halves the decays this many times",
                            NEEDS({leaves_notes, "it acts only away from the preset's own pitch"})},
    [STRUCK_MALLETS] = PLAYER_PARAMS,
    [DENSE_BRIGHTNESS] = {"brightness", MEASURE_PLAIN, 0, 1, OWN_BRIGHTNESS,
                          "tilts the spectrum, by up to 6 dB an octave; 0.5 is as recorded"},
    [DENSE_SOFTENING] = {"softening", MEASURE_PLAIN, 0, 4, 0,
                         "makes soft hits duller than recorded; 1 is 1.3 dB an octave for each "
                         "halving of the amount",
                         NEEDS({has_soft_hits, "it acts only at an amount under 1"}),
                         .group = "stroke"},
    [DENSE_OPEN] = {"open", MEASURE_PLAIN, 0, 1, 1,
                    "from held or closed to ringing freely; closing chokes what rings"},
    [DENSE_BOUNCE] = {"bounce", MEASURE_PLAIN, 0, 1, 0,
                      "the chance of a double strike; with no jitter, the strength of one every "
                      "time",
                      NEEDS(ON_A_STRIKE), .group = "stroke"},
    [DENSE_BEND] = {"bend", MEASURE_SEMITONES, -24, 24, NAN,
                    "how sharp the modes start after the hardest strike, as a drum's do",
                    NEEDS(ON_A_HIT)},
    [DENSE_BEND_DECAY] = {"bend_decay", MEASURE_TIME, 0.001, 10, 0.25,
                          "time for that to fall to a thousandth",
                          NEEDS(IS_ON(DENSE_BEND, "it needs a `bend`"), ON_A_HIT)},
    [DENSE_RISE] = {"rise", MEASURE_PLAIN, -100, 100, 0,
                    "octaves a second that everything climbs after a gesture, up to one octave"},
    [DENSE_SPREAD] = {"spread", MEASURE_PLAIN, 0, 0.9, 0,
                      "blurs each resonance, over this share of its frequency"},
    [DENSE_OBJECTS] = {"objects", MEASURE_PLAIN, 0.01, 65536, NAN,
                       "how many things make the grain, each 21.5 times a second",
                       .group = "grain"},
    [DENSE_COLLISION_DECAY] = {"collision_decay", MEASURE_TIME, 0.0005, 2, 0.016,
                               "time for one grain to fall 60 dB", .group = "grain"},
    [DENSE_GRAIN_RANGE] = {"grain_range", MEASURE_DECIBELS, 0, 60, 10,
                           "from the common, faint grains to the rare, loud ones",
                           .group = "grain"},
    [DENSE_CLICK] = {"click", MEASURE_PLAIN, 0, 1, 0,
                     "share of a grain's energy that is a clean impulse, and not noise",
                     .group = "grain"},
    [DENSE_FLOW] = {"flow", MEASURE_PLAIN, 0, 1, 0,
                    "steady energy, which sounds without a gesture; less has fewer grains",
                    .group = "flow"},
    [DENSE_SWELL] = {"swell", MEASURE_DECIBELS, 0, 20, 0, "how far a flow's level drifts, as RMS",
                     NEEDS(FLOWS), .group = "flow"},
    [DENSE_SWELL_TIME] = {"swell_time", MEASURE_TIME, 0.01, 60, 0.5,
                          "from one turn of that drift to the next",
                          NEEDS(FLOWS, IS_ON(DENSE_SWELL, "it needs a `swell` above 0")),
                          .group = "flow"},
    [DENSE_REBOUND] = {"rebound", MEASURE_PLAIN, 0, 2, 0,
                       "strength of a second stroke after each shake or strike, as a toe follows "
                       "a heel",
                       PARAM_OF_STROKES, NEEDS(ON_A_STEP), .group = "stroke"},
    [DENSE_REBOUND_TIME] = {"rebound_time", MEASURE_TIME, 0.001, 5, 0.1,
                            "from the start of the first stroke to that of the second",
                            PARAM_OF_STROKES,
                            NEEDS(IS_ON(DENSE_REBOUND, "it needs a `rebound` above 0"), ON_A_STEP),
                            .group = "stroke"},
    [DENSE_RESIDUAL] = {"residual", MEASURE_TIME, 0, 10, 0,
                        "a sound file whose spectrum colours each hit", PARAM_FIXED | PARAM_SOUND,
                        no_sound, .group = "stroke"},
    [DENSE_DIRECT] = {"direct", MEASURE_PLAIN, 0, 100, 0,
                      "how loud the residual is heard by itself",
                      NEEDS(IS_ON(DENSE_RESIDUAL, "it needs a `residual`")), .group = "stroke"},
    [DENSE_ZEROS] = {"zeros", MEASURE_WHOLE, 0, 2, DENSE_ZEROS_DC,
                     "as a shaker's: `none` has more bass than recorded, and `both` less treble",
                     PARAM_FIXED, zeros_choices},
    [DENSE_EXCITE] = {"excite", MEASURE_WHOLE, 0, 2, DENSE_EXCITE_ALL,
                      "a grain is in all the bands, in a few anywhere, or in those that a scrape "
                      "has got to",
                      PARAM_FIXED, excite_choices, .group = "grain"},
    [DENSE_PITCHED] = {"pitched", MEASURE_WHOLE, 0, 1, 0, "whether each pitch is a body of its own",
                       PARAM_FIXED | PARAM_PRESET, no_or_yes},
    [DENSE_SIZE] = {"size", MEASURE_LENGTH, 0.001, 10, NAN,
                    "of the thing; half is an octave higher; 0.15 m is nominal, as on the kit- and "
                    "hand- presets and the timpani",
                    .group = "thing"},
    [DENSE_SHAPE] = {"shape", MEASURE_WHOLE, 0, 4, 0,
                     "moves its partials apart or together, and changes how long it rings",
                     PARAM_FIXED, shapes, .group = "thing"},
    [DENSE_HELD] = {"held", MEASURE_PLAIN, 0, 1, 0, "0 rings as recorded, and 1 is gripped",
                    .group = "thing"},
    [DENSE_SCATTER] =
        {"scatter", MEASURE_PLAIN, 0, 1, 0,
         "0 is struck in one place, as a drum is, and at 1 each hit has its own point of "
         "contact, and its own timing of the smaller knocks",
         PARAM_RECENT, NEEDS(IS_ON(STRUCK_JITTER, "it needs a `jitter` above 0")),
         .group = "stroke"},
    [DENSE_STRETCH] = {"stretch", MEASURE_PLAIN, 0.5, 2, 1,
                       "raises each partial's ratio to the pitch to this power, as `shape` does",
                       PARAM_FIXED | PARAM_RECENT, .group = "thing"},
    [DENSE_TAIL_RANGE] = {"tail_range", MEASURE_DECIBELS, 30, 200, OTHERWISE,
                          "a hit's parts stop this far under its loudest moment, which saves time",
                          PARAM_FIXED | PARAM_OR_WORD | PARAM_RECENT, whole_tail},
    [DENSE_PARTS] = PART_PARAMS_WITH(
        MEASURE_SCRAPE_SPEED,
        "notches a second in a scrape, usually 40; metres a second in a roll or slide, usually 0.5",
        "the speed at the end; 0 brings a roll or slide to rest, and keeps a scrape's speed",
        DOES(ON(SCRAPE) | ON(ROLL) | ON(SLIDE),
             "it acts only on a `scrape`, a `roll` or a `slide`")),
};

static const Param strength_params[] = {
    [STRENGTH_AMOUNT] = {"amount", MEASURE_PLAIN, 0.001, 1, 1, "how hard this hit is"},
    [STRENGTH_OPEN] = {"open", MEASURE_PLAIN, 0, 1, 1, "the `open` that it belongs to"},
    [STRENGTH_DECAY] = {"decay", MEASURE_TIME, 0.001, LIMIT_DECAY_SECONDS, NAN,
                        "the time that its tables take to fall 60 dB, by which strengths are "
                        "lined up",
                        PARAM_REQUIRED},
    [STRENGTH_BEND] = {"bend", MEASURE_SEMITONES, -24, 24, 0, "how sharp its modes start"},
    [STRENGTH_DELAY] =
        {"partial_delay", MEASURE_TIME, 0, 1, 0,
         "from its start to the main contact, where the click, the partials and the bend start"},
};

static const ListParam strength_lists[] = {
    [STRENGTH_TIMES] =
        TABLE_PARAM("times", MEASURE_TIME, 0, LIMIT_DECAY_SECONDS, MOST_ENVELOPE_TIMES,
                    "the envelopes' points: two or more, rising from 0"),
    [STRENGTH_ENVELOPES] =
        TABLE_PARAM("envelopes", MEASURE_DECIBELS, -200, 60, MOST_ENVELOPE_LEVELS,
                    "the RMS of all 32 bands at each time in turn, without the partials"),
    [STRENGTH_CLICK] = TABLE_PARAM(
        "click_levels", MEASURE_DECIBELS, -200, 60, DENSE_BANDS,
        "for each band, the RMS that has in a millisecond the energy of the main contact's click"),
    [STRENGTH_FREQUENCIES] =
        TABLE_PARAM("partial_frequencies", MEASURE_HERTZ, 1, 48000, MOST_PARTIALS,
                    "damped sinusoids that make the waveform of the main contact"),
    [STRENGTH_LEVELS] = TABLE_PARAM("partial_levels", MEASURE_DECIBELS, -200, 60, MOST_PARTIALS,
                                    "their amplitudes"),
    [STRENGTH_DECAYS] = TABLE_PARAM("partial_decays", MEASURE_TIME, 0.001, LIMIT_DECAY_SECONDS,
                                    MOST_PARTIALS, "their times to fall 60 dB"),
    [STRENGTH_PHASES] = TABLE_PARAM("partial_phases", MEASURE_PLAIN, -1, 1, MOST_PARTIALS,
                                    "their phases in turns, where 0 is a cosine"),
    [STRENGTH_SOFT] =
        TABLE_PARAM("soft_levels", MEASURE_DECIBELS, -60, 60, DENSE_BANDS,
                    "for each band, how its level changes as a hit softer than the softest "
                    "strength nears an amount of 0; without it, such a hit is duller"),
};

const Schema dense_strength_schema = {strength_params, COUNT_OF(strength_params), strength_lists,
                                      COUNT_OF(strength_lists)};

static const Param note_params[] = {
    [NOTE_FREQUENCY] = {"pitch", MEASURE_PITCH, LOWEST_PITCH_HZ, HIGHEST_PITCH_HZ, NAN,
                        "the pitch at which its tables are played as they are", PARAM_REQUIRED},
    [NOTE_OBJECTS] = {"objects", MEASURE_PLAIN, 0.01, 65536, 32,
                      "the number that `grain` is for; fewer leave less smooth noise"},
    [NOTE_SETTLE] = {"settle", MEASURE_TIME, 0, 10, 0.01,
                     "a hit starts as noise, and after this its modes have half of their share"},
    [NOTE_SIZE] = {"size", MEASURE_LENGTH, 0.001, 10, 0.15, "of the thing that was recorded"},
};

static const ListParam note_lists[] = {
    [NOTE_GRAIN] = TABLE_PARAM("grain", MEASURE_PLAIN, 0, 1, DENSE_BANDS,
                               "for each band, the share of its noise that comes in grains"),
    [NOTE_TONE] = TABLE_PARAM("tone", MEASURE_PLAIN, 0, 1, DENSE_BANDS,
                              "for each band, the share of its power that its modes have"),
    [NOTE_MODE_WIDTHS] = TABLE_PARAM("mode_widths", MEASURE_HERTZ, 0, 500, DENSE_BANDS,
                                     "for each band, the bandwidth of its modes; 0 is a pure tone"),
    [NOTE_MODE_FREQUENCIES] =
        TABLE_PARAM("mode_frequencies", MEASURE_HERTZ, 1, 48000, MOST_DENSE_MODES,
                    "from low to high; each follows the envelope of its band"),
    [NOTE_MODE_LEVELS] = TABLE_PARAM("mode_levels", MEASURE_DECIBELS, -120, 60, MOST_DENSE_MODES,
                                     "each beside the others of its band"),
    [NOTE_STRENGTHS] = {"strengths", &dense_strength_schema, 1, MOST_STRENGTHS,
                        "hits to play between, in order of `open` and then of `amount`; of those "
                        "that have the same, each hit draws one"},
};

const Schema dense_note_schema = {note_params, COUNT_OF(note_params), note_lists,
                                  COUNT_OF(note_lists)};

const ListParam dense_lists[DENSE_LIST_COUNT] = {
    [DENSE_NOTES] = {"notes", &dense_note_schema, 1, MOST_KEYBOARD_NOTES,
                     "from low to high; a pitch plays the nearest"},
};

static bool rises(List list, bool may_repeat) {
    for (size_t i = 1; i < list.count; i++)
        if (list.numbers[i] < list.numbers[i - 1] ||
            (!may_repeat && list.numbers[i] == list.numbers[i - 1]))
            return false;
    return true;
}

static const char *strength_problem(const Record *strength, const Record *before) {
    const List *lists = strength->lists;
    List times = lists[STRENGTH_TIMES];
    if (times.count < 2 || times.numbers[0] != 0 || !rises(times, false))
        return "a strength needs two or more `times`, which rise from 0";
    if (lists[STRENGTH_ENVELOPES].count != times.count * DENSE_BANDS)
        return "`envelopes` needs a level for each of the 32 bands at each of the `times`";
    if (lists[STRENGTH_CLICK].count != 0 && lists[STRENGTH_CLICK].count != DENSE_BANDS)
        return "`click_levels` needs a level for each of the 32 bands";
    if (lists[STRENGTH_SOFT].count != 0 && lists[STRENGTH_SOFT].count != DENSE_BANDS)
        return "`soft_levels` needs a level for each of the 32 bands";
    for (size_t list = STRENGTH_LEVELS; list <= STRENGTH_PHASES; list++)
        if (lists[list].count != lists[STRENGTH_FREQUENCIES].count)
            return "the four `partial_` lists must be of one length";
    const double *now = strength->values, *last = before ? before->values : nullptr;
    bool is_in_order = !last || now[STRENGTH_OPEN] > last[STRENGTH_OPEN] ||
                       (now[STRENGTH_OPEN] == last[STRENGTH_OPEN] &&
                        now[STRENGTH_AMOUNT] >= last[STRENGTH_AMOUNT]);
    return is_in_order ? nullptr : "`strengths` must rise in `open`, and then in `amount`";
}

static const char *note_problem(const Record *note) {
    const List *lists = note->lists;
    for (size_t list = NOTE_GRAIN; list <= NOTE_MODE_WIDTHS; list++)
        if (lists[list].count != 0 && lists[list].count != DENSE_BANDS)
            return "`grain`, `tone` and `mode_widths` each need a value for each of the 32 bands";
    if (lists[NOTE_MODE_LEVELS].count != lists[NOTE_MODE_FREQUENCIES].count)
        return "`mode_frequencies` and `mode_levels` must be of one length";
    if (!rises(lists[NOTE_MODE_FREQUENCIES], true))
        return "`mode_frequencies` must go from low to high";
    const char *problem = nullptr;
    const Record *strengths = lists[NOTE_STRENGTHS].rows;
    for (size_t s = 0; s < lists[NOTE_STRENGTHS].count && !problem; s++)
        problem = strength_problem(&strengths[s], s ? &strengths[s - 1] : nullptr);
    return problem;
}

const Record *dense_note_at(const Record *record, double pitch_hz) {
    List notes = record->lists[DENSE_NOTES];
    const Record *note = notes.rows;
    while (note + 1 < notes.rows + notes.count &&
           pitch_hz * pitch_hz > note[0].values[NOTE_FREQUENCY] * note[1].values[NOTE_FREQUENCY])
        note++;
    return note;
}

const double *dense_own_strength(const Record *record) {
    List strengths = dense_note_at(record, record->values[PARAM_FREQUENCY])->lists[NOTE_STRENGTHS];
    return strengths.rows[strengths.count - 1].values;
}

static void fill_in(double *value, double fallback) {
    *value = isnan(*value) ? fallback : *value;
}

const char *dense_complete(Record *record) {
    List notes = record->lists[DENSE_NOTES];
    const char *problem =
        keyboard_is_in_order(notes) ? nullptr : "`notes` must go from low to high";
    for (size_t n = 0; n < notes.count && !problem; n++)
        problem = note_problem(&notes.rows[n]);
    if (problem)
        return problem;
    double *values = record->values;
    fill_in(&values[PARAM_FREQUENCY], notes.rows[notes.count / 2].values[NOTE_FREQUENCY]);
    fill_in(&values[STRUCK_DECAY], dense_own_strength(record)[STRENGTH_DECAY]);
    fill_in(&values[DENSE_BEND], dense_own_strength(record)[STRENGTH_BEND]);
    fill_in(&values[DENSE_OBJECTS],
            dense_note_at(record, values[PARAM_FREQUENCY])->values[NOTE_OBJECTS]);
    fill_in(&values[DENSE_SIZE], dense_note_at(record, values[PARAM_FREQUENCY])->values[NOTE_SIZE]);
    return values[DENSE_PITCHED] > 0 && values[DENSE_FLOW] > 0
               ? "a pitched preset has no flow; leave one of them out"
               : nullptr;
}
