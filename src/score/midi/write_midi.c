#include "score/midi/write_midi.h"
#include "model/motion/params.h"

#include "base/maths.h"
#include "score/midi/general_midi.h"
#include "score/midi/midi_file.h"
#include "score/midi/write_conductor.h"
#include "score/transform/flatten.h"

#include <stdlib.h>

enum { LONGEST_WAIT = 0x0FFFFFFF };
enum { MARIMBA_PROGRAM = 12, MARACA_KEY = 70, KEYS = MIDI_KEYS };

/* A note that nothing ends is let go after this long: a bar that note-off would damp has died by
 * then. */
static const double ringing_seconds = 12, drum_seconds = 0.1;

typedef struct {
    int64_t tick;
    size_t order;
    uint8_t bytes[3];
} Timed;

typedef struct {
    int channel, key; /* the key is a drum's, or -1 */
} Seat;

/* What MIDI has no place for. */
enum {
    LOST_SET,
    LOST_DAMP,
    LOST_MOTION,
    LOST_BOW,
    LOST_VALUE,
    LOST_TUNING,
    LOST_VOICE,
    LOST_LATE,
    LOST_TEMPO,
    LOST_MARK,
    LOST_START,
    LOSS_COUNT
};

typedef struct {
    const Score *flat;
    ARRAY(Timed) messages;
    size_t note_offs[MIDI_CHANNELS][KEYS]; /* 1 + the index of each key's last */
    Seat *seats;
    ConductorTrack conductor;
    int64_t end_tick;
    double top_gain_db, end_seconds; /* the gain of a full volume; the duration, or infinity */
    struct {
        int level, pan; /* 0 until they are sent */
    } drums[KEYS];
    bool has_failed;
    size_t losses[LOSS_COUNT];
} Sequence;

static void add(Sequence *sequence, double seconds, int status, int first, int second) {
    Timed message = {conductor_tick(&sequence->conductor, fmin(seconds, sequence->end_seconds)),
                     sequence->messages.count,
                     {(uint8_t)status, (uint8_t)first, (uint8_t)second}};
    sequence->has_failed |= !ARRAY_PUSH(sequence->messages, message);
}

static double value_of(const Score *flat, Args args, size_t key, double otherwise) {
    const Arg *arg = score_arg(flat, args, key);
    return arg ? arg->low : otherwise;
}

static double voice_value(const Score *flat, const ScoreVoice *voice, size_t key) {
    return value_of(flat, voice->args, key, voice->preset->instrument.record.values[key]);
}

/* `kept` has a bit for each parameter that is written. */
static void count_lost_values(Sequence *sequence, Args args, uint64_t kept) {
    for (size_t i = args.first; i < args.first + args.count; i++) {
        size_t key = sequence->flat->args.items[i].key;
        bool is_kept = key < 64 && kept >> key & 1U;
        sequence->losses[LOST_VALUE] += key < ARG_TIME ? !is_kept : key == ARG_ACCENT;
    }
}

/* No volume goes past 0 dB, so where a voice does, all are lowered together. */
static int volume_of(const Sequence *sequence, const ScoreVoice *voice) {
    double db = voice_value(sequence->flat, voice, PARAM_GAIN) - sequence->top_gain_db;
    return (int)clamp(127 * amplitude_of_db(db / 2) + 0.5, 1, 127);
}

static int pan_of(const Sequence *sequence, const ScoreVoice *voice) {
    return (int)(64.5 + 63 * voice_value(sequence->flat, voice, PARAM_PAN));
}

static void set_drum(Sequence *sequence, double seconds, int parameter, int key, int value) {
    add(sequence, seconds, MIDI_CONTROL | MIDI_DRUM_CHANNEL, CC_NRPN, parameter);
    add(sequence, seconds, MIDI_CONTROL | MIDI_DRUM_CHANNEL, CC_NRPN_FINE, key);
    add(sequence, seconds, MIDI_CONTROL | MIDI_DRUM_CHANNEL, CC_DATA, value);
}

/* Several voices may share a key, so each sets it before its note, with the NRPNs of GS and XG. */
static void mix_drum(Sequence *sequence, const ScoreVoice *voice, int key, double seconds) {
    int level = volume_of(sequence, voice), pan = pan_of(sequence, voice);
    if (level != (sequence->drums[key].level ? sequence->drums[key].level : 127))
        set_drum(sequence, seconds, NRPN_DRUM_LEVEL, key, level);
    if (pan != (sequence->drums[key].pan ? sequence->drums[key].pan : 64))
        set_drum(sequence, seconds, NRPN_DRUM_PAN, key, pan);
    sequence->drums[key].level = level;
    sequence->drums[key].pan = pan;
}

static void find_extent(Sequence *sequence) {
    const Score *flat = sequence->flat;
    sequence->end_seconds =
        flat->header.has_duration ? flat->header.duration.quantity.low : INFINITY;
    for (size_t v = 0; v < flat->voices.count; v++)
        sequence->top_gain_db =
            fmax(sequence->top_gain_db, voice_value(flat, &flat->voices.items[v], PARAM_GAIN));
}

static void end_at_duration(Sequence *sequence) {
    unsigned channels = 0;
    for (size_t v = 0; isfinite(sequence->end_seconds) && v < sequence->flat->voices.count; v++)
        channels |= 1U << sequence->seats[v].channel;
    for (int channel = 0; channel < MIDI_CHANNELS; channel++)
        if (channels >> channel & 1U)
            add(sequence, sequence->end_seconds, MIDI_CONTROL | channel, CC_SOUND_OFF, 0);
}

/* A voice is a drum when General MIDI has a key for it and it plays no tune. */
static void seat_voices(Sequence *sequence) {
    const Score *flat = sequence->flat;
    for (size_t i = 0; i < flat->statements.count; i++)
        sequence->seats[flat->statements.items[i].voice].key |=
            !!score_arg(flat, flat->statements.items[i].args, PARAM_FREQUENCY);
    for (size_t v = 0, next = 0, drums = 0; v < flat->voices.count; v++) {
        const ScoreVoice *voice = &flat->voices.items[v];
        const Instrument *instrument = &voice->preset->instrument;
        sequence->losses[LOST_VALUE] += voice->choke || voice->group;
        int key = general_midi_key_of(voice->preset->name),
            program = general_midi_program_of(voice->preset->name);
        bool blows = model_takes(instrument->model, ACTION_BREATH),
             has_tune = sequence->seats[v].key && instrument->is_pitched;
        if (!blows && !has_tune && (key >= 0 || !instrument->is_pitched)) {
            sequence->seats[v] = (Seat){MIDI_DRUM_CHANNEL, key >= 0 ? key : MARACA_KEY};
            sequence->losses[LOST_VOICE] += key < 0;
            count_lost_values(sequence, voice->args, 1U << PARAM_GAIN | 1U << PARAM_PAN);
            if (drums++ == 0)
                add(sequence, 0, MIDI_CONTROL | MIDI_DRUM_CHANNEL, CC_VOLUME, 127);
            continue;
        }
        count_lost_values(sequence, voice->args,
                          1U << PARAM_GAIN | 1U << PARAM_PAN | 1U << PARAM_TRANSPOSE |
                              1U << PARAM_FREQUENCY);
        int channel = (int)(next % (MIDI_CHANNELS - 1));
        channel += channel >= MIDI_DRUM_CHANNEL;
        sequence->seats[v] = (Seat){channel, -1};
        sequence->losses[LOST_VOICE] += program < 0 || next >= MIDI_CHANNELS - 1;
        if (next++ >= MIDI_CHANNELS - 1)
            continue;
        add(sequence, 0, MIDI_PROGRAM | channel, program >= 0 ? program : MARIMBA_PROGRAM, 0);
        add(sequence, 0, MIDI_CONTROL | channel, CC_VOLUME, volume_of(sequence, voice));
        if (voice_value(flat, voice, PARAM_PAN) != 0)
            add(sequence, 0, MIDI_CONTROL | channel, CC_PAN, pan_of(sequence, voice));
    }
}

/* Brings forward the note-off of one key, or with -1 of every key. */
static void let_go(Sequence *sequence, int channel, int key, double seconds) {
    int64_t tick = conductor_tick(&sequence->conductor, seconds);
    for (int k = key < 0 ? 0 : key; k < (key < 0 ? KEYS : key + 1); k++) {
        size_t off = sequence->note_offs[channel][k];
        if (off > 0 && off <= sequence->messages.count &&
            sequence->messages.items[off - 1].tick > tick)
            sequence->messages.items[off - 1].tick = tick;
    }
}

/* A stroke that General MIDI has no key for is played on its voice's. */
static int key_of_stroke(Sequence *sequence, const Statement *statement, int usual_key) {
    const Arg *stroke = score_arg(sequence->flat, statement->args, ARG_STROKE);
    if (!stroke)
        return usual_key;
    const Preset *preset = sequence->flat->voices.items[statement->voice].preset;
    const NamedStroke *named = stroke_at(&preset->instrument, (size_t)stroke->low);
    int key = sequence->seats[statement->voice].key < 0
                  ? -1
                  : general_midi_key_of_stroke(preset->name, named->name);
    sequence->losses[LOST_VALUE] += key < 0 && named->instrument;
    return key < 0 ? usual_key : key;
}

/* It came with the stroke, and so goes with the stroke's key. */
static bool has_strokes_opening(const Score *flat, const Statement *statement) {
    const Instrument *instrument = &flat->voices.items[statement->voice].preset->instrument;
    size_t stroke = (size_t)value_of(flat, statement->args, ARG_STROKE, NO_STROKE);
    int param = stroke_opening(instrument, stroke);
    if (param < 0)
        return false;
    const Instrument *own = stroke_at(instrument, stroke)->instrument;
    return value_of(flat, statement->args, (size_t)param, NAN) ==
           (own ? own : instrument)->record.values[param];
}

static void add_statement(Sequence *sequence, const Statement *statement) {
    const Score *flat = sequence->flat;
    const ScoreVoice *voice = &flat->voices.items[statement->voice];
    Seat seat = sequence->seats[statement->voice];
    double seconds = *flat_time(flat, statement),
           amount = value_of(flat, statement->args, ARG_AMOUNT, 1);
    double hz =
        value_of(flat, statement->args, PARAM_FREQUENCY, voice_value(flat, voice, PARAM_FREQUENCY));
    double note = note_of_hz(hz) + voice_value(flat, voice, PARAM_TRANSPOSE);
    int key = seat.key >= 0 ? seat.key : (int)clamp(note + 0.5, 0, KEYS - 1);
    bool has_pitch = score_arg(flat, statement->args, PARAM_FREQUENCY);
    key = key_of_stroke(sequence, statement, key);
    if (isfinite(sequence->end_seconds) &&
        conductor_tick(&sequence->conductor, seconds) + 1 >=
            conductor_tick(&sequence->conductor, sequence->end_seconds)) {
        sequence->losses[LOST_LATE] += is_gesture(statement->action);
        return;
    }
    sequence->losses[LOST_SET] += statement->action == ACTION_SET;
    if (statement->action == ACTION_SET)
        return;
    count_lost_values(sequence, statement->args, seat.key < 0 ? 1U << PARAM_FREQUENCY : 0);
    sequence->losses[LOST_VALUE] -= has_strokes_opening(flat, statement);
    sequence->losses[LOST_DAMP] += statement->action == ACTION_DAMP && seat.key >= 0;
    sequence->losses[LOST_TUNING] +=
        seat.key < 0 && has_pitch && statement->action != ACTION_DAMP && fabs(note - key) > 0.02;
    bool ends_all = seat.key < 0 && (statement->action == ACTION_BREATH ||
                                     (statement->action == ACTION_DAMP && !has_pitch));
    let_go(sequence, seat.channel, ends_all ? -1 : key, seconds);
    if (statement->action == ACTION_DAMP || amount == 0)
        return;
    sequence->losses[LOST_MOTION] += is_motion(statement->action);
    sequence->losses[LOST_BOW] +=
        statement->action == ACTION_BOW || statement->action == ACTION_DRIVE;
    double length = statement->action == ACTION_BREATH ? LIMIT_SECONDS
                    : seat.key >= 0                    ? drum_seconds
                                                       : ringing_seconds;
    if (statement->action == ACTION_STRIKE && statement_is_sustained(flat, statement))
        length = value_of(flat, statement->args, ARG_OVER, length);
    double to_end = flat->header.length.quantity.low - seconds; /* a loop must keep its length */
    if (flat->header.has_length && to_end > -1e-6 && statement->action != ACTION_BREATH)
        length = clamp(to_end, 0, length);
    if (score_arg(flat, statement->args, ARG_HOLD))
        length = value_of(flat, statement->args, ARG_HOLD, 0) +
                 value_of(flat, statement->args, ARG_OVER, 0.01);
    if (seat.key >= 0)
        mix_drum(sequence, voice, key, seconds);
    add(sequence, seconds, MIDI_NOTE_ON | seat.channel, key, (int)fmax(127 * amount + 0.5, 1));
    add(sequence,
        length < LIMIT_SECONDS
            ? seconds + length
            : *flat_time(flat, &flat->statements.items[flat->statements.count - 1]) +
                  ringing_seconds,
        MIDI_NOTE_OFF | seat.channel, key, 64);
    sequence->note_offs[seat.channel][key] = sequence->messages.count;
}

static int by_tick(const void *left, const void *right) {
    const Timed *a = left, *b = right;
    return a->tick != b->tick ? (a->tick < b->tick ? -1 : 1) : a->order < b->order ? -1 : 1;
}

static void put(StringBuilder *builder, uint32_t number, int bytes) {
    while (bytes-- > 0)
        builder_add(builder, (Text){&(char){(char)(number >> 8 * bytes)}, 1});
}

static void put_variable(StringBuilder *builder, int64_t number) {
    for (int shift = 21; shift >= 0; shift -= 7)
        if (shift == 0 || number >> shift)
            put(builder, (uint32_t)(number >> shift & 0x7F) | (shift ? 0x80U : 0), 1);
}

static void put_wait(StringBuilder *builder, int64_t ticks) {
    for (; ticks > LONGEST_WAIT; ticks -= LONGEST_WAIT) /* an empty text carries the wait */
        builder_add(builder, (Text){"\xFF\xFF\xFF\x7F\xFF\x01\x00", 7});
    put_variable(builder, ticks);
}

static void put_meta(StringBuilder *track, const MetaEvent *event, int64_t *tick) {
    Text body =
        event->text ? text_of(event->text) : (Text){(const char *)event->bytes, event->length};
    put_wait(track, event->tick - *tick);
    put(track, MIDI_META << 8 | event->kind, 2);
    put_variable(track, (int64_t)body.length);
    builder_add(track, body);
    *tick = event->tick;
}

static void put_file(const Sequence *sequence, StringBuilder *builder) {
    StringBuilder track = {};
    const MetaEvent *meta = sequence->conductor.events.items,
                    *metas_end = meta + sequence->conductor.events.count;
    int64_t tick = 0;
    for (size_t i = 0; i < sequence->messages.count; i++) {
        const Timed *message = &sequence->messages.items[i];
        while (meta < metas_end && meta->tick <= message->tick)
            put_meta(&track, meta++, &tick);
        put_wait(&track, message->tick - tick);
        builder_add(&track,
                    (Text){(const char *)message->bytes, 1 + midi_data_length(message->bytes[0])});
        tick = message->tick;
    }
    while (meta < metas_end)
        put_meta(&track, meta++, &tick);
    put_meta(&track, &(MetaEvent){sequence->end_tick, META_END}, &tick);
    builder_add(builder, (Text){"MThd\x00\x00\x00\x06\x00\x00\x00\x01", 12});
    put(builder, (uint32_t)sequence->conductor.ticks_a_beat, 2);
    builder_add(builder, text_of("MTrk"));
    put(builder, (uint32_t)track.bytes.count, 4);
    builder_add(builder, builder_text(&track));
    builder->has_failed |= track.has_failed;
    builder_free(&track);
}

static void report_losses(const Sequence *sequence, Report *report) {
    static const char *const names[LOSS_COUNT] = {
        "`set` events",
        "damps of drums",
        "all but one note of each walk, drop, roll, slide and break",
        "all but one note of each bow or drive",
        "values of parameters",
        "exact pitches",
        "voices' own instruments",
        "notes after the duration",
        "a tempo map that goes under 3.6 beats a minute",
        "marks after the end",
        "the `start`"};
    StringBuilder list = {};
    for (size_t i = 0; i < LOSS_COUNT; i++)
        if (sequence->losses[i] > 0)
            builder_printf(&list, "%s%s (%zu)", list.bytes.count ? ", " : "", names[i],
                           sequence->losses[i]);
    if (list.has_failed)
        report_no_memory(report);
    else if (list.bytes.count > 0)
        report_warning(report, NOWHERE, "MIDI holds only notes, and leaves out %s",
                       builder_text(&list).start);
    builder_free(&list);
}

/* The track ends with the score's duration or length, and never before its last message. */
static bool add_conductor(Sequence *sequence) {
    const Header *header = &sequence->flat->header;
    ConductorTrack *conductor = &sequence->conductor;
    size_t count = sequence->messages.count;
    bool is_fixed = header->has_duration || header->has_length;
    int64_t last = count > 0 ? sequence->messages.items[count - 1].tick : 0;
    int64_t stated =
        is_fixed ? conductor_tick(
                       conductor,
                       (header->has_duration ? header->duration : header->length).quantity.low)
                 : 0;
    sequence->end_tick = stated > last ? stated : last;
    bool ok = conductor_track_fill(conductor, sequence->flat, is_fixed, &sequence->end_tick);
    sequence->losses[LOST_TEMPO] = conductor->loses_tempo;
    sequence->losses[LOST_MARK] = conductor->lost_marks;
    sequence->losses[LOST_START] = header->has_start;
    return ok;
}

static void write_sequence(Sequence *sequence, StringBuilder *builder, Report *report) {
    const Score *flat = sequence->flat;
    find_extent(sequence);
    seat_voices(sequence);
    for (size_t i = 0; i < flat->statements.count && !sequence->has_failed; i++)
        add_statement(sequence, &flat->statements.items[i]);
    end_at_duration(sequence);
    if (sequence->messages.count > 1)
        qsort(sequence->messages.items, sequence->messages.count, sizeof(Timed), by_tick);
    if (sequence->has_failed || !add_conductor(sequence)) {
        report_no_memory(report);
        return;
    }
    put_file(sequence, builder);
    report_losses(sequence, report);
}

bool score_write_midi(const Score *flat, StringBuilder *builder, Report *report) {
    size_t errors = report->errors;
    Sequence sequence = {.flat = flat, .seats = calloc(flat->voices.count + 1, sizeof(Seat))};
    if (!sequence.seats)
        return report_no_memory(report);
    if (conductor_track_start(&sequence.conductor, flat, report))
        write_sequence(&sequence, builder, report);
    conductor_track_free(&sequence.conductor);
    free(sequence.messages.items);
    free(sequence.seats);
    return report->errors == errors;
}
