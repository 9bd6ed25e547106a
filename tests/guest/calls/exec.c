#include "tests/guest/calls/helper.h"
#include "tests/guest/lib/check.h"

#include <elf.h>
#include <spawn.h>
#include <sys/auxv.h>

enum { KEPT = 20, CLOSED = 21, LONG_ARGUMENT = 20000 };

static int initialised = 5;
static char zeroed[3 * PAGE];

static void check_arguments(char **words)
{
    CHECK(strcmp(words[0], "") == 0 && strcmp(words[1], "two words") == 0);
    CHECK(strspn(words[2], "x") == LONG_ARGUMENT && !words[3]);
    CHECK(strcmp(environ[0], "ONLY=this") == 0 && !environ[1]);
}

static void check_inheritance(void)
{
    sigset_t mask;
    CHECK(fcntl(KEPT, F_GETFD) == 0);
    FAILS(fcntl(CLOSED, F_GETFD), EBADF);
    CHECK(signal(SIGUSR1, SIG_DFL) == SIG_DFL && signal(SIGUSR2, SIG_DFL) == SIG_IGN);
    CHECK(sigprocmask(SIG_BLOCK, NULL, &mask) == 0 && sigismember(&mask, SIGTERM));
}

static void check_fresh_image(void)
{
    CHECK(*(volatile int *)&initialised == 5 && is_zero(zeroed, sizeof zeroed));
    CHECK(try_read((void *)0x30000000) == SIGSEGV);
    CHECK(getauxval(AT_PAGESZ) == PAGE && getauxval(AT_RANDOM) && getauxval(AT_PHDR));
}

int run_helper(char **words)
{
    if (strcmp(*words, "arguments") == 0)
        check_arguments(words + 1);
    else if (strcmp(*words, "inheritance") == 0)
        check_inheritance();
    else if (strcmp(*words, "image") == 0)
        check_fresh_image();
    else
        CHECK(strcmp(*words, "exit") == 0);
    return 0;
}

static noreturn void become_helper(const char *path, const char *role)
{
    execl(path, path, HELPER_OPTION, role, NULL);
    check_failed(__FILE__, __LINE__, "execl");
}

static size_t read_own_file(char **bytes)
{
    int file = open(own_path, O_RDONLY);
    size_t size = lseek(file, 0, SEEK_END);
    *bytes = map_file(file, size, MAP_PRIVATE);
    return size;
}

static void check_refused(const void *bytes, size_t size, mode_t mode, int error)
{
    write_file("/tmp/refused", bytes, size, mode);
    FAILS(execl("/tmp/refused", "refused", HELPER_OPTION, "it must not run", NULL), error);
    CHECK(unlink("/tmp/refused") == 0);
}

CASE(arguments_and_environment_arrive_from_swap)
{
    char *text = memset(map(LONG_ARGUMENT + 1, MAP_PRIVATE), 'x', LONG_ARGUMENT);
    evict(text, LONG_ARGUMENT);
    char *argv[] = {"calls", HELPER_OPTION, "arguments", "", "two words", text, NULL};
    CHECK(execve(own_path, argv, (char *[]){"ONLY=this", NULL}) == 0);
}

CASE(exec_keeps_descriptors_masks_and_ignores_but_not_handlers)
{
    sigset_t mask;
    sigemptyset(&mask);
    sigaddset(&mask, SIGTERM);
    CHECK(sigprocmask(SIG_BLOCK, &mask, NULL) == 0);
    CHECK(dup2(STDOUT_FILENO, KEPT) == KEPT && dup3(STDOUT_FILENO, CLOSED, O_CLOEXEC) == CLOSED);
    signal(SIGUSR1, _exit);
    signal(SIGUSR2, SIG_IGN);
    become_helper(own_path, "inheritance");
}

CASE(exec_starts_from_the_file_and_not_the_old_memory)
{
    initialised = 6;
    fill(zeroed, sizeof zeroed, 1);
    CHECK(mmap((void *)0x30000000, PAGE, RW, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) !=
          MAP_FAILED);
    become_helper(own_path, "image");
}

CASE(program_in_tmp_runs)
{
    char *bytes;
    size_t size = read_own_file(&bytes);
    write_file("/tmp/copy", bytes, size, 0700);
    pid_t child = spawn();
    if (child == 0)
        become_helper("/tmp/copy", "image");
    CHECK(status_of(child) == 0 && unlink("/tmp/copy") == 0);
}

CASE(exec_of_what_is_no_file_says_why)
{
    FAILS(execl("/bin/missing", "x", NULL), ENOENT);
    FAILS(execl("/tmp", "x", NULL), EACCES);
    FAILS(execl("/dev/null", "x", NULL), EACCES);
}

CASE(exec_needs_permission)
{
    char *bytes;
    size_t size = read_own_file(&bytes);
    check_refused(bytes, size, 0600, EACCES);
}

CASE(exec_refuses_what_is_no_program)
{
    char *bytes;
    size_t size = read_own_file(&bytes);
    check_refused("", 0, 0700, ENOEXEC);
    check_refused("plain text\n", 11, 0700, ENOEXEC);
    check_refused(bytes, 60, 0700, ENOEXEC);
    ((Elf32_Ehdr *)bytes)->e_machine = EM_ARM;
    check_refused(bytes, size, 0700, ENOEXEC);
}

CASE(huge_argument_list_is_refused_and_the_caller_goes_on)
{
    static char *argv[1000];
    char *text = memset(map(LONG_ARGUMENT + 1, MAP_PRIVATE), 'x', LONG_ARGUMENT);
    for (int i = 0; i < 999; i++)
        argv[i] = text;
    FAILS(execv(own_path, argv), E2BIG);
    CHECK(strlen(text) == LONG_ARGUMENT);
}

CASE(vfork_parent_waits_for_the_exec)
{
    static volatile int steps;
    pid_t child = vfork();
    if (child == 0) {
        usleep(20000);
        steps = 1;
        become_helper(own_path, "exit");
    }
    CHECK(steps == 1 && status_of(child) == 0);
}

CASE(vfork_parent_keeps_what_a_killed_child_mapped)
{
    static char *volatile page;
    pid_t child = vfork();
    if (child == 0) {
        page = map(PAGE, MAP_PRIVATE);
        fill(page, PAGE, 1);
        _exit(kill(getpid(), SIGKILL));
    }
    CHECK(status_of(child) == SIGKILL && holds(page, PAGE, 1));
}

CASE(posix_spawn_runs_a_program_or_reports_the_error)
{
    pid_t child;
    char *argv[] = {"calls", HELPER_OPTION, "exit", NULL};
    CHECK(posix_spawn(&child, own_path, NULL, NULL, argv, environ) == 0 && status_of(child) == 0);
    CHECK(posix_spawn(&child, "/bin/missing", NULL, NULL, argv, environ) == ENOENT);
}
