"""The fixtures that every test may use, and the last line of `make test`."""

import shutil
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tools"))

import harness  # noqa: E402 (it needs the launcher on the path)
from launcher import project  # noqa: E402


@pytest.fixture(scope="session")
def faultline():
    """faultline("sim", "--policy", "lru", ...) runs any subcommand and checks nothing."""
    return harness.faultline


@pytest.fixture(scope="session")
def guest():
    """guest("cat", "/proc/vmstat", mem="8M") boots the checked kernel; see harness.run_guest."""
    return harness.run_guest


@pytest.fixture(scope="session")
def linux():
    """Like `guest`, on Debian's i686 Linux. A boot takes seconds, so mark the test slow."""
    return harness.run_linux


@pytest.fixture
def on_terminal():
    """on_terminal(argv) starts any program on a harness.Terminal, and ends it after the test."""
    sessions = []

    def start(argv, **arguments):
        sessions.append(harness.Terminal(argv, **arguments))
        return sessions[-1]

    yield start
    for session in sessions:
        session.close()


@pytest.fixture
def terminal(on_terminal):
    """terminal(mem="8M") boots the checked kernel to its shell, or to a command, on a terminal."""
    def start(*command, rows=24, columns=80, kernel="checked", **options):
        argv = [harness.FAULTLINE, "run", *harness.flags(kernel=kernel, **options), "--", *command]
        return on_terminal(argv, rows=rows, columns=columns)

    return start


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter and not hasattr(config, "workerinput"):
        passed, failed, errors, skipped = (len(reporter.stats.get(outcome, []))
                                           for outcome in ("passed", "failed", "error", "skipped"))
        reporter.write_line(f"{passed} passed, {failed + errors} failed"
                            + (f", {skipped} skipped" if skipped else ""))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A copy, which another worker's build cannot change under the browser."""
    with project.built("web-playground", "web-guide"):
        return shutil.copytree(project.BUILD / "web", tmp_path_factory.mktemp("build") / "web")
