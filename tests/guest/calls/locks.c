/* What processes wait for each other with: fcntl()'s record locks, and futexes. */
#include "tests/guest/lib/check.h"

#include "user/lib/measure.h"

#include <linux/futex.h>
#include <semaphore.h>
#include <time.h>

static int file;

static int lock(int command, short type, off_t start, off_t length)
{
    return fcntl(file, command, &(struct flock){.l_type = type, .l_start = start, .l_len = length});
}

static bool another_can_lock(short type, off_t start, off_t length)
{
    pid_t child = spawn();
    if (child == 0)
        _exit(lock(F_SETLK, type, start, length) == 0 ? 0 : errno);
    int error = WEXITSTATUS(status_of(child));
    CHECK(!error || error == EAGAIN);
    return !error;
}

CASE(records_unlocked_one_by_one_leave_the_file_free)
{
    file = temporary_file(0, 0);
    CHECK(lock(F_SETLK, F_WRLCK, 0, 10) == 0 && lock(F_SETLK, F_WRLCK, 20, 10) == 0);
    CHECK(lock(F_SETLK, F_UNLCK, 0, 10) == 0 && !another_can_lock(F_WRLCK, 0, 0));
    CHECK(lock(F_SETLK, F_UNLCK, 20, 10) == 0 && another_can_lock(F_WRLCK, 0, 0));
}

CASE(readers_share_a_lock_and_a_writer_has_only_its_range)
{
    file = temporary_file(0, 0);
    CHECK(lock(F_SETLK, F_RDLCK, 0, 0) == 0 && lock(F_SETLK, F_WRLCK, 20, -10) == 0);
    CHECK(another_can_lock(F_RDLCK, 0, 10) && another_can_lock(F_RDLCK, 20, 0));
    CHECK(!another_can_lock(F_RDLCK, 19, 1) && !another_can_lock(F_RDLCK, 10, 1));
    CHECK(!another_can_lock(F_WRLCK, 9, 1) && !another_can_lock(F_WRLCK, 20, 1));
    FAILS(lock(F_SETLK, F_WRLCK, -1, 1), EINVAL);
}

CASE(waiter_learns_who_holds_a_lock_and_gets_it_at_any_close)
{
    file = temporary_file(100, 1);
    struct flock last_ten = {.l_type = F_WRLCK, .l_whence = SEEK_END, .l_start = -10, .l_len = 10};
    CHECK(fcntl(file, F_SETLK, &last_ten) == 0);
    pid_t child = spawn();
    if (child == 0) {
        struct flock held = {.l_type = F_RDLCK};
        CHECK(fcntl(file, F_GETLK, &held) == 0 && held.l_pid == getppid());
        CHECK(held.l_type == F_WRLCK && held.l_start == 90 && held.l_len == 10);
        CHECK(lock(F_SETLKW, F_WRLCK, 0, 0) == 0);
        return;
    }
    wait_until_asleep(child);
    CHECK(close(dup(file)) == 0 && status_of(child) == 0 && lock(F_SETLK, F_WRLCK, 0, 0) == 0);
}

CASE(futex_wait_ends_at_its_time_out)
{
    int word = 1;
    long long start = now_us();
    FAILS(syscall(SYS_futex, &word, FUTEX_WAIT, 0, NULL), EAGAIN);
    FAILS(syscall(SYS_futex, &word, FUTEX_WAIT, 1, &(struct timespec){0, 20000000}), ETIMEDOUT);
    CHECK(now_us() - start >= 20000);
}

CASE(semaphore_in_shared_memory_times_out_or_is_posted)
{
    sem_t *semaphore = (sem_t *)map(PAGE, MAP_SHARED);
    struct timespec until, now;
    CHECK(sem_init(semaphore, true, 0) == 0 && clock_gettime(CLOCK_REALTIME, &until) == 0);
    until.tv_nsec += (1000000000 - until.tv_nsec) / 16;
    FAILS(sem_timedwait(semaphore, &until), ETIMEDOUT);
    CHECK(clock_gettime(CLOCK_REALTIME, &now) == 0);
    CHECK(now.tv_sec > until.tv_sec || now.tv_nsec >= until.tv_nsec);
    pid_t child = spawn();
    if (child == 0)
        _exit(sem_timedwait(semaphore, &(struct timespec){now.tv_sec + 1000, 0}));
    wait_until_asleep(child);
    CHECK(sem_post(semaphore) == 0 && status_of(child) == 0);
}
