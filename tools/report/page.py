"""Builds one HTML file that needs nothing else.

    page = Page("Belady's anomaly")
    page.text("More frames can mean more faults under `fifo`.")
    page.table(["frames", "faults"], [[3, 9], [4, 10]])
    page.chart(Chart("line", "Faults", "frames", "faults", [Series("fifo", [(3, 9), (4, 10)])]))
    page.write(Path("belady.html"))

Every string is shown as text, whatever it holds.
"""

import base64
import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from pathlib import Path

from . import library
from .chart import PALETTE, Chart

WEB = Path(__file__).parent / "web"


def _prose(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text))


def _is_number(cell: object) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d,.]+ ?(%|x|[mun]?s)?|-?", str(cell)))


def _row(tag: str, cells: Sequence[object], numeric: list[bool]) -> str:
    return "<tr>" + "".join(
        f'<{tag} class="{"number" if number else "word"}">'
        f'{escape(f"{cell:,}" if isinstance(cell, int) else str(cell))}</{tag}>'
        for cell, number in zip(cells, numeric, strict=True)) + "</tr>"


def _script(source: str) -> str:
    return re.sub(r"(?i)<(/script|!--)", r"\\x3c\1", source)


def _digest(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"


class Page:
    def __init__(self, title: str, subtitle: str = "") -> None:
        self._title = title
        self._body = [f"<header><h1>{escape(title)}</h1><p>{escape(subtitle)}</p></header>"]
        self._widgets: list[tuple[str, object]] = []
        self._scripts = ["charts.js"]

    def heading(self, text: str) -> None:
        self._body.append(f"<h2>{escape(text)}</h2>")

    def text(self, text: str) -> None:
        """A paragraph. Words between backquotes are set as code."""
        self._body.append(f"<p>{_prose(text)}</p>")

    def warning(self, text: str) -> None:
        self._body.append(f'<p class="warning" role="note">{_prose(text)}</p>')

    def code(self, text: str) -> None:
        self._body.append(f"<pre>{escape(text)}</pre>")

    def terms(self, terms: Iterable[tuple[str, str]]) -> None:
        """A list of terms, each with a paragraph about it."""
        self._body.append('<dl class="terms">' + "".join(
            f"<dt>{_prose(term)}</dt><dd>{_prose(text)}</dd>" for term, text in terms) + "</dl>")

    def question(self, text: str, reply: str = "") -> None:
        """With a box to answer in."""
        self._body.append(f'<label class="question"><span>{_prose(text)}</span>'
                          f'<textarea rows="2">{escape(reply)}</textarea></label>')

    def quote(self, text: str) -> None:
        """Somebody's own words, in which a backquote is only a backquote."""
        self._body.append(f"<blockquote>{escape(text)}</blockquote>")

    @contextmanager
    def folded(self, summary: str) -> Iterator[None]:
        """What is added within the block stays hidden until the reader asks for it."""
        self._body.append(f"<details><summary>{escape(summary)}</summary>")
        yield
        self._body.append("</details>")

    def figures(self, figures: Iterable[tuple[str, str]]) -> None:
        """A row of headline numbers, each a label and a value."""
        self._body.append('<dl class="figures">' + "".join(
            f"<div><dt>{escape(label)}</dt><dd>{escape(value)}</dd></div>"
            for label, value in figures) + "</dl>")

    def table(self, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        numeric = [all(_is_number(row[column]) for row in rows) for column in range(len(header))]
        body = "".join(_row("td", row, numeric) for row in rows)
        self._body.append(f'<div class="table"><table><thead>{_row("th", header, numeric)}</thead>'
                          f"<tbody>{body}</tbody></table></div>")

    def chart(self, chart: Chart) -> None:
        self.widget("chart", chart, chart.title, chart.caption)

    def widget(self, kind: str, data: object, title: str = "", caption: str = "",
               scripts: Sequence[str] = ()) -> None:
        """A figure that `widgets[kind]`, defined by one of `scripts` in web/, draws from `data`."""
        self._body.append(
            f'<figure id="figure-{len(self._widgets)}" class="{kind}"><figcaption>'
            f"<h3>{escape(title)}</h3><p>{_prose(caption)}</p></figcaption></figure>")
        self._widgets.append((kind, data))
        self._scripts += [name for name in scripts if name not in self._scripts]

    def html(self) -> str:
        ours = "\n".join((WEB / name).read_text(encoding="utf-8") for name in self._scripts)
        scripts = [_script(library.script()), _script(ours)] if self._widgets else []
        data = json.dumps({"palette": PALETTE, "widgets": self._widgets}, default=vars,
                          separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
        allowed = " ".join(map(_digest, scripts)) or "'none'"
        return "\n".join((
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta http-equiv="Content-Security-Policy" content="default-src \'none\'; '
            f"style-src 'unsafe-inline'; script-src {allowed}\">",
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(self._title)}</title>",
            f"<style>{(WEB / 'page.css').read_text(encoding='utf-8')}</style></head>",
            '<body class="report"><main>',
            *self._body,
            "<noscript><p class=warning>The charts need JavaScript.</p></noscript></main>",
            f'<script type="application/json" id="data">{data}</script>',
            *(f"<script>{script}</script>" for script in scripts),
            "</body></html>\n"))

    def write(self, path: Path) -> None:
        path.write_text(self.html(), encoding="utf-8", errors="replace")
