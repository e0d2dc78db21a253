"""The steps in order: search, spare starter packs, join, describe."""

import numpy as np
import polars as pl

from shillscope.detectors import levels
from shillscope.detectors.lockstep import wording
from shillscope.detectors.lockstep.blocks import Block
from shillscope.detectors.lockstep.candidates import Candidates
from shillscope.detectors.lockstep.crawl import follow_matrix
from shillscope.detectors.lockstep.paper import plots
from shillscope.detectors.lockstep.rings import assemble, without_packs
from shillscope.detectors.lockstep.scores import score_accounts
from shillscope.detectors.lockstep.search import Search, search
from shillscope.detectors.lockstep.settings import Settings
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection


def detect(network: Network, settings: Settings) -> Detection:
    accounts, matrix, crawl = follow_matrix(network, settings)
    found = search(matrix, crawl, settings)
    surveyor, graph = found.surveyor, found.surveyor.graph
    blocks = without_packs(found.rings, surveyor, settings) if settings.timing else found.rings
    rings = assemble(blocks, matrix, surveyor, settings)
    followers, targets = _members(blocks)
    judged = _judged(found, settings)
    spared = len(_members(found.rings)[0]) - len(followers)
    scores = score_accounts(rings, found.rejected, surveyor).insert_column(0, pl.Series("user", accounts))
    candidates, told = Candidates(accounts, matrix, found, settings), np.union1d(followers, targets)
    drawn = plots.subspace_plots(found.subspaces, followers, targets, ("ring followers", "ring targets"))
    return Detection(
        scores.filter(judged),
        levels.findings(map(candidates.of_ring, rings)),
        {"accounts": len(accounts), "follows": int(matrix.nnz), "rings": len(rings), "crawl": crawl.shape},
        tuple(wording.notes(crawl, int((~judged).sum()), _still_open(found.undecided, followers), spared)),
        plots=(
            *(drawn if found.subspaces.left.shape[1] > 1 else ()),
            *([plots.degree_plot(graph.out.degree, followers)] if rings else []),
        ),
        # Returned follows make a block of a ring's targets too, which is no news.
        leads=levels.leads(candidates.short_of_a_ring(told), accounts[told]),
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
