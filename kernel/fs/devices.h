/* /dev */
#pragma once

#include "kernel/fs/file.h"

/* Mapping it gives anonymous memory. */
extern const struct file_type zero_type;

void devices_mount(void);
