"""Which side of a block did the following, when follows are returned. Only that side is accused."""

from dataclasses import dataclass

import numpy as np

from shillscope.detectors.lockstep.blocks import Block, Surveyor
from shillscope.detectors.lockstep.crawl import MANY_LISTS
from shillscope.detectors.lockstep.graph import links_to

_LOPSIDED, _MIN_LEAD = 3, 5  # one count outvotes another if it is this many times it, and this many more
_FEW, _FAR_MORE = 50, 2  # a seller's stock is not a few dozen accounts that serve twice as many customers
_CLEARLY_MORE = 1.5
# Among people, the busiest tenth have many times the links of the quietest tenth. A scripted batch is even.
_VARIED = 3
_STRAY = 3  # added first, so that a stray link or two makes no spread


@dataclass(frozen=True)
class Sides:
    as_given: bool  # otherwise the block's targets are the followers
    sign: str  # a key of `reasons.SIDES`


def tell_sides(block: Block, surveyor: Surveyor) -> Sides | None:
    """By the first sign that tells them apart, surest first. None if none does."""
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
        alike = [
            _alike(crawl.following[side] - inside) for side, inside in ((followers, forth), (targets, back))
        ]
        if alike[0] != alike[1]:
            return Sides(bool(alike[0]), "alike")
    elif any(known):
        # Many collected accounts share strangers whom most of the collected accounts do not know.
        listed = len(followers if known[0] else targets)
        if MANY_LISTS <= listed <= crawl.lists / 2:
            return Sides(bool(known[0]), "collected")
    return by_number if more >= _CLEARLY_MORE * fewer else None


def _alike(other_links: np.ndarray) -> bool:
    quiet, busy = np.quantile(other_links + _STRAY, [0.1, 0.9])
    return bool(busy < _VARIED * quiet)


def _outvotes(one: float, other: float) -> bool:
    return bool(max(one, other) >= _LOPSIDED * min(one, other) + _MIN_LEAD)
