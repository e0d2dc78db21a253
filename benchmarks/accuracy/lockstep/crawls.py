"""Planted rings of which only the customers' follower lists are loaded."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from statistics import mean

from benchmarks.accuracy.lockstep.trials import FOLLOWER, GRAPHS, TARGET, Outcome, graph, network_of
from benchmarks.common import AccuracyRow
from shillscope.detectors.lockstep import PAPER
from shillscope.simulate.lockstep import Ring, crawled, plant_rings

RINGS = tuple(
    Ring(200, customers, density, real_targets=True, least_followed=20)
    for customers, density in ((10, 0.9), (30, 0.9), (10, 0.7), (30, 0.5), (10, 0.5))
)


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    trials = defaultdict(list)
    for name, seed in product(GRAPHS, seeds[:2]):
        parts = plant_rings(graph(name), RINGS, seed)
        whole = sum(parts, graph(name))
        for (ring, part), counts in product(zip(RINGS, parts, strict=True), (False, True)):
            network = network_of(crawled(whole, part.planted[TARGET], "follower", counts))
            trials[ring, counts].append(
                (Outcome.of(network), Outcome.of(network, PAPER), part.planted[FOLLOWER])
            )
    rows = []
    for (ring, counts), results in trials.items():
        case = (
            f"Lists of {ring.targets} customers, ring {ring.density:.0%} dense" + ", with profiles" * counts
        )
        ours, paper = (mean(result[i].flagged(result[2]) for result in results) for i in range(2))
        rows.append(AccuracyRow(case, "recall", ours, paper, at_least=0.85))
    results = [result for group in trials.values() for result in group]
    precision, auc, fine = (
        [
            sum(len(r[i].followers & r[2]) for r in results) / sum(len(r[i].followers) for r in results)
            for i in range(2)
        ],
        [mean(r[i].auc(r[2]) for r in results) for i in range(2)],
        max(ours.called_fine(bots) for ours, _, bots in results),
    )
    case = f"All {len(results)} of those crawls"
    return [
        *rows,
        AccuracyRow(case, "precision", *precision, at_least=0.95),
        AccuracyRow(case, "AUC", *auc),
        AccuracyRow(case, 'highest share of bots called "fine"', fine, at_most=0),
    ]
