"""Who is tied to a group, counted in follows: one heavy link should not make anyone a member."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from shillscope.measures.compiling import compiled

_FOLLOWS, _FOLLOWED_BY, _MUTUAL = 1, 2, 3

# A member is tied to this many others, and gets this share of its followers from them.
MIN_PARTNERS = 2
MIN_INSIDE_SHARE = 0.25


@dataclass(frozen=True)
class Tally:
    """For each of `accounts`, its ties to one group."""

    accounts: np.ndarray
    followers: np.ndarray  # members that follow it
    followees: np.ndarray  # members that it follows
    mutual: np.ndarray
    mutual_with_known: np.ndarray

    @property
    def partners(self) -> np.ndarray:
        return self.followers + self.followees - self.mutual


@dataclass(frozen=True)
class Group:
    members: np.ndarray
    followers: np.ndarray  # of each member, among the members
    mutual: int  # follows inside that are returned
    incoming: int  # follows from outside
    outgoing: int
    returned: int  # outgoing follows that are returned

    @property
    def inside(self) -> int:
        return int(self.followers.sum())

    @property
    def outside_share(self) -> float:
        return self.incoming / max(self.incoming + self.inside, 1)


class Ties:
    def __init__(self, links: sparse.csr_array) -> None:
        self.follows = sparse.csr_array(
            (np.ones(links.nnz, np.int8), links.indices, links.indptr), shape=links.shape
        )
        self.kinds = (self.follows * _FOLLOWS + self.follows.T * _FOLLOWED_BY).tocsr()
        self.followers = np.bincount(links.indices, minlength=links.shape[0])
        self.followees = np.diff(links.indptr)
        self.partners = np.diff(self.kinds.indptr)
        self.linked = self.partners > 0

    def group(self, members: np.ndarray) -> Group:
        """`members` is sorted."""
        tally = self.tally(members, self.linked)
        is_member = np.isin(tally.accounts, members, assume_unique=True)
        followers = np.zeros(len(members), np.int64)
        followers[np.searchsorted(members, tally.accounts[is_member])] = tally.followers[is_member]
        outside = (int(count[~is_member].sum()) for count in (tally.followees, tally.followers, tally.mutual))
        return Group(members, followers, int(tally.mutual[is_member].sum()), *outside)

    def tally(self, members: np.ndarray, known: np.ndarray) -> Tally:
        """Covers every account with a tie to a member, at a cost that depends only on those ties."""
        rows = self.kinds[members]
        if rows.nnz < len(known):
            accounts, position = np.unique(rows.indices, return_inverse=True)
        else:  # the same without sorting
            tied = np.bincount(rows.indices, minlength=len(known)) > 0
            accounts, position = np.flatnonzero(tied), (np.cumsum(tied) - 1)[rows.indices]
        mutual = rows.data == _MUTUAL
        from_known = np.repeat(known[members], np.diff(rows.indptr))
        kinds = (rows.data != _FOLLOWED_BY, rows.data != _FOLLOWS, mutual, mutual & from_known)
        return Tally(accounts, *(np.bincount(position[kind], minlength=len(accounts)) for kind in kinds))

    def staying_power(self, order: np.ndarray) -> np.ndarray:
        """
        For each account, the least k for which it is in the core of `order[:k]`; above len(order) if never.

        The core of a set is its largest subset in which everyone follows a member, is followed by one, and
        has `MIN_PARTNERS` and `MIN_INSIDE_SHARE`.
        """
        needed = np.maximum(np.ceil(MIN_INSIDE_SHARE * self.followers - 1e-9), 1)
        # Spare followers, followees and partners, then the answer: side by side, for one cache miss a tie.
        state = np.zeros((len(order), 4), np.int32)
        state[:, 0], state[:, 1] = self.followers - needed, self.followees - 1
        state[:, 2] = self.partners - MIN_PARTNERS
        indptr, indices = self.kinds.indptr.astype(np.int64), self.kinds.indices.astype(np.int32, copy=False)
        _peel(indptr, indices, self.kinds.data, order, state)
        return state[:, 3].copy()


@compiled
def _peel(
    indptr: np.ndarray, indices: np.ndarray, kinds: np.ndarray, order: np.ndarray, state: np.ndarray
) -> None:
    """Drop those who fall short, then each account from last to first with all who depended on it."""
    n, power = len(order), state[:, 3]
    stack, depth = np.empty(n, np.int64), 0
    for u in range(n):
        if min(state[u, 0], state[u, 1], state[u, 2]) < 0:
            power[u], stack[depth] = n + 1, u
            depth += 1
    for k in range(n + 1, 0, -1):
        if k <= n and power[order[k - 1]] == 0:
            power[order[k - 1]], stack[0], depth = k, order[k - 1], 1
        while depth > 0:
            depth -= 1
            u = stack[depth]
            for e in range(indptr[u], indptr[u + 1]):
                v = indices[e]
                if power[v] == 0:
                    state[v, 0] -= kinds[e] != _FOLLOWED_BY
                    state[v, 1] -= kinds[e] != _FOLLOWS
                    state[v, 2] -= 1
                    if min(state[v, 0], state[v, 1], state[v, 2]) < 0:
                        power[v], stack[depth] = k, v
                        depth += 1
