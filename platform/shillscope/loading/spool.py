"""
A source's typed rows, set aside on disk before any is written.

That lets a refused file load nothing, and lets the rows of one account be handled together in bounded memory.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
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
        self.needs_graph = False  # whether only the ordinary path can load it
        self._folder = folder
        self._bytes: Counter[str] = Counter()
        self._buffers: dict[str, list[pl.DataFrame]] = defaultdict(list)
        self._parts: dict[str, list[Path]] = defaultdict(list)
        self._schemas: dict[str, pl.DataFrame] = {}  # on disk, a column without a value is left out
        self._partitions: dict[str, dict[int, list[Path]]] = {}

    def add(self, kind: str, table: pl.DataFrame) -> None:
        self.needs_graph = self.needs_graph or _needs_graph(kind, table)
        self.add_stored(kind, _as_stored(kind, table))

    def add_stored(self, kind: str, table: pl.DataFrame) -> None:
        """Rows that were made from those of a spool."""
        if table.is_empty():
            return
        self._schemas[kind] = pl.concat(
            [self._schemas.get(kind, table.clear()), table.clear()], how="diagonal"
        )
        table = table.select(column.name for column in table if column.count())
        self.rows[kind] += table.height
        self._bytes[kind] += int(table.estimated_size()) + _ROW_OVERHEAD * table.height
        self._buffers[kind].append(table)
        if sum(buffered.estimated_size() for buffered in self._buffers[kind]) > _BUFFER_BYTES:
            self._flush(kind)

    def close(self) -> None:
        for kind in list(self._buffers):
            self._flush(kind)

    def parts(self, kind: str) -> Iterator[pl.DataFrame]:
        """All rows of a kind, in no particular grouping."""
        for files in (*self._partitions.get(kind, {}).values(), *([part] for part in self._parts[kind])):
            yield self._whole(kind, files)

    def partitions(self, kind: str) -> Iterator[pl.DataFrame]:
        """All rows of a kind. Those that share their first column come together, in file order."""
        return (partition[self] for partition in partitions_of([self], kind))

    def _whole(self, kind: str, files: Sequence[Path]) -> pl.DataFrame:
        return pl.concat([self._schemas[kind], _read(files)], how="diagonal", rechunk=True)

    def _flush(self, kind: str) -> None:
        if buffered := self._buffers.pop(kind, None):
            self._parts[kind].append(
                self._save(pl.concat(buffered, how="diagonal"), f"{kind}-{len(self._parts[kind])}")
            )

    def _split(self, kind: str, count: int) -> dict[int, list[Path]]:
        self._flush(kind)
        parts, files = self._parts.pop(kind, []), self._partitions.setdefault(kind, {})
        for part in parts:
            if count == 1:
                files.setdefault(0, []).append(part)
                continue
            table = _read([part]).with_columns(bucket=pl.col(self._schemas[kind].columns[0]).hash() % count)
            for (bucket,), rows in table.partition_by("bucket", as_dict=True, include_key=False).items():
                files.setdefault(bucket, []).append(self._save(rows, f"{part.name}-{bucket}"))
            part.unlink()
        return files

    def _save(self, table: pl.DataFrame, name: str) -> Path:
        table.write_ipc(self._folder / name, compression="lz4")
        return self._folder / name


def partitions_of(spools: Sequence[Spool], kind: str) -> Iterator[dict[Spool, pl.DataFrame]]:
    """Rows that share their first column come together, from all the spools. Each is split only once."""
    count = math.ceil(sum(spool._bytes[kind] for spool in spools) / _PARTITION_BYTES)
    split = {spool: spool._split(kind, count) for spool in spools}
    for bucket in sorted(set().union(*split.values())):
        yield {spool: spool._whole(kind, files[bucket]) for spool, files in split.items() if bucket in files}


def _read(files: Sequence[Path]) -> pl.DataFrame:
    return pl.concat([pl.read_ipc(file, memory_map=False) for file in files], how="diagonal", rechunk=True)


def _needs_graph(kind: str, table: pl.DataFrame) -> bool:
    cites_stored_follows = kind == "follows" and table["followee_id"].has_nulls()
    renames_stored_ids = "former_id" in table and table["former_id"].count() > 0
    # The import tool takes this character for the end of its input.
    has_nul = any(
        c.str.contains("\0", literal=True).any() for c in table if c.dtype == pl.String and c.count()
    )
    return cites_stored_follows or renames_stored_ids or has_nul


def _as_stored(kind: str, table: pl.DataFrame) -> pl.DataFrame:
    """Times as epoch milliseconds, and `approximate` either true or absent."""
    times = [name for name, dtype in SCHEMAS[kind].items() if dtype == TIME]
    table = table.with_columns(pl.col(times).dt.epoch("ms"))
    return table.with_columns(approximate=only_if_true("approximate")) if "approximate" in table else table
