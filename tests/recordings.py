"""Recordings for the tests of `faultline report`: kept ones, and ones made to order."""

import json
import re
import struct

import harness
from launcher.events import EVENT, RECORDING_HEADER, RECORDING_MAGIC
from report import document, recording as r

# Never make these again: they are the promise that a version-1 recording opens for ever.
RUN = harness.ROOT / "tests" / "data" / "version-1.rec"  # hog, killed in 4M with 2M of swap
REPLAY = harness.ROOT / "tests" / "data" / "version-1-replay.rec"


def event(milliseconds, kind, detail=0, pid=0, a=0, b=0, c=0):
    return EVENT.pack(round(milliseconds * 1e6), kind, detail, pid, a, b, c)


def name(milliseconds, pid, text):
    return event(milliseconds, r.NAME, 0, pid, *struct.unpack("<3I", text.ljust(12, b"\0")))


def sample(milliseconds, *processes, free=500, cpu=(6000, 1000, 3000), traffic=(0, 0, 0)):
    """Each process is (pid, suspended, working set, resident)."""
    return b"".join((
        event(milliseconds, r.CPU, 0, 0, *cpu), event(milliseconds, r.MEMORY, 0, 0, free, 1000),
        event(milliseconds, r.TRAFFIC, 0, 0, *traffic),
        *(event(milliseconds, r.PROCESS, suspended, pid, *sets)
          for pid, suspended, *sets in processes)))


def contents(events=(), version=1, event_size=EVENT.size, **description):
    text = json.dumps(description).encode()
    header = RECORDING_HEADER.pack(RECORDING_MAGIC, version, event_size, len(text))
    return header + text + b"".join(events)


def draw(folder, data):
    """Returns the page's path and the warnings."""
    (folder / "made.rec").write_bytes(data)
    page, warnings = document.build(r.read(folder / "made.rec"))
    page.write(folder / "made.html")
    return folder / "made.html", warnings


def widgets(page):
    """{title, or else kind: data} of a page's figures."""
    data = json.loads(re.search(r'id="data">(.*?)</script>', page.read_text())[1])
    return {each.get("title", kind): each for kind, each in data["widgets"]}


def series(chart):
    return {each["name"]: [tuple(point) for point in each["points"]] for each in chart["series"]}


def figures(page):
    return dict(re.findall(r"<dt>(.*?)</dt><dd>(.*?)</dd>", page.read_text()))


def states(face):
    """Yields each step's kind, reference, cells and hand, as the page's script finds them."""
    cells = []
    for kind, _, edits, hand, _, reference in face["steps"]:
        for place, removed, *added in edits:
            cells[place:place + removed] = added
        yield kind, reference, list(cells), hand
