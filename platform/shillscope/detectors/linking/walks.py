"""The random walks of the paper's section 2. Each rank is a stationary distribution."""

import numpy as np
from scipy import sparse

from shillscope.detectors.linking.priors import Priors

MAX_STEPS = 1000
_TOLERANCE = 1e-6


def page_rank(links: sparse.csr_array, attenuation: float) -> np.ndarray:
    return _stationary(links, np.ones(links.shape[0]), attenuation)


def trust_rank(links: sparse.csr_array, priors: Priors, attenuation: float) -> np.ndarray:
    """Follows links, and restarts at normal priors. All zero if there are none."""
    return _stationary(links, priors.confidence * (1 - priors.value), attenuation)


def anti_trust_rank(links: sparse.csr_array, priors: Priors, attenuation: float) -> np.ndarray:
    """Goes against links, and restarts at aberrant priors. All zero if there are none."""
    return _stationary(links.T, priors.confidence * priors.value, attenuation)


def backing(links: sparse.sparray, known: np.ndarray, attenuation: float) -> np.ndarray:
    """
    The chance that a walk from each account to a follower, then to one of its followers, and so on, meets
    a known account. It is not in the paper: it tells whom aberrant accounts support from who follows them.
    """
    step = attenuation * (1 - known) * inverse(links.sum(axis=0))
    chance, inward = known, links.T
    for _ in range(MAX_STEPS):
        chance, before = known + step * (inward @ chance), chance
        if is_backing_settled((chance - before).sum(), chance.sum()):
            break
    return chance


def is_backing_settled(change: np.ndarray, total: np.ndarray) -> np.ndarray:
    return change <= 1000 * _TOLERANCE * total  # only its order of magnitude matters


def _stationary(links: sparse.sparray, restart: np.ndarray, attenuation: float) -> np.ndarray:
    if not restart.any():
        return np.zeros(len(restart))
    rank = restart = restart / restart.sum()
    step, inward = attenuation * inverse(links.sum(axis=1)), links.T
    for _ in range(MAX_STEPS):
        walked = inward @ (rank * step)
        rank, before = walked + max(1 - walked.sum(), 0) * restart, rank  # dead ends restart too
        if np.abs(rank - before).sum() <= _TOLERANCE:
            break
    return rank


def inverse(degree: np.ndarray) -> np.ndarray:
    return np.divide(1.0, degree, out=np.zeros(degree.shape), where=degree > 1e-300)
