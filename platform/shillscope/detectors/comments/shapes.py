"""
The 162 connected shapes of 3 to 5 accounts and posts in which no two posts are joined.

A shape's name lists its edges, with accounts a to e and posts W to Z: in `ab-aW-bX`, two accounts wrote
similar comments on different posts.
"""

from functools import cache
from itertools import combinations, permutations

import numpy as np

# A subgraph's code has a field for each node after the first, which is an account: one bit that says
# whether the node is a post, then one bit for each earlier node that it is joined to.
FIELD_SHIFT = (0, 0, 2, 5, 9)
_CODES = 1 << 14

Edges = tuple[tuple[int, int], ...]


def shape_names() -> tuple[str, ...]:
    return _catalogue()[0]


def shape_of_code() -> np.ndarray:
    """Each code's position in `shape_names()`. Codes of no shape have the position after the last."""
    return _catalogue()[1]


def in_words(name: str) -> str:
    edges = [(edge[0], edge[1]) for edge in name.split("-")]
    similar = [f"{first} and {second}" for first, second in edges if second.islower()]
    posts: dict[str, list[str]] = {}
    for account, post in (edge for edge in edges if edge[1].isupper()):
        posts.setdefault(account, []).append(post)
    parts = [f"similar text by {', '.join(similar)}"] if similar else []
    return "; ".join(parts + [f"{account} comments on {', '.join(on)}" for account, on in posts.items()])


@cache
def _catalogue() -> tuple[tuple[str, ...], np.ndarray]:
    names: list[str] = []
    position = np.full(_CODES, -1, np.int16)
    for size in (3, 4, 5):
        for accounts in range(size, 0, -1):
            possible = [pair for pair in combinations(range(size), 2) if pair[0] < accounts]
            for count in range(size - 1, len(possible) + 1):
                for edges in combinations(possible, count):
                    if _connected(edges, size) and position[_code(edges, accounts, tuple(range(size)))] < 0:
                        orders = (order for order in permutations(range(size)) if order.index(0) < accounts)
                        position[[_code(edges, accounts, order) for order in orders]] = len(names)
                        names.append(_name(edges, accounts))
    position[position < 0] = len(names)
    return tuple(names), position


def _connected(edges: Edges, size: int) -> bool:
    reached = {0}
    for _ in range(size):
        reached.update(node for edge in edges if not reached.isdisjoint(edge) for node in edge)
    return len(reached) == size


def _code(edges: Edges, accounts: int, place: tuple[int, ...]) -> int:
    posts = sum(1 << FIELD_SHIFT[at] for at in place[accounts:])
    return posts + sum(2 << FIELD_SHIFT[max(place[i], place[j])] + min(place[i], place[j]) for i, j in edges)


def _name(edges: Edges, accounts: int) -> str:
    letters = "abcde"[:accounts] + "WXYZ"
    ordered = sorted(edges, key=lambda edge: (edge[1] >= accounts, edge))
    return "-".join(letters[i] + letters[j] for i, j in ordered)
