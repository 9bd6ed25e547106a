/* The shell's children. With job control each job is a process group, and the terminal sends
 * Ctrl-C to the group in front: that is why it reaches the job and not the shell. */
#include "user/sh/sh.h"

#include "user/lib/measure.h"
#include "user/lib/process.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

static struct job *jobs; /* newest first */
static int terminal;
static struct termios modes; /* as the shell found them */

void job_control_begin(void)
{
    terminal = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 10);
    shell.job_control = tcgetpgrp(terminal) == getpgrp() && tcgetattr(terminal, &modes) == 0;
}

struct job *job_create(int most_members, bool background)
{
    struct job *job = calloc(1, sizeof *job + most_members * sizeof *job->members);
    if (!job)
        err(1, "cannot make a job");
    for (const struct job *other = jobs; other; other = other->next)
        if (!other->reported && other->number > job->number)
            job->number = other->number;
    job->number++;
    job->background = background;
    job->next = jobs;
    return jobs = job;
}

/* Parent and child both do this, since either may run first. */
static void place_in_group(const struct job *job, pid_t pid)
{
    pid_t group = job->count ? job->members[0].pid : pid;
    setpgid(pid, group);
    if (!job->background)
        tcsetpgrp(terminal, group);
}

static void prepare_child(const struct job *job)
{
    if (shell.job_control)
        place_in_group(job, getpid());
    if (shell.interactive) {
        set_terminal_signals(SIG_DFL);
        signal(SIGTERM, SIG_DFL);
    }
    if (job->background)
        move_descriptor(open("/dev/null", O_RDONLY), STDIN_FILENO);
    if (job->background && !shell.job_control)
        signal(SIGINT, SIG_IGN);
    shell.interactive = shell.job_control = false;
    jobs = NULL;
}

/* Signals wait until the child has shed the shell's handlers, or an early one would be lost. */
static pid_t fork_and_prepare(const struct job *job)
{
    sigset_t all, before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    pid_t pid = fork();
    if (pid == 0)
        prepare_child(job);
    sigprocmask(SIG_SETMASK, &before, NULL);
    return pid;
}

pid_t job_fork(struct job *job, const char *name)
{
    pid_t pid = fork_and_prepare(job);
    if (pid < 0)
        warn("cannot start %s", name);
    if (pid > 0) {
        if (shell.job_control)
            place_in_group(job, pid);
        struct member *member = &job->members[job->count++];
        member->pid = pid;
        snprintf(member->name, sizeof member->name, "%s", basename(name));
    }
    return pid;
}

static bool has_member(const struct job *job, unsigned state)
{
    for (int i = 0; i < job->count; i++)
        if (job->members[i].state == state)
            return true;
    return false;
}

static bool has_ended(const struct job *job)
{
    return !has_member(job, RUNNING) && !has_member(job, STOPPED);
}

/* Ctrl-C and a closed pipe are how jobs are meant to end early; any other signal is news. */
static void report_death(const struct job *job, const struct member *member)
{
    int signal = WTERMSIG(member->status);
    if (signal == SIGINT && shell.job_control && !job->background)
        shell.interrupted = true;
    else if (signal != SIGPIPE)
        warnx("%s (pid %d) died of signal %d: %s", member->name, member->pid, signal,
              strsignal(signal));
}

static void note_change(struct job *job, struct member *member, int status,
                        const struct rusage *usage)
{
    member->status = status;
    member->state = WIFSTOPPED(status) ? STOPPED : ENDED;
    if (member->state == STOPPED)
        return;
    job->user_us += timeval_us(usage->ru_utime);
    job->kernel_us += timeval_us(usage->ru_stime);
    job->faults += usage->ru_minflt + usage->ru_majflt;
    job->major_faults += usage->ru_majflt;
    if (WIFSIGNALED(status))
        report_death(job, member);
}

/* Hears from one child. False if none had news, or Ctrl-C came first. */
static bool reap(int flags)
{
    int status;
    struct rusage usage;
    pid_t pid = wait4(-1, &status, flags | (shell.job_control ? WUNTRACED : 0), &usage);
    for (struct job *job = jobs; job && pid > 0; job = job->next)
        for (struct member *member = job->members; member < job->members + job->count; member++)
            if (member->pid == pid && member->state != ENDED)
                note_change(job, member, status, &usage);
    return pid > 0;
}

int job_wait(struct job *job)
{
    while (has_member(job, RUNNING))
        if (!reap(0) && (errno != EINTR || job->background))
            return STATUS_SIGNAL_BASE + SIGINT;
    int status = job->count ? job->members[job->count - 1].status : 0;
    return WIFSTOPPED(status) ? STATUS_SIGNAL_BASE + WSTOPSIG(status) : exit_status_of(status);
}

static void print_job(FILE *stream, const struct job *job)
{
    const struct member *last = &job->members[job->count - 1];
    fprintf(stream, "[%d] %d %s: ", job->number, last->pid, last->name);
    if (has_ended(job))
        fprintf(stream, "ended with status %d\n", exit_status_of(last->status));
    else
        fprintf(stream, "%s\n", has_member(job, RUNNING) ? "running" : "stopped");
}

/* A job that is killed or stopped cannot put the terminal's modes back, so the shell does. */
int job_wait_in_front(struct job *job)
{
    job->background = false;
    if (shell.job_control && job->count)
        tcsetpgrp(terminal, job->members[0].pid);
    if (has_member(job, STOPPED))
        job_signal(job, SIGCONT);
    int status = job_wait(job);
    if (shell.job_control) {
        tcsetpgrp(terminal, getpgrp());
        if (status > STATUS_SIGNAL_BASE)
            tcsetattr(terminal, TCSANOW, &modes);
    }
    job->background = has_member(job, STOPPED);
    if (job->background) {
        fputc('\n', stderr); /* after the ^Z */
        print_job(stderr, job);
    }
    return status;
}

void job_forget_if_ended(struct job *job)
{
    if (!has_ended(job))
        return;
    struct job **link = &jobs;
    while (*link != job)
        link = &(*link)->next;
    *link = job->next;
    free(job);
}

bool job_signal(struct job *job, int signal)
{
    bool sent = shell.job_control && job->count && kill(-job->members[0].pid, signal) == 0;
    for (struct member *member = job->members; member < job->members + job->count; member++) {
        if (member->state != ENDED && !shell.job_control)
            sent |= kill(member->pid, signal) == 0;
        if (member->state == STOPPED && (signal == SIGCONT || signal == SIGKILL))
            member->state = RUNNING;
    }
    return sent;
}

static bool is_called(const struct job *job, const char *name)
{
    if (!name)
        return !has_ended(job);
    char *end;
    long number = strtol(name + (*name == '%'), &end, 10);
    if (*name == '%')
        return !*end && job->number == number;
    for (int i = 0; i < job->count; i++)
        if (!*end && job->members[i].pid == number)
            return true;
    return false;
}

struct job *job_find(const char *name)
{
    struct job *job = jobs;
    while (job && !is_called(job, name))
        job = job->next;
    return job;
}

void jobs_wait_for_all(void)
{
    for (struct job *job = jobs, *next; job && !shell.interrupted; job = next) {
        next = job->next;
        job_wait(job);
        job_forget_if_ended(job);
    }
}

/* A job that has ended stays on the list, since `wait` may yet ask for its status. */
void jobs_report(bool all)
{
    while (reap(WNOHANG))
        continue;
    for (struct job *job = jobs; job; job = job->next) {
        if (!job->reported && (all || (shell.interactive && has_ended(job)))) {
            print_job(all ? stdout : stderr, job);
            job->reported = has_ended(job);
        }
    }
}
