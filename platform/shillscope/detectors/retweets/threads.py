"""Retweet threads and their seven features."""

import math
from dataclasses import dataclass

import numpy as np
import polars as pl

from shillscope.detectors.network import Network
from shillscope.detectors.retweets.settings import Settings
from shillscope.measures.compiling import compiled

# The columns of `Threads.features`.
RETWEETS, RESPONSE, LIFESPAN, TO_HALF, TO_THREE_QUARTERS, GAP_DEVIATION, GAP_IQR = range(7)

_MINUTE, _HOUR, _DAY = 60, 3600, 86_400
_LONGEST_LIFESPAN = 21 * _DAY
_AUTHORS_AT_LIMIT = 5  # fewer may share a size or an age by their own doing
_NEARLY = 1.1
_INSTANTS_FOR_TICK = 5  # fewer distinct times often share a divisor by chance


@dataclass(frozen=True)
class Threads:
    """One row a thread, grouped by author."""

    authors: np.ndarray  # the distinct accounts
    bounds: np.ndarray  # author i has the threads bounds[i]:bounds[i + 1]
    post: np.ndarray
    rows: np.ndarray  # the thread's first row in `retweeter` and `age`, and one past its last
    retweeter: np.ndarray
    retweeted: np.ndarray  # for each account, the posts that it retweeted in all the data
    age: np.ndarray  # seconds since the post, or since its first retweet where its time is unknown
    began: np.ndarray  # the time at age 0
    tick: np.ndarray  # the seconds that the thread's times are rounded to
    watched: np.ndarray  # the age up to which its retweets were collected
    features: np.ndarray  # RESPONSE is NaN where the post's time is unknown
    notes: tuple[str, ...]

    @property
    def counts(self) -> np.ndarray:
        return np.diff(self.bounds)

    def of(self, author: int) -> np.ndarray:
        return np.arange(self.bounds[author], self.bounds[author + 1])


def usable_threads(network: Network, settings: Settings, rng: np.random.Generator) -> Threads:
    timed = network.retweets.filter(pl.col("at").is_finite())
    runs = timed["post"].rle().struct.unnest()
    posts = runs.select(post="value").join(network.posts, on="post", how="left", maintain_order="left")
    author, collected = posts["author"].fill_null(-1).to_numpy(), runs["len"].to_numpy().astype(np.int64)
    edges = np.concatenate([[0], np.cumsum(collected)])
    at, retweeter = timed["at"].to_numpy(), timed["user"].to_numpy()
    first, last, posted = at[edges[:-1]], at[edges[1:] - 1], posts["created_at"].to_numpy()
    tick = ticks(at, edges) if settings.safeguards else np.ones(len(author), np.int64)
    # A post dated well after its first retweet has a wrong time.
    posted = np.where(np.isfinite(posted) & (posted <= first + np.maximum(tick, _MINUTE)), posted, np.nan)
    began = np.fmin(posted, first)

    keep, notes = author >= 0, []
    if settings.safeguards:
        sizable = keep & (collected >= settings.min_retweets)
        for unusable, reason in (
            (tick == _HOUR, "their times are rounded to the hour or the day"),
            (_cut_off(posted, first, last.max()), "the start or end of collection cut them off"),
            (_capped(collected, author), "they stop at what looks like the collector's limit"),
        ):
            if left_out := int((sizable & keep & unusable).sum()):
                notes.append(f"Threads left out because {reason}: {left_out:,}.")
            keep &= ~unusable

    counted = first_retweets(retweeter, edges, author, network.n_users)
    sizes = np.add.reduceat(counted, edges[:-1], dtype=np.int64)
    edges = np.concatenate([[0], np.cumsum(sizes)])
    age, retweeter = at[counted] - np.repeat(began, sizes), retweeter[counted]
    _spread_over_ticks(age, retweeter, tick, sizes, rng)
    features = measure(age, edges, np.isfinite(posted))
    keep &= features[:, RETWEETS] >= settings.min_retweets
    keep[keep] = np.bincount(author[keep])[author[keep]] >= settings.min_threads
    kept = np.flatnonzero(keep)
    kept = kept[np.argsort(author[kept], kind="stable")]
    authors, starts = np.unique(author[kept], return_index=True)
    watched = np.minimum(_watched(last - began, collected, author), last.max() - began)
    return Threads(
        authors=authors,
        bounds=np.append(starts, len(kept)),
        post=posts["post"].to_numpy()[kept],
        rows=np.column_stack([edges[kept], edges[kept + 1]]),
        retweeter=retweeter,
        retweeted=network.whole.total("retweeted", np.bincount(retweeter, minlength=network.n_users)),
        age=age,
        began=began[kept],
        tick=tick[kept],
        watched=watched[kept],
        features=features[kept],
        notes=tuple(notes),
    )


def _cut_off(posted: np.ndarray, first: np.ndarray, end: float) -> np.ndarray:
    """Threads that began before the collection did, or had no time to run their course."""
    start = first.min()
    return (posted < start - _HOUR) | (np.fmin(posted, first) > end - min(_DAY, (end - start) / 10))


def _capped(sizes: np.ndarray, author: np.ndarray) -> np.ndarray:
    """Threads of the largest size, if many authors pile up on it and many come close."""
    largest = sizes == sizes.max()
    close = ~largest & (sizes >= 0.8 * sizes.max())
    shared = min(len(np.unique(author[largest])), len(np.unique(author[close]))) >= _AUTHORS_AT_LIMIT
    return largest & (shared and largest.sum() > close.sum())


def _watched(lasted: np.ndarray, sizes: np.ndarray, author: np.ndarray) -> np.ndarray:
    """A collector may leave every post at one age or size. Silence after that is not the thread's."""
    oldest_first = np.argsort(-lasted, kind="stable")
    each_authors_oldest = np.sort(np.unique(author[oldest_first], return_index=True)[1])
    horizon = lasted[oldest_first[each_authors_oldest[:_AUTHORS_AT_LIMIT][-1]]]
    watched = np.where(lasted <= _NEARLY * horizon, np.maximum(horizon, lasted), np.inf)
    largest = sizes == sizes.max()
    return np.where(largest & (len(np.unique(author[largest])) > 1), lasted, watched)


def _spread_over_ticks(
    age: np.ndarray, retweeter: np.ndarray, tick: np.ndarray, sizes: np.ndarray, rng: np.random.Generator
) -> None:
    """Give random seconds to rounded times, which would otherwise come in clumps at equal gaps."""
    rounded = np.flatnonzero(tick > 1)
    rows, thread = np.flatnonzero(np.repeat(tick > 1, sizes)), np.repeat(rounded, sizes[rounded])
    spread = age[rows] + rng.integers(0, tick[thread])
    order = np.lexsort((spread, thread))
    age[rows], retweeter[rows] = spread[order], retweeter[rows][order]


@compiled
def ticks(at: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """For each thread, the largest part of an hour that all its times, or all its gaps, are multiples of."""
    found = np.ones(len(edges) - 1, np.int64)
    for thread in range(len(found)):
        times = at[edges[thread] : edges[thread + 1]]
        step, instants = _HOUR, 1
        for i in range(1, len(times)):
            gap = times[i] - times[i - 1]
            step = math.gcd(step, int(gap % _HOUR)) if gap % 1 == 0 else 1
            instants += gap > 0
            if step == 1:
                break
        on_the_clock = math.gcd(step, int(times[0] % _HOUR))
        found[thread] = step if instants >= _INSTANTS_FOR_TICK else on_the_clock
    return found


@compiled
def first_retweets(retweeter: np.ndarray, edges: np.ndarray, author: np.ndarray, accounts: int) -> np.ndarray:
    """Which rows count: each account's first retweet of a post that is not its own."""
    counted, last_seen_in = np.zeros(len(retweeter), np.bool_), np.full(accounts, -1)
    for thread in range(len(author)):
        for row in range(edges[thread], edges[thread + 1]):
            counted[row] = retweeter[row] != author[thread] and last_seen_in[retweeter[row]] != thread
            last_seen_in[retweeter[row]] = thread
    return counted


@compiled
def measure(age: np.ndarray, edges: np.ndarray, dated: np.ndarray) -> np.ndarray:
    """The features of each thread age[edges[i]:edges[i + 1]], within three weeks of its first retweet."""
    features = np.zeros((len(dated), 7))
    for thread in range(len(dated)):
        times = age[edges[thread] : edges[thread + 1]]
        if len(times) == 0:
            continue
        n = np.searchsorted(times, times[0] + _LONGEST_LIFESPAN, side="right")
        features[thread, RETWEETS] = n
        features[thread, RESPONSE] = times[0] if dated[thread] else np.nan
        features[thread, LIFESPAN] = times[n - 1] - times[0]
        features[thread, TO_HALF] = times[(2 * n + 3) // 4 - 1]
        features[thread, TO_THREE_QUARTERS] = times[(3 * n + 3) // 4 - 1]
        if n > 1:
            mean_gap, gaps = features[thread, LIFESPAN] / (n - 1), np.empty(n - 1)
            for i in range(n - 1):
                gaps[i] = times[i + 1] - times[i]
                features[thread, GAP_DEVIATION] += abs(gaps[i] - mean_gap) / (n - 1)
            gaps.sort()
            features[thread, GAP_IQR] = _quantile(gaps, 0.75) - _quantile(gaps, 0.25)
    return features


@compiled
def _quantile(ordered: np.ndarray, share: float) -> float:
    position = share * (len(ordered) - 1)
    below = int(position)
    above = min(below + 1, len(ordered) - 1)
    return ordered[below] + (position - below) * (ordered[above] - ordered[below])
