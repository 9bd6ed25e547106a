/* Takes many frames, and then many of the kernel's small objects. Each time it gives back half of
 * them and then the rest, and shows the allocator's state along the way. */
#include "user/lib/area.h"
#include "user/lib/options.h"
#include "user/lib/proc.h"

#include <err.h>
#include <stdio.h>
#include <sys/mman.h>

enum { SPARE_FRAMES = 32, REGIONS = 1000 };

static long frees_first_half;

static const struct option_rule options[] = {
    {"first-half", OPTION_FLAG, &frees_first_half, 0, 0, "free those, and not every second one"},
    {0},
};

static const struct usage usage = {
    "",
    "Fragments the free frames, and then a cache of slabs. Example: fragment --first-half",
    options,
    0,
};

static bool is_freed_early(long index, long count)
{
    return frees_first_half ? index < count / 2 : index % 2 == 0;
}

static const char *half_way(void)
{
    return frees_first_half ? "first half freed" : "every second freed";
}

/* The kernel keeps empty slabs and standby frames until memory is short. They are as good as free,
 * so it is asked to free them first. */
static void show(const char *allocator, const char *stage)
{
    struct proc_file info;
    if (!proc_write("/proc/sys/vm/drop_caches", "1\n"))
        err(1, "cannot write /proc/sys/vm/drop_caches");
    if (!proc_read(&info, "/proc/%sinfo", allocator))
        err(1, "cannot read /proc/%sinfo", allocator);
    printf("stage %s %s\n%s", allocator, stage, info.text);
}

/* As many as can be had without waking the page-out daemon. */
static long frames_to_take(void)
{
    struct proc_file paging;
    proc_require(&paging, "/proc/paging");
    return (long)(proc_number(&paging, "free") - proc_number(&paging, "watermark_high")) -
           SPARE_FRAMES;
}

static void fragment_frames(void)
{
    show("buddy", "at first");
    struct area area = area_create(frames_to_take(), 1);
    area_fill(&area);
    show("buddy", "all taken");
    for (long page = 0; page < area.pages; page++)
        if (is_freed_early(page, area.pages))
            madvise((void *)area.page[page], PAGE_BYTES, MADV_DONTNEED);
    show("buddy", half_way());
    munmap((void *)area.page, area.pages * PAGE_BYTES);
    show("buddy", "all freed");
}

static void unmap(void *start, long pages)
{
    if (munmap(start, pages * PAGE_BYTES) < 0)
        err(1, "cannot unmap a page");
}

/* The kernel needs one `struct region` for each run of mapped pages. */
static void fragment_objects(void)
{
    show("slab", "at first");
    char(*pairs)[2][PAGE_BYTES] = map_pages(2L * REGIONS);
    for (int i = 0; i < REGIONS; i++)
        unmap(pairs[i][1], 1);
    show("slab", "all taken");
    for (int i = 0; i < REGIONS; i++)
        if (is_freed_early(i, REGIONS))
            unmap(pairs[i][0], 1);
    show("slab", half_way());
    unmap(pairs, 2L * REGIONS);
    show("slab", "all freed");
}

int main(int argc, char **argv)
{
    (void)argc;
    parse_options(argv, &usage);
    fragment_frames();
    fragment_objects();
    return 0;
}
