"""Reading the graph, or a subgraph, into the arrays that detectors take."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from shillscope.detectors.layout import ACCOUNT_COLUMNS, LAYOUT, POST_COLUMNS
from shillscope.detectors.network import Network
from shillscope.errors import HeapTooSmall
from shillscope.store import batches
from shillscope.store.database import Database, Row

_IDS_A_PAGE = 100_000
_NODES_A_PAGE = 20_000
_REFERENCE_ACCOUNTS = 2000
_EDGES_A_PAGE = {"follows": 150_000, "retweets": 150_000, "comments": 20_000, "snapshots": 50_000}
_TIMES = ("at", "created_at", "observed_at")


@dataclass(frozen=True)
class Directory:
    """Sorted ids, and the node that each one is."""

    ids: pl.Series
    nodes: np.ndarray

    @cached_property
    def _position_of_node(self) -> np.ndarray:
        positions = np.full(self.nodes.max(initial=0) + 2, -1, np.int32)
        positions[self.nodes] = np.arange(len(self.nodes))
        return positions

    def positions(self, nodes: np.ndarray) -> np.ndarray:
        """-1 for a node that is not listed."""
        return self._position_of_node.take(nodes, mode="clip")


def directory(database: Database, query: str) -> Directory:
    schema = {"node": pl.Int64, "id": pl.String}
    pages, after = [pl.DataFrame(schema=schema)], ""
    while True:
        page = database.read(query, after=after, limit=_IDS_A_PAGE)[0]
        pages.append(pl.DataFrame(page, schema))
        if len(page["id"]) < _IDS_A_PAGE:
            listed = pl.concat(pages).sort("id")
            return Directory(listed["id"], listed["node"].to_numpy())
        after = page["id"][-1]


class Subgraph:
    """Some accounts, and what they did between two times."""

    def __init__(
        self,
        database: Database,
        since: datetime | None = None,
        until: datetime | None = None,
        around: str | None = None,
        hops: int = 0,
    ) -> None:
        self._database = database
        self._window = {"since": since, "until": until}
        self._counts = database.read("schema.counts")[0]
        self._follows_are_bare = since is None and until is None
        self.users = directory(database, "pull.users")
        self.chosen = np.ones(len(self.users.ids), bool) if around is None else self._within(around, hops)
        self._reference = _reference_sample(self.chosen)
        self._nodes = np.sort(self.users.nodes[self.chosen | self._reference])

    def sizes(self) -> dict[str, int]:
        pages = list(self._pages(lambda page: self._read("pull.sizes", page), self._nodes, _NODES_A_PAGE))
        edges = {table: sum(page[table] for page in pages) for table in ("follows", "retweets", "comments")}
        return {"users": len(self._nodes), **edges}

    def network(self, wanted: Collection[str], advance: Callable[[float], None] = lambda _: None) -> Network:
        """Tables that are not wanted are left empty. `advance` gets 1 for each table, in parts."""
        on_posts = {"posts", "retweets", "comments"} & set(wanted)
        posts = directory(self._database, "pull.posts") if on_posts else _NO_POSTS
        tables: dict[str, pl.DataFrame] = {}
        for name in LAYOUT:
            if name not in wanted or self._counts.get(name) == 0:
                advance(name in wanted)
                continue
            # A chosen author's threads come whole, whoever retweeted.
            nodes = self._nodes
            if name == "retweets":
                nodes = np.sort(posts.nodes[tables["posts"]["post"]]) if "posts" in tables else nodes[:0]
            tables[name] = self._table(name, nodes, posts, advance)
        return Network.from_positions(self.users.ids, posts.ids, tables)

    def stored_results(self, schema: Mapping[str, pl.DataType]) -> pl.DataFrame:
        """These properties of the pulled accounts that have results, by position (`user`)."""
        columns = {"user": pl.Int64(), **schema}

        def fetch(page: list[int]) -> pl.DataFrame:
            rows = self._read("pull.results", page, keys=list(schema))["rows"]
            return pl.DataFrame(rows, columns, orient="row")

        table = pl.concat([pl.DataFrame(schema=columns), *self._pages(fetch, self._nodes, _NODES_A_PAGE)])
        return table.with_columns(user=self.users.positions(table["user"].to_numpy()))

    def _table(
        self, name: str, nodes: np.ndarray, posts: Directory, advance: Callable[[float], None]
    ) -> pl.DataFrame:
        directories = dict.fromkeys(ACCOUNT_COLUMNS, self.users) | dict.fromkeys(POST_COLUMNS, posts)
        wire = {column: pl.Int64() if column in directories else t for column, t in LAYOUT[name].items()}
        ends = [column for column in wire if column in directories]

        def decoded(table: pl.DataFrame) -> pl.DataFrame:
            table = table.with_columns(
                *(pl.Series(end, directories[end].positions(table[end].to_numpy())) for end in ends),
                *(pl.col(time) / 1000 for time in _TIMES if time in wire),
            ).filter(pl.col(end) >= 0 for end in ends)
            if "followee" not in wire:
                return table
            follower, followee = table["follower"].to_numpy(), table["followee"].to_numpy()
            return table.filter(self.chosen[followee] | self._reference[follower])

        def fetch(page: list[int]) -> pl.DataFrame:
            table = decoded(_as_table(self._page_of(name, page), wire))
            advance(len(page) / len(nodes))
            return table

        each = self._counts.get(name, 0) / max(self._counts["posts" if name == "retweets" else "users"], 1)
        size = min(_NODES_A_PAGE, math.ceil(_EDGES_A_PAGE.get(name, 50_000) / max(each, 1)))
        table = pl.concat(
            [decoded(pl.DataFrame(schema=wire)), *self._pages(fetch, nodes, size)], rechunk=True
        )
        return table

    def _page_of(self, name: str, page: list[int]) -> Row:
        if name == "follows" and self._follows_are_bare:
            answer = self._read("pull.bare_follows", page)
            if not answer.pop("detailed"):
                return answer
            self._follows_are_bare = False
        return self._read("pull.authored_posts" if name == "posts" else f"pull.{name}", page)

    def _read(self, query: str, page: list[int], **more: Any) -> Row:
        return self._database.read(query, nodes=page, unknown=math.nan, **self._window, **more)[0]

    def _pages(self, fetch: Callable[[list[int]], Any], nodes: np.ndarray, size: int) -> Iterator[Any]:
        def halving(page: list[int]) -> list[Any]:
            try:
                return [fetch(page)]
            except HeapTooSmall:  # hubs fell on one page
                if len(page) == 1:
                    raise
                return halving(page[: len(page) // 2]) + halving(page[len(page) // 2 :])

        pages = (nodes[start : start + size].tolist() for start in range(0, len(nodes), size))
        for answers in batches.in_lanes(halving, pages):
            yield from answers

    def _within(self, account: str, hops: int) -> np.ndarray:
        """One hop is a follow either way, or a post that two accounts both touched."""

        def step(query: str, nodes: np.ndarray) -> np.ndarray:
            found = self._pages(lambda page: self._read(query, page)["found"], nodes, 2000)
            return np.unique(np.array([node for page in found for node in page], np.int64))

        reached = frontier = self.users.nodes[(self.users.ids == account).to_numpy()]
        for _ in range(hops):
            by_posts = step("pull.across_posts", step("pull.across_posts", frontier))
            frontier = np.setdiff1d(np.union1d(step("pull.neighbours", frontier), by_posts), reached)
            reached = np.union1d(reached, frontier)
        return np.isin(self.users.nodes, reached)


_NO_POSTS = Directory(pl.Series("id", [], pl.String), np.empty(0, np.int64))


def _reference_sample(chosen: np.ndarray) -> np.ndarray:
    """Some accounts from elsewhere. With nothing ordinary beside it, a ring would look like the norm."""
    others = np.flatnonzero(~chosen)
    sample = np.zeros_like(chosen)
    sample[others[:: max(2, math.ceil(len(others) / _REFERENCE_ACCOUNTS))]] = True
    return sample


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
