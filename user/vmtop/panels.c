/* The figures above the map, and the table of processes below it. */
#include "user/vmtop/vmtop.h"

#include "user/lib/measure.h"

#include <stdio.h>
#include <string.h>

enum { BAR_START = 20, BAR_WIDTH = 30 };

static struct task largest[SCREEN_ROWS];
static int task_count, tasks_kept;

static void draw_title(const struct activity *now)
{
    char policy[24];
    proc_word(&now->paging, "policy", policy, sizeof policy);
    long long up_us = now->totals.user_us + now->totals.kernel_us + now->totals.idle_us;
    screen_put(REVERSE, " vmtop   policy %s   up %llds   ", policy, up_us / US_PER_SECOND);
    if (proc_number(&now->paging, "thrashing"))
        screen_put(RED | REVERSE, " THRASHING ");
    if (proc_number(&now->paging, "suspended"))
        screen_put(YELLOW | REVERSE, " %lld suspended ", proc_number(&now->paging, "suspended"));
    screen_fill(REVERSE, ' ', SCREEN_COLUMNS - 8);
    screen_put(REVERSE, "q quits ");
    screen_newline();
}

static int bar_cell(long long value, long long full)
{
    return full > 0 && value < full ? (int)(value * BAR_WIDTH / full) : BAR_WIDTH;
}

/* A bar of `value` out of `full`, with a tick at each of the marks, which end with a zero. */
static void draw_bar(int colour, long long value, long long full, const long long *marks)
{
    screen_fill(PLAIN, ' ', BAR_START);
    screen_put(PLAIN, "[");
    for (int cell = 0; cell < BAR_WIDTH; cell++) {
        bool marked = false;
        for (const long long *mark = marks; *mark; mark++)
            marked |= bar_cell(*mark, full) == cell;
        if (marked)
            screen_put(BOLD, "|");
        else
            screen_put(colour, "%c", value && cell < bar_cell(value, full) ? '=' : ' ');
    }
    screen_put(PLAIN, "] ");
}

static void draw_free_frames(const struct proc_file *paging)
{
    long long unused = proc_number(paging, "free"), min = proc_number(paging, "watermark_min");
    long long low = proc_number(paging, "watermark_low");
    long long high = proc_number(paging, "watermark_high");
    int colour = unused <= min ? RED : unused <= low ? YELLOW : GREEN;
    screen_put(PLAIN, "Free frames  %6lld", unused);
    draw_bar(colour, unused, 2 * high, (long long[]){min, low, high, 0});
    screen_put(PLAIN, "min %lld low %lld high %lld", min, low, high);
    screen_newline();
}

static void draw_working_sets(const struct proc_file *paging)
{
    long long sum = proc_number(paging, "working_set_sum"), frames = proc_number(paging, "frames");
    screen_put(PLAIN, "Working sets %6lld", sum);
    draw_bar(sum > frames ? RED : GREEN, sum, 2 * frames, (long long[]){frames, 0});
    screen_put(PLAIN, "%lld frames for programs", frames);
    screen_newline();
}

static void draw_swap(const struct activity *now)
{
    screen_put(PLAIN, "Swap pages   %6ld", now->swap_used);
    draw_bar(CYAN, now->swap_used, now->swap_size, (long long[]){0});
    screen_put(PLAIN, "in %ld/s  out %ld/s", now->swapin, now->swapout);
    screen_newline();
}

static void draw_processor(const struct activity *now)
{
    screen_put(PLAIN, "CPU in user  %5ld%%", now->user);
    draw_bar(GREEN, now->user, 100, (long long[]){0});
    screen_put(PLAIN, "kernel %ld%%  idle %ld%%", now->kernel, now->idle);
    screen_newline();
}

void draw_summary(const struct activity *activity)
{
    draw_title(activity);
    draw_processor(activity);
    draw_free_frames(&activity->paging);
    draw_working_sets(&activity->paging);
    draw_swap(activity);
    screen_put(PLAIN, "Faults/s    %7ld  major %ld/s, stalled on paging %lld%% of the time",
               activity->faults, activity->major, proc_number(&activity->paging, "stall_percent"));
    screen_newline();
}

/* Coarse, so that rows do not trade places over a few pages. */
static long size_class(const struct task *task)
{
    long doublings = 0;
    for (long pages = task->resident + task->swapped; pages >= 256; pages /= 2)
        doublings++;
    return doublings;
}

/* Inserts a task among the largest, in order. */
static void consider(const struct task *task)
{
    int place = tasks_kept;
    task_count++;
    while (place > 0 && size_class(&largest[place - 1]) < size_class(task))
        place--;
    if (place == SCREEN_ROWS)
        return;
    tasks_kept += tasks_kept < SCREEN_ROWS;
    memmove(&largest[place + 1], &largest[place], (tasks_kept - place - 1) * sizeof *largest);
    largest[place] = *task;
}

static int style_of_state(const char *state)
{
    if (strcmp(state, "paging") == 0)
        return RED | BOLD;
    if (strcmp(state, "suspended") == 0)
        return YELLOW;
    return strcmp(state, "running") == 0 ? GREEN : PLAIN;
}

static void draw_task(const struct task *task)
{
    char quota[16] = "-";
    if (task->quota)
        snprintf(quota, sizeof quota, "%ld", task->quota);
    screen_put(colour_of(task->pid) | REVERSE, "%c", letter_of(task->pid));
    screen_put(PLAIN, " %5d %-15s ", task->pid, task->name);
    screen_put(style_of_state(task->state), "%-9s", task->state);
    screen_put(PLAIN, " %8ld %7ld %6ld %5s %8ld %6lld", task->resident, task->swapped,
               task->working_set, quota, task->fault_rate, task->major_faults);
    screen_newline();
}

void draw_processes(void)
{
    task_count = tasks_kept = 0;
    proc_for_each_task(consider);
    screen_put(REVERSE, "%-33s RESIDENT SWAPPED   WSET QUOTA FAULTS/S  MAJOR",
               "    PID NAME            STATE");
    screen_newline();
    int shown = task_count <= screen_rows_left() ? task_count : screen_rows_left() - 1;
    for (int i = 0; i < shown; i++)
        draw_task(&largest[i]);
    if (shown < task_count) {
        screen_put(PLAIN, "        and %d more", task_count - shown);
        screen_newline();
    }
}
