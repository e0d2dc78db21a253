"""What an author's threads have in common that no one of them proves."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.special import bdtrc

from shillscope.detectors.retweets import card
from shillscope.detectors.retweets.chance import ranked
from shillscope.detectors.retweets.delivery import Parts
from shillscope.detectors.retweets.shapes import FEWEST
from shillscope.detectors.retweets.threads import RESPONSE, RETWEETS, Threads

_SIZE_CLASSES = 5
_FEWEST_RETURNS = 4
_OPENING = 4  # retweets
_NEARLY = 0.99
# Seconds. Notifications and relays make the soonest starts alike, and a large account's feed the next.
_NOTIFIED, _FED = 10, 60
_NEAR_LIMIT = 0.8  # of the largest thread, which may be the collector's limit
# A spread of the nearest four fifths ignores odd posts. It is this much too small, and worth half as many.
_KEPT, _SHRINKAGE = 0.8, 0.66


@dataclass(frozen=True)
class Habits:
    """Each author's clearest habit, among the marks of `Parts.faint`."""

    surprise: np.ndarray  # in powers of ten, beyond the luckiest of so many authors
    mark: np.ndarray
    rate: np.ndarray  # the share of other threads that are as marked
    rates: np.ndarray  # the same, for threads by marks

    def counted(self, threads: Threads, author: int) -> np.ndarray:
        own = threads.of(author)
        return own[self.rates[own, self.mark[author]] <= self.rate[author]]


def habits(threads: Threads, parts: Parts) -> Habits:
    """Whether half of an author's threads or more stand out among other authors' threads of like size."""
    posts, sizes = threads.counts, parts.thread_retweets
    author = np.repeat(np.arange(len(posts)), posts)
    size_class = np.searchsorted(np.sort(sizes), sizes) * _SIZE_CLASSES // len(sizes)
    table = pl.DataFrame(parts.faint[:, :, 0], orient="row").with_columns(size=size_class, author=author)
    place = pl.exclude("size", "author").rank("max", descending=True)
    as_marked, others = (each.over("size") - each.over("size", "author") for each in (place, pl.len()))
    rates = table.select((as_marked + 1) / (others + 1)).to_numpy()
    luck = np.ones(rates.shape)
    for mark, rate in enumerate(rates.T):
        order, many = ranked(rate, np.arange(len(rate)), author)
        luck[order, mark] = np.where(
            2 * many >= posts[author], bdtrc(many - 1, posts[author], rate[order]), 1
        )
    best = np.lexsort((luck.min(axis=1), author))[threads.bounds[:-1]]
    marks = luck[best].argmin(axis=1)
    surprise = -np.log10(luck[best, marks].clip(np.finfo(float).tiny)) * (card.MOST_THREADS / posts).clip(
        max=1
    )
    return Habits((surprise - np.log10(len(posts))).clip(0), marks, rates[best, marks], rates)


def regular_rows(threads: Threads, parts: Parts, thread: int, posts: int) -> np.ndarray:
    """The retweets by accounts that are in half of the author's threads or more."""
    start, end = threads.rows[thread]
    return start + np.flatnonzero(parts.posts[start:end] >= max(_FEWEST_RETURNS, posts / 2))


def regulars(threads: Threads, parts: Parts) -> np.ndarray:
    """For each author, how many regulars retweet a post, on average."""
    posts = np.repeat(threads.counts, threads.counts).tolist()
    each = [len(regular_rows(threads, parts, thread, count)) for thread, count in enumerate(posts)]
    return np.add.reduceat(each, threads.bounds[:-1]) / threads.counts


def _firsts(threads: Threads, own: np.ndarray) -> np.ndarray:
    """The first row of each of an author's threads, after the relay bots that open most of them."""
    rows = np.minimum(threads.rows[own, :1] + np.arange(_OPENING), threads.rows[own, 1:] - 1)
    accounts, times = np.unique_counts(threads.retweeter[rows])
    is_relay = np.isin(threads.retweeter[rows], accounts[2 * times > len(own)])
    return rows[np.arange(len(own)), is_relay.argmin(axis=1)]


class Steadiness:
    """The evidence that an author's threads vary less than the steadiest honest audience makes them."""

    def __init__(self, threads: Threads, regulars: np.ndarray) -> None:
        self._threads, self._regulars = threads, regulars
        (start, end), response = threads.rows.T, threads.features[:, RESPONSE]
        first = np.array(
            [row for own in map(threads.of, range(len(regulars))) for row in _firsts(threads, own)]
        )
        self.values = {
            "size": threads.features[:, RETWEETS],
            "first": np.where(np.isnan(response), np.nan, threads.age[first]),
            "tenth": np.where(np.isnan(response), np.nan, threads.age[start + (end - start) // 10]),
        }
        logs = pl.DataFrame(self.values, nan_to_null=True).select(pl.all().clip(1).log())
        author = pl.Series("author", np.repeat(threads.authors, threads.counts))
        typical = logs.group_by(author).agg(pl.all().std()).median().fill_null(np.inf)
        # Where the collector or the choice of data makes all authors steadier still, that is the norm.
        self._usual = {name: min(least, typical[name].item()) for name, least in card.STEADIEST.items()}
        self._largest = self.values["size"].max()

    def of(self, author: int) -> dict[str, float]:
        own = {name: values[self._threads.of(author)] for name, values in self.values.items()}
        size = np.median(own["size"])
        if size < FEWEST:
            return {}
        starts = [
            self._evidence(name, own[name], _NOTIFIED) / (1 + (np.median(np.nan_to_num(own[name])) < _FED))
            for name in ("first", "tenth")
        ]
        # A collector's limit, and fans who miss no post, fix the size without any order.
        is_limit = size >= _NEAR_LIMIT * self._largest or 2 * np.sum(own["size"] == size) > len(own["size"])
        is_explained = is_limit or self._regulars[author] >= _NEAR_LIMIT * size
        return {
            "size": 0 if is_explained else self._evidence("size", own["size"], FEWEST),
            "start": max(starts),
        }

    def is_cut_short(self, author: int) -> bool:
        """Whether the collector left most of its threads while they ran, which makes any threads alike."""
        threads, own = self._threads, self._threads.of(author)
        return bool(np.median(threads.age[threads.rows[own, 1] - 1] / threads.watched[own].clip(1)) > _NEARLY)

    def _evidence(self, name: str, values: np.ndarray, least: float) -> float:
        """The log likelihood ratio of their own spread against the usual one."""
        logs = np.log(values[np.isfinite(values)].clip(1))
        if len(logs) < _FEWEST_RETURNS or np.median(logs) < np.log(least) or not self._usual[name]:
            return 0
        nearest = np.sort(np.abs(logs - np.median(logs)))[1 : int(np.ceil(_KEPT * len(logs)))]
        spreads = np.array([logs.std(ddof=1), np.sqrt(np.mean(nearest**2)) / _SHRINKAGE])
        ratio = (spreads / self._usual[name]).clip(0.1, 1) ** 2
        freedom = (min(len(logs), card.MOST_THREADS) - 1) / np.array([1, 2])
        return float(np.max(freedom / 2 * (ratio - 1 - np.log(ratio))))
