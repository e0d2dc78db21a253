"""Input tables together with the truth about them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import polars as pl

from shillscope_tables.kinds import conform

# Invented events end here, so that a seed gives the same data on any day: 2026-01-01 UTC.
END = 1_767_225_600
DAY = 86_400


@dataclass(frozen=True)
class Scenario:
    tables: Mapping[str, pl.DataFrame] = field(default_factory=dict)  # by kind, typed as the loaders do
    planted: Mapping[str, frozenset[str]] = field(default_factory=dict)  # label -> ids that deserve it
    lookalikes: Mapping[str, frozenset[str]] = field(default_factory=dict)  # description -> honest ids

    def __add__(self, other: "Scenario") -> "Scenario":
        tables = {
            kind: pl.concat(conform(kind, s.tables[kind]) for s in (self, other) if kind in s.tables)
            for kind in {**self.tables, **other.tables}
        }
        planted, lookalikes = _union(self.planted, other.planted), _union(self.lookalikes, other.lookalikes)
        return Scenario(tables, planted, lookalikes)

    def accounts(self) -> list[str]:
        """Every account that the tables mention, sorted."""
        columns = ("user_id", "follower_id", "followee_id", "author_id")
        found = [table[column] for table in self.tables.values() for column in columns if column in table]
        found += [self.tables["users"]["id"]] if "users" in self.tables else []
        return pl.concat(found).drop_nulls().unique().sort().to_list() if found else []


def _union(a: Mapping[str, frozenset[str]], b: Mapping[str, frozenset[str]]) -> dict[str, frozenset[str]]:
    return {key: a.get(key, frozenset()) | b.get(key, frozenset()) for key in {**a, **b}}
