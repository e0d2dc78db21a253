"""How likely an honest account is to stand out as far as each one does."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr, stdtrit

from shillscope.detectors.followers.paper.neighbourhood import Estimate

# Honest accounts exceed their estimate with a tail like Student's t with this many degrees of freedom
# (the genuine accounts of Cresci et al., 2017). The tail's scale is fitted to the data in hand.
# Only listed_count shows fame directly; without it, more honest accounts lie far out.
_DEGREES_WITH_LISTS, _DEGREES_WITHOUT = 4.5, 2.8
_SMALLEST_SCALE = 0.5
_FAR_TAIL, _MOST_BUYERS = 0.03, 0.3
_LARGEST_ALLOWANCE = 4
_RAREST_SIGN, _RAREST = 0.001, 1e-300


@dataclass(frozen=True)
class Calibration:
    tail: np.ndarray  # the share of honest accounts that exceed their estimate by as much
    low: np.ndarray  # the 90% interval, in followers
    high: np.ndarray


def calibrate(
    followers: np.ndarray, estimate: Estimate, has_sign: np.ndarray, lists_known: bool
) -> Calibration:
    """Fit the middle of the distribution, which buyers hardly touch, and extrapolate to its tail."""
    degrees = _DEGREES_WITH_LISTS if lists_known else _DEGREES_WITHOUT
    surplus = (np.log1p(followers) - estimate.log_count) / estimate.spread
    sample = np.sort(surplus if has_sign.mean() > _MOST_BUYERS else surplus[~has_sign])
    honest = 1 - _MOST_BUYERS  # from below, or many buyers would pass for a wide spread
    for _ in range(20):
        centre, upper = np.quantile(sample, [0.5 * honest, 0.8 * honest])
        # A scale from few accounts is itself uncertain, so it is widened.
        scale = max((upper - centre) / stdtrit(degrees, 0.8), _SMALLEST_SCALE) * (1 + 10 / len(sample))
        far_out = np.mean(sample > centre - scale * stdtrit(degrees, _FAR_TAIL))
        honest = float(np.clip((1 - far_out) / (1 - _FAR_TAIL), 1 - _MOST_BUYERS, 1))
    low, high = (
        np.expm1(np.maximum(estimate.log_count + bound * estimate.spread, 0))
        for bound in np.quantile(sample, [0.05 * honest, 0.95 * honest])
    )
    middle = np.expm1(estimate.log_count)
    tail = stdtr(degrees, (centre - surplus) / scale)
    return Calibration(tail, np.minimum(low, middle), np.maximum(high, middle))


def chance(
    tail: np.ndarray, estimate: Estimate, signs: Collection[np.ndarray], rate: float
) -> tuple[np.ndarray, np.ndarray]:
    """
    Each account's p-value by its profile alone, and by its signs, which is 1 without one. Of the honest
    accounts at `rate` or below, at most half are there for a sign.
    """
    shown = [sign for sign in signs if sign.any()]
    # Few buyers have less than their estimate, so those accounts show how common a sign is among the honest.
    controls = tail >= np.median(tail)
    together, spent = tail * 2 * len(shown), 0.0
    for sign in shown:
        usual = max(sign[controls].mean(), _RAREST_SIGN)
        together = np.where(sign, together * usual, together)
        spent += min(usual / rate, 0.5 / len(shown))
    # A purchase moves a large account less, so large ones get more of the rate; the mean stays the same.
    allowance = np.sqrt(
        np.minimum(np.exp(estimate.log_count - np.median(estimate.log_count)), _LARGEST_ALLOWANCE)
    )
    alone = tail / (allowance / allowance.mean() * (1 - spent))
    return alone.clip(_RAREST, 1), np.where(np.any(shown, axis=0), together, 1).clip(_RAREST, 1)
