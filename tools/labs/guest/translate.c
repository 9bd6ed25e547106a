/* Does the MMU's work by hand. /proc/cr3 says where the directory is, and /proc/physical lets the
 * program read its own frames by their physical addresses. */
#include "user/lib/area.h"
#include "user/lib/measure.h"
#include "user/lib/options.h"
#include "user/lib/proc.h"

#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define USER_END 0xc0000000U

enum { PAGES = 256, ENTRIES = 1024 };
enum { PRESENT = 1 << 0, WRITABLE = 1 << 1, ACCESSED = 1 << 5, DIRTY = 1 << 6, LARGE = 1 << 7 };

static long address = 0x12345678, sparse = 0x40000000;
static int physical;

static const struct option_rule options[] = {
    {"address", OPTION_NUMBER, &address, 0, 0x7ffffffc, "the one to follow: a multiple of 4"},
    {"start", OPTION_NUMBER, &sparse, 0, 0x70000000, "of a free GiB, to spread pages over"},
    {0},
};

static const struct usage usage = {
    "",
    "Walks the page tables for one address, and then counts the tables that pages need.\n"
    "Example: translate --address 268435456",
    options,
    0,
};

static uint32_t word_at(uint32_t physical_address)
{
    uint32_t word;
    if (pread(physical, &word, sizeof word, physical_address) != sizeof word)
        err(1, "cannot read physical address %#x", physical_address);
    return word;
}

static uint32_t directory_address(void)
{
    struct proc_file cr3;
    proc_require(&cr3, "/proc/cr3");
    return strtoul(cr3.text, NULL, 16);
}

/* ---- One address ---- */

static uint32_t frame_in(uint32_t entry)
{
    return entry & ~(PAGE_BYTES - 1U);
}

static uint32_t read_entry(const char *level, uint32_t table, uint32_t index)
{
    uint32_t entry = word_at(table + 4 * index);
    printf("    %-9s 0x%08x + 4 * %-4u holds 0x%08x: %s", level, table, index, entry,
           entry & PRESENT ? "present" : "not present\n");
    if (entry & PRESENT)
        printf("%s%s%s\n", entry & WRITABLE ? ", writable" : "",
               entry & ACCESSED ? ", accessed" : "", entry & DIRTY ? ", dirty" : "");
    return entry;
}

/* Returns the word that the walk ends at, or 0 if it ends in a fault. */
static uint32_t walk(const char *story)
{
    printf("when %s:\n", story);
    uint32_t entry = read_entry("directory", directory_address(), address >> 22);
    if (entry & PRESENT)
        entry = read_entry("table", frame_in(entry), (address >> 12) % ENTRIES);
    if (!(entry & PRESENT))
        return 0;
    uint32_t offset = address % PAGE_BYTES, word = word_at(frame_in(entry) + offset);
    printf("    %-9s 0x%08x + 0x%03x    holds %u\n", "frame", frame_in(entry), offset, word);
    return word;
}

static void map(uint32_t start, uint32_t bytes)
{
    if (mmap((void *)start, bytes, PROT_READ | PROT_WRITE,
             MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE | MAP_NORESERVE, -1,
             0) == MAP_FAILED)
        err(1, "cannot map %u bytes at %#x", bytes, start);
}

static void store_and_walk(uint32_t value, const char *story)
{
    *(volatile uint32_t *)address = value;
    uint32_t found = walk(story);
    printf("stored value=%u found=%u\n", value, found);
}

static void walk_in_child(void)
{
    int status = 1;
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        walk("a child of fork looks");
        store_and_walk(2222, "the child has stored 2222");
        exit(0);
    }
    if (child < 0 || waitpid(child, &status, 0) < 0 || status != 0)
        errx(1, "the child failed");
}

/* An evicted page keeps its frame until it has been written, and the frame is wanted. */
static void send_to_swap(void *page)
{
    struct proc_file vmstat;
    bool is_evicted = madvise(page, PAGE_BYTES, MADV_PAGEOUT) == 0;
    while (proc_read(&vmstat, "/proc/vmstat") && proc_number(&vmstat, "nr_writeback"))
        sleep_us(US_PER_MS);
    if (!is_evicted || !proc_write("/proc/sys/vm/drop_caches", "1\n"))
        err(1, "cannot send the page to swap");
}

static void follow_one_address(void)
{
    uint32_t page = frame_in(address);
    printf("address 0x%08lx is directory entry %ld, table entry %ld, offset 0x%03lx\n", address,
           address >> 22, (address >> 12) % ENTRIES, address % PAGE_BYTES);
    map(page, PAGE_BYTES);
    walk("mmap has promised the page");
    (void)*(volatile uint32_t *)address;
    walk("the program has read it");
    store_and_walk(1111, "it has stored 1111");
    walk_in_child();
    send_to_swap((void *)page);
    walk("the parent's page is in swap");
    munmap((void *)page, PAGE_BYTES);
}

/* ---- The same number of pages, ever farther apart ---- */

static long count_tables(void)
{
    long tables = 0;
    uint32_t directory = directory_address();
    for (uint32_t index = 0; index < USER_END >> 22; index++)
        tables += (word_at(directory + 4 * index) & (PRESENT | LARGE)) == PRESENT;
    return tables;
}

static long long kernels_cost_kib(void)
{
    struct proc_file status;
    proc_require(&status, "/proc/self/status");
    return proc_number(&status, "VmPTE");
}

static void spread(uint32_t pages_apart)
{
    uint32_t bytes = PAGES * pages_apart * PAGE_BYTES;
    map(sparse, bytes);
    long long cost_before = kernels_cost_kib();
    long tables_before = count_tables();
    for (uint32_t i = 0; i < PAGES; i++)
        *(volatile uint32_t *)(sparse + i * pages_apart * PAGE_BYTES) = i + 1;
    long tables = count_tables() - tables_before;
    printf("spread pages=%d apart=%u tables=%ld cost_kib=%lld\n", PAGES, pages_apart, tables,
           kernels_cost_kib() - cost_before);
    munmap((void *)sparse, bytes);
}

int main(int argc, char **argv)
{
    (void)argc;
    parse_options(argv, &usage);
    physical = open("/proc/physical", O_RDONLY);
    if (physical < 0)
        err(1, "cannot open /proc/physical");
    follow_one_address();
    for (uint32_t pages_apart = 1; pages_apart <= ENTRIES; pages_apart *= 4)
        spread(pages_apart);
    return 0;
}
