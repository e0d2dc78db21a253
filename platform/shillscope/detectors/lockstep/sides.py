"""Which side of a block did the following, when follows are returned. Only that side is accused."""

from dataclasses import dataclass

import numpy as np

from shillscope.detectors.lockstep.blocks import Block, Surveyor
from shillscope.detectors.lockstep.crawl import MANY_LISTS
from shillscope.detectors.lockstep.graph import links_to
from shillscope.detectors.lockstep.paper.staircases import overlapping

_SIGNS = ("direction", "first", "alike", "collected", "number")  # surest first
_LOPSIDED, _MIN_LEAD = 3, 5  # one count outvotes another if it is this many times it, and this many more
_FEW, _FAR_MORE = 50, 2  # a seller's stock is not a few dozen accounts that serve twice as many customers
_CLEARLY_MORE = 1.5
# Among people, the busiest tenth have many times the links of the quietest tenth. A scripted batch is even.
_VARIED = 3
_BY_CHANCE = 1.5  # the square roots of random counts lie 1.3 apart at those tenths, whatever their mean
_STRAY = 3  # added first, so that a stray link or two makes no spread


@dataclass(frozen=True)
class Sides:
    as_given: bool  # otherwise the block's targets are the followers
    sign: str  # a key of `wording.SIDES`


def tell_sides(block: Block, surveyor: Surveyor) -> Sides | None:
    """By the first sign that tells them apart. None if none does."""
    followers, targets, crawl = block.followers, block.targets, surveyor.crawl
    out = surveyor.graph.out
    forth = links_to(out, followers, targets, surveyor.scratch)
    back = links_to(out, targets, followers, surveyor.scratch)
    returned = block.reciprocity * block.links
    if _outvotes(forth.sum() - returned, back.sum() - returned):
        return Sides(bool(forth.sum() > back.sum()), "direction")

    there, home = crawl.times[followers][:, targets], crawl.times[targets][:, followers].T
    wait = (home.multiply(there != 0) - there.multiply(home != 0)).data
    if _outvotes((wait > 0).sum(), (wait < 0).sum()):
        return Sides(bool(np.sign(wait).sum() > 0), "first")

    fewer, more = sorted((len(followers), len(targets)))
    by_number = Sides(len(followers) > len(targets), "number")
    if fewer < _FEW and more >= _FAR_MORE * fewer:
        return by_number

    known = [(crawl.collected[side] | crawl.counted[side]).mean() > 0.5 for side in (followers, targets)]
    if all(known):
        # Counted once for each link in the block, so that a few bystanders do not sway it.
        even = [
            _evenness(np.repeat(crawl.following[side] - inside, inside))
            for side, inside in ((followers, forth), (targets, back))
        ]
        if even[0] != even[1]:
            return Sides(even[0] > even[1], "alike")
    elif any(known):
        # Many collected accounts share strangers whom most of the collected accounts do not know.
        listed = len(followers if known[0] else targets)
        if MANY_LISTS <= listed <= crawl.lists / 2:
            return Sides(bool(known[0]), "collected")
    return by_number if more >= _CLEARLY_MORE * fewer else None


def mirrored(rings: list[Block], surveyor: Surveyor) -> np.ndarray:
    """Which rings have the sides of another swapped, on a sign that is no surer. Both cannot be right."""
    count, doubtful = len(rings), np.zeros(len(rings), bool)
    if count < 2:
        return doubtful
    groups = [ring.followers for ring in rings] + [ring.targets for ring in rings]
    swapped = overlapping(groups, len(surveyor.graph.out.degree), 0.5).tocsr()[:count, count:]

    def rank(ring: int) -> int:
        sides = tell_sides(rings[ring], surveyor)
        return _SIGNS.index(sides.sign) if sides else len(_SIGNS)

    for ring, mirror in zip(*swapped.multiply(swapped.T).nonzero(), strict=True):
        doubtful[ring] |= ring != mirror and rank(ring) >= rank(mirror)
    return doubtful


def _evenness(other_links: np.ndarray) -> int:
    """2 if the counts differ no more than by chance, 1 if less than people's do, else 0."""
    quiet, busy = np.quantile(other_links + _STRAY, [0.1, 0.9])
    if np.sqrt(busy) - np.sqrt(quiet) < _BY_CHANCE:
        return 2
    return int(busy < _VARIED * quiet)


def _outvotes(one: float, other: float) -> bool:
    return bool(max(one, other) >= _LOPSIDED * min(one, other) + _MIN_LEAD)
