"""From paths to sources: open each file, recognise it, and let nothing but InputError escape."""

import codecs
import re
import zoneinfo
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from polars.exceptions import PanicException

from shillscope_loaders.files.file import File, Span
from shillscope_loaders.files.walk import explain, walk
from shillscope_loaders.formats.collected import recognise
from shillscope_loaders.records.containers import Json, open_contents
from shillscope_loaders.records.rows import NothingToLoad, Table, Unrecognised
from shillscope_loaders.source import (
    LAST_LINE_WAITS,
    Batch,
    InputError,
    ReadOptions,
    Skipped,
    Source,
    Unreadable,
)
from shillscope_loaders.tables.columns import fields_of
from shillscope_loaders.tables.json_lists import JsonLists
from shillscope_loaders.tables.losses import name_unread_lists
from shillscope_loaders.tables.parse import typed_batches
from shillscope_loaders.tables.plain import PlainTable
from shillscope_loaders.tables.times import fixed_offset
from shillscope_tables.kinds import SCHEMAS

Result = Source | Skipped | Unreadable

_DOCUMENT = re.compile(
    r"(?i)^(readme|licen[cs]e|copying|changelog|citation)(\.[\w-]+)?$|^meta\.[\w-]+$"
    r"|\.(md|rst|html?|pdf|docx?|pptx?|odt|css|py|ipynb|r|sh|toml|ya?ml|bib|sha256|md5)$"
)
_MEDIA = re.compile(
    r"(?i)\.(jpe?g|png|gif|webp|svg|ico|heic|mp[34]|m4a|mov|mkv|webm|wav|vtt|srt|woff2?|ttf|eot)$"
)


def read_paths(paths: Sequence[Path], options: ReadOptions) -> Iterator[Result]:
    for path in map(Path, paths):
        yield from read_path(path, options)


def read_path(
    path: Path, options: ReadOptions, named: bool = True, span: Span | None = None
) -> Iterator[Result]:
    """A `span` gives those rows of a plain table. Of any other file, the first span gives all."""
    if fault := option_fault(options):
        yield Unreadable(str(path), f"{path}: {fault}")
        return
    for found in walk(path):
        if isinstance(found, File):
            found.span = span if found.path == path else None
            found.may_grow = options.may_grow and found.path == path and not found.is_packed
            results = list(_read_file(found, options, named and found.path == path))
            yield from results if found.span or not (span and span.start) else ()
        elif not (span and span.start):
            yield found


def option_fault(options: ReadOptions) -> str | None:
    if options.kind and options.kind not in SCHEMAS:
        return f"--kind {options.kind!r} is not one of {', '.join(SCHEMAS)}"
    if options.date_order not in (None, "dmy", "mdy"):
        return f"--date-order {options.date_order!r} is not dmy or mdy"
    known = {"owner", "label", "detector"}.union(*map(fields_of, SCHEMAS))
    for option, given in (("--map", options.columns), ("--value", options.values)):
        for field in sorted(set(given) - known):
            fields = ", ".join(fields_of(options.kind) if options.kind else sorted(known))
            return f"{option} names {field!r}, which is not a field; the fields are {fields}"
    try:
        "".encode(codecs.lookup(options.encoding or "utf-8").name)
    except (LookupError, ValueError):
        return f"--encoding {options.encoding!r} is not known; examples are utf-8, cp1251 and shift_jis"
    try:
        if options.timezone and fixed_offset(options.timezone) is None:
            zoneinfo.ZoneInfo(options.timezone)
    except (LookupError, ValueError, OSError):
        return f"--timezone {options.timezone!r} is not known; examples are Europe/Berlin and +08:00"
    return None


def _read_file(file: File, options: ReadOptions, named: bool) -> Iterator[Result]:
    try:
        if _MEDIA.search(file.base_name):
            raise NothingToLoad("it is a media file")
        if _DOCUMENT.search(file.base_name) and not (named and options.kind):
            raise NothingToLoad("it is a document or a program, not data")
        contents = open_contents(file, options)
    except (Exception, PanicException) as error:
        yield _refusal(file, error, named)
        return
    results: list[Result] = []
    unrecognised = []
    for content in contents:
        part = file
        if len(contents) > 1 and isinstance(content, Table):
            part = replace(file, name=f"{file.name}[{content.sheet}]", notes=list(file.notes), progress=1.0)
        try:
            results.append(_source(part, content, options))
        except (Exception, PanicException) as error:
            unrecognised.append(_refusal(part, error, named))
            results.append(_refusal(part, error, named=False))
    # A sheet of notes beside sheets that load is a side file.
    yield from unrecognised if len(unrecognised) == len(contents) else results


def _refusal(file: File, error: BaseException, named: bool) -> Skipped | Unreadable:
    if isinstance(error, NothingToLoad):
        return Skipped(file.name, LAST_LINE_WAITS if LAST_LINE_WAITS in file.notes else str(error))
    if isinstance(error, Unrecognised) and not named:
        return Skipped(file.name, str(error).removeprefix(f"{file.name}: ").partition("\n")[0])
    return Unreadable(file.name, explain(file.name, error))


def _source(file: File, content: Table | Json, options: ReadOptions) -> Source:
    span, file.span = file.span, None
    if not options.columns and (collected := recognise(file, content, options)):
        batches = _guarded(file, lambda: typed_batches(file, options, collected.drafts))
        return Source(file.name, collected.format.name, batches, file.checksum, notes=file.notes)
    if isinstance(content, Table):
        table = PlainTable(file, content, options)
        # A row of posts can depend on any other, and a workbook is read whole.
        file.span = span if table.kind != "posts" and not content.sheet else None
        return _plain_source(file, options, [table], lambda: content.unread_lists)
    if content.is_script and not (options.kind and options.columns):
        raise NothingToLoad("this part of an X archive has nothing that the graph holds")
    lists = JsonLists(file, content, options)
    tables = lists.tables()
    return _plain_source(file, options, tables, lambda: lists.unread(tables))


def _plain_source(
    file: File, options: ReadOptions, tables: list[PlainTable], unread_lists: Callable[[], set[str]]
) -> Source:
    def batches() -> Iterator[Batch]:
        yield from typed_batches(file, options, lambda: chain.from_iterable(each.drafts() for each in tables))
        name_unread_lists(file, unread_lists())

    for table in tables:
        table.remark()
    return Source(
        file.name, tables[0].format, _guarded(file, batches), file.checksum, tables[0].mapping, file.notes
    )


def _guarded(file: File, batches: Callable[[], Iterator[Batch]]) -> Callable[[], Iterator[Batch]]:
    def guarded() -> Iterator[Batch]:
        try:
            yield from batches()
        except (Exception, PanicException) as error:  # each library under us has its own error types
            raise InputError(explain(file.name, error)) from error

    return guarded
