"""A part of the graph, for questions that seldom need the whole."""

from collections.abc import Collection

import numpy as np
import polars as pl

from shillscope.detectors.network import Network
from shillscope.store.database import Database
from shillscope.store.pages import LABEL_OF, Pages, anchor

_FIRST_SAMPLE, _SAMPLE_GROWTH = 2000, 20


class Sample:
    """What some accounts did and some posts got, without their ids. It can grow to the whole graph."""

    def __init__(self, database: Database) -> None:
        self._database, self._pages = database, Pages(database)
        self._take(_FIRST_SAMPLE)

    def network(self, wanted: Collection[str]) -> Network:
        def nameless(table: pl.DataFrame) -> pl.DataFrame:
            return table.with_columns(
                pl.col(column).cast(pl.String) for column in table.columns if column in LABEL_OF
            )

        for name in wanted:
            if name not in self._tables and not self._pages.is_empty(name):
                self._tables[name] = self._pages.table(name, self._nodes[anchor(name)], nameless)
        return Network.from_ids({name: self._tables[name] for name in wanted if name in self._tables})

    def grow(self, tables: Collection[str]) -> bool:
        """False if these tables are already whole."""
        is_cut = {label: len(nodes) >= self._size for label, nodes in self._nodes.items()}
        if not any(is_cut[anchor(name)] for name in tables if not self._pages.is_empty(name)):
            return False
        self._take(self._size * _SAMPLE_GROWTH)
        return True

    def _take(self, size: int) -> None:
        found = self._database.read("pull.some_nodes", limit=size)[0]
        authored = np.array(found.pop("authored"), np.int64).reshape(-1, 2).T
        self._size = size
        self._nodes = {
            label: np.union1d(np.array(nodes, np.int64), more)
            for (label, nodes), more in zip(found.items(), authored, strict=True)
        }
        self._tables: dict[str, pl.DataFrame] = {}
