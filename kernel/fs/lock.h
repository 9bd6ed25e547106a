/* fcntl()'s record locks, made coarse: while one process locks any part of a file, no other can
 * lock any. That refuses more than Linux does, but never grants what Linux would not. */
#pragma once

#include "kernel/fs/file.h"

/* `command` is F_GETLK64, F_SETLK64 or F_SETLKW64. May sleep. Returns 0 or a negative errno. */
int lock_control(struct file *file, unsigned command, struct flock64 *request);
/* Closing any descriptor of a file gives up the process's lock on it. */
void lock_release(struct node *node);
