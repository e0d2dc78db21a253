"""Blocks as candidates for the card."""

import numpy as np
from scipy import sparse

from shillscope.detectors.card import Candidate
from shillscope.detectors.lockstep import card, wording
from shillscope.detectors.lockstep.graph import Graph
from shillscope.detectors.lockstep.paper.plots import block_plot
from shillscope.detectors.lockstep.rings import Ring
from shillscope.detectors.result import Finding


def of_ring(ring: Ring, accounts: np.ndarray, matrix: sparse.csr_array, graph: Graph) -> Candidate:
    followers, targets = ring.block.followers, ring.block.targets

    def describe(is_finding: bool, drawn: bool) -> Finding:
        return Finding(
            {"follower": accounts[followers], "target": accounts[targets]},
            ring.confidence,
            wording.summary(ring),
            wording.details(ring, graph),
            plots=(block_plot(matrix, followers, targets, ring.steps),) if drawn else (),
        )

    return Candidate(card.CARD, accounts[followers], {}, describe)
