"""Which texts are near-identical."""

import polars as pl

from shillscope.measures import alike
from shillscope.measures.text import wording

_FEWEST_BYTES = 25  # of UTF-8, which is fair between scripts; strangers write the same short phrases
_IN_COMMON = 0.7  # of their three-letter pieces


def families(texts: pl.Series) -> pl.DataFrame:
    """
    For each text, a number that its near-copies share: its `thing`. If it is `short`, only those with the
    same letters do, or, if it has none, the same text.
    """
    letters, distinct = _letters(texts)
    family = pl.Series(alike.families(alike.trigram_sets(distinct), _IN_COMMON), dtype=pl.Int32)
    near = letters.replace_strict(distinct, family, default=None, return_dtype=pl.Int32)
    same = pl.when(near.is_null()).then(_phrase(texts, letters)).rank("dense").cast(pl.Int32)
    return pl.select(thing=pl.coalesce(near, len(distinct) + same), short=near.is_null())


def bands(texts: pl.Series, count: int) -> list[pl.Series]:
    """
    So many columns, in one of which near-copies mostly agree. They are null for short texts, which have a
    last column of their own.
    """
    letters, distinct = _letters(texts)
    signed = alike.bands(alike.trigram_sets(distinct), count, seed=0)
    near = [
        letters.replace_strict(distinct, signed.list.get(number), default=None, return_dtype=pl.UInt64)
        for number in range(count)
    ]
    return [*near, pl.select(pl.when(near[0].is_null()).then(_phrase(texts, letters))).to_series()]


def _letters(texts: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Each text's, and the distinct ones that are long enough."""
    letters = texts.to_frame("text").select(wording(pl.col("text"))).to_series()
    return letters, letters.filter(letters.str.len_bytes() >= _FEWEST_BYTES).unique().sort()


def _phrase(texts: pl.Series, letters: pl.Series) -> pl.Expr:
    return pl.when(letters != "").then(letters).when(texts != "").then(texts)
