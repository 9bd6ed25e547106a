/* Circular doubly linked lists whose links live inside the items, so that joining a list
 * never needs memory. The head is a link that belongs to no item. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct list {
    struct list *next, *prev;
};

#define LIST_INIT(head)                                                                            \
    {                                                                                              \
        &(head), &(head)                                                                           \
    }

/* The `type` whose field `member` is at `pointer`. */
#define container_of(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))

/* Declares `item` and points it at each member in turn. The body may remove `item`, but no other.
 */
#define list_for_each(type, item, head, member)                                                    \
    for (type *item = container_of((head)->next, type, member), *item##_next;                      \
         &item->member != (head) &&                                                                \
         (item##_next = container_of(item->member.next, type, member), true);                      \
         item = item##_next)

static inline void list_init(struct list *head)
{
    head->next = head->prev = head;
}

static inline bool list_is_empty(const struct list *head)
{
    return head->next == head;
}

static inline void list_insert_before(struct list *position, struct list *link)
{
    link->prev = position->prev;
    link->next = position;
    position->prev->next = link;
    position->prev = link;
}

static inline void list_append(struct list *head, struct list *link)
{
    list_insert_before(head, link);
}

static inline void list_prepend(struct list *head, struct list *link)
{
    list_insert_before(head->next, link);
}

/* The first item, or NULL. */
#define list_first(type, head, member)                                                             \
    (list_is_empty(head) ? NULL : container_of((head)->next, type, member))

static inline void list_remove(struct list *link)
{
    link->prev->next = link->next;
    link->next->prev = link->prev;
}
