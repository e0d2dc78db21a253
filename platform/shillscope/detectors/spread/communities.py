"""
Which accounts to put in one part, so that a ring is seen whole. Nobody is accused here.

It is label propagation (Raghavan et al. 2007): round by round, each account takes the label that it hears
surprisingly often or, failing that, the lowest.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.special import gammaln

from shillscope.detectors.spread.parts import Part, Tables, place

# A vote is one number, so that counting is a sort: who hears it, the label, and log2 of the label's links.
_LABEL_BITS, _SIZE_BITS = 27, 5
_LABELS = (1 << _LABEL_BITS) - 1
_LOW_HALF = (1 << 32) - 1
_LOWEST_RANK, _HIGHEST_RANK = -32, 16  # in powers of two
_SPREADING = 1 / 4  # of the largest size; a larger label is no longer taken just for being low


@dataclass(frozen=True)
class Labels:
    """The steps of `Follows.homes`, each on one part's `nodes`."""

    parts: int
    all_links: int
    largest: int

    def first(self, part: Part) -> Tables:
        """A random label each. Busy accounts get higher ones, or a celebrity's would drown the rest."""
        nodes = part["nodes"]
        chance = (nodes["key"].hash(2).to_numpy() >> np.uint64(11)) / 2**53 + 2**-54
        rank = np.log2(-np.log(chance) * np.sqrt(nodes["links"].to_numpy())).clip(_LOWEST_RANK, _HIGHEST_RANK)
        label = (rank - _LOWEST_RANK) / (_HIGHEST_RANK - _LOWEST_RANK) * _LABELS
        return {"nodes": nodes.with_columns(label=label.astype(np.int64))}

    def say(self, part: Part) -> np.ndarray:
        nodes = part["nodes"]
        size = np.log2(self._links(nodes).clip(1, 2**31)).round().astype(np.int64)
        return np.where(nodes["links"] > self.largest, -1, nodes["label"].to_numpy() << _SIZE_BITS | size)

    def next(self, part: Part) -> Tables:
        nodes = part["nodes"]
        if nodes.is_empty():
            return {"nodes": nodes}
        ear = nodes["key"].to_numpy() & np.uint64(_LOW_HALF)
        own = ear << np.uint64(32) | (self.say(part) & _LOW_HALF).astype(np.uint64)
        votes = np.sort(np.concatenate([part["votes"]["vote"].to_numpy(), own]))
        last = np.flatnonzero(np.append(np.diff(votes >> np.uint64(_SIZE_BITS)) > 0, True))
        count, votes = np.diff(last, prepend=-1), votes[last]
        hearer, said = votes >> np.uint64(32), (votes & np.uint64(_LOW_HALF)).astype(np.int64)
        first = np.flatnonzero(np.append(True, np.diff(hearer) > 0))
        label, links = said >> _SIZE_BITS, np.exp2(said & (1 << _SIZE_BITS) - 1)

        merit, often = (links <= _SPREADING * self.largest).astype(np.int64), np.flatnonzero(count > 1)
        heard = np.add.reduceat(count, first)[np.searchsorted(first, often, "right") - 1]
        # -ln of the chance that any label of this size gets so many of the votes.
        surprise = (count[often] - 1) * np.log(self.all_links / links[often] / heard)
        surprise += gammaln(count[often] + 1) - np.log(heard)
        merit[often] = np.where(surprise > 0, 2 + 16 * surprise, merit[often])
        best = np.maximum.reduceat(merit << _LABEL_BITS | _LABELS - label, first)
        chosen = _LABELS - (best & _LABELS)[np.searchsorted(hearer[first], ear)]
        return {"nodes": nodes.with_columns(label=chosen)}

    def homes(self, part: Part) -> Tables:
        """A community that is too large is divided at random."""
        nodes = part["nodes"]
        pieces = pl.Series(np.ceil(self._links(nodes) / self.largest).clip(1)).cast(pl.UInt64)
        nodes = nodes.with_columns(to=place("label") + pl.col("key") % pieces)
        return {"homes": nodes.filter(pl.col("links") <= self.largest).select("key", "to")}

    def _links(self, nodes: pl.DataFrame) -> np.ndarray:
        """Of all who have each node's label. Every part is a random sample of them."""
        every, most = pl.col("links").sum().over("label"), pl.col("links").max().over("label")
        return nodes.select((every - most) * self.parts + most).to_series().to_numpy()
