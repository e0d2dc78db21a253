"""Dense one-way rings planted in real follow graphs and in the paper's synthetic one, beside look-alikes."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import mean

import numpy as np
from scipy import sparse

from benchmarks.accuracy.lockstep.trials import DEFAULTS, FOLLOWER, TARGET, Outcome, graph, network_of
from benchmarks.common import AccuracyRow, precision_recall_f1
from shillscope.detectors.lockstep import PAPER
from shillscope.detectors.network import Network
from shillscope.simulate.lockstep import Ring, mutual_community, newcomers, plant_rings, power_law_graph
from shillscope.simulate.scenario import Scenario

FRAUDAR_BLOCKS = 8
THREE_RINGS = (Ring(50, 50, 0.9), Ring(200, 40, 0.7, camouflage=1), Ring(1000, 30, 0.5))
# The paper's threshold of 0.8 is meant for rings like these.
PAPER_DENSITY = (Ring(50, 50, 0.9), Ring(200, 40, 0.9, camouflage=1), Ring(1000, 30, 0.9))
ATTACKS = {
    "25x15, 50% dense": Ring(25, 15, 0.5),
    "2,000 followers": Ring(2000, 30, 0.7),
    "random camouflage, twice the ring": Ring(60, 20, 0.6, camouflage=2),
    "camouflage by popularity, twice the ring": Ring(60, 20, 0.6, 2, "popular"),
    "camouflage on the 50 most followed": Ring(60, 20, 0.6, 2, "top"),
    "fame, twice the ring": Ring(60, 20, 0.7, fame=2),
    "hijacked followers": Ring(60, 20, 0.6, hijacked=True),
    "real targets": Ring(60, 20, 0.6, real_targets=True),
    "25x15 at 50%, hijacked, real targets, camouflaged": Ring(
        25, 15, 0.5, 2, "popular", hijacked=True, real_targets=True
    ),
    "staircase": Ring(300, 50, 0.7, steps=3),
}
# Rules 1 to 4. Camouflage and fame of 0.1% of a million accounts are 22 times a block's 45 follows a head.
PAPER_RINGS = (
    Ring(50, 50, 0.9),
    Ring(50, 50, 0.5),
    Ring(50, 50, 0.9, camouflage=22),
    Ring(50, 50, 0.9, fame=22),
    Ring(3000, 50, 0.9, steps=3),
)


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    rows = []
    for name in ("Epinions", "wiki-Vote"):
        background = graph(name)
        rows.append(_against_fraudar(name, seeds[0]))
        fair = [_trial(sum(parts := plant_rings(background, PAPER_DENSITY, seeds[0]), background), parts)]
        rows.append(_row(f"{name}, three rings, all 90% dense", "recall", fair, "recall", mean, 0.95))
        rows.append(_row(f"{name}, three rings, all 90% dense", "F1", fair, "followers", mean, 0.95))
        mixed = [_trial(*planted(background, list(ATTACKS.values()), seed)) for seed in seeds]
        rows += _summary(f"{name}, {len(ATTACKS)} kinds of ring at once", mixed)
        missed = [sum(trial["missed"][i] for trial in mixed) for i in range(2)]
        rows.append(AccuracyRow(f"{name}, those {len(ATTACKS) * len(seeds)} rings", "rings missed", *missed))
        thirty = [_trial(*planted(background, thirty_rings(seed), seed)) for seed in seeds[:2]]
        rows += _summary(f"{name}, 30 rings", thirty)
        ours, paper = (sum(trial["look-alikes"][i] for trial in mixed + thirty) for i in range(2))
        rows.append(AccuracyRow(f"{name}, look-alikes", "accounts flagged", ours, paper, at_most=0))
    million = power_law_graph(1_000_000, seeds[0])
    parts = plant_rings(million, PAPER_RINGS, seeds[0])
    return rows + _summary("1M-node power-law graph, the paper's rings", [_trial(sum(parts, million), parts)])


def planted(background: Scenario, rings: Sequence[Ring], seed: int) -> tuple[Scenario, list[Scenario]]:
    parts = plant_rings(background, rings, seed)
    honest = mutual_community(background, seed) + newcomers(background, seed)
    return background + sum(parts, honest), parts


def fraudar_blocks(network: Network, count: int = FRAUDAR_BLOCKS) -> list[set[str]]:
    """The followers of each of its first blocks."""
    from UGFraud.Detector import Fraudar

    matrix = sparse.csr_matrix(network.adjacency.astype(bool).astype(int))
    found = Fraudar.detectMultiple(matrix, Fraudar.logWeightedAveDegree, count)
    return [set(network.ids_of(np.array(sorted(rows), int))) for (rows, _), _ in found]


def best_f1(blocks: list[set[str]], truth: frozenset[str]) -> float:
    """The peer does not say which blocks are rings, so it is given the best subset."""
    subsets = ([b for i, b in enumerate(blocks) if mask >> i & 1] for mask in range(2 ** len(blocks)))
    return max(precision_recall_f1(set().union(*subset), truth)[2] for subset in subsets)


def thirty_rings(seed: int) -> list[Ring]:
    rng = np.random.default_rng(seed)
    return [
        Ring(
            int(rng.integers(25, 121)),
            int(rng.integers(15, 31)),
            rng.uniform(0.5, 0.9),
            camouflage=rng.uniform(0, 2),
            camouflage_towards="popular" if number % 2 else "random",
            fame=rng.uniform(0, 1),
            hijacked=number % 3 == 0,
            real_targets=number % 5 == 0,
        )
        for number in range(30)
    ]


def _trial(scenario: Scenario, parts: list[Scenario]) -> dict[str, list[float]]:
    """Each figure at our settings, then at the paper's."""
    network, bots, figures = network_of(scenario), scenario.planted[FOLLOWER], defaultdict(list)
    for settings in (DEFAULTS, PAPER):
        outcome = Outcome.of(network, settings)
        for key, value in {
            "recall": outcome.flagged(bots),
            "followers": precision_recall_f1(outcome.followers, bots)[2],
            "targets": precision_recall_f1(outcome.targets, scenario.planted[TARGET])[2],
            "auc": outcome.auc(bots),
            "worst ring": min(outcome.flagged(part.planted[FOLLOWER]) for part in parts),
            "missed": sum(outcome.flagged(part.planted[FOLLOWER]) < 0.85 for part in parts),
            "look-alikes": sum(len(outcome.followers & group) for group in scenario.lookalikes.values()),
        }.items():
            figures[key].append(value)
    return figures


def _row(case, measure, trials, key, combine, at_least) -> AccuracyRow:
    ours, paper = (combine([trial[key][i] for trial in trials]) for i in range(2))
    return AccuracyRow(case, measure, ours, paper, at_least=at_least)


def _summary(case: str, trials: list[dict[str, list[float]]]) -> list[AccuracyRow]:
    return [
        _row(case, "F1, followers", trials, "followers", mean, 0.95),
        _row(case, "F1, targets", trials, "targets", mean, 0.95),
        _row(case, "AUC", trials, "auc", mean, None),
        _row(case, "lowest recall of any ring", trials, "worst ring", min, 0.85),
    ]


def _against_fraudar(name: str, seed: int) -> AccuracyRow:
    scenario = sum(plant_rings(graph(name), THREE_RINGS, seed), graph(name))
    peer = best_f1(fraudar_blocks(network_of(scenario)), scenario.planted[FOLLOWER])
    ours, paper = _trial(scenario, [scenario])["followers"]
    return AccuracyRow(f"{name}, three rings, 50% to 90% dense", "F1", ours, paper, peer, at_least=0.95)
