/* Takes memory. Without a size it is food for the OOM killer; with one it is a bystander that
 * tells whether its data survived. */
#include "user/lib/area.h"
#include "user/lib/measure.h"
#include "user/lib/options.h"
#include "user/lib/proc.h"

#include <err.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

static long seconds = -1, adjustment;

static const struct option_rule options[] = {
    {"seconds", OPTION_NUMBER, &seconds, 0, 1000000, "hold it only this long"},
    {"oom-score-adj", OPTION_NUMBER, &adjustment, -1000, 1000,
     "from -1000 (never kill this) to 1000 (kill it first)"},
    {0},
};

static const struct usage usage = {
    "[SIZE]",
    "Fills more and more memory until it is killed. Given a SIZE, fills that much,\n"
    "holds it until SIGTERM comes, and checks it. Example: hog 2 & hog; kill $!",
    options,
    1,
};

static noreturn void grow_without_end(void)
{
    enum { STEP_MIB = 4, REPORT_MIB = 32 };
    for (long mib = STEP_MIB;; mib += STEP_MIB) {
        struct area area = area_create((long)STEP_MIB * PAGES_PER_MIB, mib);
        area_fill(&area);
        if (mib % REPORT_MIB == 0)
            dprintf(STDOUT_FILENO, "growing pages=%ld\n", mib * PAGES_PER_MIB);
    }
}

static void wake(int signal)
{
    (void)signal;
}

/* SIGTERM is held back until the wait, so that an early one still leads to the check. */
static void fill_and_hold(struct area *area)
{
    sigset_t endings, others;
    sigemptyset(&endings);
    sigaddset(&endings, SIGTERM);
    sigaddset(&endings, SIGALRM);
    sigprocmask(SIG_BLOCK, &endings, &others);
    signal(SIGTERM, wake);
    signal(SIGALRM, wake);
    area_fill(area);
    dprintf(STDOUT_FILENO, "holding pages=%ld\n", area->pages);
    if (seconds > 0)
        alarm(seconds);
    if (seconds != 0)
        sigsuspend(&others);
}

static void adjust_oom_score(void)
{
    char text[16];
    snprintf(text, sizeof text, "%ld\n", adjustment);
    if (!proc_write("/proc/self/oom_score_adj", text))
        err(1, "cannot set /proc/self/oom_score_adj");
}

int main(int argc, char **argv)
{
    (void)argc;
    const char *size = *parse_options(argv, &usage);
    if (!size && seconds >= 0)
        usage_error("--seconds needs a SIZE to hold");
    if (adjustment)
        adjust_oom_score();
    if (!size)
        grow_without_end();

    struct area area = area_create(parse_size(size), getpid());
    struct cost cost;
    cost_begin(&cost);
    fill_and_hold(&area);
    area_check(&area);
    cost_end(&cost);
    printf("hog pages=%ld", area.pages);
    cost_print(&cost);
    return 0;
}
