"""What the tests of sim and replay share."""

import csv
import functools
import json
import random

import harness
from launcher import project

DATA = harness.ROOT / "tests" / "data"
BELADY = "1 2 3 4 1 2 5 1 2 3 4 5"


@functools.cache
def program():
    path = harness.BUILD / "sim" / "sim"
    project.build(path)
    return path


def run(*arguments, **popen):
    """The simulator without the launcher, which would ask make about it every time."""
    return harness.faultline(*arguments, program=program(), **popen)


def output(*arguments, **popen):
    return harness.expect_status(run(*arguments, **popen), 0).stdout


def rows(policy, frames, *arguments, **popen):
    return json.loads(output("--json", "--policy", policy, "--frames", frames, *arguments, **popen))


def policies():
    return [line.split()[0] for line in output("--list").splitlines()[1:]]


def textbook():
    """{(references, frames): {policy: (faults, write-backs)}}"""
    cases = {}
    with (DATA / "textbook.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            answers = cases.setdefault((row["references"], row["frames"]), {})
            answers[row["policy"]] = int(row["faults"]), int(row["writebacks"])
    return cases


def answers(results):
    return {row["policy"]: (row["faults"], row["writebacks"]) for row in results}


def random_string(seed, length, pages):
    """[(page, is_write)]: a mix of loops, returns to recent pages, and jumps."""
    generator = random.Random(seed)
    string = [0]
    while len(string) < length:
        onward, recent = (string[-1] + 1) % pages, generator.choice(string[-6:])
        string.append(generator.choice((onward, recent, generator.randrange(pages))))
    return [(page, generator.random() < 0.35) for page in string]


def text(string):
    return " ".join(f"{page}{'w' * is_write}" for page, is_write in string)
