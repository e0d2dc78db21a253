"""Which texts are near-identical."""

import polars as pl

from shillscope.measures import alike
from shillscope.measures.text import wording

_FEWEST_BYTES = 25  # of UTF-8, which is fair between scripts; strangers write the same short phrases
_IN_COMMON = 0.7  # of their three-letter pieces


def families(texts: pl.Series) -> pl.Series:
    """A number for each text that its near-copies share, or null if it is too short to compare."""
    letters, distinct = _letters(texts)
    family = pl.Series("family", alike.families(alike.trigram_sets(distinct), _IN_COMMON), pl.Int32)
    return letters.replace_strict(distinct, family, default=None, return_dtype=pl.Int32)


def bands(texts: pl.Series, count: int) -> list[pl.Series]:
    """So many columns, in one of which near-copies mostly agree. Null if a text is too short to compare."""
    letters, distinct = _letters(texts)
    signed = alike.bands(alike.trigram_sets(distinct), count, seed=0)
    return [
        letters.replace_strict(distinct, signed.list.get(number), default=None, return_dtype=pl.UInt64)
        for number in range(count)
    ]


def _letters(texts: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Each text's, and the distinct ones that are long enough."""
    letters = texts.to_frame("text").select(wording(pl.col("text"))).to_series()
    return letters, letters.filter(letters.str.len_bytes() >= _FEWEST_BYTES).unique().sort()
