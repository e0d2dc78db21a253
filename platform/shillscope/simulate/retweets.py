"""Honest retweet threads, honest authors who look like buyers, and orders of retweets."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl

from shillscope.simulate.scenario import DAY, END, Scenario
from shillscope_tables.kinds import TIME

# A rush starts at once and dies away; a swell rises and falls; a mimic fades as slowly as people do,
# and so does a fade, which waits for its turn as other orders do.
Shape = Literal["burst", "steady drip", "random drip", "flash", "rush", "swell", "mimic", "fade"]
SHAPES: tuple[Shape, ...] = ("burst", "steady drip", "random drip")
LOOKALIKES = (
    "daily post",
    "loyal fans",
    "notifications",
    "large account's readers",
    "viral late",
    "morning readers",
)

_SPANS: dict[Shape, tuple[float, float]] = {
    "burst": (10, 600),
    "steady drip": (600, DAY / 2),
    "random drip": (900, DAY),
    "flash": (1, 5),
    "rush": (30, 900),
    "swell": (30, 1800),
    "mimic": (600, 4 * 3600),
    "fade": (600, 4 * 3600),
}
_POSTING = (END - 120 * DAY, END - 22 * DAY)
_LONGEST_DELAY = 21 * DAY
_FANS, _FROM_FANS = 200, 0.15
# Real threads have luck: later waves, and now and then a botnet that nobody ordered.
_SECOND_WAVE, _STRAY_BOTS = 0.4, 0.1


@dataclass(frozen=True)
class Order:
    """What a buyer asks for. Its usual wait and span, in seconds, are drawn from the seed unless given."""

    shapes: Sequence[Shape]  # one is drawn for each post
    package: int = 100
    crew: Sequence[str] = ()  # without one, each account is used once
    size_spread: float = 0.1  # standard deviations of the logarithm, from post to post
    time_spread: float = 0.2
    wait: float | None = None
    span: float | None = None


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

    luck, later = rng.random(threads), rng.lognormal(np.log(7200), 1.2, threads)[thread]
    moved = rng.random(retweets) < rng.uniform(0.1, 0.7, threads)[thread]
    delays = np.where(moved & (luck < _SECOND_WAVE)[thread], later + delays / 4, delays)
    stray = later + rng.random(retweets) * rng.lognormal(np.log(600), 1.5, threads)[thread]
    delays = np.where(moved & (luck < _STRAY_BOTS)[thread], stray, delays)
    posts = _posts(prefix, names.gather(account_of), rng)
    return Scenario({"posts": posts, "retweets": _retweets(posts, thread, names.gather(retweeter), delays)})


def news_account(author: str, audience: Sequence[str], seed: int, threads: int = 40) -> Scenario:
    """An honest author whose every post is widely retweeted within minutes."""
    rng = np.random.default_rng(seed)
    thread = np.repeat(np.arange(threads), rng.lognormal(np.log(150), 0.5, threads).astype(int))
    delays = _fading(rng.lognormal(np.log(300), 0.3, threads), thread, rng)
    retweeter = pl.Series(audience).gather(rng.integers(0, len(audience), len(thread)))
    posts = _posts(f"{author}-", pl.Series([author] * threads), rng)
    tables = {"posts": posts, "retweets": _retweets(posts, thread, retweeter, delays)}
    return Scenario(tables, lookalikes={"a news account with fast retweets": frozenset({author})})


def lookalike(author: str, kind: str, seed: int, threads: int = 25) -> Scenario:
    """An honest author who posts at the same hour each day, to an audience that varies by 15%."""
    rng = np.random.default_rng(seed)
    usual = _log_uniform(30, 400, rng)
    sizes = (usual * rng.lognormal(0, 0.15, threads)).astype(int)
    thread = np.repeat(np.arange(threads), sizes)
    turn, rows = _turns(sizes), len(thread)
    delays = _fading(_log_uniform(600, 4 * 3600, rng) * rng.lognormal(0, 0.2, threads), thread, rng)
    readers = _drawn(f"{author}-r", usual * (1.5 if kind == "loyal fans" else 20), sizes, rng)
    some = turn < rng.uniform(0.3, 0.8) * sizes[thread]
    later = rng.lognormal(np.log(3600), 1, threads)[thread]
    if kind == "notifications":
        delays = np.where(some, 3 + rng.exponential(_log_uniform(20, 300, rng), rows), delays)
        readers = _drawn(f"{author}-fan", usual * 1.2, sizes, rng).zip_with(pl.Series(some), readers)
    elif kind == "large account's readers":
        delays = np.where(
            some, later + (turn > 0) * rng.exponential(_log_uniform(60, 1800, rng), rows), delays
        )
        woken = _drawn(f"{author}-woken", usual * _log_uniform(1.5, 50, rng), sizes, rng)
        readers = woken.zip_with(pl.Series(some), readers).scatter(
            np.flatnonzero(turn == 0), f"{author}-star"
        )
    elif kind == "viral late":
        delays = np.where(some, 10 * later + rng.gamma(3, _log_uniform(600, 7200, rng), rows), delays)
    elif kind == "morning readers":
        delays = np.where(some, 7 * 3600 + rng.gamma(2, _log_uniform(900, 5400, rng), rows), delays)
    posts = _posts(f"{author}-", pl.Series([author] * threads), rng)
    posts = posts.with_columns(
        created_at=pl.col("created_at").min() + pl.duration(days=pl.int_range(threads))
    )
    tables = {"posts": posts, "retweets": _retweets(posts, thread, readers, delays)}
    return Scenario(tables, lookalikes={kind: frozenset({author})})


def boost(posts: pl.DataFrame, order: Order, seed: int) -> Scenario:
    """Bought retweets for these posts of one author, on top of whatever they have."""
    rng, count, author = np.random.default_rng(seed), len(posts), posts["author_id"][0]
    sizes = np.maximum(order.package * rng.lognormal(0, order.size_spread, count), 1).astype(int)
    sizes = np.minimum(sizes, len(order.crew)) if order.crew else sizes
    waits = (order.wait or _log_uniform(10, 4 * 3600, rng)) * rng.lognormal(0, 2 * order.time_spread, count)
    spans = {shape: order.span or _log_uniform(*_SPANS[shape], rng) for shape in order.shapes}
    delays = []
    for size, wait in zip(sizes, waits, strict=True):
        shape = order.shapes[int(rng.integers(len(order.shapes)))]
        span = spans[shape] * rng.lognormal(0, order.time_spread)
        delays.append((0 if shape == "mimic" else wait) + span * _arrivals(shape, size, rng))
    if order.crew:
        retweeter = pl.Series(order.crew).gather(_picks(len(order.crew), sizes, rng))
    else:
        retweeter = _numbered(f"{author}-b", int(sizes.sum()))
    retweets = _retweets(posts, np.repeat(np.arange(count), sizes), retweeter, np.concatenate(delays))
    return Scenario({"retweets": retweets}, {"RetweetFraud": frozenset({author})})


def buyer(
    author: str,
    shape: Shape,
    seed: int,
    threads: int = 25,
    package: int = 100,
    crew: Sequence[str] = (),
    audience: Sequence[str] = (),
    **timing: float,
) -> Scenario:
    """An author who buys about `package` retweets for each post, and earns half as many from `audience`."""
    rng = np.random.default_rng(seed)
    posts = _posts(f"{author}-", pl.Series([author] * threads), rng)
    scenario = Scenario({"posts": posts}) + boost(posts, Order((shape,), package, crew, **timing), seed)
    if not audience:
        return scenario
    thread = np.repeat(np.arange(threads), rng.lognormal(np.log(package / 2), 0.6, threads).astype(int))
    readers = pl.Series(audience).gather(rng.integers(0, len(audience), len(thread)))
    delays = _fading(rng.lognormal(np.log(7200), 1, threads), thread, rng)
    return scenario + Scenario({"retweets": _retweets(posts, thread, readers, delays)})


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
    bought = buyer(
        free[0], "burst", seed + 2, threads=24, package=60, crew=crew, audience=accounts, wait=900, span=90
    )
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


def _arrivals(shape: Shape, size: int, rng: np.random.Generator) -> np.ndarray:
    """In multiples of the order's span."""
    if shape == "steady drip":
        return (np.arange(size) + rng.uniform(0, rng.uniform(0, 0.4), size)) / size
    if shape == "rush":
        return rng.exponential(1 / 3, size)
    if shape == "swell":
        return rng.beta(3, 3, size)
    return rng.lognormal(0, 1.6, size) if shape in ("mimic", "fade") else rng.random(size)


def _turns(sizes: np.ndarray) -> np.ndarray:
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)


def _picks(pool: int, sizes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return np.concatenate([rng.choice(pool, size, replace=False) for size in sizes])


def _drawn(prefix: str, pool: float, sizes: np.ndarray, rng: np.random.Generator) -> pl.Series:
    return prefix + pl.Series(_picks(max(int(pool), sizes.max()), sizes, rng)).cast(pl.String)


def _posts(prefix: str, author: pl.Series, rng: np.random.Generator) -> pl.DataFrame:
    posted = pl.Series(rng.integers(*_POSTING, len(author)) * 10**6).cast(TIME)
    return pl.DataFrame({"id": _numbered(prefix, len(author)), "author_id": author, "created_at": posted})


def _retweets(posts: pl.DataFrame, thread: np.ndarray, by: pl.Series, delays: np.ndarray) -> pl.DataFrame:
    posted = posts["created_at"].dt.epoch("s").to_numpy()
    at = pl.Series(np.minimum(posted[thread] + np.ceil(delays).astype(np.int64), END) * 10**6).cast(TIME)
    return pl.DataFrame({"user_id": by, "post_id": posts["id"].gather(thread), "at": at})
