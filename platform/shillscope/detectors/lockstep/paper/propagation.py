"""Lockstep propagation: from followers to the followees that they share, and back, until nothing changes."""

import math

import numpy as np

from shillscope.detectors.lockstep.graph import Graph, Side, among, links_to, tally
from shillscope.measures.compiling import compiled

MIN_HITS = 3  # the paper exonerates accounts with one or two links to a block
_MAX_ROUNDS = 12
_FIRST_DENSITY = 0.5
_FIRST_TARGETS = 10
MIN_SHARE = 0.15
# Members vary more than coin tosses do, so no block is modelled as denser than this.
_MAX_DENSITY = 0.75
_MAX_CHANCE_OVERLAP = 0.2


@compiled
def select(
    side: Side,
    other: Side,
    accounts: np.ndarray,
    density: float,
    peers: int,
    threshold: float,
    ceiling: float,
    scratch: np.ndarray,
) -> tuple[np.ndarray, int, float, int]:
    """
    Half a round: the neighbours of `accounts` that are in lockstep with them; the links between the two;
    those neighbours' share of all pairs of links that meet in a neighbour; and how many the ceiling kept out.

    With a `threshold`, that is the paper's rule: linked to that share of `accounts`. With 0, a neighbour is
    taken if it is likelier one of `peers` members of a block of this `density` than an ordinary account of
    its degree. Neighbours with over `ceiling` other links are left out.
    """
    reached, hits = tally(side, accounts, scratch)
    size, edges = len(accounts), side.edges
    least = max(MIN_HITS, (threshold if threshold else MIN_SHARE) * size - 1e-9)
    density = min(density, _MAX_DENSITY)
    inside, stray = 0, 1
    for hit in hits:
        if hit >= max(least, density * size / 2):
            inside += hit
        else:
            stray += hit
    chance_per_link = stray / size / (edges - inside + 1)
    prior = math.log(max(other.active / peers, 1.0))
    kept = links = barred = pairs = kept_pairs = 0
    for i in range(len(reached)):
        hit = int(hits[i])
        pairs += hit * (hit - 1)
        if hit < least:
            continue
        if not threshold:
            chance = -math.expm1(-chance_per_link * other.degree[reached[i]])
            if chance >= density:
                continue
            odds = hit * math.log(density / chance) + (size - hit) * math.log((1 - density) / (1 - chance))
            if odds <= prior:
                continue
        if other.degree[reached[i]] - hit > ceiling:
            barred += 1
            continue
        reached[kept] = reached[i]
        kept_pairs += hit * (hit - 1)
        kept += 1
        links += hit
    return reached[:kept], links, kept_pairs / max(pairs, 1), barred


def propagate(
    graph: Graph, seeds: np.ndarray, threshold: float, ceiling: float, give_up: bool, scratch: np.ndarray
) -> tuple[np.ndarray, np.ndarray, int]:
    """
    The followers and followees that the seed followers settle on, and how many followees were last kept out
    for having over `ceiling` other followers. There are no followers if the block dies out or, with
    `give_up`, turns into a community or melts into the graph's dense core: screening would reject it.
    """
    out, into = graph
    followers, targets, barred = seeds, seeds[:0], 0
    density, seen = _FIRST_DENSITY, set()
    for _ in range(_MAX_ROUNDS):
        peers = max(len(targets), _FIRST_TARGETS)
        targets, links, _, barred = select(out, into, followers, density, peers, threshold, ceiling, scratch)
        if len(targets) < MIN_HITS:
            return seeds[:0], targets, barred
        density = links / len(followers) / len(targets)
        followers, links, share, _ = select(
            into, out, targets, density, len(followers), threshold, math.inf, scratch
        )
        if len(followers) < MIN_HITS or (
            give_up and _hopeless(graph, followers, targets, links, share, scratch)
        ):
            return seeds[:0], targets, barred
        density = links / len(followers) / len(targets)
        if (len(followers), len(targets), links) in seen:
            break
        seen.add((len(followers), len(targets), links))
    return np.sort(followers), np.sort(targets), barred


def followers_of(
    graph: Graph, targets: np.ndarray, density: float, peers: int, threshold: float, scratch: np.ndarray
) -> np.ndarray:
    return np.sort(select(graph.into, graph.out, targets, density, peers, threshold, math.inf, scratch)[0])


def lift(graph: Graph, followers: np.ndarray, targets: np.ndarray, links: int) -> float:
    """The block's follows, over the number that its targets' popularity with everyone else predicts."""
    popularity = (graph.into.degree[targets].sum() - links + len(targets)) / (
        graph.out.edges - links + len(targets)
    )
    return float(links / (graph.out.degree[followers].sum() * popularity))


def overlap(
    graph: Graph, followers: np.ndarray, targets: np.ndarray, links: int, scratch: np.ndarray
) -> float:
    """The share of the block's follows that go to its own followers, beyond chance."""
    both = targets[among(targets, followers, scratch)]
    chance = min(len(followers) / graph.out.accounts, _MAX_CHANCE_OVERLAP)
    return max(int(links_to(graph.into, both, followers, scratch).sum()) / links - chance, 0)


def _hopeless(
    graph: Graph, followers: np.ndarray, targets: np.ndarray, links: int, share: float, scratch: np.ndarray
) -> bool:
    if share < 0.45 or (share < 0.75 and lift(graph, followers, targets, links) < 10):
        return True
    return overlap(graph, followers, targets, links, scratch) > 0.25
