/* What a test calls: memory, files, commands, and the things that it cannot run without. */
#include "support/test.h"

#include <stdarg.h>
#include <sys/wait.h>
#include <unistd.h>

static ARRAY(void *) scratches;

void *scratch(size_t size) {
    void *memory = calloc(1, size + 1);
    if (!memory || !ARRAY_PUSH(scratches, memory))
        abort();
    return memory;
}

__attribute__((format(printf, 1, 0))) static const char *format_list(const char *pattern,
                                                                     va_list arguments) {
    char *text;
    if (vasprintf(&text, pattern, arguments) < 0 || !ARRAY_PUSH(scratches, text))
        abort();
    return text;
}

const char *format(const char *pattern, ...) {
    va_list arguments;
    va_start(arguments, pattern);
    const char *text = format_list(pattern, arguments);
    va_end(arguments);
    return text;
}

void write_file(const char *path, const char *text) {
    FILE *file = fopen(path, "w");
    ck_assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static const char *read_back(FILE *file) {
    long size = fseek(file, 0, SEEK_END) == 0 ? ftell(file) : 0;
    if (size < 0 || fseek(file, 0, SEEK_SET) != 0)
        abort();
    char *text = scratch((size_t)size);
    ck_assert(fread(text, 1, (size_t)size, file) == (size_t)size);
    fclose(file);
    return text;
}

static Run run_command(const char *command) {
    FILE *out = tmpfile(), *err = tmpfile();
    ck_assert(out && err);
    pid_t child = fork();
    if (child == 0) {
        if (freopen("/dev/null", "r", stdin) && dup2(fileno(out), 1) >= 0 &&
            dup2(fileno(err), 2) >= 0)
            execlp("bash", "bash", "-o", "pipefail", "-c", command, (char *)nullptr);
        _exit(127);
    }
    int status = 0;
    ck_assert(waitpid(child, &status, 0) == child);
    return (Run){WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), read_back(out),
                 read_back(err)};
}

Run shell(const char *pattern, ...) {
    va_list arguments;
    va_start(arguments, pattern);
    const char *command = format_list(pattern, arguments);
    va_end(arguments);
    return run_command(command);
}

const char *must(const char *pattern, ...) {
    va_list arguments;
    va_start(arguments, pattern);
    const char *command = format_list(pattern, arguments);
    va_end(arguments);
    Run run = run_command(format("set -e\n%s", command));
    ck_assert_msg(run.status == 0, "status %d from: %.600s\n%.900s%.900s", run.status, command,
                  run.out, run.err);
    return run.out;
}

const char *need_shared(const char *name) {
    const char *path = format("%s/../shared/%s", getenv("ROOT"), name);
    if (access(path, F_OK) != 0)
        skip(format("../shared/%s is absent", name));
    return path;
}

const Kernels *need_cpu(CpuLevel level) {
    if (level > CPU_BASELINE && kernels_select(level) == kernels_select(level - 1))
        skip(format("this processor lacks %s", cpu_level_names[level]));
    return kernels_select(level);
}
