"""The circle around one account: a short walk from it, cut where the share of ties that stay inside falls."""

import numpy as np
from scipy import sparse

from shillscope.detectors.linking.ties import MIN_PARTNERS, Ties

_STEPS = 6
_MOST_TIES = 20_000  # of the accounts that the walk goes on from, which bounds its cost


def circle_around(ties: Ties, seed: int, fewest: int) -> np.ndarray:
    """Its sorted members, after Andersen, Chung and Lang (2006). Links count either way."""
    accounts, nearness = np.array([seed]), np.ones(1)
    for _ in range(_STEPS):
        rows = ties.kinds[accounts]
        # Half of the walk rests, or it would only ever be on one side of a star.
        flow = np.append(np.repeat(nearness, np.diff(rows.indptr)), nearness * ties.partners[accounts])
        accounts, place = np.unique(np.append(rows.indices, accounts), return_inverse=True)
        nearness = np.bincount(place, flow) / ties.partners[accounts]
        order = np.argsort(-nearness, kind="stable")
        order = order[: 1 + np.searchsorted(np.cumsum(ties.partners[accounts[order]]), _MOST_TIES)]
        accounts, nearness = accounts[order], nearness[order]
    to_nearer = np.diff(sparse.tril(ties.kinds[accounts][:, accounts], format="csr").indptr)
    all_ties, sizes = np.cumsum(ties.partners[accounts]), np.arange(1, len(accounts) + 1)
    inside = 2 * np.cumsum(to_nearer) / all_ties
    is_closed, inside = inside == 1, inside - all_ties / ties.kinds.nnz  # beyond what its size explains
    beyond = np.where(is_closed, 0, inside[np.minimum(2 * sizes, len(accounts)) - 1].clip(0))
    fall = np.where(sizes >= fewest, inside - beyond, 0)
    circle = np.sort(accounts[: fall.argmax() + 1])
    # Whoever hangs on by one link may be a victim or a passer-by.
    return circle[np.diff(ties.kinds[circle][:, circle].indptr) >= MIN_PARTNERS]
