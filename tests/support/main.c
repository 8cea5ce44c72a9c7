/* run-tests BUILD [SUITE], from the project's folder. */
#include "support/test.h"

#include <ftw.h>
#include <limits.h>
#include <stdarg.h>
#include <sys/wait.h>
#include <unistd.h>

static ARRAY(struct Registered {
    const TTest *test;
    size_t runs;
    bool is_sampled;
}) registered;

static ARRAY(void *) scratches;
static char folder[PATH_MAX];

void register_test(const TTest *test, size_t runs, bool is_sampled) {
    struct Registered entry = {test, runs, is_sampled};
    if (!ARRAY_PUSH(registered, entry))
        abort();
}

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
    char *text = scratch((size_t)size);
    rewind(file);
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
            execlp("bash", "bash", "-o", "pipefail", "-c", command, (char *)NULL);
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

static void enter_folder(void) {
    char own[PATH_MAX + 16];
    snprintf(own, sizeof own, "%s/XXXXXX", folder);
    ck_assert(mkdtemp(own) && chdir(own) == 0);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static bool prepare_environment(const char *build) {
    char root[PATH_MAX], programs[PATH_MAX];
    const char *temporary = getenv("TMPDIR"), *path = getenv("PATH");
    snprintf(folder, sizeof folder, "%s/phism-tests-XXXXXX", temporary ? temporary : "/tmp");
    return getcwd(root, sizeof root) && realpath(build, programs) && mkdtemp(folder) &&
           setenv("ROOT", root, 1) == 0 &&
           setenv("PATH", format("%s:%s", programs, path ? path : ""), 1) == 0 &&
           unsetenv("PHISM_PRESET_PATH") == 0 && unsetenv("PHISM_CPU") == 0 &&
           setenv("ASAN_OPTIONS", "exitcode=99:quarantine_size_mb=16", 1) == 0 &&
           setenv("UBSAN_OPTIONS", "exitcode=99", 1) == 0;
}

int main(int count, char **words) {
    if (count < 2 || !prepare_environment(words[1])) {
        perror("usage: run-tests BUILD [SUITE]");
        return 2;
    }
    SRunner *runner = srunner_create(NULL);
    TCase *tests = NULL;
    const char *sample_text = getenv("SAMPLE");
    size_t sample = sample_text ? strtoul(sample_text, NULL, 10) : 1;
    for (size_t i = 0; i < registered.count; i++) {
        const TTest *test = registered.items[i].test;
        if (i == 0 || strcmp(test->file, registered.items[i - 1].test->file) != 0) {
            Text stem = text_after(path_stem(text_of(test->file)), strlen("test_"));
            const char *name = format("%.*s", TEXT_ARG(stem));
            Suite *suite = suite_create(name);
            tests = tcase_create(name);
            tcase_set_timeout(tests, 600); /* against a hang; no test is about speed */
            tcase_add_checked_fixture(tests, enter_folder, NULL);
            suite_add_tcase(suite, tests);
            srunner_add_suite(runner, suite);
        }
        size_t stride = sample <= 1                      ? 1
                        : registered.items[i].is_sampled ? sample
                        : registered.items[i].runs > 3   ? 4
                                                         : 1;
        for (size_t run = i % smaller(stride, registered.items[i].runs);
             run < registered.items[i].runs; run += stride)
            tcase_add_loop_test(tests, test, (int)run, (int)run + 1);
    }
    srunner_run(runner, count > 2 ? words[2] : NULL, NULL, CK_ENV);
    bool passed = srunner_ntests_failed(runner) == 0 && srunner_ntests_run(runner) > 0;
    srunner_free(runner);
    nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    return passed ? 0 : 1;
}
