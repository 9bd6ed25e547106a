"""A lab as the student sees it, as text and as a page: the questions first, then the answers."""

import re
import shutil
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from report.page import Page

from .findings import Findings
from .sheet import Ask, Sheet

WIDEST = 88
GLUE = "\N{NO-BREAK SPACE}"


def _wrap(text: str, first: str = "", rest: str = "") -> str:
    """Code stays on one line, so that it can be copied."""
    glued = re.sub("`[^`]+`", lambda code: code[0].replace(" ", GLUE), text)
    width = max(min(shutil.get_terminal_size((WIDEST, 0)).columns - 1, WIDEST), 30)
    return textwrap.fill(glued, width, initial_indent=first, subsequent_indent=rest,
                         break_on_hyphens=False, break_long_words=False).replace(GLUE, " ")


def _paragraphs(*parts: str) -> str:
    return "\n\n".join(filter(None, parts))


def _section(title: str, entries: Iterable[str]) -> str:
    lines = "\n".join(entries)
    return lines and f"{title}\n{lines}"


def _table(findings: Findings) -> str:
    table = findings.table()
    widths = [max(map(len, column)) for column in zip(*table)]
    pads = [str.ljust if isinstance(value, str) else str.rjust
            for value in findings.rows[0].values()]
    return "\n".join("  ".join(pad(cell, width) for pad, cell, width in zip(pads, row, widths))
                     .rstrip() for row in table)


@dataclass
class Handout:
    question: str
    sheet: Sheet
    command: str
    asks: Sequence[Ask]
    is_changed: bool = False
    predictions: list[str] = field(default_factory=list)

    REQUEST = "Predict, before you see the result."

    def _setup(self) -> list[str]:
        changed = f"That is the usual experiment. This run changes it: `{self.command}`"
        return list(filter(None, (self.sheet.setup, changed if self.is_changed else "")))

    def _further(self) -> list[str]:
        chapter = f"The ideas and the source to read are in `docs/guide/{self.sheet.chapter}`."
        return [*self.sheet.further, *([chapter] if self.sheet.chapter else [])]

    def _replies(self, findings: Findings) -> list[tuple[int, str, str]]:
        """Each ask's number, prediction and answer. An answer is withheld if the run belies it."""
        return [(number, prediction or "", ask.answer if findings.shown else "")
                for number, (ask, prediction) in enumerate(
                    zip_longest(self.asks, self.predictions), 1)]

    # ---- As text ----

    def opening(self) -> str:
        return _paragraphs(self.question, *map(_wrap, self._setup()))

    def questions(self) -> list[str]:
        return [_wrap(ask.question, f"{number}. ", "   ")
                for number, ask in enumerate(self.asks, 1)]

    def _answers(self, findings: Findings) -> Iterable[str]:
        for number, prediction, answer in self._replies(findings):
            lines = filter(None, (prediction and f"You predicted: {prediction}", answer))
            for index, line in enumerate(lines):
                yield _wrap(line, "   " if index else f"{number}. ", "   ")

    def results(self, findings: Findings) -> str:
        """Scripts count on the lesson's being the last line, and one line."""
        sheet = self.sheet
        columns = (_wrap(f"{headings}: {meaning}", "  ", "      ")
                   for headings, meaning in sheet.columns.items())
        changes = (f"  {change.options}\n{_wrap(change.question, ' ' * 6, ' ' * 6)}"
                   for change in sheet.changes)
        return _paragraphs(
            findings.transcript, _table(findings), _section("The columns:", columns),
            _section("Run it again with a change:", changes),
            _section("Go further:", (_wrap(text, "  - ", "    ") for text in self._further())),
            _section("Check your prediction:", self._answers(findings)), findings.lesson)

    def text(self, findings: Findings) -> str:
        return _paragraphs(self.opening(), _section(self.REQUEST, self.questions()),
                           self.results(findings))

    # ---- As a page ----

    def _add_results(self, page: Page, findings: Findings) -> None:
        for number, prediction, answer in self._replies(findings):
            if prediction:
                page.quote(f"{number}. You predicted: {prediction}")
            if answer:
                page.text(f"{number}. {answer}")
        (page.text if findings.shown else page.warning)(findings.lesson)
        for chart in findings.charts:
            page.chart(chart)
        header, *rows = findings.table()
        page.table(header, rows)
        page.terms(self.sheet.columns.items())
        if findings.transcript:
            page.code(findings.transcript)
        if self.sheet.changes:
            page.heading("Run it again with a change")
            page.terms((f"`{change.options}`", change.question) for change in self.sheet.changes)
        if self._further():
            page.heading("Go further")
        for text in self._further():
            page.text(text)

    def page(self, findings: Findings) -> Page:
        page = Page(self.question, self.command)
        for paragraph in self._setup():
            page.text(paragraph)
        if self.asks:
            page.heading(self.REQUEST.rstrip("."))
        for ask, (number, prediction, _) in zip(self.asks, self._replies(findings)):
            page.question(f"{number}. {ask.question}", prediction)
        with page.folded("Show the result"):
            self._add_results(page, findings)
        return page
