"""Lockstep against Fraudar, on Epinions with three planted rings."""

from benchmarks.accuracy.lockstep import FOLLOWER, THREE_RINGS, best_f1, flagged_followers, fraudar_blocks
from benchmarks.common import REPORT_SEEDS, SpeedRow, precision_recall_f1, real_follows, timed
from shillscope.detectors.lockstep import Settings
from shillscope.detectors.network import Network
from shillscope.simulate.background import follow_graph
from shillscope.simulate.lockstep import demo_part, plant_rings
from shillscope.simulate.scenario import Scenario


def measure() -> list[SpeedRow]:
    small = follow_graph(1000, 0)
    flagged_followers(Network.from_tables(**(small + demo_part(small, 0)).tables), Settings())  # compiles

    background = Scenario({"follows": real_follows("epinions")})
    scenario = sum(plant_rings(background, THREE_RINGS, REPORT_SEEDS[0]), background)
    network, truth = Network.from_tables(**scenario.tables), scenario.planted[FOLLOWER]
    flagged, ours_seconds = timed(lambda: flagged_followers(network, Settings()))
    blocks, their_seconds = timed(lambda: fraudar_blocks(network))
    ours, theirs = precision_recall_f1(flagged, truth)[2], best_f1(blocks, truth)
    return [
        SpeedRow(
            "Lockstep on Epinions with three planted rings",
            "UGFraud's Fraudar, three blocks",
            ours_seconds,
            their_seconds,
            10,
            f"F1 {ours:.3f} against {theirs:.3f}",
            ours >= theirs,
        )
    ]
