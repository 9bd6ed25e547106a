"""Cuts the tree that students get from the real source. The grader builds on the same tree, so
there is no solution in it for a submission to reach."""

import json
import os
import re
import sys
import textwrap
import zlib
from collections.abc import Iterator
from pathlib import Path

from launcher import project
from launcher.errors import LauncherError, UsageError

from . import cutting
from .description import FOLDER, Assignment, Edit, Function

# Each file's bytes, by its path from the top.
Tree = dict[str, bytes]

KERNEL = ("boot", "drivers", "kernel", "mm")
TAKEN = (*KERNEL, "user", "tools", "docs", "mk", "linker.ld", "VERSION", "LICENSE", "NOTICE.md",
         ".gitignore", ".gitattributes", ".clang-format")
LEFT = ("tools/bench", "mk/bench.mk", "mk/install.mk", "mk/lint.mk", "mk/systems.mk", "mk/test.mk",
        "mk/Makefile", "docs/course.md")
PRIVATE = ("private.py", "source")
SUPPORT = ("check.h", "look.h", "kernel.h", "kernel.c")
TEMPLATES = {"README.md": "README.md", "grade.yml": ".github/workflows/grade.yml",
             "starter.mk": "mk/course.mk"}
DIGESTS = "digests.json"
HEADER = "course/kernel.h"
MARK = re.compile(r"\b(UNWRITTEN|STAND_IN)\(")
LINK = re.compile(r"!?\[([^\[\]]*)\]\(([^)#:\s]+)(?:[#\s][^)]*)?\)")

# What joins the files of course/ to the kernel.
JOINTS = (
    Edit("mk/kernel.mk", "KERNEL_SOURCES :=", "KERNEL_SOURCES := $(COURSE_SOURCES)"),
    Edit("kernel/sys/syscall.c", "frame->eax = result;",
         "frame->eax = number == SYS_course_probe ? course_call(frame) : result;"),
)

# A shorter line, such as `return NULL;`, gives nothing away.
TELLING_LENGTH = 24


def _is_under(path: str, places: tuple[str, ...]) -> bool:
    return any(f"{path}/".startswith(f"{place.rstrip('/')}/") for place in places)


def _walk(path: Path) -> Iterator[Path]:
    if path.is_file():
        yield path
    elif path.is_dir() and path.name != "__pycache__":
        for child in sorted(path.iterdir()):
            if not re.search(r"^[.#]|~$|\.(orig|rej|bak|o)$", child.name):  # an editor's copies
                yield from _walk(child)


def _read(folder: Path, *names: str) -> Tree:
    return {file.relative_to(folder).as_posix(): file.read_bytes()
            for name in names for file in _walk(folder / name)}


def real_source(assignment: Assignment) -> Tree:
    """With the files that only this assignment has."""
    tree = {path: data for path, data in _read(project.ROOT, *TAKEN).items()
            if not _is_under(path, LEFT)}
    makefile = project.ROOT / ("Makefile" if project.IS_CHECKOUT else "mk/Makefile")
    return tree | {"Makefile": makefile.read_bytes()} | _read(assignment.folder / "source", ".")


def text_of(tree: Tree, path: str) -> str:
    if path not in tree:
        raise LauncherError(f"there is no {path} any more: the assignment's folder must follow "
                            "the source")
    return tree[path].decode()


def stand_ins(assignment: Assignment) -> set[str]:
    """The functions for which the assignment has a stand-in."""
    path = assignment.folder / "stand_in.c"
    names = cutting.definitions(path.read_text()) if path.exists() else {}
    return {function.name for function in assignment.functions
            if f"stand_in_{function.name}" in names}


def placeholder(definition: cutting.Definition, has_stand_in: bool) -> str:
    """The one statement of a function that is not written."""
    if not has_stand_in:
        return "UNWRITTEN();"
    call = f"STAND_IN({definition.name})({', '.join(definition.parameters)});"
    return f"return {call}" if definition.returns_value else call


def _comment(step: int, function: Function) -> str:
    paragraphs = f"Step {step}. {textwrap.dedent(function.contract).strip()}".split("\n\n")
    text = "\n\n".join(textwrap.fill(" ".join(part.split()), 90) for part in paragraphs)
    return "    /* " + "\n     *".join(f" {line}".rstrip() for line in text.split("\n"))[1:] + " */"


def _emptied(assignment: Assignment, file: str, source: str) -> str:
    text, helped = source, stand_ins(assignment)
    for number, step in enumerate(assignment.steps, 1):
        for function in step.functions:
            if function.file == file:
                found = cutting.definition_of(function.name, text, file)
                statement = placeholder(found, function.name in helped)
                text = cutting.with_body(
                    text, found, f"{{\n{_comment(number, function)}\n    {statement}\n}}")
    return cutting.with_includes(_without_helpers(assignment, file, source, text), [HEADER])


def _without_helpers(assignment: Assignment, file: str, source: str, text: str) -> str:
    """Removes the static functions that only the solution called."""
    kept = {*assignment.private().given, *cutting.unused_statics(source),
            *(function.name for function in assignment.functions if function.file == file)}
    for name in cutting.unused_statics(f"{text}\n#define KEPT {' '.join(kept)}\n"):
        text = cutting.without(text, cutting.definition_of(name, text, file))
    return text


def _statements(text: str) -> set[str]:
    return {" ".join(line.split()) for line in cutting.code_of(text).splitlines()}


def solution_lines(assignment: Assignment, source: Tree, tree: Tree) -> set[str]:
    """The lines of code that were cut, and are long enough to tell."""
    return {line for file in assignment.files
            for line in _statements(text_of(source, file)) - _statements(text_of(tree, file))
            if len(line) >= TELLING_LENGTH}


def _hide_quotations(tree: Tree, lines: set[str]) -> None:
    quotation = re.compile("|".join(rf"{re.escape(line)}(?: */\*.*\*/)?"
                                    for line in sorted(lines, key=len, reverse=True)))
    for path in tree:
        if lines and path.startswith("docs/") and path.endswith(".md"):
            tree[path] = quotation.sub("(a line that you will write)", tree[path].decode()).encode()


def _without_dead_links(tree: Tree, page: str) -> bytes:
    """A starter lacks some of the project's files, and the README that it gets is another."""
    def kept(link: re.Match[str]) -> str:
        target = os.path.normpath(Path(page).parent / link[2])
        is_there = target in tree or any(path.startswith(f"{target}/") for path in tree)
        return link[0] if is_there else link[1]

    return LINK.sub(kept, tree[page].decode()).encode()


def _apply(assignment: Assignment, tree: Tree, edit: Edit) -> None:
    text = cutting.edited(text_of(tree, edit.file), edit)
    if edit.file.endswith(".c") and "course_" in edit.new:
        text = cutting.with_includes(text, [HEADER])
    if edit.file.endswith(".c") and "PROBE_" in edit.new:
        text = cutting.with_includes(text, [f"{assignment.place}/probe.h"])
    if edit.file.endswith(".c") and "stand_in_" in edit.new:
        text = cutting.with_includes(text, [f"{assignment.place}/stand_in.h"])
    tree[edit.file] = text.encode()


def _course_files(assignment: Assignment) -> Tree:
    tree = {f"course/{path}": data for path, data in _read(FOLDER, *SUPPORT).items()}
    for path, data in _read(assignment.folder, ".").items():
        if not _is_under(path, PRIVATE):
            tree[f"{assignment.place}/{path}"] = data
    return tree


def filled_in(template: str, assignment: Assignment) -> bytes:
    text = (FOLDER / "templates" / template).read_text()
    words = {"NAME": assignment.name, "SUBJECT": assignment.subject,
             "FILES": ", ".join(f"`{file}`" for file in assignment.files)}
    return re.sub(r"@([A-Z]+)@", lambda match: words[match[1]], text).encode()


def _digests(assignment: Assignment, tree: Tree) -> dict[str, int]:
    return {path: zlib.crc32(data.replace(b"\r", b"")) for path, data in tree.items()
            if _is_under(path, (*KERNEL, "course")) and path.endswith((".c", ".h", ".asm", ".py"))
            and path not in assignment.files and "/blank/" not in path}


def _warn_of_other_changes(assignment: Assignment, tree: Tree) -> None:
    """A starter has no clean copy of them, so here they count, and for the teacher they do not."""
    first = json.loads(text_of(tree, f"{assignment.place}/{DIGESTS}"))
    for path, digest in _digests(assignment, tree).items():
        if first.get(path) != digest:
            print(f"faultline: you have changed {path}, which is not handed in. Your real marks "
                  "will be given without that change.", file=sys.stderr)


def cut(assignment: Assignment) -> Tree:
    if assignment.is_cut:
        raise UsageError("this tree is a starter already, and has no solution to cut another from")
    source, private = real_source(assignment), assignment.private()
    for place in private.remove:
        if not any(_is_under(path, (place,)) for path in source):
            raise LauncherError(f"{assignment.place}/private.py removes {place}, which is gone")
    tree = {path: data for path, data in source.items()
            if not _is_under(path, tuple(private.remove))}
    for file in assignment.files:
        tree[file] = _emptied(assignment, file, text_of(source, file)).encode()
    for edit in (*JOINTS, *private.edits):
        _apply(assignment, tree, edit)
    _hide_quotations(tree, solution_lines(assignment, source, tree))
    tree |= _course_files(assignment)
    tree |= {path: _without_dead_links(tree, path) for path in tree if path.endswith(".md")}
    tree |= {path: filled_in(template, assignment) for template, path in TEMPLATES.items()}
    tree[f"{assignment.place}/{DIGESTS}"] = json.dumps(_digests(assignment, tree)).encode()
    return tree | {f"{assignment.place}/blank/{file}": tree[file] for file in assignment.files}


def clean_tree(assignment: Assignment) -> Tree:
    """The starter, whether we are running from the real source or from a starter itself."""
    if not assignment.is_cut:
        return cut(assignment)
    tree = _read(project.ROOT, *TAKEN, "Makefile", "course")
    _warn_of_other_changes(assignment, tree)
    return tree | _read(assignment.folder / "blank", ".")


def write(tree: Tree, folder: Path) -> None:
    for path, data in tree.items():
        file = folder / path
        file.parent.mkdir(parents=True, exist_ok=True)
        mode = 0o777 if data.startswith(b"#!") else 0o666
        with open(os.open(file, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, mode), "wb") as output:
            output.write(data)
