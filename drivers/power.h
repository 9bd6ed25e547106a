/* The end of the machine. */
#pragma once

#include <stdint.h>

enum { STATUS_BAD_USAGE = 2, STATUS_KERNEL_FAILED = 125 };

/* Gives the launcher the status, and switches off. */
__attribute__((noreturn)) void power_off(uint32_t status);
