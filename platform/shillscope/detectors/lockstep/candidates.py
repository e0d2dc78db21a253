"""Rings, and the blocks that fall short of one, as candidates for the card."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy import sparse

from shillscope.detectors.card import Candidate
from shillscope.detectors.lockstep import card, likeness, wording
from shillscope.detectors.lockstep.blocks import Block
from shillscope.detectors.lockstep.celebrities import ordinary_targets
from shillscope.detectors.lockstep.graph import Sketch, links_to
from shillscope.detectors.lockstep.paper.plots import block_plot
from shillscope.detectors.lockstep.paper.seeds import axis_seeds
from shillscope.detectors.lockstep.rings import Ring
from shillscope.detectors.lockstep.search import Search
from shillscope.detectors.lockstep.settings import Settings
from shillscope.detectors.lockstep.sides import tell_sides
from shillscope.detectors.lockstep.timing import read_times
from shillscope.detectors.result import Finding
from shillscope.measures.groups import MOSTLY

# Each source of leads gets a try for so many follows, within these bounds, which keeps its time in step.
_FOLLOWS_A_TRY, _TRIES = 20_000, (12, 100)
_TARGETS_SHOWN = 50


@dataclass(frozen=True)
class Candidates:
    accounts: np.ndarray  # the account of each row of the matrix
    matrix: sparse.csr_array
    found: Search
    settings: Settings

    def of_ring(self, ring: Ring) -> Candidate:
        followers, targets = ring.block.followers, ring.block.targets

        def describe(is_finding: bool, drawn: bool) -> Finding:
            return Finding(
                {"follower": self.accounts[followers], "target": self.accounts[targets]},
                ring.confidence,
                wording.summary(ring),
                wording.details(ring, self.found.surveyor.graph),
                plots=(block_plot(self.matrix, followers, targets, ring.steps),) if drawn else (),
            )

        return Candidate(card.CARD, self.accounts[followers], {}, describe)

    def short_of_a_ring(self, told: np.ndarray) -> Iterator[Candidate]:
        """`told` are the rows that findings tell of already."""
        surveyor, measured = self.found.surveyor, set()
        for followers, all_targets, pattern in self._sketches(told):
            # Any community is dense within. What is odd is the follows that leave it.
            targets = np.setdiff1d(all_targets, followers, assume_unique=True)
            cells = followers.tobytes(), targets.tobytes()
            if len(targets) < likeness.LEAST_LINKS or cells in measured:
                continue
            measured.add(cells)
            followers = followers[links_to(surveyor.graph.out, followers, targets, surveyor.scratch) > 0]
            if len(followers) >= likeness.LEAST_FOLLOWERS:
                yield self._of_block(surveyor.measure(followers, targets, pattern, 0), len(all_targets))

    def _sketches(self, told: np.ndarray) -> Iterator[Sketch]:
        """What the search spared, left open or turned down, then what it would not have stopped at."""
        found, settings, surveyor = self.found, self.settings, self.found.surveyor
        graph, tries = surveyor.graph, int(np.clip(self.matrix.nnz / _FOLLOWS_A_TRY, *_TRIES))
        known = np.zeros(len(self.accounts), bool)
        known[told] = True

        def promise(sketch: Sketch) -> float:
            """Its follows, times its density, times their share of all that its followers make."""
            followers, targets, _ = sketch
            links = float(links_to(graph.out, followers, targets, surveyor.scratch).sum())
            return links**3 / len(followers) / len(targets) / graph.out.degree[followers].sum()

        blocks = chain(found.rings, found.undecided, found.rejected)
        searched = chain((Sketch(b.followers, b.targets, b.pattern) for b in blocks), found.too_small)
        untold = (sketch for sketch in searched if known[sketch.followers].mean() < MOSTLY)
        yield from sorted(untold, key=promise, reverse=True)[:tries]
        if settings.spectral_seeds:
            yield from likeness.groups(surveyor, axis_seeds(found.subspaces), tries, known)
        if settings.companion_seeds:
            yield from likeness.groups(
                surveyor, likeness.twins(self.matrix, graph, settings.seed), tries, known
            )

    def _of_block(self, block: Block, targets_with_own: int) -> Candidate:
        surveyor, followers, at_issue = self.found.surveyor, block.followers, block.followers
        doubts = ["community"] if len(block.targets) < (1 - card.MAX_OVERLAP) * targets_with_own else []
        if block.reciprocity > card.MAX_RECIPROCITY:
            sides = tell_sides(block, surveyor)
            if sides is None:
                at_issue, doubts = np.union1d(followers, block.targets), ["sides", *doubts]
            elif not sides.as_given:
                block = surveyor.measure(block.targets, followers, block.pattern, block.seeds)
                at_issue = block.followers

        def describe(is_finding: bool, drawn: bool) -> Finding:
            shown = block.targets[np.argsort(-surveyor.hits(block.followers, block.targets), kind="stable")]
            targets = np.setdiff1d(shown[:_TARGETS_SHOWN], at_issue)
            return Finding(
                {"follower": self.accounts[at_issue], "target": self.accounts[targets]},
                0,
                wording.lead_summary(block, [*filter(None, candidate.reasons(5))][:3]),
                wording.figures(block, surveyor.graph),
                plots=(block_plot(self.matrix, block.followers, block.targets),) if drawn else (),
            )

        measures = likeness.measures(block, surveyor)
        doubts = [*doubts, *self._doubts(block)] or ["unsettled"]
        candidate = Candidate(
            card.CARD, self.accounts[at_issue], measures, describe, (*dict.fromkeys(doubts),)
        )
        return candidate

    def _doubts(self, block: Block) -> Iterator[str]:
        surveyor, settings = self.found.surveyor, self.settings
        if settings.timing and surveyor.crawl.times.nnz:
            spared = read_times(block.followers, block.targets, block.links, surveyor.crawl).innocent
            if spared.mean() >= MOSTLY:
                yield "pack"
        if not card.large_enough(block.followers, block.targets, settings):
            yield "small"
        if not len(ordinary_targets(block, surveyor, self.found.ceiling)):
            yield "celebrities"
        if not card.has_a_comparison(block, surveyor):
            yield "comparison"
        yield from card.doubts(block)
