"""Runs a lab's trials, one after another in one boot, and reads what they print.

Time is counted in instructions and swap is a RAM-disk with a stated latency, so a lab gives the
same numbers on every run, however busy the host is.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from launcher import guest, project
from launcher.errors import STATUS_USAGE, LauncherError, UsageError
from launcher.options import MIB, Options

from .findings import Row

SWAP_SIZE = 32 * MIB
DIVIDER = "-- next --"
COUNTERS = "cat /proc/vmstat /proc/paging"

# Eight nanoseconds an instruction, not two: the guest's seconds cost the host a quarter as much.
SLOW_CPU = ["-icount", "shift=3"]


@dataclass
class Choices:
    """What the student changed on the command line."""

    policies: list[str] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    mem: int | None = None
    kernel: str = Options.kernel
    timeout: float | None = None
    knobs: Row = field(default_factory=dict)  # each knob of the lab's sheet, changed or not

    def compare(self, *usual: str) -> list[str]:
        """For a lab that compares policies: its own, and then the student's."""
        return list(dict.fromkeys((*usual, *self.policies)))

    def is_on(self, setting: str) -> bool:
        """Whether the student has set it, and to something other than 0."""
        return self.settings.get(setting, "0") != "0"

    def refuse(self, varied: Iterable[str]) -> None:
        """The lab would overrule a --set of these without a word."""
        for name in varied:
            if name in self.settings:
                hint = "; --policy adds one to compare" if name == "policy" else ""
                raise UsageError(f"this lab varies {name} itself, so --set cannot{hint}")


class Trial:
    """A command for the guest's shell, and the settings to make before it."""

    def __init__(self, command: str, **settings: object) -> None:
        self.command, self.settings = command, settings

    def script(self) -> str:
        settings = "".join(f" {name}={value}" for name, value in self.settings.items())
        divide = f"echo '{DIVIDER}'"
        return (f"sysctl{settings} drop_caches=1 >/dev/null || exit {STATUS_USAGE}\n"
                f"{COUNTERS}; {divide}\n{self.command} || exit 1\n{divide}\n"
                f"{COUNTERS}; {divide}; {divide} >&2\n")


class Outcome:
    """What one trial printed and logged, and how far it moved each of the kernel's counters."""

    def __init__(self, before: str, output: str, after: str, log: str) -> None:
        self.output, self.log = output, log
        start = _counters(before)
        self.counters = {name: value - start[name] for name, value in _counters(after).items()}

    @property
    def ms(self) -> int:
        return sum(self.counters[f"{mode}_us"] for mode in ("user", "kernel", "idle")) // 1000

    def results(self, name: str) -> list[Row]:
        """Each line of the form `NAME key=value ...`."""
        return [{key: _value(word) for key, word in re.findall(r"(\w+)=(\S+)", line)}
                for line in self.output.splitlines() if line.startswith(f"{name} ")]

    def result(self, name: str, **wanted: object) -> Row:
        for row in self.results(name):
            if wanted.items() <= row.items():
                return row
        raise LauncherError(f"the lab's program gave no '{name}' result\n{self.log}".rstrip())


def _counters(text: str) -> dict[str, int]:
    return {name: int(value) for name, value in re.findall(r"^(\w+) (\d+)$", text, re.M)}


def _value(word: str) -> int | float | str:
    if re.fullmatch(r"-?\d+(\.\d+)?", word):
        return float(word) if "." in word else int(word)
    return word


@dataclass
class Machine:
    """The machine that a lab asks for. The student's choices win over it."""

    mem: int = 8 * MIB
    nodes: int = 1  # which share `mem` evenly
    swap_size: int = SWAP_SIZE
    disk_us: int = 0  # what each command of the swap disk takes
    textbook: bool = True
    policy: str | None = None
    slow_cpu: bool = False
    program: str = ""  # one of guest/*.c, to put in /bin
    files: list[str] = field(default_factory=list)  # more to add, as by --add
    settings: dict[str, object] = field(default_factory=dict)

    def run(self, choices: Choices, trials: list[Trial]) -> list[Outcome]:
        varied = {name for trial in trials for name in trial.settings}
        choices.refuse(varied)
        options = self._options(choices, "".join(trial.script() for trial in trials))
        if choices.policies and "policy" not in varied:
            if len(choices.policies) > 1:
                raise UsageError("this lab runs under one policy at a time")
            options.policy = choices.policies[0]
        output, log = (text.split(f"{DIVIDER}\n") for text in boot(options))
        return [Outcome(output[3 * i], output[3 * i + 1], output[3 * i + 2], log[i])
                for i in range(len(trials))]

    def _node_sizes(self, mem: int) -> list[int]:
        if self.nodes == 1:
            return []
        if mem % (self.nodes * MIB):
            raise UsageError(f"this lab has {self.nodes} equal nodes, so --mem must be a multiple "
                             f"of {self.nodes}M")
        return [mem // self.nodes] * self.nodes

    def _options(self, choices: Choices, script: str) -> Options:
        settings: Row = {"ramdisk_latency_us": self.disk_us, **self.settings, **choices.settings}
        programs = [project.BUILD / "labs" / self.program] if self.program else []
        if programs:
            project.build(*programs)
        mem = choices.mem or self.mem
        return Options(
            command=["sh", "-c", script], add=[*map(str, programs), *self.files],
            mem=mem, numa=self._node_sizes(mem), swap_size=self.swap_size, repeatable=True,
            textbook=self.textbook, qemu_args=SLOW_CPU if self.slow_cpu else [],
            settings=[f"{name}={value}" for name, value in settings.items()],
            policy=self.policy, kernel=choices.kernel, timeout=choices.timeout)


def boot(options: Options) -> tuple[str, str]:
    """Returns the output and the log of a run that must succeed."""
    result = guest.capture(options)
    log = result.stderr.decode(errors="replace")
    story = log.replace(f"{DIVIDER}\n", "").rstrip()
    if result.status == STATUS_USAGE:
        raise UsageError(f"the guest refused a setting\n{story}")
    if result.status != 0:
        raise LauncherError(f"the experiment failed with status {result.status}\n{story}")
    return result.stdout.decode(errors="replace"), log
