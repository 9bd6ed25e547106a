"""Finds Chart.js, which the system provides and every page carries a copy of."""

import os
import re
from pathlib import Path

from launcher.errors import LauncherError

PACKAGE = "libjs-chart.js"
SCRIPT = Path("/usr/share/javascript/chart.js/chart.min.js")
LICENCE = Path("/usr/share/doc", PACKAGE, "copyright")
SETTING = "FAULTLINE_CHART_JS"


def _licence() -> str:
    """In full, where the system has it. The script itself begins with a short notice."""
    if not LICENCE.exists():
        return ""
    return "".join(f"// {line}\n" for line in LICENCE.read_text(encoding="utf-8").splitlines())


def script() -> str:
    path = Path(os.environ.get(SETTING) or SCRIPT)
    try:
        source = path.read_text(encoding="utf-8")
    except (OSError, UnicodeDecodeError):
        raise LauncherError(
            f"cannot read Chart.js at {path}: install the package {PACKAGE}, "
            f"or set {SETTING} to the chart.min.js of Chart.js 3") from None
    return _licence() + re.sub(r"(?m)^//# sourceMappingURL=.*$", "", source)
