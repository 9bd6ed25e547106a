/* A pairing heap: a tree in which no page comes before its parent. Adding is one comparison, and
 * the sorting is put off until a page leaves, which suits policies that see many more references
 * than evictions. A page's `previous` is its elder sibling or, for a first child, its parent. */
#include "mm/policy/toolkit.h"

static bool comes_before(const struct policy_page *a, const struct policy_page *b)
{
    return a->key != b->key ? a->key < b->key : is_earlier(a->serial, b->serial);
}

/* Joins two trees, either of which may be empty. A root's sibling links mean nothing. */
static struct policy_page *meld(struct policy_page *a, struct policy_page *b)
{
    if (!a || !b)
        return a ? a : b;
    struct policy_page *parent = comes_before(a, b) ? a : b;
    struct policy_page *child = parent == a ? b : a;
    child->heap.previous = parent;
    child->heap.next = parent->heap.child;
    if (child->heap.next)
        child->heap.next->heap.previous = child;
    parent->heap.child = child;
    return parent;
}

/* Joins siblings in pairs, then the pairs from the last to the first. The pairing halves the
 * number of children, which is what makes later removals cheap. */
static struct policy_page *meld_siblings(struct policy_page *first)
{
    struct policy_page *pairs = NULL, *root = NULL;
    while (first) {
        struct policy_page *second = first->heap.next;
        struct policy_page *rest = second ? second->heap.next : NULL;
        struct policy_page *pair = meld(first, second);
        pair->heap.next = pairs;
        pairs = pair;
        first = rest;
    }
    while (pairs) {
        struct policy_page *pair = pairs;
        pairs = pair->heap.next;
        root = meld(root, pair);
    }
    return root;
}

/* Takes the page out of the heap together with everything below it. */
static void cut(struct heap *heap, struct policy_page *page)
{
    if (page == heap->top) {
        heap->top = NULL;
        return;
    }
    struct policy_page *previous = page->heap.previous, *next = page->heap.next;
    if (previous->heap.child == page)
        previous->heap.child = next;
    else
        previous->heap.next = next;
    if (next)
        next->heap.previous = previous;
}

void heap_add(struct heap *heap, struct policy_page *page, uint32_t key)
{
    page->key = key;
    page->heap.child = NULL;
    heap->top = meld(heap->top, page);
}

void heap_remove(struct heap *heap, struct policy_page *page)
{
    cut(heap, page);
    heap->top = meld(heap->top, meld_siblings(page->heap.child));
}

void heap_set_key(struct heap *heap, struct policy_page *page, uint32_t key)
{
    if (key > page->key) {
        heap_remove(heap, page);
        heap_add(heap, page, key);
        return;
    }
    cut(heap, page); /* it still comes before all that is below it */
    page->key = key;
    heap->top = meld(heap->top, page);
}

struct policy_page *heap_lowest(struct heap *heap, uint32_t (*true_key)(struct policy_page *))
{
    while (heap->top) {
        uint32_t key = true_key(heap->top);
        if (key <= heap->top->key)
            break;
        heap_set_key(heap, heap->top, key);
    }
    return heap->top;
}
