"""The arrays that detectors read, in one canonical order whatever order the rows came in."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from scipy import sparse

from shillscope.detectors.layout import ACCOUNT_COLUMNS, LAYOUT, POST_COLUMNS, from_input_tables


@dataclass(frozen=True)
class Network:
    """
    The tables of `layout.LAYOUT`, each sorted by its columns. An account is its Int32 position in the
    sorted `user_ids`, and a post its position in `post_ids`. Times are Float64 epoch seconds.
    Null means unknown.
    """

    user_ids: pl.Series
    post_ids: pl.Series
    profiles: pl.DataFrame
    snapshots: pl.DataFrame
    follows: pl.DataFrame
    unfollows: pl.DataFrame
    posts: pl.DataFrame
    retweets: pl.DataFrame
    comments: pl.DataFrame
    priors: pl.DataFrame

    @classmethod
    def from_tables(cls, **tables: Any) -> "Network":
        """From input tables (`users=`, `follows=`, ...): Polars frames, or dicts of columns."""
        return cls.from_ids(from_input_tables(tables))

    @classmethod
    def from_ids(cls, tables: Mapping[str, pl.DataFrame]) -> "Network":
        """From tables in `LAYOUT` whose accounts and posts are still string ids."""
        full = {name: _in_layout(name, tables.get(name)) for name in LAYOUT}
        user_ids, post_ids = _distinct(full, ACCOUNT_COLUMNS), _distinct(full, POST_COLUMNS)
        ids = dict.fromkeys(ACCOUNT_COLUMNS, user_ids) | dict.fromkeys(POST_COLUMNS, post_ids)
        coded = {
            name: table.with_columns(_positions(c, ids[c.name]) for c in table if c.name in ids)
            for name, table in full.items()
        }
        return cls.from_positions(user_ids, post_ids, coded)

    @classmethod
    def from_positions(
        cls, user_ids: pl.Series, post_ids: pl.Series, tables: Mapping[str, pl.DataFrame]
    ) -> "Network":
        """From tables in `LAYOUT` whose accounts and posts are positions in these sorted ids."""
        positions = dict.fromkeys(ACCOUNT_COLUMNS + POST_COLUMNS, pl.Int32())
        ordered = {}
        for name, layout in LAYOUT.items():
            empty = pl.DataFrame(schema={column: positions.get(column, t) for column, t in layout.items()})
            table = tables.get(name, empty)
            ordered[name] = table.sort([column.name for column in table if column.count()] or table.columns)
        return cls(user_ids, post_ids, **ordered)

    @property
    def n_users(self) -> int:
        return len(self.user_ids)

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        """Followers by followees, with each follow's weight (1 if it has none) and no self-follows."""
        arcs = self.follows.filter(pl.col("follower") != pl.col("followee"))
        weights = arcs["weight"].fill_null(1.0).to_numpy().astype(np.float64)
        ends = (arcs["follower"].to_numpy(), arcs["followee"].to_numpy())
        return sparse.csr_array((weights, ends), shape=(self.n_users, self.n_users))

    def ids_of(self, accounts: np.ndarray) -> list[str]:
        return self.user_ids.gather(accounts).to_list()


def _in_layout(name: str, table: pl.DataFrame | None) -> pl.DataFrame:
    if table is None:
        return pl.DataFrame(schema=LAYOUT[name])
    absent = [pl.lit(None).alias(column) for column in LAYOUT[name] if column not in table.columns]
    return table.with_columns(absent).select(pl.col(c).cast(dtype) for c, dtype in LAYOUT[name].items())


def _distinct(tables: Mapping[str, pl.DataFrame], columns: tuple[str, ...]) -> pl.Series:
    found = [table[column].unique() for table in tables.values() for column in columns if column in table]
    return pl.concat(found).drop_nulls().unique().sort().alias("id")


def _positions(column: pl.Series, ids: pl.Series) -> pl.Series:
    if column.is_empty():
        return column.cast(pl.Int32)
    found = column.to_frame("id").join(
        ids.to_frame().with_row_index(), on="id", how="left", maintain_order="left"
    )
    return found["index"].cast(pl.Int32).alias(column.name)
