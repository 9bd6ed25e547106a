"""A small job that often sleeps does the same work alone and beside one that does not fit."""

from itertools import product

from report.chart import Chart

from .findings import Findings, Row, groups
from .machine import Choices, Machine, Outcome, Trial
from .sheet import Ask, Change, Sheet

QUESTION = "Can a neighbour make a well-behaved process fault?"

MACHINE = Machine(disk_us=100, slow_cpu=True)
MODEST_PAGES, GREEDY_PAGES = 180, 3000
MODEST = f"thrash --jobs 1 --io 95 --passes 6 {MODEST_PAGES}p"
GREEDY = f"thrash --jobs 1 --seconds 5 {GREEDY_PAGES}p"
SAME, MORE = 1.02, 1.2  # ratios of faults
COMPANIES = {"alone": MODEST, "with a neighbour": f"{GREEDY} & sleep 1; {MODEST} && wait"}

SHEET = Sheet(
    chapter="09-working-sets.md",
    setup="A job of 180 pages, asleep 95% of the time, does a fixed amount of work: alone, and "
          "then beside a neighbour that visits 3000 pages, about twice the machine's frames. "
          "Under global replacement a fault may take any process's frame. Under local replacement "
          "each process has an equal share, and replaces only its own pages.",
    asks=[
        Ask("Alone, the job faults once for each page. How often beside the neighbour, under "
            "each?",
            "Under global replacement, several times as often: its pages look unused while it "
            "sleeps, and the neighbour takes them. Under local replacement, no more often than "
            "alone."),
        Ask("Who pays for local replacement?",
            "The neighbour. It takes more faults, as it cannot use frames that others leave idle."),
    ],
    columns={
        "scope, company": "the kind of replacement, and who else ran",
        "faults, disk waits": "the job's faults, and how many of them were major",
        "neighbour faults, neighbour visits":
            "the neighbour's faults, and the work that it got done",
    },
    changes=[
        Change("--set allocation=proportional",
               "The frames are now shared out by each process's size. Is the job still safe?"),
        Change("--mem 4M",
               "An equal share is now smaller than the job. What does local replacement cost it, "
               "even when it is alone?"),
    ],
)


def summary(scope: str, company: str, outcome: Outcome) -> Row:
    modest = outcome.result("job", pages=MODEST_PAGES)
    greedy = {} if company == "alone" else outcome.result("job", pages=GREEDY_PAGES)
    return {"scope": scope, "company": company, "faults": modest["faults"],
            "disk_waits": modest["major"], "neighbour_faults": greedy.get("faults"),
            "neighbour_visits": greedy.get("visits")}


def remark(global_alone: int, global_beside: int, local_alone: int, local_beside: int) -> str:
    if local_alone > MORE * global_alone:
        return ("Its share is smaller than the job, so under local replacement it faults even "
                "alone, while other frames lie idle.")
    if local_beside > SAME * local_alone:
        return ("The neighbour's arrival made the job's share too small. Local replacement "
                "protects a share, and not what a process needs.")
    return "" if global_beside > MORE * global_alone else "There were frames enough for the job."


def run(choices: Choices) -> Findings:
    cases = list(product(("global", "local"), COMPANIES))
    outcomes = MACHINE.run(choices, [Trial(COMPANIES[company], scope=scope)
                                     for scope, company in cases])
    rows = [summary(*case, outcome) for case, outcome in zip(cases, outcomes)]
    global_alone, global_beside, local_alone, local_beside = faults = [
        row["faults"] for row in rows]
    chart = Chart("bar", f"The faults of a job of {MODEST_PAGES} pages", "replacement", "faults",
                  groups(rows, "company", "scope", "faults"))
    return Findings(
        rows, [chart],
        measured=f"A thrashing neighbour took the job from {global_alone} faults to "
                 f"{global_beside} under global replacement, and from {local_alone} to "
                 f"{local_beside} under local.",
        moral="Under local replacement, a process keeps its share however much others fault.",
        shown=global_beside > MORE * global_alone and local_beside <= SAME * local_alone,
        remark=remark(*faults))
