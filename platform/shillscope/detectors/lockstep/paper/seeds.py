"""Seed selection: rays and pearls, found as spikes in the polar coordinates of each spectral subspace."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.ndimage import median_filter

from shillscope.detectors.lockstep.paper.subspaces import Subspaces

_ANGLE_BINS = 72
_RADIUS_BINS = 24
_WINDOW = 17  # wide enough that neighbouring pearls do not hide each other
_CLOUD = 0.15  # the cloud around the origin reaches this share of the greatest coordinate
_MIN_SPIKE = 5
_MAX_POINTS = 10_000
_MAX_SEEDS = 100


def spectral_seeds(subspaces: Subspaces) -> Iterator[tuple[str, np.ndarray]]:
    """The pattern, "ray" or "pearl", and its followers, for every pair of left singular vectors."""
    vectors = np.ascontiguousarray(subspaces.left.T)
    outlying = [_outlying(vector) for vector in vectors]
    for i, j in combinations(range(len(vectors)), 2):
        rows = np.union1d(outlying[i], outlying[j])
        if not len(rows):
            continue
        x, y = vectors[i, rows], vectors[j, rows]
        radius, angle = np.hypot(x, y), np.arctan2(y, x)
        for pattern, groups in (("pearl", pearls(radius, angle)), ("ray", rays(angle))):
            for group in groups:
                farthest = group[np.argsort(-radius[group], kind="stable")[:_MAX_SEEDS]]
                yield pattern, subspaces.followers[rows[farthest]].astype(np.int32)


def axis_seeds(subspaces: Subspaces) -> Iterator[tuple[str, np.ndarray]]:
    """The followers at each end of each vector: a sparse block's ray is too wide to make a spike."""
    for vector in subspaces.left.T:
        rows = _outlying(vector)
        for end in (rows[vector[rows] > 0], rows[vector[rows] < 0]):
            if len(end) >= _MIN_SPIKE:
                farthest = end[np.argsort(-np.abs(vector[end]), kind="stable")[:_MAX_SEEDS]]
                yield "ray", subspaces.followers[farthest].astype(np.int32)


def rays(angle: np.ndarray) -> list[np.ndarray]:
    """The points in each spike of the angle's frequency. A ray may tilt any way (rule 3)."""
    return _spikes(np.round(angle / (2 * np.pi) * _ANGLE_BINS).astype(int) % _ANGLE_BINS, _ANGLE_BINS, "wrap")


def pearls(radius: np.ndarray, angle: np.ndarray) -> list[np.ndarray]:
    """The points in each spike of the radius's frequency, split by angle into separate pearls (rule 4)."""
    bins = (radius / radius.max() * (_RADIUS_BINS - 1)).round().astype(int)
    # Cutting the cloud away leaves a false spike at its rim.
    shells = [s for s in _spikes(bins, _RADIUS_BINS, "constant") if bins[s].min() > 2 * _CLOUD * _RADIUS_BINS]
    return [shell[group] for shell in shells for group in rays(angle[shell])]


def _outlying(vector: np.ndarray) -> np.ndarray:
    size = np.abs(vector)
    rows = np.flatnonzero(size > _CLOUD * size.max())
    return rows[:: len(rows) // _MAX_POINTS + 1]


def _spikes(bins: np.ndarray, count: int, mode: str) -> list[np.ndarray]:
    """The points of each run of bins that stands well above the median of the bins around it."""
    frequency = np.bincount(bins, minlength=count)
    high = frequency >= 3 * median_filter(frequency, _WINDOW, mode=mode) + 2
    run = np.cumsum(high & ~np.append(False, high[:-1])) * high
    if mode == "wrap" and high[0] and high[-1]:
        run[run == run[-1]] = 1
    sizes = np.bincount(run, frequency)
    of_point = run[bins]
    return [np.flatnonzero(of_point == label) for label in np.flatnonzero(sizes[1:] >= _MIN_SPIKE) + 1]
