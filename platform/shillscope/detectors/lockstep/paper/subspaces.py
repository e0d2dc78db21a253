"""The spectral subspaces: each account's coordinates on the top singular vectors of the follow matrix."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import qr
from sklearn.preprocessing import normalize
from sklearn.utils.extmath import randomized_svd

_DAMPING = 10  # keeps tiny components from owning the top vectors
MIN_FOLLOWS = 3
MIN_FOLLOWERS = 6
_SPARE_VECTORS = 4
_BULK = -0.25  # chance, and stars of followers, give eigenvalues down to about here
_NEGLIGIBLE = -1e-3
_PASSES, _PRODUCTS_A_PASS = 2, 6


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
    followees = np.flatnonzero(in_degree >= MIN_FOLLOWERS)
    core = matrix[:, followees]
    followers = np.flatnonzero(np.diff(core.indptr) >= MIN_FOLLOWS)
    core = core[followers].astype(np.float32)
    if min(core.shape) < 2:
        return _empty(followers, followees)
    if not degree_scaling:
        left, _, right = truncated_svd(core, components, seed)
        return Subspaces(followers, followees, left, right.T)
    core.data /= np.repeat(np.sqrt(out_degree[followers] + _DAMPING), np.diff(core.indptr))
    core.data /= np.sqrt(in_degree[followees] + _DAMPING)[core.indices]
    accounts = np.union1d(followers, followees)
    rows, columns = (np.searchsorted(accounts, side).astype(np.int32) for side in (followers, followees))
    cells = core.tocoo(copy=False)
    square = sparse.csr_array((cells.data, (rows[cells.row], columns[cells.col])), (len(accounts),) * 2)
    values, vectors = most_two_sided(square.maximum(square.T), components, seed)
    vectors = vectors[:, values < _NEGLIGIBLE]
    if not vectors.size:
        return _empty(followers, followees)
    left, right = core @ vectors[columns], core.T @ vectors[rows]
    return Subspaces(followers, followees, normalize(left, axis=0), normalize(right, axis=0))


def _empty(followers: np.ndarray, followees: np.ndarray) -> Subspaces:
    return Subspaces(followers, followees, np.zeros((len(followers), 0)), np.zeros((len(followees), 0)))


def most_two_sided(links: sparse.csr_array, components: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """
    The lowest eigenvalues of a symmetric matrix scaled by degree, and their vectors.

    A block with singular value s gives the eigenvalues s and -s, whether its follows are returned or not. A
    community gives only s. So the low end has the paper's singular vectors of blocks, without those of
    communities. Chebyshev polynomials damp everything from `_BULK` to 1, in as many products on any graph.
    """
    size = links.shape[0]
    vectors = np.random.default_rng(seed).standard_normal((size, components + _SPARE_VECTORS), np.float32)
    centre, radius = (1 + _BULK) / 2, (1 - _BULK) / 2
    for _ in range(_PASSES):
        earlier, vectors = vectors, (links @ vectors - centre * vectors) / radius
        for _ in range(_PRODUCTS_A_PASS - 1):
            earlier, vectors = vectors, (links @ vectors - centre * vectors) * (2 / radius) - earlier
        vectors = qr(vectors, mode="economic", check_finite=False)[0]
    values, rotation = np.linalg.eigh(vectors.T @ (links @ vectors))
    return values[:components], vectors @ rotation[:, :components]


def truncated_svd(
    matrix: sparse.csr_array, components: int, seed: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Seeds need only rough vectors, so the iterations are few, and as many on any graph."""
    state = np.random.RandomState(np.random.MT19937(seed))
    return randomized_svd(
        matrix, min(components, *matrix.shape), n_oversamples=4, n_iter=5, random_state=state
    )
