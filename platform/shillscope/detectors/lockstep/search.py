"""The search: grow every seed, keep the rings, remove their follows, and go again."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy import sparse

from shillscope.detectors.lockstep import screening, staircases
from shillscope.detectors.lockstep.blocks import Block, Surveyor
from shillscope.detectors.lockstep.companions import companion_seeds
from shillscope.detectors.lockstep.graph import Graph
from shillscope.detectors.lockstep.propagation import MIN_HITS, followers_of, propagate
from shillscope.detectors.lockstep.seeds import spectral_seeds
from shillscope.detectors.lockstep.settings import Settings
from shillscope.detectors.lockstep.subspaces import Subspaces, decompose

_ALREADY_TRIED = 0.8  # share of a seed's followers
_RING_PER_SEED = 2  # a seed may hold only a part of its ring


@dataclass(frozen=True)
class Search:
    rings: list[Block]  # they may overlap
    rejected: list[Block]
    subspaces: Subspaces  # of the whole graph
    surveyor: Surveyor  # likewise


def search(matrix: sparse.csr_array, settings: Settings) -> Search:
    tried = np.zeros(matrix.shape[0], bool)  # as seed followers
    first = _Round(matrix, settings, tried)
    found = first.run(np.arange(matrix.shape[0]))
    rings = list(found)
    for _ in range(settings.rounds - 1):
        if not found:
            break
        matrix = _without(matrix, found)
        if not matrix.nnz:
            break
        followers = np.unique(np.concatenate([ring.followers for ring in found]))
        tried[followers] = False
        # Followees that these followers hardly touch have the companions that they had before.
        touched = np.bincount(matrix[followers].indices, minlength=len(tried))
        changed = touched >= np.maximum(np.bincount(matrix.indices, minlength=len(tried)) / 4, MIN_HITS)
        changed[np.concatenate([ring.targets for ring in found])] = True
        found = _Round(matrix, settings, tried).run(np.flatnonzero(changed))
        rings += found
    return Search(rings, first.rejected, first.subspaces, first.surveyor)


class _Round:
    def __init__(self, matrix: sparse.csr_array, settings: Settings, tried: np.ndarray) -> None:
        self.matrix, self.settings, self.tried = matrix, settings, tried
        self.surveyor = Surveyor(Graph.of(matrix))
        # Friendships would only seed communities.
        self.one_way = matrix > matrix.T
        self.subspaces = decompose(
            self.one_way if settings.degree_scaling else matrix,
            settings.components,
            settings.degree_scaling,
            settings.seed,
        )
        self.rejected: list[Block] = []
        self.grown = np.zeros(matrix.shape[0], np.int32)  # the last block with each account as a target
        self.numbers = count(1)

    def run(self, anchors: np.ndarray) -> list[Block]:
        ceiling = self._ceiling([])
        rings = _distinct(b for seed in self._seeds(anchors) for b in self._rings_from(*seed, ceiling))
        # Big rings push their own targets up the ranks, and real celebrities down.
        while (lower := self._ceiling(rings)) < 0.95 * ceiling:
            ceiling = lower
            rings = _distinct(
                b for r in rings for b in self._rings_from(r.pattern, r.seeds, r.followers, lower)
            )
        return rings

    def _seeds(self, anchors: np.ndarray) -> Iterator[tuple[str, int, np.ndarray]]:
        for pattern, followers in spectral_seeds(self.subspaces):
            if self.tried[followers].mean() < _ALREADY_TRIED:
                self.tried[followers] = True
                yield pattern, len(followers), followers
        if self.settings.companion_seeds:
            rng = np.random.default_rng(self.settings.seed)
            for followers in companion_seeds(Graph.of(self.one_way), anchors, self.grown, rng):
                if len(followers) >= MIN_HITS:
                    yield "companions", len(followers), followers

    def _ceiling(self, rings: list[Block]) -> float:
        if not self.settings.screening:
            return math.inf
        in_degree = self.surveyor.graph.into.degree.copy()
        for ring in rings:
            in_degree[ring.targets] -= self.surveyor.hits(ring.followers, ring.targets)
        return screening.celebrity_ceiling(in_degree)

    def _rings_from(self, pattern: str, seeds: int, followers: np.ndarray, ceiling: float) -> list[Block]:
        """Usually one or none, but a seed that mixes unrelated rings can settle on them all."""
        block = self._grow(pattern, seeds, followers, ceiling)
        if block is None:
            return []
        groups = staircases.separate(self.matrix[block.followers][:, block.targets], self.settings.seed)
        if len(groups) == 1:
            return [block]
        return [b for rows in groups if (b := self._grow(pattern, seeds, block.followers[rows], ceiling))]

    def _grow(self, pattern: str, seeds: int, followers: np.ndarray, ceiling: float) -> Block | None:
        block, celebrities = self._propagate(pattern, seeds, followers, ceiling)
        if not self.settings.screening:
            return block
        if celebrities >= max(MIN_HITS, len(block.targets) / 10 if block else 0):
            famous = self._with_fame(pattern, seeds, followers, ceiling)
            if famous and screening.is_ring(famous) and (not block or famous.links >= block.links):
                return famous
            if block and screening.near_celebrities(block, self.surveyor, ceiling):
                return None
        if block and not screening.is_ring(block):
            self.rejected.append(block)
            return None
        return block

    def _with_fame(self, pattern: str, seeds: int, followers: np.ndarray, ceiling: float) -> Block | None:
        """
        The block again, in case the targets that were kept out are no celebrities: their other followers may
        be the paper's "fame", or the rest of a ring of which a spectral seed is only a sample.
        """
        settings, surveyor = self.settings, self.surveyor
        higher = math.inf
        if pattern == "companions":
            higher = screening.fame_ceiling(self.matrix.shape[0], _RING_PER_SEED * len(followers))
        block = self._propagate(pattern, seeds, followers, higher)[0] if higher > ceiling else None
        if block is None or (targets := screening.without_celebrities(block, surveyor, ceiling)) is None:
            return None
        density = surveyor.hits(block.followers, targets).mean() / len(block.followers)
        followers = followers_of(
            surveyor.graph, targets, density, len(block.followers), settings.threshold, surveyor.scratch
        )
        if len(followers) < settings.min_followers or len(targets) < settings.min_targets:
            return None
        return surveyor.measure(followers, targets, pattern, seeds)

    def _propagate(
        self, pattern: str, seeds: int, followers: np.ndarray, ceiling: float
    ) -> tuple[Block | None, int]:
        settings, surveyor = self.settings, self.surveyor
        followers, targets, barred = propagate(
            surveyor.graph, followers, settings.threshold, ceiling, settings.screening, surveyor.scratch
        )
        # A spectral seed that fails may be a mixture of rings, each of which deserves another try.
        if len(followers) or pattern == "companions":
            self.grown[targets] = next(self.numbers)
        if len(followers) < settings.min_followers or len(targets) < settings.min_targets:
            return None, barred if len(followers) or len(targets) <= barred else 0
        self.tried[followers] = True
        return surveyor.measure(followers, targets, pattern, seeds), barred


def _distinct(blocks: Iterable[Block]) -> list[Block]:
    """Biggest first, without those that mostly repeat a bigger one."""
    kept: list[Block] = []
    holding: dict[int, list[Block]] = {}
    for block in sorted(blocks, key=lambda block: -block.links):
        rivals = {id(other): other for t in block.targets.tolist() for other in holding.get(t, ())}
        if all(_shared_cells(block, other) < 0.5 for other in rivals.values()):
            kept.append(block)
            for target in block.targets.tolist():
                holding.setdefault(target, []).append(block)
    return kept


def _shared_cells(block: Block, other: Block) -> float:
    rows, columns = np.isin(block.followers, other.followers), np.isin(block.targets, other.targets)
    return float(rows.mean() * columns.mean())


def _without(matrix: sparse.csr_array, blocks: list[Block]) -> sparse.csr_array:
    rest = matrix.copy()
    for block in blocks:
        first, sizes = rest.indptr[block.followers], rest.indptr[block.followers + 1]
        sizes = sizes - first
        edges = np.repeat(first - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())
        rest.data[edges[np.isin(rest.indices[edges], block.targets)]] = False
    rest.eliminate_zeros()
    return rest
