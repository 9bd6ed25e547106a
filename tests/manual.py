"""The project's Markdown pages, parsed as GitHub parses them."""

import re
from collections import Counter
from functools import cache
from html.parser import HTMLParser

from markdown_it import MarkdownIt

from harness import ROOT

PARSER = MarkdownIt("commonmark").enable("table")
PAGES = [*sorted(ROOT.glob("course/**/*.md")), *sorted(ROOT.glob("*.md")),
         *sorted(ROOT.glob("docs/**/*.md"))]
STARTER_README = ROOT / "course/templates/README.md"


def name_of(page):
    return str(page.relative_to(ROOT))


@cache
def tokens(page):
    return PARSER.parse(page.read_text(encoding="utf-8"))


def spans(token):
    """What stands between backquotes in a paragraph, a heading or a table's cell."""
    return [child.content for child in token.children or [] if child.type == "code_inline"]


class Html(HTMLParser):
    """What a page of HTML links to, what it loads, and the names that a link can end in."""

    def __init__(self, text):
        super().__init__()
        self.links, self.loads, self.ids, self.tags = [], [], set(), set()
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        for name, value in attributes:
            if name == "id" or (tag, name) == ("a", "name"):
                self.ids.add(value)
            elif (tag, name) == ("a", "href"):
                self.links.append(value)
            elif name in ("href", "xlink:href", "src", "data", "poster"):
                self.loads.append(value)
            elif name == "srcset":
                self.loads += [choice.split()[0] for choice in value.split(",")]


@cache
def html(page):
    return Html(PARSER.renderer.render(tokens(page), PARSER.options, {}))


def anchors(page):
    """GitHub names a heading by its letters, digits and hyphens, and numbers any repeats."""
    names, seen = set(html(page).ids), Counter()
    for opening, heading in zip(tokens(page), tokens(page)[1:]):
        if opening.type == "heading_open":
            text = "".join(child.content for child in heading.children
                           if child.type in ("text", "code_inline"))
            name = re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-")
            names.add(f"{name}-{seen[name]}" if seen[name] else name)
            seen[name] += 1
    return names
