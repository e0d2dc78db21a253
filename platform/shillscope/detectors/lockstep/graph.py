"""The follow matrix, readable by row and by column, in the form that compiled code takes."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from shillscope.measures.compiling import compiled


class Side(NamedTuple):
    """Account i's neighbours are `neighbours[start[i]:start[i + 1]]`."""

    start: np.ndarray
    neighbours: np.ndarray
    # These count what is `Unseen` too.
    degree: np.ndarray
    active: int  # accounts with a neighbour
    accounts: int
    edges: int


class Unseen(NamedTuple):
    """The links of one side that a part of a scan does not hold."""

    links: np.ndarray | int = 0  # for each account of the matrix
    degrees: np.ndarray = np.empty(0, np.int64)  # those of all other accounts,
    accounts: np.ndarray = np.empty(0, np.int64)  # and how many have each

    @classmethod
    def of(cls, seen: np.ndarray, degree: np.ndarray, histogram: np.ndarray) -> "Unseen":
        """`histogram` has a row for each degree in the whole graph, with its number of accounts."""
        degrees, accounts = histogram.T
        here = np.bincount(np.searchsorted(degrees, degree), minlength=len(degrees))
        return cls(degree - seen, degrees, accounts - here)

    def histogram(self, degree: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The distinct degrees of these accounts and the others, and how many have each."""
        own, counts = np.unique(degree, return_counts=True)
        degrees, row = np.unique(np.concatenate([own, self.degrees]), return_inverse=True)
        return degrees, np.bincount(row, np.concatenate([counts, self.accounts])).astype(np.int64)


ALL_SEEN = (Unseen(), Unseen())


class Sketch(NamedTuple):
    """A block that has not been measured."""

    followers: np.ndarray
    targets: np.ndarray
    pattern: str  # what seeded it


class Graph(NamedTuple):
    out: Side  # whom each account follows
    into: Side  # who follows it, the least active followers first

    @classmethod
    def of(cls, matrix: sparse.csr_array, unseen: tuple[Unseen, Unseen] = ALL_SEEN) -> "Graph":
        out = _side(matrix.indptr, matrix.indices, unseen[0])
        by_activity = np.argsort(out.degree, kind="stable")
        columns = matrix[by_activity].tocsc()
        return cls(out, _side(columns.indptr, by_activity[columns.indices], unseen[1]))


def _side(start: np.ndarray, neighbours: np.ndarray, unseen: Unseen = ALL_SEEN[0]) -> Side:
    degree = (np.diff(start) + unseen.links).astype(np.int32)
    return Side(
        start.astype(np.int64),
        neighbours.astype(np.int32),
        degree,
        active=int(np.count_nonzero(degree) + unseen.accounts[unseen.degrees > 0].sum()),
        accounts=int(len(degree) + unseen.accounts.sum()),
        edges=int(degree.sum(dtype=np.int64) + unseen.degrees @ unseen.accounts),
    )


@compiled
def tally(side: Side, accounts: np.ndarray, scratch: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct neighbours of `accounts`, and how many of them each one has. Costs only their edges."""
    count, reached = scratch[0], scratch[1]
    size = 0
    for account in accounts:
        for edge in range(side.start[account], side.start[account + 1]):
            other = side.neighbours[edge]
            reached[size] = other
            size += count[other] == 0
            count[other] += 1
    hits = np.empty(size, np.int32)
    for i in range(size):
        hits[i] = count[reached[i]]
        count[reached[i]] = 0
    return reached[:size].copy(), hits


@compiled
def links_to(side: Side, accounts: np.ndarray, others: np.ndarray, scratch: np.ndarray) -> np.ndarray:
    """How many of `others` each of `accounts` has as neighbours."""
    mark, links = scratch[0], np.zeros(len(accounts), np.int64)
    for other in others:
        mark[other] = 1
    for i, account in enumerate(accounts):
        for edge in range(side.start[account], side.start[account + 1]):
            links[i] += mark[side.neighbours[edge]]
    for other in others:
        mark[other] = 0
    return links


@compiled
def among(accounts: np.ndarray, group: np.ndarray, scratch: np.ndarray) -> np.ndarray:
    """`np.isin`, without its overhead, which thousands of small blocks would feel."""
    mark = scratch[0]
    mark[group] = 1
    found = mark[accounts] == 1
    mark[group] = 0
    return found


def spans(first: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The ranges from each `first`, of these `sizes`, end to end."""
    return np.repeat(first - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())


def scratch_for(graph: Graph) -> np.ndarray:
    """Working memory for the kernels, each of which leaves it ready for the next."""
    return np.zeros((2, len(graph.out.start)), np.int32)


@compiled
def count_returned(
    out: Side, into: Side, followers: np.ndarray, targets: np.ndarray, scratch: np.ndarray
) -> int:
    """How many of the follows from `followers` to `targets` are followed back."""
    mark, returned = scratch[0], 0
    for follower in followers:
        mark[follower] = 1
    for target in targets:
        followees = out.neighbours[out.start[target] : out.start[target + 1]]
        for followee in followees:
            mark[followee] *= 2
        for follower in into.neighbours[into.start[target] : into.start[target + 1]]:
            returned += mark[follower] == 2
        for followee in followees:
            mark[followee] //= 2
    for follower in followers:
        mark[follower] = 0
    return returned


def without_friendships(matrix: sparse.csr_array) -> sparse.csr_array:
    """The follows, less the mutual ones between accounts that have a mutual friend."""
    mutual = matrix.multiply(matrix.T).tocsr()
    mutual.data = in_triangles(_side(mutual.indptr, mutual.indices))
    return matrix > mutual + mutual.T


@compiled
def in_triangles(friends: Side) -> np.ndarray:
    """Which links of a symmetric graph are in a triangle. Each is marked only at its busier end."""
    closed, mark = np.zeros(len(friends.neighbours), np.bool_), np.full(len(friends.degree), -1, np.int32)
    for account in range(len(friends.degree)):
        edges = range(friends.start[account], friends.start[account + 1])
        for edge in edges:
            mark[friends.neighbours[edge]] = account
        for edge in edges:
            friend = friends.neighbours[edge]
            if friends.degree[friend] <= friends.degree[account]:
                for onward in range(friends.start[friend], friends.start[friend + 1]):
                    if mark[friends.neighbours[onward]] == account:
                        closed[edge] = True
                        break
    return closed
