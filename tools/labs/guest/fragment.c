/* Takes many frames, and then many of the kernel's small objects. Each time it gives back every
 * second one and then the rest, and shows the allocator's state along the way. */
#include "user/lib/area.h"
#include "user/lib/proc.h"

#include <err.h>
#include <stdio.h>
#include <sys/mman.h>

enum { SPARE_FRAMES = 32, REGIONS = 1000 };

static void show(const char *allocator, const char *stage)
{
    struct proc_file info;
    if (!proc_read(&info, "/proc/%sinfo", allocator))
        err(1, "cannot read /proc/%sinfo", allocator);
    printf("stage %s %s\n%s", allocator, stage, info.text);
}

static void drop_caches(void)
{
    if (!proc_write("/proc/sys/vm/drop_caches", "1\n"))
        err(1, "cannot write /proc/sys/vm/drop_caches");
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
    drop_caches();
    show("buddy", "at first");
    struct area area = area_create(frames_to_take(), 1);
    area_fill(&area);
    show("buddy", "all taken");
    for (long page = 0; page < area.pages; page += 2)
        madvise((void *)area.page[page], PAGE_BYTES, MADV_DONTNEED);
    show("buddy", "every second freed");
    munmap((void *)area.page, area.pages * PAGE_BYTES);
    show("buddy", "all freed");
}

static void unmap_pages(char (*pages)[PAGE_BYTES], int first, int step)
{
    for (int page = first; page < 2 * REGIONS; page += step)
        if (munmap(pages[page], PAGE_BYTES) < 0)
            err(1, "cannot unmap a page");
}

/* The kernel needs one `struct region` for each run of mapped pages. */
static void fragment_objects(void)
{
    show("slab", "at first");
    char(*pages)[PAGE_BYTES] = map_pages(2L * REGIONS);
    unmap_pages(pages, 1, 2);
    show("slab", "all taken");
    unmap_pages(pages, 0, 4);
    show("slab", "every second freed");
    unmap_pages(pages, 2, 4);
    drop_caches();
    show("slab", "all freed");
}

int main(void)
{
    fragment_frames();
    fragment_objects();
    return 0;
}
