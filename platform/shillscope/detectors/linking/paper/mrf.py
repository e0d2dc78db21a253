"""
The paper's Markov random field (section 3), solved exactly:

    minimise  lambda * sum confidence_i * (x_i - prior_i)^2  +  sum w_ij * max(x_j - x_i, 0)
"""

import numpy as np
from scipy import sparse

from shillscope.detectors.linking.paper import mincut
from shillscope.detectors.linking.priors import Priors


def solve(links: sparse.csr_array, priors: Priors, tradeoff: float) -> np.ndarray:
    """
    The lowest optimum. `links` has positive weights and no self-loops.

    >>> links = sparse.csr_array([[0.0, 1.0], [0.0, 0.0]])  # a normal account follows an aberrant one
    >>> solve(links, Priors(np.array([0.0, 1.0]), np.ones(2)), tradeoff=4).tolist()
    [0.25, 0.75]
    """
    stiffness = 2 * _deviation_weights(links, priors, tradeoff)
    held = np.flatnonzero(stiffness)
    if not len(held):
        return priors.value * priors.given
    graph = _residual_graph(links)
    level = mincut.split_into_levels(graph, stiffness, stiffness * priors.value)
    # Rounding makes one value of levels that were reached by different sums.
    value = np.where(stiffness > 0, level.clip(0, 1).round(13), -1.0)
    mincut.raise_free_nodes(graph, held[np.argsort(-value[held])], stiffness.max(), value)
    return value.clip(0, 1)


def solve_highest(links: sparse.csr_array, priors: Priors, tradeoff: float) -> np.ndarray:
    """The highest optimum: the lowest of the mirrored problem, mirrored back."""
    return 1 - solve(links.T.tocsr(), Priors(1 - priors.value, priors.confidence), tradeoff)


def objective(links: sparse.csr_array, priors: Priors, tradeoff: float, x: np.ndarray) -> float:
    arcs = links.tocoo()
    deviation = _deviation_weights(links, priors, tradeoff) @ (x - priors.value) ** 2
    return float(deviation + arcs.data @ np.maximum(x[arcs.col] - x[arcs.row], 0))


def _deviation_weights(links: sparse.csr_array, priors: Priors, tradeoff: float) -> np.ndarray:
    return tradeoff * links.data.sum() / max(priors.given.sum(), 1) * priors.confidence


def _residual_graph(links: sparse.csr_array) -> tuple[np.ndarray, ...]:
    start = links.indptr.astype(np.int64)
    start[1:] += np.cumsum(np.bincount(links.indices, minlength=links.shape[0]))
    head, twin, room = (np.empty(2 * links.nnz, dtype) for dtype in (np.int32, np.uint32, np.float64))
    indptr, followee = links.indptr.astype(np.int64), links.indices.astype(np.int32, copy=False)
    weight = links.data.astype(np.float64, copy=False)
    mincut.fill_residual(indptr, followee, weight, start.copy(), head, twin, room)
    return start, start[1:].copy(), head, twin, room
