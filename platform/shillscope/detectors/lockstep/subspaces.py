"""The spectral subspaces: each account's coordinates on the top singular vectors of the follow matrix."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from sklearn.utils.extmath import randomized_svd

_DAMPING = 10  # keeps tiny components from owning the top vectors
_MIN_FOLLOWS = 3
_MIN_FOLLOWERS = 6


@dataclass(frozen=True)
class Subspaces:
    followers: np.ndarray  # the account of each row of `left`
    followees: np.ndarray  # and of `right`
    left: np.ndarray
    right: np.ndarray


def decompose(matrix: sparse.csr_array, components: int, degree_scaling: bool, seed: int) -> Subspaces:
    """Accounts with too few links to be in a block lie at the origin, and are left out."""
    out_degree = np.diff(matrix.indptr)
    in_degree = np.bincount(matrix.indices, minlength=matrix.shape[1])
    followees = np.flatnonzero(in_degree >= _MIN_FOLLOWERS)
    core = matrix[:, followees]
    followers = np.flatnonzero(np.diff(core.indptr) >= _MIN_FOLLOWS)
    core = core[followers].astype(np.float32)
    if min(core.shape) < 2:
        return Subspaces(followers, followees, np.zeros((len(followers), 0)), np.zeros((len(followees), 0)))
    if degree_scaling:
        core.data /= np.repeat(np.sqrt(out_degree[followers] + _DAMPING), np.diff(core.indptr))
        core.data /= np.sqrt(in_degree[followees] + _DAMPING)[core.indices]
    left, _, right = truncated_svd(core, components, seed)
    return Subspaces(followers, followees, left, right.T)


def truncated_svd(
    matrix: sparse.csr_array, components: int, seed: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Seeds need only rough vectors, so the iterations are few, and as many on any graph."""
    state = np.random.RandomState(np.random.MT19937(seed))
    return randomized_svd(
        matrix, min(components, *matrix.shape), n_oversamples=4, n_iter=5, random_state=state
    )
