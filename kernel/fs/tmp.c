#include "kernel/fs/tmp.h"

#include <linux/errno.h>

#include "kernel/fs/file.h"
#include "mm/alloc/slab.h"
#include "mm/space/object.h"

static struct node *tmp, *shm;

/* Files that the root archive has there stay, read-only. */
static struct node *mount(struct node *directory, const char *name)
{
    struct node *top = node_child(directory, name);
    if (!top)
        top = node_add(directory, name, S_IFDIR, &directory_type);
    top->mode = S_IFDIR | 01777;
    top->in_tmp = true;
    return top;
}

void tmp_mount(void)
{
    tmp = mount(node_root(), "tmp");
    shm = mount(node_child(node_root(), "dev"), "shm"); /* where shm_open() looks */
}

static bool is_fixed(const struct node *node)
{
    return !node->in_tmp || node == tmp || node == shm;
}

static void remove_node(struct node *node)
{
    node_unlink(node);
    node_release(node);
}

static void remove_all_under(struct node *top)
{
    for (struct node *node = top; node != top->parent;) {
        struct node *last = container_of(node->children.prev, struct node, sibling);
        if (list_is_empty(&node->children) || !last->in_tmp)
            node = node->parent;
        else if (list_is_empty(&last->children))
            remove_node(last);
        else
            node = last;
    }
}

void tmp_remove_all(void)
{
    remove_all_under(tmp);
    remove_all_under(shm);
}

/* Finds the directory for a name that is to be made or replaced. */
static int find_target(struct place from, const char *path, struct place *directory, char *name)
{
    int error = path_find_parent(from, path, directory, name);
    if (error)
        return error;
    struct place existing = *directory;
    if (!path_step(&existing, name))
        return -EEXIST;
    return !directory->node->in_tmp ? -EROFS : directory->node->parent ? 0 : -ENOENT;
}

int tmp_create_unlinked(const char *name, uint16_t mode, struct node **made)
{
    struct node *node = node_create(name, mode, S_ISDIR(mode) ? &directory_type : &regular_type);
    if (!node)
        return -ENOMEM;
    node->in_tmp = true;
    /* A directory has no data, but its empty object counts against the limit on their number. */
    node->object = object_create(0, true);
    if (!node->object) {
        node_release(node);
        return -ENOSPC;
    }
    *made = node;
    return 0;
}

int tmp_create(struct place from, const char *path, uint16_t mode)
{
    struct place directory;
    char name[NODE_NAME_SIZE];
    struct node *node = NULL;
    int error = find_target(from, path, &directory, name);
    if (!error)
        error = tmp_create_unlinked(name, mode, &node);
    if (!error)
        error = find_target(from, path, &directory, name); /* we may have slept */
    if (error)
        node_release(node);
    else
        node_link(directory.node, node);
    return error;
}

static int check_removable(const struct node *node, bool as_directory)
{
    if (is_fixed(node))
        return -EROFS;
    if (S_ISDIR(node->mode) != as_directory)
        return as_directory ? -ENOTDIR : -EISDIR;
    if (!node->parent)
        return -ENOENT;
    return list_is_empty(&node->children) ? 0 : -ENOTEMPTY;
}

int tmp_remove(struct place from, const char *path, bool is_directory)
{
    struct place place;
    int error = path_find(from, path, &place);
    if (!error)
        error = check_removable(place.node, is_directory);
    if (!error)
        remove_node(place.node);
    return error;
}

static bool is_within(const struct node *node, const struct node *ancestor)
{
    while (node && node != ancestor && node != node_root())
        node = node->parent;
    return node == ancestor;
}

/* Makes way for `node` under the new path. */
static int clear_target(struct node *node, struct place from, const char *path,
                        struct place *directory, char *name)
{
    if (!node->parent)
        return -ENOENT;
    int error = find_target(from, path, directory, name);
    if (is_fixed(node) || error == -EROFS)
        return node->in_tmp != directory->node->in_tmp ? -EXDEV : -EROFS;
    if (error && error != -EEXIST)
        return error;
    if (is_within(directory->node, node))
        return -EINVAL;
    struct node *existing = node_child(directory->node, name);
    if (!error || existing == node)
        return 0;
    error = existing ? check_removable(existing, S_ISDIR(node->mode)) : -EBUSY;
    if (!error)
        remove_node(existing);
    return error;
}

int tmp_rename(struct node *node, struct place from, const char *new_path)
{
    struct place directory = from;
    char *name = kmalloc(NODE_NAME_SIZE);
    int error = name ? clear_target(node, from, new_path, &directory, name) : -ENOMEM;
    if (error) {
        kfree(name);
        return error;
    }
    kfree(node->name);
    node->name = name;
    node_unlink(node);
    node_link(directory.node, node);
    return 0;
}
