/* The guest's half of the launcher's tests, which compile it through --add. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { PAGE_SIZE = 4096, PAGES_PER_MIB = 256 };

static void print_arguments(char **arguments)
{
    for (; *arguments; arguments++)
        fwrite(*arguments, strlen(*arguments) + 1, 1, stdout);
}

static void hang(void)
{
    puts("ready");
    fflush(stdout);
    pause();
}

static void flood(void)
{
    while (puts("more") >= 0)
        continue;
}

/* Prints the address of `mib` of memory, writes each page, and reads each back. */
static int fill(int mib)
{
    enum { WORDS = PAGE_SIZE / sizeof(unsigned) };
    unsigned pages = mib * PAGES_PER_MIB;
    volatile unsigned *memory =
        mmap(NULL, pages * PAGE_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED)
        return 1;
    printf("%d %p\n", getpid(), (void *)memory);
    for (unsigned page = 0; page < pages; page++)
        memory[page * WORDS] = page + 1;
    for (unsigned page = 0; page < pages; page++)
        if (memory[page * WORDS] != page + 1)
            return 1;
    puts("intact");
    return 0;
}

int main(int argc, char **argv)
{
    const char *job = argc > 1 ? argv[1] : "";
    int number = argc > 2 ? atoi(argv[2]) : 0;
    if (strcmp(job, "arguments") == 0)
        print_arguments(argv + 2);
    else if (strcmp(job, "hang") == 0)
        hang();
    else if (strcmp(job, "flood") == 0)
        flood();
    else if (strcmp(job, "fill") == 0)
        return fill(number);
    else if (strcmp(job, "raise") == 0)
        raise(number);
    else if (strcmp(job, "exit") == 0)
        return fputs("to stderr\n", stderr) < 0 ? 1 : number;
    else
        return 2;
    return 0;
}
