"""Excel and OpenDocument workbooks, a table a sheet. A row's "line" is its number in the sheet."""

import re
import zipfile
from collections.abc import Iterator
from functools import partial

import fastexcel
import polars as pl

from shillscope_loaders.files import limits
from shillscope_loaders.files.file import File
from shillscope_loaders.records.rows import NothingToLoad, Rows, Table, distinct_names, row_text
from shillscope_loaders.records.sniff import SAMPLE_ROWS, find_header, starts_with_data
from shillscope_loaders.source import ReadOptions


def sheet_tables(file: File, options: ReadOptions) -> list[Table]:
    with file.on_disk() as path:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                _check_size(file, archive)
        book = fastexcel.read_excel(path.read_bytes())
    sheets = ((name, _cells(book, name)) for name in book.sheet_names)
    tables = [_table(file, name, cells, options) for name, cells in sheets if cells.height]
    if not tables:
        raise NothingToLoad("the workbook is empty")
    return tables


def _check_size(file: File, archive: zipfile.ZipFile) -> None:
    unpacked = sum(entry.file_size for entry in archive.infolist())
    if unpacked > min(limits.WORKBOOK_BYTES, max(limits.EXPANSION_FLOOR, limits.EXPANSION * file.size)):
        raise file.error("the workbook unpacks to more than the limit; save its sheets as CSV")
    # The reader fills the whole rectangle, so one stray cell far away would use up the memory.
    for name in archive.namelist():
        if not name.startswith("xl/worksheets/"):
            continue
        height = width = 0
        with archive.open(name) as sheet:
            while cells := sheet.read(limits.BLOCK_BYTES):
                filled = re.findall(rb'<c r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>', cells)
                height = max([height, *(int(row) for _, row in filled[-1:])])
                width = max([width, *map(_column_number, {letters for letters, _ in filled})])
        if height * width > limits.SHEET_CELLS:
            raise file.error(
                f"a sheet spans {height:,} rows by {width:,} columns, past the limit of "
                f"{limits.SHEET_CELLS:,} cells; clear any stray cells, or save it as CSV"
            )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**power for power, letter in enumerate(reversed(letters)))


def _cells(book: fastexcel.ExcelReader, name: str) -> pl.DataFrame:
    """The rows that hold anything, as text, after a first column of row numbers."""
    load = partial(book.load_sheet, name, header_row=None, skip_rows=0)
    text = load(dtypes="string").to_polars()
    if not text.width:
        return text
    long_numbers = text.select(pl.all().str.contains(r"^-?\d{16,}$"))
    if any(column.any() for column in long_numbers):
        # A numeric cell keeps 15 digits but prints like a sound id. Only numeric cells convert to Boolean.
        numeric = load(dtypes="boolean").to_polars()
        text = text.select(
            pl.when(long_numbers[column] & numeric[column].is_not_null())
            .then(pl.col(column) + ".0")
            .otherwise(column)
            .alias(column)
            for column in text.columns
        )
    text = text.select(pl.all().str.replace(r"^1899-12-3[01] ", ""))  # a time of day without a date
    filled = pl.any_horizontal(pl.col(text.columns).str.strip_chars() != "")
    return text.with_row_index("line", offset=1).filter(filled)


def _table(file: File, sheet: str, cells: pl.DataFrame, options: ReadOptions) -> Table:
    lines, cells = cells["line"], cells.drop("line")
    cells = cells.select(column for column in cells if column.null_count() < len(column))
    first = [[cell or "" for cell in row] for row in cells.head(SAMPLE_ROWS).rows()]
    header = find_header(first, options)
    if header is None and not starts_with_data(first, file, options):
        header = 0
    cells.columns = distinct_names([""] * cells.width if header is None else first[header])
    start = 0 if header is None else header + 1

    def rows() -> Iterator[Rows]:
        for offset in range(start, cells.height, limits.BATCH_ROWS):
            part = cells.slice(offset, limits.BATCH_ROWS)
            yield Rows(part, lines.slice(offset, limits.BATCH_ROWS), row_text(part))

    return Table("Excel", cells.slice(start, SAMPLE_ROWS), rows, header is not None, sheet=sheet)
