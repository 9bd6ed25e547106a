"""Frames and small objects are taken, half freed in the worst pattern, and then all freed."""

import re

from report.chart import Chart

from .findings import Findings, Row, columns
from .machine import Choices, Machine, Trial
from .sheet import Ask, Change, Knob, Sheet

QUESTION = "Is free memory always usable?"

MACHINE = Machine(program="fragment")
LARGE_ORDER = 4
LARGE = f"in_blocks_of_{1 << LARGE_ORDER}_up"

SHEET = Sheet(
    chapter="11-kernel-memory.md",
    setup="A program takes nearly every free frame, frees every second one, and then frees the "
          "rest. It then does the same with 1000 memory regions. For each of those the kernel "
          "needs one small object, and it cuts such objects from slabs: frames that hold many of "
          "one size. Empty slabs are given back before each count.",
    asks=[
        Ask("With every second frame freed, how many more frames lie in free blocks of 16 or "
            "more?",
            "None. Each freed frame's buddy is still in use, so nothing merges. That is external "
            "fragmentation. When the rest are freed, the large blocks are back."),
        Ask("With every second object freed, what share of the slabs can be given back?",
            "None, since each slab still holds some."),
    ],
    columns={
        "stage": "what the program has done so far",
        "free frames, single, in blocks of 16 up":
            "from `/proc/buddyinfo`: all free frames, those with no free buddy, and those in "
            "large blocks",
        "objects, room for, slabs":
            "from the `region` line of `/proc/slabinfo`: the objects in use, how many would fit, "
            "and the frames that they take",
    },
    changes=[
        Change("--with freed=first-half",
               "The first half is freed, and not every second one. What becomes of the large "
               "blocks, and of the slabs?"),
        Change("--mem 32M", "Does more memory help against freeing every second frame?"),
    ],
    knobs={
        "freed": Knob("every-second", ("every-second", "first-half"),
                      "which half is freed first: every-second or first-half"),
    },
)


def stages(output: str, allocator: str) -> dict[str, str]:
    """The allocator's file in /proc, as it read at each stage."""
    return dict(re.findall(rf"^stage {allocator} (.+)\n((?:(?!stage ).*\n)*)", output, re.M))


def frames_by_order(buddyinfo: str) -> list[int]:
    return [int(blocks) << order for order, blocks in enumerate(buddyinfo.split()[4:])]


def summary(stage: str, frames: list[int], slabinfo: str) -> Row:
    [words] = [line.split() for line in slabinfo.splitlines() if line.startswith("region ")]
    objects, room, per_slab = int(words[1]), int(words[2]), int(words[4])
    return {"stage": stage, "free_frames": sum(frames), "single": frames[0],
            LARGE: sum(frames[LARGE_ORDER:]),
            "objects": objects, "room_for": room, "slabs": room // per_slab}


def charts(rows: list[Row]) -> list[Chart]:
    bars = [{"stage": row["stage"], "single": row["single"], "16_and_up": row[LARGE],
             "2_to_8": row["free_frames"] - row["single"] - row[LARGE],
             "in_use": row["objects"], "empty_places": row["room_for"] - row["objects"]}
            for row in rows]
    return [Chart("bar", title, "", unit, columns(bars, "stage", *parts), stacked=True,
                  sideways=True, height=260)
            for title, unit, parts in (
                ("Buddy: the free frames, by the size of their block", "free frames",
                 ("16_and_up", "single", "2_to_8")),
                ("Slab: the places in the cache of regions", "objects",
                 ("in_use", "empty_places")))]


def run(choices: Choices) -> Findings:
    is_scattered = choices.knobs["freed"] == "every-second"
    [outcome] = MACHINE.run(choices, [Trial("fragment" + " --first-half" * (not is_scattered))])
    buddy = {stage: frames_by_order(buddyinfo)
             for stage, buddyinfo in stages(outcome.output, "buddy").items()}
    slab = stages(outcome.output, "slab")
    rows = _, taken, half, freed = [summary(stage, buddy[stage], slab[stage]) for stage in buddy]
    is_fragmented = 2 * half["single"] > half["free_frames"]
    return Findings(
        rows, charts(rows),
        measured=f"With {'every second one' if is_scattered else 'the first half'} freed, "
                 f"{half['single']} of {half['free_frames']} free frames lay singly and "
                 f"{half['slabs']} of {taken['slabs']} slabs stayed; with all freed, "
                 f"{freed['single']} lay singly and {freed['slabs']} stayed.",
        moral="A block merges, and a slab is given back, only when all of it is free.",
        shown=freed["slabs"] < half["slabs"] and is_fragmented == is_scattered,
        remark="" if is_scattered or is_fragmented else
               "Here neighbours were freed together, so there was next to no fragmentation.")
