"""
Telling a starter pack from an order. A pack's follows line up by follower: each person takes the list in one
sitting, on a day of their own. An order's line up by target: each customer is served in turn.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from shillscope.detectors.lockstep.crawl import Crawl
from shillscope.detectors.lockstep.paper.propagation import MIN_HITS

_HOUR, _DAY = 3600, 86_400
_SITTING = _HOUR / 4
_IN_ONE_SITTING = 0.4  # of a follower's follows; under half, since people also take overlapping packs
_MIN_ARRIVALS = 3 * _HOUR  # for the middle half of the sittings: a script goes through its accounts faster
_TIGHTER = 4  # a target's follows are this many times closer together than a follower's, in an order
_MIN_TIMED = 0.5  # of the block's follows
_BATCH, _BATCH_SHARE = 5, 0.05  # accounts created within an hour: at least so many, and this share


@dataclass(frozen=True)
class Timing:
    pattern: str  # a key of `wording.TIMINGS`
    innocent: np.ndarray  # for each follower, whether taking a pack explains it


def read_times(followers: np.ndarray, targets: np.ndarray, links: int, crawl: Crawl) -> Timing:
    nobody = np.zeros(len(followers), bool)
    times = crawl.times[followers][:, targets]
    if times.nnz < _MIN_TIMED * links:
        return Timing("unknown", nobody)
    most, when = _busiest_sitting(times)
    takers = most >= np.maximum(_IN_ONE_SITTING * np.diff(times.indptr), MIN_HITS)
    if not takers.any():
        return Timing("by target" if _by_target(times) else "scattered", nobody)
    mostly = takers.mean() >= 0.5
    if np.ptp(np.quantile(when[takers], [0.25, 0.75])) < _MIN_ARRIVALS:
        return Timing("at once" if mostly else "by target" if _by_target(times) else "scattered", nobody)
    if _made_in_batches(crawl.created[followers[takers]], when[takers]):
        return Timing("batches", nobody)
    if _by_target(times[~takers]):
        return Timing("by target", takers)
    # Around a pack, the others are people who went through the list by hand.
    return Timing("scattered", ~nobody if mostly else takers)


def _busiest_sitting(times: sparse.csr_array) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the most follows within one sitting, and when that began."""
    most, when = np.zeros(times.shape[0], int), np.zeros(times.shape[0])
    for row, at in enumerate(np.split(times.data, times.indptr[1:-1])):
        if len(at):
            at = np.sort(at)
            within = np.searchsorted(at, at + _SITTING, "right") - np.arange(len(at))
            most[row], when[row] = within.max(), at[within.argmax()]
    return most, when


def _by_target(times: sparse.csr_array) -> bool:
    return _TIGHTER * _spread(times.T.tocsr()) < _spread(times)


def _spread(times: sparse.csr_array) -> float:
    """How long the middle half of a typical row's follows took. NaN if no row has enough."""
    rows = (np.sort(at) for at in np.split(times.data, times.indptr[1:-1]) if len(at) >= MIN_HITS)
    spreads = [at[-1 - len(at) // 4] - at[len(at) // 4] for at in rows]
    return float(np.median(spreads)) if spreads else np.nan


def _made_in_batches(created: np.ndarray, followed: np.ndarray) -> bool:
    """Whether most were created together and kept in stock. Those who join by a pack take it at once."""
    stock = np.sort(created[followed - created > 2 * _DAY])
    together = np.searchsorted(stock, stock + _HOUR) - np.searchsorted(stock, stock - _HOUR)
    batched = np.count_nonzero(together >= max(_BATCH, _BATCH_SHARE * len(created)))
    return bool(batched > len(created) / 2)
