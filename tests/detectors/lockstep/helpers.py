from functools import cache

from shillscope.detectors.lockstep import Settings, detect
from shillscope.detectors.network import Network
from shillscope.simulate.background import follow_graph

DEFAULTS = Settings()


@cache
def background(accounts=2000, seed=1):
    return follow_graph(accounts, seed)


def run(scenario, settings=DEFAULTS):
    """The detection, and the ids of its followers and of its targets."""
    network = Network.from_tables(**scenario.tables)
    detection = detect(network, settings)
    return detection, *(set(network.ids_of(detection.members(role))) for role in ("follower", "target"))
