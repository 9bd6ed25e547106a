"""Writes the playground into build/web. `make web` runs this, once the parts are built."""

import gzip
import json
import shutil
import sys
from pathlib import Path
from string import Template

from launcher import archive, cli, debian, licenses, project, sim
from launcher.children import run_tool
from report import chart, library

from . import disk

HERE = Path(__file__).parent
SITE, WORK = project.BUILD / "web", project.BUILD / "playground"
KERNEL = project.kernel_path("fast")
MODULES = project.ROOT / "node_modules"

FROM_REPORT = ("charts.js", "clock.js", "page.css")
# For each npm package, the files that the page loads.
FROM_NPM = {
    "v86": ("build/libv86.js",),
    "@xterm/xterm": ("lib/xterm.js", "css/xterm.css"),
    "@xterm/addon-fit": ("lib/addon-fit.js",),
}


def kernel_layout() -> dict[str, object]:
    printed = run_tool([project.gdb_command(), "-nx", "-batch", "-x", str(HERE / "layout.py"),
                        str(KERNEL)], "GDB cannot describe the kernel's structures")
    layout: dict[str, object] = json.loads(printed.splitlines()[-1])
    listing = run_tool([f"{project.CROSS}nm", "--defined-only", str(KERNEL)], "nm failed")
    layout["symbols"] = {name.partition(".lto_priv")[0]: int(address, 16)
                         for address, _, name in map(str.split, listing.splitlines())}
    return layout


def policies() -> list[str]:
    listing = run_tool([str(sim.PROGRAM), "--list"], "cannot list the policies")
    return [line.split()[0] for line in listing.splitlines()[1:]]


def pack(source: Path, name: str) -> dict[str, object]:
    """Every static program holds the same glibc, which zstd's long window finds and gzip's
    cannot. The page's zstd is in the emulator, so that itself must come by gzip."""
    if name.endswith(".gzip"):  # a server might undo ".gz" for us, or might not
        copy(gzip.compress(source.read_bytes(), mtime=0), name)
    else:
        run_tool(["zstd", "-qf", "-9", "--long=23", str(source), "-o", str(SITE / name)],
                 f"cannot compress {source}")
    (SITE / name).chmod(0o644)
    return {"url": name, "bytes": (SITE / name).stat().st_size, "unpacked": source.stat().st_size}


def downloads() -> dict[str, object]:
    with (WORK / "root.img").open("wb") as image:
        archive.write(disk.files(), image)
    return {"emulator": pack(MODULES / "v86/build/v86.wasm", "v86.wasm.gzip"),
            "kernel": pack(KERNEL, "faultline.elf.zst"),
            "root": pack(WORK / "root.img", "root.img.zst")}


def copy(source: Path | bytes, name: str) -> None:
    (SITE / name).parent.mkdir(parents=True, exist_ok=True)
    (SITE / name).write_bytes(source if isinstance(source, bytes) else source.read_bytes())


def copy_scripts() -> None:
    for path in (HERE / "page").iterdir():
        if path.suffix in (".js", ".css"):
            copy(path, f"page/{path.name}")
    for name in FROM_REPORT:
        copy(HERE.parent / "report" / "web" / name, f"report/{name}")
    copy(library.script().encode(), "vendor/chart.js")
    for package, names in FROM_NPM.items():
        for name in names:
            copy(MODULES / package / name, f"vendor/{Path(package).name}{Path(name).suffix}")


def licence_texts() -> bytes:
    """One file, which a browser shows whatever the server thinks of names such as LICENSE."""
    texts = licenses.texts("LGPL-2.1", "GPL-2", "GPL-3", "glibc", "GCC", "Linux")
    texts["tcc"] = debian.unpack("tcc") / "usr/share/doc/tcc/copyright"
    for package in FROM_NPM:
        version = json.loads((MODULES / package / "package.json").read_text())["version"]
        texts[f"{package} {version}"] = MODULES / package / "LICENSE"
    # Works inside those packages and Chart.js, whose own licence files leave them out.
    texts |= {path.stem: path for path in sorted((HERE / "licenses").glob("*.txt"))}
    of_debian = {"Chart.js": library.LICENCE, "zstd": Path("/usr/share/doc/zstd/copyright")}
    texts |= {name: path for name, path in of_debian.items() if path.exists()}
    mark = "\ufeff".encode()  # tells a browser that this is UTF-8, where the server does not
    return mark + b"\n".join(
        f"======== {name} ========\n\n".encode()
        + (text if isinstance(text, bytes) else text.read_bytes()) for name, text in texts.items())


def main(_argv: list[str]) -> int:
    for folder in ("page", "report", "vendor"):
        shutil.rmtree(SITE / folder, ignore_errors=True)
    copy_scripts()
    copy(licence_texts(), "licenses.txt")
    data = {"palette": chart.PALETTE, "widgets": [],  # as the report's scripts expect
            "blankChart": chart.Chart("line", "", "seconds", "", []),
            "policies": policies(), "layout": kernel_layout(), "downloads": downloads()}
    page = Template((HERE / "page" / "index.html").read_text(encoding="utf-8"))
    text = json.dumps(data, default=vars, separators=(",", ":")).replace("<", "\\u003c")
    copy(page.substitute(data=text, version=project.version()).encode(), "index.html")
    return 0


sys.exit(cli.main(sys.argv[1:], main))
