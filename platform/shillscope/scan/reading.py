"""Our own readers, on Spark's executors."""

import pickle
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from shillscope.answers import FileSummary
from shillscope.detectors.spread.parts import Tables
from shillscope.loading import accounting
from shillscope.loading.rejected import RejectedRows
from shillscope.progress import Progress
from shillscope.scan.parts import Block, SparkParts, dealt, packed, unpacked
from shillscope_loaders import pieces
from shillscope_loaders.pieces import Piece
from shillscope_loaders.source import ReadOptions, Rejection, Source

if TYPE_CHECKING:
    from pyspark import RDD, SparkContext

_BLOCK_BYTES = 32 << 20
_SUMMARY, _REJECTED = "summary", "rejected"


@dataclass(frozen=True)
class Read:
    """The files' typed rows, as they came, on the executors' disks."""

    blocks: "RDD[Block]"
    summaries: list[FileSummary]

    @property
    def rows(self) -> Counter[str]:
        return sum((Counter(summary.tables) for summary in self.summaries), Counter())

    def deal(self, address: Callable[[str, pl.DataFrame], Tables], count: int) -> SparkParts:
        """A block at a time, since one task may have read a whole large file."""

        def giving(_: int, blocks: Iterable[Block]) -> Iterator[Tables]:
            return (
                address(kind, unpacked(rows)) for kind, _, rows in blocks if kind not in (_SUMMARY, _REJECTED)
            )

        return dealt(self.blocks, giving, count)


def read(
    context: "SparkContext",
    paths: Sequence[Path],
    options: ReadOptions,
    strict: bool,
    home: Path,
    piece_bytes: int,
) -> Read:
    from pyspark import StorageLevel

    def on_executors(work: Callable[[Any], Any], values: list) -> list:
        return context.parallelize(values, len(values)).map(work).collect()

    tasks = _tasks(pieces.of(paths, piece_bytes, options, on_executors), piece_bytes)
    blocks = context.parallelize(tasks, len(tasks)).flatMap(lambda task: _blocks(task, options))
    blocks.persist(StorageLevel.DISK_ONLY)
    told = (
        blocks.filter(lambda block: block[0] == _SUMMARY).map(lambda block: pickle.loads(block[2])).collect()
    )
    summaries: dict[str, FileSummary] = {}
    for summary in told:
        summaries[summary.file] = (
            _added(summaries[summary.file], summary) if summary.file in summaries else summary
        )
    if any(summary.rejected for summary in told):
        rejected = blocks.filter(lambda block: block[0] == _REJECTED).map(
            lambda block: pickle.loads(block[2])
        )
        _keep_rejected(rejected.toLocalIterator(), summaries, strict, home)
    return Read(blocks, list(summaries.values()))


def _tasks(all_pieces: list[Piece], piece_bytes: int) -> list[list[Piece]]:
    """Small files go together. The order is kept, since a later row may correct an earlier one."""
    tasks: list[list[Piece]] = [[]]
    size = 0
    for piece in all_pieces:
        if tasks[-1] and size + piece.size > piece_bytes:
            tasks.append([])
            size = 0
        tasks[-1].append(piece)
        size += piece.size
    return tasks


def _blocks(task: list[Piece], options: ReadOptions) -> Iterator[Block]:
    waiting: dict[str, list[pl.DataFrame]] = defaultdict(list)

    def block(kind: str) -> Block:
        table = pl.concat(waiting.pop(kind), how="diagonal")
        return kind, (0, 0), packed(table.select(column.name for column in table if column.count()))

    for source in chain.from_iterable(piece.read(options) for piece in task):
        summary, rows, reasons = accounting.summary_of(source), Counter[str](), Counter[str]()
        for batch in accounting.batches(source, summary, Progress()) if isinstance(source, Source) else ():
            if batch.rejected:
                reasons.update(rejection.reason.partition(": ")[0] for rejection in batch.rejected)
                yield _REJECTED, (0, 0), pickle.dumps((summary.file, batch.rejected))
            for kind, table in batch.tables.items():
                rows[kind] += table.height
                waiting[kind].append(table)
                if sum(each.estimated_size() for each in waiting[kind]) > _BLOCK_BYTES:
                    yield block(kind)
        accounting.count(summary, +rows, reasons)
        yield _SUMMARY, (0, 0), pickle.dumps(summary)
    yield from map(block, list(waiting))


def _added(summary: FileSummary, more: FileSummary) -> FileSummary:
    """Two pieces of one file."""
    if summary.status == "refused" or more.status == "refused":
        return summary if summary.status == "refused" else more
    rows, reasons = (
        Counter(a) + Counter(b) for a, b in ((summary.tables, more.tables), (summary.reasons, more.reasons))
    )
    accounting.count(summary, rows, reasons)
    summary.notes = list(dict.fromkeys(summary.notes + more.notes))
    return summary


def _keep_rejected(
    batches: Iterable[tuple[str, Sequence[Rejection]]],
    summaries: dict[str, FileSummary],
    strict: bool,
    home: Path,
) -> None:
    kept: dict[str, RejectedRows] = {}
    for file, rejections in batches:
        if file not in kept:
            kept[file] = RejectedRows(home / "scanning" / f"rejected-{len(kept)}.csv")
        kept[file].add(rejections)
    for number, (file, rejected) in enumerate(kept.items(), 1):
        summary = summaries[file]
        summary.rejected_file = str(rejected.keep(home / "rejected", file, f"scan{number}"))
        if rejected.first and summary.status != "refused" and (strict or not summary.tables):
            accounting.refuse_for_rejections(summary, rejected.first)
