"""Twenty different programs are alive at once: linked statically, and then dynamically."""

import shlex
from collections.abc import Sequence
from dataclasses import replace

from launcher import project
from launcher.options import MIB
from report.chart import Chart

from .findings import Findings, Row, groups, where
from .machine import Choices, Machine, Outcome, Trial
from .sheet import Ask, Change, Knob, Sheet

QUESTION = "What does a shared library save?"

MACHINE = Machine(mem=16 * MIB, program="crowd")

# Programs of user/*.c. Each must print something or wait, so that it stays alive.
COMMANDS = (
    "ls /bin", "cat /proc/uptime", "echo hello", "free", "grep Mem /proc/meminfo", "ps", "vmstat",
    "sysctl policy", "sleep 1000", "nice", "clear", "kill -l", "rm --help", "loop 2p", "hotcold 5p",
    "scan 2p", "matrix rows 2", "phases 2p", "hog 2p", "onefault zero",
)
REPEATED = "sleep 1000"
FOLDERS = {"static": "/bin", "dynamic": "/dynamic"}
IN_TABLE = (1, 2, 5, 10, len(COMMANDS))

SHEET = Sheet(
    chapter="04-sharing.md",
    setup="Twenty different programs, such as `ls`, `grep` and `free`, start one after another "
          "and stay alive. First they are static: each file holds its own copy of the C library's "
          "functions that it calls. Then the same programs are dynamic: they all map the one file "
          "`/lib/libc.so.6`.",
    asks=[
        Ask("One program runs alone. Does it take less RAM when it is static, or dynamic?",
            "Static. The dynamic one needs the loader too, and the functions that it calls lie "
            "scattered over a large library."),
        Ask("Twenty run. Which kind takes less RAM? Whose resident sets add up to less?",
            "The dynamic ones take less, as each finds most of its library pages in RAM already. "
            "Their resident sets still add up to more: those count a shared page once for every "
            "process."),
        Ask("Which kind takes more page faults?",
            "The dynamic ones. A page that is already in RAM still takes a minor fault in each "
            "process, and the loader writes addresses into the libraries' data, which copies "
            "those pages."),
    ],
    columns={
        "linking, programs": "which kind, and how many are alive. The other columns are sums over "
                             "them",
        "rss kib": "the resident set size: every page that a process has in RAM",
        "pss kib": "the proportional set size: a page that N processes map counts as 1/N. The sum "
                   "is the RAM that they really take",
        "anonymous kib": "the pages of no file: stack, heap, and data that was written",
        "faults": "minor and major",
    },
    changes=[
        Change("--with programs=same",
               "Twenty copies of one program run. Which kind takes less RAM now, and why?"),
        Change("--with libm=mapped",
               "Each dynamic program also maps `libm.so.6`, which is 1 MiB, and never calls it. "
               "How much RAM does that cost the twenty?"),
    ],
    knobs={
        "programs": Knob("different", ("different", "same"),
                         "which programs run: different, or the same one twenty times"),
        "libm": Knob("absent", ("absent", "mapped"),
                     "a library that nobody calls: absent or mapped"),
    },
)


def crowd(folder: str, commands: Sequence[str], *options: str) -> Trial:
    return Trial(shlex.join(["crowd", *options, *(f"{folder}/{command}" for command in commands)]))


def remark(static: Row, dynamic: Row, are_same: bool, without_libm: list[Outcome]) -> str:
    if are_same and static["pss_kib"] <= dynamic["pss_kib"]:
        return ("Copies of one static program share its file too, so a library saves nothing, "
                "and each dynamic process still pays for the data that the loader writes.")
    if without_libm:
        cost = dynamic["pss_kib"] - without_libm[0].results("crowd")[-1]["pss"]
        return f"Mapping libm cost them {cost} KiB in all: only the pages that are touched count."
    return ""


def run(choices: Choices) -> Findings:
    are_same, maps_libm = choices.knobs["programs"] == "same", choices.knobs["libm"] == "mapped"
    commands = (REPEATED,) * len(COMMANDS) if are_same else COMMANDS
    programs = {project.BUILD / "labs" / "dynamic" / command.split()[0] for command in commands}
    project.build(*programs)
    machine = replace(MACHINE, files=[f"{file}:{FOLDERS['dynamic']}/" for file in sorted(programs)])
    trials = [crowd(folder, commands, *["--libm"] * maps_libm) for folder in FOLDERS.values()]
    if maps_libm:
        trials.append(crowd(FOLDERS["dynamic"], commands))
    outcomes = machine.run(choices, trials)
    rows = [{"linking": linking, "programs": sizes["programs"], "rss_kib": sizes["rss"],
             "pss_kib": sizes["pss"], "anonymous_kib": sizes["anonymous"],
             "faults": sizes["faults"]}
            for linking, outcome in zip(FOLDERS, outcomes)
            for sizes in outcome.results("crowd")]
    static, dynamic = where(rows, programs=len(COMMANDS))
    charts = [Chart("line", title, "programs alive", "KiB",
                    groups(rows, "linking", "programs", key))
              for title, key in (("The RAM that they take: the sum of their PSS", "pss_kib"),
                                 ("What they seem to take: the sum of their RSS", "rss_kib"))]
    return Findings(
        [row for row in rows if row["programs"] in IN_TABLE], charts,
        measured=f"{len(COMMANDS)} static programs took {static['pss_kib']} KiB of RAM, and the "
                 f"dynamic ones {dynamic['pss_kib']} KiB, though their resident sets add up to "
                 f"{dynamic['rss_kib']} KiB.",
        moral="A shared library is in RAM once, and resident sets count it once for each process.",
        shown=dynamic["pss_kib"] < static["pss_kib"] < dynamic["rss_kib"],
        remark=remark(static, dynamic, are_same, outcomes[len(FOLDERS):]))
