#include "user/lib/options.h"

#include <dirent.h>
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

static const struct usage usage = {
    "[-l] [PATH...]",
    "Lists directories; -l adds each file's kind and size in bytes. Example: ls /bin",
    NULL,
    ANY_OPERANDS,
};

static bool long_form;

static void print_long(int folder, const char *name)
{
    struct stat64 file;
    if (fstatat64(folder, name, &file, AT_SYMLINK_NOFOLLOW) < 0) {
        warn("%s", name);
        return;
    }
    static const char kinds[] = "?pc?d?b?-?l?s???"; /* by the top four bits of the mode */
    printf("%c %10lld %s\n", kinds[IFTODT(file.st_mode)], (long long)file.st_size, name);
}

/* As many to a line as fit on a terminal; otherwise one. */
static void print_names(struct dirent64 **entries, int count)
{
    struct winsize window = {0};
    int width = 0;
    for (int i = 0; i < count; i++)
        if ((int)strlen(entries[i]->d_name) + 2 > width)
            width = (int)strlen(entries[i]->d_name) + 2;
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0 && !window.ws_col)
        window.ws_col = 80;
    for (int i = 0, used = 0; i < count; i++) {
        used += width;
        bool ends_line = used + width > window.ws_col || i + 1 == count;
        printf("%-*s%s", ends_line ? 0 : width, entries[i]->d_name, ends_line ? "\n" : "");
        used = ends_line ? 0 : used;
    }
}

static int is_listed(const struct dirent64 *entry)
{
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

static bool list_folder(const char *path)
{
    struct dirent64 **entries;
    int count = scandir64(path, &entries, is_listed, versionsort64);
    if (count < 0)
        return false;
    int folder = open(path, O_RDONLY | O_DIRECTORY);
    if (!long_form)
        print_names(entries, count);
    for (int i = 0; i < count; i++) {
        if (long_form)
            print_long(folder, entries[i]->d_name);
        free(entries[i]);
    }
    free((void *)entries);
    close(folder);
    return true;
}

static bool list(const char *path, bool titled)
{
    struct stat64 file;
    if (stat64(path, &file) < 0)
        return false;
    if (S_ISDIR(file.st_mode)) {
        if (titled)
            printf("%s:\n", path);
        return list_folder(path);
    }
    if (long_form)
        print_long(AT_FDCWD, path);
    else
        puts(path);
    return true;
}

int main(int argc, char **argv)
{
    (void)argc;
    char **paths = parse_options(argv, &usage);
    long_form = *paths && strcmp(*paths, "-l") == 0;
    paths += long_form;
    char *here[] = {".", NULL};
    if (!*paths)
        paths = here;
    int status = 0;
    for (char **path = paths; *path; path++) {
        if (!list(*path, paths[1] != NULL)) {
            warn("%s", *path);
            status = 1;
        }
    }
    return status;
}
