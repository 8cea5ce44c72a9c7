/* A score as it was written, checked but with its beats, ranges and repeats still in it. */
#ifndef PHISM_SCORE_SCORE_H
#define PHISM_SCORE_SCORE_H

#include "model/named_stroke.h"
#include "preset/library.h"
#include "score/time/clock.h"

enum { SCORE_VERSION = 1 };

/* An argument's key is the index of one of the model's parameters, or one of these. */
enum {
    ARG_TIME = 32000, /* more than the limits of layers leave room for */
    ARG_AMOUNT,
    ARG_OVER,
    ARG_HOLD,
    ARG_CURVE,
    ARG_ROLL,
    ARG_REPEAT,
    ARG_EVERY,
    ARG_AMOUNT_END,
    ARG_FLAM,
    ARG_STRUM,
    ARG_CHANCE,
    ARG_ACCENT,
    ARG_PATTERN, /* its value is an index into the score's patterns */
    ARG_STROKE,  /* its value is a stroke's number; a list has one argument for each */
    ARG_END,
    ARG_SECTION = ARG_END /* no key of a line: the index of the section that it plays */
};

/* A score's own action, which is gone once it is expanded. */
#define ACTION_PLAY ACTION_COUNT

/* These know `play` too. The second gives -1 for any other word. */
const char *action_name(Action action);
int action_find(Text name);

/* Packed, since a score may hold millions. With UNIT_SPELLED, its value is an index into the
 * score's spellings. */
typedef struct {
    double low, high;
    uint64_t offset : 30, unit : 3, key : 15, source : 16;
} Arg;

typedef struct {
    uint32_t first, count;
} Args;

/* One event line. Its first argument is its time, and a chord has one for each pitch. */
typedef struct {
    Args args;
    uint16_t voice;
    uint8_t action;
    bool is_relative : 1, is_in_section : 1;
    bool plays_section : 1; /* then it has no voice, and its second argument is ARG_SECTION */
} Statement;

static inline TimeKind statement_time_kind(const Statement *statement) {
    return statement->is_relative ? TIME_LENGTH : TIME_POINT;
}

/* A preset's own gesture, as a range of the score's steps. It is read when it is first played. */
typedef struct {
    uint32_t first, count;
    double event_count;
    bool is_list; /* an amount scales the steps of a list, and replaces that of a lone one */
    bool is_broken;
} OwnGesture;

typedef struct {
    const char *name;
    const char *preset_name; /* as written */
    const Preset *preset;    /* nullptr after an error */
    Place place;
    Args args;
    const char *choke; /* its choke group, or nullptr */
    const char *group; /* the stem that it shares with others, or nullptr */
    OwnGesture gesture;
    const char *written_name; /* `name` has a number after it when it was renamed for a clash */
    bool is_set;              /* some event changes it */
} ScoreVoice;

typedef struct {
    double beats_a_minute;
    Time at, over;
    Place place;
    double fastest; /* of a range that starts at `beats_a_minute`; otherwise no more than that */
} TempoChange;

typedef struct {
    Metre metre;
    Time at;
    Place place;
} MetreChange;

typedef struct {
    const char *name;
    Time at;
} ScoreMark;

typedef struct {
    const char *name;
    Place place, played_at; /* the latter is the first line that plays it, or NOWHERE */
    Word file;              /* as written; it has no text when the statements are written here */
    bool has_length, has_file_length;
    Time length, file_length;
    ARRAY(uint32_t) members; /* its statements' indices */
    size_t body;        /* the section that has its members: itself, unless they share a file */
    size_t outer;       /* the open section when it was declared */
    double event_count; /* of one playing */
    int depth;          /* of the sections in it, with itself; 0 until that is known */
    bool is_being_measured;
} Section;

/* A range of a report's messages that are about a section's lines. */
typedef struct {
    size_t section, first, end;
} SectionFault;

/* A file that is read for a score, with `include` or `section`. */
typedef struct {
    uint64_t device, inode;
    size_t owner; /* 1 + the section whose file includes it, or whose file it is; else 0 */
    bool is_section, is_open;
} ScoreFile;

typedef struct {
    Text written;
    const char *name;
} Alias;

/* The names that a section's file declares are its own. */
typedef struct {
    size_t section, first_voice, first_section;
    ARRAY(Alias) aliases;
} Namespace;

/* Where a reader is. */
typedef struct {
    size_t open_section;  /* 1 + the section that events go to, or 0 */
    size_t first_message; /* since that was entered */
    Namespace *names;     /* nullptr outside a section's file */
    int depth;            /* how many files lead to the one in hand */
    bool has_event;       /* the file has had an event line of its own, which a + may count from */
    size_t bytes;         /* of all the files that the first has led to */
    size_t last_source;
    ARRAY(Word) includes; /* not yet read */
    ARRAY(ScoreFile) files;
    ARRAY(SectionFault) faults;
} Reading;

enum { ROOM_SIZE, ROOM_DECAY, ROOM_DAMPING, ROOM_MIX, ROOM_KEY_COUNT };

typedef struct {
    bool is_named, is_given[ROOM_KEY_COUNT];
    double value; /* as a `body` parameter has it */
    Quantity keys[ROOM_KEY_COUNT];
} RoomLine;

/* Zero where nothing was given. */
typedef struct {
    int rate;
    size_t channels;
    bool has_seed, has_duration, has_version, has_start, has_length;
    uint64_t seed;
    Time duration;
    Time length; /* where the music ends, with its closing rest; the sound may ring on */
    const FrameRate *fps;
    Time start; /* a timecode, or seconds */
    bool loops; /* only an option gives this */
    RoomLine room;
} Header;

enum { VOICE_SLOTS = 2 * LIMIT_VOICES };

/* Valid when zeroed and given a library, which must outlive it. */
typedef struct {
    Library *library;
    Arena arena;
    const Source *source; /* the last one read */
    Header header;
    ARRAY(const Source *) sources;
    ARRAY(TempoChange) tempos;
    ARRAY(MetreChange) metres;
    ARRAY(ScoreMark) marks;
    ARRAY(ScoreVoice) voices;
    ARRAY(Statement) statements;
    ARRAY(Statement) steps; /* of the voices' own gestures */
    size_t first_statement; /* those before it have been played already, in live play */
    ARRAY(Section) sections;
    ARRAY(uint32_t) section_slots; /* a hash table of 1 + each section's index */
    Reading reading;
    ARRAY(Arg) args;
    ARRAY(Text) patterns, spellings;
    Args scale; /* an amount from --set, which scales every gesture; or none */
    double event_count;
    bool has_errors;   /* so some lines are left out */
    bool is_abandoned; /* a limit was passed or the version is too new, so reading has stopped */
    uint16_t voice_slots[VOICE_SLOTS]; /* a hash table of 1 + each voice's index */
} Score;

void score_free(Score *score);

/* Its preset is written as a path, and not found by its name. */
static inline bool voice_names_file(const ScoreVoice *voice) {
    return is_preset_path(text_of(voice->preset_name)) ||
           (voice->preset->path && !text_is(text_of(voice->preset_name), voice->preset->name));
}

/* True also when neither is in one. */
bool same_choke_group(const ScoreVoice *a, const ScoreVoice *b);

/* Their choke groups and their stems. */
bool same_groups(const ScoreVoice *a, const ScoreVoice *b);

/* The file that the value of a PARAM_SOUND names, or nullptr. */
const Clip *score_clip(const Score *score, double value);

/* The argument with this key, or nullptr. */
const Arg *score_arg(const Score *score, Args args, size_t key);

Place arg_place(const Score *score, const Arg *arg);

Time arg_time(const Score *score, const Arg *arg);

static inline Place statement_place(const Score *score, const Statement *statement) {
    return arg_place(score, &score->args.items[statement->args.first]);
}

static inline const Section *statement_section(const Score *score, const Statement *play) {
    return &score->sections.items[(size_t)score->args.items[play->args.first + 1].low];
}

static inline const Section *section_body(const Score *score, const Section *section) {
    return &score->sections.items[section->body];
}

/* A model that has only the parameters of every voice, for a section's `transpose`. */
extern const Instrument section_instrument;

/* Those of its voice, or of the section that it plays. */
const char *statement_name(const Score *score, const Statement *statement);
const Model *statement_model(const Score *score, const Statement *statement);

/* The entry that describes a key. */
const Param *arg_param(const Model *model, size_t key);

/* The other names of `amount`; ends with nullptr. */
extern const char *const other_amounts[];

/* The key of `amount`, `over` and the like, under any of their spellings; or -1. */
int event_key_find(Text name);

/* All but `stroke`, which version 0.2.0 did not have. */
void event_keys_offer(Hint *hint);

bool too_many_events(Place place, Report *report);

/* A note stays a note, to the last bit. */
double hz_transposed(double hz, double semitones);

/* How many of a pattern's steps are not rests. */
size_t pattern_hits(Text pattern);

/* The share of the amount that a mark of a pattern stands for; negative for any other character. */
double pattern_strength(char mark);

/* How many of the arguments have this key. They stand together. */
size_t score_arg_count(const Score *score, Args args, size_t key);

/* True when it, or else its voice, names a stroke whose strike takes time. */
bool statement_is_sustained(const Score *score, const Statement *statement);

/* Likewise, for a stroke that is a flow. */
bool statement_flows(const Score *score, const Statement *statement);

/* It has a repeat, a pattern or a roll. */
bool statement_has_turns(const Score *score, const Statement *statement);

/* How many pitches it strikes at once: 1 unless it is a chord. */
size_t statement_notes(const Score *score, const Statement *statement);

/* What its repeats, pattern, chord and flam multiply its events by, at most. */
double statement_strokes(const Score *score, const Statement *statement);

/* What one of its events counts for against the limit: every layer gets a copy, and a `play`
 * has all the steps of its gesture. */
double score_event_weight(const Score *score, const Statement *statement);

#endif
