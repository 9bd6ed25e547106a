/* What Faultline's own mechanisms do, seen through their counters. Meant for an 8M machine. */
#pragma once

#include "tests/guest/lib/check.h"

long long counter(const char *name);     /* of /proc/vmstat */
long long mine(const char *name);        /* of /proc/self/paging */
long long system_wide(const char *name); /* of /proc/paging */
long long of_process(pid_t pid, const char *name);
void set(const char *setting, const char *value);

/* Private memory whose pages do not compress. */
char *map_noise(size_t size);
bool holds_noise(const char *start, size_t size);

void touch(const char *start, size_t size);
/* Touches the pages again and again for so much of this process's own user time. */
void work_on(const char *start, size_t size, long milliseconds);
/* A child that does so for ever, on memory of its own, with this niceness. */
pid_t start_worker(size_t size, int niceness);
void stop(pid_t child);
