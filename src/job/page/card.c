/* One take's card: what it is, its spectrogram, its player, its figures and its command. */
#include "job/page/page.h"

#include "base/files/file_set.h"
#include "base/maths.h"
#include "job/page/html.h"
#include "job/paths.h"
#include "model/named_stroke.h"
#include "preset/search/words.h"

#include <math.h>

enum { MOST_NAMED_PRESETS = 12, MOST_TIME_MARKS = 5 };

/* The presets that are played, each once. */
typedef struct {
    const Preset *items[MOST_NAMED_PRESETS];
    size_t count;
    bool has_more;
} Cast;

/* nullptr for a score's voice that plays nothing. */
static const Preset *played_preset(const BatchTake *take, size_t track_index) {
    const Track *track = &take->timeline->tracks.items[track_index];
    return take->is_preset || track_exciting_events(track) > 0
               ? instrument_preset(track->instrument)
               : nullptr;
}

static Cast cast_of(const BatchTake *take) {
    Cast cast = {};
    for (size_t t = 0; t < take->timeline->tracks.count; t++) {
        const Preset *preset = played_preset(take, t);
        bool is_new = preset;
        for (size_t i = 0; i < cast.count; i++)
            is_new &= cast.items[i] != preset;
        if (is_new && cast.count < MOST_NAMED_PRESETS)
            cast.items[cast.count++] = preset;
        else
            cast.has_more |= is_new;
    }
    return cast;
}

/* Frees the part, whose failure becomes the card's. */
static void finish_part(StringBuilder *card, StringBuilder *part) {
    card->has_failed |= part->has_failed;
    builder_free(part);
}

static void add_element(StringBuilder *card, const char *before, Text text, const char *after) {
    builder_printf(card, "%s", before);
    html_add_text(card, text);
    builder_printf(card, "%s", after);
}

static bool is_clipped(const BatchTake *take) {
    return take->measured->render.peak > 1;
}

/* Whether any voice of the preset plays the stroke, or with NO_STROKE any stroke that it names. */
static bool plays_stroke(const BatchTake *take, const Preset *preset, size_t stroke) {
    for (size_t t = 0; t < take->timeline->tracks.count; t++) {
        const Track *track = &take->timeline->tracks.items[t];
        for (size_t i = 0; track->instrument == &preset->instrument && i < track->events.count; i++)
            if (stroke == NO_STROKE ? track->events.items[i].named_stroke != NO_STROKE
                                    : track->events.items[i].named_stroke == stroke)
                return true;
    }
    return false;
}

/* A take that picks strokes is found by those, and not by its preset's others. */
static void add_cast_words(SearchWords *words, const BatchTake *take, const Preset *preset,
                           bool picks_first) {
    SearchWords own = {};
    search_words_add_preset(&own, preset);
    const Instrument *instrument = &preset->instrument;
    bool picks_any = plays_stroke(take, preset, NO_STROKE);
    for (int plays = 0; (picks_any || picks_first) && plays < 2; plays++)
        for (size_t s = 1; s <= instrument->stroke_count; s++) {
            Text name = text_of(stroke_name(instrument, s)), word;
            while ((picks_any ? plays_stroke(take, preset, s) : s == 1) == plays &&
                   search_next_word(&name, &word))
                if (plays)
                    search_words_add(&own, FIELD_TAGS, word);
                else
                    search_words_drop(&own, word);
        }
    for (SearchField field = 0; field < FIELD_COUNT; field++) {
        search_words_add(words, field, builder_text(&own.fields[field]));
        words->fields[field].has_failed |= own.fields[field].has_failed;
    }
    search_words_free(&own);
}

static void add_words(StringBuilder *card, const BatchTake *take, const Cast *cast, Text settings) {
    SearchWords words = {};
    for (size_t i = 0; i < cast->count; i++)
        add_cast_words(&words, take, cast->items[i],
                       !take->is_preset || strstr(settings.start, "stroke="));
    search_words_add(&words, take->is_preset ? FIELD_DESCRIPTION_SYNONYMS : FIELD_NAME,
                     text_of(take->name));
    search_words_add(&words, FIELD_TAGS, settings);
    search_words_add(&words, FIELD_TAGS, text_of(is_clipped(take) ? "clipped" : ""));
    for (SearchField field = 0; field < FIELD_COUNT; field++)
        add_element(card, field == 0 ? " data-words=\"" : "\t", builder_text(&words.fields[field]),
                    field + 1 < FIELD_COUNT ? "" : "\"");
    card->has_failed |= search_words_have_failed(&words);
    search_words_free(&words);
}

/* page_join reads these attributes. */
static void open_card(StringBuilder *card, const BatchTake *take, const Preset *own, Text way) {
    const char *family = !own ? "scores" : *preset_family(own) ? preset_family(own) : "your own";
    add_element(card, "<article tabindex=\"-1\" data-folder=\"", path_folder(way), "\"");
    add_element(card, " data-family=\"", text_of(family), "\"");
    if (own && own->prefer)
        add_element(card, " data-prefer=\"", text_of(own->prefer), "\"");
    if (own)
        add_element(card, " data-preset=\"", text_of(own->name), "\"");
    builder_printf(card, " data-variant=\"%zu/%zu\"", take->item->take, take->plan->grid);
}

static void add_description(StringBuilder *card, const Cast *cast, const Preset *own) {
    if (own) {
        add_element(card, "<p>", text_of(*own->description ? own->description : own->name),
                    "</p>\n");
        return;
    }
    for (size_t i = 0; i < cast->count; i++)
        add_element(card, i == 0 ? "<p>Plays " : ", ", text_of(cast->items[i]->name), "");
    builder_printf(card, "%s</p>\n",
                   cast->count == 0 ? "<p>Plays nothing"
                   : cast->has_more ? " and more"
                                    : "");
}

static void add_notes(StringBuilder *card, const BatchTake *take, const Preset *own,
                      Text settings) {
    builder_printf(card, "<ul>");
    if (is_clipped(take))
        builder_printf(card, "<li class=\"fault\">Clipped by %.1f dB</li>",
                       db_of_amplitude(take->measured->render.peak));
    if (settings.length > 0)
        add_element(card, "<li class=\"settings\">", settings, "</li>");
    if (own && own->prefer)
        add_element(card, "<li class=\"prefer\">Prefer ", text_of(own->prefer), "</li>");
    Rights rights = {};
    Arena arena = {};
    Report unheard = {};
    for (size_t t = 0; t < take->timeline->tracks.count; t++) {
        const Preset *preset = played_preset(take, t);
        card->has_failed |= preset && !rights_inherit(&rights, &preset->rights, &arena, &unheard);
    }
    if (rights.licence)
        add_element(card, "<li>Asks for credit: ", text_of(rights.licence), "</li>");
    arena_free(&arena);
    builder_printf(card, "</ul>\n");
}

/* At steps of 1, 2 or 5 times a power of ten, and clear of the right edge. */
static void add_time_marks(StringBuilder *card, double seconds) {
    long step_ms = 1;
    for (int i = 0; (double)step_ms * MOST_TIME_MARKS < 1000 * seconds; i++)
        step_ms = i % 3 == 1 ? step_ms / 2 * 5 : step_ms * 2;
    for (long ms = 0; (double)ms < 900 * seconds; ms += step_ms)
        builder_printf(card, "<span class=\"time\" style=\"left:%.1f%%\">%g s</span>",
                       (double)ms / 10 / seconds, (double)ms / 1000);
}

static void add_spectrogram(StringBuilder *card, Thumbnail *thumbnail, double seconds) {
    static const struct {
        double hz;
        const char *label;
    } marks[] = {{100, "100 Hz"}, {1000, "1 kHz"}, {10000, "10 kHz"}};
    StringBuilder png = {};
    thumbnail_finish(thumbnail, &png);
    builder_printf(card, "<figure><img alt=\"Spectrogram\" src=\"data:image/png;base64,");
    html_add_base64(card, builder_text(&png));
    finish_part(card, &png);
    builder_printf(card, "\">");
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        builder_printf(card, "<span class=\"pitch\" style=\"bottom:%.1f%%\">%s</span>",
                       100 * thumbnail_height_of(marks[i].hz), marks[i].label);
    add_time_marks(card, seconds);
    builder_printf(card, "</figure>\n");
}

static void add_figure(StringBuilder *card, const char *name, double value, int decimals,
                       const char *unit) {
    builder_printf(card, "<div><dt>%s</dt><dd>", name);
    if (isfinite(value))
        builder_printf(card, "%.*f %s</dd></div>", decimals, value, unit);
    else
        builder_printf(card, "none</dd></div>");
}

/* page_excuse finds this very text in the pages of release 0.2.0. */
static void add_player(StringBuilder *card, const BatchTake *take, Text way, double seconds) {
    builder_printf(card, "<audio controls preload=\"none\"%s src=\"",
                   take->timeline->loops ? " loop" : "");
    html_add_url(card, way);
    builder_printf(card, "\"></audio>\n<dl>");
    add_figure(card, "Length", seconds, 2, "s");
    add_figure(card, "Peak", take_peak_db(take), 1, "dB");
    add_figure(card, "True peak", take_true_peak_db(take), 1, "dB");
    add_figure(card, "Loudness", take->measured->lufs, 1, "LUFS");
    builder_printf(card, "</dl>\n");
}

/* Takes the next word off a command. A quoted stretch, or an escaped character, never ends one. */
static Text take_shell_word(Text *rest) {
    size_t length = 0;
    for (char quote = 0; length < rest->length && (quote || rest->start[length] != ' '); length++) {
        char c = rest->start[length];
        if (quote)
            quote = c == quote ? 0 : quote;
        else if (c == '\'' || c == '"')
            quote = c;
        else
            length += c == '\\';
    }
    Text word = {rest->start, smaller(length, rest->length)};
    *rest = text_after(*rest, word.length);
    return word;
}

/* Marks a word that is the relative path of a file which the batch reads, with the way to it from
 * the page. The script makes that absolute, which the page itself must not be. */
static bool add_if_input(StringBuilder *card, const BatchTake *take, Text word) {
    StringBuilder path = {}, way = {};
    for (size_t i = 0; i < word.length; i++) {
        i += word.start[i] == '\\' && i + 1 < word.length && word.start[i + 1] == '\'';
        if (word.start[i] != '\'' || (i > 0 && word.start[i - 1] == '\\'))
            builder_add(&path, (Text){word.start + i, 1});
    }
    const char *name = builder_text(&path).start;
    FileSet *inputs = take->session->report.inputs;
    bool is_input =
        *name && *name != '/' && inputs && strcmp(name, "-") != 0 && file_set_has(inputs, name);
    if (is_input) {
        path_add_relative(&way, take->plan->page, name);
        builder_printf(card, "<span data-path=\"");
        html_add_url(card, builder_text(&way));
        add_element(card, "\">", word, "</span>");
    }
    finish_part(card, &path);
    finish_part(card, &way);
    return is_input;
}

/* The file may be the whole word, or the value of KEY=VALUE. */
static void add_command_word(StringBuilder *card, const BatchTake *take, Text word) {
    if (add_if_input(card, take, word))
        return;
    const char *equals = memchr(word.start, '=', word.length);
    size_t key = equals && *word.start != '\'' ? (size_t)(equals - word.start) + 1 : 0;
    html_add_text(card, (Text){word.start, key});
    if (key == 0 || !add_if_input(card, take, text_after(word, key)))
        html_add_text(card, text_after(word, key));
}

/* It writes to a plain name, so that it works in any folder, and spares the take in the batch's. */
static void add_command(StringBuilder *card, const BatchTake *take) {
    StringBuilder command = {}, output = {};
    Text path = text_of(take->path), name = text_after(path, path_folder(path).length);
    Text stem = path_stem(name);
    builder_add(&output, stem);
    builder_printf(&output, "%s%s", paths_collide(name.start, take->path) ? "-copy" : "",
                   name.start + stem.length);
    BatchTake copy = *take;
    copy.path = builder_text(&output).start;
    take_add_command(&copy, &command);
    builder_printf(card, "<footer><code>");
    bool is_output = false;
    size_t number = 0;
    for (Text rest = builder_text(&command); rest.length > 0; number++) {
        Text word = take_shell_word(&rest);
        if (number < 2 || is_output)
            html_add_text(card, word);
        else
            add_command_word(card, take, word);
        is_output = text_is(word, "-o");
        builder_printf(card, "%s", rest.length > 0 ? " " : "");
        rest = text_after(rest, rest.length > 0);
    }
    builder_printf(card, "</code><button type=\"button\">Copy</button></footer>\n");
    finish_part(card, &command);
    finish_part(card, &output);
}

bool page_card(const BatchTake *take, Thumbnail *thumbnail, StringBuilder *card, Report *report) {
    StringBuilder way = {}, settings = {};
    path_add_relative(&way, take->plan->page, take->path);
    for (size_t i = 0; i < take->plan->setting_count; i++)
        builder_printf(&settings, "%s%s=%s", i > 0 ? " " : "", take->plan->settings[i].key,
                       take->item->values[i]);
    Cast cast = cast_of(take);
    const Preset *own = take->is_preset && cast.count > 0 ? cast.items[0] : nullptr;
    double seconds = (double)take->measured->render.frames / take->timeline->rate;
    open_card(card, take, own, builder_text(&way));
    add_words(card, take, &cast, builder_text(&settings));
    add_element(card, ">\n<h2>", text_of(take->name), "</h2>\n");
    add_description(card, &cast, own);
    add_notes(card, take, own, builder_text(&settings));
    add_spectrogram(card, thumbnail, seconds);
    add_player(card, take, builder_text(&way), seconds);
    add_command(card, take);
    builder_printf(card, "</article>\n");
    finish_part(card, &way);
    finish_part(card, &settings);
    return !card->has_failed || report_no_memory(report);
}
