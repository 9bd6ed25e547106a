#include "kernel/cpu/segments.h"

#include "kernel/cpu/trap.h"
#include "kernel/cpu/x86.h"

enum { GDT_LENGTH = 16, IDT_LENGTH = TRAP_SYSTEM_CALL + 1, VECTOR_STUB_BYTES = 16 };

/* The access byte of a descriptor. */
enum { PRESENT = 0x80, RING_3 = 0x60, CODE = 0x1B, DATA = 0x13 };
enum { TASK_STATE = 0x09, TASK_GATE = 0x05, INTERRUPT_GATE = 0x0E };

struct task_state {
    uint32_t previous, esp0, ss0, unused[4], cr3, eip, eflags;
    uint32_t eax, ecx, edx, ebx, esp, ebp, esi, edi;
    uint32_t es, cs, ss, ds, fs, gs, ldt;
    uint16_t debug_trap, io_map;
};

struct __attribute__((packed)) table_pointer {
    uint16_t limit;
    void *base;
};

/* vectors.asm */
extern const char trap_stubs[];
void load_descriptor_tables(const struct table_pointer *gdt, const struct table_pointer *idt);

static uint64_t gdt[GDT_LENGTH], idt[IDT_LENGTH];
static struct task_state main_task, double_fault_task;

static uint64_t descriptor(uint32_t base, uint32_t limit, uint32_t access, uint32_t flags)
{
    uint32_t low = base << 16 | (limit & 0xFFFF);
    uint32_t high = (base & 0xFF000000) | flags << 20 | (limit & 0xF0000) |
                    (PRESENT | access) << 8 | (base >> 16 & 0xFF);
    return (uint64_t)high << 32 | low;
}

static uint64_t segment_of_4_gib(uint32_t base, uint32_t access)
{
    enum { IN_PAGES_AND_32_BIT = 0xC };
    return descriptor(base, 0xFFFFF, access, IN_PAGES_AND_32_BIT);
}

static uint64_t gate(uint32_t selector, uint32_t handler, uint32_t access)
{
    uint32_t high = (handler & 0xFFFF0000) | (PRESENT | access) << 8;
    return (uint64_t)high << 32 | selector << 16 | (handler & 0xFFFF);
}

/* A fault on an overflowed stack cannot be pushed on it. So the CPU switches to this task, which
 * has a stack of its own, and leaves the registers of the culprit in main_task. */
static void on_double_fault(void)
{
    const struct task_state *was = &main_task;
    struct trap_frame frame = {
        .edi = was->edi,
        .esi = was->esi,
        .ebp = was->ebp,
        .ebx = was->ebx,
        .edx = was->edx,
        .ecx = was->ecx,
        .eax = was->eax,
        .vector = TRAP_DOUBLE_FAULT,
        .eip = was->eip,
        .cs = was->cs,
        .eflags = was->eflags,
        .kernel_esp = was->esp,
    };
    trap_panic(&frame);
}

static void init_tasks(void)
{
    static uint32_t stack[512];
    main_task.ss0 = KERNEL_DATA;
    main_task.io_map = sizeof main_task; /* no map: every port is closed to programs */
    double_fault_task = (struct task_state){
        .cr3 = read_cr3(),
        .eip = (uint32_t)on_double_fault,
        .esp = (uint32_t)&stack[512],
        .cs = KERNEL_CODE,
        .ss = KERNEL_DATA,
        .ds = USER_DATA,
        .es = USER_DATA,
    };
    gdt[MAIN_TSS / 8] = descriptor((uint32_t)&main_task, sizeof main_task - 1, TASK_STATE, 0);
    gdt[DOUBLE_FAULT_TSS / 8] =
        descriptor((uint32_t)&double_fault_task, sizeof main_task - 1, TASK_STATE, 0);
}

static void init_gates(void)
{
    for (unsigned vector = 0; vector < IDT_LENGTH; vector++) {
        bool for_programs =
            vector == TRAP_SYSTEM_CALL || vector == TRAP_BREAKPOINT || vector == TRAP_OVERFLOW;
        idt[vector] = gate(KERNEL_CODE, (uint32_t)&trap_stubs[vector * VECTOR_STUB_BYTES],
                           INTERRUPT_GATE | (for_programs ? RING_3 : 0));
    }
    idt[TRAP_DOUBLE_FAULT] = gate(DOUBLE_FAULT_TSS, 0, TASK_GATE);
}

void segments_init(void)
{
    gdt[KERNEL_CODE / 8] = segment_of_4_gib(0, CODE);
    gdt[KERNEL_DATA / 8] = segment_of_4_gib(0, DATA);
    gdt[USER_CODE / 8] = segment_of_4_gib(0, CODE | RING_3);
    gdt[USER_DATA / 8] = segment_of_4_gib(0, DATA | RING_3);
    init_tasks();
    init_gates();
    load_descriptor_tables(&(struct table_pointer){sizeof gdt - 1, gdt},
                           &(struct table_pointer){sizeof idt - 1, idt});
    segments_load(&(struct user_segments){0});
}

void segments_set_kernel_stack(void *top)
{
    main_task.esp0 = (uint32_t)top;
}

void segments_save(struct user_segments *segments)
{
    segments->fs = read_fs();
    segments->gs = read_gs();
}

/* A TLS segment is valid even when not in use, so a selector that loaded once always loads. */
void segments_load(const struct user_segments *segments)
{
    for (int i = 0; i < TLS_COUNT; i++)
        gdt[TLS_FIRST + i] = segment_of_4_gib(segments->tls_base[i], DATA | RING_3);
    write_fs(segments->fs);
    write_gs(segments->gs);
}

uint16_t segments_sanitise(uint32_t selector)
{
    uint16_t wanted = selector;
    unsigned index = wanted / 8;
    bool is_tls = wanted % 8 == 3 && index >= TLS_FIRST && index < TLS_FIRST + TLS_COUNT;
    return is_tls || !wanted ? wanted : USER_DATA;
}
