"""faultline lab: ask for a prediction, run an experiment on the kernel, and show what it found."""

import argparse
import os
import re
import shlex
import sys
from dataclasses import replace
from pathlib import Path

import labs
from labs.handout import Handout
from labs.machine import Choices
from labs.sheet import Ask, Sheet

from . import options, project
from .errors import UsageError

DEFAULT_TIMEOUT = 300
OWN_CHANGE = "What will your change do to the figures, and why?"

EXAMPLES = """\
faultline lab
faultline lab thrashing
faultline lab belady --policy clock,second-chance -o anomaly.html
faultline lab working-set --set tau_ms=400
faultline lab copy-on-write --with parent=exits --no-wait"""


def policy_list(text: str) -> list[str]:
    if not re.fullmatch(r"[\w-]+(,[\w-]+)*", text):
        raise argparse.ArgumentTypeError(f"'{text}' is not a list of policies such as fifo,clock")
    return text.split(",")


def knob(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name and equals):
        raise argparse.ArgumentTypeError(f"'{text}' is not of the form NAME=VALUE")
    return name, value


def parse(argv: list[str]) -> argparse.Namespace:
    parser = options.new_parser(
        "lab", "[NAME] [OPTION...]",
        "Runs an experiment on the real kernel, prints its table and writes its plot.\n"
        "On a terminal, it first waits for your prediction. Without NAME, lists the labs.",
        EXAMPLES)
    add = parser.add_argument
    add("name", nargs="?", metavar="NAME", help="the lab")
    add("-o", "--output", type=Path, metavar="FILE", help="the plot (default NAME.html)")
    add("--json", action="store_true", help="print the table and the lesson as JSON")
    add("--no-wait", action="store_true", help="do not wait for a prediction")
    add("--with", dest="knobs", type=knob, action="append", default=[], metavar="NAME=VALUE",
        help="change a part of the experiment itself; each lab suggests its own")
    add("--policy", type=policy_list, action="extend", default=[], metavar="P[,P...]",
        help="the policy to run under; in a lab that compares policies, more to compare")
    add("--set", type=options.setting, action="append", default=[], metavar="NAME=VALUE",
        help="any kernel setting that the lab does not vary itself")
    add("--mem", type=options.size, metavar="SIZE", help="RAM, in place of the lab's own choice")
    add("--kernel", choices=options.KERNELS, default="fast", help="default fast")
    add("--timeout", type=options.seconds, default=DEFAULT_TIMEOUT, metavar="SECONDS",
        help=f"give up after this long (default {DEFAULT_TIMEOUT})")
    return parser.parse_args(argv)


def listing() -> str:
    width = max(map(len, labs.NAMES)) + 2
    lines = "".join(f"{name:{width}}{labs.load(name).QUESTION}\n" for name in labs.NAMES)
    return f"{lines}\n{project.ROOT / 'docs' / 'labs.md'} says how they measure."


def plot_path(given: argparse.Namespace) -> Path:
    """Checked now, so that nobody waits for a result that cannot be kept."""
    path: Path = given.output or Path(f"{given.name}.html")
    if path.is_dir():
        raise UsageError(f"cannot write the plot to {path}: it is a folder")
    if not path.parent.is_dir():
        raise UsageError(f"cannot write the plot to {path}: there is no folder {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise UsageError(f"cannot write the plot to {path}: permission denied; name another by -o")
    return path


def choices_in(given: argparse.Namespace, sheet: Sheet) -> Choices:
    """Those that change the experiment."""
    return Choices(given.policy, dict(setting.split("=", 1) for setting in given.set), given.mem,
                   knobs=sheet.turn_knobs(dict(given.knobs)))


def handout_for(argv: list[str], lab: labs.Lab) -> Handout:
    """A change that the lab suggests has its own question. No other has ready answers."""
    sheet, given = labs.sheet_of(lab), parse(argv)
    choices, command = choices_in(given, sheet), shlex.join(["faultline", "lab", *argv])
    if choices == choices_in(parse([]), sheet):
        return Handout(lab.QUESTION, sheet, command, sheet.asks)
    asks = [Ask(change.question) for change in sheet.changes
            if choices == choices_in(parse(shlex.split(change.options)), sheet)]
    return Handout(lab.QUESTION, sheet, command, asks or [Ask(OWN_CHANGE)], is_changed=True)


def can_wait() -> bool:
    """A job in the background has the terminal too, but would be stopped if it read from it."""
    try:
        return os.isatty(1) and os.tcgetpgrp(0) == os.getpgrp()
    except OSError:
        return False


def take_predictions(handout: Handout) -> None:
    print(f"{handout.REQUEST} End each prediction with Enter.\n")
    for question in handout.questions():
        print(question, end="\n   > ", flush=True)
        line = sys.stdin.buffer.readline().decode(errors="replace")
        handout.predictions.append(" ".join("".join(
            letter if letter.isprintable() else " " for letter in line).split()))
        if not line.endswith("\n"):  # Ctrl-D
            print()
            break
    print()


def main(argv: list[str]) -> int:
    given = parse(argv)
    if given.name is None:
        print(listing())
        return 0
    if given.name not in labs.NAMES:
        raise UsageError(f"there is no lab '{given.name}'; the labs are {', '.join(labs.NAMES)}")
    lab, path = labs.load(given.name), plot_path(given)
    handout = handout_for(argv, lab)
    choices = replace(choices_in(given, handout.sheet), kernel=given.kernel, timeout=given.timeout)
    waits = not (given.json or given.no_wait) and bool(handout.asks) and can_wait()
    if waits:
        print(handout.opening(), end="\n\n", flush=True)
    findings = lab.run(choices)  # before the questions, so that no error wastes a prediction
    if waits:
        take_predictions(handout)
        print(handout.results(findings), flush=True)
    else:
        print(findings.json(given.name) if given.json else handout.text(findings), flush=True)
    handout.page(findings).write(path)
    print(f"wrote {path}", file=sys.stderr)
    return 0
