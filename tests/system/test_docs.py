"""The manual's lists are the kernel's, and whatever it links to or names is there."""

import re
from functools import cache
from urllib.parse import unquote, urlsplit

import pytest

import harness
import labs
import manual
import quiz
from course import description

DOCS = harness.ROOT / "docs"
GUIDE = DOCS / "guide"
CHAPTERS = sorted(GUIDE.glob("[0-9]*.md"))
FOLDERS = "boot", "course", "docs", "drivers", "kernel", "mk", "mm", "tests", "tools", "user"
PATH = rf"(?<![\w/.$-])(?:{'|'.join(FOLDERS)})/[\w/.*-]*[\w/*]"
NAME = r"[A-Za-z_]\w*"
MADE_BY_A_MACRO = {"write_cr3"}
each_page = pytest.mark.parametrize("page", manual.PAGES, ids=manual.name_of)


def quoted(page):
    return set(re.findall(r"`(\w+)`", (DOCS / page).read_text()))


def settings_table(listing):
    """The table of docs/settings.md, from /proc/settings."""
    rows = ["| name | default | values | meaning |", "|---|---|---|---|"]
    for name, value, values, meaning in (line.split("\t") for line in listing.splitlines()):
        rows.append(f"| `{name}` | {value} | {values.replace('|', ', ')} | {meaning} |")
    return "\n".join(rows) + "\n"


def test_the_settings_page_is_the_kernels_table(guest):
    listing = guest("cat", "/proc/settings", kernel="fast").stdout
    rows = settings_table(listing).splitlines()
    page = (DOCS / "settings.md").read_text()
    varying = ("| `policy` ", "| `min_free_kbytes` ", "| `max_map_count` ", "| `mem` ", "| `swap` ",
               "| `stdio` ")  # with the policies there are, the kernel's size or the launcher
    for row in rows:
        assert (row.split(" | ")[0] if row.startswith(varying) else row) in page
    assert page.count("\n|") == len(rows)


def test_every_counter_is_explained(guest):
    text = guest("cat", "/proc/vmstat", "/proc/paging", "/proc/self/paging").stdout
    assert {line.split()[0] for line in text.splitlines()} <= quoted("proc.md")


def test_every_system_call_is_listed():
    source = "".join(path.read_text() for path in (harness.ROOT / "kernel/sys").glob("*.c"))
    calls = set(re.findall(r"^(?:int |SAME_CALL\()sys_(\w+)", source, re.M)) - {"replay"}
    assert len(calls) > 100 and calls <= quoted("syscalls.md")


def broken_links(page, root=harness.ROOT):
    for link in manual.html(page).links + manual.html(page).loads:
        url = urlsplit(link)
        if url.scheme in ("http", "https"):
            continue
        target = (page.parent / unquote(url.path)).resolve() if url.path else page
        if url.scheme or not target.exists() or not target.is_relative_to(root):
            yield link
        elif url.fragment and unquote(url.fragment) not in anchors_of(target):
            yield link


def anchors_of(target):
    if target.suffix == ".md":
        return manual.anchors(target)
    return {f"L{number}" for number, _ in enumerate(target.read_text().splitlines(), 1)}


@each_page
def test_links_and_images_lead_somewhere(page):
    if page != manual.STARTER_README:  # whose links are for a starter
        assert not list(broken_links(page))
    prose = "\n".join(child.content for token in manual.tokens(page)
                      for child in token.children or [] if child.type == "text")
    assert not re.findall(r".*\][(\[].*", prose), "Markdown does not take this for a link"


def test_a_broken_link_is_noticed(tmp_path):
    good = "#the-vm-commands-r--m", "#again", "#again-1", "page.md#again", "https://example.org/"
    bad = "#again-2", "#Again", "gone.md", "page.md#in-a-fence", "..", "/etc"
    (tmp_path / "page.md").write_text(
        "# The `vm` commands: R & M\n## Again\n## Again\n```\n# In a fence\n[a](b)\n```\n"
        + "".join(f"[two\nlines]({link})\n" for link in good + bad) + '<img src="gone.svg">')
    assert list(broken_links(tmp_path / "page.md", tmp_path)) == [*bad, "gone.svg"]


@pytest.mark.parametrize("assignment", [
    pytest.param(each, id=each.name, marks=[] if each.name == "cow" else pytest.mark.slow)
    for each in description.every()])
def test_a_starters_links_lead_somewhere(assignment, faultline, tmp_path):
    harness.expect_status(faultline("course", "start", assignment.name, tmp_path), 0)
    assert not [(page, link) for page in tmp_path.rglob("*.md")
                for link in broken_links(page, tmp_path)]


@cache
def words_of_the_source():
    files = [path for folder in FOLDERS for path in (harness.ROOT / folder).rglob("*")
             if path.suffix in (".c", ".h", ".asm", ".py", ".js")]
    return set(re.findall(NAME, " ".join(f"{path.stem} {path.read_text()}" for path in files)))


def files_at(path, page):
    """A handout may name a file that only its starter has."""
    return [file for top in (harness.ROOT, page.parent / "source") for file in top.glob(path)]


def defines(file, name):
    """A call alone does not count, as it stays behind when its function moves."""
    text = file.read_text()
    is_called = re.search(rf"\b{name}\(", text)
    return re.search(rf"^(\S.*| +def )?\b{name}\b" if is_called else rf"\b{name}\b", text, re.M)


@each_page
def test_the_files_and_functions_that_a_page_names_are_there(page):
    text = page.read_text()
    readers_own = re.findall(r"`(\S+)`:\n\n```c", text)
    assert not [path for path in re.findall(PATH, text)
                if "NAME" not in path and path not in readers_own and not files_at(path, page)]

    names = re.findall(rf"`({NAME})\(\)`", text)
    if page.parent == GUIDE:  # the others name much of Linux's too
        names += re.findall(r"`([a-z]+(?:_[a-z]+)+)`", text)
    assert not {name for name in names if "NAME" not in name} - words_of_the_source()

    quoted_name = rf"`(?:struct )?({NAME})(?:\(\))?`"
    in_prose = re.findall(rf"{quoted_name},?\s+\(?(?:in|of)\s+\[?`?({PATH})", text)
    in_diagrams = re.findall(rf"^ *([a-z]+_\w+) +({PATH})", text, re.M)
    assert not [(name, path) for name, path in in_prose + in_diagrams for file in
                files_at(path, page) if file.is_file() and not defines(file, name)]

    for row in re.findall(r"^\|.*", text, re.M):
        files = [file for path in re.findall(PATH, row) for file in files_at(path, page)]
        source = "".join(file.read_text() for file in files if file.suffix in (".c", ".h"))
        assert not [name for name in re.findall(rf"`({NAME})\(\)`", row)
                    if source and name not in source and name not in MADE_BY_A_MACRO]


@pytest.mark.parametrize("chapter", CHAPTERS, ids=manual.name_of)
def test_a_chapter_is_short_has_a_diagram_and_is_in_the_contents(chapter):
    assert len(chapter.read_text().splitlines()) <= 150
    assert any(image.endswith(".svg") for image in manual.html(chapter).loads)
    assert chapter.name in manual.html(GUIDE / "README.md").links


def test_every_lab_quiz_and_assignment_has_its_chapter():
    text = "".join(chapter.read_text() for chapter in CHAPTERS)
    assert set(re.findall(r"faultline lab ([\w-]+)", text)) == set(labs.NAMES)
    assert set(re.findall(r"faultline quiz ([\w-]+)", text)) == set(quiz.KINDS)
    assert set(re.findall(r"course/(\w+)/README\.md", text)) == {
        assignment.name for assignment in description.every()}
