"""Feature subspace sweeping: logarithmic bins, and the grid cell of each thread in each subspace."""

from collections.abc import Iterator

import numpy as np


def log_bins(features: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Bin by powers of 2. Zero, and whatever is under a second, has a bin of its own."""
    bins = np.maximum(np.frexp(np.nan_to_num(features))[1], 0)
    for column, unknown in zip(bins.T, np.isnan(features).T, strict=True):
        if unknown.mean() > 0.5:
            column[:] = 0
        elif unknown.any():
            # Unknown values must not match each other more often than chance has them do.
            column[unknown] = rng.choice(column[~unknown], unknown.sum())
    return bins


def sweep(bins: np.ndarray, within: np.ndarray | None = None) -> Iterator[np.ndarray]:
    """For each non-empty set of features, the threads' cells, numbered from 0 without gaps."""
    for feature in range(bins.shape[1]):
        column = bins[:, feature]
        key = column if within is None else within * (int(column.max()) + 1) + column
        occupied = np.zeros(key.max() + 1, bool)
        occupied[key] = True
        number = np.empty(len(occupied), np.int64)
        number[occupied] = np.arange(np.count_nonzero(occupied))
        cells = number[key]
        yield cells
        yield from sweep(bins[:, feature + 1 :], cells)
