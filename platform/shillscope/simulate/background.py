"""An honest follow graph: heavy-tailed, in communities, partly reciprocated."""

import numpy as np
import polars as pl

from shillscope.simulate.scenario import Scenario

_WITHIN_COMMUNITY = 0.6
_FOLLOWED_BACK = 0.2


def follow_graph(accounts: int, seed: int, follows_each: float = 10, community_size: int = 250) -> Scenario:
    """About `accounts * follows_each` untimed follows among accounts named u0, u1, ..."""
    rng = np.random.default_rng(seed)
    appeal = np.minimum(rng.pareto(1.3, accounts) + 1, accounts / 10)
    activity = rng.lognormal(0, 0.9, accounts) * appeal**0.25
    activity *= follows_each / (1 + _FOLLOWED_BACK) / activity.mean()
    follower = np.repeat(np.arange(accounts), np.maximum(rng.poisson(activity), 1))

    # A followee is drawn by appeal, from the follower's own community or from everyone.
    local = rng.random(len(follower)) < _WITHIN_COMMUNITY
    first = np.where(local, follower // community_size * community_size, 0)
    last = np.where(local, np.minimum(first + community_size, accounts), accounts)
    reach = np.concatenate([[0], np.cumsum(appeal)])
    followee = np.searchsorted(reach, rng.uniform(reach[first], reach[last]), side="right") - 1

    # Stars seldom follow their fans back.
    back = rng.random(len(follower)) < 2 * _FOLLOWED_BACK * np.sqrt(appeal[follower] / appeal[followee])
    arcs = pl.DataFrame(
        {
            "follower_id": np.concatenate([follower, followee[back]]),
            "followee_id": np.concatenate([followee, follower[back]]),
        }
    )
    arcs = arcs.filter(pl.col("follower_id") != pl.col("followee_id")).unique(maintain_order=True)
    return Scenario({"follows": arcs.select(pl.format("u{}", name).alias(name) for name in arcs.columns)})
