"""A smooth, robust fit of log followers on the features. It says which matter, and corrects for distance."""

from dataclasses import dataclass

import numpy as np

_KNOTS, _ACCOUNTS_FOR_KNOTS = (0.2, 0.5, 0.8), 300
_RIDGE, _SPREAD_RIDGE, _ROUNDS = 2.0, 50.0, 8
_SMALLEST_SCALE = 0.05
_CHUNK = 50_000


@dataclass(frozen=True)
class Trend:
    value: np.ndarray  # for each account; its own count has no part in it
    spread: np.ndarray  # the usual size of a miss there
    relevance: np.ndarray  # for each feature, the standard deviation of its contribution


def fit_trend(points: np.ndarray, log_counts: np.ndarray, sample: np.ndarray) -> Trend:
    """Additive and piecewise linear, with Cauchy weights so that buyers hardly pull it."""
    fitted, target = points[sample], log_counts[sample]
    knots = [
        (feature, knot)
        for feature, values in enumerate(fitted.T)
        if len(sample) >= _ACCOUNTS_FOR_KNOTS and len(np.unique(values)) > 10
        for knot in np.unique(np.quantile(values, _KNOTS))
    ]
    bent, at = np.array([feature for feature, _ in knots], int), np.array([knot for _, knot in knots])

    def basis_of(rows: np.ndarray) -> np.ndarray:
        return np.column_stack([np.ones(len(rows)), rows, np.maximum(rows[:, bent] - at, 0)])

    basis, weight = basis_of(fitted), np.ones(len(sample))
    penalty = np.diag([1e-6] + [1.0] * (basis.shape[1] - 1))
    for turn in range(_ROUNDS):
        inverse = np.linalg.inv(basis.T * weight @ basis + _RIDGE * penalty)
        slopes = inverse @ (basis.T @ (weight * target))
        miss = np.abs(target - basis @ slopes)
        scale = max(1.4826 * np.median(miss), _SMALLEST_SCALE)
        if turn < _ROUNDS - 1:
            weight = 1 / (1 + (miss / (2.4 * scale)) ** 2)
    size = np.log(miss + scale / 5)
    usual = miss < 4 * scale
    spread_slopes = np.linalg.solve(
        basis[usual].T @ basis[usual] + _SPREAD_RIDGE * penalty, basis[usual].T @ size[usual]
    )

    value, log_spread, leverage = np.empty((3, len(points)))
    for start in range(0, len(points), _CHUNK):
        part, rows = slice(start, start + _CHUNK), basis_of(points[start : start + _CHUNK])
        value[part], log_spread[part] = rows @ slopes, rows @ spread_slopes
        leverage[part] = np.einsum("ij,ij->i", rows @ inverse, rows)
    # The closed form of leaving each fitted account out.
    others = 1 - weight * leverage[sample]
    value[sample] = target - (target - value[sample]) / others
    leverage[sample] /= others

    owner = np.concatenate([[-1], np.arange(points.shape[1]), bent])
    relevance = [(basis[:, owner == i] @ slopes[owner == i]).std() for i in range(points.shape[1])]
    spread = np.exp(np.clip(log_spread, size.mean() - 1, size.mean() + 1)) * np.sqrt(1 + leverage)
    return Trend(value, spread, np.array(relevance))
