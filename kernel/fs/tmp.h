/* /tmp and /dev/shm, the only places where names can change. Each call returns 0 or a negative
 * errno. */
#pragma once

#include "kernel/fs/node.h"

void tmp_mount(void);
void tmp_remove_all(void);

/* `mode` says whether it is a file or a directory. May sleep. */
int tmp_create(struct place from, const char *path, uint16_t mode);
/* The same for a node that is in no directory. The caller gets its one hold. */
int tmp_create_unlinked(const char *name, uint16_t mode, struct node **made);
int tmp_remove(struct place from, const char *path, bool is_directory);
/* The caller holds `node`. May sleep. */
int tmp_rename(struct node *node, struct place from, const char *new_path);
