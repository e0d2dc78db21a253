"""Rings planted in real follow graphs and in the paper's synthetic one, beside honest look-alikes."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import mean

import numpy as np
from scipy import sparse

from benchmarks.common import AccuracyRow, precision_recall_f1, real_follows
from shillscope.detectors.lockstep import PAPER, Settings, detect
from shillscope.detectors.network import Network
from shillscope.simulate.lockstep import Ring, mutual_community, newcomers, plant_rings, power_law_graph
from shillscope.simulate.scenario import Scenario

PEER = "Fraudar (UGFraud), the best choice among its first three blocks"

FOLLOWER, TARGET = "LockstepFollower", "LockstepTarget"
GRAPHS = {"Epinions": "epinions", "wiki-Vote": "wiki-vote"}

THREE_RINGS = (Ring(50, 50, 0.9), Ring(200, 40, 0.7, camouflage=1), Ring(1000, 30, 0.5))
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
    for name, file in GRAPHS.items():
        background = Scenario({"follows": real_follows(file)})
        rows += _untouched(name, background)
        rows += _against_fraudar(name, background, seeds[0])
        mixed = [_trial(background, list(ATTACKS.values()), seed) for seed in seeds]
        rows += _summary(f"{name}, {len(ATTACKS)} kinds of ring at once", mixed)
        for number, attack in enumerate(ATTACKS):
            rows.append(_row(f"{name}, {attack}", "lowest recall", mixed, f"ring {number}", min, 0.85))
        thirty = [_trial(background, _thirty_rings(seed), seed) for seed in seeds]
        rows += _summary(f"{name}, 30 rings", thirty)
        ours, paper = (sum(trial["look-alikes"][i] for trial in mixed + thirty) for i in range(2))
        rows.append(AccuracyRow(f"{name}, look-alikes", "accounts flagged", ours, paper, at_most=0))
    million = _trial(power_law_graph(1_000_000, seeds[0]), PAPER_RINGS, seeds[0], lookalikes=False)
    return rows + _summary("1M-node power-law graph, the paper's rings (one seed)", [million])


def flagged_followers(network: Network, settings: Settings) -> set[str]:
    return set(network.ids_of(detect(network, settings).members("follower")))


def fraudar_blocks(network: Network) -> list[set[str]]:
    """The followers of each of its first three blocks."""
    from UGFraud.Detector import Fraudar

    matrix = sparse.csr_matrix(network.adjacency.astype(bool).astype(int))
    found = Fraudar.detectMultiple(matrix, Fraudar.logWeightedAveDegree, 3)
    return [set(network.ids_of(np.array(sorted(rows), int))) for (rows, _), _ in found]


def best_f1(blocks: list[set[str]], truth: frozenset[str]) -> float:
    """The peer does not say which blocks are rings, so it is given the best subset."""
    subsets = ([b for i, b in enumerate(blocks) if mask >> i & 1] for mask in range(2 ** len(blocks)))
    return max(precision_recall_f1(set().union(*subset), truth)[2] for subset in subsets)


def _thirty_rings(seed: int) -> list[Ring]:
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


def _trial(
    background: Scenario, rings: Sequence[Ring], seed: int, lookalikes: bool = True
) -> dict[str, list[float]]:
    """Each figure at our settings, then at the paper's."""
    parts = plant_rings(background, rings, seed)
    honest = [mutual_community(background, seed), newcomers(background, seed)] if lookalikes else []
    scenario = background + sum(parts + honest, Scenario())
    network = Network.from_tables(**scenario.tables)
    figures = defaultdict(list)
    for settings in (Settings(), PAPER):
        detection = detect(network, settings)
        followers, targets = (set(network.ids_of(detection.members(role))) for role in ("follower", "target"))
        recalls = [precision_recall_f1(followers, part.planted[FOLLOWER])[1] for part in parts]
        for key, value in {
            "followers": precision_recall_f1(followers, scenario.planted[FOLLOWER])[2],
            "targets": precision_recall_f1(targets, scenario.planted[TARGET])[2],
            "worst ring": min(recalls),
            "look-alikes": sum(len(followers & group) for group in scenario.lookalikes.values()),
            **{f"ring {number}": recall for number, recall in enumerate(recalls)},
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
        _row(case, "lowest recall of any ring", trials, "worst ring", min, 0.85),
    ]


def _untouched(name: str, background: Scenario) -> list[AccuracyRow]:
    network = Network.from_tables(**background.tables)
    ours, paper = (
        len(detect(network, settings).members("follower", "target")) / network.n_users
        for settings in (Settings(), PAPER)
    )
    return [AccuracyRow(f"{name}, untouched", "share of accounts flagged", ours, paper, at_most=0.001)]


def _against_fraudar(name: str, background: Scenario, seed: int) -> list[AccuracyRow]:
    scenario = sum(plant_rings(background, THREE_RINGS, seed), background)
    network, truth = Network.from_tables(**scenario.tables), scenario.planted[FOLLOWER]
    ours, paper = (precision_recall_f1(flagged_followers(network, s), truth)[2] for s in (Settings(), PAPER))
    peer = best_f1(fraudar_blocks(network), truth)
    return [AccuracyRow(f"{name}, three rings (one seed)", "F1, followers", ours, paper, peer, at_least=0.95)]
