"""Read a file that a collector wrote, by handing each record to its format."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain

import polars as pl

from shillscope_loaders.files import limits
from shillscope_loaders.files.file import File
from shillscope_loaders.files.text import CutOff
from shillscope_loaders.formats import FORMATS
from shillscope_loaders.formats.any_case import any_case, as_records
from shillscope_loaders.formats.base import Collector, Format
from shillscope_loaders.records.api_errors import api_error, reject_api_error
from shillscope_loaders.records.containers import Json
from shillscope_loaders.records.flatten import text_column
from shillscope_loaders.records.json_records import Record, Records
from shillscope_loaders.records.json_table import unwrap
from shillscope_loaders.records.rows import Rows, Table, rejection
from shillscope_loaders.source import ReadOptions, Rejection
from shillscope_loaders.tables.parse import Draft

_SAMPLE = 20
_MALFORMED = (AttributeError, LookupError, RecursionError, TypeError, ValueError)

# Records, the line of each, a record's text by its place, and the lines that held no record.
Portion = tuple[Sequence[Record], Sequence[int], Callable[[int], str], list[Rejection]]


@dataclass
class Collected:
    file: File
    options: ReadOptions
    format: Format
    portions: Callable[[], Iterator[Portion]]
    uniform: bool  # a table's rows are all of one format, while JSON records may not be

    def collector(self) -> Collector:
        return Collector(self.file, self.options, self._all_records)

    def _all_records(self) -> Iterator[Record]:
        with suppress(CutOff):  # the reading itself reports that, once it gets there
            for records, *_ in self.portions():
                yield from records

    def drafts(self) -> Iterator[Draft]:
        out = self.collector()
        rowless = first_rowless = 0
        for records, lines, content, rejected in self.portions():
            found: dict[str, list[tuple[int, Record]]] = defaultdict(list)
            for place, record in enumerate(records):
                out.next_record()
                named = out.passed_over.total()
                if cause := self.convert(record, out):
                    is_error = api_error(record)
                    rejected.append(
                        reject_api_error(self.file, lines[place], content(place))
                        if is_error
                        else rejection(lines[place], cause, content(place))
                    )
                    continue
                if not out.rows and out.passed_over.total() == named:
                    rowless, first_rowless = rowless + 1, first_rowless or lines[place]
                for kind, row in out.rows:
                    found[kind].append((place, row))
            kinds = [kind for kind in found if self.options.kind in (None, kind)]
            yield Draft({kind: _rows(found[kind], lines, content) for kind in kinds}, rejected)
        if out.passed_over:
            counts = ", ".join(f"{count:,} {what}" for what, count in sorted(out.passed_over.items()))
            self.file.note(f"Passed over, because the graph does not hold them: {counts}.")
        if rowless:
            self.file.note(f"Records that gave no row of their own: {rowless:,}, from line {first_rowless}.")

    def convert(self, record: Record, out: Collector) -> str | None:
        try:
            is_usual = self.uniform or self.format.recognises(record)
            format = self.format if is_usual else _format_of([record], flat_only=False)
            if format is None:
                return f"not a record of the format {self.format.name}"
            format.convert(record, out)
        except _MALFORMED as error:
            detail = f"it has no {error}" if isinstance(error, KeyError) else "a field has the wrong type"
            return f"the record is malformed: {detail}"
        return None


def recognise(file: File, content: Table | Json, options: ReadOptions) -> Collected | None:
    if isinstance(content, Table):
        sample: Sequence[Record] = as_records(content.sample.head(_SAMPLE))
        collected = None
        if content.has_header and (format := _format_of(sample, flat_only=True)):
            collected = Collected(file, options, format, lambda: _table_portions(content), uniform=True)
    else:
        collected, sample = _recognise_json(file, content, options)
    if collected:
        # A trial, so that a file that lacks its video or its owner is refused up front.
        collected.convert(sample[0], collected.collector())
        if options.kind:
            file.note(f"Only the {options.kind} of this file were read, because of --kind.")
    return collected


def _recognise_json(file: File, content: Json, options: ReadOptions) -> tuple[Collected | None, list[Record]]:
    for unwrapped, ignores_case in ((False, False), (True, False), (False, True), (True, True)):
        sample = (unwrap(content.first) if unwrapped else content.first).items[:_SAMPLE]
        sample = list(map(any_case, sample)) if ignores_case else sample
        if format := _format_of(sample, flat_only=False):
            break
    else:
        return None, []

    def portions() -> Iterator[Portion]:
        for batch in content.records():
            batch = unwrap(batch) if unwrapped else batch
            items = list(map(any_case, batch.items)) if ignores_case else batch.items
            if format.parts:
                yield from _in_parts(Records(items, batch.lines, batch.rejected), format)
            else:
                yield items, batch.lines, batch.content, batch.rejected

    return Collected(file, options, format, portions, uniform=False), sample


def _in_parts(batch: Records, format: Format) -> Iterator[Portion]:
    parts: list[Record] = []
    lines: list[int] = []
    for line, record in zip(batch.lines, batch.items, strict=True):
        found = list(format.parts(record)) if format.parts and format.recognises(record) else [record]
        parts += found
        lines += [line] * len(found)
    yield parts, lines, Records(parts).content, batch.rejected


def _format_of(sample: Sequence[Record], flat_only: bool) -> Format | None:
    formats = [format for format in FORMATS if format.flat or not flat_only]
    return next((format for record in sample for format in formats if format.recognises(record)), None)


def _table_portions(table: Table) -> Iterator[Portion]:
    for rows in table.rows():
        step = max(1, 5 * limits.BATCH_ROWS // rows.frame.width)
        for start in range(0, max(rows.frame.height, 1), step):
            lines = rows.lines.slice(start, step).to_list()
            rejected = [] if start else rows.rejected
            yield as_records(rows.frame.slice(start, step)), lines, _shifted(rows.content, start), rejected


def _shifted(content: Callable[[int], str], start: int) -> Callable[[int], str]:
    return lambda place: content(start + place)


def _rows(found: list[tuple[int, Record]], lines: Sequence[int], content: Callable[[int], str]) -> Rows:
    places, rows = zip(*found, strict=True)
    names = dict.fromkeys(chain.from_iterable(rows))
    frame = pl.DataFrame({name: text_column([row.get(name) for row in rows]) for name in names})
    quoted = lru_cache(maxsize=1)(content)  # the rows of one large page all quote that page
    return Rows(frame, pl.Series([lines[place] for place in places]), lambda row: quoted(places[row]))
