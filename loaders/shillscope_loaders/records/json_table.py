"""JSON records as a table."""

from collections.abc import Callable, Iterator

import polars as pl

from shillscope_loaders.files.file import File
from shillscope_loaders.files.text import blocks
from shillscope_loaders.records.api_errors import ERROR_KEYS, api_error, without_errors
from shillscope_loaders.records.containers import JSON_LINES, Json
from shillscope_loaders.records.flat_json import flat_rows
from shillscope_loaders.records.flatten import flat_columns
from shillscope_loaders.records.json_lines import block_records
from shillscope_loaders.records.json_records import ONLY_COLUMN, Record, Records
from shillscope_loaders.records.post_synonyms import EMBEDDED, WANTED_NAMES
from shillscope_loaders.records.rows import Rows, Table, Unrecognised, fold, folded_parts
from shillscope_loaders.records.synonyms import KNOWN_NAMES
from shillscope_loaders.source import ReadOptions

Select = Callable[[Records], Records]

_TIME_PARTS = ("date", "time", "day", "clock", "hour", "timezone")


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
        batch = without_errors(file, rows_of(batch))
        frame = pl.DataFrame(flat_columns(batch.items, is_wanted, unread))
        return Rows(frame, pl.Series(batch.lines, dtype=pl.Int64), batch.content, batch.rejected)

    def line_rows() -> Iterator[Rows]:
        keys = [key for key in sample if key not in ERROR_KEYS]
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
