"""One number for an account from its scores."""

import operator
from functools import reduce

import polars as pl

from shillscope.detectors import DETECTORS, FLAG_THRESHOLD

_SCORES = [f"{name}_score" for name in DETECTORS]
_OVERLAPS = [
    (f"{name}_score", f"{other}_score", share)
    for name, detector in DETECTORS.items()
    for other, share in detector.overlaps.items()
]
INPUTS: dict[str, pl.DataType] = {
    **dict.fromkeys(_SCORES, pl.Float64()),
    "verdict": pl.String(),
    **{share: pl.Float64() for *_, share in _OVERLAPS},
}


def rounded(score: pl.Expr) -> pl.Expr:
    """Five digits, so that noise in the last bits is no change. It never crosses the threshold."""
    short = score.round_sig_figs(5)
    return pl.when(score < FLAG_THRESHOLD).then(short.clip(0, FLAG_THRESHOLD - 1e-5)).otherwise(short)


def with_risk(scores: pl.DataFrame) -> pl.DataFrame:
    """
    The highest score, raised by the others towards the top of its own half of the scale.

    So a second detector's evidence ranks an account higher, but weak scores never add up to a flag.
    """
    highest = pl.max_horizontal(_SCORES)
    doubt = reduce(operator.mul, (1 - score for score in _counted_once()))
    support = pl.when(highest < 1).then(1 - doubt / (1 - highest)).otherwise(0).clip(0, 1)
    ceiling = pl.when(highest >= FLAG_THRESHOLD).then(1).otherwise(FLAG_THRESHOLD)
    risk = rounded(highest + (ceiling - highest) * support * highest / ceiling)
    cleared = (pl.col("verdict") == "cleared") & highest.is_not_null()
    return scores.with_columns(risk=pl.when(cleared).then(0.0).otherwise(risk))


def _counted_once() -> list[pl.Expr]:
    """Where two detectors judged the same rows, the lower score loses that share. Unknown means all."""
    counted = {score: pl.col(score).fill_null(0) for score in _SCORES}
    for one, other, share in _OVERLAPS:
        is_lower, own = counted[one] <= counted[other], 1 - pl.col(share).fill_null(1)
        counted[one] *= pl.when(is_lower).then(own).otherwise(1)
        counted[other] *= pl.when(is_lower).then(1).otherwise(own)
    return list(counted.values())
