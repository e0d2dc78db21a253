"""
Seeds for the rings that are too small or too well hidden to own a singular vector.

A followee's companions are the accounts that its followers also follow far more often than degrees predict.
Every target of a ring has the other targets as companions.
"""

import math
from collections.abc import Iterator

import numpy as np

from shillscope.detectors.lockstep.graph import Graph, Side, scratch_for, tally
from shillscope.measures.compiling import compiled

_COMPANIONS = 8
_MIN_COMPANIONS = 3
_MIN_SHARED = 4
_MIN_SURPRISE = 7.0  # nats
_MAX_FOLLOWERS = 4096
_HUB = 2000  # a far bigger companion's followers are not read again for each small anchor
# Followers are read from the least active up, until they hold this share of all follows: the busiest
# accounts follow nearly everything, so they cost the most and say the least.
_MAX_VOLUME = 0.02
_MIN_FOLLOWERS = 16
_READS_PER_FOLLOW = 150
_MIN_READS = 200_000_000
# A large, uneven block has thousands of slightly different cores. Without a limit each would be grown.
_MAX_VISITS = 4


class Grown:
    """The blocks that each account has been a target of, so that the search does not go round in circles."""

    def __init__(self, accounts: int) -> None:
        self.blocks = 0
        self.last, self.visits = np.zeros((2, accounts), np.int32)

    def add(self, targets: np.ndarray) -> None:
        self.blocks += 1
        self.last[targets] = self.blocks
        self.visits[targets] += 1

    def covers(self, anchor: int, followees: np.ndarray) -> bool:
        """Whether most of them were in the anchor's last block, or have been in many."""
        together = (self.last[followees] == self.last[anchor]) & (self.last[anchor] > 0)
        worn = self.visits[followees] >= _MAX_VISITS
        return bool(max(together.mean(), worn.mean()) > 0.5)


def companion_seeds(
    graph: Graph, anchors: np.ndarray, grown: Grown, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """Seed followers, most surprising first. The caller adds to `grown`, and is spared what it covers."""
    scratch, degree = scratch_for(graph), graph.into.degree
    seen = np.diff(graph.into.start)[anchors]
    anchors = _affordable(graph, anchors[seen >= np.maximum(degree[anchors] / 2, _MIN_SHARED)], rng)
    companions, surprise = find_companions(graph.out, graph.into, anchors)
    promising = np.flatnonzero(surprise[:, _MIN_COMPANIONS - 1] > 0)
    for row in promising[np.argsort(-surprise[promising].sum(axis=1), kind="stable")]:
        followees = np.append(companions[row, surprise[row] > 0], anchors[row])
        if grown.covers(anchors[row], followees):
            continue
        followees = followees[degree[followees] <= _HUB + 20 * degree[anchors[row]]]
        followers, hits = tally(graph.into, followees, scratch)
        yield followers[hits >= max(3, 0.4 * len(followees))]


def _affordable(graph: Graph, anchors: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """All the anchors, or a sample that keeps the work linear. Any one target gives a ring away."""
    start, edges = graph.into.start, len(graph.out.neighbours)
    volume = np.concatenate([[0], np.cumsum(np.diff(graph.out.start)[graph.into.neighbours])])
    cost = volume[np.minimum(start[anchors + 1], start[anchors] + _MAX_FOLLOWERS)] - volume[start[anchors]]
    order = np.argsort(cost * rng.random(len(anchors)))
    within = np.cumsum(cost[order]) <= max(_MIN_READS, _READS_PER_FOLLOW * edges)
    return np.sort(anchors[order[within]]).astype(np.int32)


@compiled
def find_companions(out: Side, into: Side, anchors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """
    Each anchor's best companions and their surprise, best first, with 0 where there are no more.

    If c of the anchor's first few followers follow an account where degrees predict e, the surprise is
    Poisson's log-likelihood ratio c ln(c/e) - c + e, at the number of followers that makes it greatest.
    """
    accounts, edges = len(out.degree), out.edges
    companions = np.zeros((len(anchors), _COMPANIONS), np.int32)
    surprise = np.zeros((len(anchors), _COMPANIONS), np.float32)
    count, best = np.zeros(accounts, np.int32), np.zeros(accounts, np.float32)
    reached, notable = np.empty(accounts + 1, np.int32), np.empty(accounts, np.int32)
    for row, anchor in enumerate(anchors):
        size = notables = volume = 0
        for rank in range(min(into.start[anchor + 1] - into.start[anchor], _MAX_FOLLOWERS)):
            if rank >= _MIN_FOLLOWERS and volume > _MAX_VOLUME * edges:
                break
            follower = into.neighbours[into.start[anchor] + rank]
            volume += out.degree[follower] - 1
            for edge in range(out.start[follower], out.start[follower + 1]):
                other = out.neighbours[edge]
                reached[size] = other
                size += count[other] == 0
                count[other] += 1
                shared = count[other]
                if shared < _MIN_SHARED or other == anchor:
                    continue
                expected = volume * (into.degree[other] / edges)
                if shared < 3 * expected:
                    continue
                nats = shared * math.log(shared / expected) - shared + expected
                if nats > max(best[other], _MIN_SURPRISE):
                    if best[other] == 0:
                        notable[notables] = other
                        notables += 1
                    best[other] = nats
        for other in notable[:notables]:
            place = _COMPANIONS
            while place > 0 and surprise[row, place - 1] < best[other]:
                place -= 1
                if place + 1 < _COMPANIONS:
                    surprise[row, place + 1] = surprise[row, place]
                    companions[row, place + 1] = companions[row, place]
                surprise[row, place], companions[row, place] = best[other], other
            best[other] = 0
        for other in reached[:size]:
            count[other] = 0
    return companions, surprise
