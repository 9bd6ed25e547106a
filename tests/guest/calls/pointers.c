/* Pointers handed to the kernel: a bad one gives EFAULT, and one into swap works. */
#include "tests/guest/calls/helper.h"
#include "tests/guest/lib/check.h"

#include <sys/uio.h>
#include <sys/utsname.h>

static void check_cannot_store_at(void *bad)
{
    int file = temporary_file(PAGE, 1), folder = open("/", O_RDONLY);
    FAILS(syscall(SYS_read, file, bad, 16), EFAULT);
    FAILS(syscall(SYS_read, open("/dev/zero", O_RDONLY), bad, 16), EFAULT);
    FAILS(syscall(SYS_read, open("/proc/meminfo", O_RDONLY), bad, 16), EFAULT);
    FAILS(syscall(SYS_readv, file, &(struct iovec){bad, 16}, 1), EFAULT);
    FAILS(syscall(SYS_getdents64, folder, bad, PAGE), EFAULT);
    FAILS(syscall(SYS_fstat64, file, bad), EFAULT);
    FAILS(syscall(SYS_pipe2, bad, 0), EFAULT);
    FAILS(syscall(SYS_uname, bad), EFAULT);
    FAILS(syscall(SYS_getcwd, bad, 64), EFAULT);
    FAILS(syscall(SYS_getrusage, RUSAGE_SELF, bad), EFAULT);
    FAILS(syscall(SYS_clock_gettime64, 1, bad), EFAULT);
    FAILS(syscall(SYS_rt_sigprocmask, SIG_BLOCK, NULL, bad, 8), EFAULT);
    CHECK(close(file) == 0 && close(folder) == 0);
}

static void check_cannot_load_from(void *bad)
{
    int file = temporary_file(0, 0);
    FAILS(syscall(SYS_write, file, bad, 16), EFAULT);
    FAILS(syscall(SYS_writev, file, bad, 1), EFAULT);
    FAILS(syscall(SYS_open, bad, O_RDONLY), EFAULT);
    FAILS(syscall(SYS_nanosleep, bad, NULL), EFAULT);
    FAILS(syscall(SYS_poll, bad, 1, 0), EFAULT);
    FAILS(syscall(SYS_rt_sigaction, SIGUSR1, bad, NULL, 8), EFAULT);
    FAILS(syscall(SYS_execve, bad, (char *[]){"x", NULL}, NULL), EFAULT);
    FAILS(syscall(SYS_execve, own_path, bad, NULL), EFAULT);
    FAILS(syscall(SYS_execve, own_path, (char *[]){"x", bad, NULL}, NULL), EFAULT);
    CHECK(lseek(file, 0, SEEK_END) == 0 && close(file) == 0);
}

static void check_unusable(void *bad)
{
    check_cannot_store_at(bad);
    check_cannot_load_from(bad);
}

CASE(unmapped_pointer_is_efault)
{
    check_unusable((void *)PAGE);
}

CASE(kernel_pointer_is_efault)
{
    check_unusable(KERNEL_ADDRESS);
}

CASE(pointer_that_wraps_around_is_efault)
{
    check_unusable((void *)0xfffffffe);
}

CASE(inaccessible_page_is_efault)
{
    char *page = map(PAGE, MAP_PRIVATE);
    fill(page, PAGE, 1);
    CHECK(mprotect(page, PAGE, PROT_NONE) == 0);
    check_unusable(page);
}

CASE(page_past_the_end_of_a_file_is_efault)
{
    check_unusable(map_file(temporary_file(0, 0), PAGE, MAP_SHARED));
}

CASE(kernel_does_not_write_to_a_read_only_page)
{
    char *page = map(PAGE, MAP_PRIVATE);
    fill(page, PAGE, 7);
    CHECK(mprotect(page, PAGE, PROT_READ) == 0);
    check_cannot_store_at(page);
    CHECK(holds(page, PAGE, 7));
}

CASE(path_may_end_at_the_edge_of_memory_but_not_cross_it)
{
    char *edge = map_fenced(PAGE) + PAGE;
    CHECK(access(memcpy(edge - 5, "/tmp", 5), F_OK) == 0);
    edge[-1] = '/';
    FAILS(access(edge - 5, F_OK), EFAULT);
}

CASE(transfer_stops_short_at_the_edge_of_memory)
{
    char *page = map_fenced(PAGE);
    int file = temporary_file(2 * PAGE, 1);
    CHECK(syscall(SYS_read, file, page, 2 * PAGE) == PAGE && holds(page, PAGE, 1));
    CHECK(syscall(SYS_write, file, page, 2 * PAGE) == PAGE);
}

CASE(swapped_out_path_and_structure_work)
{
    char *start = map(4 * PAGE, MAP_PRIVATE), *path = start + PAGE - 3;
    struct utsname *name = (struct utsname *)(start + 3 * PAGE - 100);
    fill(start, 4 * PAGE, 1);
    memcpy(path, "/dev/null", sizeof "/dev/null");
    evict(start, 4 * PAGE);
    CHECK(open(path, O_RDONLY) >= 0 && uname(name) == 0);
    evict(start, 4 * PAGE);
    CHECK(strcmp(name->machine, "i686") == 0);
}

CASE(unknown_call_is_enosys)
{
    FAILS(syscall(9999), ENOSYS);
    FAILS(syscall(-5), ENOSYS);
}
