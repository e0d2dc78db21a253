"""Look-ups in a list of acts that is sorted by thing, and two helpers for arrays."""

import os

import numpy as np

from shillscope.measures.compiling import compiled

THREADS = min(os.cpu_count() or 1, 8)  # the kernels release the interpreter, and no answer depends on this


@compiled
def is_first(thing: np.ndarray, user: np.ndarray, n_users: int) -> np.ndarray:
    """Which acts are their account's first on their thing."""
    last_thing, first = np.full(n_users, -1, np.int32), np.empty(len(user), np.bool_)
    for act in range(len(user)):
        first[act] = last_thing[user[act]] != thing[act]
        last_thing[user[act]] = thing[act]
    return first


def by_account(user: np.ndarray, n_users: int) -> tuple[np.ndarray, np.ndarray]:
    """`starts` and `listed`: account a's acts are `listed[starts[a] : starts[a + 1]]`, in their order."""
    starts = np.concatenate([[0], np.cumsum(np.bincount(user, minlength=n_users))])
    return starts, _listed(user, starts.copy())


@compiled
def _listed(user: np.ndarray, free: np.ndarray) -> np.ndarray:
    listed = np.empty(len(user), np.int32)
    for act in range(len(user)):
        listed[free[user[act]]] = act
        free[user[act]] += 1
    return listed


@compiled
def first_from(values: np.ndarray, low: int, high: int, least: int) -> int:
    """The first place from `low` with at least this value, or `high`."""
    while low < high:
        middle = (low + high) // 2
        if values[middle] < least:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def acts_on(
    starts: np.ndarray, listed: np.ndarray, thing: np.ndarray, bounds: np.ndarray,
    accounts: np.ndarray, things: np.ndarray,
) -> np.ndarray:  # fmt: skip
    """These accounts' acts on these sorted things. It leaps through both lists, so a hub costs little."""
    found, count = np.empty(len(accounts) * 4 + 16, np.int32), 0
    for account in accounts:
        at, end, wanted = starts[account], starts[account + 1], 0
        while at < end:
            wanted = first_from(things, wanted, len(things), thing[listed[at]])
            if wanted == len(things):
                break
            if things[wanted] != thing[listed[at]]:
                at = first_from(listed, at, end, bounds[things[wanted]])
                continue
            if count == len(found):
                found = np.concatenate((found, found))
            found[count] = listed[at]
            count, at = count + 1, at + 1
    return found[:count]


def ranges(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Each range(start, end) in turn."""
    lengths = ends - starts
    return np.arange(lengths.sum()) + np.repeat(ends - np.cumsum(lengths), lengths)
