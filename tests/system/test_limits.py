"""A program takes all there is of something. The shell that ran it, and a bystander, live on."""

import re

import pytest

import harness
from programs import result

CASES = re.findall(r"^CASE\((\w+)\)", (harness.ROOT / "tests/guest/limits.c").read_text(), re.M)


def beside_a_bystander(guest, command, **options):
    run = guest("sh", "-c", f"hog 64K & sleep 0.1; {command}; echo status $?; kill $!; wait $!",
                add=[harness.guest_program("limits")], **options)
    assert result(run.stdout, "hog")["pages"] == 16
    return run


@pytest.mark.parametrize("case", CASES)
def test_limit(guest, case):
    run = beside_a_bystander(guest, f"limits {case}", mem="8M", swap_size="16M")
    assert f"ok {case}\n1 passed, 0 failed\nstatus 0\n" in run.stdout, str(run)


@pytest.mark.slow
@pytest.mark.parametrize("machine", [{"mem": "4M"}, {"mem": "24M"}, {"mem": "8M", "swap": "ram"}],
                         ids=str)
def test_limits_one_after_another(guest, machine):
    run = beside_a_bystander(guest, "limits", swap_size="64M", timeout=300, **machine)
    assert f"{len(CASES)} passed, 0 failed\nstatus 0\n" in run.stdout, str(run)


@pytest.mark.parametrize("swap", [{"swap": "none"}, {"swap_size": "16M"}], ids=str)
def test_endless_allocation_is_killed(guest, swap):
    run = beside_a_bystander(guest, "hog", mem="8M", **swap)
    assert "status 137\n" in run.stdout
    assert re.search(r"sh: hog \(pid \d+\) died of signal 9", run.stderr)


def test_full_tmp_can_be_emptied_from_the_shell(guest):
    run = beside_a_bystander(
        guest, "cat /dev/zero > /tmp/all; rm /tmp/all && echo room > /tmp/new && cat /tmp/new",
        mem="8M", swap_size="8M")
    assert "No space left on device" in run.stderr and "room\nstatus 0\n" in run.stdout


def test_shell_that_cannot_fork_can_still_kill(guest):
    script = "sleep 100 &\n" * 1500 + "kill -KILL -1\nwait\nsleep 0.2\necho alive\n"
    run = guest("sh", stdin=script, mem="8M", swap_size="64M")
    assert "sh: cannot start sleep: " in run.stderr and run.stdout == "alive\n"
