"""`Parts` on Spark. Tables travel as Arrow blocks, so Spark's shuffle moves a few large values, not rows."""

import gc
import io
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar
from zipimport import zipimporter

import polars as pl

from shillscope.detectors.spread.parts import Part, Tables

if TYPE_CHECKING:
    from pyspark import RDD

T = TypeVar("T")
# The table's name, the block's place among that table's, and its rows.
Block = tuple[str, tuple[int, int], bytes]

_BLOCK_ROWS = 250_000
_FIRST = (-1, 0)


def packed(table: pl.DataFrame) -> bytes:
    """A column without a value loses its type, which an empty block of the same table restores."""
    buffer = io.BytesIO()
    table = table.with_columns(pl.lit(None).alias(c.name) for c in table if len(c) and not c.count())
    # The newer layout of text would carry along every string of the table that these rows came from.
    table.write_ipc(buffer, compression="lz4", compat_level=pl.CompatLevel.oldest())
    return buffer.getvalue()


def unpacked(block: bytes) -> pl.DataFrame:
    return pl.read_ipc(block, memory_map=False)


def _spare_the_worker() -> None:
    """After each task PySpark goes through every object, and before the next it lists its archives again."""
    gc.freeze()
    for path, finder in list(sys.path_importer_cache.items()):
        if isinstance(finder, zipimporter):
            del sys.path_importer_cache[path]


class _Part:
    """A table is unpacked when it is first asked for, in the order of its blocks, whichever arrived first."""

    def __init__(self, number: int, blocks: Iterable[Block]) -> None:
        _spare_the_worker()
        self.number = number
        self._blocks: dict[str, list[Block]] = defaultdict(list)
        self._tables: dict[str, pl.DataFrame] = {}
        for block in blocks:
            self._blocks[block[0]].append(block)

    def __iter__(self) -> Iterator[str]:
        return iter(sorted({*self._blocks, *self._tables}))

    def __getitem__(self, name: str) -> pl.DataFrame:
        if name not in self._tables:
            blocks = sorted(self._blocks.pop(name), key=lambda block: block[1])
            frames = [unpacked(rows) for *_, rows in blocks]
            self._tables[name] = pl.concat(frames, how="diagonal_relaxed", rechunk=True)
        return self._tables[name]


@dataclass(frozen=True)
class SparkParts:
    blocks: "RDD[Block]"
    count: int

    def map(self, work: Callable[[Part], Tables]) -> "SparkParts":
        def mapping(number: int, blocks: Iterable[Block]) -> Iterator[Block]:
            for name, table in work(_Part(number, blocks)).items():
                yield name, _FIRST, packed(table.clear())
                for start in range(0, table.height, _BLOCK_ROWS):
                    yield name, (number, start), packed(table.slice(start, _BLOCK_ROWS))

        return SparkParts(self.blocks.mapPartitionsWithIndex(mapping, preservesPartitioning=True), self.count)

    def only(self, *names: str) -> "SparkParts":
        def choosing(blocks: Iterable[Block]) -> Iterator[Block]:
            _spare_the_worker()
            return (block for block in blocks if block[0] in names)

        return SparkParts(self.blocks.mapPartitions(choosing, preservesPartitioning=True), self.count)

    def deal(self, work: Callable[[Part], Tables | Iterable[Tables]], count: int) -> "SparkParts":
        def giving(number: int, blocks: Iterable[Block]) -> Iterable[Tables]:
            given = work(_Part(number, blocks))
            return [given] if isinstance(given, Mapping) else given

        return dealt(self.blocks, giving, count)

    def beside(self, *others: Any) -> "SparkParts":
        blocks = self.blocks.context.union([self.blocks, *(other.blocks for other in others)])
        # Spark unites part with part, and not end to end, where all were dealt alike.
        assert blocks.getNumPartitions() == self.count
        return SparkParts(blocks, self.count)

    def kept(self) -> "SparkParts":
        from pyspark import StorageLevel

        return SparkParts(self.blocks.persist(StorageLevel.DISK_ONLY), self.count)

    def tidy(self) -> None:
        self.blocks.cleanShuffleDependencies()

    def collect(self, work: Callable[[Part], T]) -> list[T]:
        return self._answers(work).collect()

    def stream(self, work: Callable[[Part], T]) -> Iterator[T]:
        return self._answers(work).toLocalIterator(prefetchPartitions=True)

    def _answers(self, work: Callable[[Part], T]) -> "RDD[T]":
        return self.blocks.mapPartitionsWithIndex(lambda number, blocks: [work(_Part(number, blocks))])


def dealt(source: "RDD[T]", give: Callable[[int, Iterable[T]], Iterable[Tables]], count: int) -> SparkParts:
    """The rows that `give` makes of each partition of `source`, each in the part that its `to` names."""

    def addressed(number: int, values: Iterable[T]) -> Iterator[tuple[int, Block]]:
        announced: set[str] = set()
        for turn, tables in enumerate(give(number, values)):
            for name, table in tables.items():
                if number == 0 and name not in announced:  # so that a part that gets no rows has the columns
                    announced.add(name)
                    empty = packed(table.clear().drop("to"))
                    yield from ((to, (name, _FIRST, empty)) for to in range(count))
                shares = table.with_columns(pl.col("to") % count).partition_by(
                    "to", as_dict=True, include_key=False
                )
                yield from ((to, (name, (number, turn), packed(rows))) for (to,), rows in shares.items())

    # A part's number is its own hash, so Spark's partitioner sends each block where it is addressed.
    return SparkParts(
        source.mapPartitionsWithIndex(addressed).partitionBy(count).mapPartitions(_values, True), count
    )


def _values(addressed: Iterable[tuple[int, Block]]) -> Iterator[Block]:
    _spare_the_worker()
    return (block for _, block in addressed)
