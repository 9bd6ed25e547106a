"""Types the manual's commands at a terminal, as they are written. `-rP` shows what they printed.

A page's commands are
- each line of an indented block, or of a fence that is marked `sh` or begins with one of ours;
- each `$` line of a block, which must print the lines under it; `...` stands for any text;
- what stands between backquotes, if it gives one of our programs arguments and has no placeholder;
- what a link types into the playground.

They run in order, in a copy of the checkout. A handout's run in its starter, once that is solved.
"""

import os
import re
import shlex
import shutil
from dataclasses import dataclass
from urllib.parse import parse_qs

import pytest

import harness
import manual
from course import description, starter
from launcher import debian, project

PATIENCE = 600  # seconds for one command
GUEST_PROGRAMS = {path.stem for path in (harness.ROOT / "user").iterdir()} - {"lib"}

# In these tables, a key is a regular expression for the start of a command.
NOT_RUN = {
    r"docker ": "needs Docker; `make test-systems` follows the Dockerfile's steps without it",
    r"(sudo )?make test-systems": "needs root, and installs whole systems",
    r"tools/setup (?!--check)|apt-get ": "installs into the system, or fetches its sources",
    r"make install$": "installs into /usr/local; it is run with a PREFIX",
    r"make (test|test-all|lint)$": "is what runs these tests, or CI's other half",
    r"make test(-all)? TESTS=": "runs tests that `make test-all` runs anyway",
    r"make (bench|soak)": "takes minutes, and a benchmark needs a quiet machine",
    r"python3 tests/differential": "takes minutes; test_linux_calls.py makes fewer such calls",
    r"make run PYTHON=python3\.12": "needs that Python",
    r"qemu-system-i386 .*-cdrom": "opens a window; test_iso.py boots the CD without one",
    r"faultline run --trace$": "only names the option",
    r"megs: ": "is Bochs's settings; test_iso.py takes them from the page, and runs `bochs -q`",
    r".*(--port |127\.0\.0\.1:)1234": "the port may be another's; test_gdb_launcher.py finds one",
}

# What a user waits for, and then types. Ctrl-A x leaves QEMU, and Ctrl-D a lab's questions.
SHELL, GDB = (r"^\$ ", "exit\r"), (r"\(gdb\) $", "quit\r")
DIALOGUES = {
    r"(tools/)?faultline debug --wait": (r"setup command .*\n", "\x01x"),
    r"(tools/)?faultline debug|make debug": GDB,
    r"((tools/)?faultline run|make run)(?!.*[ '\"]-- )|sh -i$": SHELL,
    r"(tools/)?faultline lab \w(?!.*--(no-wait|json))": (r"^ +> $", "\x04"),
    r"(tools/)?faultline web": (r"^http://127\.0\.0\.1:\d+/$", "\x03"),
}

# The commands that a page shows in order to see them fail, or that are left by a key.
STATUSES = {
    r".*faultline web": {-2, 130},
    r".*faultline debug --wait": {130},
    r".*--set crash=": {125},
    r"make run .*check misuse": {2},
    r"printf 'W 3212836864": {2},
    r"tools/setup --check": {0, 1},
}

# A later command may need the files that these write, so they run on every page that has them.
WRITES = r".*(--record|--trace|course start| > )"

OWN_PROGRAM = '#include <stdio.h>\nint main(void) { puts("my own program"); }\n'
OWN_SOURCES = {"my.c": OWN_PROGRAM, "exercise.c": OWN_PROGRAM,
               "libmine.c": "int mine(void) { return 1; }\n"}
FROM_DEBIAN = {"lua5.4": "lua5.4", "libreadline.so.8": "libreadline8", "libtinfo.so.6": "libtinfo6"}


@dataclass
class Command:
    text: str
    output: str = ""


def entry(table, command, default=None):
    line = command.text.replace("\n", " ")
    return next((value for start, value in table.items() if re.match(start, line)), default)


def without_remark(line):
    return re.sub(r"\s+# [^'\"]*$|\s\s+# .*", "", line).strip()


def in_block(token):
    text = re.sub(r" *\\\n\s*", " ", token.content)
    if text.startswith("$ "):
        if "\n(gdb) " in text:  # a session of test_gdb.py
            return []
        return [Command(without_remark(line), output)
                for line, output in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M)]
    if token.type == "fence" and token.info != "sh" and not text.startswith(("tools/", "make ")):
        return []
    if text.startswith("from "):
        return [Command(f"PYTHONPATH=tools python3 -c {shlex.quote(text)}")]
    if re.match(r"for |\w+: ", text):
        return [Command(text)]
    if text.startswith("["):  # QEMU's rules for a failing disk
        return [Command(f"tools/faultline run --blkdebug <(echo {shlex.quote(text)}) -- loop 64")]
    lines = text.replace("make web && ", "make web\n").splitlines()  # one server, for one port
    return [Command(without_remark(line)) for line in lines if line.strip()]


def in_prose(token):
    ours = "|".join([r"tools/\w+", "make", "docker", "sudo", "apt-get", *GUEST_PROGRAMS])
    return [Command(span) for span in manual.spans(token)
            if re.match(rf"faultline (-|\S+ \S)|({ours}) \S", span)
            and not re.search(r"(?<![\w$])[A-Z]+\b(?!=)|\.\.\.|…|\[", re.sub("'.*'", "", span))]


def in_links(token):
    """A link to the playground has its settings in its title."""
    return [Command(text) for child in token.children or [] if child.type == "link_open"
            for text in parse_qs(child.attrGet("title") or "").get("command", [])]


def commands_in(page):
    for token in manual.tokens(page):
        is_block = token.type in ("code_block", "fence")
        yield from in_block(token) if is_block else in_prose(token) + in_links(token)


def commands_by_page():
    """Each command once, on the first page that has it."""
    pages, seen = {}, set()
    for page in manual.PAGES:
        for command in commands_in(page):
            if command.output or command.text not in seen or re.match(WRITES, command.text):
                pages.setdefault(page, []).append(command)
            seen.add(command.text)
    return pages


COMMANDS = commands_by_page()


def source_for(page):
    """The files that a reader of this page has."""
    if page.parent.parent != description.FOLDER:
        tops = {path.name for path in harness.ROOT.iterdir()} - {"node_modules", ".git", "build"}
        return {manual.name_of(path): path.read_bytes() for top in tops
                for path in (harness.ROOT / top, *(harness.ROOT / top).rglob("*"))
                if path.is_file() and harness.BUILD not in path.parents}
    name = "cow" if page == manual.STARTER_README else page.parent.name
    assignment, = (each for each in description.every() if each.name == name)
    solution = starter.real_source(assignment)
    return starter.cut(assignment) | {file: solution[file] for file in assignment.files}


def lay_out(tree, folder):
    """With a copy of the build, of which make keeps whatever still suits the source."""
    with project.built("all", "kernels", "web-playground", "web-guide"):
        shutil.copytree(harness.BUILD, folder / "build", symlinks=True,
                        ignore=shutil.ignore_patterns("mypy", "unit"))
    starter.write(tree, folder)
    for name, data in tree.items():
        same = data.replace(b" $(COURSE_SOURCES)", b"")  # no reason to compile the others again
        if (harness.ROOT / name).is_file() and (harness.ROOT / name).read_bytes() in (data, same):
            shutil.copystat(harness.ROOT / name, folder / name)
    (folder / "node_modules").symlink_to(harness.ROOT / "node_modules")


def do_as_the_page_says(page, folder):
    """Provides the reader's own files, and saves each listing that the page gives a name."""
    for name, text in OWN_SOURCES.items():
        (folder / name).write_text(text)
    text = page.read_text()
    for name, listing in re.findall(r"`([\w/]+\.c)`:\n\n```c\n(.*?)^```", text, re.M | re.S):
        (folder / name).write_text(listing)
    for line, name in re.findall(r"Add `(X\(\w+\))` to the end of .* in `(.*)`", text):
        (folder / name).write_text((folder / name).read_text().replace("X(arc)", f"X(arc) {line}"))
    for name, package in FROM_DEBIAN.items():
        if f"--add {name}" in text:
            shutil.copy(next(path for path in debian.unpack(package).rglob(name) if path.is_file()),
                        folder)


def shape(text):
    return " ".join(re.sub(r"\x1b\[[\d;?]*\w", "", text).split())


def fault_of(command, folder):
    """Runs the command, and says what is wrong with it, if anything is."""
    line = command.text
    if shown := re.fullmatch(r"cat (\w+\.txt)", line):  # the page's way to give a file
        (folder / shown[1]).write_text(command.output)
    elif line.split()[0] in GUEST_PROGRAMS:
        line = f"tools/faultline run -- sh -c {shlex.quote(line)}"
    environment = project.outside_make() | {
        "HOME": str(folder.parent), "XDG_CACHE_HOME": str(project.cache_directory("").parent),
        "PATH": f"{folder / 'tools'}:{os.environ['PATH']}", "TERM": "vt100",
        "BUILD": "build", "FAULTLINE_BUILD": "build"}
    terminal = harness.Terminal(["bash", "-e", "-o", "pipefail", "-c", line], rows=500, columns=200,
                                cwd=folder, env=environment)
    try:
        if dialogue := entry(DIALOGUES, command):
            terminal.expect(dialogue[0], PATIENCE)
            terminal.send(dialogue[1])
        status = terminal.wait(PATIENCE)
    except AssertionError as error:
        return str(error)
    finally:
        terminal.close()
        print(f"$ {command.text}\n{terminal.text[-6000:]}")
    if status not in entry(STATUSES, command, {0}):
        return f"ended with status {status}:\n{terminal.text[-2000:]}"
    pattern = ".*".join(re.escape(shape(part)) for part in command.output.split("..."))
    if not re.search(pattern, shape(terminal.text)):
        return f"does not print what the page shows, but:\n{terminal.text[-4000:]}"


@pytest.mark.slow
@pytest.mark.parametrize("page", COMMANDS, ids=manual.name_of)
def test_a_pages_commands_run_as_written(page, tmp_path):
    commands = [command for command in COMMANDS[page] if not entry(NOT_RUN, command)]
    commands.sort(key=lambda command: command.text == "make clean")
    folder = tmp_path / "faultline"
    lay_out(source_for(page), folder)
    do_as_the_page_says(page, folder)
    faults = [f"`{command.text}` {fault}" for command in commands
              if (fault := fault_of(command, folder))]
    shutil.rmtree(folder)
    assert not faults, "\n\n".join(faults)


def test_every_exception_is_for_a_command_of_the_manual():
    texts = [command.text for commands in COMMANDS.values() for command in commands]
    for start in (*NOT_RUN, *DIALOGUES, *STATUSES):
        assert any(re.match(start, text) for text in texts), start
