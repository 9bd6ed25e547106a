"""Runs each cmocka program in this folder; mk/test.mk says how they are built."""

import subprocess
from pathlib import Path

import pytest

from launcher import project


@pytest.mark.parametrize("name", sorted(c.stem for c in Path(__file__).parent.glob("test_*.c")))
def test_unit(name):
    program = project.BUILD / "tests" / "unit" / name
    project.build(program)
    done = subprocess.run([program], cwd=project.ROOT, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, errors="replace", timeout=300)
    assert done.returncode == 0, done.stdout
    assert "[       OK ]" in done.stdout, "the program ran no test"
