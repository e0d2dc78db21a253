"""What the detectors tell each other."""

import polars as pl

from shillscope.detectors import DETECTORS

# A flag this strong becomes a prior. A weaker one would spread a doubtful accusation.
CONFIDENT = 0.75


def with_flags(priors: pl.DataFrame, table: pl.DataFrame, reader: str) -> pl.DataFrame:
    """Add the other detectors' confident flags. People's priors come first; `reader` never sees its own."""
    flags = pl.concat(
        table.filter(pl.col(f"{name}_score") >= CONFIDENT).select(
            "user", prior=pl.lit(1.0), confidence=f"{name}_score", source=pl.lit(name)
        )
        for name in DETECTORS
        if name != reader
    ).sort("confidence", descending=True, maintain_order=True)
    return pl.concat([priors, flags]).unique("user", keep="first").sort("user")
