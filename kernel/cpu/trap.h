/* What the CPU and vectors.asm leave on the kernel stack at a trap. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum trap_vector {
    TRAP_DIVIDE = 0,
    TRAP_DEBUG = 1,
    TRAP_NMI = 2,
    TRAP_BREAKPOINT = 3,
    TRAP_OVERFLOW = 4,
    TRAP_INVALID_OPCODE = 6,
    TRAP_DOUBLE_FAULT = 8,
    TRAP_PROTECTION = 13,
    TRAP_PAGE_FAULT = 14,
    TRAP_X87 = 16,
    TRAP_SSE = 19,
    TRAP_FIRST_IRQ = 32,
    TRAP_SYSTEM_CALL = 0x80,
};

/* The error code of a page fault. */
enum { PAGE_FAULT_PRESENT = 1, PAGE_FAULT_WRITE = 2, PAGE_FAULT_USER = 4 };

struct trap_frame {
    uint32_t edi, esi, ebp, kernel_esp, ebx, edx, ecx, eax;
    uint32_t es, ds, vector, error;
    uint32_t eip, cs, eflags;
    uint32_t esp, ss; /* only in a trap from user mode */
};

enum { EFLAGS_VIRTUAL_8086 = 0x20000 };
/* The flags that a program may have. Its interrupts are always on, and its I/O privilege is 0. */
enum { EFLAGS_UNPRIVILEGED = 0x254DD7 };

static inline bool trap_is_from_user(const struct trap_frame *frame)
{
    return frame->cs & 3 || frame->eflags & EFLAGS_VIRTUAL_8086;
}

void trap(struct trap_frame *frame);
/* Everything that must happen before a process runs in user mode again. */
void trap_prepare_return(struct trap_frame *frame);
/* vectors.asm: pops the trap frame at the top of the stack. */
void trap_return(void);

const char *trap_name(uint32_t vector);
__attribute__((noreturn)) void trap_panic(const struct trap_frame *frame);
