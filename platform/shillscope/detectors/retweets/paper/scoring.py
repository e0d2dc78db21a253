"""User scoring: synchronicity, normality and the residual score in every subspace."""

from dataclasses import dataclass

import numpy as np

from shillscope.detectors.retweets.paper.subspaces import sweep
from shillscope.measures.compiling import compiled

# Where honest threads hardly ever match, one chance match must not be worth hundreds of deviations.
_SMALLEST_SCALE = 0.01
_SMALLEST_ROOT_SCALE = 0.03
# With this many threads, sampling noise is about as large as the differences between honest authors.
_NOISY_THREADS = 10


@dataclass(frozen=True)
class Scoring:
    synchronicity: np.ndarray  # authors x subspaces, as are the next two
    normality: np.ndarray
    suspiciousness: np.ndarray
    likeness: np.ndarray  # for each thread, how many of its author's others match it, on average


def score_authors(bins: np.ndarray, bounds: np.ndarray, safeguards: bool) -> Scoring:
    counts, starts = np.diff(bounds), bounds[:-1]
    likeness, columns = np.zeros(len(bins)), []
    for cells in sweep(bins):
        matches = cellmates(cells, bounds)
        likeness += matches
        pairs = np.add.reduceat(matches, starts)
        # Pairing each thread with itself mostly measures having few threads.
        columns.append(pairs / (counts * (counts - 1)) if safeguards else (pairs + counts) / counts**2)
    synchronicity = np.column_stack(columns)

    weight = np.ones(len(bins))
    if safeguards:
        # Busy buyers would otherwise make their own cells the norm.
        overall = synchronicity.mean(axis=1)
        weight = np.repeat((overall <= np.median(overall)) / counts, counts)
    normality, least = np.empty((2, *synchronicity.shape))
    for column, cells in enumerate(sweep(bins)):
        background = np.bincount(cells, weight) / weight.sum()
        normality[:, column] = np.add.reduceat(background[cells], starts) / counts
        least[:, column] = least_synchronicity(normality[:, column], background)
    return Scoring(synchronicity, normality, synchronicity - least, likeness / len(columns))


def least_synchronicity(normality: np.ndarray, background: np.ndarray) -> np.ndarray:
    """The lowest sum of squared shares that a group with this normality can have."""
    uniform = 1 / len(background)
    unevenness = background @ background - uniform
    if unevenness < 1e-12:
        return np.full(len(normality), uniform)
    return uniform + (normality - uniform) ** 2 / unevenness


def standardise(scores: np.ndarray, fit_on: np.ndarray) -> np.ndarray:
    centred = scores - np.median(scores[fit_on], axis=0)
    return centred / np.maximum(np.abs(centred[fit_on]).mean(axis=0), _SMALLEST_SCALE)


def excess(suspiciousness: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Signed robust standard deviations above the typical author, allowing for having few threads."""
    mean = suspiciousness.mean(axis=1)
    root = np.sqrt(np.maximum(mean - min(np.quantile(mean, 0.05), 0), 0))
    noise = np.sqrt(1 + _NOISY_THREADS / counts)
    noise = np.maximum(noise / np.median(noise), 1)
    # Start from the lower half and admit whoever fits, so that many buyers cannot hide each other.
    ordinary = root <= np.median(root)
    for _ in range(20):
        centre = np.median(root[ordinary])
        scale = max(1.4826 * np.median(np.abs(root - centre)[ordinary]), _SMALLEST_ROOT_SCALE)
        deviations = (root - centre) / (scale * noise)
        ordinary |= deviations <= 3
    return deviations


@compiled
def cellmates(cells: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """For each thread, how many other threads of its author lie in its cell."""
    tally, matches = np.zeros(len(cells), np.int64), np.empty(len(cells), np.int64)
    for author in range(len(bounds) - 1):
        for thread in range(bounds[author], bounds[author + 1]):
            tally[cells[thread]] += 1
        for thread in range(bounds[author], bounds[author + 1]):
            matches[thread] = tally[cells[thread]] - 1
        for thread in range(bounds[author], bounds[author + 1]):
            tally[cells[thread]] = 0
    return matches
