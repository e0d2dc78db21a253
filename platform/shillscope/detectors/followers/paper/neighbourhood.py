"""Algorithm 1: the follower count that an account's nearest neighbours suggest."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from shillscope.detectors.followers.paper.features import Features
from shillscope.detectors.followers.settings import Settings
from shillscope.detectors.followers.trend import fit_trend

# Neighbours come from a random sample, as in the paper, and are sought in the few directions that
# matter: both keep the cost of a search the same however many accounts there are.
REFERENCE_ACCOUNTS = 20_000
_DIRECTIONS = 4
_SUSPECT_SPREADS = 6
_SMALLEST_SPREAD, _LARGEST_MISS = 0.05, 1.5
_CHUNK = 20_000


@dataclass(frozen=True)
class Estimate:
    log_count: np.ndarray  # of 1 + followers
    spread: np.ndarray  # the usual size of a miss, on that scale

    @property
    def count(self) -> np.ndarray:
        return np.rint(np.expm1(self.log_count))


def standardised(features: Features) -> np.ndarray:
    """Accounts by features. An unknown value sits at the mean, and a column of its own says that it is."""
    columns = []
    for values in features.values():
        known = np.isfinite(values)
        if known.any() and np.ptp(values[known]) > 1e-9:
            columns.append(np.where(known, (values - values[known].mean()) / values[known].std(), 0))
        if known.any() and not known.all():
            columns.append(known.mean() - known)
    return np.column_stack([column.astype(np.float32) for column in columns])


def estimate(points: np.ndarray, followers: np.ndarray, settings: Settings) -> Estimate:
    log_counts = np.log1p(followers)
    reference = np.sort(np.random.default_rng(settings.seed).permutation(len(points))[:REFERENCE_ACCOUNTS])
    trend = None
    if settings.estimator == "median":
        trend = fit_trend(points, log_counts, reference)
        surplus = ((log_counts - trend.value) / trend.spread)[reference]
        reference = reference[surplus <= max(_SUSPECT_SPREADS, np.quantile(surplus, 0.8))]
        points = _main_directions(points * np.sqrt(trend.relevance).astype(np.float32), reference)
    baseline = trend.value if trend else np.zeros(len(points))
    residual = log_counts - baseline

    tree, k = KDTree(points[reference]), min(settings.neighbours, len(reference) // 2)
    centre, spread = np.empty((2, len(points)))
    for start in range(0, len(points), _CHUNK):
        accounts = np.arange(start, min(start + _CHUNK, len(points)))
        distance, found = tree.query(points[accounts], k + 1, workers=-1)
        distance, found = without_self(distance, reference[found], accounts)
        weight, theirs = weights(distance), residual[found]
        if trend:
            centre[accounts] = weighted_median(theirs, weight)
        else:
            centre[accounts] = np.log1p(np.average(followers[found], axis=1, weights=weight))
        spread[accounts] = np.minimum(np.abs(theirs - centre[accounts, None]), _LARGEST_MISS).mean(axis=1)
    if trend:
        spread = np.sqrt(spread * trend.spread)
    return Estimate(np.clip(baseline + centre, 0, np.log(1e12)), np.maximum(spread, _SMALLEST_SPREAD))


def _main_directions(points: np.ndarray, reference: np.ndarray) -> np.ndarray:
    centred = points[reference] - points[reference].mean(axis=0)
    return points @ np.linalg.svd(centred, full_matrices=False)[2][:_DIRECTIONS].T


def without_self(distance: np.ndarray, found: np.ndarray, accounts: np.ndarray) -> tuple[np.ndarray, ...]:
    """Drop from each row the account itself, or the farthest neighbour if it is not there."""
    keep = found != accounts[:, None]
    keep[keep.all(axis=1), -1] = False
    return distance[keep].reshape(len(accounts), -1), found[keep].reshape(len(accounts), -1)


def weights(distance: np.ndarray) -> np.ndarray:
    """Inverse distances for sorted rows, and 0 for distances that the IQR rule calls outliers."""
    first, third = (distance[:, [round(share * (distance.shape[1] - 1))]] for share in (0.25, 0.75))
    reach = 1.5 * (third - first)
    # No neighbour counts as nearer than half the lower quartile, or a twin would decide alone.
    inverse = 1 / np.maximum(distance, np.maximum(first / 2, 1e-9))
    return inverse * ((distance >= first - reach) & (distance <= third + reach))


def weighted_median(values: np.ndarray, weight: np.ndarray) -> np.ndarray:
    order = values.argsort(axis=1)
    below = np.take_along_axis(weight, order, axis=1).cumsum(axis=1)
    rows = np.arange(len(values))
    return values[rows, order[rows, (below >= below[:, -1:] / 2).argmax(axis=1)]]
