"""Frames and small objects are taken, half freed in the worst pattern, and then all freed."""

import re

from report.chart import Chart, Series

from .findings import Findings, Row, columns
from .machine import Choices, Machine, Trial

QUESTION = "Is free memory always usable?"

MACHINE = Machine(program="fragment")
LARGE_ORDER = 4


def stages(output: str, allocator: str) -> dict[str, str]:
    """The allocator's file in /proc, as it read at each stage."""
    return dict(re.findall(rf"^stage {allocator} (.+)\n((?:(?!stage ).*\n)*)", output, re.M))


def frames_by_order(buddyinfo: str) -> list[int]:
    return [int(blocks) << order for order, blocks in enumerate(buddyinfo.split()[4:])]


def summary(stage: str, frames: list[int], slabinfo: str) -> Row:
    [words] = [line.split() for line in slabinfo.splitlines() if line.startswith("region ")]
    objects, room, per_slab = int(words[1]), int(words[2]), int(words[4])
    return {"stage": stage, "free_frames": sum(frames), "single": frames[0],
            f"in_blocks_of_{1 << LARGE_ORDER}_up": sum(frames[LARGE_ORDER:]),
            "objects": objects, "room_for": room, "slabs": room // per_slab}


def run(choices: Choices) -> Findings:
    [outcome] = MACHINE.run(choices, [Trial("fragment")])
    buddy = {stage: frames_by_order(buddyinfo)
             for stage, buddyinfo in stages(outcome.output, "buddy").items()}
    slab = stages(outcome.output, "slab")
    rows = _, taken, half, freed = [summary(stage, buddy[stage], slab[stage]) for stage in buddy]
    blocks = [Series(stage, [(str(1 << order), count) for order, count in enumerate(frames)])
              for stage, frames in buddy.items()]
    charts = [Chart("bar", "Buddy: where the free frames lie", "frames in a block", "free frames",
                    blocks),
              Chart("bar", "Slab: the cache of regions", "", "objects",
                    columns(rows, "stage", "objects", "room_for"))]
    return Findings(
        rows, charts,
        measured=f"With every second one freed, {half['single']} of {half['free_frames']} free "
                 f"frames lay singly and {half['slabs']} of {taken['slabs']} slabs stayed; with "
                 f"all freed, {freed['single']} lay singly and {freed['slabs']} stayed.",
        moral="A block merges, and a slab is given back, only when all of it is free.",
        shown=2 * half["single"] > half["free_frames"] and freed["slabs"] < half["slabs"])
