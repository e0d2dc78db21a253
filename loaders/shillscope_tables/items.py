"""Items: anything that several accounts can push. An item's id is `kind:value`, each in one spelling."""

import hashlib
from collections.abc import Callable

import polars as pl

from shillscope_tables import links

_LONGEST_ID = 1500  # characters; Neo4j's indexes take about 8,000 bytes
_MARKS = {"hashtag": "#＃", "mention": "@＠"}


def identified(shares: pl.DataFrame) -> pl.DataFrame:
    """
    The shares with `item` as an id, and without `kind`. Where there is no kind, the item's looks decide.

    >>> identified(pl.DataFrame({"item": ["#Vote", "abc"], "kind": [None, "Image"]}))["item"].to_list()
    ['hashtag:vote', 'image:abc']
    """
    value = pl.col("item").str.strip_chars()
    stated = pl.col("kind").cast(pl.String).str.strip_chars().str.to_lowercase().str.replace_all(":", "_")
    apparent = pl.coalesce(
        pl.when(value.str.contains(r"(?i)^(https?://|www\.)|^[\w.-]+\.\p{L}{2,}/")).then(pl.lit("link")),
        *(pl.when(value.str.contains(f"^[{marks}].")).then(pl.lit(kind)) for kind, marks in _MARKS.items()),
        pl.lit("item"),
    )
    kind = pl.when(stated != "").then(stated.replace("url", "link")).otherwise(apparent)
    shares = shares.with_columns(item=value, kind=kind)
    addresses = shares.select(pl.when(pl.col("kind") == "link").then("item")).to_series()
    word = pl.col("item").str.normalize("NFKC").str.strip_chars_start("#@").str.to_lowercase()
    value = pl.when(pl.col("kind").is_in(list(_MARKS))).then(word).otherwise("item")
    # What is no address stays as it is, since anonymised sets number their links.
    value = pl.coalesce(pl.lit(for_each_distinct(addresses, links.canonical)), value)
    ids = shares.select(item=pl.concat_str("kind", value, separator=":")).to_series()
    too_long = ids.str.len_chars() > _LONGEST_ID
    if too_long.any():
        ids = ids.scatter(too_long.arg_true(), [_shortened(id) for id in ids.filter(too_long)])
    return shares.drop("kind").with_columns(ids)


def described(ids: pl.Series) -> pl.DataFrame:
    """`id`, `kind`, `value` and, of a link, its registered `domain`."""
    parts = ids.str.splitn(":", 2).struct.rename_fields(["kind", "value"]).struct.unnest()
    addresses = parts.select(pl.when(pl.col("kind") == "link").then("value")).to_series()
    return parts.select(ids.alias("id"), pl.all(), domain=for_each_distinct(addresses, links.domain_of))


def for_each_distinct(texts: pl.Series, convert: Callable[[str], str | None]) -> pl.Series:
    distinct = texts.drop_nulls().unique()
    converted = pl.Series([convert(text) for text in distinct], dtype=pl.String)
    return texts.replace_strict(distinct, converted, default=None, return_dtype=pl.String)


def _shortened(id: str) -> str:
    return f"{id[:_LONGEST_ID]}…{hashlib.sha256(id.encode()).hexdigest()[:16]}"
