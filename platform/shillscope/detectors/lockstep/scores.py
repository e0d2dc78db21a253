"""Each account's score, with the numbers behind it."""

import numpy as np
import polars as pl

from shillscope.detectors.lockstep import EVIDENCE
from shillscope.detectors.lockstep.blocks import Block, Surveyor
from shillscope.detectors.lockstep.card import confidence
from shillscope.detectors.lockstep.graph import tally
from shillscope.detectors.lockstep.rings import Ring

_NEAR_MISS = 0.45
_TARGET = 0.3
_REJECTED = 0.15


def score_accounts(rings: list[Ring], rejected: list[Block], surveyor: Surveyor) -> pl.DataFrame:
    """A row for each account of the graph. Its evidence is about the ring that gives it most."""
    (out, into), crawl = surveyor.graph, surveyor.crawl
    score, share, focus, audience = np.zeros((4, len(out.degree)))
    for found in rings:
        ring = found.block
        reached, hits = tally(into, ring.targets, surveyor.scratch)
        fit = np.minimum(hits / len(ring.targets) / ring.density, 1)
        own = hits / crawl.following[reached]
        value = np.where(
            np.isin(reached, ring.followers),
            0.5 + (found.confidence - 0.5) * (0.4 + 0.5 * fit + 0.1 * own),
            _NEAR_MISS * fit * np.sqrt(own) * (1 - 1 / hits),
        )
        better = value >= score[reached]
        accounts = reached[better]
        score[accounts], focus[accounts] = value[better], own[better]
        share[accounts] = hits[better] / len(ring.targets)
    for ring in (found.block for found in rings):
        supplied = surveyor.hits(ring.followers, ring.targets) / crawl.followers[ring.targets]
        audience[ring.targets] = np.maximum(audience[ring.targets], supplied)
    score = np.maximum(score, _TARGET * audience)
    for block in rejected:
        resemblance = 2 * (confidence(block) - 0.5) * (1 - block.overlap)
        score[block.followers] = np.maximum(score[block.followers], _REJECTED * resemblance)
    columns = (share, focus, audience, crawl.following, crawl.followers)
    return pl.DataFrame({"score": score, **dict(zip(EVIDENCE, columns, strict=True))})
