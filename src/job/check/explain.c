#include "job/check/explain.h"

#include "base/maths.h"
#include "measure/shift.h"

#include <stdlib.h>

/* How far under a sound the rest must lie, for a shift or a gain to be called the difference. */
static const double clearance_db = 30, lossy_clearance_db = 10;

static void explain_samples(const Excerpt *old, const Excerpt *new, double step,
                            StringBuilder *reason) {
    size_t count = smaller(old->samples.count, new->samples.count), first = count;
    double most = 0, frame_samples = (double)old->channels * old->rate;
    for (size_t n = 0; n < count; n++) {
        double gap = fabs(clamp(new->samples.items[n], -1, 1 - step) - old->samples.items[n]);
        first = gap > 0.51 * step && first == count ? n : first;
        most = fmax(most, gap);
    }
    if (first < count)
        builder_printf(reason, "the samples differ from %.3f s on, by up to %.0f dBFS",
                       (double)first / frame_samples, db_of_amplitude(most));
    else if (old->samples.count != new->samples.count)
        builder_printf(reason, "the new sound is %s, and the same for the first %.3f s",
                       new->samples.count > count ? "longer" : "shorter",
                       (double)count / frame_samples);
    else if (old->is_cut)
        builder_printf(reason, "the first %.0f s are the same", (double)count / frame_samples);
    else
        builder_printf(reason, "the samples are the same, and the header or the packing is not");
}

/* A lossy file's samples are never those that went in. */
static void explain_excerpts(const Excerpt *old, const Excerpt *new, double step, bool is_lossy,
                             StringBuilder *reason) {
    StringBuilder cause = {};
    shift_describe(old, new, is_lossy ? lossy_clearance_db : clearance_db, is_lossy ? 0.5 : 0,
                   &cause);
    reason->has_failed |= cause.has_failed;
    if (cause.bytes.count > 0)
        builder_printf(reason, "the new sound %s", cause.bytes.items);
    else if (!is_lossy)
        explain_samples(old, new, step, reason);
    else if (old->samples.count != new->samples.count)
        builder_printf(reason, "the new sound is another, and %s",
                       new->samples.count > old->samples.count ? "longer" : "shorter");
    else
        builder_printf(reason,
                       "the new sound is as long, but has other samples or another encoding");
    builder_free(&cause);
}

static bool explain_layout(const SoundInfo *old, const Export *export, const Timeline *new,
                           StringBuilder *reason) {
    int bits = export->rendering->bits,
        old_bits = old->step > 0 ? 1 - ilogb(old->step) : BITS_FLOAT;
    if (old->rate != new->rate)
        builder_printf(reason, "the rate would be %d Hz, and is %d", new->rate, old->rate);
    else if (old->channels != new->channels)
        builder_printf(reason, "the channels would be %zu, and are %zu", new->channels,
                       old->channels);
    else if (!format_is_lossy(export->to->format) && old_bits != bits)
        builder_printf(reason, "the bits would be %d, and are %d", bits, old_bits);
    return reason->bytes.count > 0;
}

bool explain_sound(const Export *export, const Exported *exported, StringBuilder *reason,
                   Report *report) {
    const Mixdown *mixdown = &exported->levels.mixdown;
    const Timeline *timeline = &mixdown->timeline;
    const char *path = export->to->path;
    if (!is_same_file(path, path))
        return true;
    if (export->to->format == FORMAT_RAW) {
        builder_printf(reason, "the raw samples differ");
        return true;
    }
    Report unheard = {.most_kept = 1};
    SoundInfo info;
    SoundReader *reader = sound_reader_open(path, NOWHERE, &info, nullptr, &unheard);
    Excerpt old = {timeline->rate, timeline->channels}, new = old;
    bool ok = true;
    if (!reader || !explain_layout(&info, export, timeline, reason)) {
        if (!reader || !excerpt_read(&old, reader, &unheard))
            builder_printf(reason, "it cannot be read: %s",
                           unheard.messages.count ? unheard.messages.items->text : "out of memory");
        else if ((ok = pass_run(&(Pass){.listen = excerpt_add, .listener = &new, .done = 1},
                                mixdown, &export->runner, &(Measured){}, report)))
            explain_excerpts(&old, &new, info.step, format_is_lossy(export->to->format), reason);
    }
    if (reader)
        sound_reader_close(reader);
    free(old.samples.items);
    free(new.samples.items);
    report_clear(&unheard);
    return ok && (!reason->has_failed || report_no_memory(report));
}

void explain_text(const char *path, uint64_t shared_size, StringBuilder *reason) {
    enum { MOST_SHOWN = 100 };
    Report unheard = {.most_kept = 1};
    Bytes old = {};
    if (is_same_file(path, path) && bytes_read(path, NOWHERE, &old, &unheard)) {
        size_t line = 1, start = 0, end = smaller(shared_size, old.count);
        for (size_t at = 0; at < end; at++)
            if (old.items[at] == '\n') {
                line++;
                start = at + 1;
            }
        while (end < old.count && old.items[end] != '\n')
            end++;
        Text shown = {old.items + start, smaller(end - start, MOST_SHOWN)};
        if (start == old.count)
            builder_printf(reason, "it lacks line %zu and any after it", line);
        else
            builder_printf(reason, "line %zu would no longer be `%.*s`", line,
                           (int)utf8_prefix_length(shown), shown.start);
    }
    free(old.items);
    report_clear(&unheard);
}
