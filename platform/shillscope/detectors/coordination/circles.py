"""Accounts that act on the same things far more than the things' audiences explain, whatever the timing."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
from scipy.special import gammaln

from shillscope.detectors.coordination import chance, index
from shillscope.detectors.coordination.acts import Acts, seconds
from shillscope.detectors.coordination.card import FEWEST_OCCASIONS, TELLING_OVERLAP
from shillscope.detectors.coordination.groups import VIRAL
from shillscope.measures.compiling import compiled
from shillscope.measures.groups import MOSTLY

_NEIGHBOURS = 4  # acts on either side, among which a partner is sought
_MOST_SEEDS = 12  # of each sort
_TURNOUT = 0.25  # a thing is the circle's if this share of it acted on the thing
_FRINGE = 8  # the first and last of so many parts of a circle may be strays
_SLOTS = 1 << 16


@dataclass(frozen=True)
class Circle:
    accounts: np.ndarray
    acts: np.ndarray  # theirs on the circle's things, one an occasion, sorted
    surprise: float  # of a typical member's things, beyond what as many of the luckiest accounts would have


def search(acts: Acts, known: np.ndarray, pairs: np.ndarray, occasion: int) -> Iterator[Circle]:
    """
    Each grows from two accounts that are not `known`: those with most in common, then the first of `pairs`.
    An account's acts in one `occasion` of the clock count once.
    """
    regulars, audience = np.flatnonzero(acts.is_regular), np.diff(acts.bounds)
    rarity, own = np.log(max(acts.whole.figures.get("acts", 0), len(acts.key)) / audience), acts.of(regulars)
    # A message stands for its link, since its words and tags are cheap to vary, or else for its rarest thing.
    rank = rarity + rarity.max(initial=0) * (acts.things["kind"] == "link").to_numpy()
    act = np.sort(own[_best(acts.user[own], seconds(acts.key[own]) // occasion, rank[acts.thing[own]])])
    if not len(act):
        return
    thing, row = acts.thing[act], (np.cumsum(acts.is_regular, dtype=np.int32) - 1)[acts.user[act]]
    starts, listed = index.by_account(row, len(regulars))
    bounds, count = np.searchsorted(thing, np.arange(len(rarity) + 1)), np.diff(starts)
    luck, taken = math.log(acts.regulars), np.isin(regulars, known)

    def acts_of(members: np.ndarray) -> np.ndarray:
        """On the things that enough of them share."""
        theirs = np.sort(listed[index.ranges(starts[members], starts[members + 1])])
        turnout = np.unique(thing[theirs], return_counts=True)[1]
        return theirs[np.repeat(turnout >= max(_TURNOUT * len(members), 2), turnout)]

    def surprises(on: np.ndarray, things: int) -> tuple[np.ndarray, np.ndarray]:
        """Of each account with enough of these acts: that it hit so many, and such rare, of the things."""
        rows, place, hits = np.unique(row[on], return_inverse=True, return_counts=True)
        ways = _ln_orders(count[rows], hits) + _ln_orders(things, hits) - gammaln(hits + 1)
        return rows, (np.bincount(place, rarity[thing[on]]) - ways).clip(0) * (hits >= FEWEST_OCCASIONS)

    def free(seeds: np.ndarray) -> Iterator[np.ndarray]:
        return islice(
            (np.sort(pair) for pair in seeds if not (taken[pair[0]] or taken[pair[1]])), _MOST_SEEDS
        )

    partner, rarest, closeness = _partners(starts, listed, thing, row, rarity, luck, float(TELLING_OVERLAP))
    close = np.flatnonzero(closeness > 0)
    closeness, rarest = closeness[close], rarest[close]
    alike = np.bincount(rarest, closeness)[rarest] / closeness  # about the size of the circle to come
    close = close[np.argsort(-closeness * np.log(1 + alike), kind="stable")]
    for pair in chain(free(np.column_stack([close, partner[close]])), free(np.searchsorted(regulars, pairs))):
        members = pair
        for _ in range(2):
            things = np.unique(thing[acts_of(members)])
            things = things[audience[things] < VIRAL]
            rows, surprise = surprises(index.ranges(bounds[things], bounds[things + 1]), len(things))
            bar = MOSTLY * np.median(surprise[np.isin(rows, members)]) if len(things) else 0
            grown = np.union1d(pair, rows[(surprise > max(bar, luck)) & ~taken[rows]])
            if len(grown) == len(members):
                break
            members = grown
        taken[members], theirs = True, acts_of(members)
        if len(theirs):
            surprise = surprises(theirs, len(np.unique(thing[theirs])))[1]
            yield Circle(
                regulars[members], act[theirs], float(np.median(surprise)) - luck + math.log(len(members) / 2)
            )


def _ln_orders(among: np.ndarray | int, chosen: np.ndarray) -> np.ndarray:
    return gammaln(among + 1) - gammaln(among - chosen + 1)


def timing(acts: Acts, ageing: chance.Ageing, circle: Circle, longest: int) -> float:
    """The surprise of how close together they acted, by each thing's age and by its other acts."""
    thing, first, size = np.unique(acts.thing[circle.acts], return_index=True, return_counts=True)
    early, late = circle.acts[first + size // _FRINGE], circle.acts[first + size - 1 - size // _FRINGE]
    time = seconds(acts.key[early])
    width = 2 * np.maximum(acts.key[late] - acts.key[early], chance.grain(time)) + 1
    by_age = width / np.minimum(ageing.lenient_spread(thing, time), longest)
    audience = acts.bounds[thing + 1] - acts.bounds[thing]
    between = late - early + 1 - (size - 2 * (size // _FRINGE))
    by_others = chance.by_outsiders(between, audience - size, audience)
    return chance.combined(-np.log(np.maximum(by_age, by_others).clip(max=1)).sum(), len(thing))


@compiled
def _best(user: np.ndarray, occasion: np.ndarray, rank: np.ndarray) -> np.ndarray:
    """Of each account's acts in turn, those that rank highest in their occasion."""
    kept, best = np.ones(len(user), np.bool_), np.full(_SLOTS, -1)
    for act in range(len(user)):
        slot = occasion[act] % _SLOTS
        rival = best[slot]
        if rival >= 0 and user[rival] == user[act] and occasion[rival] == occasion[act]:
            kept[rival if rank[act] > rank[rival] else act] = False
        if kept[act]:
            best[slot] = act
    return kept


@compiled
def _partners(
    starts: np.ndarray, listed: np.ndarray, thing: np.ndarray, user: np.ndarray,
    rarity: np.ndarray, luck: float, telling: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:  # fmt: skip
    """
    For each account, the one that is most often beside it, the rarest thing that they share, and how close
    they are: the surprise of all that they share, beyond `luck`, times the share that it is of their things.
    """
    count, rarest = np.diff(starts), np.zeros(len(starts) - 1, np.int32)
    partner, closeness = np.zeros(len(count), np.int32), np.zeros(len(count))
    tally, acted = np.full((len(count), 2), -1, np.int32), np.full(len(rarity), -1, np.int32)
    for account in range(len(count)):
        most = 1
        for act in listed[starts[account] : starts[account + 1]]:
            acted[thing[act]] = account
            for near in range(max(act - _NEIGHBOURS, 0), min(act + _NEIGHBOURS + 1, len(thing))):
                other = user[near]
                if thing[near] == thing[act] and near != act:
                    tally[other, 1] = tally[other, 1] + 1 if tally[other, 0] == account else 1
                    tally[other, 0] = account
                    if tally[other, 1] > most:
                        most, partner[account] = tally[other, 1], other
        if most > 1:
            other, shared, surprise = partner[account], 0, -luck
            busier = max(count[account], count[other])
            for act in listed[starts[other] : starts[other + 1]]:
                if acted[thing[act]] == account:
                    if not shared or rarity[thing[act]] > rarity[rarest[account]]:
                        rarest[account] = thing[act]
                    shared, surprise = (
                        shared + 1,
                        surprise + max(rarity[thing[act]] - math.log(busier - shared), 0),
                    )
            if shared >= FEWEST_OCCASIONS:
                closeness[account] = min(surprise, telling) * shared / busier
    return partner, rarest, closeness
