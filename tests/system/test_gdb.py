"""Real GDB on the real kernel: the sessions of docs/gdb.md, and each command against the kernel."""

import re
import shlex
import tempfile

import pytest

import harness

PROMPT = "(gdb) "
VMBENCH = harness.ROOT / "tools" / "bench" / "vmbench.c"
FAULTS = harness.ROOT / "tests" / "system" / "gdb_faults.c"
PLACEMENT = harness.ROOT / "tests" / "system" / "gdb_placement.c"


def debug(options, commands):
    """Returns what each command printed. GDB writes to a file of its own, because on standard
    output the guest's text could land in the middle of a line."""
    with tempfile.NamedTemporaryFile("r", errors="replace") as log:
        script = [f"set logging file {log.name}", "set logging redirect on",
                  "set logging enabled on"]
        for command in commands:
            script += [f"echo {PROMPT}\\n", command]
        result = harness.faultline("debug", "--timeout=200", "--gdb-arg=-batch",
                                   *(f"--gdb-arg=-ex={line}" for line in script), *options,
                                   timeout=300, cwd=harness.ROOT)
        text = log.read()
    answers = text.split(f"{PROMPT}\n")[1:]
    assert len(answers) == len(commands) and result.status == 0, f"{text}{result}"
    assert not re.search("Python Exception|Traceback|^panic:", text + result.stderr, re.M), text
    return answers


def fields(answer):
    """The `label   text` lines of vm fault and vm walk."""
    lines = re.sub(r"\n {11}", " ", answer).splitlines()
    return {line[:11].strip(): line[11:] for line in lines}


def functions(backtrace):
    assert "corrupt" not in backtrace and "??" not in backtrace, backtrace
    return re.findall(r"^#\d+ +(?:0x\w+ in )?(<.*>|\w+) \(", backtrace, re.M)


def documented_sessions():
    """For each `$` line in a fenced block: its arguments, and its commands with their output."""
    sessions, text = [], (harness.ROOT / "docs" / "gdb.md").read_text()
    for line in "".join(re.findall(r"^```\n(.*?)^```", text, re.M | re.S)).splitlines():
        if line.startswith("$ "):
            assert line.startswith("$ tools/faultline debug")
            sessions.append((shlex.split(line)[3:], []))
        elif line.startswith(PROMPT):
            sessions[-1][1].append((line.removeprefix(PROMPT), []))
        else:
            sessions[-1][1][-1][1].append(line)
    return sessions


def shape(text):
    """Numbers and spacing differ from run to run, but onefault's addresses, R and M do not."""
    return " ".join(re.sub(r"\b(?<![RM]=)(?!0x1000.000)(0x[0-9a-f]+|\d+)\b", "N", text).split())


@pytest.mark.parametrize("options, steps", documented_sessions(),
                         ids=["-".join(each[0][-2:]) or "shell" for each in documented_sessions()])
def test_the_walk_through_goes_as_written(options, steps):
    answers = debug(options, [command for command, _ in steps])
    for (command, lines), answer in zip(steps, answers):
        pattern = ".*".join(re.escape(shape(part)) for part in "\n".join(lines).split("..."))
        assert re.search(pattern, shape(answer)), f"`{command}` printed:\n{answer}"


def test_the_documents_name_every_command():
    docs = harness.ROOT / "docs"
    listed = re.findall(r"^(vm \S+) -- ", debug([], ["help vm"])[0], re.M)
    assert set(listed) == set(re.findall(r"^\| `(vm \w+)", (docs / "gdb.md").read_text(), re.M))


def test_a_swap_in_of_vmbench_leads_back_to_its_source_and_the_views_agree():
    _, _, fault, backtrace, frames, buddy, swap, maps, ps, slab, free, asleep, *_, end = debug(
        ["--mem=8M", "--add", VMBENCH, "--", "vmbench", "seq", 8],
        ["vm break swap-in", "continue", "vm fault", "bt", "vm frames", "vm buddy", "vm swap",
         "vm maps", "vm ps", "vm slab", "print pool.standby_count + buddy.free_frames", "vm bt 1",
         "delete", "break power_off", "continue", "print status"])
    assert fields(fault)["kind"].startswith("swap-in")
    assert re.search(r"<page fault>.*vmbench\.c:\d+", backtrace, re.S)
    assert functions(backtrace)[-1] == "main"

    assert re.search(r"(\d+) of \d+ frames are free", frames)[1] == free.split()[-1]
    blocks = re.findall(r"^ +\d+ +(\d+) +(\d+)", buddy, re.M)
    assert f"\n{sum(int(size) * int(count) for size, count in blocks)} of " in buddy
    swapped = sum(int(line.split()[6]) for line in maps.splitlines()[2:])
    assert swapped > 0 and re.search(rf"^\* +2 +vmbench +running +\d+ +{swapped} ", ps, re.M)
    assert int(re.search(r"(\d+) in use", swap)[1]) >= swapped
    assert re.search(r"^space +\d+ +\d+ +2 ", slab, re.M)
    assert "<system call>" in functions(asleep) and "user/init.c" in asleep
    assert end == "$2 = 0\n"  # vm bt put everything back


CHECK_FORECASTS = """
import gdb
while True:
    gdb.execute("continue", to_string=True)
    if not gdb.selected_inferior().threads():
        break
    said = gdb.execute("vm fault", to_string=True)
    fault = int(gdb.parse_and_eval("fault"))
    gdb.execute("finish", to_string=True)
    fault = gdb.parse_and_eval(f"*(struct fault *) {fault}")
    print("RESULT", fault["kind"], fault["major"], " ".join(said.split()))
"""


def test_vm_fault_foretells_what_the_kernel_then_does(tmp_path):
    script = tmp_path / "check.py"
    script.write_text(CHECK_FORECASTS)
    answers = debug(["--textbook", "--add", FAULTS, "--", "gdb_faults"],
                    ["break start_faulting", "continue", "delete", "vm break any pid 2",
                     "set stop-on-crash off", f"source {script}"])
    seen = set()
    for kind, major, said in re.findall(r"^RESULT FAULT_(\w+) (\w+) (.*)", answers[-1], re.M):
        kind = kind.lower().replace("_", "-")
        cost = "" if kind == "illegal" else ", major" if major == "true" else ", minor"
        assert f" kind {kind}{cost}" in said
        seen.add(kind + cost)
    assert seen >= {"zero, minor", "file, minor", "file, major", "cow, minor", "swap-in, major",
                    "rescue, minor", "access, minor", "illegal"}


@pytest.mark.slow
@pytest.mark.parametrize("kernel", ["debug", "fast"])
def test_every_view_understands_a_large_page_and_two_nodes(kernel):
    commands = ["vm break split address 0x10002000", "continue", "vm fault", "vm walk 0x10001234",
                "vm maps", "vm ps", "vm frames", "vm nodes",
                "vm buddy", "delete", "vm break move", "continue", "vm nodes", "delete", "continue"]
    _, _, fault, walk, maps, ps, frames, nodes, buddy, *_, later, _, end = debug(
        ["--kernel", kernel, "--numa=16M,16M", "--add", PLACEMENT, "--", "gdb_placement"], commands)
    assert fields(fault)["kind"] == "cow, minor" and "4 MiB page" in fields(fault)["entry"]
    physical = int(fields(walk)["physical"], 16)
    assert physical >= 16 << 20 and physical % (4 << 20) == 0x1234 and "table" not in fields(walk)
    assert f"frame {physical >> 12} on node 1: large" in fields(walk)["page"]
    assert re.search(r"^0x10000000 .* 1024 +0 +0 +0 +1 .*bind:1$", maps, re.M)
    assert re.search(r"^\* +3 .* running +10\d\d +0 +10\d\d ", ps, re.M)
    assert re.search(r"^H +large +1024 ", frames, re.M)
    free = sum(int(row.split()[4]) for row in nodes.splitlines()[1:3])
    assert f"\n{free} of " in frames and len(re.findall(r" 1024$", nodes, re.M)) == 2
    for count, firsts in re.findall(r"^ +\d+ +\d+ +(\d+)(.*)", buddy, re.M):
        assert len(firsts.split()) == min(int(count), 7)
    assert re.search(r"gdb_placement +default +\d+ +1024$", later, re.M) and "normally" in end


def test_a_fault_inside_a_system_call_shows_both_traps():
    *_, fault, backtrace, _, _, _, in_interrupt, _, _, _, illegal, by_call = debug(
        ["--textbook", "--add", FAULTS, "--", "gdb_faults"],
        ["vm break swap-in 0x20001000", "continue", "vm fault", "bt", "delete",
         "break ata_on_interrupt", "continue", "bt", "delete", "vm break illegal address 0",
         "continue", "vm fault", "bt"])
    assert "kernel mode" in fields(fault)["error code"] and "user_copy" in fields(fault)["eip"]
    traps = [name for name in functions(in_interrupt) if name[0] == "<" or name == "user_copy"]
    assert traps == ["<interrupt 15>", "<page fault>", "user_copy", "<system call>"]
    assert functions(backtrace)[-2:] == ["fault_in_system_call", "main"]
    assert fields(illegal)["kind"] == "illegal" and "read_null" in fields(illegal)["eip"]
    assert functions(by_call)[-3:] == ["<page fault>", "read_null", "main"]


def test_every_instruction_of_a_trap_unwinds_to_the_program(tmp_path):
    script = tmp_path / "step.gdb"
    script.write_text("while $pc > 0xc0000000\n bt\n echo END\\n\n nexti\nend\n")
    *_, steps, back = debug(
        ["--", "onefault", "zero"],
        ["break zero_fill_fault", "continue", "delete",
         "python while gdb.newest_frame().pc() < 3 << 30: gdb.execute('stepi')",
         f"source {script}", "bt"])
    backtraces = steps.split("END\n")[:-1]
    assert len(backtraces) > 10
    for backtrace in backtraces:
        assert functions(backtrace)[1:] == functions(back), backtrace
    assert functions(back) == ["zero_fill_fault", "observe", "show_zero_fill", "main"]


def test_a_breakpoint_in_a_program_stops_no_other_and_next_steps_over_a_fault():
    _, stop, process, _, _, _, after = debug(
        ["--", "onefault", "swap-in"],
        ["break *_start", "continue", "vm ps", "delete", "break swap_in_fault", "continue", "next"])
    assert "_start" in stop and re.search(r"^\* +2 +onefault", process, re.M)
    assert re.fullmatch(r"\d+\t}\n", after)


def test_backtraces_end_with_the_kernel_stacks_and_oom_stops():
    _, _, boot, _, _, daemon, _, _, _, oom, swap = debug(
        ["--mem=4M", "--swap=none", "--add", VMBENCH, "--", "vmbench", "seq", 8],
        ["break kernel_main", "continue", "bt", "vm break evict", "continue", "bt", "delete",
         "vm break oom name vmbench", "continue", "bt", "vm swap"])
    assert functions(boot) == ["kernel_main"]
    assert functions(daemon)[-2:] == ["run_daemon", "begin"]
    assert functions(oom)[0] == "oom_kill" and functions(oom)[-1] == "main"
    assert swap == "There is no swap.\n"


def test_a_backtrace_never_reads_the_stack_through_the_wrong_tables():
    _, _, plain, borrowed, _, end = debug(
        ["--", "true"], ["break process_free", "continue", "bt", "vm bt", "delete", "continue"])
    assert "CR3 holds other tables" in functions(plain)[-1]
    assert functions(borrowed)[-1] == "main" and "user/init.c" in borrowed
    assert "exited normally" in end


@pytest.mark.slow
def test_gdb_stops_before_a_panic():
    stop, fault, backtrace = debug(["--set=crash=null"], ["continue", "vm fault", "bt"])
    assert "about to panic" in stop and fields(fault)["next"].startswith("panic")
    assert functions(backtrace)[3] == "<page fault>"


@pytest.mark.slow
def test_the_optimised_kernel_can_be_read_too():
    _, _, fault, backtrace = debug(["--kernel=fast", "--", "onefault", "swap-in"],
                                   ["vm break swap-in", "continue", "vm fault", "bt"])
    assert fields(fault)["kind"].startswith("swap-in, major")
    assert "swap_in_fault" in functions(backtrace)


def test_mistakes_are_explained():
    mistakes = {
        "vm ps": "has not started yet",
        "vm break": "Name an event",
        "vm break swapin": "no event 'swapin'",
        "vm break zero pid": "'pid' needs a value",
        "vm break oom 0x10000000": "has no address",
        "vm nothing": "no `vm nothing`",
        "vm program nothing": "symbols of /bin/nothing",
        "break init_run": "Breakpoint 1 at",
        "continue": "init_run",
        "vm fault": "is not in a page fault",
        "vm maps": "has no address space",
        "vm walk": "Usage: vm walk ADDR",
        "vm walk 0x100000000": "does not fit",
        "vm walk 0 99": "no process 99",
        "vm frames 999999": "no frame 999999",
        "vm buddy 1": "Too many arguments",
        "vm buddy": "frames are free",
    }
    for (command, expected), answer in zip(mistakes.items(), debug([], list(mistakes))):
        assert expected in answer, command
