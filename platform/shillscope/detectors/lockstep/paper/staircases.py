"""Staircases: which blocks overlap, and a ring split into its steps (rule 4)."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import qr
from scipy.sparse.csgraph import connected_components

from shillscope.detectors.lockstep.paper.subspaces import truncated_svd

_MIN_OVERLAP = 0.3  # of the smaller block's followers, or of its targets
_MAX_STEPS = 8
_MIN_STEP = 5


@dataclass(frozen=True)
class Step:
    rows: np.ndarray
    columns: np.ndarray
    density: float


def separate(cells: sparse.csr_array, seed: int) -> list[np.ndarray]:
    """The rows of each ring in a block. Steps that share no targets are unrelated, not a staircase."""
    found = steps(cells, seed)
    count, ring_of = connected_components(overlapping([step.columns for step in found], cells.shape[1], 0.1))
    return [np.concatenate([found[i].rows for i in np.flatnonzero(ring_of == ring)]) for ring in range(count)]


def steps(cells: sparse.csr_array, seed: int) -> list[Step]:
    """
    The groups of a ring's followers that follow different targets, in staircase order. Each is a pearl in
    the ring's own subspaces, and adds one singular value to those that random gaps would give.
    """
    rows, columns = cells.shape
    density = cells.nnz / rows / columns
    left, values, _ = truncated_svd(cells.astype(np.float32), _MAX_STEPS, seed)
    noise = np.sqrt(density * (1 - density)) * (np.sqrt(rows) + np.sqrt(columns))
    count = int((values > max(1.1 * noise, 1)).sum())
    whole = [Step(np.arange(rows), np.arange(columns), density)]
    if count < 2:
        return whole
    points = left[:, :count] / np.maximum(np.linalg.norm(left[:, :count], axis=1, keepdims=True), 1e-12)
    # Pivoting picks one follower from each pearl; the rest go to the nearest centre.
    centres = points[qr(points.T, mode="r", pivoting=True)[1][:count]]
    for _ in range(10):
        pearl = (points @ centres.T).argmax(axis=1)
        centres = np.eye(count)[pearl].T @ points
        centres /= np.maximum(np.linalg.norm(centres, axis=1, keepdims=True), 1e-12)
    groups = [np.flatnonzero(pearl == label) for label in range(count)]
    if min(map(len, groups)) < _MIN_STEP:
        return whole
    found = []
    for group in sorted(groups, key=lambda group: left[group, 1].mean()):
        share = cells[group].sum(axis=0) / len(group)
        followed = np.flatnonzero(share >= share.max() / 3)
        found.append(Step(group, followed, float(share[followed].mean())))
    return found


def overlapping(groups: list[np.ndarray], accounts: int, share: float = _MIN_OVERLAP) -> sparse.coo_array:
    sizes = np.array([len(group) for group in groups])
    members = sparse.csr_array(
        (np.ones(sizes.sum()), np.concatenate(groups), np.append(0, np.cumsum(sizes))),
        shape=(len(groups), accounts),
    )
    shared = (members @ members.T).tocoo()
    shared.data = shared.data >= share * np.minimum(sizes[shared.row], sizes[shared.col])
    shared.eliminate_zeros()
    return shared
