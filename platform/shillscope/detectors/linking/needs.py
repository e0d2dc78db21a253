"""What data the linking detector needs."""

import polars as pl

from shillscope.detectors.linking.settings import Settings
from shillscope.detectors.network import Network
from shillscope.errors import NotEnoughData

_MIN_LINKS = 3


def require(network: Network, settings: Settings) -> None:
    weight = pl.col("weight").fill_null(1.0)
    is_link = (pl.col("follower") != pl.col("followee")) & weight.is_finite() & (weight > 0)
    if (links := network.follows.select(is_link.sum()).item()) < _MIN_LINKS:
        raise NotEnoughData(
            f"It takes {_MIN_LINKS} follows between different accounts, with a positive weight or none, and "
            f"there are {links}. Load a follows table."
        )
