/* Links: drivers/block.c kernel/lib/defer.c tests/unit/machine.c */
#include "tests/unit/machine.h"

#include "drivers/block.h"

static struct block_device disk;
static struct block_request requests[64];
static unsigned successes, failures;

static void start_nothing(struct block_device *device)
{
    (void)device;
}

static void count_result(struct block_request *request)
{
    ++*(request->failed ? &failures : &successes);
}

static int reset(void **state)
{
    (void)state;
    run_deferred();
    disk = (struct block_device){.max_merge = 8, .merge_writes = true, .start = start_nothing};
    successes = failures = 0;
    return 0;
}

static void submit(uint32_t block, bool write, enum block_priority priority)
{
    requests[block] = (struct block_request){.done = count_result, .block = block, .write = write};
    block_submit(&disk, &requests[block], priority);
}

static void expect_command(uint32_t first, uint32_t count, bool succeeds)
{
    run_deferred();
    assert_int_equal(disk.command.count, count);
    for (const struct block_request *request = disk.command.first; request;
         request = request->next) {
        assert_int_equal(request->block, first++);
        count--;
    }
    assert_int_equal(count, 0);
    block_finish(&disk, succeeds);
}

static void neighbours_merge_in_either_direction_up_to_the_limit(void **state)
{
    (void)state;
    for (uint32_t block = 10; block < 20; block++)
        submit(block, true, BLOCK_BACKGROUND);
    for (uint32_t block = 34; block > 30; block--)
        submit(block, true, BLOCK_BACKGROUND);
    submit(35, false, BLOCK_BACKGROUND);
    expect_command(10, 8, true);
    expect_command(18, 2, true);
    expect_command(31, 4, true);
    expect_command(35, 1, true);
    assert_int_equal(successes, 15);
}

static void a_demand_read_passes_queued_writes(void **state)
{
    (void)state;
    submit(1, true, BLOCK_BACKGROUND);
    submit(5, true, BLOCK_BACKGROUND);
    run_deferred();
    submit(9, false, BLOCK_URGENT);
    expect_command(1, 1, true);
    expect_command(9, 1, true);
    expect_command(5, 1, true);
}

static void one_bad_block_fails_alone(void **state)
{
    (void)state;
    for (uint32_t block = 1; block <= 3; block++)
        submit(block, false, BLOCK_URGENT);
    expect_command(1, 3, false);
    expect_command(1, 1, true);
    expect_command(2, 1, false);
    expect_command(3, 1, true);
    expect_command(2, 1, false);
    assert_int_equal(failures, 0);
    expect_command(2, 1, false);
    assert_int_equal(successes, 2);
    assert_int_equal(failures, 1);
}

static void a_dead_disk_fails_everything_at_once(void **state)
{
    (void)state;
    disk.dead = true;
    for (uint32_t block = 0; block < 40; block += 2)
        submit(block, true, BLOCK_BACKGROUND);
    run_deferred();
    assert_int_equal(failures, 20);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(neighbours_merge_in_either_direction_up_to_the_limit, reset),
        cmocka_unit_test_setup(a_demand_read_passes_queued_writes, reset),
        cmocka_unit_test_setup(one_bad_block_fails_alone, reset),
        cmocka_unit_test_setup(a_dead_disk_fails_everything_at_once, reset),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
