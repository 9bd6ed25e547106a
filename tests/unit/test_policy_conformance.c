/* What the kernel relies on in any policy. Every test runs on every policy in the registry. */
/* Links: mm/policy/ tests/unit/policy_rig.c */
#include <stdio.h>
#include <string.h>

#include "tests/unit/policy_rig.h"

static void describes_itself(void **state)
{
    const struct policy_type *type = *state;
    assert_ptr_equal(policy_find(type->name), type);
    assert_in_range(strlen(type->name), 1, 23);
    assert_int_equal(strspn(type->name, "abcdefghijklmnopqrstuvwxyz0123456789-"),
                     strlen(type->name));
    assert_string_not_equal(type->name, "all");
    assert_true(strlen(type->rule) > 0);
    assert_non_null(type->choose);
    assert_int_equal(type->needs_every_use, type->reference != NULL);
}

static void change_the_weather(void)
{
    rig.policy.frames = 1 + rig_random(rig.page_count);
    rig.policy.tau = rig_random(50);
    rig.pressure = rig_random(101);
    rig.cannot_allocate = rig_random(4) == 0;
    rig.cannot_write = rig_random(4) == 0;
}

static void put_victim_back(void)
{
    uint32_t victim = rig_choose();
    rig_remove(victim, false);
    rig_admit(victim, rig.pages[victim].referenced, rig.pages[victim].modified);
}

static void do_as_the_kernel_might(void)
{
    uint32_t page = rig_random(rig.page_count), dice = rig_random(100);
    rig.clocks[rig_random(RIG_PROCESSES)] += rig_random(4);
    rig.pages[page].next_use = rig_random(1000);
    if (dice < 60)
        rig_touch(page, rig_random(2), 1 + (rig_random(10) == 0) * rig_random(8));
    else if (dice < 75 && rig.pages[page].resident)
        rig_remove(page, false);
    else if (dice < 75)
        rig_admit(page, rig_random(2), rig_random(2));
    else if (dice < 83 && rig.policy.resident)
        rig_evict();
    else if (dice < 87 && rig.policy.resident)
        put_victim_back();
    else if (dice < 90)
        policy_miss(&rig.policy, page); /* a fault that then fails */
    else if (dice < 93)
        rig.pages[page].owner = rig_random(RIG_PROCESSES);
    else if (dice < 99)
        policy_tick(&rig.policy);
    else
        change_the_weather();
}

static void survives_the_kernel(void **state)
{
    for (uint32_t seed = 1; seed <= 12; seed++) {
        rig_start(*state, seed * seed, seed, 10, seed);
        rig.clocks[1] = UINT32_MAX - 500;
        rig.policy.admissions = UINT32_MAX - 500;
        for (int step = 0; step < 4000; step++) {
            do_as_the_kernel_might();
            struct policy_page *hand = policy_hand(&rig.policy);
            assert_true(!hand || rig.pages[page_identity(hand)].resident);
        }
        while (rig.policy.resident) /* no page may have been lost from the policy's books */
            rig_evict();
        rig_stop();
    }
}

static uint32_t digest_of_victims(const struct policy_type *type, uint32_t policy_seed)
{
    uint32_t digest = 0;
    rig_start(type, 40, 16, 10, policy_seed);
    rig.random_state = 1;
    for (int step = 0; step < 1000; step++) {
        rig_touch(rig_random(40), rig_random(2), 1);
        if (step % 10 == 9)
            digest = digest * 31 + rig_evict();
    }
    rig_stop();
    return digest;
}

static void depends_on_the_seed_only_if_random(void **state)
{
    const struct policy_type *type = *state;
    uint32_t first = digest_of_victims(type, 1);
    assert_int_equal(digest_of_victims(type, 1), first);
    assert_int_equal(digest_of_victims(type, 2) != first, type->is_random);
}

static void bounds_its_history(void **state)
{
    rig_start(*state, 5000, 50, 10, 1);
    for (int step = 0; step < 20000; step++) {
        rig_touch(rig_random(rig_random(2) ? 60 : 5000), false, 4);
        assert_in_range(rig.blocks, 0, 2 * 50);
    }
    rig_stop();
}

/* Every page is dirty and inside its working set: the worst case for a search by laps. */
static uint64_t calls_per_reference(const struct policy_type *type, uint32_t frames, bool loops)
{
    uint32_t pages = frames * 3 / 2, references = 6 * frames;
    rig_start(type, pages, frames, UINT32_MAX / 2, 1);
    for (uint32_t i = 0; i < references; i++) {
        rig.clocks[0] = i;
        rig_touch(loops ? i % pages : rig_random(pages), true, 1);
        if (i % frames == 0)
            policy_tick(&rig.policy);
    }
    uint64_t calls = rig.accessor_calls;
    rig_stop();
    return calls / references;
}

static void does_not_scan_every_frame_at_a_fault(void **state)
{
    for (int loops = 0; loops <= 1; loops++) {
        uint64_t small = calls_per_reference(*state, 128, loops);
        assert_in_range(calls_per_reference(*state, 4096, loops), 0, 2 * small + 2);
    }
}

int main(void)
{
    int failures = 0;
    for (unsigned i = 0; policy_type_at(i); i++) {
        void *type = (void *)policy_type_at(i);
        const struct CMUnitTest tests[] = {
            cmocka_unit_test_prestate(describes_itself, type),
            cmocka_unit_test_prestate(survives_the_kernel, type),
            cmocka_unit_test_prestate(depends_on_the_seed_only_if_random, type),
            cmocka_unit_test_prestate(bounds_its_history, type),
            cmocka_unit_test_prestate(does_not_scan_every_frame_at_a_fault, type),
        };
        printf("policy %s\n", policy_type_at(i)->name);
        failures += cmocka_run_group_tests_name(policy_type_at(i)->name, tests, NULL, NULL);
    }
    return failures != 0;
}
