/* cat [FILE...]: copies files, or standard input, to standard output. */
#include <err.h>
#include <fcntl.h>
#include <stdbool.h>
#include <string.h>
#include <unistd.h>

static void write_all(const char *bytes, ssize_t size)
{
    while (size > 0) {
        ssize_t written = write(STDOUT_FILENO, bytes, size);
        if (written < 0)
            err(1, "cannot write");
        bytes += written;
        size -= written;
    }
}

static bool copy(int file)
{
    static char buffer[32768];
    ssize_t size;
    while ((size = read(file, buffer, sizeof buffer)) > 0)
        write_all(buffer, size);
    return size == 0;
}

static bool copy_named(const char *name)
{
    int file = strcmp(name, "-") == 0 ? dup(STDIN_FILENO) : open(name, O_RDONLY);
    bool copied = file >= 0 && copy(file);
    if (!copied)
        warn("%s", name);
    if (file >= 0)
        close(file);
    return copied;
}

int main(int argc, char **argv)
{
    bool ok = argc > 1 || copy_named("-");
    for (int i = 1; i < argc; i++)
        ok &= copy_named(argv[i]);
    return !ok;
}
