"""Runs a lab, and reads what it found."""

import json

import harness
from labs.findings import where


def run_lab(folder, name, *options):
    """Its JSON, having checked the form of its verdict and that it wrote its plot."""
    result = harness.faultline("lab", name, "--json", *options, cwd=folder, timeout=300)
    found = json.loads(harness.expect_status(result, 0).stdout)
    assert (found["version"], found["lab"]) == (1, name)
    assert found["lesson"].startswith("Lesson: " if found["shown"] else "Result: ")
    assert '<figure id="figure-0" class="chart">' in (folder / f"{name}.html").read_text()
    return found


def column(rows, key, **wanted):
    return [row[key] for row in where(rows, **wanted)]


def points(found, series, chart=0):
    return dict(found["charts"][chart]["series"][series])
