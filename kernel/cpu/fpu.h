/* The x87 and SSE registers. They hold a program's values even while the kernel runs: the few
 * kernel routines that use them put them back. */
#pragma once

#include <stdint.h>

/* As fxsave writes it. */
struct __attribute__((aligned(16))) fpu_state {
    uint16_t control, status;
    uint8_t pointers[20];
    uint32_t mxcsr, mxcsr_mask;
    uint8_t registers[480];
};

void fpu_init(void);
/* The state in which a program starts. */
void fpu_reset(struct fpu_state *state);
void fpu_save(struct fpu_state *state);
/* Safe on a state that a program has written. */
void fpu_load(struct fpu_state *state);
