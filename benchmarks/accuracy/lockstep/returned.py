"""Planted rings whose follows are returned, up to graphs in which every link is mutual."""

from collections.abc import Sequence
from statistics import mean

from benchmarks.accuracy.lockstep.trials import FOLLOWER, GRAPHS, Outcome, graph, network_of
from benchmarks.common import AccuracyRow, precision_recall_f1
from shillscope.simulate.lockstep import Ring, friend_lists, made_mutual, plant_rings
from shillscope.simulate.scenario import Scenario

RETURNED = {
    "200x30, 70% dense, 35% returned": Ring(200, 30, 0.7, real_targets=True, returned=0.35),
    "200x30, 70% dense, all returned": Ring(200, 30, 0.7, real_targets=True, returned=1),
    "1,000x200, 5% dense, 70% returned": Ring(1000, 200, 0.05, real_targets=True, returned=0.7),
}
MUTUAL = {
    "Mutual graph, 60x20, 60% dense, camouflaged": Ring(60, 20, 0.6, 1, "popular", real_targets=True),
    "Mutual graph, 1,000x200, 5% dense": Ring(1000, 200, 0.05, real_targets=True),
    "Mutual graph, 300x400, 5% dense": Ring(300, 400, 0.05, real_targets=True),
}
UNEVEN_RINGS = ((1100, 1500, 0.04), (400, 2000, 0.07))


def planted(name: str, rings: dict[str, Ring], seed: int) -> tuple[Scenario, list[Scenario]]:
    parts = plant_rings(graph(name), list(rings.values()), seed)
    scenario = sum(parts, graph(name))
    return made_mutual(scenario) if rings is MUTUAL else scenario, parts


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    rows = []
    for group, rings in (("Returned follows", RETURNED), ("Mutual graphs", MUTUAL)):
        trials = [
            (Outcome.of(network_of(scenario)), scenario.planted[FOLLOWER], parts)
            for name in GRAPHS
            for scenario, parts in (planted(name, rings, seed) for seed in seeds[:2])
        ]
        for number, case in enumerate(rings):
            recall = min(outcome.flagged(parts[number].planted[FOLLOWER]) for outcome, _, parts in trials)
            rows.append(AccuracyRow(case, "lowest recall", recall, at_least=0.85))
        precision = min(precision_recall_f1(outcome.followers, bots)[0] for outcome, bots, _ in trials)
        rows.append(AccuracyRow(group, "lowest precision", precision, at_least=0.95))
        rows.append(AccuracyRow(group, "AUC", mean(outcome.auc(bots) for outcome, bots, _ in trials)))
    lists = friend_lists(UNEVEN_RINGS, seeds[0])
    for stored, scenario in (("one way", lists), ("both ways", made_mutual(lists))):
        precision, recall, _ = precision_recall_f1(
            Outcome.of(network_of(scenario)).followers, lists.planted[FOLLOWER]
        )
        case = f"5,000 invented friend lists, stored {stored}, uneven rings 4% and 7% dense"
        rows += [
            AccuracyRow(case, "recall", recall, at_least=0.85),
            AccuracyRow(case, "precision", precision),
        ]
    return rows
