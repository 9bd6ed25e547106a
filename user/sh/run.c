/* Runs what the parser made. */
#include "user/sh/sh.h"

#include "user/lib/measure.h"
#include "user/lib/process.h"

#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

enum { STANDARD_STREAMS = 3, FIRST_PRIVATE_DESCRIPTOR = 10 };

static int run_builtin(builtin *function, const struct command *command, char **argv)
{
    int status = redirect(command) ? function(argv) : 1;
    fflush(stdout);
    return status;
}

/* Needs no new process, and so works when none can be had. */
static int run_in_shell(builtin *function, const struct command *command, char **argv)
{
    int saved[STANDARD_STREAMS];
    for (int stream = 0; stream < STANDARD_STREAMS; stream++)
        saved[stream] = fcntl(stream, F_DUPFD_CLOEXEC, FIRST_PRIVATE_DESCRIPTOR);
    int status = run_builtin(function, command, argv);
    for (int stream = 0; stream < STANDARD_STREAMS; stream++)
        move_descriptor(saved[stream], stream);
    return status;
}

static noreturn void become_command(const struct command *command, char **argv)
{
    builtin *function = find_builtin(argv);
    if (function)
        _exit(run_builtin(function, command, argv));
    if (!redirect(command))
        _exit(1);
    become_program(argv);
}

/* Starts a command that reads *input, and leaves there the pipe that the next one is to read. */
static bool start_command(struct job *job, const struct command *command, int *input)
{
    int ends[2] = {-1, -1};
    if (command->next && pipe2(ends, O_CLOEXEC) < 0) {
        warn("cannot make a pipe");
        return false;
    }
    char **argv = expand_arguments(command);
    pid_t pid = job_fork(job, *argv ? *argv : "sh");
    if (pid == 0) {
        close(ends[0]);
        move_descriptor(*input, STDIN_FILENO);
        move_descriptor(ends[1], STDOUT_FILENO);
        become_command(command, argv);
    }
    close(*input);
    close(ends[1]);
    *input = ends[0];
    return pid > 0;
}

/* Starts all of a pipeline, or kills the part that it did start and returns NULL. */
static struct job *start_pipeline(const struct pipeline *pipeline, bool background)
{
    int count = 0, input = -1;
    for (const struct command *command = pipeline->commands; command; command = command->next)
        count++;
    struct job *job = job_create(count, background);
    for (const struct command *command = pipeline->commands; command; command = command->next) {
        if (!start_command(job, command, &input)) {
            close(input);
            job_signal(job, SIGKILL);
            job_wait_in_front(job);
            job_forget_if_ended(job);
            return NULL;
        }
    }
    return job;
}

static void print_time(const struct job *job, long long real_us)
{
    fprintf(stderr, "time real=%.3f user=%.3f kernel=%.3f faults=%ld major=%ld\n",
            (double)real_us / US_PER_SECOND, (double)job->user_us / US_PER_SECOND,
            (double)job->kernel_us / US_PER_SECOND, job->faults, job->major_faults);
}

static int run_pipeline(const struct pipeline *pipeline)
{
    long long start_us = now_us();
    if (!pipeline->commands->next) {
        char **argv = expand_arguments(pipeline->commands);
        builtin *function = find_builtin(argv);
        if (function) {
            int status = run_in_shell(function, pipeline->commands, argv);
            if (pipeline->timed)
                print_time(&(struct job){0}, now_us() - start_us);
            return status;
        }
    }
    struct job *job = start_pipeline(pipeline, false);
    if (!job)
        return STATUS_CANNOT_RUN;
    int status = job_wait_in_front(job);
    if (pipeline->timed)
        print_time(job, now_us() - start_us);
    job_forget_if_ended(job);
    return status;
}

/* A chain is pipelines joined by && and ||. */
static const struct pipeline *last_of_chain(const struct pipeline *pipeline)
{
    while (pipeline->ending == TOKEN_AND || pipeline->ending == TOKEN_OR)
        pipeline = pipeline->next;
    return pipeline;
}

static void run_chain(const struct pipeline *first, const struct pipeline *last)
{
    shell.status = run_pipeline(first);
    for (const struct pipeline *at = first; at != last && !shell.interrupted; at = at->next)
        if ((at->ending == TOKEN_AND) == (shell.status == 0))
            shell.status = run_pipeline(at->next);
}

/* A copy of the shell stays with the chain, to see how each pipeline ends. */
static struct job *start_subshell(const struct pipeline *first, const struct pipeline *last)
{
    struct job *job = job_create(1, true);
    pid_t pid = job_fork(job, "sh");
    if (pid == 0) {
        run_chain(first, last);
        _exit(shell.status);
    }
    if (pid < 0)
        job_forget_if_ended(job);
    return pid < 0 ? NULL : job;
}

static void start_in_background(const struct pipeline *first, const struct pipeline *last)
{
    bool plain = first == last && !first->timed;
    struct job *job = plain ? start_pipeline(first, true) : start_subshell(first, last);
    shell.status = job ? 0 : STATUS_CANNOT_RUN;
    if (!job)
        return;
    shell.last_background = job->members[job->count - 1].pid;
    if (shell.interactive)
        fprintf(stderr, "[%d] %d\n", job->number, shell.last_background);
}

void run_list(const struct pipeline *list)
{
    while (list && !shell.interrupted) {
        const struct pipeline *last = last_of_chain(list);
        if (last->ending == TOKEN_AMPERSAND)
            start_in_background(list, last);
        else
            run_chain(list, last);
        list = last->next;
    }
}
