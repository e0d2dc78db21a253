"""Honest retweet threads, a news account, and authors who buy retweets."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import polars as pl

from shillscope.simulate.scenario import DAY, END, Scenario
from shillscope_tables.kinds import TIME

Shape = Literal["burst", "steady drip", "random drip"]
SHAPES: tuple[Shape, ...] = ("burst", "steady drip", "random drip")

_POSTING = (END - 120 * DAY, END - 22 * DAY)
_LONGEST_DELAY = 21 * DAY
_FANS, _FROM_FANS = 200, 0.15


def honest_threads(
    authors: int, threads: int, retweets: int, accounts: int, seed: int, prefix: str = "t"
) -> Scenario:
    """
    Exactly that many posts and retweets among the accounts u0, u1, ... Authors differ in audience and
    pace, each post differs from its author's others, and interest fades with a long tail.
    """
    rng = np.random.default_rng(seed)
    author = np.repeat(np.arange(authors), _split(threads, rng.lognormal(0, 0.5, authors), rng))
    sizes = _split(retweets, rng.lognormal(0, 0.7, authors)[author] * rng.lognormal(0, 0.8, threads), rng)
    pace = rng.lognormal(np.log(7200), 0.7, authors)[author] * rng.lognormal(0, 1.2, threads)
    thread = np.repeat(np.arange(threads), sizes)
    account_of = rng.choice(accounts, authors, replace=False)[author]
    fan = (account_of[thread] + rng.integers(1, _FANS, retweets)) % accounts
    retweeter = np.where(rng.random(retweets) < _FROM_FANS, fan, rng.integers(0, accounts, retweets))
    names = _numbered("u", accounts)
    delays = _fading(pace, thread, rng)
    return _tables(prefix, names.gather(account_of), thread, names.gather(retweeter), delays, rng)


def news_account(author: str, audience: Sequence[str], seed: int, threads: int = 40) -> Scenario:
    """An honest author whose every post is widely retweeted within minutes."""
    rng = np.random.default_rng(seed)
    thread = np.repeat(np.arange(threads), rng.lognormal(np.log(150), 0.5, threads).astype(int))
    delays = _fading(rng.lognormal(np.log(300), 0.3, threads), thread, rng)
    retweeter = pl.Series(audience).gather(rng.integers(0, len(audience), len(thread)))
    tables = _tables(f"{author}-", pl.Series([author] * threads), thread, retweeter, delays, rng).tables
    return Scenario(tables, lookalikes={"a news account with fast retweets": frozenset({author})})


def buyer(
    author: str,
    shape: Shape,
    seed: int,
    threads: int = 25,
    package: int = 100,
    crew: Sequence[str] = (),
    size_spread: float = 0.1,
    usual_wait: float | None = None,
) -> Scenario:
    """
    An author who buys about `package` retweets for each post, at a pace drawn from the seed. They come
    from `crew`, or without one from accounts that are each used once.
    """
    rng = np.random.default_rng(seed)
    sizes = np.maximum(package * rng.lognormal(0, size_spread, threads), 1).astype(int)
    sizes = np.minimum(sizes, len(crew)) if crew else sizes
    thread = np.repeat(np.arange(threads), sizes)
    turn = np.arange(len(thread)) - (np.cumsum(sizes) - sizes)[thread]
    drawn = _log_uniform(10, 1800, rng)
    wait = ((usual_wait or drawn) * rng.lognormal(0, 0.4, threads))[thread]
    if shape == "burst":
        delays = rng.uniform(0, _log_uniform(20, 600, rng), len(thread))
    elif shape == "steady drip":
        delays = _log_uniform(10, 600, rng) * (turn + rng.uniform(0, 0.1, len(thread)))
    else:
        delays = rng.uniform(0, _log_uniform(3600, DAY, rng), len(thread))
    if crew:
        retweeter = pl.Series(crew).gather(np.concatenate([rng.permutation(len(crew))[:n] for n in sizes]))
    else:
        retweeter = _numbered(f"{author}-r", len(thread))
    tables = _tables(
        f"{author}-", pl.Series([author] * threads), thread, retweeter, wait + delays, rng
    ).tables
    return Scenario(tables, {"RetweetFraud": frozenset({author})})


def demo_part(background: Scenario, seed: int) -> Scenario:
    accounts = background.accounts()
    honest = honest_threads(60, 900, 40_000, len(accounts), seed, prefix="tw")
    authors = set(honest.tables["posts"]["author_id"])
    ranked = background.tables["follows"]["followee_id"].value_counts().sort("count", "followee_id")
    free = [account for account in ranked["followee_id"] if account not in authors]
    # The news account is among the most followed, and the buyer among the least.
    modest = np.random.default_rng(seed).permutation(free[1 : len(free) * 3 // 4]).tolist()
    news = news_account(free[-1], accounts, seed + 1)
    crew = modest[:80]
    bought = buyer(free[0], "burst", seed + 2, threads=24, package=60, crew=crew, usual_wait=900)
    return honest + news + bought + Scenario(planted={"Coordinated": frozenset(crew)})


def _split(total: int, weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Parts of at least 1 that sum to `total`."""
    return 1 + rng.multinomial(total - len(weights), weights / weights.sum())


def _log_uniform(low: float, high: float, rng: np.random.Generator) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _fading(median_delay: np.ndarray, thread: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    spread = rng.uniform(1.2, 2.2, len(median_delay))
    return median_delay[thread] * np.exp(spread[thread] * rng.standard_normal(len(thread))) % _LONGEST_DELAY


def _numbered(prefix: str, count: int) -> pl.Series:
    return prefix + pl.int_range(count, eager=True).cast(pl.String)


def _tables(
    prefix: str,
    author: pl.Series,
    thread: np.ndarray,
    retweeter: pl.Series,
    delays: np.ndarray,
    rng: np.random.Generator,
) -> Scenario:
    ids, posted = _numbered(prefix, len(author)), rng.integers(*_POSTING, len(author))
    at = np.minimum(posted[thread] + np.ceil(delays).astype(np.int64), END)
    posts = {"id": ids, "author_id": author, "created_at": pl.Series(posted * 10**6).cast(TIME)}
    retweets = {"user_id": retweeter, "post_id": ids.gather(thread), "at": pl.Series(at * 10**6).cast(TIME)}
    return Scenario({"posts": pl.DataFrame(posts), "retweets": pl.DataFrame(retweets)})
