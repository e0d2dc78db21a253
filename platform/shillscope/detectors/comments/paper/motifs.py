"""
Egocentric motif counts: the connected induced subgraphs of 3 to 5 nodes that hold the ego and lie within
two steps of it.

Subgraphs grow from the ego as in ESU (Wernicke 2006), which meets each one once. A candidate's *kind* is
its colour and the chosen nodes that it touches. The last node is never enumerated: candidates of one kind
all give the same shape, so they are counted together. Past the budget only a quota of each kind is
followed, from a random start and weighted up, which leaves every count unbiased.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numba import get_num_threads
from scipy import sparse

from shillscope.detectors.comments.shapes import FIELD_SHIFT, shape_names, shape_of_code
from shillscope.measures.compiling import compiled

_OUTSIDE = -1
_THIRD, _FOURTH, _FIFTH = FIELD_SHIFT[2:]


def count_motifs(
    graph: sparse.csr_array, accounts: int, weight: np.ndarray, egos: np.ndarray, budget: int, seed: int
) -> np.ndarray:
    """
    Egos by `shape_names()`. The first `accounts` nodes of the graph are accounts and the others posts.
    A subgraph counts as the product of the weights of its nodes other than the ego.
    """
    # Hubs go first, so that each is added once and its many neighbours are counted together.
    order = np.argsort(-np.diff(graph.indptr), kind="stable")
    graph = graph[order][:, order].sorted_indices()
    starts, neighbours = graph.indptr.astype(np.int64), graph.indices.astype(np.int32)
    is_post, weight, egos = (order >= accounts).astype(np.int8), weight[order], np.argsort(order)[egos]
    seeds = np.random.default_rng(seed).integers(2**32, size=len(egos))
    shapes, counts = shape_of_code(), np.zeros((len(egos), len(shape_names()) + 1))
    threads = get_num_threads()

    def count_share(share: int) -> None:
        rows = np.arange(share, len(egos), threads)
        _count(starts, neighbours, is_post, weight, shapes, egos, seeds, rows, float(budget), counts)

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(count_share, range(threads)))
    return counts[:, :-1]


@compiled
def _count(
    starts: np.ndarray, neighbours: np.ndarray, is_post: np.ndarray, weight: np.ndarray, shapes: np.ndarray,
    egos: np.ndarray, seeds: np.ndarray, rows: np.ndarray, budget: float, counts: np.ndarray,
) -> None:  # fmt: skip
    """Fill these rows of `counts`."""
    nodes = len(is_post)
    kind = np.empty(nodes, np.int8)
    kind[:] = _OUTSIDE
    ball, queue, place = np.empty(nodes, np.int32), np.empty(nodes, np.int32), np.empty(nodes, np.int32)
    boost, scratch = np.empty((3, nodes)), np.empty((3, 16))
    for row in rows:
        ego, found = egos[row], counts[row]
        np.random.seed(seeds[row])
        size, volume = _mark_ball(starts, neighbours, is_post, ego, kind, ball)
        quota = _quota(starts[ego + 1] - starts[ego], size, volume, budget)
        end1 = _add(starts, neighbours, ego, 2, kind, queue, place, 0)
        _choose(starts, queue, kind, 0, end1, quota, boost[0], scratch)
        for i in range(end1):
            if boost[0, i] == 0:
                continue
            second = queue[i]
            code2, weight2 = kind[second], weight[second] * boost[0, i]
            end2 = _add(starts, neighbours, second, 4, kind, queue, place, end1)
            _choose(starts, queue, kind, i + 1, end2, quota, boost[1], scratch)
            for j in range(i + 1, end2):
                third = queue[j]
                code3 = code2 | kind[third] << _THIRD
                found[shapes[code3]] += weight2 * weight[third]
                if boost[1, j] == 0:
                    continue
                end3 = _add(starts, neighbours, third, 8, kind, queue, place, end2)
                _choose(starts, queue, kind, j + 1, end3, quota, boost[2], scratch)
                _count_last_two(
                    starts, neighbours, weight, shapes, kind, queue, place, j + 1, end3,
                    boost[2], scratch, code3, weight2 * weight[third] * boost[1, j], found,
                )  # fmt: skip
                _remove(starts, neighbours, third, 8, kind)
            _remove(starts, neighbours, second, 4, kind)
        for k in range(size):
            kind[ball[k]] = _OUTSIDE


@compiled
def _mark_ball(
    starts: np.ndarray,
    neighbours: np.ndarray,
    is_post: np.ndarray,
    ego: int,
    kind: np.ndarray,
    ball: np.ndarray,
) -> tuple[int, int]:
    """Give the other nodes within two steps their colour as kind; return their number and summed degrees."""
    size = volume = 0
    for at in range(starts[ego], starts[ego + 1]):
        near = neighbours[at]
        for beyond in range(starts[near] - 1, starts[near + 1]):
            node = near if beyond < starts[near] else neighbours[beyond]
            if kind[node] == _OUTSIDE and node != ego:
                kind[node], ball[size] = is_post[node], node
                size += 1
                volume += starts[node + 1] - starts[node]
    return size, volume


@compiled
def _quota(degree: int, size: int, volume: int, budget: float) -> float:
    """How many candidates of a kind can be followed at each step, by a rough estimate of the work."""
    quota, last_step = float(size), 16 + volume / max(size, 1)
    while quota > 2:
        if (
            min(degree, 1.5 * quota) * min(size, 2 * quota) * (size + min(size, 3 * quota) * last_step)
            <= budget
        ):
            break
        quota *= 0.85
    return quota


@compiled
def _add(
    starts: np.ndarray, neighbours: np.ndarray, chosen: int, bit: int,
    kind: np.ndarray, queue: np.ndarray, place: np.ndarray, end: int,
) -> int:  # fmt: skip
    """Set `bit` in the kinds of a chosen node's neighbours, and queue those that touched nothing before."""
    for at in range(starts[chosen], starts[chosen + 1]):
        node = neighbours[at]
        if kind[node] != _OUTSIDE:
            if kind[node] < 2:
                queue[end], place[node] = node, end
                end += 1
            kind[node] |= bit
    return end


@compiled
def _remove(starts: np.ndarray, neighbours: np.ndarray, chosen: int, bit: int, kind: np.ndarray) -> None:
    for at in range(starts[chosen], starts[chosen + 1]):
        if kind[neighbours[at]] != _OUTSIDE:
            kind[neighbours[at]] &= ~bit


@compiled
def _choose(
    starts: np.ndarray, queue: np.ndarray, kind: np.ndarray, first: int, end: int,
    quota: float, boost: np.ndarray, scratch: np.ndarray,
) -> None:  # fmt: skip
    """A systematic sample of each kind, by degree: `boost` is 0, or one over the chance of being chosen."""
    if end - first <= quota:
        boost[first:end] = 1
        return
    members, degrees, credit = scratch[0], scratch[1], scratch[2]
    scratch[:] = 0
    for at in range(first, end):
        node = queue[at]
        members[kind[node]] += 1
        degrees[kind[node]] += starts[node + 1] - starts[node] + 1
    for k in range(16):
        if members[k] > quota:
            credit[k] = np.random.random()
    for at in range(first, end):
        node = queue[at]
        k = kind[node]
        chance = (
            1.0 if members[k] <= quota else min(quota * (starts[node + 1] - starts[node] + 1) / degrees[k], 1)
        )
        credit[k] += chance
        boost[at] = 0
        if credit[k] >= 1:
            credit[k] -= 1
            boost[at] = 1 / chance


@compiled
def _count_last_two(
    starts: np.ndarray, neighbours: np.ndarray, weight: np.ndarray, shapes: np.ndarray,
    kind: np.ndarray, queue: np.ndarray, place: np.ndarray, first: int, end: int,
    boost: np.ndarray, scratch: np.ndarray, code3: int, weight3: float, found: np.ndarray,
) -> None:  # fmt: skip
    """Count the subgraphs of 4 and 5 nodes that extend three chosen nodes by the queue from `first` on."""
    waiting, touching = scratch[0], scratch[1]
    scratch[:] = 0
    for at in range(first, end):
        waiting[kind[queue[at]]] += weight[queue[at]]
    for k in range(2, 16):
        found[shapes[code3 | k << _FOURTH]] += weight3 * waiting[k]
    for at in range(first, end):
        fourth = queue[at]
        waiting[kind[fourth]] -= weight[fourth]
        if boost[at] == 0:
            continue
        for edge in range(starts[fourth], starts[fourth + 1]):
            node = neighbours[edge]
            if kind[node] != _OUTSIDE and (kind[node] < 2 or place[node] > at):
                touching[kind[node]] += weight[node]
        code4, weight4 = code3 | kind[fourth] << _FOURTH, weight3 * weight[fourth] * boost[at]
        for k in range(16):
            if touching[k] > 0:
                found[shapes[code4 | (k | 16) << _FIFTH]] += weight4 * touching[k]
            if waiting[k] > touching[k]:
                found[shapes[code4 | k << _FIFTH]] += weight4 * (waiting[k] - touching[k])
            touching[k] = 0
