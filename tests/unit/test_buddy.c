/* Links: mm/alloc/buddy.c tests/unit/machine.c */
/* Flags: -DKERNEL_BASE=test_ram_base -include tests/unit/machine.h */
#include "tests/unit/machine.h"

#include <string.h>

#include "mm/alloc/buddy.h"

enum { FRAMES = 2500, LARGEST = 1 << (BUDDY_ORDERS - 1) };

static void start(uint32_t first, uint32_t end)
{
    buddy_init(machine_start(FRAMES, sizeof(struct frame)), FRAMES);
    buddy_add(first, end);
}

static void one_frame_splits_a_block_into_one_of_each_size(void **state)
{
    (void)state;
    start(0, LARGEST);
    struct frame *frame = buddy_alloc(0);
    for (unsigned order = 0; order < BUDDY_ORDERS; order++)
        assert_int_equal(buddy.block_counts[order], order < BUDDY_ORDERS - 1);
    buddy_free(frame, 0);
    for (unsigned order = 0; order < BUDDY_ORDERS; order++)
        assert_int_equal(buddy.block_counts[order], order == BUDDY_ORDERS - 1);
}

static void neighbours_that_are_not_buddies_stay_apart(void **state)
{
    (void)state;
    start(1, 3);
    assert_int_equal(buddy.block_counts[0], 2);
    assert_null(buddy_alloc(1));
}

static void a_double_free_is_a_panic(void **state)
{
    (void)state;
    start(0, 8);
    struct frame *first = buddy_alloc(0), *second = buddy_alloc(0);
    buddy_free(first, 0);
    assert_panics(buddy_free(first, 0), "double free");
    buddy_free(second, 0);
    assert_panics(buddy_free(second, 0), "double free"); /* now inside a larger block */
}

static void a_table_takes_only_the_frames_that_it_needs(void **state)
{
    (void)state;
    start(0, 64);
    const char *table = buddy_alloc_table(5 * PAGE_SIZE - 1);
    assert_int_equal(buddy.free_frames, 59);
    assert_int_equal(table[5 * PAGE_SIZE - 2], 0);
    assert_null(buddy_alloc_table(33 * PAGE_SIZE));
    assert_null(buddy_alloc_table(2 * LARGEST * PAGE_SIZE));
}

/* The model is one flag a frame. */
static bool is_free[FRAMES];

static bool run_is_free(uint32_t first, unsigned order)
{
    return first + (1U << order) <= FRAMES && !memchr(&is_free[first], false, 1U << order);
}

static bool model_has_room(unsigned order)
{
    for (uint32_t first = 0; first < FRAMES; first += 1U << order)
        if (run_is_free(first, order))
            return true;
    return false;
}

static struct frame *checked_alloc(unsigned order)
{
    struct frame *block = buddy_alloc(order);
    assert_int_equal(block != NULL, model_has_room(order)); /* so merging was complete */
    if (block) {
        assert_int_equal(frame_number(block) % (1U << order), 0);
        assert_true(run_is_free(frame_number(block), order));
        memset(&is_free[frame_number(block)], false, 1U << order);
    }
    return block;
}

static void follow_model(uint32_t seed)
{
    struct {
        struct frame *block;
        unsigned order;
    } held[200] = {0};
    test_seed(seed);
    uint32_t first = test_random(300), free_frames = FRAMES - first;
    start(first, FRAMES);
    for (uint32_t i = 0; i < FRAMES; i++)
        is_free[i] = i >= first;

    for (int step = 0; step < 5000; step++) {
        unsigned i = test_random(200);
        if (held[i].block) {
            buddy_free(held[i].block, held[i].order);
            memset(&is_free[frame_number(held[i].block)], true, 1U << held[i].order);
            free_frames += 1U << held[i].order;
            held[i].block = NULL;
        } else {
            held[i].order = test_random(1 + test_random(BUDDY_ORDERS));
            held[i].block = checked_alloc(held[i].order);
            free_frames -= held[i].block ? 1U << held[i].order : 0;
        }
        assert_int_equal(buddy.free_frames, free_frames);
    }
}

static void random_use_agrees_with_a_model(void **state)
{
    (void)state;
    for (uint32_t seed = 1; seed <= 20; seed++)
        follow_model(seed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_frame_splits_a_block_into_one_of_each_size),
        cmocka_unit_test(neighbours_that_are_not_buddies_stay_apart),
        cmocka_unit_test(a_double_free_is_a_panic),
        cmocka_unit_test(a_table_takes_only_the_frames_that_it_needs),
        cmocka_unit_test(random_use_agrees_with_a_model),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
