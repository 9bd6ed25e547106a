/* Turns what a program did wrong into a signal, and says why if the signal kills it. */
#pragma once

#include "kernel/cpu/trap.h"
#include "mm/fault.h"

/* Any exception but a page fault. In the kernel, it is a panic. */
void handle_exception(const struct trap_frame *frame);
/* A page fault that could not be resolved. */
void signal_fault(const struct fault *fault, enum fault_outcome outcome);
/* A program has trapped with flags that no program may have. */
void refuse_privileged_flags(struct trap_frame *frame);
