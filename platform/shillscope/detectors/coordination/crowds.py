"""Runs of acts on one thing that are far quicker than its pace just before and after. Once is enough."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from shillscope.detectors.coordination.acts import TIME_BITS, Acts, seconds
from shillscope.detectors.coordination.chance import UNANNOUNCED_SPREAD, Ageing, grain
from shillscope.measures.compiling import compiled
from shillscope.measures.groups import MOSTLY

_FEWEST = 8  # accounts in a run
_PAUSES = (64, 16, 4, 1)  # runs are cut at pauses longer than each of these seconds in turn
# A thing's pace is that of the busier side, over half the run's length or this long: a rush has a tail.
_SHORTEST_SIDE = 60
_EARLY = 0.3  # a run that is half over by this share of its length fades, like an announcement's rush
_QUICKER = 5  # honest runs are often this many times quicker than the pace, so only what is beyond counts
MOST = 12  # leads of one kind count for ever less, so further crowds would be far down the list
_FREE, _TOLD = -1, -2


@dataclass(frozen=True)
class Run:
    acts: range
    thing: int
    kind: str
    start: int
    stop: int

    def is_apart(self, other: "Run") -> bool:
        """One message is an act on its text, link and hashtags at once, but retweets are made one by one."""
        one_by_one = self.thing != other.thing and {self.kind, other.kind} <= {"retweet", "like"}
        return one_by_one or self.stop < other.start or other.stop < self.start


@dataclass
class Crowd:
    accounts: np.ndarray
    runs: list[Run]  # the most striking, then others of mostly the same accounts
    beside: int  # acts on the busier side of the first run
    side: int  # in so many seconds
    fades: bool  # the first run does
    surprise: float


def runs(key: np.ndarray, ageing: Ageing, period: tuple[int, int]) -> np.ndarray:
    """Rows of first act, end, `beside`, `side`, `fades` and `surprise`, best first. Runs may overlap."""
    pauses, found = np.diff(key), []
    close = np.flatnonzero(pauses <= _PAUSES[0])
    for pause in _PAUSES:
        close = close[pauses[close] <= pause]
        edges = np.flatnonzero(np.diff(close, prepend=-2, append=-2) != 1)
        long = np.flatnonzero(np.diff(edges) >= _FEWEST - 1)
        found.append(close[edges[long]] * (len(key) + 1) + close[edges[long + 1] - 1] + 2)
    first, end = np.divmod(np.unique(np.concatenate(found)), len(key) + 1)
    start, stop, thing, size = key[first], key[end - 1], key[first] >> TIME_BITS, end - first
    # One time in sixty is on the minute by chance, so the acts on either side must look rounded too.
    around = key.take([first - 1, first, end - 1, end], mode="clip")
    length = stop - start + np.maximum(grain(np.gcd.reduce(seconds(around))), 1)
    side = np.maximum(length // 2, _SHORTEST_SIDE)
    before, after = (
        first - np.searchsorted(key, start - side),
        np.searchsorted(key, stop + side, "right") - end,
    )
    beside = np.maximum(before, after)
    # What was not collected was not quiet.
    was_seen = side <= np.maximum(seconds(start) - period[0], period[1] - seconds(stop))
    spread = ageing.lenient_spread(thing, seconds(start))
    fades = key[first + size // 2] - start < _EARLY * (stop - start)
    spread = np.where(fades, np.minimum(spread, UNANNOUNCED_SPREAD), spread)
    pace = np.minimum(size * side / (beside + 1), spread) / length
    surprise = size * np.log(np.maximum(pace / _QUICKER, 1)) * was_seen
    best = np.argsort(-surprise, kind="stable")[: np.count_nonzero(surprise >= 1)]
    return np.column_stack([first, end, beside, side, fades, surprise.astype(np.int64)])[best]


def search(acts: Acts, ageing: Ageing, period: tuple[int, int], known: np.ndarray) -> Iterator[Crowd]:
    """The most striking, and the most striking that came again, of those not mostly `known` accounts."""
    found, holder = runs(acts.key, ageing, period), np.full(len(acts.is_regular), _FREE, np.int32)
    holder[known] = _TOLD
    first, end = found[:, 0].copy(), found[:, 1].copy()
    leader = _leaders(acts.user, first, end, holder, MOSTLY)
    thing, start, stop = acts.thing[first], seconds(acts.key[first]), seconds(acts.key[end - 1])
    came_again = np.unique(leader[(leader >= 0) & (thing != thing[leader.clip(0)])])
    for best in np.union1d(np.unique(leader[leader >= 0])[:MOST], came_again[: 2 * MOST]).tolist():
        beside, side, fades = found[best, 2:-1].tolist()
        crowd = Crowd(np.sort(acts.user[first[best] : end[best]]), [], beside, side, bool(fades), 0)
        for at in np.flatnonzero(leader == best).tolist():
            run = Run(
                range(first[at], end[at]), thing[at], acts.things["kind"][int(thing[at])], start[at], stop[at]
            )
            if all(map(run.is_apart, crowd.runs)):
                crowd.runs.append(run)
                crowd.surprise += int(found[at, -1])
        yield crowd


@compiled
def _leaders(
    user: np.ndarray, first: np.ndarray, end: np.ndarray, holder: np.ndarray, mostly: float
) -> np.ndarray:
    """For each run, the first that is mostly the same accounts; negative if it is only a part of another."""
    leader, held = np.arange(len(first)), np.zeros(len(first) + 2, np.int32)
    for run in range(len(first)):
        accounts, most, other = user[first[run] : end[run]], 0, _FREE
        for account in accounts:
            held[holder[account]] += 1
            if holder[account] != _FREE and held[holder[account]] > most:
                most, other = held[holder[account]], holder[account]
        is_new = most < mostly * len(accounts)
        for account in accounts:
            held[holder[account]] = 0
            if is_new and holder[account] == _FREE:
                holder[account] = run
        if not is_new:
            leader[run] = other if other >= 0 and most >= mostly * (end[other] - first[other]) else _TOLD
    return leader
