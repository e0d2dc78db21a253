"""CSV, TSV and edge lists.

Polars pads a short row without a word and counts records, not lines. So each block is first measured with
NumPy (where records end, how many fields each has), and Polars parses only the sound records. A block whose
quotes break the rules of CSV is read record by record instead. Where the blocks end changes no record, so a
file can be read in pieces.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from shillscope_loaders.files import limits
from shillscope_loaders.files.file import File
from shillscope_loaders.files.text import blocks, count_lines
from shillscope_loaders.records.rows import Rows, rejection
from shillscope_loaders.source import InputError, Rejection

BLANKS = " "  # as a separator: any run of spaces and tabs
_QUOTE, _NEWLINE = ord('"'), ord("\n")
_UNCLOSED = "a quote is not closed, or the line is cut off"
_MOST_FIELDS = 6  # of the longest kind, in a record of several lines; past that its quote is a stray one


class OpenRecord(InputError):
    """A span ends before the record that begins on this `line` is settled."""

    def __init__(self, file: File, line: int) -> None:
        super().__init__(f"{file.name}, line {line}: the file changed while it was read")
        self.line = line


@dataclass(frozen=True)
class Dialect:
    separator: str
    columns: list[str]
    first_line: int  # of the data
    has_header: bool
    is_spaced: bool = False  # a blank follows each separator


def read_rows(file: File, encoding: str | None, dialect: Dialect) -> Iterator[Rows]:
    first, goes_on = 1, False
    if span := file.span:
        file, first, goes_on = file.within(span), span.line, span.end < file.size
        dialect = replace(dialect, first_line=max(dialect.first_line, first))
    carried, line = b"", dialect.first_line
    for start, block in blocks(file, encoding, line=first):
        if start < dialect.first_line:
            block = b"".join(block.split(b"\n", dialect.first_line - start)[dialect.first_line - start :])
        if not block:
            continue
        block = carried + _tidy(block if block.endswith(b"\n") else block + b"\n", dialect)
        rows, used = _measure(block, line, dialect) or _one_by_one(block, line, dialect, final=False)
        if len(block) - used > _longest():
            rows, used = _one_by_one(block, line, dialect, final=False)
        yield _without_filler(rows, dialect)
        carried, line = block[used:], line + count_lines(block[:used])
    if carried and goes_on:
        raise OpenRecord(file, line)
    if carried:
        yield _without_filler(_one_by_one(carried, line, dialect, final=True)[0], dialect)


def split_records(
    text: str, separator: str, final: bool, width: int | None = None
) -> Iterator[tuple[int, int, list[str] | None]]:
    """Yield each record's start, end and fields (None where a quote is left open). Text ends in a newline."""
    standard, php = (_Quoting(inside, separator) for inside in (r'[^"]++|""', r'[^"\\]++|\\.|""'))
    start = 0
    while start < len(text):
        end = text.index("\n", start) + 1
        fields: list[str] | None = text[start : end - 1].split(separator)
        if text.find('"', start, end) >= 0:
            reach = min(max(start + _longest(), end), len(text))
            cells, place, whole = standard.record(text, start, reach)
            is_open = not whole and standard.is_open(text, place, reach)
            if not whole or width not in (None, len(cells)):
                # PHP does not double a quote that follows a backslash.
                other, after, other_whole = php.record(text, start, reach)
                if other_whole and width in (None, len(other)) and '\\"' in text[start:after]:
                    cells, place, whole = other, after, True
                is_open |= not other_whole and php.is_open(text, after, reach) and '\\"' in text[start:]
            if is_open and not final:
                return
            if whole:
                fields, end = cells, place
            else:
                # `"Nice" video`, written by a tool that never quotes, is text.
                rest = text[place : end - 1].split(separator)
                is_text = place < end and all(part.count('"') % 2 == 0 for part in rest)
                fields = cells + rest if is_text else None
        yield start, end, fields
        start = end


class _Quoting:
    def __init__(self, inside: str, separator: str) -> None:
        quoted = rf' *+"((?s:{inside})*+)'
        self._cell = re.compile(rf'{quoted}" *+(?=[{separator}\n])|(?! *+")([^{separator}\n]*+)')
        self._open = re.compile(rf"{quoted}\Z")

    def record(self, text: str, place: int, reach: int) -> tuple[list[str], int, bool]:
        """The cells that can be read from here, where they end, and whether they are a whole record."""
        cells = []
        while found := self._cell.match(text, place, reach):
            cells.append(found[2] if found[1] is None else found[1].replace('""', '"'))
            place = found.end() + 1
            if text[place - 1] == "\n":
                return cells, place, True
        return cells, place, False

    def is_open(self, text: str, place: int, reach: int) -> bool:
        """Whether a quoted cell may go on in the next block."""
        return reach == len(text) and self._open.match(text, place) is not None


def _longest() -> int:
    return _MOST_FIELDS * limits.FIELD_BYTES


def _tidy(block: bytes, dialect: Dialect) -> bytes:
    if not dialect.has_header and (b"#" in block or b"%" in block):
        block = re.sub(rb"(?m)^[#%].*", b"", block)
    if dialect.separator == BLANKS:
        block = block.replace(b" ", b"\t")
        while b"\t\t" in block:
            block = block.replace(b"\t\t", b"\t")
        block = block.replace(b"\t\n", b"\n").replace(b"\n\t", b"\n").removeprefix(b"\t")
    return block


def _separator(dialect: Dialect) -> str:
    return "\t" if dialect.separator == BLANKS else dialect.separator


def _measure(block: bytes, line: int, dialect: Dialect) -> tuple[Rows, int] | None:
    separator = ord(_separator(dialect))
    data = np.frombuffer(block, np.uint8)
    ends, separators = np.flatnonzero(data == _NEWLINE), np.flatnonzero(data == separator)
    last_lines = np.arange(len(ends))
    if b'"' in block:
        quotes = np.flatnonzero(data == _QUOTE)
        outer_neighbours = np.concatenate([data[quotes[::2] - 1], data[quotes[1::2] + 1]])
        if not np.isin(outer_neighbours, (separator, _NEWLINE, _QUOTE)).all():
            return None
        last_lines = np.flatnonzero(np.searchsorted(quotes, ends) % 2 == 0)
        ends, separators = ends[last_lines], separators[np.searchsorted(quotes, separators) % 2 == 0]
    if not len(ends) or b"\r" in block:  # Polars drops a carriage return at the end of a field
        return None
    starts = np.concatenate([[0], ends[:-1] + 1])
    lines = line + np.concatenate([[0], last_lines[:-1] + 1])
    widths = np.diff(np.searchsorted(separators, ends), prepend=0) + 1
    blank = ends - starts == widths - 1
    sound = (widths == len(dialect.columns)) & ~blank
    if (ends - starts).max() >= _longest() or (not sound.all() and b'\\"' in block):  # it may be PHP's
        return None
    used = int(ends[-1]) + 1
    rejected = []
    for place in np.flatnonzero(~sound & ~blank).tolist():
        text = block[starts[place] : ends[place]].decode()
        if not _is_blank(text, dialect):
            rejected.append(_wrong_width(int(lines[place]), int(widths[place]), text, dialect))
    body = block[:used] if sound.all() else data[:used][np.repeat(sound, ends + 1 - starts)].tobytes()
    schema = dict.fromkeys(dialect.columns, pl.String)
    # A row of padding goes first, or Polars would take data that starts like a zlib stream for one.
    padding = _separator(dialect).join("-" * len(schema)).encode() + b"\n"
    frame = pl.read_csv(padding + body, has_header=False, schema=schema, separator=chr(separator)).slice(1)
    starts, ends = starts[sound], ends[sound]
    if frame.height != len(starts):
        return None
    return Rows(
        frame, pl.Series(lines[sound]), lambda at: block[starts[at] : ends[at]].decode(), rejected
    ), used


def _one_by_one(block: bytes, line: int, dialect: Dialect, final: bool) -> tuple[Rows, int]:
    text, end = block.decode(), 0
    records, lines, contents, rejected = [], [], [], []
    for start, end, fields in split_records(text, _separator(dialect), final, len(dialect.columns)):
        if fields is None:
            rejected.append(rejection(line, _UNCLOSED, text[start:end]))
        elif len(fields) == len(dialect.columns):
            records.append([cell or None for cell in fields])
            lines.append(line)
            contents.append(text[start:end])
        elif not _is_blank(text[start:end], dialect):
            rejected.append(_wrong_width(line, len(fields), text[start:end], dialect))
        line += text.count("\n", start, end)
    frame = pl.DataFrame(records, schema=dict.fromkeys(dialect.columns, pl.String), orient="row")
    rows = Rows(frame, pl.Series(lines, dtype=pl.Int64), contents.__getitem__, rejected)
    return rows, len(text[:end].encode())


def _is_blank(record: str, dialect: Dialect) -> bool:
    return not record.replace('"', "").replace(dialect.separator, "").strip()


def _wrong_width(line: int, width: int, content: str, dialect: Dialect) -> Rejection:
    expected = len(dialect.columns)
    if width > expected:
        return rejection(line, f"too many fields: {width} where the table has {expected}", content)
    cause = f"too few fields: {width} of {expected}, so nothing is left for column {dialect.columns[width]!r}"
    return rejection(line, cause, content)


def _without_filler(rows: Rows, dialect: Dialect) -> Rows:
    """Drop rows of blanks, and the header where joining files has repeated it."""
    if dialect.is_spaced:
        rows.frame = rows.frame.with_columns(pl.nth(range(1, rows.frame.width)).str.strip_prefix(" "))
    first = rows.frame.to_series(0).fill_null("").str.strip_chars(" \t\ufeff")
    if not first.is_in(["", dialect.columns[0]] if dialect.has_header else [""]).any():
        return rows
    cells = [column.fill_null("").str.strip_chars(" \t\ufeff") for column in rows.frame]
    filler = pl.DataFrame([cell == "" for cell in cells]).select(pl.all_horizontal(pl.all())).to_series()
    if dialect.has_header:
        same = pl.DataFrame([cell == cell.name for cell in cells])
        filler |= same.select(pl.all_horizontal(pl.all())).to_series()
    kept = (~filler).arg_true()
    return Rows(rows.frame[kept], rows.lines[kept], lambda place: rows.content(kept[place]), rows.rejected)
