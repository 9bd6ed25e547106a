#include "tests/guest/lib/check.h"

#include <sys/time.h>
#include <time.h>

static volatile int deliveries;
static siginfo_t last_info;
static sigset_t mask_in_handler;
static char *volatile handler_stack;

static void note(int signal, siginfo_t *info, void *context)
{
    (void)signal;
    (void)context;
    deliveries++;
    last_info = *info;
    handler_stack = __builtin_frame_address(0);
    sigprocmask(SIG_BLOCK, NULL, &mask_in_handler);
}

static void note_plainly(int signal)
{
    deliveries += signal;
}

static void set_blocked(int signal, bool blocked)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, signal);
    CHECK(sigprocmask(blocked ? SIG_BLOCK : SIG_UNBLOCK, &set, NULL) == 0);
}

static bool is_blocked(int signal)
{
    sigset_t set;
    return sigprocmask(SIG_BLOCK, NULL, &set) == 0 && sigismember(&set, signal);
}

/* Forks a child that signals this process once it sleeps, then writes a byte to the descriptor
 * that is returned once it sleeps again. */
static int interrupt_then_feed(void)
{
    int ends[2];
    pid_t parent = getpid();
    CHECK(pipe(ends) == 0);
    if (spawn() == 0) {
        wait_until_asleep(parent);
        CHECK(kill(parent, SIGUSR1) == 0);
        wait_until_asleep(parent);
        _exit(write(ends[1], "x", 1) != 1);
    }
    return ends[0];
}

CASE(handler_learns_who_sent_the_signal)
{
    catch_signal(SIGUSR1, note, 0);
    CHECK(kill(getpid(), SIGUSR1) == 0 && deliveries == 1);
    CHECK(last_info.si_signo == SIGUSR1 && last_info.si_code == SI_USER);
    CHECK(last_info.si_pid == getpid());
}

CASE(plain_handler_gets_the_number)
{
    signal(SIGUSR2, note_plainly);
    CHECK(raise(SIGUSR2) == 0 && raise(SIGUSR2) == 0 && deliveries == 2 * SIGUSR2);
}

CASE(blocked_signal_waits_and_comes_once)
{
    sigset_t pending;
    catch_signal(SIGUSR1, note, 0);
    set_blocked(SIGUSR1, true);
    CHECK(raise(SIGUSR1) == 0 && raise(SIGUSR1) == 0 && deliveries == 0);
    CHECK(sigpending(&pending) == 0 && sigismember(&pending, SIGUSR1));
    set_blocked(SIGUSR1, false);
    CHECK(deliveries == 1);
}

CASE(handler_runs_under_its_mask_which_is_then_lifted)
{
    struct sigaction action = {.sa_sigaction = note, .sa_flags = SA_SIGINFO};
    sigaddset(&action.sa_mask, SIGUSR2);
    CHECK(sigaction(SIGUSR1, &action, NULL) == 0 && raise(SIGUSR1) == 0);
    CHECK(sigismember(&mask_in_handler, SIGUSR1) && sigismember(&mask_in_handler, SIGUSR2));
    CHECK(!is_blocked(SIGUSR1) && !is_blocked(SIGUSR2));
}

CASE_DIES(one_shot_handler_is_used_once, SIGUSR1)
{
    catch_signal(SIGUSR1, note, SA_RESETHAND | SA_NODEFER);
    CHECK(raise(SIGUSR1) == 0 && deliveries == 1 && !sigismember(&mask_in_handler, SIGUSR1));
    raise(SIGUSR1);
}

CASE(ignoring_a_signal_discards_it)
{
    set_blocked(SIGTERM, true);
    CHECK(raise(SIGTERM) == 0);
    signal(SIGTERM, SIG_IGN);
    signal(SIGTERM, SIG_DFL);
    set_blocked(SIGTERM, false);
    CHECK(raise(SIGCHLD) == 0 && raise(SIGWINCH) == 0);
}

CASE(sigkill_cannot_be_caught_or_blocked)
{
    FAILS(signal(SIGKILL, note_plainly), EINVAL);
    FAILS(signal(SIGSTOP, SIG_IGN), EINVAL);
    set_blocked(SIGKILL, true);
    CHECK(!is_blocked(SIGKILL));
}

CASE(kill_refuses_bad_arguments)
{
    pid_t child = spawn();
    if (child == 0)
        return;
    CHECK(status_of(child) == 0 && kill(getpid(), 0) == 0);
    FAILS(kill(child, 0), ESRCH);
    FAILS(kill(getpid(), 99), EINVAL);
}

CASE_DIES(abort_kills_with_sigabrt, SIGABRT)
{
    abort();
}

CASE(signal_interrupts_a_read)
{
    catch_signal(SIGUSR1, note, 0);
    FAILS(read(interrupt_then_feed(), &(char){0}, 1), EINTR);
    CHECK(deliveries == 1 && wait(NULL) > 0);
}

CASE(sa_restart_resumes_a_read)
{
    catch_signal(SIGUSR1, note, SA_RESTART);
    CHECK(read(interrupt_then_feed(), &(char){0}, 1) == 1 && deliveries == 1);
}

CASE(interrupted_sleep_tells_what_is_left)
{
    struct timespec left;
    catch_signal(SIGUSR1, note, SA_RESTART);
    interrupt_then_feed();
    FAILS(nanosleep(&(struct timespec){200, 0}, &left), EINTR);
    CHECK(left.tv_sec > 100 && left.tv_sec <= 200 && wait(NULL) > 0);
}

CASE(sigsuspend_delivers_and_restores_the_mask)
{
    sigset_t none;
    sigemptyset(&none);
    catch_signal(SIGUSR1, note, 0);
    set_blocked(SIGUSR1, true);
    CHECK(raise(SIGUSR1) == 0);
    FAILS(sigsuspend(&none), EINTR);
    CHECK(deliveries == 1 && is_blocked(SIGUSR1));
}

CASE(timer_interrupts_a_busy_loop_again_and_again)
{
    catch_signal(SIGALRM, note, 0);
    CHECK(alarm(100) == 0 && alarm(0) == 100);
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){{0, 5000}, {0, 5000}}, NULL) == 0);
    while (deliveries < 3)
        continue;
}

CASE(sigchld_tells_how_the_child_ended)
{
    catch_signal(SIGCHLD, note, SA_RESTART);
    pid_t child = spawn();
    if (child == 0)
        _exit(7);
    CHECK(WEXITSTATUS(status_of(child)) == 7 && deliveries == 1);
    CHECK(last_info.si_pid == child && last_info.si_code == CLD_EXITED && last_info.si_status == 7);
}

CASE(ignored_sigchld_leaves_no_zombie)
{
    signal(SIGCHLD, SIG_IGN);
    if (spawn() != 0)
        FAILS(wait(NULL), ECHILD);
}

CASE(child_stops_continues_and_can_be_killed_while_stopped)
{
    int status;
    pid_t child = spawn();
    if (child == 0)
        for (;;)
            raise(SIGSTOP);
    for (int stops = 1; stops <= 2; stops++) {
        CHECK(waitpid(child, &status, WUNTRACED) == child && WIFSTOPPED(status));
        CHECK(WSTOPSIG(status) == SIGSTOP && kill(child, stops == 1 ? SIGCONT : SIGKILL) == 0);
    }
    CHECK(status_of(child) == SIGKILL);
}

CASE(signal_to_a_group_reaches_its_members_alone)
{
    pid_t children[3];
    for (int i = 0; i < 3; i++) {
        children[i] = spawn();
        while (children[i] == 0)
            pause();
    }
    CHECK(setpgid(children[0], 0) == 0 && setpgid(children[1], children[0]) == 0);
    CHECK(getpgid(children[1]) == children[0] && kill(-children[0], SIGTERM) == 0);
    CHECK(status_of(children[0]) == SIGTERM && status_of(children[1]) == SIGTERM);
    CHECK(kill(children[2], SIGUSR1) == 0 && status_of(children[2]) == SIGUSR1);
}

CASE(handler_runs_on_a_swapped_out_alternate_stack)
{
    stack_t stack = {.ss_sp = map(16 * PAGE, MAP_PRIVATE), .ss_size = 16 * PAGE}, old;
    fill(stack.ss_sp, stack.ss_size, 1);
    evict(stack.ss_sp, stack.ss_size);
    CHECK(sigaltstack(&stack, &old) == 0 && old.ss_flags == SS_DISABLE);
    catch_signal(SIGUSR1, note, SA_ONSTACK);
    CHECK(raise(SIGUSR1) == 0 && (size_t)(handler_stack - (char *)stack.ss_sp) < stack.ss_size);
    catch_signal(SIGUSR1, note, 0);
    CHECK(raise(SIGUSR1) == 0 && (size_t)(handler_stack - (char *)stack.ss_sp) >= stack.ss_size);
}
