"""Tables as Parquet, CSV or a workbook. In the last two, no cell can run as a formula."""

from pathlib import Path
from typing import BinaryIO

import polars as pl

from shillscope.errors import UsageError
from shillscope.text import for_spreadsheet, for_terminal
from shillscope_tables.items import for_each_distinct

_TIME = "%Y-%m-%dT%H:%M:%SZ"
_SHEET_ROWS, _CELL_UNITS = 1_048_575, 32_767  # below the heading; of UTF-16
_CUT = " [cut]"


def write(frame: pl.DataFrame, path: Path, suffix: str) -> None:
    with path.open("wb") as file:
        if suffix == ".parquet":
            return frame.write_parquet(file)
        frame = frame.with_columns(pl.col(pl.List(pl.String)).list.join(" "))
        texts = (column for column in frame if column.dtype == pl.String)
        safe = _for_cell if suffix == ".xlsx" else _for_csv
        frame = frame.with_columns(for_each_distinct(column, safe).alias(column.name) for column in texts)
        if suffix == ".xlsx":
            return _write_workbook(frame, file)
        frame.write_csv(file, datetime_format=_TIME)


def _write_workbook(frame: pl.DataFrame, file: BinaryIO) -> None:
    """Only measurements are numbers. The rest is text, so that no id is rounded or loses its zeros."""
    import xlsxwriter

    if frame.height > _SHEET_ROWS:
        raise UsageError(
            f"A sheet holds {_SHEET_ROWS:,} rows, and this has {frame.height:,}. Write .csv or .parquet."
        )
    frame = frame.with_columns(pl.col(pl.Boolean).cast(pl.String), pl.col(pl.Datetime).dt.strftime(_TIME))
    with xlsxwriter.Workbook(file, {"nan_inf_to_errors": True}) as book:
        sheet, text = book.add_worksheet(), book.add_format({"num_format": "@"})
        sheet.write_row(0, 0, frame.columns, book.add_format({"bold": True}))
        for place, column in enumerate(frame):
            is_text = column.dtype == pl.String
            put, style = (sheet.write_string, text) if is_text else (sheet.write_number, None)
            for row, value in enumerate(column, 1):
                if value not in (None, ""):
                    put(row, place, value, style)
            widest = max(len(str(value)) for value in (column.name, *column.head(1000)))
            sheet.set_column(place, place, min(widest, 60) + 4, style)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, frame.height, frame.width - 1)


def _for_csv(text: str) -> str:
    return for_terminal(for_spreadsheet(text))


def _for_cell(text: str) -> str:
    shown = for_terminal(text)
    if len(units := shown.encode("utf-16-le")) <= 2 * _CELL_UNITS:
        return shown
    return units[: 2 * (_CELL_UNITS - len(_CUT))].decode("utf-16-le", "ignore") + _CUT
