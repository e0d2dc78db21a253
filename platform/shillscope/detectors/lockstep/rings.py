"""From the blocks that the search kept to the rings that are reported."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from shillscope.detectors.lockstep import card
from shillscope.detectors.lockstep.blocks import Block, Surveyor
from shillscope.detectors.lockstep.paper import staircases
from shillscope.detectors.lockstep.settings import Settings
from shillscope.detectors.lockstep.sides import tell_sides
from shillscope.detectors.lockstep.timing import read_times


@dataclass(frozen=True)
class Ring:
    block: Block
    steps: list[staircases.Step]
    edge: str  # what set it apart from honest accounts: a key of `wording.EDGES`
    side: str  # what told its followers from its targets
    timing: str
    audience: float  # its share of its targets' followers, by their profiles where those give more
    audience_unknown: bool  # the targets' other followers were neither collected nor counted

    @property
    def confidence(self) -> float:
        return card.confidence(self.block, self.side)


def without_packs(blocks: list[Block], surveyor: Surveyor, settings: Settings) -> list[Block]:
    """The blocks, less the followers whom a starter pack explains."""
    kept = []
    for block in blocks:
        innocent = read_times(block.followers, block.targets, block.links, surveyor.crawl).innocent
        if not innocent.any():
            kept.append(block)
        elif len(rest := block.followers[~innocent]) >= settings.min_followers:
            targets = block.targets[surveyor.hits(rest, block.targets) > 0]
            kept.append(surveyor.measure(rest, targets, block.pattern, block.seeds))
    return kept


def assemble(
    blocks: list[Block], matrix: sparse.csr_array, surveyor: Surveyor, settings: Settings
) -> list[Ring]:
    """Overlapping blocks are one ring. The surest comes first."""
    rings = [_described(block, matrix, surveyor, settings) for block in _joined(blocks, surveyor)]
    return sorted(rings, key=lambda ring: ring.confidence, reverse=True)


def _joined(blocks: list[Block], surveyor: Surveyor) -> list[Block]:
    if not blocks:
        return []
    accounts = len(surveyor.graph.out.degree)
    touching = staircases.overlapping([b.followers for b in blocks], accounts) + staircases.overlapping(
        [b.targets for b in blocks], accounts
    )
    count, ring_of = connected_components(touching, directed=False)
    rings = []
    for ring in range(count):
        parts = [blocks[i] for i in np.flatnonzero(ring_of == ring)]
        followers = np.unique(np.concatenate([part.followers for part in parts]))
        targets = np.unique(np.concatenate([part.targets for part in parts]))
        rings.append(surveyor.measure(followers, targets, parts[0].pattern, sum(p.seeds for p in parts)))
    return rings


def _described(block: Block, matrix: sparse.csr_array, surveyor: Surveyor, settings: Settings) -> Ring:
    crawl, followers, targets = surveyor.crawl, block.followers, block.targets
    edge, side, timing = "none", "direction", "ignored"
    if settings.screening:
        edge = card.edge(block) or "parts"
        sides = tell_sides(block, surveyor)
        side = sides.sign if sides and sides.as_given else "parts"
    if settings.timing:
        timing = read_times(followers, targets, block.links, crawl).pattern
    declared = crawl.followers[targets].sum()
    all_seen = declared == surveyor.graph.into.degree[targets].sum()
    return Ring(
        block,
        staircases.steps(matrix[followers][:, targets], settings.seed),
        edge,
        side,
        timing,
        audience=float(block.links / declared),
        audience_unknown=bool(all_seen and np.mean(crawl.collected[targets]) <= 0.5),
    )
