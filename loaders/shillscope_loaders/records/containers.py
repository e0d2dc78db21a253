"""Tell from its first bytes what holds a file's rows: text, JSON, Parquet or a workbook."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from shillscope_loaders.files.encodings import marked_encoding
from shillscope_loaders.files.file import File
from shillscope_loaders.files.text import CutOff, blocks
from shillscope_loaders.records import json_document, json_lines
from shillscope_loaders.records.footer import without_footer
from shillscope_loaders.records.json_records import Records
from shillscope_loaders.records.parquet import parquet_table
from shillscope_loaders.records.rows import NothingToLoad, Table, Unrecognised
from shillscope_loaders.records.sniff import text_table
from shillscope_loaders.source import ReadOptions

JSON_LINES = "JSON Lines"

_CONTROL = re.compile(rb"[\0-\x08\x0e-\x19]")


@dataclass
class Json:
    container: str
    first: Records
    records: Callable[[], Iterator[Records]]
    is_script: bool = False  # `window.YTD.like.part0 = [...]`, as in an X archive


def open_contents(file: File, options: ReadOptions) -> list[Table | Json]:
    """What the file holds; only a workbook holds more than one table."""
    magic = file.head()
    if magic.startswith(b"PAR1"):
        return [parquet_table(file)]
    if magic.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        from shillscope_loaders.records.workbook import sheet_tables

        return [without_footer(file, sheet) for sheet in sheet_tables(file, options)]
    if len(_CONTROL.findall(magic[:512])) > 2 and not marked_encoding(magic) and not options.encoding:
        raise Unrecognised(f"{file.name}: it is not text, Parquet, Excel or a known archive")
    head = ""
    for _, block in blocks(file, options.encoding, whole_lines=False):
        head += block.decode()
        if head.strip() or len(head) > 1 << 20:
            break
    if not head.strip():
        raise NothingToLoad("it is empty")
    is_json = json_document.START.match(head)
    if json_lines.is_json_lines(head) or (is_json and _has_long_lines(file, options)):
        return [_json(file, JSON_LINES, lambda: json_lines.read_lines(file, options.encoding))]
    if is_json:
        document = _json(file, "JSON", lambda: json_document.read_document(file, options.encoding))
        document.is_script = head.lstrip()[0] not in "[{"
        return [document]
    if json_document.BARE_LIST.match(head):
        return [_json(file, "JSON", lambda: json_document.read_document(file, options.encoding, bare=True))]
    if file.base_name.lower().endswith(".js"):
        raise NothingToLoad("it is a script, not data")
    if file.base_name.lower().endswith(".json"):
        raise Unrecognised(f"{file.name}: it does not start with a JSON object or a list of objects")
    if re.match(r"\s*<[?!a-zA-Z]", head):
        raise Unrecognised(f"{file.name}: it is HTML or XML, which is not a known format")
    return [without_footer(file, text_table(file, head, options))]


def _has_long_lines(file: File, options: ReadOptions) -> bool:
    """JSON Lines whose first line is longer than the first block, as a page from twarc is."""
    head = b""
    with suppress(CutOff):
        for _, block in blocks(file, options.encoding, whole_lines=False):
            head += block
            if not head.lstrip().startswith(b"{") or head.count(b"\n") > 1 or len(head) > 1 << 23:
                break
    return re.match(rb"\s*\{[^\n]*\}[ \t]*\n\s*\{", head) is not None


def _json(file: File, container: str, records: Callable[[], Iterator[Records]]) -> Json:
    fault = None
    for batch in records():
        if batch.items:
            return Json(container, batch, records)
        fault = fault or next(iter(batch.rejected), None)
    if fault:
        raise file.error(fault.reason, fault.line)
    raise NothingToLoad("it is an empty list")
