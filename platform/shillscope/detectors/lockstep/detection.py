"""The steps in order: search, join, describe."""

import numpy as np
import polars as pl
from scipy import sparse

from shillscope.detectors.lockstep import findings, plots, staircases
from shillscope.detectors.lockstep.needs import require
from shillscope.detectors.lockstep.screening import confidence
from shillscope.detectors.lockstep.search import search
from shillscope.detectors.lockstep.settings import Settings
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection, Finding

_PLOTTED_FINDINGS = 30


def detect(network: Network, settings: Settings) -> Detection:
    accounts, matrix = _follow_matrix(network, settings)
    found = search(matrix, settings)
    graph = found.surveyor.graph
    rings = sorted(staircases.join(found.rings, found.surveyor), key=confidence, reverse=True)
    reported = []
    for rank, ring in enumerate(rings):
        steps = staircases.steps(matrix[ring.followers][:, ring.targets], settings.seed)
        plotted = rank < _PLOTTED_FINDINGS
        reported.append(
            Finding(
                {"follower": accounts[ring.followers], "target": accounts[ring.targets]},
                confidence(ring),
                findings.summary(ring, steps),
                findings.details(ring, steps, graph),
                plots=(plots.block_plot(matrix, ring.followers, ring.targets, steps),) if plotted else (),
            )
        )
    followers = np.unique(np.concatenate([accounts[:0], *(ring.followers for ring in rings)]))
    targets = np.concatenate([accounts[:0], *(ring.targets for ring in rings)])
    return Detection(
        findings.scores(rings, found.rejected, found.surveyor).insert_column(0, pl.Series("user", accounts)),
        tuple(reported),
        {"accounts": len(accounts), "follows": int(matrix.nnz), "rings": len(rings)},
        plots=(
            *plots.subspace_plots(found.subspaces, followers, targets),
            *([plots.degree_plot(graph.out.degree, followers)] if rings else []),
        ),
    )


def _follow_matrix(network: Network, settings: Settings) -> tuple[np.ndarray, sparse.csr_array]:
    """The accounts that follow or are followed, and who among them follows whom."""
    arcs = require(network, settings)
    follower, followee = arcs["follower"].to_numpy(), arcs["followee"].to_numpy()
    present = np.zeros(network.n_users, bool)
    present[follower] = present[followee] = True
    accounts, row = np.flatnonzero(present).astype(np.int32), np.cumsum(present, dtype=np.int32) - 1
    cells = (np.ones(arcs.height, bool), (row[follower], row[followee]))
    return accounts, sparse.csr_array(cells, shape=(len(accounts), len(accounts)))
