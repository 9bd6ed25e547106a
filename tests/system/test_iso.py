"""The stand-alone CD, booted with no launcher."""

import re

import pytest

import harness

ENTRIES = re.findall(r'^menuentry "(.*)"', (harness.ROOT / "boot" / "grub.cfg").read_text(), re.M)
DOWN = "\x0e"  # Ctrl-N
PROMPT = r"[$#] $"

BOCHSRC = """
megs: 256
cpu: ips=50000000, reset_on_triple_fault=0
display_library: term
ata0-master: type=cdrom, path=faultline.iso, status=inserted
boot: cdrom
com1: enabled=1, mode=term, dev=/dev/tty
sound: driver=dummy
speaker: enabled=0
log: bochs.log
"""


@pytest.fixture(scope="module")
def iso(tmp_path_factory):
    image = tmp_path_factory.mktemp("iso") / "faultline.iso"
    harness.expect_status(harness.faultline("iso", "--add", harness.PROBE, "-o", image), 0)
    return image


def boot_in_qemu(on_terminal, iso, entry):
    session = on_terminal(["qemu-system-i386", "-m", "256", "-cdrom", iso, "-nic", "none",
                           "-display", "none", "-serial", "stdio", "-no-reboot"])
    session.expect(re.escape(ENTRIES[-1]))
    session.send(DOWN * entry + "\r")
    session.expect(PROMPT)
    return session


def test_the_first_entry_swaps_a_program_twice_the_size_of_its_memory(on_terminal, iso):
    session = boot_in_qemu(on_terminal, iso, 0)
    session.send("probe fill 64; cat /proc/meminfo\n")
    session.expect("intact")
    assert int(session.expect(r"MemTotal: +(\d+) kB")[1]) <= 32 * 1024
    session.send("exit\n")
    session.finish()


@pytest.mark.slow
@pytest.mark.parametrize("entry", range(1, len(ENTRIES)))
def test_every_other_entry_gives_a_shell(on_terminal, iso, entry):
    session = boot_in_qemu(on_terminal, iso, entry)
    session.send("probe fill 1\nexit\n")
    session.expect("intact")
    session.finish()


@pytest.mark.slow
def test_it_boots_and_swaps_in_bochs(on_terminal, iso):
    (iso.parent / "bochsrc").write_text(BOCHSRC)
    (iso.parent / "debugger").write_text("continue\nquit\n")
    command = "TERM=vt100 exec bochs -q -f bochsrc -rc debugger </dev/null >bochs.out 2>&1"
    session = on_terminal(["sh", "-c", command], cwd=iso.parent)
    session.expect(re.escape(ENTRIES[-1]))
    session.send("\r")
    session.expect(PROMPT, timeout=300)
    session.send("probe fill 40\n")
    session.expect("intact", timeout=300)
    session.send("exit\n")
    session.expect(harness.NO_LEAKS)
