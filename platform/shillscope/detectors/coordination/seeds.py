"""Each account's closest partner: where the search for groups starts. Nobody is accused here."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import polars as pl

from shillscope.detectors.coordination import index, trials
from shillscope.detectors.coordination.acts import SITTING, Acts, seconds
from shillscope.detectors.coordination.card import FEWEST_OCCASIONS
from shillscope.detectors.coordination.chance import TELLING, Ageing, grain
from shillscope.detectors.coordination.index import THREADS, first_from
from shillscope.measures.compiling import compiled

NEIGHBOURS = 24  # acts on either side, so that a viral post costs no more than its size
LONGEST_GAP = int(trials.RADII[-1])


def partners(acts: Acts, ageing: Ageing) -> pl.DataFrame:
    """
    For each `user` that met another often enough: that `partner`, how often they were `together` of the
    things that they `shared`, their mean `gap`, and the `surprise` of all their gaps by age alone.
    """
    regular = acts.is_regular[acts.user]
    thing, user, time = acts.thing[regular], acts.user[regular], seconds(acts.key[regular])
    spread = ageing.lenient_spread(thing, time).astype(np.float32)
    bounds = np.concatenate([[0], np.cumsum(acts.regulars_of_thing)])
    starts, listed = index.by_account(user, len(acts.is_regular))
    timing = (time, spread, grain(time))
    with ThreadPoolExecutor(THREADS) as threads:
        parts = np.array_split(np.flatnonzero(acts.is_regular), THREADS)
        found = threads.map(partial(_closest, starts, listed, thing, bounds, user, *timing, SITTING), parts)
    accounts, partner = np.concatenate(parts).astype(np.int32), np.concatenate(list(found))
    accounts, partner = accounts[partner >= 0], partner[partner >= 0]
    measured = _compare(starts, listed, thing, bounds, *timing, accounts, partner)
    columns = dict(zip(("together", "shared", "gap", "surprise"), measured.T, strict=True))
    return pl.DataFrame({"user": accounts, "partner": partner, **columns})


@compiled
def _closest(
    starts: np.ndarray, listed: np.ndarray, thing: np.ndarray, bounds: np.ndarray, user: np.ndarray,
    time: np.ndarray, spread: np.ndarray, grains: np.ndarray, sitting: int, accounts: np.ndarray,
) -> np.ndarray:  # fmt: skip
    """For each of these accounts, the one whose meetings with it are the least likely, or -1."""
    partner = np.full(len(accounts), -1, np.int32)
    # A row for each other account: whom it last met, at which act, how often, and the sum of -log2 chance.
    tally = np.full((len(starts) - 1, 4), -1, np.int32)
    for row, account in enumerate(accounts):
        best = 0
        for place in range(starts[account], starts[account + 1]):
            act = listed[place]
            reach = min((TELLING * spread[act] - 1) / 2, LONGEST_GAP)
            low, high = bounds[thing[act]], bounds[thing[act] + 1]
            for near in range(max(act - NEIGHBOURS, low), min(act + NEIGHBOURS + 1, high)):
                gap, other = max(abs(time[near] - time[act]), grains[act]), user[near]
                if gap > reach or near == act:
                    continue
                if tally[other, 0] != account:
                    tally[other, 0], tally[other, 2], tally[other, 3] = account, 0, 0
                elif abs(time[act] - time[tally[other, 1]]) <= sitting:
                    continue
                tally[other, 1] = act
                tally[other, 2] += 1
                # A float's exponent is its logarithm, near enough to rank by.
                tally[other, 3] += (np.float32(spread[act] / (2 * gap + 1)).view(np.int32) >> 23) - 127 - 1
                if tally[other, 2] >= FEWEST_OCCASIONS and tally[other, 3] > best:
                    best, partner[row] = tally[other, 3], other
    return partner


@compiled
def _compare(
    starts: np.ndarray, listed: np.ndarray, thing: np.ndarray, bounds: np.ndarray,
    time: np.ndarray, spread: np.ndarray, grains: np.ndarray, users: np.ndarray, others: np.ndarray,
) -> np.ndarray:  # fmt: skip
    """For each pair, over everything that both acted on: the four measures of `partners`."""
    measured, gaps = np.zeros((len(users), 4)), np.empty(np.diff(starts).max())
    for pair in range(len(users)):
        a, b = users[pair], others[pair]
        if starts[a + 1] - starts[a] > starts[b + 1] - starts[b]:
            a, b = b, a
        together, shared, total, at = 0, 0, 0.0, starts[b]
        for act in listed[starts[a] : starts[a + 1]]:
            at = first_from(listed, at, starts[b + 1], bounds[thing[act]])
            if at == starts[b + 1] or thing[listed[at]] != thing[act]:
                continue
            gap = abs(time[act] - time[listed[at]])
            chance = min((2 * max(gap, grains[act]) + 1) / min(spread[act], spread[listed[at]]), 1.0)
            shared, total = shared + 1, total - np.log(chance)
            if chance <= TELLING and gap <= LONGEST_GAP:
                gaps[together] = gap
                together += 1
        measured[pair, 0], measured[pair, 1] = together, shared
        measured[pair, 2] = gaps[:together].mean() if together else np.nan
        measured[pair, 3] = total - shared - shared * np.log(total / shared) if total > shared else 0.0
    return measured
