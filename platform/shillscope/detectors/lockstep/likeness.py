"""
Groups whose lists of follows are alike, whatever their size and however well known their targets.

The search gives up on whatever cannot become a ring. This does not, so it only proposes leads.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
from scipy import sparse

from shillscope.detectors.lockstep.blocks import Block, Surveyor
from shillscope.detectors.lockstep.graph import Graph, Sketch, among, links_to, tally
from shillscope.measures.alike import bands
from shillscope.measures.groups import MOSTLY

LEAST_FOLLOWERS, LEAST_LINKS = 5, 2  # of a group, and of each member
_BANDS = 2
_ROUNDS = 3
_SHARED = 1 / 3  # a target has this share of the followers that the most followed has
_ALIKE = 0.85  # a member's list is this much like the targets, by its cosine over the typical member's
_EVEN = 0.2  # lists that are this near the median length are as long as it


def twins(matrix: sparse.csr_array, graph: Graph, seed: int) -> Iterator[tuple[str, np.ndarray]]:
    """Accounts whose lists hash alike. First come groups that follow much and that nobody follows."""
    accounts = np.flatnonzero(np.diff(matrix.indptr) >= LEAST_LINKS).astype(np.int32)
    hashes = bands(matrix[accounts], _BANDS, seed).explode(empty_as_null=False).to_numpy()
    accounts, bucket = np.repeat(accounts, _BANDS), np.unique(hashes, return_inverse=True)[1]
    weight = np.bincount(bucket, (graph.out.degree / (1 + graph.into.degree))[accounts])
    large = np.flatnonzero(np.bincount(bucket) >= LEAST_FOLLOWERS - 1)
    return (("twins", accounts[bucket == each]) for each in large[np.argsort(-weight[large], kind="stable")])


def groups(
    surveyor: Surveyor, seeds: Iterable[tuple[str, np.ndarray]], tries: int, known: np.ndarray
) -> Iterator[Sketch]:
    """What the first so many seeds settle on, leaving out those whose accounts are `known` or were tried."""
    graph, scratch, tried = surveyor.graph, surveyor.scratch, known.copy()
    for pattern, seed in islice((each for each in seeds if tried[each[1]].mean() < MOSTLY), tries):
        tried[seed] = True
        if found := _settle(graph, seed, scratch):
            # Where each takes only a few of the targets, a seed holds only those that took the same few.
            near = _near_misses(graph, *found, scratch)
            wider = _settle(graph, np.append(found[0], near), scratch) if len(near) > len(found[0]) else None
            tried[found[0]] = True
            yield from (Sketch(*sides, pattern) for sides in (found, wider) if sides)


def measures(block: Block, surveyor: Surveyor) -> dict[str, float]:
    """Those that `card.CARD` weighs."""
    (out, into), scratch, followers = surveyor.graph, surveyor.scratch, block.followers
    outward = out.degree[followers] - links_to(out, followers, followers, scratch)
    admirers = into.degree[followers] - links_to(
        into, followers, np.append(followers, block.targets), scratch
    )
    near = _near_misses(surveyor.graph, followers, block.targets, scratch)
    return {
        "block": 1,
        "size": math.log10(block.links),
        "significance": block.significance,
        "gap": block.gap.clarity,
        "density": block.density,
        "apart": len(followers) / (len(followers) + len(near)),
        "audience": block.audience,
        "focus": float(block.links / outward.sum()),
        "even": float(np.mean(abs(outward / np.median(outward) - 1) <= _EVEN)),
        "unknown": float(np.mean(admirers == 0)),
        "inwardness": block.inwardness,
    }


def _near_misses(graph: Graph, followers: np.ndarray, targets: np.ndarray, scratch: np.ndarray) -> np.ndarray:
    """Outsiders that follow half as many of the targets as members do, and at most twice as many in all."""
    reached, hits = tally(graph.into, targets, scratch)
    member, active = among(reached, followers, scratch), graph.out.degree[reached]
    return reached[~member & (hits >= hits[member].mean() / 2) & (active <= 2 * active[member].mean())]


def _settle(graph: Graph, followers: np.ndarray, scratch: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    for _ in range(_ROUNDS):
        reached, hits = tally(graph.out, followers, scratch)
        targets, before = reached[hits >= max(_SHARED * hits.max(), LEAST_LINKS)], len(followers)
        if len(targets) < LEAST_LINKS:
            return None
        reached, hits = tally(graph.into, targets, scratch)
        likeness = hits / np.sqrt(graph.out.degree[reached])
        typical = likeness[among(reached, followers, scratch)].mean()
        followers = reached[(hits >= LEAST_LINKS) & (likeness >= _ALIKE * typical)]
        if len(followers) < LEAST_FOLLOWERS:
            return None
        if len(followers) == before:
            break
    return np.sort(followers), np.sort(targets)
