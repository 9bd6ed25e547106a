"""Includes run one way, as docs/design.md says."""

import re

from harness import ROOT

LAYERS = [["kernel/abi/"], ["kernel/lib/", "kernel/cpu/"], ["drivers/"], ["mm/"],
          ["kernel/proc/", "kernel/fs/"], ["kernel/sys/"], ["boot/", "kernel/"]]


def layer_of(path):
    return next(depth for depth, folders in enumerate(LAYERS) if path.startswith(tuple(folders)))


def includes(*folders):
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.[ch]")):
        for header in re.findall(r'^#include "(.+)"', path.read_text(), re.M):
            yield str(path.relative_to(ROOT)), header


def test_no_layer_includes_a_later_one():
    pairs = list(includes("boot", "kernel", "drivers", "mm"))
    assert len(pairs) > 500
    assert [pair for pair in pairs if layer_of(pair[1]) > layer_of(pair[0])] == []


def test_a_policy_knows_nothing_of_the_kernel():
    assert all(header.startswith(("mm/policy/", "kernel/lib/"))
               for _, header in includes("mm/policy"))
