/* run-tests BUILD [SUITE...], from the project's folder. $JOBS workers, or one for each core, each
 * take the next case when they are free. With $TIMES set, it prints what each test cost. $ONLY is a
 * pattern, as in the shell with extglob, for the cases to run, which are named TEST:NUMBER. */
#include "support/test.h"

#include <fnmatch.h>
#include <ftw.h>
#include <limits.h>
#include <sched.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

/* A case is failed until it is known to be otherwise, so that a lost worker hides nothing. */
typedef enum { FAILED, PASSED, SKIPPED, OUTCOME_COUNT } Outcome;

typedef struct {
    const TTest *test;
    size_t runs;
    Cost cost;
} Registered;

/* One run of a test. */
typedef struct {
    const TTest *test;
    int run;
    Outcome outcome;
    double cpu_seconds;
    char reason[120]; /* for which it was skipped */
} Case;

/* In memory that the workers and their tests share. */
typedef struct {
    atomic_size_t next;
    size_t count;
    Case cases[];
} Queue;

static ARRAY(Registered) registered;
static char folder[PATH_MAX];

/* What this worker is running, and where. */
static Case *current;
static const char *own_folder;

void register_test(const TTest *test, size_t runs, Cost cost) {
    Registered entry = {test, runs, cost};
    if (!ARRAY_PUSH(registered, entry))
        abort();
}

void skip(const char *reason) {
    snprintf(current->reason, sizeof current->reason, "%s", reason);
    exit(0);
}

static const char *suite_of(const TTest *test) {
    return format("%.*s", TEXT_ARG(text_after(path_stem(text_of(test->file)), strlen("test_"))));
}

static size_t setting(const char *name, size_t usual) {
    const char *text = getenv(name);
    size_t value = text ? strtoul(text, nullptr, 10) : 0;
    return value > 0 ? value : usual;
}

static bool is_among(const char *suite, char *const *suites) {
    while (*suites && strcmp(*suites, suite) != 0)
        suites++;
    return *suites;
}

static bool is_suite(const char *name) {
    for (size_t i = 0; i < registered.count; i++)
        if (strcmp(suite_of(registered.items[i].test), name) == 0)
            return true;
    return false;
}

static bool is_wanted(const TTest *test, size_t run) {
    const char *pattern = getenv("ONLY");
    return !pattern || fnmatch(pattern, format("%s:%zu", test->name, run), FNM_EXTMATCH) == 0;
}

/* The cases of those suites, or of all if there are none. */
static Queue *queue_new(char *const *suites) {
    size_t most = 0, sample = setting("SAMPLE", 1);
    for (size_t i = 0; i < registered.count; i++)
        most += registered.items[i].runs;
    Queue *queue = mmap(nullptr, sizeof *queue + most * sizeof(Case), PROT_READ | PROT_WRITE,
                        MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (queue == MAP_FAILED)
        return nullptr;
    for (size_t i = 0; i < registered.count; i++) {
        Registered entry = registered.items[i];
        if (*suites && !is_among(suite_of(entry.test), suites))
            continue;
        size_t stride = sample == 1 ? 1 : entry.cost != CHEAP ? sample : entry.runs > 3 ? 4 : 1;
        stride = sample == 1 && entry.cost == COSTLY ? setting("THIN", 1) : stride;
        for (size_t run = i % smaller(stride, entry.runs); run < entry.runs; run += stride)
            if (is_wanted(entry.test, run))
                queue->cases[queue->count++] = (Case){entry.test, (int)run};
    }
    return queue;
}

static void enter_folder(void) {
    ck_assert(chdir(own_folder) == 0);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void remove_folder(const char *path) {
    nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

static double cpu_seconds_of_children(void) {
    struct rusage usage = {};
    getrusage(RUSAGE_CHILDREN, &usage);
    return (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
           (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

/* Check gives the case a process of its own, and tells how that ended. */
static void run_current(void) {
    const char *name = suite_of(current->test);
    Suite *suite = suite_create(name);
    TCase *tests = tcase_create(name);
    tcase_set_timeout(tests, 600); /* against a hang; no test is about speed */
    tcase_add_checked_fixture(tests, enter_folder, nullptr);
    tcase_add_loop_test(tests, current->test, current->run, current->run + 1);
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_set_fork_status(runner, CK_FORK);
    srunner_run_all(runner, CK_SILENT);
    TestResult **failures = srunner_failures(runner);
    if (srunner_ntests_failed(runner) > 0)
        printf("%s:%d: %s, case %d: %s\n", tr_lfile(failures[0]), tr_lno(failures[0]),
               current->test->name, current->run, tr_msg(failures[0]));
    else if (srunner_ntests_run(runner) == 1)
        current->outcome = current->reason[0] ? SKIPPED : PASSED;
    free(failures);
    srunner_free(runner);
}

static bool work(Queue *queue) {
    for (size_t next; (next = atomic_fetch_add(&queue->next, 1)) < queue->count;) {
        current = &queue->cases[next];
        own_folder = format("%s/%zu", folder, next);
        if (mkdir(own_folder, 0700) != 0) {
            perror(own_folder);
            return false;
        }
        double before = cpu_seconds_of_children();
        run_current();
        current->cpu_seconds = cpu_seconds_of_children() - before;
        remove_folder(own_folder);
        if (fflush(stdout) != 0)
            return false;
    }
    return true;
}

static bool run_workers(Queue *queue) {
    cpu_set_t cores;
    bool knows_cores = sched_getaffinity(0, sizeof cores, &cores) == 0, ok = true;
    for (size_t left = setting("JOBS", knows_cores ? (size_t)CPU_COUNT(&cores) : 1); left; left--) {
        pid_t worker = fork();
        if (worker == 0)
            _exit(!work(queue));
        ok &= worker > 0;
    }
    for (int status; wait(&status) > 0;)
        ok &= status == 0;
    return ok;
}

/* The cases are those of one test. */
static void print_test(const Case *cases, size_t count) {
    const char *name = format("%s: %s", suite_of(cases->test), cases->test->name);
    double seconds = 0;
    size_t failed = 0, alike = 0;
    for (size_t c = 0; c < count; c++) {
        seconds += cases[c].cpu_seconds;
        failed += cases[c].outcome == FAILED;
        alike += cases[c].outcome == SKIPPED;
        if (alike > 0 && (c + 1 == count || strcmp(cases[c].reason, cases[c + 1].reason) != 0)) {
            printf("skipped %zu of %s: %s\n", alike, name, cases[c].reason);
            alike = 0;
        }
    }
    if (failed > 0)
        printf("FAILED %zu of %s\n", failed, name);
    if (getenv("TIMES"))
        printf("%7.2f s %s\n", seconds, name);
}

static bool print_outcomes(const Queue *queue) {
    size_t totals[OUTCOME_COUNT] = {};
    for (size_t c = 0, first = 0; c < queue->count; c++) {
        totals[queue->cases[c].outcome]++;
        if (c + 1 == queue->count || queue->cases[c + 1].test != queue->cases[c].test) {
            print_test(&queue->cases[first], c + 1 - first);
            first = c + 1;
        }
    }
    printf("%zu passed, %zu failed, %zu skipped\n", totals[PASSED], totals[FAILED],
           totals[SKIPPED]);
    return fflush(stdout) == 0 && totals[FAILED] == 0;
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
    for (int w = 2; w < count; w++)
        if (!is_suite(words[w])) {
            fprintf(stderr, "run-tests: there is no suite `%s`\n", words[w]);
            return 2;
        }
    Queue *queue = count < 2 ? nullptr : queue_new(words + 2);
    if (!queue || !prepare_environment(words[1])) {
        perror("usage: run-tests BUILD [SUITE...]");
        return 2;
    }
    bool ok = run_workers(queue);
    ok &= print_outcomes(queue);
    remove_folder(folder);
    return ok ? 0 : 1;
}
