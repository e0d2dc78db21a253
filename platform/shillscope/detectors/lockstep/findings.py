"""Rings as findings, and each account's score with the numbers behind it."""

import numpy as np
import polars as pl

from shillscope.detectors.lockstep import EVIDENCE
from shillscope.detectors.lockstep.blocks import Block, Surveyor
from shillscope.detectors.lockstep.graph import Graph, tally
from shillscope.detectors.lockstep.rings import Ring
from shillscope.detectors.lockstep.screening import confidence
from shillscope.detectors.result import Detail

_NEAR_MISS = 0.45
_TARGET = 0.3
_REJECTED = 0.15


def details(found: Ring, graph: Graph) -> dict[str, Detail]:
    ring, steps = found.block, found.steps
    out_degree, in_degree = graph.out.degree[ring.followers], graph.into.degree[ring.followers]
    return {
        "shape": "staircase" if len(steps) > 1 else "block",
        "seeded_by": ring.pattern,
        "seeds": ring.seeds,
        "followers": len(ring.followers),
        "targets": len(ring.targets),
        "density": ring.density,
        "camouflage": ring.camouflage,
        "fame": ring.fame,
        "out_degree_mean": float(out_degree.mean()),
        "out_degree_sd": float(out_degree.std()),
        "in_degree_mean": float(in_degree.mean()),
        "in_degree_sd": float(in_degree.std()),
        "step_followers": [len(step.rows) for step in steps],
        "step_targets": [len(step.columns) for step in steps],
        "step_density": [step.density for step in steps],
        "audience_share": found.audience,
        "reciprocity": ring.reciprocity,
        "cohesion": ring.cohesion,
        "sharpness": ring.sharpness,
        "significance": ring.significance,
        "inwardness": ring.inwardness,
        "gap_at": ring.gap.at if ring.gap.visible else 0,
        "edge_shown_by": found.edge,
        "side_told_by": found.side,
        "timing": found.timing,
    }


def scores(rings: list[Ring], rejected: list[Block], surveyor: Surveyor) -> pl.DataFrame:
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
