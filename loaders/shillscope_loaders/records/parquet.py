"""Parquet files. A row's "line" is its number, from 1."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from shillscope_loaders.files import limits
from shillscope_loaders.files.file import File
from shillscope_loaders.records.post_synonyms import LIST_NAMES, own_name
from shillscope_loaders.records.rows import Rows, Table, row_text
from shillscope_loaders.records.sniff import SAMPLE_ROWS

_BATCH_BYTES = 8 * limits.BLOCK_BYTES


def parquet_table(file: File) -> Table:
    with file.on_disk() as path:
        sample = _scan(path).head(SAMPLE_ROWS).collect()
        unread = set(_unnested(path).collect_schema()) - set(sample.columns)
    row_bytes = max(1, int(sample.estimated_size()) // max(sample.height, 1))
    step = max(100, min(5 * limits.BATCH_ROWS, _BATCH_BYTES // row_bytes))

    def rows() -> Iterator[Rows]:
        with file.on_disk() as path:
            scan = _scan(path)
            total = scan.select(pl.len()).collect().item()
            first, end = (
                (total * at // file.size for at in (span.start, span.end))
                if (span := file.span)
                else (0, total)
            )
            for start in range(first, end, step):
                frame = scan.slice(start, min(step, end - start)).collect()
                file.progress = (start + frame.height) / total
                yield Rows(
                    frame, pl.int_range(start + 1, start + frame.height + 1, eager=True), row_text(frame)
                )

    return Table("Parquet", sample, rows, unread_lists=unread)


def _scan(path: Path) -> pl.LazyFrame:
    """Lists of links and the like become JSON, as a CSV file would hold them."""
    scan = _unnested(path)
    lists = [
        name
        for name, dtype in scan.collect_schema().items()
        if dtype == pl.List and own_name(name) in LIST_NAMES
    ]
    as_json = (
        pl.when(pl.col(name).is_not_null())
        .then(pl.struct(x=name).struct.json_encode().str.strip_prefix('{"x":').str.strip_suffix("}"))
        .alias(name)
        for name in lists
    )
    return scan.with_columns(as_json).select(pl.selectors.all() - pl.selectors.nested())


def _unnested(path: Path) -> pl.LazyFrame:
    scan = pl.scan_parquet(path.resolve(), glob=False, hive_partitioning=False)
    while structs := [name for name, dtype in scan.collect_schema().items() if dtype == pl.Struct]:
        scan = scan.unnest(structs, separator=".")
    return scan
