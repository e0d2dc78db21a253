"""Purchases that followers' flags miss, added to real genuine profiles."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from unittest.mock import patch

import numpy as np
import polars as pl

from benchmarks.accuracy.followers import read_genuine, read_mixed
from benchmarks.accuracy.leads.trial import BEST, Planted, shown
from benchmarks.common import AccuracyRow, data_folder
from shillscope.detectors.followers.paper import neighbourhood
from shillscope.simulate.followers import with_purchases

_FOLLOWERS = pl.col("followers_count")
_MODEST = _FOLLOWERS.median() >= _FOLLOWERS


@cache
def _genuine() -> pl.DataFrame:
    return read_genuine(data_folder())


def bought(
    users: pl.DataFrame, seed: int, buyers: int, followers: int, *also: pl.Expr, among: pl.Expr = _MODEST
) -> Planted:
    """So many accounts buy that many followers each, and `also` changes their other columns."""
    ids = np.random.default_rng(seed).permutation(users.filter(among, ~pl.col("verified"))["id"])[:buyers]
    users = with_purchases(users, ids.tolist(), followers).tables["users"]
    buys = pl.col("id").is_in(ids.tolist())
    return Planted(
        {"users": pl.concat([users.remove(buys), users.filter(buys).with_columns(also)])}, frozenset(ids)
    )


_TENFOLD = pl.col("posts_count", "listed_count", "following_count") * 10

ATTACKS: dict[str, Callable[[int], Planted]] = {
    "a small purchase": lambda seed: bought(
        _genuine(), seed, 1, 2500, among=_FOLLOWERS.is_between(4500, 5500)
    ),
    "a few buyers": lambda seed: bought(_genuine(), seed, 3, 20_000),
    "no listed_count": lambda seed: bought(_genuine().drop("listed_count"), seed, 3, 20_000),
    "everything inflated": lambda seed: bought(_genuine(), seed, 1, 20_000, _TENFOLD),
    "a verified buyer": lambda seed: bought(_genuine(), seed, 1, 200_000, pl.lit(True).alias("verified")),
    "many buyers": lambda seed: bought(_genuine(), seed, len(_genuine()) // 3, 5000, among=pl.lit(True)),
}


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    honest = {"genuine profiles": _genuine(), "mixed collection": read_mixed(data_folder())}
    rows = [
        AccuracyRow(f"followers: {name}", "leads", len(shown({"users": users}, "followers").leads), at_most=5)
        for name, users in honest.items()
    ]
    return [*rows, *_what_the_paper_adds(seeds)]


def _what_the_paper_adds(seeds: Sequence[int]) -> Iterator[AccuracyRow]:
    trials = [ATTACKS[name](seed) for name in ("a few buyers", "no listed_count") for seed in seeds]

    def by_detector(planted: Planted) -> set[str]:
        run = shown(planted.tables, "followers")
        return run.flagged.union(*(accounts for _, accounts in run.leads[:BEST]))

    def by_trend(planted: Planted) -> set[str]:
        with patch.object(neighbourhood, "weighted_median", lambda *_: 0.0):
            return by_detector(planted)

    def by_ratio(planted: Planted) -> set[str]:
        return set(planted.tables["users"].top_k(5, by=_FOLLOWERS / (pl.col("following_count") + 1))["id"])

    for how, show in (
        ("by the estimate from neighbours", by_detector),
        ("by the fitted trend alone", by_trend),
        ("by the five highest ratios of followers to following", by_ratio),
    ):
        share = np.mean([len(show(each) & each.accounts) / len(each.accounts) for each in trials])
        yield AccuracyRow(f"followers: three buy 20,000, {how}", "buyers shown", float(share))
