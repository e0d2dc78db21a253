"""What data the lockstep detector needs."""

import polars as pl

from shillscope.detectors.lockstep.settings import Settings
from shillscope.detectors.network import Network
from shillscope.errors import NotEnoughData


def require(network: Network, settings: Settings) -> pl.DataFrame:
    """The follows that count."""
    arcs = network.follows.select("follower", "followee", "at", "weight").filter(
        pl.col("follower") != pl.col("followee"), pl.col("weight").fill_null(1) > 0
    )
    needed = settings.min_followers * settings.min_targets
    if arcs.height < needed:
        raise NotEnoughData(
            f"The smallest ring has {needed:,} follows, and there are {arcs.height:,} with a positive weight "
            "between different accounts. Load a follows table (follower_id, followee_id) or an edge list."
        )
    return arcs
