"""What data the retweets detector needs."""

from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from shillscope.detectors.network import Network
from shillscope.detectors.retweets.settings import Settings
from shillscope.errors import NotEnoughData

if TYPE_CHECKING:
    from shillscope.detectors.retweets.threads import Threads

_FEWEST_AUTHORS = 15  # fewer are no population to compare an author with


def require(network: Network, settings: Settings, rng: np.random.Generator | None = None) -> "Threads":
    """The threads that can be judged."""
    timed = network.retweets.filter(pl.col("at").is_finite())
    if timed.is_empty():
        raise NotEnoughData("No retweet has an exact time. Load a retweets table with the column `at`.")
    if not network.posts.drop_nulls("author")["post"].is_in(timed["post"].implode()).any():
        raise NotEnoughData(
            "No retweeted post has a known author. Load the posts, or retweets with the column `author_id`."
        )
    from shillscope.detectors.retweets.threads import usable_threads  # Numba is slow to import

    threads = usable_threads(network, settings, rng or np.random.default_rng(settings.seed))
    if len(threads.authors) < _FEWEST_AUTHORS:
        shortage = (
            f"Only {len(threads.authors)} authors have {settings.min_threads} or more posts with at least "
            f"{settings.min_retweets} timed retweets each, and a comparison takes {_FEWEST_AUTHORS}. "
            "Load the retweets of more authors, or of a longer period."
        )
        raise NotEnoughData(" ".join([shortage, *threads.notes]))
    return threads
