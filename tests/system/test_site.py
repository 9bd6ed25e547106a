"""The files that `make web` writes: their links, what they load, and their licences."""

import gzip
import re
from urllib.parse import parse_qsl, unquote, urlsplit

import pytest

import harness
import manual

pytestmark = pytest.mark.slow

# Something that only its licence or its notice says, for each work of NOTICE.md that the site has.
NOTICES = {
    "LICENSE": "The Faultline authors", "LGPL-2.1": "Version 2.1, February 1999",
    "GPL-2": "Version 2, June 1991", "GPL-3": "Version 3, 29 June 2007", "glibc": "GNU C Library",
    "GCC": "RUNTIME LIBRARY EXCEPTION", "Linux": "Linus Torvalds", "tcc": "Fabrice Bellard",
    "v86": "The v86 contributors", "SoftFloat": "John R. Hauser", "zstd": "Yann Collet",
    "QEMU-floppy": "Hervé Poussineau", "Rust": "The Rust Project", "hashbrown": "Amanieu d'Antras",
    "dlmalloc": "Alex Crichton", "@xterm/xterm": "The xterm.js authors",
    "@xterm/addon-fit": "The xterm.js authors", "VS-Code": "Microsoft Corporation",
    "Chart.js": "Chart.js Contributors", "kurkle-color": "Jukka Kurkela",
}


@pytest.fixture(scope="module")
def pages(site):
    return {path: manual.Html(path.read_text(encoding="utf-8"))
            for kind in ("html", "svg") for path in site.rglob(f"*.{kind}")}


def file_at(address, page, site):
    """None, unless the address would work wherever the site is put."""
    url = urlsplit(address)
    target = (page.parent / unquote(url.path)).resolve() if url.path else page
    target = target / "index.html" if target.is_dir() else target
    if not url.scheme and not url.netloc and target.is_file() and site in target.parents:
        return target


def is_a_setting(name, value):
    """By the table of docs/playground.md. A value is checked where the table lists them."""
    table = (harness.ROOT / "docs/playground.md").read_text().partition("\n## Links\n")[2]
    row = re.search(rf"^\| [^|]*`{re.escape(name)}`[^|]* \| ([^|]*) \|", table, re.M)
    return row and (name not in ("mem", "swap", "load", "demo")
                    or value in re.findall(r"[\w-]+", row[1]))


def leads_somewhere(link, page, site, pages):
    target, anchor = file_at(link, page, site), urlsplit(link).fragment
    if target == site / "index.html" and "=" in anchor:
        return all(is_a_setting(*setting) for setting in parse_qsl(anchor, strict_parsing=True))
    return target and (not anchor or target in pages and unquote(anchor) in pages[target].ids)


def test_every_page_of_the_manual_is_there(site):
    for page in (harness.ROOT / "docs").rglob("*.md"):
        name = re.sub(r"\.md$", ".html", manual.name_of(page).replace("README.md", "index.md"))
        assert (site / "guide" / name.removeprefix("docs/guide/")).is_file()


def test_every_link_and_anchor_leads_somewhere(site, pages):
    assert sum(len(html.links) for html in pages.values()) > 200
    assert not [(page.relative_to(site), link) for page, html in pages.items()
                for link in html.links if not link.startswith(("http://", "https://"))
                and not leads_somewhere(link, page, site, pages)]


def test_whatever_is_loaded_is_in_the_site(site, pages):
    loads = [(page, address) for page, html in pages.items() for address in html.loads]
    for path in (*pages, *site.rglob("*.css")):
        styles = re.findall(r"""(?:\burl\(|@import +(?=["']))["']?([^"')]+)""", path.read_text())
        loads += [(path, address) for address in styles]
    for path in (*site.glob("page/*.js"), *site.glob("report/*.js")):
        modules = re.findall(r"""\b(?:from|import) ?\(?["']([^"'\s]+)["']""", path.read_text())
        loads += [(path, address) for address in modules]
    assert {".js", ".css", ".png"} <= {address[address.rfind("."):] for _, address in loads}
    assert not [(path.relative_to(site), address) for path, address in loads
                if not address.startswith("data:") and not file_at(address, path, site)]


def test_a_browser_is_told_to_load_nothing_from_elsewhere(site):
    """This covers the addresses that scripts put together."""
    for page in site.rglob("*.html"):
        policy = re.search(r'"Content-Security-Policy"\s+content="([^"]*)"', page.read_text())[1]
        assert "default-src" in policy
        for rule in filter(str.strip, policy.split(";")):
            assert all(re.fullmatch(r"'[\w-]+'|data:|blob:", word) for word in rule.split()[1:])


def test_the_licences_cover_what_the_site_carries(site):
    parts = re.split(r"(?m)^======== (\S+).* ========$",
                     (site / "licenses.txt").read_text(encoding="utf-8-sig"))
    texts = dict(zip(parts[1::2], parts[2::2]))
    for work, words in NOTICES.items():
        assert words in texts[work], work
    assert {path.name for path in (site / "vendor").iterdir()} == {
        "v86.js", "xterm.js", "xterm.css", "addon-fit.js", "chart.js"}
    emulator = gzip.decompress((site / "v86.wasm.gzip").read_bytes()).decode("latin-1")
    assert set(re.findall(r"/rust/deps/([\w-]+?)-\d", emulator)) <= set(texts)
