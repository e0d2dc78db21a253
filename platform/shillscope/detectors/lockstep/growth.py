"""From one seed to the rings that it leads to."""

import math

import numpy as np
from scipy import sparse

from shillscope.detectors.lockstep import card, celebrities
from shillscope.detectors.lockstep.blocks import Block, Surveyor
from shillscope.detectors.lockstep.companions import Grown
from shillscope.detectors.lockstep.gaps import grow_to_gap
from shillscope.detectors.lockstep.graph import Sketch, links_to
from shillscope.detectors.lockstep.likeness import LEAST_FOLLOWERS
from shillscope.detectors.lockstep.paper import staircases
from shillscope.detectors.lockstep.paper.propagation import MIN_HITS, followers_of, propagate
from shillscope.detectors.lockstep.settings import Settings
from shillscope.detectors.lockstep.sides import tell_sides

_RING_PER_SEED = 2  # a seed may hold only a part of its ring
_FRAGMENT = 0.8  # a dense block with less of the follows of a block grown to a gap is only a part of it


class Grower:
    """Grows seeds in one graph, and remembers where they led."""

    def __init__(
        self, matrix: sparse.csr_array, surveyor: Surveyor, settings: Settings, tried: np.ndarray
    ) -> None:
        self.matrix, self.surveyor, self.settings, self.tried = matrix, surveyor, settings, tried
        self.rejected: list[Block] = []
        self.too_small: list[Sketch] = []
        self.undecided: list[Block] = []  # like rings, but the data cannot say whom to accuse
        self.grown = Grown(matrix.shape[0])

    def rings_from(self, pattern: str, seeds: int, followers: np.ndarray, ceiling: float) -> list[Block]:
        """Usually one or none, but a seed that mixes unrelated rings can settle on them all."""
        block = self._grow(pattern, seeds, followers, ceiling)
        if block is None:
            return []
        groups = staircases.separate(self.matrix[block.followers][:, block.targets], self.settings.seed)
        blocks = [block]
        if len(groups) > 1:
            blocks = [
                b for rows in groups if (b := self._grow(pattern, seeds, block.followers[rows], ceiling))
            ]
        if not self.settings.screening:
            return blocks
        return [ring for block in blocks if (ring := self._right_way_round(block, ceiling))]

    def _right_way_round(self, block: Block, ceiling: float, may_turn: bool = True) -> Block | None:
        """Returned follows make a second block, of the customers. It must never be the one accused."""
        sides = tell_sides(block, self.surveyor)
        if sides is None or not card.has_a_comparison(block, self.surveyor):
            self.undecided.append(block)
            return None
        if sides.as_given:
            return block
        turned = self._grow(block.pattern, block.seeds, block.targets, ceiling) if may_turn else None
        return self._right_way_round(turned, ceiling, may_turn=False) if turned else None

    def _grow(self, pattern: str, seeds: int, followers: np.ndarray, ceiling: float) -> Block | None:
        dense = self._grow_dense(pattern, seeds, followers, ceiling)
        # There are thousands of companion seeds, so only those that led to a ring are grown both ways.
        if not self.settings.gaps or self.settings.threshold or (pattern == "companions" and not dense):
            return dense
        # A seed may mix two rings. Going on from the dense block keeps both ways on the same one.
        wide = self._grow_to_gap(pattern, seeds, dense.followers if dense else followers, ceiling)
        if not (wide and dense):
            return wide or dense
        # Dense growth takes the longest of a few collected lists for celebrities'.
        return wide if wide.chosen_targets or dense.links < _FRAGMENT * wide.links else dense

    def _grow_to_gap(self, pattern: str, seeds: int, followers: np.ndarray, ceiling: float) -> Block | None:
        surveyor = self.surveyor
        found = grow_to_gap(surveyor.graph, surveyor.crawl.following, followers, surveyor.scratch)
        if found is None or not card.large_enough(*found, self.settings):
            return None
        block = surveyor.measure(*found, pattern, seeds)
        if self.settings.screening:
            targets = celebrities.ordinary_targets(block, surveyor, ceiling)
            if len(targets) < len(block.targets):
                hits = links_to(surveyor.graph.out, block.followers, targets, surveyor.scratch)
                if not card.large_enough(
                    followers := block.followers[hits >= MIN_HITS], targets, self.settings
                ):
                    return None
                block = surveyor.measure(followers, targets, pattern, seeds)
            if not card.ends_abruptly(block) or card.doubts(block):
                self.rejected.append(block)
                return None
        self.tried[block.followers] = True
        self.grown.add(block.targets)
        return block

    def _grow_dense(self, pattern: str, seeds: int, followers: np.ndarray, ceiling: float) -> Block | None:
        block, barred = self._propagate(pattern, seeds, followers, ceiling)
        if not self.settings.screening:
            return block
        if barred >= max(MIN_HITS, len(block.targets) / 10 if block else 0):
            famous = self._with_fame(pattern, seeds, followers, ceiling)
            if famous and not card.doubts(famous) and (not block or famous.links >= block.links):
                return famous
            if block and celebrities.near_celebrities(block, self.surveyor, ceiling):
                return None
        if block and card.doubts(block):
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
            higher = celebrities.fame_ceiling(surveyor.graph.out.accounts, _RING_PER_SEED * len(followers))
        block = self._propagate(pattern, seeds, followers, higher)[0] if higher > ceiling else None
        if block is None or (targets := celebrities.without_celebrities(block, surveyor, ceiling)) is None:
            return None
        density = surveyor.hits(block.followers, targets).mean() / len(block.followers)
        followers = followers_of(
            surveyor.graph, targets, density, len(block.followers), settings.threshold, surveyor.scratch
        )
        if not card.large_enough(followers, targets, settings):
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
            self.grown.add(targets)
        if not card.large_enough(followers, targets, settings):
            if len(followers) >= LEAST_FOLLOWERS:
                self.too_small.append(Sketch(followers, targets, pattern))
            return None, barred if len(followers) or len(targets) <= barred else 0
        self.tried[followers] = True
        return surveyor.measure(followers, targets, pattern, seeds), barred
