#include "tests/guest/lib/check.h"

#include <err.h>

enum { SECONDS_PER_CASE = 300 };

static struct test_case *cases, **last_link = &cases;
static volatile pid_t running;

void register_case(struct test_case *entry)
{
    *last_link = entry;
    last_link = &entry->next;
}

void check_failed(const char *file, int line, const char *condition)
{
    dprintf(STDOUT_FILENO, "  %s:%d: %s (errno %d)\n", file, line, condition, errno);
    _exit(1);
}

void require_faultline(void)
{
    if (access("/proc/paging", R_OK) != 0)
        errx(2, "this program is harmful outside a Faultline guest");
}

static void give_up(int signal)
{
    static const char message[] = "  timed out\n";
    (void)signal;
    if (write(STDOUT_FILENO, message, sizeof message - 1) < 0 || kill(running, SIGKILL) < 0)
        _exit(1);
}

static bool passes(const struct test_case *test)
{
    running = spawn();
    if (running == 0) {
        signal(SIGALRM, SIG_DFL);
        test->run();
        _exit(0);
    }
    alarm(SECONDS_PER_CASE);
    int status = status_of(running);
    alarm(0);
    bool ok = test->fatal_signal ? WIFSIGNALED(status) && WTERMSIG(status) == test->fatal_signal
                                 : status == 0;
    if (ok)
        printf("ok %s\n", test->name);
    else
        printf("FAIL %s (wait status %#x)\n", test->name, status);
    return ok;
}

static bool is_called(const struct test_case *test, const char *name)
{
    const char *file = basename(test->file);
    size_t length = strlen(name);
    return strcmp(test->name, name) == 0 ||
           (strncmp(file, name, length) == 0 && strcmp(file + length, ".c") == 0);
}

static bool is_chosen(const struct test_case *test, char **names)
{
    for (char **name = names; *name; name++)
        if (is_called(test, *name))
            return true;
    return !*names;
}

static void refuse_unknown(char **names)
{
    for (; *names; names++) {
        const struct test_case *test = cases;
        while (test && !is_called(test, *names))
            test = test->next;
        if (!test)
            errx(2, "there is no case '%s'; --list names them", *names);
    }
}

int run_cases(char **argv)
{
    int passed = 0, failed = 0;
    setvbuf(stdout, NULL, _IOLBF, 0);
    if (argv[1] && strcmp(argv[1], "--list") == 0) {
        for (const struct test_case *test = cases; test; test = test->next)
            puts(test->name);
        return 0;
    }
    refuse_unknown(argv + 1);
    signal(SIGALRM, give_up);
    for (const struct test_case *test = cases; test; test = test->next)
        if (is_chosen(test, argv + 1))
            ++*(passes(test) ? &passed : &failed);
    printf("%d passed, %d failed\n", passed, failed);
    return failed != 0;
}
