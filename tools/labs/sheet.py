"""What a lab tells the student and asks of them. In the prose, backquotes mark code."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from launcher.errors import UsageError

NUMBER = r"-?[0-9]{1,10}|0x[0-9a-fA-F]{1,8}"


@dataclass
class Ask:
    """Something to predict. The answer is that of the lab as it stands, with nothing changed."""

    question: str
    answer: str = ""


@dataclass
class Change:
    """Options to run the lab with. The last line of that run must answer the question."""

    options: str
    question: str


@dataclass
class Knob:
    """A part of the experiment itself, which `--with NAME=VALUE` changes."""

    default: int | str
    allowed: range | tuple[str, ...] | re.Pattern[str]
    meaning: str  # it names what is allowed

    def read(self, name: str, text: str) -> int | str:
        if isinstance(self.allowed, tuple) and text in self.allowed:
            return text
        if isinstance(self.allowed, re.Pattern) and self.allowed.fullmatch(text):
            return text
        if isinstance(self.allowed, range) and re.fullmatch(NUMBER, text):
            if (number := int(text, 16 if "x" in text else 10)) in self.allowed:
                return number
        raise UsageError(f"{name} cannot be '{text}': it is {self.meaning}")


@dataclass
class Sheet:
    chapter: str = ""  # of docs/guide/
    setup: str = ""
    asks: Sequence[Ask] = ()
    columns: dict[str, str] = field(default_factory=dict)  # "heading, heading": their meaning
    changes: Sequence[Change] = ()
    further: Sequence[str] = ()  # exercises that no run of the lab answers
    knobs: dict[str, Knob] = field(default_factory=dict)

    def turn_knobs(self, wanted: dict[str, str]) -> dict[str, int | str]:
        """The value of every knob."""
        for name in wanted:
            if name not in self.knobs:
                known = "".join(f"\n  {each}: {knob.meaning}" for each, knob in self.knobs.items())
                raise UsageError(f"this lab has no '{name}' for --with to change"
                                 + (f"; it has{known}" if known else ", nor anything else"))
        return {name: knob.read(name, wanted[name]) if name in wanted else knob.default
                for name, knob in self.knobs.items()}
