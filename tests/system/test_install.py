"""`make run`, `make install` and `make dist`, the last two under paths with a space and a comma."""

import shutil
import subprocess
import tarfile

import pytest

import harness
from launcher import project


def make(*arguments, cwd=harness.ROOT):
    done = subprocess.run(["make", *arguments], cwd=cwd, env=project.outside_make(), text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert done.returncode == 0, done.stdout


def swaps_twice_its_memory(program, *options):
    result = harness.faultline("run", "--mem=8M", "--add", harness.PROBE, *options,
                               "--", "probe", "fill", 16, program=program, cwd="/", timeout=600)
    assert result.status == 0 and result.stdout.endswith("intact\n"), result


def unpack_package(folder):
    name = f"faultline-{project.version()}"
    make("dist", f"BUILD={project.BUILD_NAME}")
    with tarfile.open(harness.BUILD / f"{name}.tar.gz") as package:
        package.extractall(folder)
    return folder / name


def test_make_run_boots_to_a_shell(on_terminal):
    session = on_terminal(["make", "run", f"BUILD={project.BUILD_NAME}"], cwd=harness.ROOT,
                          env=project.outside_make())
    session.expect(r"[$#] $")
    session.send("exit\n")
    session.finish()


def test_an_installed_copy_works_and_can_be_removed(tmp_path):
    prefix = tmp_path / "my prefix, too"
    with project.locked(harness.ROOT):
        make("install", f"PREFIX={prefix}", f"BUILD={project.BUILD_NAME}")
    program = prefix / "bin" / "faultline"
    assert not list(prefix.rglob("Makefile")) and program.resolve().is_relative_to(prefix)
    swaps_twice_its_memory(program, "--grub")
    simulated = harness.faultline("sim", "--policy=fifo", "--frames=3", "--refs=1 2 1", "--json",
                                  program=program)
    assert '"faults": 2' in simulated.stdout, simulated
    make("uninstall", f"PREFIX={prefix}")
    assert [path for path in prefix.rglob("*") if not path.is_dir()] == []


@pytest.mark.skipif(not (harness.ROOT / ".git").exists(), reason="needs git's list of files")
def test_the_package_holds_every_tracked_file(tmp_path):
    source = unpack_package(tmp_path)
    tracked = subprocess.check_output(["git", "ls-files"], cwd=harness.ROOT, text=True)
    assert [name for name in tracked.splitlines() if not (source / name).exists()] == []


@pytest.mark.slow
def test_the_package_builds_rebuilds_and_installs_without_git(tmp_path):
    source = unpack_package(tmp_path / "my source, too")
    launcher = source / "tools" / "faultline"
    swaps_twice_its_memory(launcher)

    (source / "user" / "fresh.c").write_text("int main(void)\n{\n    return 7;\n}\n")
    result = harness.faultline("run", "--", "fresh", program=launcher)
    assert (result.status, result.output) == (7, b""), result

    make("install", f"PREFIX={tmp_path}/prefix", cwd=source)
    shutil.rmtree(source)
    swaps_twice_its_memory(tmp_path / "prefix" / "bin" / "faultline")
