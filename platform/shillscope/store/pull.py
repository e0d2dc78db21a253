"""Reading the graph, or a subgraph, into the arrays that detectors take."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, partial

import numpy as np
import polars as pl

from shillscope.detectors.layout import LAYOUT
from shillscope.detectors.network import Network
from shillscope.store.database import Database
from shillscope.store.pages import LABEL_OF, NODES_A_PAGE, Pages, anchor
from shillscope_tables.kinds import EVENTS

_IDS_A_PAGE = 100_000
REFERENCE_ACCOUNTS = 2000
_TABLE_CELLS_A_NODE, _SMALL_TABLE = 16, 1 << 20


@dataclass(frozen=True)
class Directory:
    """Sorted ids, and the node that each one is."""

    ids: pl.Series
    nodes: np.ndarray

    def positions(self, nodes: np.ndarray) -> np.ndarray:
        """-1 for a node that is not listed."""
        if self._table is not None:
            return self._table.take(nodes, mode="clip")
        places = self._order.take(np.searchsorted(self.nodes, nodes, sorter=self._order), mode="clip")
        return np.where(self.nodes[places] == nodes, places, -1).astype(np.int32)

    @cached_property
    def _table(self) -> np.ndarray | None:
        """Several times faster than a search, but as long as the highest id, which is not ours to choose."""
        size = self.nodes.max(initial=0) + 2
        if size > _TABLE_CELLS_A_NODE * len(self.nodes) + _SMALL_TABLE:
            return None
        positions = np.full(size, -1, np.int32)
        positions[self.nodes] = np.arange(len(self.nodes))
        return positions

    @cached_property
    def _order(self) -> np.ndarray:
        return np.argsort(self.nodes)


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
        self._database, self._pages = database, Pages(database, since, until)
        self.users = directory(database, "pull.users")
        self.chosen = np.ones(len(self.users.ids), bool) if around is None else self._within(around, hops)
        self._reference = _reference_sample(self.chosen)
        self._nodes = np.sort(self.users.nodes[self.chosen | self._reference])

    def sizes(self) -> dict[str, int]:
        pages = list(
            self._pages.each(lambda page: self._pages.read("pull.sizes", page), self._nodes, NODES_A_PAGE)
        )
        return {"users": len(self._nodes), **{table: sum(page[table] for page in pages) for table in EVENTS}}

    def network(self, wanted: Collection[str], advance: Callable[[float], None] = lambda _: None) -> Network:
        """Tables that are not wanted are left empty. `advance` gets 1 for each table, in parts."""
        pulled = [name for name in LAYOUT if name in wanted and not self._pages.is_empty(name)]
        advance(len(wanted) - len(pulled))
        labels = {LABEL_OF.get(column) for name in pulled for column in LAYOUT[name]}
        directories = {"User": self.users} | {
            label: directory(self._database, f"pull.{label.lower()}s") if label in labels else _NOTHING
            for label in ("Post", "Item")
        }
        decode = partial(self._decoded, directories)
        tables: dict[str, pl.DataFrame] = {}
        for name in pulled:
            nodes = (
                self._nodes if anchor(name) == "User" else self._threads(name, directories["Post"], tables)
            )
            tables[name] = self._pages.table(name, nodes, decode, advance)
        if "posts" in tables:
            others = np.delete(directories["Post"].nodes, tables["posts"]["post"].to_numpy())
            unauthored = self._pages.table("posts", np.sort(others), decode, query="pull.unauthored_posts")
            tables["posts"] = pl.concat([tables["posts"], unauthored])
        return Network.from_positions({label: listed.ids for label, listed in directories.items()}, tables)

    def stored_results(self, schema: Mapping[str, pl.DataType]) -> pl.DataFrame:
        """These properties of the pulled accounts that have results, by position (`user`)."""
        columns = {"user": pl.Int64(), **schema}

        def fetch(page: list[int]) -> pl.DataFrame:
            rows = self._pages.read("pull.results", page, keys=list(schema))["rows"]
            return pl.DataFrame(rows, columns, orient="row")

        table = pl.concat([pl.DataFrame(schema=columns), *self._pages.each(fetch, self._nodes, NODES_A_PAGE)])
        return table.with_columns(user=self.users.positions(table["user"].to_numpy()))

    def _threads(self, name: str, posts: Directory, tables: Mapping[str, pl.DataFrame]) -> np.ndarray:
        """The posts that the pulled accounts wrote, or that the chosen ones acted on. Each comes whole."""
        if self.chosen.all():
            return np.sort(posts.nodes)
        written = posts.nodes[tables["posts"]["post"]] if "posts" in tables else posts.nodes[:0]
        return np.union1d(written, self._pages.found(f"pull.targets:{name}", self.users.nodes[self.chosen]))

    def _decoded(self, directories: Mapping[str, Directory], table: pl.DataFrame) -> pl.DataFrame:
        """Node numbers as positions. A row that reaches a node outside the directories is dropped."""
        for end in (column for column in table.columns if column in LABEL_OF):
            positions = pl.Series(directories[LABEL_OF[end]].positions(table[end].fill_null(0).to_numpy()))
            table = table.with_columns(pl.when(pl.col(end).is_not_null()).then(positions).alias(end))
            table = table.remove(pl.col(end) < 0)
        if "followee" not in table:
            return table
        follower, followee = table["follower"].to_numpy(), table["followee"].to_numpy()
        return table.filter(self.chosen[followee] | self._reference[follower])

    def _within(self, account: str, hops: int) -> np.ndarray:
        """One hop is a follow either way, or a post that two accounts both touched."""
        step = self._pages.found
        reached = frontier = self.users.nodes[(self.users.ids == account).to_numpy()]
        for _ in range(hops):
            by_posts = step("pull.across_posts", step("pull.across_posts", frontier))
            frontier = np.setdiff1d(np.union1d(step("pull.neighbours", frontier), by_posts), reached)
            reached = np.union1d(reached, frontier)
        return np.isin(self.users.nodes, reached)


_NOTHING = Directory(pl.Series("id", [], pl.String), np.empty(0, np.int64))


def _reference_sample(chosen: np.ndarray) -> np.ndarray:
    """Some accounts from elsewhere. With nothing ordinary beside it, a ring would look like the norm."""
    others = np.flatnonzero(~chosen)
    sample = np.zeros_like(chosen)
    sample[others[:: max(2, math.ceil(len(others) / REFERENCE_ACCOUNTS))]] = True
    return sample
