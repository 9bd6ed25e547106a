#include "kernel/fs/lock.h"

#include <linux/fs.h>

#include "kernel/proc/sched.h"
#include "mm/space/object.h"

void lock_release(struct node *node)
{
    if (!node || node->lock.owner != current->task.pid)
        return;
    node->lock.owner = 0;
    wake_all(&node->lock);
}

static struct lock range_of(const struct file *file, const struct flock64 *request)
{
    uint32_t base = request->l_whence == SEEK_CUR   ? file->offset
                    : request->l_whence == SEEK_END ? file->place.node->object->size
                                                    : 0;
    uint32_t start = base + (uint32_t)request->l_start;
    uint32_t end = request->l_len ? start + (uint32_t)request->l_len : UINT32_MAX;
    return (struct lock){current->task.pid, min(start, end), max(start, end)};
}

static bool is_held_by_another(const struct lock *lock)
{
    return lock->owner && lock->owner != current->task.pid;
}

int lock_control(struct file *file, unsigned command, struct flock64 *request)
{
    if (file->type != &regular_type || (unsigned)request->l_type > F_UNLCK)
        return -EINVAL;
    struct lock *held = &file->place.node->lock, range = range_of(file, request);
    if (command == F_GETLK64) {
        *request =
            (struct flock64){is_held_by_another(held) ? F_WRLCK : F_UNLCK, .l_pid = held->owner};
        return 0;
    }
    if (request->l_type == F_UNLCK) {
        if (range.start <= held->start && range.end >= held->end)
            lock_release(file->place.node);
        return 0;
    }
    while (is_held_by_another(held)) {
        int error = command == F_SETLKW64 ? sleep_interruptibly(held, 0) : -EAGAIN;
        if (error)
            return error;
    }
    if (held->owner)
        range =
            (struct lock){range.owner, min(range.start, held->start), max(range.end, held->end)};
    *held = range;
    return 0;
}
