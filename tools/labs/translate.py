"""A program walks its own page tables, and then counts them as it spreads its pages out."""

from collections.abc import Iterator
from math import ceil

from launcher.options import MIB
from report.chart import Chart

from .findings import Findings, Row, columns, listed, percent
from .machine import Choices, Machine, Trial
from .sheet import Ask, Change, Knob, Sheet

QUESTION = "How does an address find its frame, and what do the tables cost?"

MACHINE = Machine(mem=16 * MIB, program="translate")
PAGE_KIB = 4
TABLE_SPAN = 4 * MIB

SHEET = Sheet(
    chapter="01-addresses.md",
    setup="The i386 cuts an address into 10 bits that index the directory, 10 that index a table, "
          "and 12 of offset. A program makes that walk itself, on its own real tables, for the "
          "address 0x12345678 at six moments of one page's life. Then it touches 256 pages, first "
          "side by side and then ever farther apart, and counts the tables that appear.",
    asks=[
        Ask("Which directory entry, table entry and offset does 0x12345678 have?",
            "In binary it is 0001001000 1101000101 011001111000: entry 72, entry 837, offset "
            "0x678."),
        Ask("`mmap` has returned, and nothing has touched the page. Where does the walk stop?",
            "At the directory. `mmap` only makes a promise; the first fault makes the table and "
            "the frame. A read sets accessed, and only a write sets dirty."),
        Ask("Which of the directory, the table and the frame does a child of `fork` share?",
            "Only the frame, and its entry is no longer writable. A write faults, and the child's "
            "entry then names a new frame."),
        Ask("How many tables do 256 pages need side by side? 64 pages apart? 1024 apart?",
            "One, 16 and 256. A table maps 4 MiB, and takes 4 KiB even if it holds one entry. One "
            "flat table for 4 GiB would always take 4 MiB."),
    ],
    columns={
        "pages apart": "from each of the 256 pages to the next",
        "data KiB": "the size of those pages",
        "tables, tables KiB, percent of data": "the page tables that they needed",
        "with notes KiB": "the growth of VmPTE. This kernel also keeps a note of 8 bytes for each "
                          "entry: one more frame for each 2 MiB in which a page is used",
    },
    changes=[
        Change("--set zero_page=1",
               "A page that has only been read now shares one frame of zeroes. Which walk "
               "changes, and which bit?"),
        Change("--with address=0x08047ffc",
               "That is just below the program's code. Where does the first walk stop now, and "
               "why?"),
        Change("--with start=0x403ff000",
               "The 256 pages now start one page below a 4 MiB boundary. Which rows of the table "
               "change?"),
    ],
    further=[
        "In a walk, an entry's top 20 bits are a frame's address. Of its low bits, 0x001 is "
        "present, 0x002 writable, 0x004 open to programs, 0x020 accessed and 0x040 dirty; 0x200 "
        "is the kernel's own. What does the last walk's entry hold in place of a frame?",
        "A walk costs two more reads of memory, so the MMU keeps recent results in its TLB. See "
        "what that saves: `faultline sim --policy lru --frames 100 --workload 80-20 --tlb 32`",
    ],
    knobs={
        "address": Knob(0x12345678, range(0x10000, 0x80000000, 4),
                        "the address to follow: an unused multiple of 4 from 0x10000 to "
                        "0x7ffffffc"),
        "start": Knob(0x40000000, range(0x10000000, 0x70001000, 0x1000),
                      "where the 256 pages start: a multiple of 0x1000 from 0x10000000 to "
                      "0x70000000"),
    },
)


def transcript(output: str) -> str:
    return "\n".join(line for line in output.splitlines()
                     if line.startswith(("address ", "when ", "    ")))


def remarks(walks: str, start: int, rows: list[Row]) -> Iterator[str]:
    _, promised, read, *_ = (walk.splitlines() for walk in walks.split("\nwhen "))
    if promised[-1].split()[0] == "table":
        yield "The first walk reached a table, made for another page of the same 4 MiB."
    if "writable" not in read[2]:
        yield "After the read, the entry was not writable: it named the shared frame of zeroes."
    straddling = [row["pages_apart"] for row in rows
                  if row["tables"] > ceil(row["pages_apart"] * row["data_KiB"] * 1024 / TABLE_SPAN)]
    if start % TABLE_SPAN and straddling:
        yield (f"At {listed(straddling)} apart, the pages crossed one more boundary of 4 MiB, and "
               "so took one more table.")


def run(choices: Choices) -> Findings:
    address, start = choices.knobs["address"], choices.knobs["start"]
    [outcome] = MACHINE.run(choices, [Trial(f"translate --address {address} --start {start}")])
    spreads, stores = outcome.results("spread"), outcome.results("stored")
    rows = [{"pages_apart": spread["apart"], "data_KiB": spread["pages"] * PAGE_KIB,
             "tables": spread["tables"], "tables_KiB": spread["tables"] * PAGE_KIB,
             "percent_of_data": percent(spread["tables"], spread["pages"]),
             "with_notes_KiB": spread["cost_kib"]} for spread in spreads]
    dense, sparse = rows[0], rows[-1]
    found = sum(store["found"] == store["value"] for store in stores)
    chart = Chart("bar", "The same data, ever more thinly spread", "pages apart", "KiB",
                  columns([{**row, "pages_apart": str(row["pages_apart"])} for row in rows],
                          "pages_apart", "data_KiB", "tables_KiB", "with_notes_KiB"),
                  sideways=True)
    walks = transcript(outcome.output)
    return Findings(
        rows, [chart], transcript=walks, remark=" ".join(remarks(walks, start, rows)),
        measured=f"The walk found {found} of {len(stores)} stored words, and {dense['data_KiB']} "
                 f"KiB of data took {dense['tables_KiB']} KiB of tables side by side and "
                 f"{sparse['tables_KiB']} KiB with its pages {sparse['pages_apart']} apart.",
        moral="A table is paid for whole, but only where a page is in use.",
        shown=found == len(stores) and sparse["tables"] > 10 * dense["tables"])
