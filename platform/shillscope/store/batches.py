"""Moving tables to and from Neo4j in transactions of bounded size."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import polars as pl

from shillscope.errors import HeapTooSmall
from shillscope.store.database import Database

T = TypeVar("T", pl.DataFrame, list[int])
R = TypeVar("R")

_ROWS = 20_000
_BYTES = 8 << 20
# While one transaction commits, the next one runs.
_LANES = 2


def in_lanes(work: Callable[[T], R], parts: Iterable[T]) -> Iterator[R]:
    """
    `map`, on two threads, that takes a part only when there is room for it. `work` is one transaction.
    A part that is too large for the server's memory is done in halves, each with a result of its own.
    """
    fitting = math.inf

    def attempt(part: T) -> list[R]:
        nonlocal fitting
        if len(part) <= max(fitting, 1):
            try:
                done = [work(part)]
                fitting *= 1.05  # the cause may have been a few hubs, or a busy moment
                return done
            except HeapTooSmall:
                if len(part) <= 1:
                    raise
                fitting = 0.6 * len(part)
        return attempt(part[: len(part) // 2]) + attempt(part[len(part) // 2 :])

    with ThreadPoolExecutor(_LANES) as pool:
        running = []
        for part in parts:
            running.append(pool.submit(attempt, part))
            if len(running) > _LANES:
                yield from running.pop(0).result()
        for future in running:
            yield from future.result()


def slices(table: pl.DataFrame, rows: int = _ROWS) -> Iterator[pl.DataFrame]:
    fitting = int(_BYTES * table.height / max(table.estimated_size(), 1))
    return table.iter_slices(max(1, min(rows, fitting)))


def parameters(table: pl.DataFrame) -> dict[str, Any]:
    lists = {column.name: column.to_list() if column.count() else None for column in table}
    return {"size": table.height, **lists}


def grouped(table: pl.DataFrame, by: str, values: str) -> pl.DataFrame:
    return table.group_by(by, maintain_order=True).agg(values)


def look_up(
    database: Database, query: str, keys: Iterable[pl.DataFrame], schema: Mapping[str, pl.DataType]
) -> pl.DataFrame:
    """The `rows` that a query collects for each part of the keys, as one table."""

    def fetch(part: pl.DataFrame) -> pl.DataFrame:
        rows = database.read(query, **parameters(part))[0]["rows"]
        return pl.DataFrame(rows, schema=dict(schema), orient="row")

    return pl.concat([pl.DataFrame(schema=dict(schema)), *in_lanes(fetch, keys)])
