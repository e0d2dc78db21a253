"""The steps in order: search, spare starter packs, join, describe."""

import numpy as np
import polars as pl
from scipy import sparse

from shillscope.detectors.lockstep import findings, plots, reasons
from shillscope.detectors.lockstep.blocks import Block
from shillscope.detectors.lockstep.crawl import Crawl
from shillscope.detectors.lockstep.graph import Graph
from shillscope.detectors.lockstep.needs import require
from shillscope.detectors.lockstep.rings import Ring, assemble, without_packs
from shillscope.detectors.lockstep.search import Search, search
from shillscope.detectors.lockstep.settings import Settings
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection, Finding

_PLOTTED_FINDINGS = 30


def detect(network: Network, settings: Settings) -> Detection:
    accounts, matrix, crawl = _follow_matrix(network, settings)
    found = search(matrix, crawl, settings)
    surveyor, graph = found.surveyor, found.surveyor.graph
    blocks = without_packs(found.rings, surveyor, settings) if settings.timing else found.rings
    rings = assemble(blocks, matrix, surveyor, settings)
    followers, targets = _members(blocks)
    judged = _judged(found, settings)
    spared = len(_members(found.rings)[0]) - len(followers)
    scores = findings.scores(rings, found.rejected, surveyor).insert_column(0, pl.Series("user", accounts))
    return Detection(
        scores.filter(judged),
        tuple(
            _finding(ring, accounts, matrix, graph, rank < _PLOTTED_FINDINGS)
            for rank, ring in enumerate(rings)
        ),
        {"accounts": len(accounts), "follows": int(matrix.nnz), "rings": len(rings), "crawl": crawl.shape},
        tuple(reasons.notes(crawl, int((~judged).sum()), _still_open(found.undecided, followers), spared)),
        plots=(
            *plots.subspace_plots(found.subspaces, followers, targets),
            *([plots.degree_plot(graph.out.degree, followers)] if rings else []),
        ),
    )


def _finding(
    ring: Ring, accounts: np.ndarray, matrix: sparse.csr_array, graph: Graph, plotted: bool
) -> Finding:
    followers, targets = ring.block.followers, ring.block.targets
    return Finding(
        {"follower": accounts[followers], "target": accounts[targets]},
        ring.confidence,
        reasons.summary(ring),
        findings.details(ring, graph),
        plots=(plots.block_plot(matrix, followers, targets, ring.steps),) if plotted else (),
    )


def _judged(found: Search, settings: Settings) -> np.ndarray:
    """Who gets a score. The others read as "not enough data", where a low score would read as "fine"."""
    crawl = found.surveyor.crawl
    judged = crawl.can_clear(found.surveyor.graph, settings.min_targets)
    # What a crawl left out may be all that these blocks lacked.
    in_doubt = [block for block in found.rejected if block.fills_crawl]
    judged[np.concatenate(_members(found.undecided + in_doubt))] = False
    judged[np.concatenate(_members(found.rings))] = True
    return judged


def _still_open(undecided: list[Block], accused: np.ndarray) -> int:
    """How many of these blocks no reported ring has settled."""
    return sum(
        max(np.isin(side, accused).mean() for side in (block.followers, block.targets)) < 0.5
        for block in undecided
    )


def _members(blocks: list[Block]) -> tuple[np.ndarray, np.ndarray]:
    """Their followers, and their targets."""
    nobody = np.empty(0, np.int32)
    return (
        np.unique(np.concatenate([nobody, *(block.followers for block in blocks)])),
        np.unique(np.concatenate([nobody, *(block.targets for block in blocks)])),
    )


def _follow_matrix(network: Network, settings: Settings) -> tuple[np.ndarray, sparse.csr_array, Crawl]:
    """The accounts that follow or are followed, who among them follows whom, and what else is known."""
    arcs = require(network, settings)
    present = np.zeros(network.n_users, bool)
    present[arcs["follower"].to_numpy()] = present[arcs["followee"].to_numpy()] = True
    accounts, row = np.flatnonzero(present).astype(np.int32), np.cumsum(present, dtype=np.int32) - 1

    def as_matrix(arcs: pl.DataFrame, values: np.ndarray) -> sparse.csr_array:
        ends = (row[arcs["follower"].to_numpy()], row[arcs["followee"].to_numpy()])
        return sparse.csr_array((values, ends), shape=(len(accounts), len(accounts)))

    matrix, timed = as_matrix(arcs, np.ones(arcs.height, bool)), arcs.filter(pl.col("at") > 0)
    times = as_matrix(timed, timed["at"].to_numpy())
    known = network.profiles.select("user", "followers_count", "following_count", "created_at")
    profiles = pl.DataFrame({"user": accounts}).join(known, "user", "left", maintain_order="left")
    return accounts, matrix, Crawl.of(matrix, times, profiles, network.whole)
