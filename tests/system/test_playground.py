"""The site that `make web` writes, used in Chromium and in Firefox as a reader would use it."""

import html
import json
import os
import re
import subprocess
import sys
import time
from urllib.parse import parse_qsl, urlencode

import pytest

import harness
from browser import Browser
from firefox import Firefox
from launcher import project
from web.disk import HEADERS

pytestmark = pytest.mark.slow

PATIENCE = 150  # seconds; the guest's clock stands still while a busy host keeps it waiting
MARKUP = "<img src=x id=injected>"
PLAYED = "7 0w 1 2 0 3w 0 4 2 3 0w 3 2 1 2 0 1w 7 0 1"

# Overflows RAM, then prints /proc/vmstat until doing so takes no fault, and stays still.
REPORTER = r"""
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
int main(void) {
    static char line[99];
    FILE *file = fopen("/proc/vmstat", "r"); /* never closed: it holds a frame */
    for (int i = 0; i < 10; i++)
        memset(malloc(1 << 20), i + 1, 1 << 20);
    for (int round = 0; round < 4; round++) {
        sleep(1);
        file = freopen("/proc/vmstat", "r", file);
        while (fgets(line, sizeof line, file))
            if (strstr(line, "fault") || strstr(line, "pswp") || !strncmp(line, "nr_free", 7) ||
                !strncmp(line, "nr_standby", 10))
                fputs(line, stdout);
        printf("round %d\n", round);
    }
    pause();
}
"""


@pytest.fixture(scope="module")
def address(site):
    with subprocess.Popen([sys.executable, harness.ROOT / "tools/faultline", "web", "--port", "0"],
                          env={**os.environ, "FAULTLINE_BUILD": str(site.parent)},
                          stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().strip()
        finally:
            server.terminate()


class Page:
    def __init__(self, browser, address):
        self.browser, self.address = browser, address

    def of(self, selector, expression):
        return self.browser.evaluate(
            f"(node => {expression})(document.querySelector({json.dumps(selector)}))")

    def text(self, selector):
        return self.of(selector, "node?.innerText ?? ''")

    def screen(self):
        return self.text(".xterm-rows").replace("\xa0", " ")

    def wait(self, condition):
        deadline = time.time() + PATIENCE
        while not (result := condition()):
            assert time.time() < deadline, f"{self.text('#problem')}\n{self.screen()}"
            time.sleep(0.2)
        return result

    def shows(self, pattern, selector=None):
        return self.wait(lambda: re.search(
            pattern, self.text(selector) if selector else self.screen(), re.M))

    def settle(self):
        self.wait(lambda: self.of("#demos button", "node && !document.body.dataset.busy"))

    def visit(self, url):
        self.browser.visit("about:blank")
        self.browser.visit(url)

    def open(self, **link):
        self.visit(f"{self.address}#{urlencode(link)}")
        self.settle()

    def click(self, selector):
        self.of(selector, "node.click()")

    def fill(self, selector, value, event="input"):
        self.of(selector, f"(node.value = {json.dumps(value)}, "
                          f"node.dispatchEvent(new Event('{event}')))")

    def type(self, text):
        self.of(".xterm-helper-textarea", "node.dispatchEvent(new InputEvent('input', "
                f"{{data: {json.dumps(text)}, inputType: 'insertText'}}))")

    def run(self, program):
        self.fill("#source", program)
        self.click("#run")

    def demonstrate(self, name):
        self.visit(self.address)
        self.click(f"#demos [name={name}]")

    def results(self):
        return self.of("#results", "[...node.children].map(run => run.innerText.split(/\\n+/))")


@pytest.fixture(scope="module", params=[Browser, Firefox], ids=["chromium", "firefox"])
def browser(request, address):
    with request.param(1300, 1000) as running:
        yield running


@pytest.fixture
def page(browser, address):
    yield Page(browser, address)
    assert getattr(browser, "errors", []) == []
    browser.evaluate("localStorage.clear()")
    browser.visit("about:blank")


def test_it_boots_on_little_and_all_of_that_from_its_own_site(page, site):
    page.open()
    page.shows(r"^\$ *$")
    fetched = page.browser.evaluate(
        "performance.getEntries().filter(entry => entry.encodedBodySize)"
        ".map(entry => [entry.name, entry.encodedBodySize])")
    assert all(name.startswith((page.address, "blob:")) for name, _ in fetched)
    assert 1e6 < sum(size for _, size in fetched) < 10e6
    assert sum(path.stat().st_size for path in site.rglob("*")) < 40e6


def test_the_kernel_is_the_launchers(site):
    unpacked = subprocess.run(["zstd", "-dc", site / "faultline.elf.zst"], capture_output=True)
    assert unpacked.stdout == project.kernel_path("fast").read_bytes()


def test_a_chapter_opens_its_demonstration_which_leads_back(page):
    chapter = f"{page.address}guide/06-replacement.html"
    page.visit(chapter)
    page.visit(page.of("main a[href*='#demo=']", "node.href"))
    page.shows("10 faults", "#results")
    assert page.of("#lesson a", "node.href").startswith(chapter)


def test_the_guides_other_links_set_the_playground_up(site, address):
    links = {html.unescape(link) for path in (site / "guide").glob("*.html")
             for link in re.findall(r'href="\.\./index\.html#(?!demo=)(.+?)"', path.read_text())}
    assert len(links) > 5
    with Browser(1300, 1000) as browser:
        page = Page(browser, address)
        for link in links:
            values = dict(parse_qsl(link))
            page.visit(f"{address}#{link}")
            page.settle()
            if "command" in values:
                page.type("; echo status $?\r")
                assert page.shows(r"^status (\d+)")[1] == "0", link
            assert bool(page.results()) == ("refs" in values), link
            assert page.of("#problem", "node.textContent") == "", link


def test_no_page_of_the_manual_is_wider_than_a_phone(site, address):
    with Browser(360, 740) as browser:
        for path in [*(site / "guide").glob("*.html"), *(site / "guide/docs").glob("*.html")]:
            browser.visit(f"{address}{path.relative_to(site)}")
            assert browser.of("html", "node.scrollWidth") == 360 and not browser.errors, path
            assert browser.evaluate("[...document.images].every(image => image.naturalWidth)"), path


def test_one_fault_stops_at_each_kind_and_shows_its_walk(page):
    page.demonstrate("one-fault")
    for number, kind in enumerate(("zero-fill", "file", "copy-on-write", "swap-in")):
        frame = page.shows(rf"0x1000{number}000 \(\w+\): {kind} fault.* frame (\d+)",
                           "#story li")[1]
        assert page.text("#status") == "Paused."
        walk = page.text("#walk")
        assert f"directory index 64, table index {number}," in walk
        assert f"The page is in frame {frame}." in walk
        page.click("#step")
    page.shows("kind=swap-in address=0x10003000 faults=1 major=1")


def test_copy_on_write_shares_and_then_copies(page):
    page.demonstrate("copy-on-write")
    page.wait(lambda: int(page.text("#use-shared") or 0) >= 1024)
    faults = int(page.shows(r"slowfork pages=1024 faults=(\d+)")[1])
    assert 1024 <= faults < 1100
    page.wait(lambda: int(page.text("#use-shared")) < 200 and int(page.text("#fault_cow")) > 1024)


def test_beladys_anomaly(page):
    page.demonstrate("belady")
    page.settle()
    assert page.results() == [["fifo in 3 frames", "9 faults"], ["fifo in 4 frames", "10 faults"]]


def test_the_matrix(page):
    page.demonstrate("matrix")
    rows, columns = (int(page.shows(rf"order={order} n=128 faults=(\d+)")[1])
                     for order in ("rows", "columns"))
    assert 128 <= rows < 200 and columns > 50 * rows


def test_thrashing_and_its_cure(page):
    page.demonstrate("thrashing")
    page.wait(lambda: page.of("#thrashing", "!node.hidden"))
    page.shows("suspended", "#processes")
    fitting, thrashing, cured = (int(page.shows(rf"^ +{stage} +\d +o\w+ +(\d+)%")[1])
                                 for stage in (1, 2, 3))
    assert fitting > 2 * thrashing and cured > 2 * thrashing


def test_the_oom_killer(page):
    page.demonstrate("oom")
    page.shows("oom: killed hog")
    page.settle()
    page.shows("^1$", "#oom_kill")


def test_the_pictures_counts_are_those_of_proc_vmstat(page):
    page.open(mem=8)
    page.run(REPORTER)
    page.shows("^round 3")
    page.click("#pause")
    page.shows("Paused", "#status")
    counts = dict(re.findall(r"^(\w+) (\d+) *$", page.screen(), re.M))
    names = {name: name for name in ("pgfault", "pgmajfault", "pswpin", "pswpout", "fault_zero",
                                     "fault_file", "fault_cow", "fault_swap_in", "fault_rescue")}
    names |= {"nr_free_pages": "use-free", "nr_standby": "use-standby"}
    assert {name: page.text(f"#{place}") for name, place in names.items()} == {
        name: counts[name] for name in names}
    assert int(counts["pswpout"]) > 500


def test_a_replay_equals_sim_under_every_policy(page):
    page.open(refs=PLAYED, policies="all", frames=3)
    records = json.loads(subprocess.run(
        [project.BUILD / "sim/sim", "--policy", "all", "--frames", "3", "--json", "--refs", PLAYED],
        capture_output=True, check=True).stdout)
    assert len(records) > 20
    assert page.results() == [
        [f"{run['policy']} in 3 frames", f"{run['faults']} faults, {run['writebacks']} written"]
        for run in records]
    for index, run in enumerate(records):
        page.of("#face select", f"(node.value = {index}, node.dispatchEvent(new Event('input')))")
        page.click("#face [name=last]")
        faults = run["faults"]
        assert f"faults {faults} · evictions {faults - 3}" in page.text("#face output")


def test_a_program_has_its_errors_marked_and_outlasts_a_reload_and_a_link(page):
    wrong = "int main(void)\n{\n    return missing;\n}\n"
    page.open()
    page.click("#run")
    page.shows(r"pass 1: (99\d|100\d) faults\npass 2: 0 faults")
    page.run(wrong)
    page.shows("line 3 error: 'missing' undeclared", "#messages")
    assert page.text("#lines .wrong") == "3"
    page.open(program="int x;")
    page.fill("#source", "int y;")
    page.open()
    assert page.of("#source", "node.value") == wrong


def test_every_header_compiles(page):
    page.open()
    page.run("#define _GNU_SOURCE\n" + "".join(f"#include <{name}.h>\n" for name in HEADERS)
             + 'int main(int n) { printf("%.3f\\n", sqrt(n + 1)); }')
    page.shows(r"^1\.414")


def test_a_link_keeps_the_settings_and_the_program(page):
    program = f"/* é & # % + {MARKUP} */\n"
    page.open(mem=8, swap=0)
    page.fill("#policy", "aging", "change")
    page.fill("#load", "off", "change")
    page.fill("#source", program)
    page.click("#share")
    link = page.of("#link", "node.value")
    page.browser.evaluate("localStorage.clear()")
    page.visit(link)
    page.settle()
    assert page.of("#source", "node.value") == program
    page.type("sysctl policy load_control\r")
    page.shows(r"using 8 MiB[\s\S]*swap: none[\s\S]*policy.*aging\s+load_control\D*0")


def test_a_control_reaches_a_machine_whose_terminal_is_busy(page):
    page.open()
    page.type("cat; sysctl policy\r")
    page.fill("#policy", "fifo", "change")
    page.shows("no hand", "#dial-words")
    page.type("\x04")
    page.shows(r"^policy.*fifo")


def test_a_large_page_is_walked_and_a_machine_that_is_off_starts_again(page):
    page.open(mem=32)
    page.run("#include <sys/mman.h>\nint pause(), getchar();\n"
             "int main() { char *p = mmap((void *)0x20000000, "
             "4 << 20, 3, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);\n"
             "madvise(p, 4 << 20, MADV_HUGEPAGE); getchar(); p[5000] = 1; pause(); }")
    page.shows(r"main\[", "#processes")
    page.click("#step")
    page.type("\r")
    while "0x20001388" not in page.wait(
            lambda: page.text("#status") == "Paused." and page.text("#story li")):
        page.click("#step")
    assert re.search(r"mapped by main\[[\s\S]*It maps a large page", page.text("#walk"))
    page.click("#pause")
    page.type("\x03")
    page.shows(r"\^C[\s\S]*\$")
    page.type("exit\r")
    page.shows("off", "#status")
    page.shows("no leaks")
    page.run('int puts(); int main() { puts("back again"); }')
    page.shows("^back again")


def test_text_from_a_link_or_the_guest_stays_text(page):
    page.open(mem=MARKUP, demo=MARKUP, command="echo entered\recho")
    assert page.text("#problem").count(MARKUP) == 2
    page.shows(r"^\$ echo entered echo")
    page.run(f"#error {MARKUP}\n")
    page.shows(MARKUP, "#messages")
    page.run('#include <sys/prctl.h>\nint pause(); int main() { prctl(15, "<b id=injected>"); '
             "pause(); }")
    page.shows("<b id=injected>", "#processes")
    assert page.of("#injected", "node === null")
    page.open(refs="1 2", frames="3; echo entered")
    assert "frames must be a list" in page.text("#problem")


def test_a_phone_needs_no_sideways_scrolling_and_keys_choose_a_frame(address):
    with Browser(360, 740) as browser:
        page = Page(browser, address)
        page.open(demo="belady")
        page.of("#frames", "node.focus()")
        for key in ("ArrowRight", "ArrowRight", "ArrowRight"):
            browser.press(key)
        page.shows("^Frame 2 at 0x00002000", "#walk")
        assert page.of("html", "node.scrollWidth") == 360
        assert "step 0 of" in page.text("#face output") and not browser.errors
