"""The field's plain networks: accounts joined by the things that both acted on within a window."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl

from shillscope.detectors.coordination import index
from shillscope.detectors.coordination.index import THREADS, first_from
from shillscope.measures.compiling import compiled

_PARTS = 64  # every 64th account is a fair sample, so a few parts tell the size of the whole
_LOOK_UP = 8  # finding one account on a thing costs about as much as passing this many acts


class TooManyPairs(Exception):
    def __init__(self, about: int) -> None:
        self.about = about


def pairs(trace: pl.DataFrame, n_users: int, window: float, min_weight: int, most: int) -> pl.DataFrame:
    """`source` < `target` and their `weight`, the heaviest first, from a table of `traces`."""
    thing, user, time = (trace[name].to_numpy(writable=True) for name in ("thing", "user", "at"))
    things_each = np.bincount(user[index.is_first(thing, user, n_users)], minlength=n_users)
    kept = (things_each >= min_weight)[user]
    thing, user, time = thing[kept], user[kept], time[kept]
    lists = (*index.by_account(user, n_users), thing, user, *_windows(thing, time, float(window)))

    found, count = [], 0
    with ThreadPoolExecutor(THREADS) as threads:
        for done in range(THREADS, _PARTS + THREADS, THREADS):
            parts = range(done - THREADS, min(done, _PARTS))
            room = (most - count) // len(parts) if count <= most else 0
            for part, (rows, size) in zip(
                parts,
                threads.map(lambda part, room=room: _join(*lists, part, min_weight, room), parts),
                strict=True,
            ):
                count += size
                if len(rows) < size and count <= most:
                    rows = _join(*lists, part, min_weight, size)[0]
                found.append(rows)
            if count > most:
                raise TooManyPairs(count * _PARTS // parts.stop)
    table = pl.DataFrame(np.concatenate(found), ["source", "target", "weight"], orient="row")
    return table.sort("weight", "source", "target", descending=[True, False, False])


@compiled
def _windows(thing: np.ndarray, time: np.ndarray, window: float) -> tuple[np.ndarray, np.ndarray]:
    """For each act, the range of acts on its thing that are within the window."""
    lows, highs = np.empty(len(thing), np.int32), np.empty(len(thing), np.int32)
    low = high = 0
    for act in range(len(thing)):
        while thing[low] != thing[act] or time[low] < time[act] - window:
            low += 1
        while high < len(thing) and thing[high] == thing[act] and time[high] <= time[act] + window:
            high += 1
        lows[act], highs[act] = low, high
    return lows, highs


@compiled
def _join(
    starts: np.ndarray, listed: np.ndarray, thing: np.ndarray, user: np.ndarray,
    lows: np.ndarray, highs: np.ndarray, part: int, min_weight: int, room: int,
) -> tuple[np.ndarray, int]:  # fmt: skip
    """
    The first `room` pairs whose source is in this part, and the number of them all.

    A pair of weight 2 or more also met outside any one thing. So an account's most crowded act, if it
    outweighs the rest, is only looked up for the partners that the rest gave: a viral post costs its size.
    """
    n_users = len(starts) - 1
    tally = np.zeros((n_users, 2), np.int32)  # for each partner: its weight, and the last thing counted
    met, rows, count = np.empty(n_users, np.int32), np.empty((1024, 3), np.int32), 0
    for source in range(part, n_users, _PARTS):
        own = listed[starts[source] : starts[source + 1]]
        crowded, largest, cost = -1, 0, 0
        for act in own:
            cost += highs[act] - lows[act]
            if highs[act] - lows[act] > largest:
                crowded, largest = act, highs[act] - lows[act]
        if min_weight < 2 or largest < _LOOK_UP * (cost - largest):
            crowded = -1
        spared = thing[crowded] if crowded >= 0 else -1

        partners = passed = 0
        for act in own:
            if thing[act] == spared:
                continue
            for near in range(max(lows[act], passed), highs[act]):
                target = user[near]
                if target > source and (tally[target, 0] == 0 or tally[target, 1] != thing[act]):
                    met[partners] = target
                    partners += tally[target, 0] == 0
                    tally[target, 0] += 1
                    tally[target, 1] = thing[act]
            passed = highs[act]

        for target in met[:partners]:
            weight, tally[target, 0] = tally[target, 0], 0
            for act in own if crowded >= 0 else own[:0]:
                if thing[act] == spared:
                    at = first_from(listed, starts[target], starts[target + 1], lows[act])
                    if at < starts[target + 1] and listed[at] < highs[act]:
                        weight += 1
                        break
            if weight >= min_weight:
                if count < room:
                    if count == len(rows):
                        rows = np.concatenate((rows, rows))
                    rows[count, 0], rows[count, 1], rows[count, 2] = source, target, weight
                count += 1
    return rows[: min(count, room)], count
