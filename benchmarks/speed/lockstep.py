"""Lockstep against Fraudar, and its time a follow on the graph that is hardest for it."""

import numpy as np

from benchmarks.accuracy.lockstep.dense import THREE_RINGS, best_f1, fraudar_blocks
from benchmarks.accuracy.lockstep.returned import UNEVEN_RINGS
from benchmarks.accuracy.lockstep.trials import FOLLOWER, Outcome, graph, network_of
from benchmarks.common import REPORT_SEEDS, SpeedRow, precision_recall_f1, timed
from shillscope.simulate.background import follow_graph
from shillscope.simulate.lockstep import demo_part, friend_lists, plant_rings

_CLIFF = 5  # times the usual time a follow


def measure() -> list[SpeedRow]:
    small = follow_graph(1000, 0)
    Outcome.of(network_of(small + demo_part(small, 0)))  # compiles
    return [_against_fraudar(), *_cliffs()]


def _against_fraudar() -> SpeedRow:
    scenario = sum(plant_rings(graph("Epinions"), THREE_RINGS, REPORT_SEEDS[0]), graph("Epinions"))
    network, truth = network_of(scenario), scenario.planted[FOLLOWER]
    outcome, ours_seconds = timed(lambda: Outcome.of(network))
    blocks, their_seconds = timed(lambda: fraudar_blocks(network))
    scores = [best_f1(blocks[: count + 1], truth) for count in range(len(blocks))]
    needed = int(np.argmax(scores)) + 1
    if needed < len(blocks):
        their_seconds = timed(lambda: fraudar_blocks(network, needed))[1]
    ours = precision_recall_f1(outcome.followers, truth)[2]
    return SpeedRow(
        "Lockstep on Epinions with three planted rings",
        f"UGFraud's Fraudar, {needed} blocks, its best number up to {len(blocks)}",
        ours_seconds,
        their_seconds,
        10,
        f"F1 {ours:.3f} against {max(scores):.3f}",
        ours >= max(scores),
    )


def _cliffs() -> list[SpeedRow]:
    epinions = network_of(graph("Epinions"))
    usual = timed(lambda: Outcome.of(epinions))[1] / epinions.follows.height
    rows = []
    for spread, workloads in ((0.9, "uneven"), (1.6, "very uneven")):
        scenario = friend_lists(UNEVEN_RINGS, REPORT_SEEDS[0], unevenness=spread)
        network = network_of(scenario)
        outcome, seconds = timed(lambda network=network: Outcome.of(network))
        precision, recall, _ = precision_recall_f1(outcome.followers, scenario.planted[FOLLOWER])
        rows.append(
            SpeedRow(
                f"Lockstep on 5,000 friend lists with two {workloads} rings, 4% and 7% dense",
                "as many follows at its pace on Epinions",
                seconds,
                usual * network.follows.height,
                1 / _CLIFF,
                f"recall {recall:.2f} at precision {precision:.2f}",
                recall >= 0.5 and precision >= 0.95,
            )
        )
    return rows
