/* What a program may expect of its memory on a small machine with swap, be it Linux or Faultline.
 */
#include "tests/guest/lib/check.h"

CASE_DIES(null_read, SIGSEGV)
{
    volatile int *volatile null = NULL;
    (void)*null; /* NOLINT(clang-analyzer-core.NullDereference) */
}

CASE_DIES(kernel_read, SIGSEGV)
{
    (void)*(volatile int *)KERNEL_ADDRESS;
}

CASE_DIES(code_write, SIGSEGV)
{
    *(volatile char *)code_write = 0;
}

CASE_DIES(use_after_unmap, SIGSEGV)
{
    volatile char *memory = map(PAGE, MAP_PRIVATE);
    *memory = 1;
    munmap((void *)memory, PAGE);
    *memory = 2;
}

static int recurse(int depth)
{
    volatile char frame[1000];
    frame[0] = 1;
    return depth ? recurse(depth - 1) + frame[0] : 0;
}

CASE(stack_grows)
{
    CHECK(recurse(4000) == 4000);
}

CASE_DIES(stack_overflows, SIGSEGV)
{
    recurse(1 << 30);
}

CASE(fresh_memory_is_zero)
{
    squeeze();
    char *memory = map(8 * MIB, MAP_PRIVATE);
    for (int i = 0; i < 8 * MIB; i += 4)
        CHECK(*(int *)(memory + i) == 0);
}

CASE(mapping_is_lazy)
{
    char *memory = map(128 * MIB, MAP_PRIVATE);
    memory[64 * MIB] = 1;
    CHECK(!is_resident(memory));
    CHECK(is_resident(memory + 64 * MIB));
}

CASE(rewritten_page_survives_second_eviction)
{
    char *memory = map(4 * MIB, MAP_PRIVATE);
    fill(memory, 4 * MIB, 1);
    squeeze();
    CHECK(holds(memory, 4 * MIB, 1));
    fill(memory, 4 * MIB, 2);
    squeeze();
    CHECK(holds(memory, 4 * MIB, 2));
}

CASE(fork_of_swapped_pages)
{
    char *memory = map(4 * MIB, MAP_PRIVATE);
    fill(memory, 4 * MIB, 1);
    squeeze();
    pid_t pid = spawn();
    CHECK(holds(memory, 4 * MIB, 1));
    fill(memory, 4 * MIB, pid ? 2 : 3);
    squeeze();
    CHECK(holds(memory, 4 * MIB, pid ? 2 : 3));
    if (pid)
        CHECK(status_of(pid) == 0);
}

CASE(syscall_write_breaks_sharing)
{
    int fd[2];
    char *memory = map(PAGE, MAP_PRIVATE);
    *memory = 'a';
    CHECK(!pipe(fd) && write(fd[1], "b", 1) == 1);
    pid_t pid = spawn();
    if (!pid) {
        CHECK(read(fd[0], memory, 1) == 1 && *memory == 'b');
        return;
    }
    CHECK(status_of(pid) == 0 && *memory == 'a');
}

CASE(syscall_buffers_in_swap)
{
    int fd[2];
    char *from = map(PAGE, MAP_PRIVATE), *to = map(2 * PAGE, MAP_PRIVATE);
    fill(from, PAGE, 5);
    squeeze();
    CHECK(!pipe(fd) && write(fd[1], from, PAGE) == PAGE && read(fd[0], to + 64, PAGE) == PAGE);
    squeeze();
    CHECK(holds(to + 64, PAGE, 5));
}

CASE(bad_pointer_is_efault)
{
    int fd[2];
    CHECK(!pipe(fd));
    FAILS(syscall(SYS_write, fd[1], KERNEL_ADDRESS, 4), EFAULT);
    CHECK(write(fd[1], "abcd", 4) == 4);
    FAILS(syscall(SYS_read, fd[0], bad_pointer_is_efault, 4), EFAULT);
}

CASE(shared_memory_stays_shared)
{
    char *memory = map(MIB, MAP_SHARED);
    pid_t pid = spawn();
    if (!pid) {
        fill(memory, MIB, 7);
        squeeze();
        return;
    }
    CHECK(status_of(pid) == 0 && holds(memory, MIB, 7));
}

CASE(fixed_mapping_splits_its_neighbour)
{
    char *memory = map(3 * PAGE, MAP_PRIVATE);
    memset(memory, 9, 3 * PAGE);
    CHECK(mmap(memory + PAGE, PAGE, RW, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) ==
          memory + PAGE);
    CHECK(memory[PAGE - 1] == 9 && memory[PAGE] == 0 && memory[2 * PAGE] == 9);
}

CASE(realloc_moves_swapped_pages)
{
    char *memory = map(2 * MIB, MAP_PRIVATE);
    fill(memory, 2 * MIB, 4);
    squeeze();
    memory = mremap(memory, 2 * MIB, 64 * MIB, MREMAP_MAYMOVE);
    CHECK(memory != MAP_FAILED && holds(memory, 2 * MIB, 4) && memory[3 * MIB] == 0);
}

CASE(dontneed_gives_zeroes)
{
    char *memory = map(PAGE, MAP_PRIVATE);
    *memory = 1;
    CHECK(!madvise(memory, PAGE, MADV_DONTNEED) && *(volatile char *)memory == 0);
}

CASE(locked_page_stays)
{
    char *memory = map(PAGE, MAP_PRIVATE);
    CHECK(!mlock(memory, PAGE));
    squeeze();
    CHECK(is_resident(memory));
}

static void *volatile fault_address;
static void unprotect(int signal, siginfo_t *info, void *context)
{
    (void)signal, (void)context;
    fault_address = info->si_addr;
    mprotect((void *)((uintptr_t)info->si_addr & -PAGE), PAGE, RW);
}

CASE(handler_restarts_instruction)
{
    volatile char *memory = map(PAGE, MAP_PRIVATE);
    memory[0] = 3;
    catch_signal(SIGSEGV, unprotect, 0);
    CHECK(!mprotect((void *)memory, PAGE, PROT_NONE));
    squeeze();
    memory[17] = 4;
    CHECK(fault_address == memory + 17 && memory[0] == 3 && memory[17] == 4);
}

CASE(file_mappings)
{
    char byte;
    int fd = temporary_file(PAGE, 1);
    char *shared = map_file(fd, PAGE, MAP_SHARED), *own = map_file(fd, PAGE, MAP_PRIVATE);
    shared[0] = 's';
    own[0] = 'p';
    squeeze();
    CHECK(pread(fd, &byte, 1, 0) == 1 && byte == 's' && own[0] == 'p');
}

CASE_DIES(read_past_end_of_file, SIGBUS)
{
    int fd = temporary_file(0, 0);
    volatile char *memory = mmap(0, PAGE, PROT_READ, MAP_SHARED, fd, 0);
    CHECK(memory != MAP_FAILED);
    (void)*memory;
}

CASE(vfork_shares_memory)
{
    static volatile int mark;
    pid_t pid = vfork();
    if (!pid) {
        mark = 1;
        _exit(0);
    }
    CHECK(mark == 1 && status_of(pid) == 0);
}

CASE(killed_while_paging)
{
    for (int round = 1; round <= 8; round++) {
        pid_t pid = spawn();
        while (!pid)
            squeeze();
        usleep(round * 70000);
        CHECK(pid > 0 && !kill(pid, SIGKILL) && status_of(pid) == SIGKILL);
    }
}

CASE(faults_are_counted)
{
    struct rusage before, after;
    size_t size = ram_size() / 2 * 3;
    char *memory = map(size, MAP_PRIVATE);
    CHECK(!getrusage(RUSAGE_SELF, &before));
    fill(memory, size, 1);
    CHECK(holds(memory, size, 1) && !getrusage(RUSAGE_SELF, &after));
    CHECK(after.ru_minflt > before.ru_minflt && after.ru_majflt > before.ru_majflt);
}

int main(int argc, char **argv)
{
    (void)argc;
    return run_cases(argv);
}
