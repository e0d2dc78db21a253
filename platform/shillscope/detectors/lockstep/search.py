"""The search: grow every seed, keep the rings, remove their follows, and go again."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, compress

import numpy as np
from scipy import sparse

from shillscope.detectors.lockstep import celebrities
from shillscope.detectors.lockstep.blocks import Block, Surveyor
from shillscope.detectors.lockstep.companions import companion_seeds
from shillscope.detectors.lockstep.crawl import Crawl
from shillscope.detectors.lockstep.graph import Graph, Sketch, spans, without_friendships
from shillscope.detectors.lockstep.growth import Grower
from shillscope.detectors.lockstep.paper.propagation import MIN_HITS
from shillscope.detectors.lockstep.paper.seeds import axis_seeds, spectral_seeds
from shillscope.detectors.lockstep.paper.subspaces import Subspaces, decompose
from shillscope.detectors.lockstep.settings import Settings
from shillscope.detectors.lockstep.sides import mirrored

_ALREADY_TRIED = 0.8  # share of a seed's followers


@dataclass(frozen=True)
class Search:
    rings: list[Block]  # they may overlap
    rejected: list[Block]
    undecided: list[Block]
    too_small: list[Sketch]
    subspaces: Subspaces  # of the whole graph
    surveyor: Surveyor  # likewise
    ceiling: float  # an account with more followers is among its best known


def search(matrix: sparse.csr_array, crawl: Crawl, settings: Settings) -> Search:
    tried = np.zeros(matrix.shape[0], bool)  # as seed followers
    first = _Round(matrix, crawl, settings, tried)
    found = first.run(np.arange(matrix.shape[0]))
    rings, undecided = list(found), first.grower.undecided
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
        later = _Round(matrix, crawl, settings, tried)
        found = later.run(np.flatnonzero(changed))
        rings += found
        undecided += later.grower.undecided
    rejected, small, ceiling = first.grower.rejected, first.grower.too_small, first.ceiling(rings)
    return Search(rings, rejected, _distinct(undecided), small, first.subspaces, first.surveyor, ceiling)


class _Round:
    def __init__(self, matrix: sparse.csr_array, crawl: Crawl, settings: Settings, tried: np.ndarray) -> None:
        self.matrix, self.settings, self.tried = matrix, settings, tried
        self.surveyor = Surveyor(Graph.of(matrix, crawl.unseen), crawl)
        self.grower = Grower(matrix, self.surveyor, settings, tried)
        self.subspaces = decompose(matrix, settings.components, settings.degree_scaling, settings.seed)

    def run(self, anchors: np.ndarray) -> list[Block]:
        grow, ceiling = self.grower.rings_from, self.ceiling([])
        rings = _distinct(b for seed in self._spectral_seeds() for b in grow(*seed, ceiling))
        more = [b for seed in self._companion_seeds(anchors, rings) for b in grow(*seed, ceiling)]
        rings = _distinct(rings + more)
        # Big rings push their own targets up the ranks, and real celebrities down.
        while (lower := self.ceiling(rings)) < 0.95 * ceiling:
            ceiling = lower
            rings = _distinct(b for r in rings for b in grow(r.pattern, r.seeds, r.followers, lower))
        doubtful = mirrored(rings, self.surveyor)
        self.grower.undecided += compress(rings, doubtful)
        return list(compress(rings, ~doubtful))

    def _spectral_seeds(self) -> Iterator[tuple[str, int, np.ndarray]]:
        if not self.settings.spectral_seeds:
            return
        on_axes = axis_seeds(self.subspaces) if self.settings.gaps else ()
        for pattern, followers in chain(on_axes, spectral_seeds(self.subspaces)):
            if self.tried[followers].mean() < _ALREADY_TRIED:
                self.tried[followers] = True
                yield pattern, len(followers), followers

    def _companion_seeds(
        self, anchors: np.ndarray, rings: list[Block]
    ) -> Iterator[tuple[str, int, np.ndarray]]:
        if not self.settings.companion_seeds:
            return
        # Friendships would only seed communities, and a large ring's follows would seed it over and over.
        graph = Graph.of(without_friendships(_without(self.matrix, rings)), self.surveyor.crawl.unseen)
        rng = np.random.default_rng(self.settings.seed)
        for followers in companion_seeds(graph, anchors, self.grower.grown, rng):
            if len(followers) >= MIN_HITS:
                yield "companions", len(followers), followers

    def ceiling(self, rings: list[Block]) -> float:
        if not self.settings.screening:
            return math.inf
        in_degree = self.surveyor.graph.into.degree.copy()
        for ring in rings:
            in_degree[ring.targets] -= self.surveyor.hits(ring.followers, ring.targets)
        return celebrities.celebrity_ceiling(*self.surveyor.crawl.unseen[1].histogram(in_degree))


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
    """The follows, less those of the blocks and those that return them."""
    rest = matrix.copy()
    for block in blocks:
        for rows, columns in ((block.followers, block.targets), (block.targets, block.followers)):
            edges = spans(rest.indptr[rows], rest.indptr[rows + 1] - rest.indptr[rows])
            rest.data[edges[np.isin(rest.indices[edges], columns)]] = False
    rest.eliminate_zeros()
    return rest
