"""Each lab's lesson, asserted from the numbers that it measures.

The labs run on instruction-counted time, so no figure here depends on the host's speed or load.
"""

import re
import shlex
import subprocess

import pytest

import harness
import labs
from browser import Browser
from lab_runs import column, points, run_lab
from labs.findings import Findings, where
from labs.handout import Handout
from launcher import project
from recordings import widgets

DOCS = harness.ROOT / "docs"


@pytest.fixture
def lab(tmp_path):
    """lab("belady") gives the rows of its table, having checked its verdict and its columns."""
    def run(name):
        found = run_lab(tmp_path, name)
        assert found["shown"], found
        explained = [heading for headings in labs.load(name).SHEET.columns
                     for heading in headings.split(", ")]
        assert sorted(explained) == sorted(key.replace("_", " ") for key in found["rows"][0])
        run.found = found
        return found["rows"]

    return run


def test_a_fault_is_cheap_until_it_needs_the_disk(lab):
    rows = lab("one-fault")
    assert column(rows, "page") == ["new", "resident", "shared", "standby", "swapped"]
    assert column(rows, "faults") == [1, 0, 1, 1, 1]
    assert column(rows, "disk_waits") == [0, 0, 0, 0, 1]
    *minor, major = column(rows, "microseconds")
    assert major >= 5000 > 100 * max(minor)
    assert 0 <= rows[1]["nanoseconds"] < 20  # a few instructions, with none of the clock's


def test_fork_copies_only_the_pages_that_are_written(lab):
    rows = lab("copy-on-write")
    assert rows[0]["faults"] == 0 and rows[-1]["pages_written"] == 1000
    for row in rows:
        assert 0 <= row["faults"] - row["pages_written"] <= 2
        assert 0 < row["frames_taken"] - row["pages_written"] < 40


@pytest.mark.slow
def test_shared_libraries_cost_one_program_and_save_twenty(lab):
    rows = lab("shared-libraries")
    (static, dynamic), (all_static, all_dynamic) = (where(rows, programs=n) for n in (1, 20))
    assert static["pss_kib"] == static["rss_kib"] < dynamic["pss_kib"] == dynamic["rss_kib"]
    assert all_dynamic["pss_kib"] < 0.8 * all_static["pss_kib"]
    assert all_dynamic["rss_kib"] > 1.5 * all_static["rss_kib"]
    assert all(all_dynamic[key] > all_static[key] for key in ("anonymous_kib", "faults"))


def test_fifo_shows_beladys_anomaly_and_the_stack_policies_do_not(lab, tmp_path):
    rows = lab("belady")
    assert column(rows, "fifo") == [12, 12, 9, 10, 5, 5]
    assert column(rows, "lru") == [12, 12, 10, 8, 5, 5]
    assert column(rows, "opt") == [12, 9, 7, 6, 5, 5]
    [chart] = widgets(tmp_path / "belady.html").values()
    assert [(note["x"], note["y"]) for note in chart["notes"]] == [(4, 10)]


@pytest.mark.slow
def test_the_policy_matters_as_far_as_there_is_locality(lab):
    rows, real = lab("hit-rate"), ("lru", "clock", "fifo", "random")
    assert all(row["opt"] >= row[policy] for row in rows for policy in real)
    for row in where(rows, workload="no-locality"):
        assert all(abs(row[policy] - row["frames"]) < 6 for policy in real)
    [skewed] = where(rows, workload="80-20", frames=30)
    assert skewed["lru"] > skewed["clock"] > max(skewed["fifo"], skewed["random"]) + 4
    [short], [enough] = (where(rows, workload="looping", frames=frames) for frames in (40, 50))
    assert short["lru"] == short["clock"] == short["fifo"] == 0 and short["random"] > 50
    assert all(enough[policy] == 100 for policy in real)
    curve = points(lab.found, "lru", chart=2)
    assert (curve[49], curve[50]) == (0, 100)


@pytest.mark.slow
def test_eclock_writes_less_than_clock_while_there_are_clean_pages(lab):
    rows = lab("clock-writes")
    for percent in (10, 25):
        clock, eclock = where(rows, write_percent=percent)
        assert eclock["pages_written"] < 0.9 * clock["pages_written"]
        assert eclock["pages_read"] < 1.05 * clock["pages_read"]
    clock, eclock = column(rows, "pages_written", write_percent=100)
    assert eclock == pytest.approx(clock, rel=0.03)


@pytest.mark.slow
def test_newer_policies_gain_on_a_loop_and_live_runs_follow_their_traces(lab):
    table = {row["policy"]: row for row in lab("old-and-new")}
    assert table["clock-pro"]["search"] < 0.8 * table["lru"]["search"]
    assert table["sieve"]["serve"] < 0.9 * table["lru"]["serve"]
    for job in "sort", "search", "serve":
        assert min(table, key=lambda policy: table[policy][job]) == "opt"
        for policy in "fifo", "clock", "mglru":
            assert table[policy][f"live_{job}"] == pytest.approx(table[policy][job], rel=0.1)


def test_a_scan_flushes_lru_but_not_arc_or_clock_pro(lab):
    rows = lab("scan")
    assert column(rows, "lru") == [0, 0, 0, 200, 200, 200, 200]
    assert rows[-1]["clock"] == 200
    assert all(row["arc"] == row["clock-pro"] == row["opt"] == 0 for row in rows)
    curve = points(lab.found, "lru")
    assert (curve[20], curve[21]) == (0, 200)


def test_columns_take_n_squared_faults_until_the_matrix_fits(lab):
    for row in lab("matrix"):
        assert 0 <= row["by_rows"] - 128 < 20
        assert 0 <= row["by_columns"] - (128 * 128 if row["frames"] < 128 else 128) < 20
    curve = points(lab.found, "by columns")
    assert any(curve[frames] > 10 * curve.get(frames + 1, curve[frames]) for frames in curve)


@pytest.mark.slow
def test_only_a_process_that_outruns_the_daemon_stalls(lab):
    slow, *_, fast = lab("watermarks")
    assert slow["daemon_runs"] > 10 and slow["daemon_evictions"] > 200
    assert slow["stalls"] == slow["own_evictions"] == 0
    assert fast["stalls"] > 50 and fast["least_free"] < slow["least_free"]


@pytest.mark.slow
def test_utilisation_rises_then_collapses_unless_load_is_controlled(lab):
    rows = lab("thrashing")
    off, on = (column(rows, "cpu_percent", load_control=control) for control in ("off", "on"))
    assert off[0] + 10 < off[1] < off[2] and off[2] > 70
    assert max(off[-2:]) < 15
    assert min(on[1:]) > 60
    assert not any(column(rows, "suspensions", load_control="off"))
    suspensions = column(rows, "suspensions", load_control="on")
    assert not any(suspensions[:3]) and all(suspensions[4:])
    curve = points(lab.found, "load control off")
    assert len(curve) == 10 and list(curve) == sorted(curve)


@pytest.mark.slow
def test_the_working_set_and_the_quota_follow_the_phases(lab):
    rows = lab("working-set")
    for row in rows:
        assert 0 <= row["last_working_set"] - row["pages_in_use"] <= 64
        assert 0 <= row["last_quota"] - row["pages_in_use"] <= 64
        assert row["peak_fault_rate"] > 1000 and row["last_fault_rate"] < 100
    assert rows[2]["peak_working_set"] > rows[1]["pages_in_use"] + rows[2]["pages_in_use"]


@pytest.mark.slow
def test_a_thrashing_neighbour_adds_no_faults_under_local_replacement(lab):
    rows = lab("local-global")
    alone, beside = where(rows, scope="global")
    assert beside["faults"] > 2 * alone["faults"]
    alone, beside = where(rows, scope="local")
    assert beside["faults"] <= alone["faults"] and beside["disk_waits"] == 0
    assert beside["neighbour_faults"] > beside["neighbour_visits"] / 2


@pytest.mark.slow
def test_prepaging_replaces_most_faults_after_a_resumption(lab):
    off, on = lab("prepaging")
    assert off["resumptions"] and on["resumptions"]
    assert off["prepaged"] == 0 and on["prepaged"] > 700
    assert on["disk_waits"] < off["disk_waits"] / 3 and on["ms"] < 0.9 * off["ms"]


def test_the_highest_badness_is_killed(lab):
    rows = lab("oom")
    assert column(rows, "process", fate="killed") == ["grower", "bystander"]
    for adjustment in (0, 1000):
        [killed], [spared] = (column(rows, "badness", bystander_adj=adjustment, fate=fate)
                              for fate in ("killed", "spared"))
        assert killed > spared
    for row in where(rows, adj=0):
        assert row["badness"] == row["resident"] + row["swapped"] + row["tables"]


def test_blocks_merge_and_slabs_go_only_when_wholly_free(lab):
    first, taken, half, freed = lab("buddy-slab")
    assert half["single"] > 0.9 * (half["free_frames"] - taken["free_frames"]) > 500
    assert half["in_blocks_of_16_up"] == taken["in_blocks_of_16_up"]
    assert freed["in_blocks_of_16_up"] > 0.9 * first["in_blocks_of_16_up"]
    assert [row["objects"] - first["objects"] for row in (taken, half, freed)] == [1000, 500, 0]
    assert half["slabs"] == taken["slabs"] > 2 * freed["slabs"]


def test_compression_pays_only_if_the_pages_shrink(lab):
    plain, packed, random_plain, random_packed = lab("compression")
    assert plain["compressed"] == 0 and packed["compressed"] > 3000
    assert packed["pages_written"] < plain["pages_written"] / 20
    assert packed["ms"] < plain["ms"] / 2
    assert random_packed["rejected"] > 0.9 * random_plain["pages_written"]
    assert random_packed["compressed"] < 10  # the program's own pages stay out of it
    assert random_packed["ms"] == pytest.approx(random_plain["ms"], rel=0.01)


@pytest.mark.slow
def test_clustering_saves_writes_and_read_ahead_saves_reads_in_order(lab):
    rows = lab("read-ahead")
    neither, clustering, ahead, both = where(rows, visits="in order")
    assert clustering["disk_commands"] < neither["pages_read"] + neither["pages_written"] / 5
    assert ahead["disk_commands"] < neither["pages_written"] + neither["pages_read"] / 5
    assert both["disk_commands"] < neither["disk_commands"] / 10 and both["ms"] < neither["ms"] / 10
    neither, clustering, ahead, both = where(rows, visits="at random")
    assert clustering["disk_commands"] < neither["disk_commands"] / 2
    assert ahead["disk_commands"] > 0.9 * neither["disk_commands"]
    assert ahead["pages_read"] < 1.15 * neither["pages_read"]


def test_large_pages_save_faults_and_tables_and_cost_waste_and_copying(lab):
    small, large, thin_small, thin_large, _, forked, refused, compacted = lab("large-pages")
    assert (small["faults"], small["table_kib"], small["large_pages"]) == (4096, 48, 0)
    assert (large["faults"], large["table_kib"], large["large_pages"]) == (4, 0, 4)
    assert thin_small["ram_kib"] < 200 and thin_large["ram_kib"] >= 16 * 1024
    assert (forked["splits"], forked["large_pages"]) == (4, 0) and forked["ram_kib"] < 200
    assert (refused["large_pages"], refused["frames_moved"]) == (0, 0)
    assert compacted["large_pages"] == 4 and 1500 < compacted["frames_moved"] < 2200


@pytest.mark.slow
def test_visits_land_where_the_policy_says_and_balancing_brings_them_near(lab):
    near, bound, interleaved, late, balanced = rows = lab("numa")
    assert [row["price"] for row in (near, bound, interleaved, late)] == [100, 200, 150, 200]
    for row in rows:
        assert row["price"] == pytest.approx(100 + row["node_1_percent"], abs=1)
    assert near["numa_miss"] == bound["numa_miss"] == 0 and late["numa_miss"] >= 512
    assert late["moved_near"] == 0 and balanced["moved_near"] >= 512 <= balanced["moved_far"]
    assert balanced["price_at_end"] == 100 < balanced["price"]


def test_on_a_terminal_the_result_waits_for_the_prediction(tmp_path):
    terminal = harness.Terminal([harness.FAULTLINE, "lab", "one-fault", "-o", "my plot.html"],
                                cwd=tmp_path)
    try:
        terminal.expect(r"^1\. Which of the five(.|\n)*^   > ")
        terminal.send(b"all but <b>one</b> \xff\n")
        terminal.expect(r"^2\. How many times(.|\n)*^   > ")
        assert "zero-fill" not in terminal.text and not list(tmp_path.iterdir())
        terminal.send("\x04")
        assert terminal.wait() == 0
    finally:
        terminal.close()
    assert re.search(r"touch 1.*zero-fill.*touch 3.*copy-on-write.*touch 5.*swap-in"
                     r".*\ntouch +page +faults.*\n1\. You predicted: all but <b>one</b> .\n"
                     r"   All but the second.*\n\nLesson: [^\n]+\nwrote my plot.html\n$",
                     terminal.text, re.S), terminal.text
    [page] = tmp_path.iterdir()
    assert "You predicted: all but &lt;b&gt;one" in page.read_text()


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["--no-wait", "--json", "</dev/null", "| cat", "& wait"])
def test_nothing_else_waits(tmp_path, ending):
    terminal = harness.Terminal(["bash", "-mc", f'"$0" lab belady {ending}', harness.FAULTLINE],
                                cwd=tmp_path)
    try:
        assert terminal.wait() == 0 and "Lesson: fifo goes" in terminal.text, terminal.text
    finally:
        terminal.close()


def test_a_change_of_ones_own_reaches_the_kernel_and_gets_no_ready_answers(faultline, tmp_path):
    result = faultline("lab", "one-fault", "--set", "ramdisk_latency_us=0", cwd=tmp_path)
    assert re.search(r"What will your change do.*\n +5 +swapped +1 +1 +\d\d? .*"
                     r"\n\nResult: [^\n]+ so quick a disk[^\n]+\n$", result.stdout, re.S), result
    assert "thousand times" not in result.stdout


def test_answers_that_the_figures_belie_are_withheld():
    sheet = labs.load("belady").SHEET
    handout = Handout("Why?", sheet, "faultline lab belady", sheet.asks)
    for shown in True, False:
        findings = Findings([{"frames": 1}], [], "It took 1.", "A moral.", shown)
        for form in handout.text(findings), handout.page(findings).html():
            assert ("Nine, and then ten" in form) == ("A moral." in form) == shown


@pytest.mark.slow
def test_the_page_asks_first_and_fits_a_phone(tmp_path):
    run_lab(tmp_path, "belady")
    with Browser(width=360) as browser:
        browser.open(tmp_path / "belady.html")
        assert "How many faults does fifo take" in browser.text()
        assert not re.search("Lesson|anomaly|ten", browser.text())
        browser.click("summary")
        browser.hover("canvas")
        assert "Lesson: fifo goes from 9" in browser.text()
        assert browser.of("canvas", "Chart.getChart(node).chartArea.width") > 240
        assert browser.evaluate("document.documentElement.scrollWidth") <= 360
        assert browser.errors == []


@pytest.mark.slow
def test_a_string_of_ones_own_is_played(tmp_path):
    found = run_lab(tmp_path, "belady", "--with", "pages=7,8,07,9,7")
    assert column(found["rows"], "lru") == [5, 3, 3, 3] and not found["shown"]


@pytest.mark.parametrize("arguments, cause", [
    ("nonesuch", "the labs are translate, one-fault, "),
    ("belady -o missing/plot.html", "there is no folder missing"),
    ("belady -o .", "it is a folder"),
    ("belady --policy nonesuch", "nonesuch"),
    ("belady --set policy=lru", "--policy adds one"),
    ("clock-writes --policy 'a;b'", "not a list of policies"),
    ("matrix --policy fifo,lru", "one policy at a time"),
    ("matrix --set nonesuch=1", "nonesuch"),
    ("belady --with pages", "not of the form NAME=VALUE"),
    ("oom --with adjustment=1", "it has\n  adj: "),
    ("oom --with adj=1001", "from 1 to 1000"),
    ("numa --mem 17M", "a multiple of 2M"),
    ("thrashing --set load_control=0", "varies load_control itself"),
])
def test_bad_usage_names_its_cause_and_writes_nothing(faultline, tmp_path, arguments, cause):
    result = faultline("lab", *shlex.split(arguments), cwd=tmp_path)
    assert result.status == 2 and cause in result.stderr, result
    assert not list(tmp_path.iterdir())


def test_every_lab_is_listed_and_has_its_place_in_the_docs(faultline):
    listing, reference = faultline("lab").stdout, (DOCS / "labs.md").read_text()
    for name in labs.NAMES:
        question, sheet = labs.load(name).QUESTION, labs.load(name).SHEET
        assert re.search(rf"^{name} +{re.escape(question)}$", listing, re.M)
        [row] = re.findall(rf"^\| \[{name}\].*", reference, re.M)
        assert row.startswith(f"| [{name}](guide/{sheet.chapter}) | {question} |")
        assert re.findall(r"`(\w+)`", row) == list(sheet.knobs)
        assert name in (DOCS / "guide" / sheet.chapter).read_text()
        assert sheet.setup and sheet.changes and all(ask.answer for ask in sheet.asks)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["thrashing", "local-global"])
def test_a_lab_gives_the_same_table_every_time(lab, name):
    assert lab(name) == lab(name)


@pytest.mark.slow
def test_an_installed_copy_runs_the_labs(faultline, tmp_path):
    with project.locked(harness.ROOT):
        subprocess.run(["make", "install", f"PREFIX={tmp_path}", f"BUILD={project.BUILD_NAME}"],
                       cwd=harness.ROOT, check=True)
    for name in ("copy-on-write", "belady"):  # one has a program of its own, the other replays
        result = faultline("lab", name, program=tmp_path / "bin" / "faultline", cwd=tmp_path)
        assert result.status == 0 and "\nLesson: " in result.stdout, result
        assert (tmp_path / f"{name}.html").exists()
