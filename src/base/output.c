#include "base/output.h"

#include "base/files/file_set.h"
#include "base/os/file.h"
#include "base/scratch_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_LINKS = 40, MOST_NAMES_TRIED = 1000, HEAD_BYTES = 4096 };

struct Output {
    Report *report;
    const char *label;
    int file;
    int pipe; /* where the bytes go in the end, when `file` only holds them; else -1 */
    const char *holding_folder; /* of `file`, in that case */
    off_t origin;               /* where our bytes start; -1 where we cannot seek */
    uint64_t size;
    bool replaces; /* we write a hidden file, and rename it to `target` */
    bool is_sealed, is_same;
    OutputMode mode;
    int old_file;          /* -1 where there is none to compare with */
    uint64_t differs_at;   /* the first offset that is known to differ, or UINT64_MAX */
    char head[HEAD_BYTES]; /* a header is rewritten, so it is compared last */
    char target[PATH_MAX];
    char hidden[PATH_MAX]; /* empty while the file has no name */
};

static bool fail(Output *output) {
    return errno != EPIPE && report_system(output->report, errno, "cannot write %s", output->label);
}

static bool join(char result[PATH_MAX], Text folder, const char *name) {
    errno = ENAMETOOLONG;
    return snprintf(result, PATH_MAX, "%.*s%s", (int)folder.length, folder.start, name) < PATH_MAX;
}

/* Follows links by hand, because the last one may lead to a file that does not exist yet. */
static bool follow_links(const char *path, char target[PATH_MAX]) {
    if (!join(target, text_of(""), path))
        return false;
    for (int links = 0; links < MOST_LINKS; links++) {
        char link[PATH_MAX], next[PATH_MAX];
        ssize_t length = readlink(target, link, sizeof link - 1);
        if (length < 0)
            return true;
        link[length] = 0;
        if (!join(next, link[0] == '/' ? text_of("") : path_folder(text_of(target)), link))
            return false;
        memcpy(target, next, PATH_MAX);
    }
    errno = ELOOP;
    return false;
}

/* Gives a free name beside the target to the open file, or to a new one when none is open. */
static bool take_hidden_name(Output *output) {
    for (int attempt = 0; attempt < MOST_NAMES_TRIED; attempt++) {
        char name[64];
        snprintf(name, sizeof name, ".phism-%ld-%x-%d.tmp", (long)getpid(),
                 (unsigned)text_hash(text_of(output->target)), attempt);
        if (!join(output->hidden, path_folder(text_of(output->target)), name))
            break;
        if (output->file < 0) {
            output->file = open(output->hidden, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
            if (output->file >= 0)
                return true;
        } else if (file_give_name(output->file, output->hidden)) {
            return true;
        }
        if (errno != EEXIST)
            break;
    }
    output->hidden[0] = 0;
    return false;
}

static bool open_hidden(Output *output) {
    char folder[PATH_MAX];
    if (join(folder, path_folder(text_of(output->target)), "."))
        output->file = file_open_unnamed(folder);
    return output->file >= 0 || take_hidden_name(output);
}

static bool open_path(Output *output, const char *path) {
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        output->file = open(path, O_WRONLY | O_CLOEXEC);
        return output->file >= 0;
    }
    output->replaces = true;
    if ((exists && access(path, W_OK) != 0) || !follow_links(path, output->target) ||
        !open_hidden(output))
        return false;
    /* Some file systems have no permissions to keep, so this may fail. */
    if (exists)
        (void)fchmod(output->file, old.st_mode & 0777);
    return true;
}

static bool is_standard_output(const char *path) {
    return strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
}

bool output_check(const char *path, Report *report) {
    return !report->inputs || is_standard_output(path) || !file_set_has(report->inputs, path) ||
           report_error(report, NOWHERE, "%s is also an input; choose another output", path);
}

Output *output_open(const char *path, OutputMode mode, Report *report) {
    if (mode != OUTPUT_COMPARE && !output_check(path, report))
        return nullptr;
    Output *output = calloc(1, sizeof *output);
    if (!output) {
        report_no_memory(report);
        return nullptr;
    }
    bool is_standard = is_standard_output(path);
    output->report = report;
    output->label = is_standard ? "standard output" : path;
    output->mode = mode;
    output->pipe = -1;
    output->differs_at = UINT64_MAX;
    bool is_regular = mode != OUTPUT_REPLACE && !is_standard && is_same_file(path, path);
    output->old_file = is_regular ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    output->file = is_standard ? dup(STDOUT_FILENO) : -1;
    if (mode == OUTPUT_COMPARE)
        return output;
    if (is_standard ? output->file < 0 : !open_path(output, path)) {
        fail(output);
        output_discard(output);
        return nullptr;
    }
    struct stat status;
    bool seeks = fstat(output->file, &status) == 0 && S_ISREG(status.st_mode) &&
                 !(fcntl(output->file, F_GETFL) & O_APPEND);
    output->origin = seeks ? lseek(output->file, 0, SEEK_CUR) : -1;
    return output;
}

bool output_can_seek(const Output *output) {
    return output->origin >= 0;
}

uint64_t output_size(const Output *output) {
    return output->size;
}

uint64_t output_shared_size(const Output *output) {
    return output->old_file < 0                ? 0
           : output->differs_at < output->size ? output->differs_at
                                               : output->size;
}

static bool fail_to_hold(Output *output) {
    return report_system(output->report, errno,
                         "cannot keep the sound in a temporary file in %s (TMPDIR)",
                         output->holding_folder);
}

bool output_make_seekable(Output *output, const char *folder) {
    if (output_can_seek(output))
        return true;
    output->holding_folder = folder;
    int file = scratch_file_open(text_of(folder));
    if (file < 0)
        return fail_to_hold(output);
    output->pipe = output->file;
    output->file = file;
    output->origin = 0;
    return true;
}

static bool send_to_pipe(Output *output) {
    for (off_t sent = 0; (uint64_t)sent < output->size;) {
        char bytes[65536];
        ssize_t count = pread(output->file, bytes, sizeof bytes, sent);
        if (count <= 0)
            return fail_to_hold(output);
        if ((count = write(output->pipe, bytes, (size_t)count)) < 0)
            return fail(output);
        sent += count;
    }
    return true;
}

static void compare(Output *output, const char *bytes, size_t count, uint64_t offset) {
    for (size_t done = 0, part;
         output->old_file >= 0 && done < count && offset + done < output->differs_at;
         done += part) {
        char old[65536];
        part = smaller(count - done, sizeof old);
        ssize_t got = pread(output->old_file, old, part, (off_t)(offset + done)), same = 0;
        if (got == (ssize_t)part && memcmp(old, bytes + done, part) == 0)
            continue;
        while (same < got && old[same] == bytes[done + (size_t)same])
            same++;
        output->differs_at = offset + done + (size_t)same;
    }
}

static bool matches_old_file(Output *output) {
    compare(output, output->head, smaller(output->size, HEAD_BYTES), 0);
    return output->old_file >= 0 && output->differs_at == UINT64_MAX &&
           lseek(output->old_file, 0, SEEK_END) == (off_t)output->size;
}

bool output_write(Output *output, const void *bytes, size_t count, uint64_t offset) {
    size_t in_head = offset < HEAD_BYTES ? smaller(count, HEAD_BYTES - offset) : 0;
    if (in_head > 0)
        memcpy(output->head + offset, bytes, in_head);
    compare(output, (const char *)bytes + in_head, count - in_head, offset + in_head);
    if (output->mode == OUTPUT_COMPARE) {
        output->size = offset + count > output->size ? offset + count : output->size;
        return true;
    }
    for (const char *next = bytes; count > 0;) {
        ssize_t written = offset == output->size
                              ? write(output->file, next, count)
                              : pwrite(output->file, next, smaller(count, output->size - offset),
                                       output->origin + (off_t)offset);
        if (written < 0)
            return output->pipe >= 0 ? fail_to_hold(output) : fail(output);
        next += written;
        count -= (size_t)written;
        offset += (uint64_t)written;
        if (offset > output->size)
            output->size = offset;
    }
    return true;
}

/* Half of the descriptors are left for other uses. A new one gets the lowest free number. */
static bool can_stay_open(int file) {
    struct rlimit limit;
    return getrlimit(RLIMIT_NOFILE, &limit) == 0 && (rlim_t)file < limit.rlim_cur / 2;
}

static bool close_file(Output *output) {
    int file = output->file;
    output->file = -1;
    return close(file) == 0;
}

/* No fsync: a sound can be rendered again, and syncing costs several times the writing. */
bool output_seal(Output *output) {
    if (output->is_sealed)
        return true;
    output->is_sealed = true;
    output->is_same = matches_old_file(output);
    if (output->is_same || output->mode == OUTPUT_COMPARE)
        return true;
    if (output->replaces && !output_check(output->label, output->report))
        return false;
    if (output->pipe >= 0 && !send_to_pipe(output))
        return false;
    bool is_unnamed = output->replaces && !output->hidden[0];
    if (is_unnamed && can_stay_open(output->file))
        return true;
    return ((!is_unnamed || take_hidden_name(output)) && close_file(output)) || fail(output);
}

/* A link cannot replace a file, so only then does an unnamed file need a hidden name on its way. */
static bool put_in_place(Output *output) {
    if (!output->hidden[0] && file_give_name(output->file, output->target))
        return true;
    if ((!output->hidden[0] && !take_hidden_name(output)) ||
        rename(output->hidden, output->target) != 0)
        return fail(output);
    output->hidden[0] = 0;
    return true;
}

bool output_commit(Output *output, bool *is_same) {
    bool ok = output_seal(output) && (!output->replaces || output->is_same || put_in_place(output));
    if (is_same)
        *is_same = output->is_same;
    output_discard(output);
    return ok;
}

void output_discard(Output *output) {
    if (output->file >= 0)
        close(output->file);
    if (output->pipe >= 0)
        close(output->pipe);
    if (output->old_file >= 0)
        close(output->old_file);
    if (output->hidden[0])
        unlink(output->hidden);
    free(output);
}

bool output_save(const char *path, OutputMode mode, Text content, bool *is_same, Report *report) {
    Output *output = output_open(path, mode, report);
    if (!output)
        return false;
    if (output_write(output, content.start, content.length, 0))
        return output_commit(output, is_same);
    output_discard(output);
    return false;
}

/* The reader of a FIFO would take a trial for the real thing. */
bool output_try(const char *path, Report *report) {
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode))
        return true;
    Output *output = output_open(path, OUTPUT_REPLACE, report);
    if (!output)
        return false;
    output_discard(output);
    return true;
}

bool is_same_file(const char *a, const char *b) {
    struct stat first, second;
    return (strcmp(a, "-") == 0 ? fstat(STDIN_FILENO, &first) : stat(a, &first)) == 0 &&
           stat(b, &second) == 0 && S_ISREG(first.st_mode) && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}
