"""faultline lab: run an experiment on the kernel, print its table and write its plot."""

import argparse
import os
import re
import shlex
import sys
from pathlib import Path

import labs
from labs.machine import Choices

from . import options, project
from .errors import UsageError

DEFAULT_TIMEOUT = 300

EXAMPLES = """\
faultline lab
faultline lab thrashing
faultline lab belady --policy clock,second-chance -o anomaly.html
faultline lab working-set --set tau_ms=400"""


def policy_list(text: str) -> list[str]:
    if not re.fullmatch(r"[\w-]+(,[\w-]+)*", text):
        raise argparse.ArgumentTypeError(f"'{text}' is not a list of policies such as fifo,clock")
    return text.split(",")


def parse(argv: list[str]) -> argparse.Namespace:
    parser = options.new_parser(
        "lab", "[NAME] [OPTION...]",
        "Runs an experiment on the real kernel, prints its table and writes its plot.\n"
        "Without NAME, lists the labs.", EXAMPLES)
    add = parser.add_argument
    add("name", nargs="?", metavar="NAME", help="the lab")
    add("-o", "--output", type=Path, metavar="FILE", help="the plot (default NAME.html)")
    add("--json", action="store_true", help="print the table and the lesson as JSON")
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


def main(argv: list[str]) -> int:
    given = parse(argv)
    if given.name is None:
        print(listing())
        return 0
    if given.name not in labs.NAMES:
        raise UsageError(f"there is no lab '{given.name}'; the labs are {', '.join(labs.NAMES)}")
    lab, path = labs.load(given.name), plot_path(given)
    settings = dict(setting.split("=", 1) for setting in given.set)
    findings = lab.run(Choices(given.policy, settings, given.mem, given.kernel, given.timeout))
    print(findings.json(given.name) if given.json else findings.text(lab.QUESTION), flush=True)
    findings.page(lab.QUESTION, shlex.join(["faultline", "lab", *argv])).write(path)
    print(f"wrote {path}", file=sys.stderr)
    return 0
