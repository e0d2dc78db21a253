"""The totals and remarks that people and report tools put under a table."""

import re
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from shillscope_loaders.files.file import File
from shillscope_loaders.records.rows import Rows, Table

_MOST_ROWS = 5
_TOTAL = re.compile(
    r"(?i)((grand |sub-?)?totals?|sum|average|mean|count|gesamt|summe|totale|totaal|toplam|jumlah|итого|всего"
    r"|合计|合計|总计|합계)( general| général| \(.*\))?:?"
)
_FIGURE = re.compile(r"[\d\s.,'%eE+-]*(rows?|records?|items?)?")


def without_footer(file: File, table: Table) -> Table:
    # Where ids hold blanks, a lone cell of several words may be one more id.
    has_wordy_ids = table.sample.to_series(0).head(-_MOST_ROWS).str.contains(r"\S \S").any()

    numeric = [column.head(-1).drop_nulls().head(20).str.contains(r"^\d+$") for column in table.sample]
    are_numbers = [len(column) > 0 and column.all() for column in numeric]

    def height(frame: pl.DataFrame) -> int:
        rows = frame.tail(_MOST_ROWS).rows()[::-1]
        return next(
            (n for n, row in enumerate(rows) if not _is_footer(row, are_numbers, has_wordy_ids)), len(rows)
        )

    def rows() -> Iterator[Rows]:
        batches = table.rows()
        if file.span and file.span.end < file.size:
            yield from batches
        for batch in batches:
            # Only the end of the file can be a footer, so a batch that ends like one waits for the next.
            while count := height(batch.frame):
                if (following := next(batches, None)) is None:
                    start = batch.frame.height - count
                    said = batch.content(start).strip()[:40]
                    file.note(f"The footer from line {batch.lines[start]} ({said!r}) was passed over.")
                    batch = replace(batch, frame=batch.frame.head(start), lines=batch.lines.head(start))
                    break
                yield batch
                batch = following
            yield batch

    if table.sample.width < 2:
        return table
    return replace(table, sample=table.sample.head(table.sample.height - height(table.sample)), rows=rows)


def _is_footer(row: tuple[str | None, ...], are_numbers: list[bool], has_wordy_ids: bool) -> bool:
    first, *others = cells = [(cell or "").strip() for cell in row]
    words = [cell for cell in cells if not _FIGURE.fullmatch(cell)]
    for cell, is_number in zip(cells, are_numbers, strict=True):
        # Such a word among numbers, or at the head of a row of figures. Elsewhere someone may have said it.
        is_label = is_number or (words == [cell] and cell == next(filter(None, cells)))
        if is_label and _TOTAL.fullmatch(cell) and not cell.islower():
            return True
    return not any(others) and not has_wordy_ids and re.search(r" .* |: |^\(.*\)$", first) is not None
