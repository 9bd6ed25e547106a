"""The guide agrees with its glossary, with the source and with the playground."""

import re

import harness
import pytest

GUIDE = harness.ROOT / "docs" / "guide"
each_chapter = pytest.mark.parametrize("chapter", sorted(GUIDE.glob("[0-9]*.md")),
                                       ids=lambda chapter: chapter.stem)


def flat(page):
    return " ".join(page.read_text().split())


@each_chapter
def test_the_glossary_has_each_term_that_a_chapter_defines(chapter):
    headwords = " | ".join(re.findall(r"- \*\*(.+?)\*\*:", flat(GUIDE / "glossary.md"))).lower()
    terms = [term for term in re.findall(r"\*\*(.+?)\*\*", flat(chapter)) if term[-1] not in ".?"]
    assert terms
    stems = [re.sub(r"(es|s|ed)$", "", term.lower()) for term in terms]
    assert [stem for stem in stems
            if not re.search(rf"\b{re.escape(stem)}(e|s|es|ed|ion)?\b", headwords)] == []


@each_chapter
def test_the_functions_to_read_are_in_the_files_named(chapter):
    section = chapter.read_text().partition("\n## Read the source\n")[2].partition("\n## ")[0]
    steps = re.split(r"\n\d+\. ", section)[1:]
    assert len(steps) >= 3
    for step in steps:
        source = (GUIDE / re.search(r"\]\((.+?)\)", step)[1]).read_text()
        for name in re.findall(r"`(\w+)\(\)`", step):
            assert re.search(rf"^\w.*\b{name}\(", source, re.M), f"{name} in {step}"


def test_each_demonstration_and_its_chapter_link_to_each_other():
    script = (harness.ROOT / "tools/web/page/demos.js").read_text()
    demos = re.findall(r'^    "([\w-]+)": \{.*?chapter: "([\w-]+)\.html', script, re.M | re.S)
    assert len(demos) == script.count("title:")
    for name, chapter in demos:
        assert f'"demo={name}")' in (GUIDE / f"{chapter}.md").read_text()
