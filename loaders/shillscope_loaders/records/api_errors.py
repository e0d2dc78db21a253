"""An API's errors and notices, which collectors write in among the data."""

from shillscope_loaders.files.file import File
from shillscope_loaders.records.json_records import Record, Records
from shillscope_loaders.records.rows import rejection
from shillscope_loaders.source import Rejection

ERROR_KEYS = frozenset(["error", "errors", "detail", "limit", "disconnect", "warning"])
_BESIDE_ERRORS = ERROR_KEYS | {"title", "type", "status", "message", "code", "meta", "__twarc", "reason"}


def api_error(record: Record) -> bool:
    keys = {key.lower() for key in record}
    return not ERROR_KEYS.isdisjoint(keys) and keys <= _BESIDE_ERRORS


def reject_api_error(file: File, line: int, content: str) -> Rejection:
    file.note("Some lines are errors or notices from the API, so the collection may have gaps.")
    return rejection(line, "an error or notice from the API, not data", content)


def without_errors(file: File, batch: Records) -> Records:
    if all(map(ERROR_KEYS.isdisjoint, batch.items)):
        return batch
    items, lines = [], []
    for place, (line, item) in enumerate(zip(batch.lines, batch.items, strict=True)):
        if api_error(item):
            batch.rejected.append(reject_api_error(file, line, batch.content(place)))
        else:
            items.append(item)
            lines.append(line)
    return Records(items, lines, batch.rejected)
