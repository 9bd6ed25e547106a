"""tools/setup, on a pretend machine whose whole PATH is one folder of stand-ins."""

import shutil
import subprocess

import pytest

from harness import ROOT

PACKAGES = """
# a comment
run    compiler   cc1|cc2
run    library    {home}/lib*/libc.a
test   checker    check
lint   checker    check
"""


class Machine:
    def __init__(self, home):
        self.home, self.log = home, home / "log"
        shutil.copy(ROOT / "tools" / "setup", home)
        (home / "packages.txt").write_text(PACKAGES.format(home=home))
        (home / "lib32").mkdir()
        (home / "env").symlink_to(shutil.which("env"))
        self.command("id", "echo 0")

    def command(self, name, script=""):
        (self.home / name).write_text(f"#!/bin/sh\n{script}\n")
        (self.home / name).chmod(0o755)

    def with_apt(self):
        self.command("cc2")
        self.command("apt-get", f'echo "apt-get $*" >>{self.log}\n'
                                f'case "$*" in *install*library) : >{self.home}/lib32/libc.a; esac')

    def setup(self, *arguments):
        return subprocess.run([self.home / "setup", *arguments], env={"PATH": str(self.home)},
                              capture_output=True, text=True)


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


def test_check_lists_each_missing_package_of_the_job_once(machine):
    assert machine.setup("--check").stdout == "compiler library\n"
    assert machine.setup("--check", "test", "lint").stdout == "compiler library checker\n"


def test_it_installs_only_what_is_missing_and_only_once(machine):
    machine.with_apt()
    first, second = machine.setup(), machine.setup()
    assert (first.returncode, second.returncode, second.stderr) == (0, 0, "")
    assert "missing: library\n" in first.stderr
    update, install = machine.log.read_text().splitlines()
    assert update.endswith(" update") and install.endswith(" install library")


def test_anyone_but_root_goes_through_sudo(machine):
    machine.with_apt()
    machine.command("id", "echo 1000")
    assert "as root, run: apt-get install library" in machine.setup().stderr
    machine.command("sudo", f'echo sudo >>{machine.log}; "$@"')
    assert machine.setup().returncode == 0
    assert machine.log.read_text().splitlines()[::2] == ["sudo", "sudo"]


def test_a_package_that_did_not_help_is_reported(machine):
    machine.with_apt()
    result = machine.setup("lint")
    assert result.returncode == 1 and "still missing" in result.stderr


def test_without_apt_it_says_what_to_install(machine):
    result = machine.setup()
    assert result.returncode == 1
    assert "missing: compiler library" in result.stderr and "equivalents" in result.stderr


def test_an_unknown_job_is_bad_usage(machine):
    assert machine.setup("tset").returncode == 2
