/* Checks the table of a root archive (kernel/abi/archive.h), trusting nothing in it. */
#pragma once

#include <stdbool.h>

#include "kernel/abi/archive.h"

bool archive_has_magic(const struct archive_header *header);

/* Each returns NULL, or what is wrong. */
const char *archive_header_problem(const struct archive_header *header, uint32_t disk_blocks);
const char *archive_entry_problem(const struct archive_entry *entry, uint32_t disk_blocks);
