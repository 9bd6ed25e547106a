#include "user/lib/options.h"
#include "user/lib/proc.h"

#include <stdio.h>

static const struct usage usage = {
    "",
    "Shows the use of memory and swap, in KiB. 'available' is what programs could\n"
    "have without swapping: the free frames and the cached files.",
    NULL,
    0,
};

int main(int argc, char **argv)
{
    (void)argc;
    parse_options(argv, &usage);
    struct proc_file info;
    proc_require(&info, "/proc/meminfo");
    long long total = proc_number(&info, "MemTotal"), unused = proc_number(&info, "MemFree");
    long long swap = proc_number(&info, "SwapTotal"), swap_unused = proc_number(&info, "SwapFree");
    printf("KiB   %10s %10s %10s %10s %10s\n", "total", "used", "free", "cached", "available");
    printf("Mem:  %10lld %10lld %10lld %10lld %10lld\n", total, total - unused, unused,
           proc_number(&info, "Cached"), proc_number(&info, "MemAvailable"));
    printf("Swap: %10lld %10lld %10lld\n", swap, swap - swap_unused, swap_unused);
    return 0;
}
