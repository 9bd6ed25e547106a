"""A program that crashes is traced to the line of its own source, by `run` and by `debug`."""

import re

import pytest

import harness
from launcher import crashes
from test_gdb import debug, functions

CRASHES = harness.ROOT / "tests" / "system" / "crashes.c"
STEPS = harness.ROOT / "tests" / "system" / "gdb_steps.c"

# Each way to crash is a function of that name: its signal, and what else the report must say.
WAYS = {
    "null": ("SIGSEGV", ""),
    "library": ("SIGSEGV", r"inside its call of \w*strlen"),
    "format": ("SIGSEGV", r"inside its call of \w*fprintf"),
    "assertion": ("SIGABRT", "inside its call of assert_fail"),
    "freed": ("SIGABRT", r"inside its call of \w*free"),
    "divide": ("SIGFPE", ""),
    "pointer": ("SIGSEGV", "it called 0x00000000"),
    "child": ("SIGSEGV", ""),
}


def line_of(comment, source=CRASHES):
    return source.read_text().partition(f"/* {comment} */")[0].count("\n") + 1


def reports(text):
    return re.findall(r"^\S+ \(pid \d+\) crashed .*\n(?:    .*\n)*", text, re.M)


@pytest.fixture(scope="module")
def report_of():
    ways = [*WAYS, "recursion", "array", "overrun"]
    script = "; ".join(f"crashes {way}" for way in ["caught", *ways])
    found = reports(harness.run_guest("sh", "-c", script, add=CRASHES, status=139).stderr)
    assert len(found) == len(ways)  # a signal that is caught is no crash
    return dict(zip(ways, found))


@pytest.mark.parametrize("way", WAYS)
def test_run_names_the_function_the_line_and_the_caller(report_of, way):
    signal, remark = WAYS[way]
    first, source, *rest = report_of[way].splitlines()
    assert re.search(rf"crashed with {signal} in {way} at \S*crashes\.c:{line_of(way)}$", first)
    assert source.endswith(f"/* {way} */") and re.search(remark, rest[0])
    assert re.search(rf"called from main at \S*crashes\.c:{line_of('main')}$", rest[-1])


def test_a_stack_overflow_is_traced_in_a_few_lines(report_of):
    assert re.search(rf"in recursion at .*\n.*\n.*:{line_of('recursion')}, \d+ times\n.*further up",
                     report_of["recursion"])
    assert re.search(r"in array at .*\n.*\n +called from main", report_of["array"])


def test_an_overwritten_return_address_is_found_in_the_way_that_is_advised(guest, report_of):
    advice = re.search(r"--cflags=(\S+)", report_of["overrun"])[1]
    result = guest("crashes", "overrun", add=CRASHES, cflags=advice, status=134)
    assert re.search(rf"in overrun at \S*crashes\.c:{line_of('overrun')}\n", result.stderr)


@pytest.mark.parametrize("cflags, expected", [
    ("-O2", rf"in library at \S*crashes\.c:{line_of('library')}\n"),
    ("-g0", r"compile with -g.*\n +called from library\n"),
    ("-s", "has no symbols")])
def test_other_builds_say_what_they_can(guest, cflags, expected):
    result = guest("crashes", "library", add=CRASHES, cflags=cflags, repeatable=True, status=139)
    assert re.search(expected, result.stderr) and result.output == b"", result


def test_on_a_terminal_the_report_comes_before_the_next_prompt(terminal):
    session = terminal(add=CRASHES)
    session.expect(r"\$ ")
    session.send("crashes library\n")
    session.expect(r"killed by SIGSEGV.*\n.* in library at .*\n(    .*\n)+sh: .*\n.*\$ ")
    session.send("exit 0\n")
    session.finish()
    assert crashes.MARK not in session.output


def test_a_report_that_is_late_keeps_its_place_and_a_stray_mark_passes():
    shown, late = [], [b"report"]
    console = crashes.Console(shown.append)
    console.add_output(b"before" + crashes.MARK + b"after" + crashes.MARK + b"end")
    console.show(lambda: bool(late) and not console.add_report(late.pop()))
    assert b"".join(shown) == b"beforereportafter" + crashes.MARK + b"end"


@pytest.mark.slow
def test_a_flood_of_crashes_is_cut_short(guest):
    script = "crashes null;" * (crashes.MOST_REPORTS + 5)
    stderr = guest("sh", "-c", script, add=CRASHES, kernel="fast", status=139).stderr
    assert len(reports(stderr)) == crashes.MOST_REPORTS and stderr.count("no more are") == 1


def test_gdb_stops_at_each_crash_in_the_programs_own_frame():
    ways = [*WAYS, "recursion"]
    *answers, smashed, end = debug(
        ["--add", CRASHES, "--", "sh", "-c", "; ".join(f"crashes {w}" for w in [*ways, "overrun"])],
        ["continue", "print count", "bt 20"] * len(ways) + ["continue"] * 2)
    for way, stop, count, backtrace in zip(ways, answers[::3], answers[1::3], answers[2::3]):
        line = re.search(rf"has crashed with SIG.*\n#\d+ .*\b{way} \(.*\n(\d+)\t", stop)[1]
        if way != "recursion":  # whose stack may run out in the call or in the function's entry
            assert int(line) == line_of(way)
            assert count.endswith("= 21\n") and functions(backtrace)[-2:] == [way, "main"]
    assert "doubled = 42" in answers[0] and "has crashed" in smashed
    assert "exited with code 0213" in end  # 139, in octal


def test_a_hit_that_qemu_reports_twice_stops_gdb_once():
    """A jump to where it stands looks to GDB like a step in which nothing ran."""
    script = "onefault zero; crashes null; crashes divide"
    _, _, before, _, after, _, first, _, second = debug(
        ["--add", CRASHES, "--", "sh", "-c", script],
        ["vm break zero name onefault", "continue", "output fault->address", "jump *$pc",
         "output fault->address", "delete", "continue", "frame 0", "jump *$pc"])
    assert before != after and "SIGSEGV" in first and "SIGFPE" in second


@pytest.mark.slow
def test_the_locals_of_a_crash_can_be_read_in_exact_mode(tmp_path):
    source = tmp_path / "deep.c"
    source.write_text("void inner(int *null) { int mine = 7; *null = mine; }\n"
                      "int main(void) { volatile char pad[30000]; pad[0] = 0; inner(0); }\n")
    assert "mine = 7" in debug(["--policy=lru", "--add", source, "--", "deep"], ["continue"])[0]


@pytest.mark.parametrize("command, policy", [("step", "eclock"), ("next", "eclock"),
                                             ("step", "lru")])
def test_each_step_over_a_fault_stops_at_the_next_line(command, policy):
    first, last = line_of("first", STEPS), line_of("last", STEPS)
    inside = [line_of("far", STEPS), line_of("far", STEPS) + 1] if command == "step" else []
    lines = [*range(first + 1, last), *inside, last]
    major = "print current_task->usage.major_faults"
    _, _, before, *stops, after = debug(
        ["--textbook", "--policy", policy, "--add", STEPS, "--", "gdb_steps"],
        ["break touch", "continue", major, *[command] * len(lines), major])
    assert [int(stop.splitlines()[-1].split()[0]) for stop in stops] == lines
    assert int(after.split()[-1]) - int(before.split()[-1]) >= 3  # swap, the file and the code


@pytest.mark.slow
@pytest.mark.parametrize("command", ["step", "next"])
def test_a_step_into_a_signal_stops_in_the_handler_or_at_the_crash(command):
    *_, caught, _, fatal = debug(
        ["--add", CRASHES, "--", "sh", "-c", "crashes caught; crashes null"],
        ["vm program crashes", f"break crashes.c:{line_of('null')}", "continue", command,
         "continue", command])
    assert "leave (number=11)" in caught and "has crashed with SIGSEGV" in fatal


@pytest.mark.slow
def test_a_breakpoint_in_a_loop_stops_once_in_each_round(tmp_path):
    source = tmp_path / "rounds.c"
    source.write_text("char far[1 << 20];\nint main(void) {\nfor (;;)\nfar[1 << 19]++;\n}\n")
    answers = debug(["--add", source, "--", "rounds"],
                    ["break rounds.c:4", "continue",
                     *["continue", "print/d far[1 << 19]"] * 3])
    assert [answer.split()[-1] for answer in answers[3::2]] == ["1", "2", "3"]
