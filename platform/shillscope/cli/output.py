"""Results on standard output, everything else on standard error. Users' text is never markup."""

import csv
import io
import json
import sys
from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import Any

from shillscope.text import for_spreadsheet, for_terminal

_UNBROKEN = 24  # a column of single words up to this long is never wrapped, so that ids can be copied


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


def say(message: str) -> None:
    print(for_terminal(message), file=sys.stderr, flush=True)


def line(text: str = "") -> None:
    print(for_terminal(text), flush=True)


def as_json(value: Any) -> None:
    print(json.dumps(value, indent=2, default=_json_value))


def rows(records: Sequence[Mapping[str, Any]], format: Format, columns: Sequence[str] | None = None) -> None:
    """JSON has every field; a table or CSV has `columns`, by default all."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")  # a file outlives the locale
    if format is Format.json:
        return as_json(records)
    names = list(columns or getattr(records, "columns", None) or (records[0] if records else ()))
    if format is Format.csv:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerows([[_csv_cell(name) for name in names]] if names else [])
        writer.writerows([_csv_cell(record.get(name)) for name in names] for record in records)
    elif records:
        _table(records, names)


def record(fields: Mapping[str, Any], format: Format) -> None:
    """One object, not a list of one."""
    if format is Format.json:
        as_json(fields)
    elif format is Format.csv:
        rows([fields], format)
    else:
        shown = {name.replace("_", " "): text for name, value in fields.items() if (text := _cell(value))}
        for name, text in shown.items():
            line(f"{name:<{max(map(len, shown))}}  {text}")


def _table(records: Sequence[Mapping[str, Any]], names: list[str]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    cells = [[for_terminal(_cell(record.get(name))) for name in names] for record in records]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    needed = 0
    for position, name in enumerate(names):
        texts = [row[position] for row in cells]
        widest = max(map(len, [name, *texts]))
        whole = widest <= _UNBROKEN and not any(" " in text for text in texts)
        numeric = all(type(record.get(name)) in (int, float, type(None)) for record in records)
        table.add_column(
            Text(for_terminal(name)), justify="right" if numeric else "left", no_wrap=whole, overflow="fold"
        )
        needed += (widest if whole else min(widest, 16)) + 2
    for row in cells:
        table.add_row(*map(Text, row))
    console = Console(width=None if sys.stdout.isatty() else 160)
    console.width = max(console.width, needed)  # too narrow a table would drop whole columns
    console.print(table)


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.1f}" if abs(value) >= 100 else f"{value:.3g}"
    if isinstance(value, list):
        return ", ".join(map(_cell, value))
    if isinstance(value, dict):
        return ", ".join(f"{key}: {_cell(item)}" for key, item in value.items())
    return "" if value is None else str(value)


def _csv_cell(value: Any) -> Any:
    if isinstance(value, list | dict | bool):
        return json.dumps(value, default=_json_value)
    return for_terminal(for_spreadsheet(value)) if isinstance(value, str) else value


def _json_value(value: Any) -> str:
    return value.isoformat() if hasattr(value, "isoformat") else str(value)
