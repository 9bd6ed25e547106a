"""The labs. Each is named here, and is a module with a QUESTION, a SHEET and a `run`."""

import importlib
from typing import Protocol, cast

from .findings import Findings
from .machine import Choices
from .sheet import Sheet

# In the order of a course.
NAMES = (
    "translate", "one-fault", "copy-on-write", "shared-libraries", "belady", "hit-rate",
    "clock-writes", "scan", "old-and-new", "matrix", "watermarks", "thrashing", "working-set",
    "local-global", "prepaging", "oom", "buddy-slab", "compression", "read-ahead", "large-pages",
    "numa",
)


class Lab(Protocol):
    QUESTION: str

    def run(self, choices: Choices) -> Findings:
        ...


def load(name: str) -> Lab:
    return cast(Lab, importlib.import_module(f"{__name__}.{name.replace('-', '_')}"))


def sheet_of(lab: Lab) -> Sheet:
    """A lab of one's own can do without."""
    return getattr(lab, "SHEET", Sheet())
