"""faultline report: turn a recording into an HTML page. The work is done in tools/report/."""

import sys
from pathlib import Path

from report import document, recording

from . import options
from .errors import UsageError

EXAMPLES = """\
faultline run --mem 16M --record thrash.rec -- thrash --jobs 3 --seconds 5 6
faultline report thrash.rec
faultline replay --policy clock --frames 3 --refs '1 2w 3 4 1 2 5' --record clock.rec
faultline report clock.rec -o lecture.html"""


def main(argv: list[str]) -> int:
    parser = options.new_parser(
        "report", "RECORDING [-o PAGE]",
        "Draws a recording as one HTML file that works offline, and prints its name.", EXAMPLES)
    parser.add_argument("recording", type=Path, metavar="RECORDING", help="made by --record")
    parser.add_argument("-o", "--output", type=Path, metavar="PAGE",
                        help="where to write (default: RECORDING, with the suffix .html)")
    given = parser.parse_args(argv)
    source = recording.read(given.recording)
    output = given.output or given.recording.with_suffix(".html")
    if output.exists() and output.samefile(source.path):
        raise UsageError(f"the page would overwrite the recording {output}; name another with -o")
    page, warnings = document.build(source)
    try:
        page.write(output)
    except OSError as error:
        raise UsageError(f"cannot write {output}: {error.strerror}") from None
    for warning in warnings:
        print(f"faultline: {warning}", file=sys.stderr)
    print(recording.printable(str(output)))
    return 0
