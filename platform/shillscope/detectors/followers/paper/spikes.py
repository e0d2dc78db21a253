"""Spikes in when followers came and in when they were created. Each is a number of followers an account."""

import numpy as np
import polars as pl

from shillscope.detectors.followers.history import Table, by_account, changes, day_of
from shillscope.detectors.network import Network

FEWEST_FOLLOWERS = 50

_FEWEST_PERIODS = 5
_SPIKE_FACTOR, _SPIKE_MARGIN = 5, 20
_FADE, _AFTERGLOW = 0.85, 0.02
_FEWEST_PEERS, _SMALL_ACCOUNT, _GROWTH_FACTOR, _LEAST_GROWTH = 30, 100, 15, 200
_SMALLEST_WEEK_SHARE, _SMALLEST_BATCH_SHARE = 1 / 250, 0.1


def bursts_and_growth(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """
    Followers gained in abrupt bursts; and, where no single day stands out, those gained at a pace far
    beyond other accounts'. A spike that fades over days, as after a viral post, is neither.
    """
    steps = changes(network, "followers_count")
    rate = (pl.col("gain") / pl.col("days")).median().clip(0)
    usual = steps.group_by("user").agg(usual=pl.when(pl.len() >= _FEWEST_PERIODS).then(rate)).drop_nulls()
    of_counts, followed = _spikes(steps.join(usual, on="user")), of_follows(network)
    spike, fades = (
        np.fmax(by_account(network, of_counts, name), followed[name]) for name in ("spike", "fades")
    )
    return np.where(fades > 0, 0, spike), _growth(network, steps, np.nan_to_num(spike))


def of_follows(network: Network) -> dict[str, np.ndarray]:
    """The `spike` in the times of each account's follows, and whether it `fades`."""
    if "spike" in network.whole.accounts:
        return {name: network.whole.accounts[name] for name in ("spike", "fades")}
    spikes = _spikes(_daily_follows(network))
    return {name: by_account(network, spikes, name) for name in ("spike", "fades")}


def _daily_follows(network: Network) -> Table:
    timed = network.follows.select(user="followee", day=day_of("at")).drop_nulls()
    enough = timed.filter(pl.len().over("user") >= FEWEST_FOLLOWERS)
    daily = enough.group_by("user", "day").agg(gain=pl.len().cast(pl.Float64), days=pl.lit(1))
    daily = daily.with_columns(
        start=pl.lit(timed["day"].min(), pl.Int64), end=pl.lit(timed["day"].max(), pl.Int64)
    )
    born = network.profiles.select("user", born=day_of("created_at"))
    first = pl.col("day").min()
    since = pl.min_horizontal(first, pl.max_horizontal("start", pl.col("born").fill_null(first)).first())
    watched = pl.col("end").first() - since + 1
    usual = (
        daily.join(born, on="user")
        .group_by("user")
        .agg(usual=pl.when(watched >= _FEWEST_PERIODS).then(pl.col("gain").median() * pl.len() / watched))
    )
    return daily.join(usual.drop_nulls(), on="user")


def _spikes(periods: Table) -> Table:
    """For each account, the followers above its usual pace in periods that spike, and whether they fade."""
    expected, extra = pl.col("usual") * pl.col("days"), pl.col("extra")
    spiking = pl.col("gain") > _SPIKE_FACTOR * expected + _SPIKE_MARGIN
    second, third = extra.shift(-1), extra.shift(-2)
    fading = (
        (pl.col("user").shift(-2) == pl.col("user"))
        & (second < _FADE * extra)
        & (third < _FADE * second)
        & (third > pl.max_horizontal(_AFTERGLOW * extra, 2 * (pl.col("usual") + 1).sqrt()))
    )
    return (
        periods.sort("user", "day")
        .with_columns(extra=pl.col("gain") / pl.col("days") - pl.col("usual"))
        .with_columns(spike=(pl.col("gain") - expected) * spiking, fades=fading.fill_null(False) & spiking)
        .group_by("user")
        .agg(pl.col("spike").sum(), pl.col("fades").get(extra.arg_max()))
    )


def _growth(network: Network, steps: Table, in_spikes: np.ndarray) -> np.ndarray:
    exposure = pl.col("days").sum() * (pl.col("before").first() + _SMALL_ACCOUNT)
    totals = steps.group_by("user").agg(pl.col("gain").sum(), exposure=exposure)
    if len(totals) < _FEWEST_PEERS:
        return np.full(network.n_users, np.nan)
    brisk = (pl.col("gain") / pl.col("exposure")).quantile(0.75).clip(0) * pl.col("exposure")
    gain = by_account(network, totals, "gain")
    limit = _GROWTH_FACTOR * by_account(network, totals.with_columns(brisk=brisk), "brisk")
    return gain * ((gain >= np.maximum(limit, _LEAST_GROWTH)) & (in_spikes < gain / 4))


def batches(network: Network) -> np.ndarray:
    """Followers created in weeks that hold far more of this account's followers than of others'."""
    if "batch" in network.whole.accounts:
        return network.whole.accounts["batch"]
    born = network.profiles.select(follower="user", week=day_of("created_at") // 7).drop_nulls()
    weeks = (
        network.follows.select("follower", user="followee")
        .filter(pl.len().over("user") >= FEWEST_FOLLOWERS)
        .join(born, on="follower")
        .group_by("user", "week")
        .agg(count=pl.len().cast(pl.Float64))
        .sort("user", "week")
        .with_columns(known=pl.col("count").sum().over("user"))
        .filter(pl.col("known") >= FEWEST_FOLLOWERS)
    )
    # Every audience weighs the same, so that a wave of sign-ups is normal and one huge batch is not.
    share = pl.col("count") / pl.col("known")
    elsewhere = (share.sum().over("week") - share) / max(weeks["user"].n_unique() - 1, 1)
    expected = pl.col("known") * elsewhere.clip(_SMALLEST_WEEK_SHARE)
    spiking = pl.col("count") > _SPIKE_FACTOR * expected + _SPIKE_MARGIN / 2
    totals = (
        weeks.with_columns(batch=(pl.col("count") - expected) * spiking)
        .group_by("user")
        .agg(pl.col("batch").sum(), pl.col("known").first())
        .with_columns(pl.col("batch") * (pl.col("batch") >= _SMALLEST_BATCH_SHARE * pl.col("known")))
    )
    return by_account(network, totals, "batch")
