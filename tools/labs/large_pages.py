"""16 MiB in small pages and in large: used fully, thinly, after fork, and in fragmented RAM."""

from launcher.options import MIB
from report.chart import Chart

from .findings import Findings, Row, columns, groups, where
from .machine import Choices, Machine, Outcome, Trial
from .sheet import Ask, Change, Knob, Sheet

QUESTION = "Are larger pages better?"

MACHINE = Machine(mem=48 * MIB, program="spans")
SIZE = "16M"
LARGE_KIB, LARGE_FRAMES = 4096, 1024

# How the memory is used, the options of `spans` for that, and whether the kernel may compact.
USES = (("every page", "", 1),
        ("thinly", "--step {step}", 1),
        ("after fork", "--fork --step {step}", 1),
        ("fragmented", "--fragment", 0),
        ("compacted", "--fragment", 1))

SHEET = Sheet(
    chapter="12-placement.md",
    setup="A small page is 4 KiB. A large page is 4 MiB: 1024 frames side by side, which one "
          "entry of the page directory maps with no table. A program maps 16 MiB in each size. It "
          "writes to every page; or thinly, one byte in each MiB; or thinly in a child of `fork`. "
          "Last, it asks for large pages while every second frame of RAM is in use: first as "
          "things are, and then with compaction, which moves pages away to empty a whole block.",
    asks=[
        Ask("How many faults does writing to every page take, with each size?",
            "Small pages take 4096, and large ones four. The time falls by less, because every "
            "byte must still be cleared."),
        Ask("Thinly, it writes 16 bytes. How much RAM does that take, with each size?",
            "Only 16 frames and their tables, against the whole 16 MiB. That is internal "
            "fragmentation."),
        Ask("The child writes to a large page that it shares. Must the kernel copy 4 MiB?",
            "No. It splits the large page into 1024 small ones, and copies the one that was "
            "written. Both processes then need tables again."),
        Ask("In fragmented RAM, over 20 MiB is free. How many large pages does the program get? "
            "How many frames must compaction move to make four?",
            "None, as no block is wholly free. Compaction moves about 512 pages out of each of "
            "four blocks, which costs about all the time that the large pages save here."),
    ],
    columns={
        "use, asked for, large pages":
            "the case, the size that the program wanted, and the large pages that it had at the "
            "end",
        "faults, us": "of its writes. The time is a count of instructions, so it leaves out the "
                      "chief gain on real hardware: one TLB entry in place of 1024",
        "table kib": "new page tables, each with two frames of the kernel's notes",
        "ram kib": "how far free memory fell, tables included",
        "splits, frames moved": "large pages that became small ones, and the work of compaction",
    },
    changes=[
        Change("--mem 32M",
               "Less than 16 MiB is now free in fragmented RAM. Can compaction still make four "
               "large pages?"),
        Change("--policy lru",
               "It must see every use of every 4 KiB page. What becomes of the large pages?"),
        Change("--with step=8K",
               "The thin writes are now 8 KiB apart, so large pages waste half of their RAM. Are "
               "they still the faster?"),
        Change("--with step=64K",
               "The thin writes are now 64 KiB apart, so large pages waste 15/16 of their RAM. "
               "Are they still the faster?"),
    ],
    knobs={
        "step": Knob("1M", ("8K", "16K", "32K", "64K", "128K", "256K", "512K", "1M", "2M", "4M"),
                     "from one thin write to the next: a power of two from 8K to 4M"),
    },
)


def summary(use: str, pages: str, outcome: Outcome) -> Row:
    result = outcome.result("spans")
    return {"use": use, "asked_for": pages, "large_pages": result["large_kib"] // LARGE_KIB,
            "faults": result["faults"], "table_kib": result["table_kib"],
            "ram_kib": result["taken_kib"], "splits": outcome.counters["thp_split_page"],
            "frames_moved": outcome.counters["pgmigrate_success"], "us": result["us"]}


def picture(before: list[Row], after: list[Row]) -> str:
    return "\n".join([
        "The first frames of each 4 MiB block (. free, s small page, L large page, # kernel):",
        f"block  {'fragmented':24}  free  {'compacted':24}  free",
        *(f"{old['mib']:4}M  {old['frames']}  {old['free']:4}  {new['frames']}  {new['free']:4}"
          for old, new in zip(before, after))])


def block_chart(title: str, blocks: list[Row]) -> Chart:
    rows = [{"block": f"{block['mib']}M", "a_large_page": block["large"],
             "other_frames_in_use": LARGE_FRAMES - block["free"] - block["large"]}
            for block in blocks]
    return Chart("bar", title, "block of 4 MiB", "frames in use",
                 columns(rows, "block", "other_frames_in_use", "a_large_page"), stacked=True,
                 y_max=LARGE_FRAMES, height=240,
                 caption="The lowest blocks, with the kernel and the files, are left out.")


def remark(large: Row, compacted: Row, kernel_tried: bool) -> str:
    if not large["large_pages"] and kernel_tried:
        return "Memory was too short to keep a large page."
    if not large["large_pages"]:
        return ("The kernel gave no large page at all. One entry has one R bit for all 4 MiB, so "
                "it gives none while it must watch or limit a process page by page.")
    if compacted["large_pages"] < large["large_pages"]:
        return "Compaction only gathers free frames, and there were too few for every large page."
    return ""


def run(choices: Choices) -> Findings:
    trials = {(use, pages): Trial(f"spans {flag} {options.format(**choices.knobs)} {SIZE}",
                                  compaction=compacts)
              for use, options, compacts in USES
              for pages, flag in (("small", ""), ("large", "--large"))
              if flag or "--fragment" not in options}
    outcomes = MACHINE.run(choices, list(trials.values()))
    rows = [summary(use, pages, outcome) for (use, pages), outcome in zip(trials, outcomes)]
    small, large, thin_small, thin_large, *_, compacted = rows
    kernel_tried = any(outcome.counters["thp_fault_alloc"] or outcome.counters["thp_fault_fallback"]
                       for outcome in outcomes)
    blocks = outcomes[-1].results("block")
    before, after = where(blocks, when="before"), where(blocks, when="after")
    charts = [Chart("bar", title, "use", unit,
                    groups(rows, "asked_for", "use", key, "asked for {}"),
                    log_y=True, sideways=True, caption="The scale is logarithmic.")
              for title, unit, key in (("Faults", "faults", "faults"),
                                       ("RAM taken", "KiB", "ram_kib"))]
    charts += [block_chart("Fragmented: much is free, but no whole block", before),
               block_chart("Compacted: pages have moved to make room", after)]
    return Findings(
        rows, charts, transcript=picture(before, after),
        measured=f"Asking for large pages and not small took {large['faults']} faults against "
                 f"{small['faults']}; used thinly, {thin_large['ram_kib']} KiB against "
                 f"{thin_small['ram_kib']}, and {thin_large['us']} us against {thin_small['us']}. "
                 f"In fragmented RAM, compaction moved {compacted['frames_moved']} frames, and the "
                 f"program had {compacted['large_pages']} large pages.",
        moral="Large pages save faults and page tables, and pay with waste and copying.",
        shown=10 * large["faults"] < small["faults"] and compacted["frames_moved"] > 0
        and thin_large["ram_kib"] > 1.5 * thin_small["ram_kib"],
        remark=remark(large, compacted, kernel_tried))
