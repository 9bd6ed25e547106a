/* Links: mm/swap/swap_slots.c mm/alloc/buddy.c tests/unit/machine.c */
/* Flags: -DKERNEL_BASE=test_ram_base -include tests/unit/machine.h */
#include "tests/unit/machine.h"

#include "mm/alloc/buddy.h"
#include "mm/base/upcalls.h"
#include "mm/swap/swap_slots.h"

enum { SLOTS = 700 };

void swap_discard_from_memory(uint32_t slot)
{
    fail_msg("slot %u was never compressed", slot);
}

static int start(void **state)
{
    (void)state;
    buddy_init(machine_start(8, sizeof(struct frame)), 8);
    buddy_add(0, 8);
    return slots_init(SLOTS) ? 0 : -1;
}

/* As for a page that is written and whose frame is then reused. */
static uint32_t take(void)
{
    uint32_t slot = slot_find_free();
    if (slot) {
        slot_set_cached(slot, true);
        assert_int_equal(slot_counts.cached, 1);
        slot_hold(slot);
        slot_set_cached(slot, false);
    }
    return slot;
}

static void holes_are_passed_over_while_a_whole_group_is_free(void **state)
{
    (void)state;
    uint32_t first = take();
    for (uint32_t i = 1; i < 100; i++)
        assert_int_equal(take(), first + i);
    slot_release(first + 10);
    for (uint32_t i = 100; i < 300; i++)
        assert_int_equal(take(), first + i);
}

static void releasing_a_free_slot_is_a_panic(void **state)
{
    (void)state;
    uint32_t slot = take();
    slot_release(slot);
    assert_panics(slot_release(slot), "double free");
}

static void random_use_agrees_with_a_model(void **state)
{
    (void)state;
    uint32_t holders[SLOTS] = {0}, times_full = 0;
    bool bad[SLOTS] = {true};
    test_seed(1);
    for (int step = 0; step < 40000; step++) {
        uint32_t free = 0, used = 0, slot = test_random(SLOTS), action = test_random(1000);
        for (uint32_t i = 0; i < SLOTS; i++) {
            free += !holders[i] && !bad[i];
            used += holders[i] > 0;
        }
        assert_int_equal(slot_counts.free, free);
        assert_int_equal(slot_counts.used, used);
        if (action < (step / 5000 % 2 ? 100U : 500U)) {
            slot = take();
            assert_true(slot ? slot < SLOTS && !holders[slot] && !bad[slot] : !free);
            holders[slot] += slot != 0;
            times_full += !slot;
        } else if (action == 999) {
            slot_retire(slot);
            bad[slot] = true;
        } else if (holders[slot]) {
            (action > 950 ? slot_hold : slot_release)(slot);
            holders[slot] += action > 950 ? 1 : -1;
        }
    }
    assert_true(times_full > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(holes_are_passed_over_while_a_whole_group_is_free, start),
        cmocka_unit_test_setup(releasing_a_free_slot_is_a_panic, start),
        cmocka_unit_test_setup(random_use_agrees_with_a_model, start),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
