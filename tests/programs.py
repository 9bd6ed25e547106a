"""Reads what the guest's programs print, and knows which policies can govern a running system."""

import re

from harness import ROOT


def results(text, name):
    """Each `NAME key=value ...` line of a workload, as a dictionary."""
    def value(word):
        return float(word) if "." in word else int(word) if word.isdigit() else word

    return [{key: value(word) for key, word in re.findall(r"(\w+)=(\S+)", line)}
            for line in text.splitlines() if line.startswith(name + " ")]


def result(text, name):
    found = results(text, name)
    assert len(found) == 1, f"expected one line of results from {name}:\n{text}"
    return found[0]


def assert_cases_pass(run, count=None):
    """For a program built on tests/guest/lib/check.h, which was run with status=None."""
    passed = len(re.findall(r"^ok ", run.stdout, re.M))
    assert run.status == 0 and run.stdout.endswith(f"\n{passed} passed, 0 failed\n"), str(run)
    assert count in (None, passed), str(run)


def _policies(exact):
    """Taken from their definitions, so that a new policy is tested without being named here."""
    source = "".join(path.read_text() for path in sorted((ROOT / "mm" / "policy").glob("*.c")))
    return [re.search(r'\.name = "(.+?)"', fields)[1]
            for fields in re.findall(r"struct policy_type \w+ = \{(.+?)\};", source, re.S)
            if ".needs_future" not in fields and (".needs_every_use" in fields) == exact]


BIT_POLICIES = _policies(exact=False)  # these work from the R and M bits
EXACT_POLICIES = _policies(exact=True)  # these make the kernel trap on every change of page
