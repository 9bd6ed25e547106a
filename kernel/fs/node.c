#include "kernel/fs/node.h"

#include "drivers/clock.h"
#include "kernel/fs/file.h"
#include "kernel/lib/panic.h"
#include "kernel/lib/string.h"
#include "mm/alloc/slab.h"
#include "mm/space/object.h"

static struct slab_cache node_cache = SLAB_CACHE("node", struct node);
static struct list nodes = LIST_INIT(nodes);
static uint32_t last_number;

struct node *node_root(void)
{
    static struct node *root;
    if (!root) {
        root = node_add(NULL, "", S_IFDIR | 0555, &directory_type);
        root->parent = root;
    }
    return root;
}

struct node *node_create(const char *name, uint16_t mode, const struct file_type *type)
{
    char *copy = kmalloc(strlen(name) + 1);
    struct node *node = copy ? slab_alloc(&node_cache) : NULL;
    if (!node) {
        kfree(copy);
        return NULL;
    }
    *node = (struct node){.name = memcpy(copy, name, strlen(name) + 1),
                          .inode = ++last_number,
                          .mode = mode,
                          .holders = 1,
                          .type = type};
    node_touch(node);
    list_init(&node->children);
    list_append(&nodes, &node->link);
    return node;
}

void node_link(struct node *directory, struct node *node)
{
    node->parent = directory;
    node->position = ++last_number;
    list_append(&directory->children, &node->sibling);
}

void node_unlink(struct node *node)
{
    node->parent = NULL;
    list_remove(&node->sibling);
}

struct node *node_add(struct node *directory, const char *name, uint16_t mode,
                      const struct file_type *type)
{
    struct node *node = node_create(name, mode, type);
    if (!node)
        panic("too little memory for the file %s", name);
    if (directory)
        node_link(directory, node);
    return node;
}

struct node *node_hold(struct node *node)
{
    if (node)
        node->holders++;
    return node;
}

void node_release(struct node *node)
{
    if (!node || --node->holders)
        return;
    if (node->object)
        object_release(node->object);
    list_remove(&node->link);
    kfree(node->name);
    kfree(node);
}

struct node *node_child(const struct node *directory, const char *name)
{
    list_for_each(struct node, child, &directory->children, sibling)
        if (strcmp(child->name, name) == 0)
            return child;
    return NULL;
}

struct node *node_of_object(const struct object *object)
{
    list_for_each(struct node, node, &nodes, link)
        if (node->object == object)
            return node;
    return NULL;
}

void node_touch(struct node *node)
{
    node->modified = clock_boot_time() + clock_ns() / NS_PER_SECOND;
}
