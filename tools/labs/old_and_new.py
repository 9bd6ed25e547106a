"""Three programs are traced and simulated under old and new policies, then run under them."""

import json
import subprocess

from launcher import project, sim
from launcher.errors import UsageError
from launcher.options import Options
from launcher.scratch import Scratch
from report.chart import Chart, Series

from .findings import Findings, Row, listed
from .machine import Choices, Machine, Trial, boot
from .sheet import Ask, Change, Knob, Sheet

QUESTION = "Do today's policies beat the textbook's on real programs?"

MACHINE = Machine(program="everyday")
JOBS = ("sort", "search", "serve")
OLD = ("fifo", "lru", "clock", "eclock")
NEW = ("arc", "clock-pro", "two-list", "mglru", "2q", "lirs", "s3-fifo", "sieve")
TRACE_ONLY = ("opt", "lru", "arc", "lirs")  # they need the future, or a trap at every use

SHEET = Sheet(
    chapter="07-clock.md",
    setup="A program fills a table of 200 pages, and does one of three jobs in 100 frames. `sort` "
          "sorts the records with `qsort`. `search` looks through all of them, eight times over. "
          "`serve` finds mostly popular records, and now and then reads them all. Each job is "
          "traced, and the simulator plays the trace under old and new policies. Then it runs "
          "live, under each policy that needs only R and M.",
    asks=[
        Ask("On which job will a newer policy gain the most over `lru`?",
            "On `search`, a loop twice the size of memory: `lru` misses on every page, and "
            "`clock-pro` comes close to `opt`. `lirs` and `arc` do not, as a page holds four "
            "records, so each is used several times running and looks popular. On `serve` most "
            "newer policies gain a little, and on `sort` none gains much."),
        Ask("Will a live run take as many faults as the simulator counts on the trace?",
            "Nearly, for `fifo` and the old clocks. Some newer policies stray. A trace predicts a "
            "policy's behaviour; it does not replace a run."),
    ],
    columns={
        "policy": "`opt`, four of the textbook's, and eight newer ones",
        "sort, search, serve": "the faults on each job's trace",
        "live sort, live search, live serve": "the faults on the kernel",
        "live ms": "the time for all three. Evicted pages stay in RAM here, so none of it is a "
                   "disk's",
    },
    changes=[
        Change("--policy random,aging", "How much of the gain on `search` does chance alone give?"),
        Change("--with frames=160", "More of the loop fits. Which policies now gain on `search`?"),
    ],
    knobs={
        "frames": Knob(100, range(20, 401), "the limit on frames, from 20 to 400"),
    },
)


def simulate(choices: Choices, policies: list[str], job: str) -> Row:
    """Each policy's faults on a trace of the job."""
    program = project.BUILD / "labs" / MACHINE.program
    project.build(sim.PROGRAM, program)
    with Scratch() as scratch:
        trace = scratch.directory() / "trace"
        boot(Options(command=[MACHINE.program, job], add=[str(program)], trace=trace,
                     mem=MACHINE.mem, swap="none", repeatable=True, textbook=True,
                     kernel=choices.kernel, timeout=choices.timeout))
        done = subprocess.run(
            [sim.PROGRAM, "--json", "--policy", ",".join(policies),
             "--frames", str(choices.knobs["frames"]), "--seed", choices.settings.get("seed", "1"),
             trace], capture_output=True, text=True)
    if done.returncode != 0:
        raise UsageError(done.stderr.rstrip())
    return {record["policy"]: record["faults"] for record in json.loads(done.stdout)}


def measure(choices: Choices) -> list[Row]:
    choices.refuse(["policy", "frame_limit"])
    policies = choices.compare("opt", *OLD, *NEW)
    traced = {job: simulate(choices, policies, job) for job in JOBS}
    cases = [(policy, job) for policy in policies if policy not in TRACE_ONLY for job in JOBS]
    trials = [Trial(f"everyday {job}", policy=policy, frame_limit=choices.knobs["frames"])
              for policy, job in cases]
    live = {case: outcome.result("everyday")
            for case, outcome in zip(cases, MACHINE.run(choices, trials))}
    rows = []
    for policy in policies:
        runs = {job: live.get((policy, job), {}) for job in JOBS}
        row: Row = {"policy": policy, **{job: traced[job][policy] for job in JOBS}}
        row |= {f"live_{job}": runs[job].get("faults") for job in JOBS}
        row["live_ms"] = sum(result.get("us", 0) for result in runs.values()) // 1000 or None
        rows.append(row)
    return rows


def bars(title: str, rows: list[Row], prefix: str) -> Chart:
    series = [Series(job, [(row["policy"], row[prefix + job]) for row in rows]) for job in JOBS]
    return Chart("bar", title, "", "faults", series, sideways=True, height=90 + 46 * len(rows))


def run(choices: Choices) -> Findings:
    rows = measure(choices)
    live = [row for row in rows if row["live_ms"]]
    search, sort = ({row["policy"]: row[job] for row in rows} for job in ("search", "sort"))
    gainers = [policy for policy in NEW if 5 * search[policy] < 4 * search["lru"]]
    added = [policy for policy in search if policy not in ("opt", *OLD, *NEW)]
    quoted = ("lru", *(gainers or [min(NEW, key=search.__getitem__)]), *added, "opt")
    sorts, frames = [sort[policy] for policy in NEW], choices.knobs["frames"]
    return Findings(
        rows, [bars(f"Faults on each job's trace, in {frames} frames", rows, ""),
               bars(f"Faults live, in {frames} frames", live, "live_")],
        measured="The searches took these faults: "
                 f"{listed(f'{search[policy]} under {policy}' for policy in quoted)}. The sort "
                 f"took {sort['lru']} under lru, and {min(sorts)} to {max(sorts)} under the newer "
                 "ones.",
        moral="A policy that keeps part of a loop gains there, but that says little of other jobs.",
        shown=bool(gainers),
        remark="" if gainers else "No newer policy saved a fifth of lru's faults on the loop.")
