"""What the steps of one load share: the right to write, the nodes met so far, and the progress bar."""

from collections.abc import Callable

import polars as pl

from shillscope.errors import ShillscopeError
from shillscope.progress import Advance
from shillscope.store import batches
from shillscope.store.database import Transaction
from shillscope.store.lock import Writer
from shillscope.text import counted
from shillscope_tables import items

_SCHEMA = {"id": pl.String(), "node": pl.Int64()}
_REMEMBERED = 2_000_000  # about 100 MB


class Nodes:
    """The nodes of `users`, `posts` or `items` by id. Other programs may delete them: see `write_all`."""

    def __init__(self, writer: Writer, kind: str) -> None:
        self._writer, self._kind = writer, kind
        self._known = pl.DataFrame(schema=_SCHEMA)

    def of(self, ids: pl.Series) -> pl.Series:
        """Each id's node, which is created where it is missing."""
        if self._known.height > _REMEMBERED:
            self.forget()
        wanted = ids.to_frame("id")
        unknown = wanted.unique().join(self._known, on="id", how="anti").sort("id")
        # MERGE would do both steps, but it locks every id that it finds.
        found = batches.look_up(
            self._writer.database, f"load.find_{self._kind}", batches.slices(unknown), _SCHEMA
        )
        missing = unknown.join(found, on="id", how="anti", maintain_order="left")
        created = batches.in_lanes(self._create, batches.slices(missing))
        self._known = pl.concat([self._known, found, *created])
        return wanted.join(self._known, on="id", how="left", maintain_order="left")["node"]

    def forget(self) -> None:
        self._known = self._known.clear()

    def _create(self, part: pl.DataFrame) -> pl.DataFrame:
        part = items.described(part["id"]) if self._kind == "items" else part
        return pl.DataFrame(
            self._writer.write(f"load.create_{self._kind}", **batches.parameters(part))[0], _SCHEMA
        )


def write_all(transaction: Transaction, query: str, table: pl.DataFrame, rows: int | None = None) -> None:
    """A query that needs existing nodes says how many rows it wrote. Too few undo the transaction."""
    rows = table.height if rows is None else rows
    for answer in transaction.run(query, **batches.parameters(table)):
        if answer["written"] < rows:
            raise ShillscopeError(
                f"Another program deleted accounts, posts or items during this load, so "
                f"{counted(rows - answer['written'], 'row')} had nowhere to go. What was stored is intact: "
                "repeat the command, and they are created again."
            )


class LoadJob:
    def __init__(self, writer: Writer, advance: Advance) -> None:
        self.writer = writer
        self.nodes = {label: Nodes(writer, f"{label.lower()}s") for label in ("User", "Post", "Item")}
        self._advance = advance
        self._unreported = 0

    def expect(self, rows: int) -> None:
        """Begin on these rows. Of the earlier ones, those that needed no write now count as done."""
        self._wrote(self._unreported)
        self._unreported = rows

    def _wrote(self, rows: int) -> None:
        rows = min(rows, self._unreported)
        self._unreported -= rows
        self._advance(rows)

    def write(self, query: str, table: pl.DataFrame) -> None:
        self.in_batches(table, lambda transaction, part: write_all(transaction, query, part))

    def in_batches(self, table: pl.DataFrame, write: Callable[[Transaction, pl.DataFrame], object]) -> None:
        def write_part(part: pl.DataFrame) -> int:
            self.writer.transaction(lambda transaction: write(transaction, part))
            return part.height

        for rows in batches.in_lanes(write_part, batches.slices(table)):
            self._wrote(rows)
