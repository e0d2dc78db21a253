"""The arrays that detectors read, in one canonical order whatever order the rows came in."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from shillscope.detectors.layout import ENDS, LAYOUT, from_input_tables, in_layout
from shillscope_tables import items

if TYPE_CHECKING:
    from scipy import sparse


@dataclass(frozen=True)
class Whole:
    """What one part of a scan is told of all the data. A run has all the data, and is told nothing."""

    accounts: Mapping[str, np.ndarray] = field(default_factory=dict)  # measures of each account, or NaN
    figures: Mapping[str, Any] = field(default_factory=dict)
    part: int = 0
    parts: int = 1

    def total(self, name: str, seen: np.ndarray) -> np.ndarray:
        """A count for each account, of which this part has `seen` some."""
        return np.fmax(seen, self.accounts[name]).astype(seen.dtype) if name in self.accounts else seen


@dataclass(frozen=True)
class Network:
    """
    The tables of `layout.LAYOUT` as attributes, each sorted by its columns. An account is its Int32 position
    in the sorted `user_ids`, a post its position in `post_ids`, and an item in `item_ids`. Times are Float64
    epoch seconds. Null means unknown.
    """

    user_ids: pl.Series
    post_ids: pl.Series
    item_ids: pl.Series
    tables: Mapping[str, pl.DataFrame]
    whole: Whole = field(default_factory=Whole)

    def __getattr__(self, name: str) -> pl.DataFrame:
        if name not in LAYOUT:
            raise AttributeError(f"a Network has no table {name!r}")
        return self.tables[name]

    @classmethod
    def from_tables(cls, **tables: Any) -> "Network":
        """From input tables (`users=`, `follows=`, ...): Polars frames, or dicts of columns."""
        return cls.from_ids(from_input_tables(tables))

    @classmethod
    def from_ids(cls, tables: Mapping[str, pl.DataFrame]) -> "Network":
        """From tables in `LAYOUT` that still hold ids, or a scan's keys of accounts."""
        account = tables["follows"]["follower"].dtype if "follows" in tables else None
        account = pl.UInt64() if account == pl.UInt64 else pl.String()
        full = {name: in_layout(name, tables.get(name), account) for name in LAYOUT}
        ids = {label: _distinct(full, columns) for label, columns in ENDS.items()}
        of_column = {column: ids[label] for label, columns in ENDS.items() for column in columns}
        coded = {
            name: table.with_columns(_positions(c, of_column[c.name]) for c in table if c.name in of_column)
            for name, table in full.items()
        }
        return cls.from_positions(ids, coded)

    @classmethod
    def from_positions(cls, ids: Mapping[str, pl.Series], tables: Mapping[str, pl.DataFrame]) -> "Network":
        """From tables in `LAYOUT` that hold positions in these sorted ids, which are given by label."""
        positions = {column: pl.Int32() for columns in ENDS.values() for column in columns}
        ordered = {}
        for name, layout in LAYOUT.items():
            empty = pl.DataFrame(schema={column: positions.get(column, t) for column, t in layout.items()})
            table = tables.get(name, empty)
            ordered[name] = table.sort([column.name for column in table if column.count()] or table.columns)
        return cls(ids["User"], ids["Post"], ids["Item"], ordered)

    @classmethod
    def of_part(
        cls, tables: Mapping[str, pl.DataFrame], part: int, parts: int, figures: Mapping[str, Any]
    ) -> "Network":
        """
        Besides `LAYOUT`, the tables may have `accounts` for `Whole`, and `home`, each by `user`. Where
        that is a key, either may give the id, as `name`.
        """
        network = cls.from_ids(tables)
        known = network.user_ids.to_frame("user")
        if "accounts" in tables:
            known = known.join(tables["accounts"], on="user", how="left", maintain_order="left")
        if "home" in tables:
            home = tables["home"].unique("user").with_columns(home=True).drop(known.columns[1:], strict=False)
            known = known.join(home, on="user", how="left", maintain_order="left")
        measures = {c.name: c.cast(pl.Float64).to_numpy() for c in known.drop("user", "name", strict=False)}
        ids = known.get_column("name", default=network.user_ids)
        return replace(network, user_ids=ids, whole=Whole(measures, figures, part, parts))

    @property
    def at_home(self) -> np.ndarray:
        """The accounts that this part answers for. Of the others it may hold only some rows."""
        return self.whole.accounts.get("home", np.ones(self.n_users)) == 1

    def with_tables(self, **tables: pl.DataFrame) -> "Network":
        return replace(self, tables={**self.tables, **tables})

    @property
    def ids(self) -> dict[str, pl.Series]:
        return {"User": self.user_ids, "Post": self.post_ids, "Item": self.item_ids}

    @cached_property
    def items(self) -> pl.DataFrame:
        """A row for each of `item_ids`: `id`, `kind`, `value` and, of a link, `domain`."""
        return items.described(self.item_ids)

    @property
    def n_users(self) -> int:
        return len(self.user_ids)

    @cached_property
    def adjacency(self) -> "sparse.csr_array":
        """Followers by followees, with each follow's weight (1 if it has none) and no self-follows."""
        from scipy import sparse

        arcs = self.follows.filter(pl.col("follower") != pl.col("followee"))
        weights = arcs["weight"].fill_null(1.0).to_numpy().astype(np.float64)
        ends = (arcs["follower"].to_numpy(), arcs["followee"].to_numpy())
        return sparse.csr_array((weights, ends), shape=(self.n_users, self.n_users))

    def ids_of(self, accounts: np.ndarray) -> list[str]:
        return self.user_ids.gather(accounts).to_list()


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
