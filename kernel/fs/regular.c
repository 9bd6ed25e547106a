/* Regular files, of the root archive and of /tmp. The offset moves before the copy, which may
 * sleep, so that processes sharing a file never get the same stretch of it. */
#include <linux/errno.h>

#include "kernel/fs/file.h"
#include "kernel/lib/util.h"
#include "mm/space/object.h"

static int regular_read(struct file *file, char *buffer, uint32_t size)
{
    struct object *object = file->place.node->object;
    uint32_t offset = file->offset;
    size = min(size, excess(object->size, offset));
    file->offset += size;
    int error = object_read(object, offset, buffer, size);
    if (error)
        file->offset = offset;
    return error ? error : (int)size;
}

static int regular_write(struct file *file, const char *buffer, uint32_t size)
{
    struct object *object = file->place.node->object;
    uint32_t offset = file->flags & O_APPEND ? object->size : file->offset;
    int error = offset + size > object->size ? object_resize(object, offset + size) : 0;
    if (error)
        return error;
    file->offset = offset + size;
    node_touch(file->place.node);
    error = object_write(object, offset, buffer, size);
    return error ? error : (int)size;
}

const struct file_type regular_type = {.read = regular_read, .write = regular_write};
