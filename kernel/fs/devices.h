/* /dev */
#pragma once

#include "kernel/fs/file.h"

/* Mapping it gives anonymous memory. */
extern const struct file_type zero_type;
/* /dev/stdin and its kin. Opening one duplicates the descriptor that its node's detail holds. */
extern const struct file_type stream_type;

void devices_mount(void);
