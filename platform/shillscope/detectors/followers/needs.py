"""What data the followers detector needs."""

import polars as pl

from shillscope.detectors.followers.settings import Settings
from shillscope.detectors.layout import COUNTS
from shillscope.detectors.network import Network
from shillscope.errors import NotEnoughData

_FEWEST_ACCOUNTS = 30  # fewer are no population to compare an account with
PREDICTORS = [count for count in COUNTS if count != "followers_count"]


def require(network: Network, settings: Settings | None = None) -> pl.DataFrame:
    """The profiles that can be judged."""
    profiles = network.profiles.with_columns(
        pl.when(pl.col(count).is_finite() & (pl.col(count) >= 0)).then(pl.col(count)) for count in COUNTS
    ).filter(pl.col("followers_count").is_not_null(), pl.any_horizontal(pl.col(PREDICTORS).is_not_null()))
    if len(profiles) < _FEWEST_ACCOUNTS:
        raise NotEnoughData(
            f"Only {len(profiles)} accounts have a followers_count and at least one of "
            f"{', '.join(PREDICTORS)}, and a comparison takes {_FEWEST_ACCOUNTS}. "
            "Load a users table with those columns."
        )
    if all(profiles[count].drop_nulls().n_unique() < 2 for count in PREDICTORS):
        raise NotEnoughData(
            "All profiles are alike apart from followers_count, so there is nothing to estimate it from. "
            "Load users with their real following_count, posts_count, likes_count or listed_count."
        )
    return profiles
