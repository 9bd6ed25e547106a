"""Demand paging, the pool, allocation and load control, by the kernel's own counters."""

import re

import pytest

import harness
from programs import result, results

VMBENCH = harness.ROOT / "tools" / "bench" / "vmbench.c"
CASES = [name for path in sorted((harness.ROOT / "tests/guest/paging").glob("*.c"))
         for name in re.findall(r"^CASE\((\w+)\)", path.read_text(), re.M)]
# These run for several seconds of the guest's time.
SLOW_CASES = re.compile("slow|rests_by_itself|one_sequential_pass|pipeline_whose|watermarks_stay")


@pytest.mark.parametrize("case", [
    pytest.param(case, marks=[pytest.mark.slow] if SLOW_CASES.search(case) else [])
    for case in CASES])
def test_mechanism(guest, case):
    run = guest("paging", case, add=harness.guest_program("paging"), mem="8M", swap_size="64M",
                repeatable=True, status=None)
    assert run.stdout.endswith("1 passed, 0 failed\n"), str(run)


@pytest.mark.parametrize("options", [
    {"policy": "clock"}, {"policy": "eclock"}, {"policy": "fifo"},
    {"policy": "clock", "swap": "ram"}, {"policy": "eclock", "swap": "ram"}, {"grub": True},
], ids=str)
def test_a_program_twice_the_size_of_ram(guest, options):
    run = guest("vmbench", "seq", 64, add=VMBENCH, kernel="fast", **options)
    assert result(run.stdout, "vmbench")["swapin"] > 3 * 32 * 256


@pytest.mark.slow
@pytest.mark.parametrize("workload", ["zero 16", "cow 8", "fork 16", "uniform 64", "hot 64"])
def test_the_other_workloads(guest, workload):
    run = guest("vmbench", *workload.split(), add=VMBENCH, kernel="fast")
    assert (result(run.stdout, "vmbench")["swapin"] > 0) == workload.endswith("64")


@pytest.mark.parametrize("setting", ["ata_dma", "sse", "tlb_batch"])
def test_paging_works_with_a_fast_path_off(guest, setting):
    run = guest("loop", "--writes", 50, "--passes", 1, 3, mem="4M", settings={setting: 0})
    assert result(run.stdout, "loop")["swapin"] > 100
    assert ("hdc: 256 MiB, PIO" in run.stderr) == (setting == "ata_dma")


def test_32m_leaves_28m_for_programs(guest):
    run = guest("cat", "/proc/meminfo", kernel="fast")
    assert harness.counters(run.stdout)["MemAvailable"] >= 28 * 1024
    run = guest("hog", "--seconds", 0, "28M", swap="none", kernel="fast")
    assert "oom" not in run.stderr


def test_3g_boots_and_says_how_much_is_used(guest):
    run = guest("cat", "/proc/meminfo", mem="3G", swap="ram", kernel="fast")
    assert "memory: using 1020 MiB of the machine's" in run.stderr
    assert harness.counters(run.stdout)["MemFree"] > 990 * 1024


def test_the_oom_killer_prints_its_table_and_honours_the_adjustment(guest):
    run = guest("sh", "-c", "hog --oom-score-adj 1000 1 & sleep 0.3; hog --seconds 0 5600K; "
                "echo $?; wait $!; echo $?", mem="8M", swap="none", repeatable=True)
    assert run.stdout.split()[-2:] == ["0", "137"], str(run)
    assert len(re.findall(r"^oom: killed hog", run.stderr, re.M)) == 1
    assert re.search(r"^oom: +1 init .* exempt$", run.stderr, re.M)
    assert re.search(r"^oom: +\d+ hog( +\d+){3} +1000 +\d+$", run.stderr, re.M)


def test_an_exempt_hog_fails_alone(guest):
    run = guest("hog", "--oom-score-adj", -1000, mem="4M", swap="none", status=137)
    assert "every process is exempt" in run.stderr


def thrash(guest, sizes, mem, **settings):
    run = guest("thrash", "--passes", 10, *sizes, mem=mem, repeatable=True, kernel="fast",
                settings={"ramdisk_latency_us": 1000, **settings})
    return result(run.stdout, "thrash"), results(run.stdout, "job")


@pytest.mark.parametrize("sizes", [
    [4, 3, 2], pytest.param([4, 1, 3, 2, 5, 1, 2, 4, 3, 1, 2, 3], marks=pytest.mark.slow)], ids=len)
def test_load_control_cures_thrashing(guest, sizes):
    """The times are those of the repeatable clock, which counts instructions."""
    roomy, _ = thrash(guest, sizes, "64M")
    cured, _ = thrash(guest, sizes, "7M")
    sick, _ = thrash(guest, sizes, "7M", load_control=0)
    assert cured["us"] < 2 * roomy["us"] and sick["us"] > 2 * cured["us"]
    assert sick["major"] > 5 * cured["major"]


def test_two_repeatable_runs_of_several_processes_agree(guest):
    first, second = (
        guest("sh", "-c", "thrash --passes 3 3 3 2; cat /proc/vmstat /proc/paging", mem="6M",
              repeatable=True, kernel="fast").stdout for _ in range(2))
    assert harness.counters(first)["pswpin"] > 1000 and first == second


def test_narration_names_the_victim_the_rule_and_its_fate(guest):
    run = guest("loop", "--passes", 2, "12p", policy="clock", textbook=True, explain=True,
                explain_name="loop", explain_region="mmap", settings={"frame_limit": 10})
    assert re.search(r"^vm: loop\[\d+\] writes 0x\w{8} \(mmap\): zero-fill fault", run.stderr, re.M)
    assert re.search(r"^vm: R cleared on \d+ pages? \(.*\); evict 0x\w{8} of loop\[\d+\] from "
                     r"frame \d+ \(R=0 M=1\), clock's victim: .*written to swap$", run.stderr, re.M)
    assert "already in swap, so it is not written" in run.stderr
    assert "(program)" not in run.stderr and "init[" not in run.stderr
