"""
A source's typed rows, set aside on disk before any is written.

That lets a refused file load nothing, and lets the rows of one account be handled together in bounded memory.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from shillscope_tables.kinds import SCHEMAS, TIME
from shillscope_tables.merging import only_if_true

_BUFFER_BYTES = 16 << 20
_PARTITION_BYTES = 24 << 20
_ROW_OVERHEAD = 12  # so that narrow rows do not make a partition of many millions


class Spool:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True)
        self.rows: Counter[str] = Counter()
        self.cites_records = False
        self._folder = folder
        self._bytes: Counter[str] = Counter()
        self._buffers: dict[str, list[pl.DataFrame]] = defaultdict(list)
        self._parts: dict[str, list[Path]] = defaultdict(list)
        self._partitions: dict[str, list[list[Path]]] = {}

    def add(self, kind: str, table: pl.DataFrame) -> None:
        if table.is_empty():
            return
        self.rows[kind] += table.height
        self._bytes[kind] += _payload(table) + _ROW_OVERHEAD * table.height
        self.cites_records |= kind == "follows" and table["followee_id"].has_nulls()
        self._buffers[kind].append(_as_stored(kind, table))
        if sum(buffered.estimated_size() for buffered in self._buffers[kind]) > _BUFFER_BYTES:
            self._flush(kind)

    def close(self) -> None:
        for kind in list(self._buffers):
            self._flush(kind)

    def partitions(self, kind: str) -> Iterator[pl.DataFrame]:
        """All rows of a kind. Those that share their first column come together, in file order."""
        if kind not in self._partitions:
            self._partitions[kind] = self._split(kind)
        for files in self._partitions[kind]:
            yield pl.concat([pl.read_ipc(file, memory_map=False) for file in files], rechunk=True)

    def _flush(self, kind: str) -> None:
        if buffered := self._buffers.pop(kind, None):
            self._parts[kind].append(self._save(pl.concat(buffered), f"{kind}-{len(self._parts[kind])}"))

    def _split(self, kind: str) -> list[list[Path]]:
        count = math.ceil(self._bytes[kind] / _PARTITION_BYTES)
        if count <= 1:
            return [self._parts[kind]] if count else []
        files: dict[int, list[Path]] = defaultdict(list)
        for part in self._parts[kind]:
            table = pl.read_ipc(part, memory_map=False).with_columns(bucket=pl.first().hash() % count)
            for (bucket,), rows in table.partition_by("bucket", as_dict=True, include_key=False).items():
                files[bucket].append(self._save(rows, f"{part.name}-{bucket}"))
            part.unlink()
        return [files[bucket] for bucket in sorted(files)]

    def _save(self, table: pl.DataFrame, name: str) -> Path:
        table.write_ipc(self._folder / name, compression="lz4")
        return self._folder / name


def _payload(table: pl.DataFrame) -> int:
    return int(sum(column.estimated_size() for column in table if column.count()))


def _as_stored(kind: str, table: pl.DataFrame) -> pl.DataFrame:
    """Times as epoch milliseconds, and `approximate` either true or absent."""
    times = [name for name, dtype in SCHEMAS[kind].items() if dtype == TIME]
    table = table.with_columns(pl.col(times).dt.epoch("ms"))
    return table.with_columns(approximate=only_if_true("approximate")) if "approximate" in table else table
