"""A small job that often sleeps does the same work alone and beside one that does not fit."""

from itertools import product

from report.chart import Chart

from .findings import Findings, Row, groups
from .machine import Choices, Machine, Outcome, Trial

QUESTION = "Can a neighbour make a well-behaved process fault?"

MACHINE = Machine(disk_us=100, slow_cpu=True)
MODEST_PAGES, GREEDY_PAGES = 180, 3000
MODEST = f"thrash --jobs 1 --io 95 --passes 6 {MODEST_PAGES}p"
GREEDY = f"thrash --jobs 1 --seconds 5 {GREEDY_PAGES}p"
COMPANIES = {"alone": MODEST, "with a neighbour": f"{GREEDY} & sleep 1; {MODEST} && wait"}


def summary(scope: str, company: str, outcome: Outcome) -> Row:
    modest = outcome.result("job", pages=MODEST_PAGES)
    greedy = {} if company == "alone" else outcome.result("job", pages=GREEDY_PAGES)
    return {"scope": scope, "company": company, "faults": modest["faults"],
            "disk_waits": modest["major"], "neighbour_faults": greedy.get("faults"),
            "neighbour_visits": greedy.get("visits")}


def run(choices: Choices) -> Findings:
    cases = list(product(("global", "local"), COMPANIES))
    outcomes = MACHINE.run(choices, [Trial(COMPANIES[company], scope=scope)
                                     for scope, company in cases])
    rows = [summary(*case, outcome) for case, outcome in zip(cases, outcomes)]
    global_alone, global_beside, local_alone, local_beside = (row["faults"] for row in rows)
    chart = Chart("bar", f"The faults of a job of {MODEST_PAGES} pages", "replacement", "faults",
                  groups(rows, "company", "scope", "faults"))
    return Findings(
        rows, [chart],
        measured=f"A thrashing neighbour took the job from {global_alone} faults to "
                 f"{global_beside} under global replacement, and from {local_alone} to "
                 f"{local_beside} under local.",
        moral="Under local replacement, a process keeps its share however much others fault.",
        shown=global_beside > 1.2 * global_alone and local_beside <= 1.02 * local_alone)
