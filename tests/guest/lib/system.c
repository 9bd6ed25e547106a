#include "tests/guest/lib/check.h"

#include "user/lib/proc.h"

int temporary_file(size_t size, uint32_t key)
{
    char path[] = "/tmp/case.XXXXXX";
    int file = mkstemp(path);
    CHECK(file >= 0 && unlink(path) == 0);
    if (size) {
        char *bytes = map(size, MAP_PRIVATE);
        fill(bytes, size, key);
        CHECK(pwrite(file, bytes, size, 0) == (ssize_t)size && munmap(bytes, size) == 0);
    }
    return file;
}

void write_file(const char *path, const void *bytes, size_t size, mode_t mode)
{
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL, mode);
    CHECK(file >= 0 && write(file, bytes, size) == (ssize_t)size && close(file) == 0);
}

long long number_in(const char *path, const char *key)
{
    static struct proc_file file;
    CHECK(proc_read(&file, "%s", path));
    if (!*proc_value(&file, key))
        check_failed(path, 0, key);
    return proc_number(&file, key);
}

pid_t spawn(void)
{
    pid_t child = fork();
    CHECK(child >= 0);
    return child;
}

int status_of(pid_t child)
{
    int status;
    CHECK(child > 0 && TEMP_FAILURE_RETRY(waitpid(child, &status, 0)) == child);
    return status;
}

void wait_until_asleep(pid_t pid)
{
    static struct proc_file stat;
    do {
        usleep(1000);
        CHECK(proc_read(&stat, "/proc/%d/stat", pid));
    } while (!strstr(stat.text, ") S "));
}

struct rusage usage_now(void)
{
    struct rusage usage;
    CHECK(getrusage(RUSAGE_SELF, &usage) == 0);
    return usage;
}

void catch_signal(int signal, void (*handler)(int, siginfo_t *, void *), int flags)
{
    struct sigaction action = {.sa_sigaction = handler, .sa_flags = SA_SIGINFO | flags};
    CHECK(sigaction(signal, &action, NULL) == 0);
}
