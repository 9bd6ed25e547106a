#include "mm/alloc/boot_memory.h"

#include "kernel/lib/log.h"
#include "kernel/lib/panic.h"
#include "kernel/lib/string.h"
#include "mm/alloc/buddy.h"

extern const char kernel_start[], kernel_end[]; /* linker.ld */

/* In frames. An unused one is empty. */
static struct range {
    uint32_t start, end;
} ranges[32];
static uint64_t bytes_in_machine;

static uint32_t frame_below(uint64_t address)
{
    enum { LAST_FRAME = 0xFFFFF }; /* without PAE there is nothing above 4 GiB */
    return address >> PAGE_SHIFT < LAST_FRAME ? address >> PAGE_SHIFT : LAST_FRAME;
}

static void add_range(uint32_t start, uint32_t end)
{
    for (unsigned i = 0; i < ARRAY_LENGTH(ranges); i++) {
        if (ranges[i].start >= ranges[i].end) {
            ranges[i] = (struct range){start, end};
            return;
        }
    }
}

void boot_memory_add(uint64_t start, uint64_t end)
{
    bytes_in_machine += end - start;
    boot_memory_remove(start, end);
    add_range(frame_below(start + PAGE_SIZE - 1), frame_below(end));
}

void boot_memory_remove(uint64_t start, uint64_t end)
{
    uint32_t first = frame_below(start), after = frame_below(end + PAGE_SIZE - 1);
    for (unsigned i = 0; i < ARRAY_LENGTH(ranges); i++) {
        struct range old = ranges[i];
        if (first >= old.end || after <= old.start)
            continue;
        ranges[i].end = first;
        add_range(after, old.end);
    }
}

void boot_memory_top(paddr_t *start, paddr_t *end)
{
    *start = *end = 0;
    for (unsigned i = 0; i < ARRAY_LENGTH(ranges); i++) {
        if (ranges[i].start < ranges[i].end && ranges[i].end << PAGE_SHIFT > *end) {
            *start = ranges[i].start << PAGE_SHIFT;
            *end = ranges[i].end << PAGE_SHIFT;
        }
    }
}

static void *take_for_ever(uint32_t bytes)
{
    for (unsigned i = 0; i < ARRAY_LENGTH(ranges); i++) {
        if (excess(ranges[i].end, ranges[i].start) >= pages_for(bytes)) {
            paddr_t address = ranges[i].start << PAGE_SHIFT;
            ranges[i].start += pages_for(bytes);
            return memset(physical_to_kernel(address), 0, bytes);
        }
    }
    panic("too little memory: no room for a frame table of %u KiB", bytes / 1024);
}

static uint32_t frames_in_ranges(void)
{
    uint32_t frames = 0;
    for (unsigned i = 0; i < ARRAY_LENGTH(ranges); i++)
        frames += excess(ranges[i].end, ranges[i].start);
    return frames;
}

void boot_memory_hand_over(void)
{
    boot_memory_remove(DIRECT_MAP_SIZE, UINT32_MAX);
    uint32_t usable = frames_in_ranges();
    boot_memory_remove(0, PAGE_SIZE); /* the firmware's */
    boot_memory_remove(kernel_to_physical(kernel_start), kernel_to_physical(kernel_end));

    paddr_t start, end;
    boot_memory_top(&start, &end);
    buddy_init(take_for_ever(end / PAGE_SIZE * sizeof(struct frame)), end / PAGE_SIZE);
    for (unsigned i = 0; i < ARRAY_LENGTH(ranges); i++)
        buddy_add(ranges[i].start, ranges[i].end);

    log_line("memory: using %u MiB of the machine's %u MiB%s",
             (usable + PAGES_PER_MIB - 1) / PAGES_PER_MIB,
             (uint32_t)((bytes_in_machine + (1 << 20) - 1) >> 20),
             end == DIRECT_MAP_SIZE ? ", which is all that the kernel can map" : "");
}
