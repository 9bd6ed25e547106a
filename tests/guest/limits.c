/* Takes all there is of something. Each must end in an error or in the death of the taker, and
 * what was taken must come back. */
#include "tests/guest/lib/check.h"

static void report(const char *what, long count)
{
    printf("  %s=%ld\n", what, count);
}

/* Every process forks for ever. The first to be refused says so, and then they are all killed. */
CASE(fork_bomb)
{
    int refusals[2], error;
    CHECK(pipe(refusals) == 0);
    pid_t group = spawn();
    if (group == 0) {
        CHECK(setpgid(0, 0) == 0);
        while (fork() >= 0)
            continue;
        error = errno;
        CHECK(write(refusals[1], &error, sizeof error) == sizeof error);
        for (;;)
            if (fork() < 0)
                usleep(10000);
    }
    CHECK(close(refusals[1]) == 0 && read(refusals[0], &error, sizeof error) == sizeof error);
    CHECK(kill(-group, SIGKILL) == 0 && status_of(group) == SIGKILL);
    CHECK(error == EAGAIN || error == ENOMEM);
    while (kill(-group, 0) == 0)
        usleep(10000);
}

CASE(endless_zombies)
{
    long count = 0;
    for (pid_t child; (child = fork()) >= 0; count++)
        if (child == 0)
            _exit(0);
    CHECK(errno == EAGAIN || errno == ENOMEM);
    report("processes", count);
    while (count--)
        CHECK(wait(NULL) > 0);
    pid_t child = spawn();
    CHECK(!child || status_of(child) == 0);
}

/* Neighbours differ in protection, so no two merge. */
CASE(endless_mappings)
{
    char *first = (char *)0x20000000;
    long count = 0;
    while (mmap(first + count * PAGE, PAGE, count % 2 ? PROT_READ : RW,
                MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) != MAP_FAILED)
        count++;
    CHECK(errno == ENOMEM && munmap(first, count * PAGE) == 0);
    fill(map(PAGE, MAP_PRIVATE), PAGE, 1);
    report("regions", count);
}

CASE(endless_address_space)
{
    long mib = 0;
    while (mmap(NULL, 16 * MIB, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED)
        mib += 16;
    CHECK(errno == ENOMEM && mib > 2048 && mib < 3072);
    report("address_space_mib", mib);
}

/* One page in every 4 MiB needs a page table to itself, and those cannot be swapped. */
CASE(endless_page_tables)
{
    int status, takers = 0, gate[2], done[2];
    CHECK(pipe(gate) == 0);
    do {
        CHECK(pipe(done) == 0 && ++takers);
        if (spawn() == 0) {
            char *start = map(2000U * MIB, MAP_PRIVATE);
            for (size_t at = 0; at < 2000U * MIB; at += 4 * MIB)
                start[at] = 1;
            _exit(close(done[1]) || close(gate[1]) || read(gate[0], start, 1));
        }
        CHECK(close(done[1]) == 0 && read(done[0], &status, 1) == 0 && close(done[0]) == 0);
    } while (waitpid(-1, &status, WNOHANG) == 0);
    CHECK(status == SIGKILL && close(gate[1]) == 0);
    while (wait(&status) > 0)
        CHECK(status == 0 || status == SIGKILL);
    report("processes_until_one_was_killed", takers);
}

CASE(endless_descriptors)
{
    long count = 0;
    while (open("/dev/null", O_RDONLY) >= 0)
        count++;
    CHECK(errno == EMFILE && close(STDIN_FILENO) == 0 && open("/dev/null", O_RDONLY) == 0);
    report("descriptors", count);
}

/* A file of /proc that is partly read keeps a page of text, which cannot be evicted. */
CASE(endless_open_proc_files)
{
    long long kills = number_in("/proc/vmstat", "oom_kill");
    size_t files = 0;
    for (pid_t child = 0; !child && files < ram_size() / PAGE;) {
        int first = dup(STDIN_FILENO);
        char text[16] = "";
        for (int file; (file = open("/proc/meminfo", O_RDONLY)) >= 0; files++) {
            CHECK(read(file, text, 3) == 3 && read(file, text + 3, 6) == 6);
            CHECK(strcmp(text, "MemTotal:") == 0);
        }
        child = spawn(); /* the parent keeps these open, and the child opens as many again */
        CHECK(!child || status_of(child) == 0);
        while (close(first) == 0)
            first++;
    }
    CHECK(number_in("/proc/vmstat", "oom_kill") == kills);
}

CASE(endless_record_locks)
{
    int file = temporary_file(0, 0);
    struct flock byte = {.l_type = F_WRLCK, .l_len = 1}, all = {.l_type = F_UNLCK};
    while (fcntl(file, F_SETLK, &byte) == 0)
        byte.l_start += 2;
    CHECK(errno == ENOLCK && fcntl(file, F_SETLK, &all) == 0 && fcntl(file, F_SETLK, &byte) == 0);
    report("record_locks", byte.l_start / 2);
}

CASE(endless_locking)
{
    long pages = 0;
    while (mlock(map(16 * PAGE, MAP_PRIVATE), 16 * PAGE) == 0)
        pages += 16;
    CHECK(errno == ENOMEM || errno == EAGAIN);
    report("locked_pages", pages);
    squeeze();
}

CASE(full_tmp)
{
    static char block[16 * PAGE];
    int file = temporary_file(0, 0);
    long blocks = 0;
    ssize_t written;
    do {
        fill(block, sizeof block, blocks);
        written = write(file, block, sizeof block);
    } while (written == sizeof block && ++blocks);
    FAILS(write(file, block, sizeof block), ENOSPC);
    CHECK(lseek(file, 0, SEEK_SET) == 0);
    for (long i = 0; i < blocks; i++)
        CHECK(read(file, block, sizeof block) == sizeof block && holds(block, sizeof block, i));
    CHECK(close(file) == 0 && temporary_file(sizeof block, 1) >= 0);
    report("tmp_kib", blocks * (long)(sizeof block / 1024));
}

static const char *file_name(long number)
{
    static char name[32];
    snprintf(name, sizeof name, "/tmp/%ld", number);
    return name;
}

CASE(endless_files)
{
    long count = 0;
    for (int file; (file = creat(file_name(count), 0600)) >= 0; count++)
        CHECK(close(file) == 0);
    CHECK(errno == ENOSPC);
    report("files", count);
    while (count--)
        CHECK(unlink(file_name(count)) == 0);
    CHECK(temporary_file(PAGE, 1) >= 0);
}

CASE(huge_argument_list)
{
    static char *argv[1 << 14], word[1024];
    memset(word, 'x', sizeof word - 1);
    int count = 1, status = 0;
    for (; status == 0; count *= 2) {
        CHECK(count < 1 << 14);
        for (int i = 0; i < count; i++)
            argv[i] = word;
        pid_t child = spawn();
        if (child == 0)
            _exit(execv("/bin/true", argv) < 0 ? errno : 0);
        status = status_of(child);
    }
    CHECK(WEXITSTATUS(status) == E2BIG);
    report("arguments_kib", count / 4);
}

int main(int argc, char **argv)
{
    (void)argc;
    require_faultline();
    return run_cases(argv);
}
