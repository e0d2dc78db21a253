"""Retweet threads and their seven features."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numba import njit

from shillscope.detectors.network import Network
from shillscope.detectors.retweets.settings import Settings

# The columns of `Threads.features`.
RETWEETS, RESPONSE, LIFESPAN, TO_HALF, TO_THREE_QUARTERS, GAP_DEVIATION, GAP_IQR = range(7)

_MINUTE, _HOUR, _DAY = 60, 3600, 86_400
_LONGEST_LIFESPAN = 21 * _DAY
_AUTHORS_AT_LIMIT = 5


@dataclass(frozen=True)
class Threads:
    """One row a thread, grouped by author."""

    authors: np.ndarray  # the distinct accounts
    bounds: np.ndarray  # author i has the threads bounds[i]:bounds[i + 1]
    post: np.ndarray
    rows: np.ndarray  # the thread's first row in `retweeter`, and one past its last
    retweeter: np.ndarray
    features: np.ndarray  # RESPONSE is NaN where the post's time is unknown
    quartiles: np.ndarray  # seconds from the first retweet until a quarter, half and three quarters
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
    author = posts["author"].fill_null(-1).to_numpy()
    edges = np.concatenate([[0], np.cumsum(runs["len"].to_numpy(), dtype=np.int64)])
    at, retweeter = timed["at"].to_numpy(), timed["user"].to_numpy()
    first, posted = at[edges[:-1]], posts["created_at"].to_numpy()
    # A post dated well after its first retweet has a wrong time.
    posted = np.where(np.isfinite(posted) & (posted <= first + _MINUTE), posted, np.nan)

    keep, notes = author >= 0, []
    if settings.safeguards:
        sizable = keep & (np.diff(edges) >= settings.min_retweets)
        for unusable, reason in (
            (_rounded(at, edges, _HOUR), "their times are rounded to the hour or the day"),
            (_cut_off(posted, first, at.max()), "the start or end of collection cut them off"),
            (_capped(np.diff(edges), author), "they stop at what looks like the collector's limit"),
        ):
            if left_out := int((sizable & keep & unusable).sum()):
                notes.append(f"Threads left out because {reason}: {left_out:,}.")
            keep &= ~unusable
        at = _spread_over_minute(at, edges, rng)

    features, quartiles = measure(at, retweeter, edges, author, posted, network.n_users)
    keep &= features[:, RETWEETS] >= settings.min_retweets
    keep[keep] = np.bincount(author[keep])[author[keep]] >= settings.min_threads
    kept = np.flatnonzero(keep)
    kept = kept[np.argsort(author[kept], kind="stable")]
    authors, starts = np.unique(author[kept], return_index=True)
    return Threads(
        authors=authors,
        bounds=np.append(starts, len(kept)),
        post=posts["post"].to_numpy()[kept],
        rows=np.column_stack([edges[kept], edges[kept + 1]]),
        retweeter=retweeter,
        features=features[kept],
        quartiles=quartiles[kept],
        notes=tuple(notes),
    )


def _rounded(at: np.ndarray, edges: np.ndarray, unit: int) -> np.ndarray:
    return np.logical_and.reduceat(np.rint(at / unit) * unit == at, edges[:-1])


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


def _spread_over_minute(at: np.ndarray, edges: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Give random seconds to threads timed to the minute, whose gaps would otherwise all be 0 or 60."""
    rounded = np.repeat(_rounded(at, edges, _MINUTE), np.diff(edges))
    if not rounded.any():
        return at
    at = at.copy()
    at[rounded] += rng.integers(0, _MINUTE, rounded.sum())
    return at


@njit(cache=True, nogil=True)
def measure(
    at: np.ndarray,
    retweeter: np.ndarray,
    edges: np.ndarray,
    author: np.ndarray,
    posted: np.ndarray,
    accounts: int,
) -> tuple[np.ndarray, np.ndarray]:
    """
    The features and quartiles of each thread edges[i]:edges[i + 1], over each account's first retweet
    within three weeks of the thread's first. The author's own retweets do not count. Where the post's
    time is unknown, the clock starts at the first retweet.
    """
    features, quartiles = np.zeros((len(author), 7)), np.zeros((len(author), 3))
    last_seen_in = np.full(accounts, -1)
    buffer = np.empty(len(at))
    for thread in range(len(author)):
        n = 0
        for row in range(edges[thread], edges[thread + 1]):
            account = retweeter[row]
            if account == author[thread] or last_seen_in[account] == thread:
                continue
            if n and at[row] - buffer[0] > _LONGEST_LIFESPAN:
                break
            last_seen_in[account] = thread
            buffer[n] = at[row]
            n += 1
        if n == 0:
            continue
        times = buffer[:n]
        for i in range(1, n):
            if times[i] < times[i - 1]:
                times.sort()
                break
        for quarter in range(3):
            quartiles[thread, quarter] = times[((quarter + 1) * n + 3) // 4 - 1] - times[0]
        unknown = np.isnan(posted[thread])
        wait = 0.0 if unknown else max(times[0] - posted[thread], 0.0)
        features[thread, RETWEETS] = n
        features[thread, RESPONSE] = np.nan if unknown else wait
        features[thread, LIFESPAN] = times[-1] - times[0]
        features[thread, TO_HALF] = wait + quartiles[thread, 1]
        features[thread, TO_THREE_QUARTERS] = wait + quartiles[thread, 2]
        if n > 1:
            mean_gap, gaps = features[thread, LIFESPAN] / (n - 1), buffer[: n - 1]
            for i in range(n - 1):
                gaps[i] = times[i + 1] - times[i]
                features[thread, GAP_DEVIATION] += abs(gaps[i] - mean_gap) / (n - 1)
            gaps.sort()
            features[thread, GAP_IQR] = _quantile(gaps, 0.75) - _quantile(gaps, 0.25)
    return features, quartiles


@njit(cache=True, nogil=True)
def _quantile(ordered: np.ndarray, share: float) -> float:
    position = share * (len(ordered) - 1)
    below = int(position)
    above = min(below + 1, len(ordered) - 1)
    return ordered[below] + (position - below) * (ordered[above] - ordered[below])
