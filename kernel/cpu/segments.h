/* The GDT, the IDT and the task state segments. Every segment is flat, but for the three that a
 * program may move to hold its thread-local storage. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The user segments have Linux's numbers. vectors.asm repeats USER_DATA. */
enum {
    KERNEL_CODE = 1 * 8,
    KERNEL_DATA = 2 * 8,
    MAIN_TSS = 3 * 8,
    DOUBLE_FAULT_TSS = 4 * 8,
    USER_CODE = 14 * 8 + 3,
    USER_DATA = 15 * 8 + 3,
};
enum { TLS_FIRST = 6, TLS_COUNT = 3 };

/* The part of a process's segment state that no trap frame holds. */
struct user_segments {
    uint32_t tls_base[TLS_COUNT];
    uint16_t fs, gs;
    uint8_t tls_in_use; /* a bit for each */
};

void segments_init(void);
void segments_set_kernel_stack(void *top);

void segments_save(struct user_segments *segments);
void segments_load(const struct user_segments *segments);

/* `selector` if the kernel can load it for a program without faulting, else USER_DATA. */
uint16_t segments_sanitise(uint32_t selector);
