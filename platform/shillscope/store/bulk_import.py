"""Building a whole graph with Neo4j's offline import tool."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import polars as pl

from shillscope.errors import ShillscopeError
from shillscope.store.access import Store
from shillscope_tables import items
from shillscope_tables.kinds import SCHEMAS, TIME

# Below these the tool costs more than it saves. Where there is a server already, it has to be restarted.
WORTHWHILE_ROWS, WORTHWHILE_RESTART_ROWS = 50_000, 400_000

_SHORT_ROWS = 500_000

_TIMES = {name for schema in SCHEMAS.values() for name, dtype in schema.items() if dtype == TIME}
_TYPES = {pl.String: "string", pl.Int64: "long", pl.Float64: "double", pl.Boolean: "boolean"}
_HEADERS = {"node": ":ID", "source": ":START_ID", "target": ":END_ID", "type": ":TYPE"}


def is_worthwhile(store: Store, rows: int) -> bool:
    """The tool needs the workspace's own server, and an empty graph."""
    if store.own_server or rows < (WORTHWHILE_ROWS if store.is_unused else WORTHWHILE_RESTART_ROWS):
        return False
    if store.is_unused:
        return True
    with store.writing() as writer:
        return not writer.database.read("schema.any_data")


class _Numbers:
    """Nodes by id. Polars keeps the hash table of its categories, where a join would build one each time."""

    def __init__(self) -> None:
        self._codes = pl.Series(dtype=pl.Categorical(pl.Categories.random()))  # they last as long as this
        self._nodes = np.empty(0, np.int64)

    def add(self, ids: pl.Series, nodes: pl.Series) -> None:
        codes = self._coded(ids)
        self._nodes[codes] = nodes.to_numpy()

    def of(self, ids: pl.Series) -> pl.Series:
        codes = self._coded(ids)
        return pl.Series("node", self._nodes[codes]).replace(-1, None)

    def _coded(self, ids: pl.Series) -> np.ndarray:
        codes = ids.cast(self._codes.dtype).to_physical().to_numpy()
        if (needed := int(codes.max(initial=0)) + 1) > len(self._nodes):
            self._nodes = np.append(self._nodes, np.full(needed, -1))
        return codes


class NewGraph:
    """The tool's input files. Numbering nodes as they are written spares it its own, slower, look-up."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._files: dict[tuple, str] = {}
        self.written: Counter[str] = Counter()  # nodes, relationships and properties
        self._has_breaks = False
        self._known = {label: _Numbers() for label in ("User", "Post", "Item")}

    @property
    def options(self) -> list[str]:
        # Line breaks slow the tool's reading, so they are allowed only if there are some. Its faster
        # way to allow them, format v2, guesses where rows end, and splits some.
        return [
            "--id-type=actual",
            f"--multiline-fields={str(self._has_breaks).lower()}",
            *(f"{option}={file}" for (option, *_), file in self._files.items()),
        ]

    def add_nodes(self, label: str, properties: pl.DataFrame) -> pl.Series:
        """Nodes that the graph does not have yet. Returns their numbers."""
        first = self.written["nodes"]
        table = properties.with_columns(node=pl.int_range(first, first + properties.height))
        if label in self._known:
            self._known[label].add(table["id"], table["node"])
        self._write("nodes", label, table)
        return table["node"]

    def nodes_of(self, label: str, ids: pl.Series) -> pl.Series:
        """Each id's node, which is added where it is missing."""
        nodes = self._known[label].of(ids)
        if nodes.has_nulls():
            unknown = ids.filter(nodes.is_null())
            missing = unknown.unique(maintain_order=True)
            added = self.add_nodes(
                label, items.described(missing) if label == "Item" else missing.to_frame("id")
            )
            nodes = nodes.scatter(nodes.is_null().arg_true(), unknown.replace_strict(missing, added))
        return nodes

    def add_edges(self, type: str, edges: pl.DataFrame) -> None:
        """From `source` to `target`. A column `type` overrides the argument."""
        self._write("relationships", type, edges.sort("source"))

    def _write(self, part: str, name: str, table: pl.DataFrame) -> None:
        if table.is_empty():
            return
        self.written[part] += table.height
        self.written["properties"] += sum(column.count() for column in table if column.name not in _HEADERS)
        table = table.select(column.name for column in table if column.count())
        headers = {
            column.name: _HEADERS.get(column.name)
            or f"{column.name}:{'datetime' if column.name in _TIMES else _TYPES[type(column.dtype)]}"
            for column in table
        }
        self._has_breaks |= any(c.str.contains("[\r\n]").any() for c in table if c.dtype == pl.String)
        # The tool samples each file before it starts, so rows that fit one header share a file.
        kind = (f"--{part}" if "type" in table else f"--{part}={name}", *headers.values())
        is_new = kind not in self._files
        file = self._files.setdefault(kind, f"{len(self._files)}.csv")
        table = table.with_columns(pl.col(_TIMES & set(table.columns)).cast(pl.Datetime("ms")))
        with (self._folder / file).open("ab") as stream:
            table.rename(headers).write_csv(
                stream,
                include_header=is_new,
                quote_style="non_numeric",
                datetime_format="%Y-%m-%dT%H:%M:%S%.fZ",
            )


@contextmanager
def new_graph(store: Store) -> Iterator[NewGraph]:
    """If the block succeeds, what it added replaces the empty graph in one step."""
    store.close()
    with store.server.new_store() as home:
        graph = NewGraph(home)
        yield graph
        is_short = graph.written["nodes"] + graph.written["relationships"] < _SHORT_ROWS
        with store.progress.stage("Importing"):
            said = store.server.admin(
                home, "database", "import", "full", "neo4j", "--verbose", *graph.options, is_short=is_short
            )
        _check_totals(said, graph.written)


def _check_totals(said: str, written: Counter[str]) -> None:
    """A row that the tool split or dropped must not pass in silence."""
    totals = re.findall(r"(\d+) (nodes|relationships|properties)", said.rpartition("Imported:")[2])
    imported = {part: int(count) for count, part in totals}
    for part, count in written.items():
        if imported.get(part) != count:
            raise ShillscopeError(f"neo4j-admin imported {imported.get(part, 0):,} of {count:,} {part}.")
