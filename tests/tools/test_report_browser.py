"""Reports in headless Chromium: the controls work, and the console stays empty."""

import random

import pytest

from browser import Browser
from recordings import REPLAY, RUN, contents, draw, event, name, sample, widgets
from report import recording as r
from report.chart import Band, Chart, Mark, Series
from report.page import Page

MAP = ".faults canvas"
VIEWS = "Object.values(Chart.instances).map(chart => [chart.scales.x.min, chart.scales.x.max])"


@pytest.fixture(scope="module")
def chromium():
    with Browser() as browser:
        yield browser


@pytest.fixture
def browser(chromium):
    yield chromium
    assert chromium.errors == []
    assert [url[:5] for url in chromium.requests] == ["file:"], "the page needs another file"


def legend(browser):
    return browser.of(MAP, "Chart.getChart(node).legend.legendItems.map(item => item.text)")


def pixels_in(browser, selector, colour):
    """How many of the plot's pixels have about this colour."""
    return browser.of(selector, """{
        const {left, top, width, height} = Chart.getChart(node).chartArea;
        const {data} = node.getContext("2d").getImageData(left, top, width, height);
        const wanted = %s;
        return data.filter((alpha, at) => at %% 4 === 3 && alpha > 100 &&
            wanted.every((value, part) => Math.abs(data[at - 3 + part] - value) < 24)).length;
    }""" % list(bytes.fromhex(colour[1:])))


def the_view(browser):
    [view] = set(map(tuple, browser.evaluate(VIEWS)))
    return view


def ring(browser):
    return browser.of(".dial svg", """[
        [...node.querySelectorAll(".cell")].map(cell => cell.querySelector("title")?.textContent),
        node.querySelector(".hand")?.dataset.place]""")


def test_every_chart_is_drawn(browser, tmp_path):
    browser.open(draw(tmp_path, RUN.read_bytes())[0])
    green, blue, orange = "#009e73", "#2271b5", "#e69f00"
    expected = [("Faults by address", green), ("Working sets against memory", blue),
                ("CPU utilisation", "#7b8494"), ("Swap traffic", orange), ("Free frames", blue),
                ("Resident sets", blue), ("Suspensions and kills", blue)]
    for title, colour in expected:
        assert pixels_in(browser, f"canvas[aria-label='{title}']", colour) > 100, title


def test_all_charts_zoom_together(browser, tmp_path):
    browser.open(draw(tmp_path, RUN.read_bytes())[0])
    start, end = the_view(browser)
    length = end - start
    for control, view in (("zoom-in", (.25, .75)), ("later", (.5, 1)), ("later", (.5, 1)),
                          ("earlier", (.25, .75)), ("zoom-out", (0, 1))):
        browser.click(f"[name={control}]")
        assert the_view(browser) == pytest.approx([start + part * length for part in view])
    browser.drag(".timeline canvas", 0.5, 0.7)
    left, right = the_view(browser)
    assert start < left < right < left + length / 3
    browser.click("[name=whole]")
    assert the_view(browser) == pytest.approx((start, end))

    top = "Chart.getChart(node).scales.y.max"
    before = browser.of("[aria-label='Free frames']", top)
    browser.click("figure:has([aria-label='Free frames']) [name=whole-axis]")
    assert browser.of("[aria-label='Free frames']", top) > before


def test_faults_go_by_kind_and_process_with_gaps_folded(browser, tmp_path):
    faults = [event(1 + page, r.FAULT, kind, pid, base + (page << 12))
              for kind, pid, base, pages in ((1, 2, 0x08048000, 50), (0, 3, 0xB7000000, 100))
              for page in range(pages)]
    browser.open(draw(tmp_path, contents([name(0, 2, b"low"), name(0, 3, b"high"), *faults]))[0])
    labels = "Chart.getChart(node).scales.y.ticks.map(tick => tick.label.slice(0, 5))"
    assert legend(browser) == ["zero-fill (100)", "file (50)"]
    assert set(browser.of(MAP, labels)) == {"0x080", "0xb70"}
    browser.choose("[name=colour]", 1)
    assert legend(browser) == ["high[3] (100)", "low[2] (50)"]
    browser.choose("[name=process]", 1)
    assert legend(browser) == ["low[2] (50)"] and set(browser.of(MAP, labels)) == {"0x080"}

    across, down = browser.of(MAP, """(({x, y}) => [x.getPixelForValue(0.026) / node.clientWidth,
        y.getPixelForDecimal(0.5) / node.clientHeight])(Chart.getChart(node).scales)""")
    browser.hover(MAP, across, down)
    assert browser.text(".faults output") == "low[2]: 1 file at 0x08061000, 0.026000 s"


def test_the_clock_steps_forward_and_back(browser, tmp_path):
    browser.open(draw(tmp_path, REPLAY.read_bytes())[0])  # 7 0 1w 2 0 3 0w 4 2 3 0 3
    assert ring(browser) == [[None] * 3, "0"]
    browser.click(".string button:nth-child(4)")
    full = [["7 R=1 M=0", "0 R=1 M=0", "1 R=1 M=1"], "0"]
    assert ring(browser) == full and "Read page 2" in browser.text(".story li")
    browser.click("[name=forward]")
    browser.press("ArrowRight")
    assert ring(browser) == [["7 R=0 M=0", "0 R=0 M=0", "1 R=1 M=1"], "1"]
    browser.click("[name=back]")
    browser.press("ArrowLeft")
    assert ring(browser) == full

    browser.click("[name=next-victim]")
    assert browser.text(".story li").startswith("Page 7 is the victim (R=0, M=0). It is clean")
    browser.press("ArrowRight")
    assert ring(browser) == [["2 R=1 M=0", "0 R=0 M=0", "1 R=0 M=1"], "1"]
    browser.press("n")
    assert browser.text(".story li").startswith("Page 1 is the victim (R=0, M=1). It is dirty")
    browser.click("[name=previous-victim]")
    assert "Page 7" in browser.text(".story li")

    browser.click("[name=last]")
    assert "hits 3 · faults 9 · evictions 6" in browser.text(".dial output")
    browser.choose("[name=face]", 1)
    browser.press("End")
    assert "hits 2 · faults 10" in browser.text(".dial output") and ring(browser)[1] is None
    browser.choose("[name=step]", 2)
    assert ring(browser)[0] == ["7 R=1 M=0", None, None]
    browser.click("[name=first]")
    assert ring(browser)[0] == [None] * 3


def test_a_short_run_has_a_clock(browser, tmp_path):
    browser.open(draw(tmp_path, RUN.read_bytes())[0])
    assert "evictions 0" in browser.text(".dial output")
    browser.click("[name=next-victim]")
    assert "evictions 1" in browser.text(".dial output")
    assert "is the victim" in browser.text(".story li") and len(ring(browser)[0]) > 500


@pytest.mark.parametrize("text", ["</script><b>", "<!--<script", "<b>`a`&lt;", "\"'><b x="])
def test_names_stay_text(browser, tmp_path, text):
    browser.open(draw(tmp_path, contents(
        [name(0, 2, text.encode()), event(1, r.FAULT, 0, 2, 4096, 1), sample(2, (2, 0, 5, 5)),
         event(3, r.EVICT, 0, 2, 4096, 1, r.CHOSEN), event(4, r.KILL, pid=2)],
        command=[text], options={"settings": [text]}))[0])
    for selector in ("header p", "td", "[name=process]", ".story li"):
        assert text in browser.text(selector), selector
    assert browser.evaluate("[document.querySelectorAll('b').length, document.scripts.length]") == [
        0, 3]


def test_unprintable_names_are_spelled_out(browser, tmp_path):
    browser.open(draw(tmp_path, contents([name(0, 2, b"\x1b\xff\xe2\x80\xaea\n")]))[0])
    assert browser.text("td") == r"\x1b\xff\u202ea\n[2]"


@pytest.mark.parametrize("kept", [RUN, REPLAY], ids=["run", "replay"])
@pytest.mark.parametrize("events", [0, 1, 190])
def test_a_recording_cut_short_opens(browser, tmp_path, kept, events):
    browser.open(draw(tmp_path, kept.read_bytes()[:r.read(kept).offset + 24 * events + 5])[0])
    assert "cut short" in browser.text(".warning")


def test_a_page_of_plain_charts(browser, tmp_path):
    page = Page("A lab")
    page.table(["policy", "faults"], [["fifo", 9000]])
    for kind in ("line", "area", "bar", "scatter"):
        page.chart(Chart(kind, kind, "x", "y", [Series("a", [(1, 1), (2, 30), (3, None), (4, 9)])],
                         x_marks=[Mark(2, "x")], y_marks=[Mark(5, "y")], log_y=kind == "bar",
                         bands=[Band("band", [(1, 2)])]))
    page.write(tmp_path / "lab.html")
    browser.open(tmp_path / "lab.html")
    assert browser.text("tbody").split() == ["fifo", "9,000"]
    for kind in ("line", "area", "bar", "scatter"):
        assert pixels_in(browser, f"[aria-label={kind}]", "#2271b5") > 50, kind


def scattered_events(count):
    """The worst case for the page's size: no two faults are alike, and every curve is noise."""
    bits = random.Random(1).getrandbits
    for at in range(0, count, 100):
        time = at / 4
        yield sample(time, *((2 + pid, bits(1), bits(16), bits(16)) for pid in range(12)),
                     free=bits(16), cpu=(bits(12), bits(12), bits(12)), traffic=(at, at, at))
        yield from (event(time, r.WATERMARK, action) for action in range(3))
        yield from (event(time, kind, pid=2 + bits(4)) for kind in (r.SUSPEND, r.RESUME))
        for step in range(80):
            yield event(time + step / 4, r.FAULT, bits(2), 2 + bits(4), bits(32))


@pytest.mark.slow
def test_a_million_events_fit_in_ten_megabytes(browser, tmp_path):
    page, _ = draw(tmp_path, contents(scattered_events(1_000_000)))
    assert (tmp_path / "made.rec").stat().st_size // 24 >= 1_000_000
    assert page.stat().st_size < 10_000_000
    browser.open(page)
    counts = [int(text.split("(")[1][:-1].replace(",", "")) for text in legend(browser)]
    assert sum(counts) == 800_000
    browser.click("[name=zoom-in]")
    assert the_view(browser) == pytest.approx((62.5, 187.5), abs=0.1)
    assert len(widgets(page)["faults"]["dots"]) <= 5 * 100_000


def test_ticks_are_round_and_labels_keep_apart_on_a_phone(browser, tmp_path):
    page = Page("Ticks")
    page.chart(Chart("line", "", "", "", [Series("a", [(32, 136), (192, 16392)])], log_y=True))
    page.chart(Chart("bar", "", "", "", [Series("a", [("quick", 2), ("slow", 5_008_240)])],
                     log_y=True, sideways=True))
    page.write(tmp_path / "ticks.html")
    browser.resize(360, 900)
    try:
        browser.open(tmp_path / "ticks.html")
        ticks = browser.evaluate("""Object.values(Chart.instances).map(({scales: {x, y}}) =>
            [x, y].map(axis => axis.ticks.map(tick => tick.value)))""")
    finally:
        browser.resize(1160, 900)
    assert ticks == [[[50, 100, 150], [100, 1000, 10_000]], [[1, 1000, 1_000_000], [0, 1]]]
