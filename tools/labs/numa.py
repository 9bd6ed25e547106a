"""The same visits under five placements. Each is counted by node, and priced by its distance."""

import re
from dataclasses import replace

from launcher.options import MIB
from report.chart import Chart, Series

from .findings import Findings, Row, percent
from .machine import Choices, Machine, Outcome, Trial
from .sheet import Ask, Change, Knob, Sheet

QUESTION = "Does it matter which node a page is on?"

MACHINE = Machine(program="nearfar", slow_cpu=True, settings={"tau_ms": 50})
NODE_SIZE = 8 * MIB
HOT, COLD = "2M", "8M"
ROUNDS_A_NODE = 15  # balancing sweeps all of RAM, so more nodes take it longer
NOISE = 5  # how far chance moves the price of one round
MODEL = "The price is a model, as QEMU's far memory is no slower."

SHEET = Sheet(
    chapter="12-placement.md",
    setup="The machine has two nodes of 8 MiB. The CPU's own is at distance 10, and the other at "
          "20: twice as slow. A program fills 2 MiB and visits its pages at random, in 30 rounds. "
          "Its pages are placed by default, in the nearest node that has room; or bound to the "
          "far node; or interleaved over both. Then it first fills 8 MiB of cold data, which it "
          "never visits: once as things are, and once with balancing, which moves unused pages "
          "far and used ones near.",
    asks=[
        Ask("A near visit costs 1. What do 100 visits cost, in each of the first three "
            "placements?",
            "They cost 100, 200 and 150. Interleaving looks useless with one CPU, but is the safe "
            "choice for data that the CPUs of all nodes use."),
        Ask("After the cold data, the program asks for nothing special. Where do its visits land?",
            "Far. The cold data came first and took the near node, and `numa miss` gives that "
            "away. The bound program is as far, but has no misses: it got the node that it "
            "wanted."),
        Ask("With balancing, how many pages must move near? What must happen first?",
            "The 512 hot ones. First the cold pages must leave the working set and move far, to "
            "make room."),
    ],
    columns={
        "placement": "the case",
        "node 0 percent, node 1 percent": "where the visits really landed",
        "price, price at end": "of 100 visits, over all rounds and in the last. Each costs its "
                               "distance / 10. This model leaves out caches, bandwidth, and the "
                               "cost of moving a page",
        "numa miss": "frames that came from another node than the one wanted",
        "moved far, moved near": "the pages that balancing moved",
    },
    changes=[
        Change("--mem 32M", "That doubles both nodes. Does the cold data still do harm?"),
        Change("--set tau_ms=200",
               "A page now stays in the working set four times as long. When does the price begin "
               "to fall?"),
        Change("--with nodes=4",
               "The distances become 10, 20, 30 and 40. What does interleaving cost?"),
    ],
    further=[
        "Suppose that moving a page costs 64 reads on one node and 64 writes on the other. With "
        "the table's counts of moves, after how many visits has balancing paid for itself?",
    ],
    knobs={
        "nodes": Knob(2, range(2, 5, 2), "how many nodes there are: 2 or 4"),
    },
)


def placements(nodes: int) -> dict[str, str]:
    """The options of `nearfar` for each."""
    return {"default": "",
            "bound to the last node": f"--bind {1 << nodes - 1}",
            "interleaved": f"--interleave {(1 << nodes) - 1}",
            "after cold data": f"--cold {COLD}",
            "the same, balanced": f"--cold {COLD} --balance"}


def distances_from_cpu(listing: str, nodes: int) -> list[int]:
    """The last words of node 0's row in /proc/nodes, which the kernel has from the SLIT."""
    [row] = re.findall(r"^ *0 .*", listing, re.M)
    return [int(word) for word in row.split()[-nodes:]]


def landings(rounds: list[Row], nodes: int) -> list[int]:
    return [sum(each[f"node{node}"] for each in rounds) for node in range(nodes)]


def price(rounds: list[Row], distances: list[int]) -> int:
    """Of 100 visits, where one to the CPU's own node costs 1."""
    visits = landings(rounds, len(distances))
    total = sum(count * distance for count, distance in zip(visits, distances))
    return round(100 * total / distances[0] / sum(visits))


def summary(placement: str, outcome: Outcome, distances: list[int]) -> Row:
    rounds, counters = outcome.results("round"), outcome.counters
    visits = landings(rounds, len(distances))
    return {"placement": placement,
            **{f"node_{node}_percent": percent(count, sum(visits))
               for node, count in enumerate(visits)},
            "price": price(rounds, distances), "price_at_end": price(rounds[-1:], distances),
            "numa_miss": counters["numa_miss"], "moved_far": counters["pgdemote_kswapd"],
            "moved_near": counters["pgpromote_success"]}


def remark(near: Row, late: Row, balanced_prices: list[int]) -> str:
    if late["price"] <= near["price"]:
        return "The near node had room for the cold data and the hot, so the order did no harm."
    for number, cost in enumerate(balanced_prices, 1):
        if cost < late["price"] - NOISE:
            return f"The price began to fall in round {number}, once cold pages had made room."
    return "Balancing did not bring the price down in time."


def run(choices: Choices) -> Findings:
    nodes = choices.knobs["nodes"]
    cases = placements(nodes)
    trials = [Trial(f"nearfar --rounds {ROUNDS_A_NODE * nodes} {options} {HOT}", numa_balancing=0)
              for options in cases.values()]
    *outcomes, listing = replace(MACHINE, nodes=nodes, mem=nodes * NODE_SIZE).run(
        choices, [*trials, Trial("cat /proc/nodes")])
    distances = distances_from_cpu(listing.output, nodes)
    rows = [summary(name, outcome, distances) for name, outcome in zip(cases, outcomes)]
    near, _, interleaved, late, balanced = rows
    prices = [[price([each], distances) for each in outcome.results("round")]
              for outcome in outcomes]
    chart = Chart("line", "The price of 100 visits", "round", "price",
                  [Series(name, list(enumerate(costs, 1))) for name, costs in zip(cases, prices)],
                  caption=MODEL, height=380)
    return Findings(
        rows, [chart],
        transcript=f"The firmware's distances from the CPU to each node: "
                   f"{', '.join(map(str, distances))}.\n{MODEL}",
        measured=f"By the model, 100 visits cost {near['price']} on an empty machine, "
                 f"{interleaved['price']} interleaved and {late['price']} after cold data; with "
                 f"balancing, {balanced['price_at_end']} in the last round, when "
                 f"{balanced['moved_near']} pages had moved near.",
        moral="A page stays where its first touch found room, unless the kernel moves it.",
        shown=late["price"] > max(near["price"], balanced["price_at_end"] + NOISE),
        remark=remark(near, late, prices[-1]))
