/* The calls that tell the time, sleep, and set the alarm. */
#include <linux/futex.h>
#include <linux/time.h>

#include "drivers/clock.h"
#include "kernel/sys/syscall.h"

/* Longer is as good as for ever, and this leaves no sum that could overflow. */
#define MAX_SECONDS 4000000000LL

int syscall_read_time(vaddr_t from, enum time_format format, uint64_t *ns)
{
    int32_t words[4];
    bool is_wide = format == TIMESPEC_64;
    if (user_read(words, from, is_wide ? 16 : 8))
        return -EFAULT;
    int64_t seconds = is_wide ? words[1] * (1LL << 32) + (uint32_t)words[0] : words[0];
    int64_t fraction = words[is_wide ? 2 : 1] * (format == TIMEVAL ? 1000LL : 1LL);
    if (seconds < 0 || (uint64_t)fraction >= NS_PER_SECOND)
        return -EINVAL;
    *ns = (seconds < MAX_SECONDS ? seconds : MAX_SECONDS) * NS_PER_SECOND + fraction;
    return 0;
}

int syscall_write_time(vaddr_t to, enum time_format format, uint64_t ns)
{
    uint32_t words[4] = {ns / NS_PER_SECOND}, fraction = ns % NS_PER_SECOND;
    words[format == TIMESPEC_64 ? 2 : 1] = format == TIMEVAL ? fraction / 1000 : fraction;
    return user_write(to, words, format == TIMESPEC_64 ? 16 : 8);
}

int syscall_read_deadline(vaddr_t from, enum time_format format, uint64_t *deadline)
{
    uint64_t span = 0;
    int error = from ? syscall_read_time(from, format, &span) : 0;
    *deadline = from && !error ? clock_ns() + span : 0;
    return error;
}

static int read_clock(unsigned clock, uint64_t *ns)
{
    const struct usage *usage = &current->task.usage;
    if (clock == CLOCK_PROCESS_CPUTIME_ID || clock == CLOCK_THREAD_CPUTIME_ID)
        *ns = cycles_to_ns(usage->user_cycles + usage->kernel_cycles);
    else if (clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE)
        *ns = clock_boot_time() * NS_PER_SECOND + clock_ns();
    else
        *ns = clock_ns();
    return clock > CLOCK_BOOTTIME ? -EINVAL : 0;
}

static int write_clock(unsigned clock, vaddr_t to, enum time_format format)
{
    uint64_t ns;
    int error = read_clock(clock, &ns);
    return error ? error : syscall_write_time(to, format, ns);
}

static int sys_clock_gettime(unsigned clock, vaddr_t to)
{
    return write_clock(clock, to, TIMESPEC);
}

static int sys_clock_gettime64(unsigned clock, vaddr_t to)
{
    return write_clock(clock, to, TIMESPEC_64);
}

static int sys_gettimeofday(vaddr_t to)
{
    return to ? write_clock(CLOCK_REALTIME, to, TIMEVAL) : 0;
}

static int sys_time(vaddr_t to)
{
    uint32_t seconds = clock_boot_time() + clock_ns() / NS_PER_SECOND;
    return user_write_optional(to, &seconds, sizeof seconds) ? -EFAULT : (int)seconds;
}

static int sys_clock_getres(unsigned clock, vaddr_t to)
{
    return clock > CLOCK_BOOTTIME ? -EINVAL : to ? syscall_write_time(to, TIMESPEC, 1) : 0;
}

static int sleep(unsigned clock, unsigned flags, vaddr_t from, vaddr_t left,
                 enum time_format format)
{
    uint64_t span = 0, by_clock;
    int error = read_clock(clock, &by_clock);
    if (!error)
        error = syscall_read_time(from, format, &span);
    if (flags & TIMER_ABSTIME)
        span = span > by_clock ? span - by_clock : 0;
    uint64_t deadline = clock_ns() + span;
    while (!error)
        error = sleep_interruptibly(&current->timeout, deadline);
    if (error != -ERESTART_CALL)
        return error == -ETIMEDOUT ? 0 : error;

    uint64_t now = clock_ns();
    if (left && !(flags & TIMER_ABSTIME))
        syscall_write_time(left, format, deadline > now ? deadline - now : 0);
    return -ERESTART_UNHANDLED;
}

static int sys_nanosleep(vaddr_t from, vaddr_t left)
{
    return sleep(CLOCK_MONOTONIC, 0, from, left, TIMESPEC);
}

static int sys_clock_nanosleep(unsigned clock, unsigned flags, vaddr_t from, vaddr_t left)
{
    return sleep(clock, flags, from, left, TIMESPEC);
}

static int sys_clock_nanosleep64(unsigned clock, unsigned flags, vaddr_t from, vaddr_t left)
{
    return sleep(clock, flags, from, left, TIMESPEC_64);
}

static int futex_wait(const void *channel, vaddr_t address, uint32_t expected, uint64_t deadline)
{
    uint32_t value;
    if (user_read(&value, address, sizeof value))
        return -EFAULT;
    int error = value == expected ? sleep_interruptibly(channel, deadline) : -EAGAIN;
    return !error && deadline && clock_ns() >= deadline ? -ETIMEDOUT : error;
}

/* Enough for semaphores in shared memory: a wake wakes every waiter, which the interface allows. */
static int sys_futex(vaddr_t address, int operation, uint32_t expected, vaddr_t timeout)
{
    static const char waiters;
    int command = operation & FUTEX_CMD_MASK;
    if (command == FUTEX_WAKE) {
        wake_all(&waiters);
        return 0;
    }
    if (command != FUTEX_WAIT && command != FUTEX_WAIT_BITSET)
        return -ENOSYS;
    uint64_t span = 0, origin = 0; /* the second kind has an absolute time-out */
    if (command == FUTEX_WAIT_BITSET)
        read_clock(operation & FUTEX_CLOCK_REALTIME ? CLOCK_REALTIME : CLOCK_MONOTONIC, &origin);
    int error = timeout ? syscall_read_time(timeout, TIMESPEC, &span) : 0;
    uint64_t deadline = timeout ? clock_ns() + (span > origin ? span - origin : 0) : 0;
    return error ? error : futex_wait(&waiters, address, expected, deadline);
}

static void ring(struct timer *alarm)
{
    struct process *process = container_of(alarm, struct process, signals.alarm);
    signal_send(process, SIGALRM, (struct origin){.code = SI_KERNEL});
    if (process->signals.alarm_interval)
        timer_start(alarm, clock_ns() + process->signals.alarm_interval);
}

static uint64_t time_to_alarm(void)
{
    uint64_t deadline = current->signals.alarm.deadline, now = clock_ns();
    return deadline > now ? deadline - now : 0;
}

static void set_alarm(uint64_t span, uint64_t interval)
{
    enum { SHORTEST_INTERVAL = 200 * NS_PER_US };
    struct signals *signals = &current->signals;
    signals->alarm.expire = ring;
    signals->alarm_interval =
        interval && interval < SHORTEST_INTERVAL ? SHORTEST_INTERVAL : interval;
    timer_cancel(&signals->alarm);
    if (span)
        timer_start(&signals->alarm, clock_ns() + span);
}

static int sys_alarm(uint32_t seconds)
{
    uint64_t left = time_to_alarm();
    set_alarm(min(seconds, INT32_MAX) * NS_PER_SECOND, 0);
    return (int)((left + NS_PER_SECOND - 1) / NS_PER_SECOND);
}

static int sys_getitimer(int which, vaddr_t to)
{
    if (which != ITIMER_REAL)
        return -EINVAL;
    int error = syscall_write_time(to, TIMEVAL, current->signals.alarm_interval);
    return error ? error : syscall_write_time(to + 8, TIMEVAL, time_to_alarm());
}

static int sys_setitimer(int which, vaddr_t from, vaddr_t to)
{
    uint64_t interval, span;
    int error = which == ITIMER_REAL ? syscall_read_time(from, TIMEVAL, &interval) : -EINVAL;
    if (!error)
        error = syscall_read_time(from + 8, TIMEVAL, &span);
    if (!error && to)
        error = sys_getitimer(which, to);
    if (!error)
        set_alarm(span, interval);
    return error;
}

const struct syscall time_calls[] = {
    SYSCALL(clock_gettime, sys_clock_gettime),
    SYSCALL(clock_gettime64, sys_clock_gettime64),
    SYSCALL(gettimeofday, sys_gettimeofday),
    SYSCALL(time, sys_time),
    SYSCALL(clock_getres, sys_clock_getres),
    SYSCALL(nanosleep, sys_nanosleep),
    SYSCALL(clock_nanosleep, sys_clock_nanosleep),
    SYSCALL(clock_nanosleep_time64, sys_clock_nanosleep64),
    SYSCALL(futex, sys_futex),
    SYSCALL(alarm, sys_alarm),
    SYSCALL(getitimer, sys_getitimer),
    SYSCALL(setitimer, sys_setitimer),
    {0},
};
