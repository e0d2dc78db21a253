"""JSON records as a table. A nested field is a column too: `user.id`."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain
from json import dumps
from typing import Any

import polars as pl

from shillscope_loaders.files import limits
from shillscope_loaders.files.file import File
from shillscope_loaders.files.text import blocks
from shillscope_loaders.records.containers import JSON_LINES, Json
from shillscope_loaders.records.flat_json import flat_rows
from shillscope_loaders.records.json_records import ONLY_COLUMN, Record, Records, block_records
from shillscope_loaders.records.post_synonyms import EMBEDDED, LIST_NAMES, WANTED_NAMES, own_name
from shillscope_loaders.records.rows import Rows, Table, Unrecognised, fold, folded_parts, rejection
from shillscope_loaders.records.synonyms import KNOWN_NAMES
from shillscope_loaders.source import ReadOptions, Rejection

Select = Callable[[Records], Records]

_DEPTH = 4
_TIME_PARTS = ("date", "time", "day", "clock", "hour", "timezone")
_ERROR_KEYS = frozenset(["error", "errors", "detail", "limit", "disconnect", "warning"])
_BESIDE_ERRORS = _ERROR_KEYS | {"title", "type", "status", "message", "code", "meta", "__twarc", "reason"}


def json_table(file: File, json: Json, options: ReadOptions, select: Select | None = None) -> Table:
    """`select` finds the rows in the records. Without it they are the records, or their only list."""
    mapped = folded_parts(options.columns.values())
    rows_of = select or (unwrap if only_list(json.first, options) else lambda batch: batch)
    unread: set[str] = set()
    first = [item for item in rows_of(json.first).items[:1000] if not api_error(item)]
    sample = flat_columns(first, lambda _: True, unread)
    if not sample:
        keys = ", ".join(map(ascii, list(json.first.items[0])[:20]))
        cause = "only errors from an API" if api_error(json.first.items[0]) else "JSON of no known format"
        raise Unrecognised(f"{file.name}: it holds {cause}, with the keys {keys}")
    wanted = (
        WANTED_NAMES
        | mapped
        | {ONLY_COLUMN}
        | {fold(name) for name in sample if any(map(str.isdecimal, mapped))}
    )

    def is_wanted(name: str) -> bool:
        name = fold(name)
        return name in wanted or name.endswith(_TIME_PARTS) or name.startswith(EMBEDDED)

    def as_rows(batch: Records) -> Rows:
        batch = _without_errors(file, rows_of(batch))
        frame = pl.DataFrame(flat_columns(batch.items, is_wanted, unread))
        return Rows(frame, pl.Series(batch.lines, dtype=pl.Int64), batch.content, batch.rejected)

    def line_rows() -> Iterator[Rows]:
        keys = [key for key in sample if key not in _ERROR_KEYS]
        for first, block in blocks(file, options.encoding):
            flat = flat_rows(block, first, keys)
            yield from [flat] if flat else map(as_rows, block_records(file, block, first))

    is_a_row_a_line = json.container == JSON_LINES and any(first[0] is item for item in json.first.items)
    rows = line_rows if is_a_row_a_line else lambda: map(as_rows, json.records())
    has_header = list(sample) != [ONLY_COLUMN]
    return Table(json.container, pl.DataFrame(sample), rows, has_header, unread_lists=unread)


def only_list(batch: Records, options: ReadOptions) -> bool:
    """Whether the records only wrap a list. A --map of a key beside it means that the record is the row."""
    scalars = {fold(key) for key, value in batch.items[0].items() if not isinstance(value, list)}
    return (
        folded_parts(options.columns.values()).isdisjoint(scalars) and _only_list(batch.items[0]) is not None
    )


def api_error(record: Record) -> bool:
    """Whether this is an API's complaint, which collectors write in among the data."""
    keys = {key.lower() for key in record}
    return not _ERROR_KEYS.isdisjoint(keys) and keys <= _BESIDE_ERRORS


def reject_api_error(file: File, line: int, content: str) -> Rejection:
    file.note("Some lines are errors or notices from the API, so the collection may have gaps.")
    return rejection(line, "an error or notice from the API, not data", content)


def text_column(cells: list[Any]) -> pl.Series:
    """Python values as text. Whole numbers stay exact, and lists and objects count as unknown."""
    for dtype, kind in ((pl.String, str), (pl.Int64, int)):
        if set(map(type, cells)) <= {kind, type(None)}:
            with suppress(UnicodeError, OverflowError, TypeError):
                return pl.Series(cells, dtype=dtype).cast(pl.String)
    texts = (None if cell is None or isinstance(cell, dict | list) else str(cell) for cell in cells)
    return pl.Series([text and text.encode(errors="replace").decode() for text in texts], dtype=pl.String)


def unwrap(batch: Records) -> Records:
    """`{"follows": [...]}` stands for its list, as long as nothing beside the list names a column."""
    if not batch.items or _only_list(batch.items[0]) is None:
        return batch
    pairs = []
    for line, item in zip(batch.lines, batch.items, strict=True):
        rows = _only_list(item)
        pairs += [(line, row) for row in ([item] if rows is None else rows)]
    return Records([row for _, row in pairs], [line for line, _ in pairs], batch.rejected)


def _only_list(item: Record) -> list[Record] | None:
    lists = [key for key, value in item.items() if isinstance(value, list)]
    if len(lists) != 1 or api_error(item) or any(fold(key) in KNOWN_NAMES for key in item if key != lists[0]):
        return None
    return item[lists[0]] if set(map(type, item[lists[0]])) == {dict} else None


def _without_errors(file: File, batch: Records) -> Records:
    if all(map(_ERROR_KEYS.isdisjoint, batch.items)):
        return batch
    items, lines = [], []
    for place, (line, item) in enumerate(zip(batch.lines, batch.items, strict=True)):
        if api_error(item):
            batch.rejected.append(reject_api_error(file, line, batch.content(place)))
        else:
            items.append(item)
            lines.append(line)
    return Records(items, lines, batch.rejected)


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
