"""Python values as columns of text. A nested field is a column too: `user.id`."""

from collections.abc import Callable
from contextlib import suppress
from itertools import chain
from json import dumps
from typing import Any

import polars as pl

from shillscope_loaders.files import limits
from shillscope_loaders.records.json_records import Record
from shillscope_loaders.records.post_synonyms import LIST_NAMES, own_name

_DEPTH = 4


def text_column(cells: list[Any]) -> pl.Series:
    """Python values as text. Whole numbers stay exact, and lists and objects count as unknown."""
    for dtype, kind in ((pl.String, str), (pl.Int64, int)):
        if set(map(type, cells)) <= {kind, type(None)}:
            with suppress(UnicodeError, OverflowError, TypeError):
                return pl.Series(cells, dtype=dtype).cast(pl.String)
    texts = (None if cell is None or isinstance(cell, dict | list) else str(cell) for cell in cells)
    return pl.Series([text and text.encode(errors="replace").decode() for text in texts], dtype=pl.String)


def flat_columns(
    items: list[Record], is_wanted: Callable[[str], bool], unread: set[str], path: str = ""
) -> dict[str, pl.Series]:
    """A column for each key and nested key. The names of lists that give no column are added to `unread`."""
    columns: dict[str, pl.Series] = {}
    for key in list(dict.fromkeys(chain.from_iterable(items)))[: limits.COLUMNS]:
        name = (path + key).encode(errors="replace").decode()
        cells = [item.get(key) for item in items]
        kinds = set(map(type, cells))
        if dict in kinds and path.count(".") < _DEPTH:
            inner = [cell if type(cell) is dict else {} for cell in cells]
            columns |= flat_columns(inner, is_wanted, unread, f"{name}.")
        if list in kinds:
            if write := _list_writer(name):
                cells, kinds = [write(cell) if type(cell) is list else cell for cell in cells], {str}
            elif any(type(cell) is list and cell for cell in cells):
                unread.add(name)
        if is_wanted(name) and (kinds.isdisjoint((dict, list)) or kinds - {dict, list, type(None)}):
            columns[name] = text_column(cells)
        if len(columns) > limits.COLUMNS:
            break
    return columns


def _list_writer(name: str) -> Callable[[list[Any]], str] | None:
    name = own_name(name)
    if name in LIST_NAMES:
        return lambda members: dumps(members, ensure_ascii=False, default=str)
    return _joined if name in ("text", "message") else None


def _joined(pieces: list[Any]) -> str:
    """A text in pieces, each plain or with its formatting."""
    return "".join(str(piece.get("text", "") if type(piece) is dict else piece) for piece in pieces)
