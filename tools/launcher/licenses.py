"""The notices for a CD or the site. NOTICE.md says whose work is there; the host has the texts."""

import re
import sys
from pathlib import Path

from . import project
from .archive import Tree

# Each text's name, and the places under /usr/share where a system may keep it.
TEXTS = {
    "GPL-2": ("common-licenses/GPL-2", "licenses/glibc/COPYING", "licenses/spdx/GPL-2.0-only*"),
    "GPL-3": ("common-licenses/GPL-3", "licenses/grub2*/COPYING", "licenses/spdx/GPL-3.0-or-l*"),
    "LGPL-2.1": ("common-licenses/LGPL-2.1", "licenses/glibc/COPYING.LIB",
                 "licenses/spdx/LGPL-2.1-or-l*"),
    "glibc": ("doc/libc6-dev-i386-cross/copyright", "doc/libc6/copyright",
              "licenses/glibc/LICENSES"),
    "GCC": ("doc/libgcc-s1/copyright", "licenses/*gcc*/*RUNTIME*"),
    "Linux": ("doc/linux-libc-dev*/copyright", "licenses/kernel-headers/COPYING"),
    "GRUB": ("doc/grub-common/copyright", "doc/grub2-common/copyright", "licenses/grub2*/COPYING"),
}


def _versions(tools: tuple[str, ...]) -> bytes:
    """So that whoever hands them out knows which sources to offer."""
    gcc = f"{project.CROSS}gcc"
    answers = [project.output_of(tool, "--version") for tool in (*tools, gcc)]
    lines = [f"Faultline {project.version()}", *(text.splitlines()[0] for text in answers if text)]
    macros = project.output_of(gcc, "-m32", "-E", "-dM", "-include", "features.h", "-xc", "-")
    if numbers := dict(re.findall(r"#define __GLIBC(_MINOR|)__ (\d+)", macros or "")):
        lines.append(f"glibc {numbers['']}.{numbers['_MINOR']}")
    return "".join(f"{line}\n" for line in lines).encode()


def texts(*names: str, tools: tuple[str, ...] = ()) -> Tree:
    """Our own notices, the versions of GCC, glibc and `tools`, and those TEXTS."""
    files: Tree = {name: project.ROOT / name for name in ("LICENSE", "NOTICE.md")}
    files["VERSIONS"] = _versions(tools)
    for name in names:
        if found := [path for place in TEXTS[name] for path in Path("/usr/share").glob(place)]:
            files[name] = found[0]
        else:
            print(f"faultline: this system has no licence text for {name}, so it is only named",
                  file=sys.stderr)
    return files


def for_cd(grub_tool: str) -> Tree:
    files = texts("GPL-3", "LGPL-2.1", "glibc", "GCC", "GRUB", tools=(grub_tool,))
    return {f"/licenses/{name}": text for name, text in files.items()}
