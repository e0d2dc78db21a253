"""ROBPCA with adjusted outlyingness (Hubert, Rousseeuw and Verdonck, 2009), and the majority vote."""

from dataclasses import dataclass

import numpy as np

_DIRECTIONS = 250
_MOST_COMPONENTS = 10
_POINTS_PER_COMPONENT = 5
# Each run fits on a fresh sample of at most this size, since the medcouple is quadratic.
_LARGEST_FIT = 200
_TINY = 1e-9


@dataclass(frozen=True)
class OutlierMap:
    """Distances are multiples of their cutoff, as medians over the runs."""

    score_distance: np.ndarray
    orthogonal_distance: np.ndarray
    votes: np.ndarray  # the share of runs in which either distance passed its cutoff
    components: int


def vote(
    points: np.ndarray, fit_on: np.ndarray, runs: int, variance: float, rng: np.random.Generator
) -> OutlierMap:
    results = [_robpca(points, rng.permutation(fit_on)[:_LARGEST_FIT], variance, rng) for _ in range(runs)]
    score, orthogonal, components = map(np.array, zip(*results, strict=True))
    return OutlierMap(
        np.median(score, axis=0),
        np.median(orthogonal, axis=0),
        ((score > 1) | (orthogonal > 1)).mean(axis=0),
        int(np.median(components)),
    )


def _robpca(
    points: np.ndarray, fit: np.ndarray, variance: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, int]:
    """ND-Sync starts from all the fitted points, not from a least outlying subset of them."""
    centre, axes, variances = _principal_axes(points[fit])
    k = int(np.searchsorted(np.cumsum(variances), variance * variances.sum())) + 1
    k = max(min(k, _MOST_COMPONENTS, len(fit) // _POINTS_PER_COMPONENT), 1)
    _, distance = _project(points[fit], centre, axes[:k])
    centre, axes, _ = _principal_axes(points[fit][distance <= _cutoff(distance)])
    projected, distance = _project(points, centre, axes[:k])
    outlyingness = adjusted_outlyingness(projected, fit, rng)
    return outlyingness / _cutoff(outlyingness[fit]), distance / _cutoff(distance[fit]), k


def _principal_axes(points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    centre = points.mean(axis=0)
    _, singular, axes = np.linalg.svd(points - centre, full_matrices=False)
    return centre, axes, singular**2


def _project(points: np.ndarray, centre: np.ndarray, axes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    centred = points - centre
    projected = centred @ axes.T
    return projected, np.linalg.norm(centred - projected @ axes, axis=1)


def _cutoff(distances: np.ndarray) -> float:
    return max(float(adjusted_fences(distances[:, None])[1][0]), _TINY)


def adjusted_outlyingness(points: np.ndarray, fit: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each point's largest distance from the median, in whiskers, over random directions."""
    along = _projections(points, fit, rng)
    sample = along[fit]
    median, (low, high) = np.median(sample, axis=0), adjusted_fences(sample)
    upper = np.where(sample <= high, sample, median).max(axis=0) - median
    lower = median - np.where(sample >= low, sample, median).min(axis=0)
    along -= median
    return np.maximum(along / np.maximum(upper, _TINY), -along / np.maximum(lower, _TINY)).max(axis=1)


def _projections(points: np.ndarray, fit: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Points by directions, each perpendicular to the hyperplane through k of the fitted points."""
    k = points.shape[1]
    if k == 1:
        return points.copy()
    corners = fit[rng.random((_DIRECTIONS, len(fit))).argsort(axis=1)[:, :k]]
    along = points @ np.linalg.svd(points[corners[:, 1:]] - points[corners[:, :1]])[2][:, -1].T
    # A hyperplane's corners tie, and the medcouple would notice if rounding broke the tie.
    direction = np.arange(_DIRECTIONS)[:, None]
    along[corners, direction] = along[corners[:, :1], direction]
    return along


def adjusted_fences(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lower and upper fence of each column's adjusted boxplot (Hubert and Vandervieren, 2008)."""
    first, third = np.quantile(samples, [0.25, 0.75], axis=0)
    skew = np.array([medcouple(column) for column in samples.T])
    reach = 1.5 * (third - first)
    return (
        first - reach * np.exp(np.where(skew >= 0, -4, -3) * skew),
        third + reach * np.exp(np.where(skew >= 0, 3, 4) * skew),
    )


def medcouple(values: np.ndarray) -> float:
    """Robust skewness: the median of (a - b) / (a + b) over the distances a above and b below the median."""
    centred = values - _median(values)
    above, below = centred[centred > 0, None], -centred[centred < 0]
    kernel = ((above - below) / (above + below)).ravel()
    if ties := len(values) - len(above) - len(below):
        # Pairs of values at the median count as -1, 0 and 1 in balance.
        balanced = ties * (ties - 1) // 2
        extremes = [balanced + ties * len(below), ties, balanced + ties * len(above)]
        kernel = np.concatenate([kernel, np.repeat([-1.0, 0.0, 1.0], extremes)])
    return _median(kernel)


def _median(values: np.ndarray) -> float:
    """Several times quicker than `np.median`, which this would call thousands of times a run."""
    middle = len(values) // 2
    split = np.partition(values, middle)
    return float(split[middle] if len(values) % 2 else (split[:middle].max() + split[middle]) / 2)
