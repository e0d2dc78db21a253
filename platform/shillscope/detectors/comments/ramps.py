"""Every measure runs from 0 to 1, so that the card's weights compare."""

import polars as pl


def ramp(value: pl.Expr, none: float, full: float) -> pl.Expr:
    return ((value.cast(pl.Float64) - none) / (full - none)).clip(0, 1)


def log_ramp(value: pl.Expr, none: float, full: float) -> pl.Expr:
    """The same, on a logarithmic scale."""
    return (value.cast(pl.Float64).clip(none, full) / none).log(full / none)
