from functools import cache

import numpy as np
import polars as pl
from scipy import sparse

from shillscope.detectors.lockstep import Settings, detect
from shillscope.detectors.lockstep.crawl import Crawl
from shillscope.detectors.network import Network
from shillscope.simulate.background import follow_graph

DEFAULTS = Settings()


@cache
def background(accounts=2000, seed=1):
    return follow_graph(accounts, seed)


def crawl_of(dense):
    unknown = pl.Series(np.full(len(dense), np.nan)).fill_nan(None)
    profiles = pl.DataFrame(dict.fromkeys(("followers_count", "following_count", "created_at"), unknown))
    return Crawl.of(sparse.csr_array(dense), sparse.csr_array(dense.shape), profiles)


def run(scenario, settings=DEFAULTS):
    """The detection, and the ids of its followers and of its targets."""
    network = Network.from_tables(**scenario.tables)
    detection = detect(network, settings)
    return detection, *(set(network.ids_of(detection.members(role))) for role in ("follower", "target"))
