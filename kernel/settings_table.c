/* Each setting's name, default, range and help. */
#include "kernel/lib/settings.h"

#include "kernel/lib/util.h"
#include "mm/policy/policy.h"

struct settings settings;

const char *const region_kind_names[] = {"all", "program", "heap", "mmap", "stack"};

#define CHOICES(function, ...)                                                                     \
    static const char *function(unsigned index)                                                    \
    {                                                                                              \
        static const char *const names[] = {__VA_ARGS__};                                          \
        return index < ARRAY_LENGTH(names) ? names[index] : NULL;                                  \
    }
CHOICES(stores, "auto", "ata", "ram", "none")
CHOICES(streams, "console", "link")
CHOICES(scopes, "global", "local", "priority")
CHOICES(allocations, "equal", "proportional", "priority", "pff")
CHOICES(crashes, "none", "null", "stack", "free-twice", "use-freed", "leak")

static const char *region_kinds(unsigned index)
{
    return index < ARRAY_LENGTH(region_kind_names) ? region_kind_names[index] : NULL;
}

static const char *policies(unsigned index)
{
    const struct policy_type *type = policy_type_at(index);
    return !type ? NULL : type->needs_future ? "" : type->name;
}

#define SETTING(field, initial_value, help_text, ...)                                              \
    {                                                                                              \
        .name = #field, .value = &settings.field, .initial = (initial_value), .help = (help_text), \
        __VA_ARGS__                                                                                \
    }
#define RANGE(lowest, highest) .type = SETTING_NUMBER, .low = (lowest), .high = (highest)
#define SWITCH                 RANGE(0, 1)
#define ONE_OF(names)          .type = SETTING_CHOICE, .choice = (names)
#define ADDRESS                .type = SETTING_ADDRESS, .high = UINT32_MAX
#define SIZE                   .type = SETTING_SIZE, .high = 1 << 20
#define AT_BOOT                .boot_only = true

const struct setting setting_table[] = {
    SETTING(policy, "eclock", "the replacement policy", ONE_OF(policies)),
    SETTING(seed, "1", "the seed of the random policies", RANGE(0, UINT32_MAX)),
    SETTING(tick_ms, "50", "the time between a policy's ticks", RANGE(10, 60000)),
    SETTING(tau_ms, NULL, "the working-set window, in a process's own user time; grows with RAM",
            RANGE(40, 600000)),
    SETTING(exact_window, "0", "pages that exact mode leaves open: faster, but less exact",
            RANGE(0, 32)),

    SETTING(scope, "global", "whose pages a process may replace", ONE_OF(scopes)),
    SETTING(allocation, "equal", "how frames are divided into quotas", ONE_OF(allocations)),
    SETTING(frame_limit, "0", "the most frames for any process, never under 6; 0 for no limit",
            RANGE(0, 1 << 20)),
    SETTING(pff_lower, "100", "faults a second of run time under which a quota shrinks",
            RANGE(0, 1000000)),
    SETTING(pff_upper, "1000", "faults a second of run time over which a quota grows",
            RANGE(0, 1000000)),
    SETTING(load_control, "1", "suspend processes when the machine thrashes", SWITCH,
            .textbook = "0"),
    SETTING(turn_ms, "1000", "the least time that a process runs while others are suspended",
            RANGE(50, 600000)),
    SETTING(prepage, "1", "read a working set back in one go on resuming", SWITCH, .textbook = "0"),

    SETTING(zero_page, "1", "share one frame among unwritten pages, and swap no page of zeroes",
            SWITCH, .textbook = "0"),
    SETTING(readahead, "64", "the most pages to read ahead at a time; 0 for none", RANGE(0, 256),
            .textbook = "0"),
    SETTING(cluster, "64", "pages evicted and written together; 1 for no clustering", RANGE(1, 256),
            .textbook = "1"),
    SETTING(watermark_boost, "1", "keep more pages on standby while that saves disk reads", SWITCH,
            .textbook = "0"),
    SETTING(compress, "0", "keep evicted pages compressed in RAM", SWITCH),
    SETTING(compress_percent, "25", "the most of RAM that they may take", RANGE(1, 50)),
    SETTING(sse, "1", "clear and copy pages with SSE", SWITCH),
    SETTING(tlb_batch, "1", "gather TLB invalidations until the return to user mode", SWITCH),

    SETTING(compaction, "1", "move pages when a large page finds no free block", SWITCH),
    SETTING(numa_balancing, "0", "move cold pages to a far node, and hot ones back", SWITCH),

    SETTING(min_free_kbytes, NULL, "the min watermark, up to a quarter of RAM; 0 for the formula",
            RANGE(0, 1 << 20)),
    SETTING(max_map_count, NULL, "the most regions in a process; grows with RAM", RANGE(16, 65530)),
    SETTING(ramdisk_latency_us, "0", "how long each command of the swap RAM-disk takes",
            RANGE(0, 1000000)),
    SETTING(disk_poll_us, "400", "how long an idle CPU stays awake for a busy ATA disk",
            RANGE(0, 10000)),
    SETTING(disk_timeout_ms, "10000", "how long to wait for an ATA disk", RANGE(10, 600000)),

    SETTING(explain, "0", "narrate faults and evictions in the log", SWITCH),
    SETTING(explain_pid, "0", "narrate only this process; 0 for all", RANGE(0, 32767)),
    SETTING(explain_name, "", "narrate only processes of this name", .type = SETTING_TEXT),
    SETTING(explain_region, "all", "narrate only this kind of region", ONE_OF(region_kinds)),
    SETTING(explain_from, "0", "narrate only addresses from this one up", ADDRESS),
    SETTING(explain_to, "0", "narrate only addresses below this one; 0 for all", ADDRESS),

    SETTING(drop_caches, "0", "write 1 to free the standby frames and the empty slabs",
            RANGE(0, 3)),
    SETTING(compact_memory, "0", "write 1 to make as many free blocks of 4 MiB as can be", SWITCH),
    SETTING(audit, "0", "write 1 to check all memory state; a flaw is a panic", SWITCH),
    SETTING(fail_alloc, "0", "fail the writer's Nth allocation from now", RANGE(0, UINT32_MAX),
            .needs_checked_kernel = true),

    SETTING(textbook, "0", "pure demand paging: changes the defaults of the others", SWITCH,
            AT_BOOT),
    SETTING(mem, "0", "RAM to use, besides a root module and a RAM-disk; 0 for all", SIZE, AT_BOOT),
    SETTING(swap, "auto", "the swap device; auto tries ata, then the RAM above mem", ONE_OF(stores),
            AT_BOOT),
    SETTING(ramdisk, "0", "the size of the swap RAM-disk; 0 for the RAM above mem", SIZE, AT_BOOT),
    SETTING(ata_dma, "1", "use bus-master DMA where there is any", SWITCH, AT_BOOT),
    SETTING(stdio, "console", "where init's input and output and the log go", ONE_OF(streams),
            AT_BOOT),
    SETTING(rows, "25", "the height of the terminal", RANGE(1, 9999), AT_BOOT),
    SETTING(columns, "80", "the width of the terminal", RANGE(1, 9999), AT_BOOT),
    SETTING(record, "0", "send the events to the launcher", SWITCH, AT_BOOT),
    SETTING(trace, "0", "send every page reference to the launcher", SWITCH, AT_BOOT),
    SETTING(crash, "none", "make a mistake on purpose, to see it caught", ONE_OF(crashes), AT_BOOT,
            .needs_checked_kernel = true),
    {0},
};
