"""Which accounts belong together, and whether two groups are the same."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

Key = TypeVar("Key", bound=Hashable)

# A group is part of another that holds this share of it.
MOSTLY = 0.5


def components(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """A number for each node that those connected to it share."""
    links = sparse.coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1]


class Overlaps(Generic[Key]):
    """Groups by their members, so that comparing one with all of them costs only its own size."""

    def __init__(self) -> None:
        self._holding: dict[Hashable, set[Key]] = defaultdict(set)

    def add(self, key: Key, members: Iterable[Hashable]) -> None:
        for member in members:
            self._holding[member].add(key)

    def shared(self, members: Iterable[Hashable]) -> Counter[Key]:
        """How many of these each group holds."""
        return Counter(key for member in members for key in self._holding.get(member, ()))
