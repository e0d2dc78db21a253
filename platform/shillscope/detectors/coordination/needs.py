"""What data the coordination detector needs."""

import numpy as np
import polars as pl

from shillscope.detectors.coordination.card import FEWEST_ACCOUNTS, FEWEST_OCCASIONS
from shillscope.detectors.coordination.settings import Settings
from shillscope.detectors.network import Network
from shillscope.errors import NotEnoughData

_ENOUGH_FOR_A_CROWD = 100  # accounts, even if each acts once


def require(network: Network, settings: Settings) -> None:
    posts = network.post_texts.select(user="author", at="created_at")
    comments = network.comments.filter(pl.col("approximate").ne_missing(True))
    acts = np.zeros(network.n_users, np.int64)
    for table in (network.retweets, network.likes, network.shares, comments, posts):
        timed = table["user"].filter(table["at"].is_finite()).drop_nulls()
        acts += np.bincount(timed.to_numpy(), minlength=network.n_users)
    if (acts >= FEWEST_OCCASIONS).sum() < FEWEST_ACCOUNTS and np.count_nonzero(acts) < _ENOUGH_FOR_A_CROWD:
        raise NotEnoughData(
            f"Fewer than {FEWEST_ACCOUNTS} accounts have {FEWEST_OCCASIONS} or more acts with an exact time, "
            f"and fewer than {_ENOUGH_FOR_A_CROWD} have one. "
            "Load posts with text and time, or retweets, likes, comments or shares with the column `at`."
        )
