/* Every setting of the kernel. One table, in kernel/settings_table.c, feeds the command line,
 * /proc/sys/vm, /proc/settings and the manual. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "kernel/lib/print.h"

enum swap_store { SWAP_AUTO, SWAP_ATA, SWAP_RAM, SWAP_NONE };
enum stdio { STDIO_CONSOLE, STDIO_LINK };
enum scope { SCOPE_GLOBAL, SCOPE_LOCAL, SCOPE_PRIORITY };
enum allocation { ALLOCATION_EQUAL, ALLOCATION_PROPORTIONAL, ALLOCATION_PRIORITY, ALLOCATION_PFF };
enum region_kind { REGION_ALL, REGION_PROGRAM, REGION_HEAP, REGION_MMAP, REGION_STACK };
enum crash { CRASH_NONE, CRASH_NULL, CRASH_STACK, CRASH_FREE_TWICE, CRASH_USE_FREED, CRASH_LEAK };
extern const char *const region_kind_names[];

enum { SETTING_TEXT_SIZE = 16 };

struct settings {
    uint32_t mem, swap, ramdisk; /* sizes are in pages */
    uint32_t stdio, rows, columns, ata_dma, record, trace, textbook, crash;

    uint32_t policy, seed, tick_ms, tau_ms, exact_window;
    uint32_t scope, allocation, frame_limit, pff_lower, pff_upper;
    uint32_t load_control, turn_ms, prepage;
    uint32_t zero_page, readahead, cluster, watermark_boost, compress, compress_percent, sse,
        tlb_batch;
    uint32_t compaction, compact_memory, numa_balancing;
    uint32_t min_free_kbytes, max_map_count, ramdisk_latency_us, disk_poll_us, disk_timeout_ms;
    uint32_t explain, explain_pid, explain_region, explain_from, explain_to;
    char explain_name[SETTING_TEXT_SIZE];
    uint32_t drop_caches, audit, fail_alloc;
};
extern struct settings settings;

enum setting_type { SETTING_NUMBER, SETTING_ADDRESS, SETTING_SIZE, SETTING_CHOICE, SETTING_TEXT };

struct setting {
    const char *name;
    void *value;
    const char *initial; /* NULL leaves it 0, for the kernel to work out */
    const char *help;
    enum setting_type type;
    uint32_t low, high;
    const char *(*choice)(unsigned index); /* NULL past the last; "" for one that is not offered */
    const char *textbook;                  /* its value under textbook=1, if that differs */
    bool boot_only, needs_checked_kernel;
};

/* Ends with one that has no name. */
extern const struct setting setting_table[];

/* These return false, and print the cause, if the text is wrong. */
bool settings_parse_command_line(const char *line, struct printer *cause);
bool setting_set(const struct setting *setting, const char *text, struct printer *cause);

void setting_print_value(const struct setting *setting, struct printer *out);
void setting_print_range(const struct setting *setting, struct printer *out);
