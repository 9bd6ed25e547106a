"""Plays reference strings on the real kernel, as `faultline replay` does, several to a boot."""

import json
import subprocess
from pathlib import Path

from launcher import project, replay, sim
from launcher.errors import UsageError
from launcher.options import MIB, Options
from launcher.scratch import Scratch

from .findings import Row
from .machine import DIVIDER, SWAP_SIZE, Choices, boot

MEMORY = 16 * MIB


def _save_job(path: Path, arguments: list[str]) -> None:
    saving = subprocess.run([sim.PROGRAM, "--save-job", path, "--json", "--no-opt", *arguments],
                            capture_output=True, text=True)
    if saving.returncode != 0:
        raise UsageError(saving.stderr.rstrip())


def play(choices: Choices, policies: list[str], jobs: list[list[str]]) -> list[list[Row]]:
    """Each job is arguments of `faultline replay`, and gives the records of its --json."""
    choices.refuse(["policy"])
    common = ["--policy", ",".join(policies), "--seed", choices.settings.get("seed", "1")]
    project.build(sim.PROGRAM, replay.PROGRAM)
    with Scratch() as scratch:
        folder = scratch.directory()
        for number, job in enumerate(jobs):
            _save_job(folder / str(number), [*common, *job])
        script = f" && echo '{DIVIDER}' && ".join(f"replay /jobs/{n}" for n in range(len(jobs)))
        output, _ = boot(Options(
            command=["sh", "-c", script], add=[f"{replay.PROGRAM}:/bin/replay", f"{folder}:/jobs"],
            mem=choices.mem or MEMORY, swap_size=SWAP_SIZE, repeatable=True, textbook=True,
            settings=[f"{name}={value}" for name, value in choices.settings.items()],
            kernel=choices.kernel, timeout=choices.timeout))
    return [json.loads(text) for text in output.split(DIVIDER)]


def by_frames(records: list[Row], key: str) -> list[Row]:
    """A row for each number of frames, in which each policy's column holds its `key`."""
    rows: dict[int, Row] = {}
    for record in records:
        row = rows.setdefault(record["frames"], {"frames": record["frames"]})
        row[record["policy"]] = record[key]
    return list(rows.values())
