/* Takes every kind of page fault after start_faulting(), for test_gdb.py. It ends in SIGSEGV. */
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define PAGES ((volatile char *)0x20000000)
#define STEP  __attribute__((noinline)) static

enum { PAGE = 4096 };

static void check(int is_good)
{
    if (!is_good)
        _exit(1);
}

static volatile char *map(int page, int flags, int file)
{
    void *wanted = (void *)(PAGES + page * PAGE);
    check(mmap(wanted, PAGE, PROT_READ | PROT_WRITE, MAP_FIXED | flags, file, 0) == wanted);
    return wanted;
}

static void evict(volatile char *page)
{
    check(madvise((void *)page, PAGE, MADV_PAGEOUT) == 0);
}

static void forget_evicted_pages(void)
{
    int file = open("/proc/sys/vm/drop_caches", O_WRONLY);
    check(write(file, "1", 1) == 1);
    close(file);
}

STEP void start_faulting(void)
{
    forget_evicted_pages();
}

STEP void fault_on_anonymous_memory(void)
{
    volatile char *page = map(0, MAP_PRIVATE | MAP_ANONYMOUS, -1);
    *page = 1;
    evict(page);
    *page = 2;
    evict(page);
    forget_evicted_pages();
    *page = 3;
}

STEP void fault_after_fork(void)
{
    volatile char *shared = map(5, MAP_PRIVATE | MAP_ANONYMOUS, -1);
    volatile char *left_alone = map(6, MAP_PRIVATE | MAP_ANONYMOUS, -1);
    *shared = *left_alone = 1;
    pid_t child = fork();
    check(child >= 0);
    if (child == 0)
        pause();
    *shared = 2;
    kill(child, SIGKILL);
    wait(NULL);
    *left_alone = 2;
}

STEP void fault_in_system_call(void)
{
    volatile char *page = map(1, MAP_PRIVATE | MAP_ANONYMOUS, -1);
    *page = '\n';
    evict(page);
    forget_evicted_pages();
    check(write(STDOUT_FILENO, (void *)page, 1) == 1);
}

STEP void fault_on_objects(void)
{
    int file = open("/bin/true", O_RDONLY);
    volatile char *page = map(2, MAP_PRIVATE, file);
    *page = (char)(*page + 1);
    *map(3, MAP_PRIVATE, file) = 1;
    *map(4, MAP_SHARED | MAP_ANONYMOUS, -1) = 1;
}

STEP void grow_stack(void)
{
    volatile char deep[100 * PAGE];
    deep[0] = 0;
    check(deep[0] == 0);
}

/* Its first instruction is the one that faults, which an unwinder easily blames on its neighbour.
 */
__attribute__((regparm(1))) STEP int read_null(const volatile int *null)
{
    return *null; /* NOLINT(clang-analyzer-core.NullDereference): the fault is wanted */
}

int main(void)
{
    start_faulting();
    fault_on_anonymous_memory();
    fault_after_fork();
    fault_in_system_call();
    fault_on_objects();
    grow_stack();
    const int *volatile null = NULL;
    return read_null(null);
}
