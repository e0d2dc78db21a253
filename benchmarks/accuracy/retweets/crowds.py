"""Quick orders, and honest crowds that could pass for a crew or for strangers, on top of real threads."""

from itertools import cycle, product

import numpy as np
import polars as pl

from shillscope.simulate.scenario import Scenario
from shillscope_tables.kinds import TIME

CROWDS = FIRST, EARLY, WAVE = ("fans who are always first", "fans who come early", "a wave of strangers")
ORDERS = EVERY, FIFTH = ("every post", "one post in five")
_FEWEST_POSTS = 10


def with_quick_orders(honest: Scenario, seed: int) -> tuple[Scenario, dict[str, str]]:
    """A quarter of the busier authors order 30 to 300 retweets, which come evenly within half an hour."""
    rng, added, kinds = np.random.default_rng(seed), [], {}
    authors = _busier(honest, rng)
    plans = cycle(product((300, 2000, 10**7), (False, True), ORDERS))
    for posts, (pool, varied, kind) in zip(authors[: len(authors) // 4], plans, strict=False):
        name = posts["author_id"][0]
        kinds[name] = kind
        for post, posted in _dated(
            posts if kind == EVERY else posts.sample(round(len(posts) / 5), seed=seed)
        ):
            size = int(rng.integers(30, 301) if varied else rng.integers(95, 106))
            delays = _between(30, 3 * 3600, rng) + _between(60, 1800, rng) * rng.random(size)
            accounts = rng.choice(pool if varied or pool > 300 else 105, size, replace=False)
            added.append(_retweets(post, f"{name}-b", accounts, posted + delays))
    return honest + Scenario({"retweets": pl.concat(added)}), kinds


def with_crowds(honest: Scenario, seed: int) -> tuple[Scenario, dict[str, str]]:
    """Half of the busier authors get a crowd on every post. `FIRST` renames a thread's first accounts."""
    rng, added, kinds = np.random.default_rng(seed), [], {}
    authors = _busier(honest, rng)
    for posts, kind in zip(authors[: len(authors) // 2], cycle(CROWDS), strict=False):
        name, usual, pace = posts["author_id"][0], _between(30, 200, rng), _between(60, 1200, rng)
        kinds[name] = kind
        for post, posted in _dated(posts) if kind != FIRST else ():
            size = int(usual * rng.lognormal(0, 0.15))
            if kind == EARLY:
                fans = rng.permutation(int(3 * usual))[:size]
                added.append(_retweets(post, f"{name}-f", fans, posted + pace * rng.lognormal(0, 1, size)))
            else:
                delays = _between(600, 20_000, rng) + rng.exponential(_between(200, 3600, rng), size)
                added.append(_retweets(post, f"{post}-s", np.arange(size), posted + delays))
    posts = honest.tables["posts"]
    loyal = posts.filter(pl.col("author_id").is_in([name for name in kinds if kinds[name] == FIRST]))
    turn = pl.col("at").rank("ordinal").over("post_id")
    real = honest.tables["retweets"].join(loyal.select("author_id", post_id="id"), on="post_id", how="left")
    real = real.with_columns(first=pl.col("author_id").is_not_null() & (turn <= 36))
    fan = pl.format("{}-f{}", "author_id", pl.int_range(pl.len()).shuffle(seed).over("post_id", "first"))
    real = real.select(pl.when("first").then(fan).otherwise("user_id").alias("user_id"), "post_id", "at")
    return Scenario({"posts": posts, "retweets": pl.concat([real, *added])}), kinds


def _busier(honest: Scenario, rng: np.random.Generator) -> list[pl.DataFrame]:
    authors = [own for own in honest.tables["posts"].partition_by("author_id") if len(own) >= _FEWEST_POSTS]
    return [authors[i] for i in rng.permutation(len(authors))]


def _dated(posts: pl.DataFrame) -> list[tuple[str, int]]:
    return posts.select("id", pl.col("created_at").dt.epoch("s")).rows()


def _between(low: float, high: float, rng: np.random.Generator) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _retweets(post: str, prefix: str, accounts: np.ndarray, at: np.ndarray) -> pl.DataFrame:
    times = pl.Series(at.astype(np.int64) * 10**6).cast(TIME)
    return pl.DataFrame(
        {"user_id": prefix + pl.Series(accounts).cast(pl.String), "post_id": post, "at": times}
    )
