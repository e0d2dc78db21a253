"""Reading the tables that detectors take, a page of nodes at a time."""

import math
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime
from typing import Any

import numpy as np
import polars as pl

from shillscope.detectors.layout import ENDS, LAYOUT
from shillscope.store import batches
from shillscope.store.database import Database, Row
from shillscope_tables.kinds import EVENTS

NODES_A_PAGE = 20_000
_ROWS_A_PAGE = 50_000
_TIMES = ("at", "created_at", "observed_at")
LABEL_OF = {column: label for label, columns in ENDS.items() for column in columns}


class Pages:
    """Asks for tables a page of nodes at a time. Accounts, posts and items arrive as node numbers."""

    def __init__(
        self, database: Database, since: datetime | None = None, until: datetime | None = None
    ) -> None:
        self._database = database
        self._window = {"since": since, "until": until}
        self._follows_are_bare = since is None and until is None
        self.counts = database.read("schema.counts")[0]

    def is_empty(self, name: str) -> bool:
        return self.counts.get("posts" if name == "post_texts" else name) == 0

    def table(
        self,
        name: str,
        nodes: np.ndarray,
        decode: Callable[[pl.DataFrame], pl.DataFrame],
        advance: Callable[[float], None] = lambda _: None,
        query: str | None = None,
    ) -> pl.DataFrame:
        wire = {column: pl.Int64() if column in LABEL_OF else t for column, t in LAYOUT[name].items()}
        seconds = [pl.col(time) / 1000 for time in _TIMES if time in wire]

        def fetch(page: list[int]) -> pl.DataFrame:
            answer = self.read(query, page) if query else self._page_of(name, page)
            table = decode(_as_table(answer, wire).with_columns(seconds))
            advance(len(page) / len(nodes))
            return table

        each = self.counts.get(name, 0) / max(self.counts[f"{anchor(name).lower()}s"], 1)
        rows = EVENTS[name].rows_a_page if name in EVENTS else _ROWS_A_PAGE
        size = min(NODES_A_PAGE, math.ceil(rows / max(each, 1)))
        return pl.concat([decode(pl.DataFrame(schema=wire)), *self.each(fetch, nodes, size)], rechunk=True)

    def found(self, query: str, nodes: np.ndarray) -> np.ndarray:
        """The distinct nodes that a query reaches from these."""
        pages = self.each(lambda page: self.read(query, page)["found"], nodes, 2000)
        return np.unique(np.array([node for page in pages for node in page], np.int64))

    def read(self, query: str, page: list[int], **more: Any) -> Row:
        return self._database.read(query, nodes=page, unknown=math.nan, **self._window, **more)[0]

    def each(self, fetch: Callable[[list[int]], Any], nodes: np.ndarray, size: int) -> Iterator[Any]:
        pages = (nodes[start : start + size].tolist() for start in range(0, len(nodes), size))
        return batches.in_lanes(fetch, pages)

    def _page_of(self, name: str, page: list[int]) -> Row:
        if name == "follows" and self._follows_are_bare:
            answer = self.read("pull.bare_follows", page)
            if not answer.pop("detailed"):
                return answer
            self._follows_are_bare = False
        if name in EVENTS:
            return self.read(f"pull.events:{name}", page)
        return self.read("pull.authored_posts" if name == "posts" else f"pull.{name}", page)


def anchor(name: str) -> str:
    """The label of the nodes that a table is paged by."""
    return EVENTS[name].target if name in EVENTS and EVENTS[name].pulled_by_target else "User"


def _as_table(answer: Row, schema: Mapping[str, pl.DataType]) -> pl.DataFrame:
    """A query gives either `rows`, or a list for each column with NaN for unknown."""
    if "rows" in answer:
        return pl.DataFrame(answer["rows"], dict(schema), orient="row")
    columns = {
        name: pl.Series(np.array(values, np.int64 if schema[name] == pl.Int64 else float), nan_to_null=True)
        for name, values in answer.items()
    }
    absent = {name: pl.lit(None, dtype) for name, dtype in schema.items() if name not in columns}
    return pl.DataFrame(columns).with_columns(**absent).select(list(schema))
