#include "user/lib/options.h"

#include <err.h>
#include <stdio.h>

static const struct usage usage = {
    "PATH...", "Removes files and empty directories. Example: rm /tmp/out", NULL, ANY_OPERANDS};

int main(int argc, char **argv)
{
    (void)argc;
    char **paths = parse_options(argv, &usage);
    if (!*paths)
        usage_error("remove what?");
    int status = 0;
    for (; *paths; paths++) {
        if (remove(*paths) < 0) {
            warn("%s", *paths);
            status = 1;
        }
    }
    return status;
}
