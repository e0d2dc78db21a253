"""
What gives way when a message or an account is read better than it was stored.

A row names the poorer reading in its `FORMER` columns, and only a stored value that equals it gives way.
So files can be loaded again in any order, and what other files said is never undone.
"""

from collections.abc import Callable, Sequence

import polars as pl

from shillscope_tables import items
from shillscope_tables.kinds import ENTITIES

_FORMER_VALUE = {"text": "former_text", "at": "claimed_at", "created_at": "claimed_at"}
_SHARE = ["user_id", "item", "message_id"]


def corrected(stored: pl.DataFrame, rows: pl.DataFrame, key: Sequence[str]) -> pl.DataFrame:
    """The stored messages, with the text and time of each row that names theirs as its former one."""
    for field, former in _FORMER_VALUE.items():
        if field not in stored.columns or former not in rows.columns or not rows[former].count():
            continue
        on = [*key, field]
        better = rows.select(*key, pl.col(former).alias(field), better=field, found=True)
        stored = (
            stored.join(better.unique(on, keep="first"), on=on, how="left", maintain_order="left")
            .with_columns(pl.when("found").then("better").otherwise(field).alias(field))
            .drop("better", "found")
        )
    return stored


def stale_shares(messages: pl.DataFrame, derive: Callable[[pl.DataFrame], pl.DataFrame]) -> pl.DataFrame:
    """The shares that the former text alone would give, and that the message does not make."""
    messages = messages.filter(pl.any_horizontal(pl.col("former_text", *ENTITIES).is_not_null()))
    unlisted = dict.fromkeys(ENTITIES, pl.lit(None, pl.String))
    formerly = messages.with_columns(text=pl.coalesce("former_text", "text"), **unlisted)
    before, now = (items.identified(derive(each)).select(_SHARE) for each in (formerly, messages))
    return before.join(now, on=_SHARE, how="anti").unique()


def scoped(rows: pl.DataFrame) -> pl.DataFrame:
    """The accounts or posts whose id is their former one behind a `scope`, such as a server's name."""
    return rows.drop_nulls("former_id").with_columns(scope=pl.col("id").str.strip_suffix(pl.col("former_id")))


def scoped_authors(posts: pl.DataFrame) -> pl.DataFrame:
    """A reply names the author of its parent, who may have no row of their own."""
    authors = scoped(posts).drop_nulls("author_id")
    return authors.select(id="author_id", former_id=pl.col("author_id").str.strip_prefix(pl.col("scope")))
