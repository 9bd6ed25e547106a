/* Links: mm/load/share.c tests/unit/machine.c */
#include "tests/unit/machine.h"

#include "kernel/lib/util.h"
#include "mm/load/share.h"

static void the_textbooks_proportions(void **state)
{
    (void)state;
    struct claim claims[] = {{.weight = 10, .most = 10}, {.weight = 127, .most = 127}};
    share_frames(62, 0, claims, 2);
    assert_int_equal(claims[0].share, 4);
    assert_int_equal(claims[1].share, 58); /* 57, and the spare one */
    share_frames(62, 6, claims, 2);
    assert_int_equal(claims[0].share, 6);
    assert_int_equal(claims[1].share, 56);
}

static void what_a_small_claim_cannot_use_goes_to_the_others(void **state)
{
    (void)state;
    struct claim claims[] = {{1, 10, 0}, {1, 500, 0}, {1, 900, 0}};
    share_frames(100, 6, claims, 3);
    assert_int_equal(claims[0].share, 10);
    assert_int_equal(claims[1].share, 45);
    assert_int_equal(claims[2].share, 45);
}

static void random_claims_keep_every_bound(void **state)
{
    (void)state;
    test_seed(1);
    for (int round = 0; round < 3000; round++) {
        struct claim claims[20];
        uint32_t count = 1 + test_random(20),
                 frames = 6 * count + test_random(1 << test_random(19));
        uint32_t sum = 0, wanted = 0;
        for (uint32_t i = 0; i < count; i++)
            claims[i] = (struct claim){1 + test_random(1 << test_random(20)),
                                       test_random(1 << test_random(20)), 0};
        share_frames(frames, 6, claims, count);
        for (uint32_t i = 0; i < count; i++) {
            assert_in_range(claims[i].share, 6, max(claims[i].most, 6));
            sum += claims[i].share;
            wanted += max(claims[i].most, 6);
        }
        assert_in_range(sum, excess(min(wanted, frames), count), frames);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_textbooks_proportions),
        cmocka_unit_test(what_a_small_claim_cannot_use_goes_to_the_others),
        cmocka_unit_test(random_claims_keep_every_bound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
