"""Planted starter packs beside planted rings, both with follow times."""

from collections.abc import Sequence
from statistics import mean

from benchmarks.accuracy.lockstep.trials import DEFAULTS, FOLLOWER, Outcome, graph, network_of
from benchmarks.common import AccuracyRow
from shillscope.detectors.lockstep import PAPER
from shillscope.simulate.lockstep import Ring, plant_rings, starter_pack
from shillscope.simulate.scenario import Scenario

RINGS = (Ring(160, 25, 0.9, real_targets=True, timed=True), Ring(60, 20, 0.6, camouflage=1, timed=True))


def planted(name: str, seed: int) -> Scenario:
    packs = [
        starter_pack(graph(name), 10 * seed + n, listed=size) for n, size in enumerate((10, 25, 50, 100))
    ]
    return sum(packs + plant_rings(graph(name), RINGS, seed), graph(name))


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    packs, rings = ([], []), ([], [])
    for scenario in (planted(name, seed) for name in ("Epinions", "wiki-Vote") for seed in seeds[:2]):
        network, (takers,) = network_of(scenario), scenario.lookalikes.values()
        for i, settings in enumerate((DEFAULTS, PAPER)):
            outcome = Outcome.of(network, settings)
            packs[i].append(outcome.flagged(takers))
            rings[i].append(outcome.flagged(scenario.planted[FOLLOWER]))
    return [
        AccuracyRow("Starter packs, with times", "share of takers flagged", *map(mean, packs), at_most=0.02),
        AccuracyRow("Rings beside them, with times", "recall", *map(mean, rings), at_least=0.85),
    ]
