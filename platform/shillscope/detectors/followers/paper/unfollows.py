"""Unfollow entropy, and the clustering of unfollow series that marks aggressive accounts."""

import numpy as np
import polars as pl
from scipy.cluster.vq import vq
from scipy.spatial.distance import cdist
from sklearn.cluster import SpectralClustering

from shillscope.detectors.followers.history import Table, by_account, changes, day_of
from shillscope.detectors.network import Network

_HEAVY_DAY, _HEAVY_SHARE = 10, 0.005
_SERIES_DAYS, _CLUSTERS, _LARGEST_FIT = 7, 3, 400


def daily_unfollows(network: Network) -> Table:
    """`user`, `day` and `count`: the unfollows recorded, or the drop in following_count if that is more."""
    recorded = network.unfollows.group_by(user="follower", day=day_of("at")).agg(count=pl.len())
    drops = changes(network, "following_count").select("user", "day", count=-pl.col("gain"))
    both = pl.concat([recorded.drop_nulls(), drops.filter(pl.col("count") > 0)], how="vertical_relaxed")
    return both.group_by("user", "day").agg(pl.col("count").max()).sort("user", "day")


def entropy(network: Network, daily: Table) -> np.ndarray:
    """The entropy of an account's unfollows over days, divided by the log of the days observed."""
    stream = network.unfollows.select(day=day_of("at")).drop_nulls()["day"].to_numpy()
    watched = changes(network, "following_count").group_by("user").agg(pl.col("days").sum())
    days = np.fmax(by_account(network, watched, "days"), np.ptp(stream) + 1 if len(stream) else np.nan)
    spread = by_account(network, daily.group_by("user").agg(pl.col("count").entropy()), "count")
    return np.clip(np.nan_to_num(spread) / np.log(np.where(days > 1, days, np.nan)), 0, 1)


def aggressive_days(network: Network, daily: Table, seed: int) -> np.ndarray:
    """For accounts in a cluster that unfollows heavily again and again, on how many days; else 0."""
    heavy = pl.max_horizontal(_HEAVY_DAY, _HEAVY_SHARE * pl.col("following_count"))
    # Sorting the days lets series match whichever days they fall on.
    accounts = (
        daily.join(network.profiles.select("user", "following_count"), on="user")
        .with_columns(pl.col("count") / heavy)
        .group_by("user")
        .agg(
            series=pl.col("count").sort(descending=True).head(_SERIES_DAYS), days=(pl.col("count") >= 1).sum()
        )
        .sort("user")
    )
    marked = np.zeros(network.n_users)
    days = accounts["days"].to_numpy()
    if (days > 1).any():
        columns = [accounts["series"].list.get(i, null_on_oob=True).fill_null(0) for i in range(_SERIES_DAYS)]
        cluster = _clusters(np.tanh(np.column_stack(columns)), seed)
        repeats = np.bincount(cluster, days > 1) > np.bincount(cluster) / 2
        marked[accounts["user"].to_numpy()] = days * (repeats[cluster] & (days > 1))
    return marked


def _clusters(series: np.ndarray, seed: int) -> np.ndarray:
    """Spectral clusters of the distinct shapes, so that a rare shape counts as much as a common one."""
    shapes = np.unique(np.round(series * 4) / 4, axis=0)
    shapes = np.random.default_rng(seed).permutation(shapes)[:_LARGEST_FIT]
    cluster = np.arange(len(shapes))
    if len(shapes) > 2 * _CLUSTERS:
        spectral = SpectralClustering(
            _CLUSTERS, affinity="precomputed", assign_labels="cluster_qr", random_state=seed % 2**32
        )
        cluster = spectral.fit_predict(np.exp(-cdist(shapes, shapes, "sqeuclidean")))
    return cluster[vq(series, shapes)[0]]
