#include "mm/watch/explain.h"

#include "kernel/lib/log.h"
#include "kernel/lib/settings.h"
#include "kernel/lib/string.h"
#include "kernel/lib/util.h"
#include "mm/page/domain.h"
#include "mm/page/pool.h"
#include "mm/space/region.h"
#include "mm/speed/zero_page.h"

/* The pages whose R has been cleared since the last eviction; the latest few are kept. */
static vaddr_t passed[4];
static uint32_t passed_count;

static struct space *space_of(unsigned pid)
{
    if (current_task->pid == pid)
        return current_task->space;
    for_each_space(space)
        if (space->owner->pid == pid)
            return space;
    return NULL;
}

static const char *name_of(unsigned pid)
{
    const struct space *space = space_of(pid);
    return pid == current_task->pid ? current_task->name : space ? space->owner->name : "nobody";
}

static enum region_kind kind_of_region(unsigned pid, vaddr_t address)
{
    const struct space *space = space_of(pid);
    if (!space)
        return REGION_ALL;
    if (address >= USER_MMAP_END)
        return REGION_STACK;
    if (address < space->heap_start)
        return REGION_PROGRAM;
    return address < page_round_up(space->heap_end) ? REGION_HEAP : REGION_MMAP;
}

static bool is_wanted(const struct event *event)
{
    bool has_address = event->type <= EVENT_WRITE_BACK || event->type >= EVENT_SPLIT;
    if ((settings.explain_pid && event->pid != settings.explain_pid) ||
        (*settings.explain_name && strcmp(name_of(event->pid), settings.explain_name) != 0))
        return false;
    if (!has_address)
        return true;
    return event->a >= settings.explain_from &&
           (!settings.explain_to || event->a < settings.explain_to) &&
           (settings.explain_region == REGION_ALL ||
            settings.explain_region == kind_of_region(event->pid, event->a));
}

static void tell_fault(struct printer *out, const struct event *event)
{
    static const char *const stories[][2] = {
        /* minor, major */
        [FAULT_ZERO] = {"zero-fill fault: first touch, so it gets cleared"},
        [FAULT_FILE] = {"file fault: the page cache has it in",
                        "file fault: read from the disk into"},
        [FAULT_COW] = {"copy-on-write fault: the page was shared, so it is copied to"},
        [FAULT_SWAP_IN] = {"swap-in fault, with no wait: it was read ahead, shared or compressed;",
                           "swap-in fault: read from swap into"},
        [FAULT_RESCUE] = {"rescue fault: it was evicted, but is still in"},
        [FAULT_ACCESS] = {"access fault: only a permission bit was missing on"},
    };
    unsigned kind = event->detail & 0xF;
    print(out, "%s[%u] %s 0x%08x (%s): ", name_of(event->pid), event->pid,
          event->detail & EVENT_WRITE ? "writes" : "reads", event->a,
          region_kind_names[kind_of_region(event->pid, event->a)]);
    if (kind == FAULT_ILLEGAL) {
        print(out, "the fault cannot be resolved");
        return;
    }
    const char *story = stories[kind][event->detail & EVENT_MAJOR && stories[kind][1]];
    if (zero_page_is(&frame_table[event->b]))
        story = "zero-fill fault: first read, so it shares the zero page in";
    else if (kind == FAULT_ZERO && frame_table[event->b].state == FRAME_LARGE)
        story = "zero-fill fault: first touch, so it gets a large page, of 4 MiB, around";
    print(out, "%s frame %u", story, event->b);
}

static void tell_passes(struct printer *out)
{
    if (!passed_count)
        return;
    uint32_t shown = min(passed_count, ARRAY_LENGTH(passed));
    print(out, "R cleared on %u page%s (%s", passed_count, passed_count == 1 ? "" : "s",
          shown < passed_count ? "... " : "");
    for (; shown; shown--)
        print(out, "0x%08x%s", passed[(passed_count - shown) % ARRAY_LENGTH(passed)],
              shown > 1 ? " " : "); ");
}

static void tell_eviction(struct printer *out, const struct event *event)
{
    static const char *const fates[] = {
        [FATE_DROPPED] = "clean, so it is dropped",
        [FATE_IN_SWAP] = "clean and already in swap, so it is not written",
        [FATE_WRITTEN] = "dirty, so it is written to swap",
        [FATE_COMPRESSED] = "dirty, so it is compressed",
    };
    tell_passes(out);
    print(out, "evict 0x%08x of %s[%u] from frame %u (R=%d M=%d), ", event->a, name_of(event->pid),
          event->pid, event->b, !!(event->c & EVENT_REFERENCED), !!(event->c & EVENT_WRITE));
    if (event->c & EVENT_CHOSEN) {
        struct domain *domain = domain_for_frame(&frame_table[event->b]);
        print(out, "%s's victim: %s", domain->policy.type->name, domain->policy.type->rule);
    } else {
        print(out, "not by a policy, but by madvise, a suspension or a full node");
    }
    print(out, "; %s",
          event->detail == FATE_COMPRESSED && !settings.compress
              ? "dirty, but all zeroes, so it is not written"
              : fates[event->detail]);
}

static void tell_watermark(struct printer *out, const struct event *event)
{
    if (event->detail == DAEMON_WAKES)
        print(out, "the page-out daemon wakes: %u frames free, low is %u", event->a, pool.low);
    else if (event->detail == DAEMON_RESTS)
        print(out, "the page-out daemon rests: %u frames free or being written, high is %u",
              event->a, pool.high);
    else
        print(out, "%s[%u] must reclaim for itself: %u frames free, min is %u", name_of(event->pid),
              event->pid, event->a, pool.min);
}

static void tell_load(struct printer *out, const struct event *event)
{
    const char *what = event->type == EVENT_RESUME ? "admitted again"
                       : event->detail             ? "suspended, its turn being over"
                                                   : "suspended";
    print(out, "%s[%u] is %s: its working set is %u pages, of %u wanted in %u frames",
          name_of(event->pid), event->pid, what, event->a, event->b, event->c);
}

static void tell(struct printer *out, const struct event *event)
{
    if (event->type == EVENT_FAULT)
        tell_fault(out, event);
    else if (event->type == EVENT_EVICT)
        tell_eviction(out, event);
    else if (event->type == EVENT_WATERMARK)
        tell_watermark(out, event);
    else if (event->type == EVENT_SUSPEND || event->type == EVENT_RESUME)
        tell_load(out, event);
    else if (event->type == EVENT_WRITE_BACK)
        print(out, "frame %u %s slot %u", event->b,
              event->detail ? "could not be written to" : "is now in swap", event->c);
    else if (event->type == EVENT_SPLIT)
        print(out, "the large page at 0x%08x of %s[%u] is split into small ones", event->a,
              name_of(event->pid), event->pid);
    else if (event->type == EVENT_MOVE)
        print(out, "move 0x%08x of %s[%u] from frame %u to frame %u", event->a, name_of(event->pid),
              event->pid, event->c, event->b);
    else if (event->type == EVENT_THRASHING)
        print(out, "thrashing %s: working sets of %u pages in %u frames, %u%% of the time stalled",
              event->detail ? "begins" : "ends", event->a, event->b, event->c);
}

void explain(const struct event *event)
{
    static char line[320];
    struct printer out = {.buffer = line, .capacity = sizeof line};
    if (event->type == EVENT_PASS)
        passed[passed_count++ % ARRAY_LENGTH(passed)] = event->a;
    else if (is_wanted(event))
        tell(&out, event);
    if (event->type == EVENT_EVICT)
        passed_count = 0;
    if (out.length)
        log_line("vm: %s", printer_string(&out));
}
