/* The root archive: a header, a table of files, then each file's bytes from a page boundary and
 * padded with zeroes to the next, so that a page of a file is a block of the disk.
 * All numbers are little-endian. Directories are implied by the paths. */
#pragma once

#include <stdint.h>

#define ARCHIVE_MAGIC "FAULTLINE ROOT\n"

enum { ARCHIVE_VERSION = 1, ARCHIVE_MAX_FILES = 1024 };

/* As long as an entry, so that no entry straddles two blocks. */
struct archive_header {
    char magic[16];
    uint32_t version;
    uint32_t files;
    uint8_t unused[232];
};

struct archive_entry {
    char path[244]; /* "/bin/sh", ended by a NUL */
    uint32_t mode;  /* permission bits */
    uint32_t first_block;
    uint32_t size; /* bytes */
};
