/* A high fault rate alone is not thrashing: one pass over a large array has it too. We ask for
 * three signs together:
 *
 *   - the working sets do not fit;
 *   - at least two processes keep faulting on pages of their own working sets, so that each is
 *     losing pages to the other;
 *   - those faults take a large part of their time.
 *
 * The verdict changes only after several periods that agree, and is slower to lift than to fall. */
#include "mm/thrashing.h"

#include "drivers/clock.h"
#include "kernel/lib/util.h"
#include "mm/event.h"
#include "mm/vmstat.h"

enum { PERIODS_TO_BEGIN = 2, PERIODS_TO_END = 6, BEGIN_PERCENT = 30, END_PERCENT = 10 };
#define PERIOD_NS (THRASHING_PERIOD_MS * NS_PER_MS)

struct thrashing thrashing;
static uint32_t sufferers, disagreements;

bool thrashing_competes(const struct space *space)
{
    uint64_t idle_since = space->owner->idle_since;
    return !space->load.suspended && (!idle_since || clock_ns() - idle_since < PERIOD_NS);
}

uint32_t thrashing_demand(const struct space *newcomer)
{
    uint32_t sum = 0, largest = 0;
    for_each_space(space) {
        if (space == newcomer || thrashing_competes(space)) {
            sum += space->working_set.size;
            largest = max(largest, space->working_set.size);
        }
    }
    /* Suspending others cannot make room for a process that would not fit alone. */
    return largest > domain_capacity() ? sum - largest : sum;
}

uint32_t thrashing_sum_of_working_sets(void)
{
    uint32_t sum = 0;
    for_each_space(space)
        sum += space->working_set.size;
    return sum;
}

/* On a slow disk a fault can outlast a period, so each process keeps a fading average. */
static void measure_stalls(void)
{
    static uint64_t user_cycles_before;
    uint64_t stalled_ns = 0, ran_ns = cycles_to_ns(cpu_time.user_cycles - user_cycles_before);
    user_cycles_before = cpu_time.user_cycles;
    sufferers = 0;
    for_each_space(space) {
        struct load *load = &space->load;
        load->stall_ns = (load->stall_ns + cycles_to_ns(load->stall_cycles)) / 2;
        load->stall_cycles = 0;
        if (thrashing_competes(space)) {
            stalled_ns += load->stall_ns;
            sufferers += load->stall_ns > PERIOD_NS / 10;
        }
    }
    thrashing.stall_percent = 100 * stalled_ns / (stalled_ns + ran_ns + NS_PER_MS);
}

static void measure_fault_rate(void)
{
    static uint64_t faults_before, measured_at;
    uint64_t faults = vmstat.fault_swap_in + vmstat.fault_rescue + vmstat.fault_file;
    uint64_t now = clock_ns();
    thrashing.fault_rate = (faults - faults_before) * NS_PER_SECOND / (now - measured_at + 1);
    faults_before = faults;
    measured_at = now;
}

static bool shows_signs(uint32_t stall_percent)
{
    return thrashing.demand > domain_capacity() && thrashing.fault_rate && sufferers >= 2 &&
           thrashing.stall_percent >= stall_percent;
}

bool thrashing_just_now(void)
{
    return shows_signs(BEGIN_PERCENT);
}

void thrashing_measure(void)
{
    measure_stalls();
    measure_fault_rate();
    thrashing.demand = thrashing_demand(NULL);

    bool signs = shows_signs(thrashing.active ? END_PERCENT : BEGIN_PERCENT);
    disagreements = signs == thrashing.active ? 0 : disagreements + 1;
    if (disagreements < (thrashing.active ? PERIODS_TO_END : PERIODS_TO_BEGIN))
        return;
    disagreements = 0;
    thrashing.active = signs;
    vmstat.thrashing_episodes += signs;
    EMIT(EVENT_THRASHING, signs, 0, thrashing.demand, domain_capacity(), thrashing.stall_percent);
}
