"""Each change that a lab suggests: the outcome that its question is about, and the last line."""

import html
import re
import shlex
from functools import cache

import pytest

import labs
from lab_runs import column, points, run_lab
from labs.findings import where

CHECKS = {}


class Run:
    def __init__(self, folder, command):
        self.name, *options = shlex.split(command)
        self.found = run_lab(folder, self.name, *options)
        self.rows, self.lesson = self.found["rows"], self.found["lesson"]
        self.page = html.unescape((folder / f"{self.name}.html").read_text())

    def figure(self, pattern):
        """The number that the last line has where `pattern` has an N."""
        match = re.search(pattern.replace("N", r"(\d[\d,.]*\d|\d)"), self.lesson)
        assert match, self.lesson
        return float(match[1].replace(",", ""))


def change(command, verdict, says=""):
    """Its check gets the run, and a function that makes other runs of the lab to compare with."""
    def register(check):
        CHECKS[command] = verdict, says, check
    return register


@change("translate --set zero_page=1", "Lesson", "the shared frame of zeroes")
def _(run, other):
    walk = re.search(r"when the program has read it:\n.*\n +table .*: (.*)", run.page)
    assert walk[1] == "present, accessed"


@change("translate --with address=0x08047ffc", "Lesson", "The first walk reached a table")
def _(run, other):
    assert re.search(r"entry 32, table entry 71, offset 0xffc\nwhen mmap.*\n"
                     r" +directory .*: present.*\n +table .*: not present\n", run.page)


@change("translate --with start=0x403ff000", "Lesson", "At 1, 4, 16, 64 and 256 apart")
def _(run, other):
    assert column(run.rows, "tables") == [2, 2, 5, 17, 65, 256]


@change("one-fault --set ramdisk_latency_us=100", "Lesson")
def _(run, other):
    assert 100 <= run.rows[-1]["microseconds"] < 130
    assert 10_000 <= run.figure("one access in N") <= 13_000


@change("one-fault --set compress=1", "Result", "never left RAM")
def _(run, other):
    new, *_, swapped = run.rows
    assert (swapped["faults"], swapped["disk_waits"]) == (1, 0)
    assert new["microseconds"] < swapped["microseconds"] < 100


@change("copy-on-write --with pages=250", "Lesson", "every page's entry")
def _(run, other):
    assert run.rows[-1]["pages_written"] == 250 and run.rows[0]["frames_taken"] < 40
    usual = other().figure("fork took N us")
    assert usual / 4 < run.figure("fork took N us") < 0.85 * usual


@change("copy-on-write --with parent=exits", "Result", "none had to be copied")
def _(run, other):
    for row in run.rows:
        assert 0 <= row["faults"] - row["pages_written"] <= 2 and 0 <= row["frames_taken"] < 5
        assert row["fork_us"] < 2 * other().rows[0]["fork_us"]


@change("shared-libraries --with programs=same", "Result", "share its file too")
def _(run, other):
    static, dynamic = where(run.rows, programs=20)
    assert static["pss_kib"] < dynamic["pss_kib"] and static["pss_kib"] < static["rss_kib"] / 3


@change("shared-libraries --with libm=mapped", "Lesson")
def _(run, other):
    cost = run.rows[-1]["pss_kib"] - other().rows[-1]["pss_kib"]
    assert 80 <= cost < 512 and run.figure("cost them N KiB") == pytest.approx(cost, abs=50)


@change("belady --policy clock,second-chance", "Lesson", "; clock goes from 9 faults")
def _(run, other):
    assert column(run.rows, "clock")[2:4] == column(run.rows, "second-chance")[2:4] == [9, 10]


@change("hit-rate --policy mru", "Lesson", "mru hit")
def _(run, other):
    assert all(row["mru"] == row["opt"] for row in where(run.rows, workload="looping"))
    [skewed] = where(run.rows, workload="80-20", frames=40)
    assert skewed["mru"] < skewed["random"] - 20


@change("hit-rate --set seed=2", "Lesson", "chance")
def _(run, other):
    even, skewed, loop = where(run.rows, frames=40)
    assert run.rows != other().rows and abs(even["lru"] - even["random"]) < 4
    assert skewed["lru"] > skewed["random"] + 5 and loop["random"] > loop["lru"] + 50


@change("clock-writes --policy nru,wsclock", "Lesson", "nru wrote")
def _(run, other):
    _, eclock, nru, wsclock = column(run.rows, "pages_written", write_percent=10)
    assert nru < 0.8 * eclock and eclock < wsclock


@change("clock-writes --with hot=20", "Result", "next to no reads, but saved few writes")
def _(run, other):
    clock, eclock = where(run.rows, write_percent=10)
    assert eclock["pages_read"] == pytest.approx(clock["pages_read"], rel=0.05)
    assert eclock["pages_written"] == pytest.approx(clock["pages_written"], rel=0.1)


@change("scan --policy lfu,mru,fifo", "Lesson", "0 under lfu")
def _(run, other):
    last = run.rows[-1]
    assert 0 == last["lfu"] < last["mru"] < last["fifo"] == 200


@change("scan --with uses=1", "Result", "looks just like a scanned one")
def _(run, other):
    assert run.rows[-1]["arc"] == run.rows[-1]["lru"] == 200


@change("old-and-new --policy random,aging", "Lesson", "under random")
def _(run, other):
    search = {row["policy"]: row["search"] for row in run.rows}
    assert 0 < search["lru"] - search["random"] < (search["lru"] - search["clock-pro"]) / 2


@change("old-and-new --with frames=160", "Lesson", "under s3-fifo")
def _(run, other):
    search = {row["policy"]: row["search"] for row in run.rows}
    assert max(search["clock-pro"], search["2q"], search["s3-fifo"]) < 0.8 * search["lru"]


@change("matrix --policy random", "Lesson", "There is no cliff")
def _(run, other):
    faults = column(run.rows, "by_columns")
    assert all(0.9 * more > fewer for more, fewer in zip(faults, faults[1:]))
    assert faults[3] < 128 * 128 / 4


@change("matrix --with strip=16", "Lesson", "a strip fits")
def _(run, other):
    assert all(0 <= faults - 128 < 20 for faults in column(run.rows, "by_strips"))


@change("watermarks --set min_free_kbytes=600", "Lesson", "No reserve makes the disk faster")
def _(run, other):
    assert run.rows[-1]["least_free"] >= 150 and run.rows[-1]["stalls"] > 50


@change("watermarks --set cluster=32", None, "the disk all but kept up")
def _(run, other):
    assert run.rows[-1]["stalls"] < other().rows[-1]["stalls"] / 10


@change("thrashing --mem 6M", "Lesson")
def _(run, other):
    assert run.figure("fall is from N jobs") == other().figure("fall is from N jobs") + 1


@change("thrashing --set ramdisk_latency_us=500", "Result", "no longer a collapse")
def _(run, other):
    off = column(run.rows, "cpu_percent", load_control="off")
    assert 40 < off[-1] < max(off) - 15


@change("working-set --set tau_ms=1000", "Result", "two localities")
def _(run, other):
    for before, row in zip(run.rows, run.rows[1:]):
        assert 0 <= row["last_working_set"] - row["pages_in_use"] - before["pages_in_use"] < 100


@change("working-set --set pff_lower=0", "Result", "frames that the program did not use")
def _(run, other):
    assert run.rows[2]["last_quota"] > 800 and run.rows[2]["last_working_set"] < 200


@change("local-global --set allocation=proportional", "Result", "share too small")
def _(run, other):
    alone, beside = column(run.rows, "faults", scope="local")
    assert beside > 1.5 * alone


@change("local-global --mem 4M", "Result", "it faults even alone")
def _(run, other):
    shared, local = column(run.rows, "faults", company="alone")
    assert local > 1.5 * shared


@change("prepaging --set ramdisk_latency_us=50", "Result", "next to no time")
def _(run, other):
    off, on = run.rows
    assert on["disk_waits"] < off["disk_waits"] / 3
    assert on["ms"] == pytest.approx(off["ms"], rel=0.05)


@change("prepaging --set turn_ms=300", "Lesson", "each turn went mostly on faults")
def _(run, other):
    off, on = run.rows
    assert off["ms"] > 2 * on["ms"] and off["resumptions"] > 2 * on["resumptions"]


@change("oom --with adj=500", "Lesson")
def _(run, other):
    assert column(run.rows, "process", fate="killed") == ["grower", "grower"]
    least = int(run.figure("is about N"))
    for adjustment, victim in (least - 2, "grower"), (least + 1, "bystander"):
        tried = other(f"--with adj={adjustment}")
        assert tried.found["shown"] and column(tried.rows, "process", fate="killed")[1] == victim


@change("oom --mem 16M", "Lesson")
def _(run, other):
    assert run.figure("is about N") > other("--with adj=500").figure("is about N") + 20


@change("buddy-slab --with freed=first-half", "Lesson", "next to no fragmentation")
def _(run, other):
    _, taken, half, _ = run.rows
    assert half["in_blocks_of_16_up"] > 0.75 * half["free_frames"] and half["single"] < 50
    assert half["slabs"] < 0.7 * taken["slabs"]


@change("buddy-slab --mem 32M", "Lesson")
def _(run, other):
    _, taken, half, _ = run.rows
    assert half["in_blocks_of_16_up"] == taken["in_blocks_of_16_up"] and half["single"] > 3000


@change("compression --set compress_percent=3", "Result", "The pool was too small")
def _(run, other):
    plain, packed, *_ = run.rows
    assert packed["spilled"] > 0.9 * packed["compressed"] and packed["ms"] > 0.8 * plain["ms"]


@change("compression --set ramdisk_latency_us=0", "Result", "only if the disk is the slower")
def _(run, other):
    plain, packed, random_plain, random_packed = column(run.rows, "ms")
    assert packed > 1.5 * plain and random_packed > 1.2 * random_plain


@change("read-ahead --set ramdisk_latency_us=0", "Lesson", "worth what it costs")
def _(run, other):
    neither, *_, both = where(run.rows, visits="in order")
    assert both["disk_commands"] < neither["disk_commands"] / 5 and both["ms"] > 0.8 * neither["ms"]


@change("read-ahead --with window=4", "Lesson")
def _(run, other):
    assert other().figure("left N%") < 15 < run.figure("left N%") < 30


@change("large-pages --mem 32M", "Lesson", "too few for every large page")
def _(run, other):
    assert 0 < run.rows[-1]["large_pages"] < 4


@change("large-pages --policy lru", "Result", "page by page")
def _(run, other):
    assert not any(column(run.rows, "large_pages")) and run.rows[1]["faults"] == 4096


@change("large-pages --with step=8K", "Lesson")
def _(run, other):
    small, large = column(run.rows, "us", use="thinly")
    assert large < small and f"{large} us against {small}" in run.lesson


@change("large-pages --with step=64K", "Lesson")
def _(run, other):
    small, large = column(run.rows, "us", use="thinly")
    assert large > small and f"{large} us against {small}" in run.lesson


@change("numa --mem 32M", "Result", "the order did no harm")
def _(run, other):
    assert column(run.rows, "price", placement="after cold data") == [100]


@change("numa --set tau_ms=200", "Lesson")
def _(run, other):
    start = run.figure("fall in round N")
    assert start > other().figure("fall in round N") + 3
    prices = points(run.found, "the same, balanced")
    assert prices[start - 1] >= 195 > prices[start]


@change("numa --with nodes=4", "Lesson", "250 interleaved")
def _(run, other):
    assert column(run.rows, "price")[:3] == [100, 400, 250]


def suggested():
    return {f"{name} {each.options}": each.question
            for name in labs.NAMES for each in labs.load(name).SHEET.changes}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    return cache(lambda command: Run(tmp_path_factory.mktemp("lab"), command))


def test_every_suggested_change_has_a_check():
    assert list(suggested()) == list(CHECKS)


@pytest.mark.slow
@pytest.mark.parametrize("command", CHECKS)
def test_a_change_answers_its_question(lab, command):
    run, (verdict, says, check) = lab(command), CHECKS[command]
    check(run, lambda options="": lab(f"{run.name} {options}"))
    assert run.lesson.startswith(verdict or "") and says in run.lesson, run.lesson
    assert "does not show" not in run.lesson
    asked = re.findall(r'<label class="question"><span>1\. (.*?)</span>', run.page)
    assert [re.sub("</?code>", "`", each) for each in asked] == [suggested()[command]]
