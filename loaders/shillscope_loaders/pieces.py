"""Dividing the reading of many or large files among several readers."""

import codecs
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from shillscope_loaders.files.encodings import marked_encoding
from shillscope_loaders.files.file import Span
from shillscope_loaders.files.text import blocks
from shillscope_loaders.files.walk import disk_file, paths_in
from shillscope_loaders.reader import Result, read_path
from shillscope_loaders.records.containers import open_contents
from shillscope_loaders.records.delimited import OpenRecord
from shillscope_loaders.records.rows import Table
from shillscope_loaders.source import InputError, ReadOptions, Source

# Calls a function on each value, anywhere, and gives the answers in order.
Each = Callable[[Callable[[Any], Any], list], list]
_Cut = tuple[int, int]  # a byte, and the line that begins there

_PARQUET_PACKING = 4  # its rows take about this many times the room as text
_MOST_TRIES = 8
_FEWEST_LAST_ROWS = 10  # so that the last piece has all of a footer


@dataclass(frozen=True)
class Piece:
    """A file, an archive, or some rows of a plain table."""

    path: Path
    named: bool  # by the user, rather than found in a folder
    size: int = 0
    span: Span | None = None
    uncut: str | None = None  # why a large plain table is one piece

    def read(self, options: ReadOptions) -> Iterator[Result]:
        for result in read_path(self.path, options, self.named, self.span):
            if self.uncut and isinstance(result, Source):
                result.notes.append(f"One task read the whole file, which is slower, because {self.uncut}.")
            yield result


def of(paths: Sequence[Path], size: int, options: ReadOptions, each: Each) -> list[Piece]:
    """In the order of reading, and of about `size` bytes where a file can be cut."""
    pieces = []
    for path, named in (
        (found, found == given) for given in dict.fromkeys(paths) for found in paths_in(given)
    ):
        whole = [Piece(path, named)]
        with suppress(OSError):  # reading it will say why
            whole = _cut(Piece(path, named, path.stat().st_size), size, options, each)
        pieces += whole
    return pieces


def _cut(piece: Piece, size: int, options: ReadOptions, each: Each) -> list[Piece]:
    if piece.size <= size // _PARQUET_PACKING or not piece.path.is_file():
        return [piece]
    head = _bytes(piece.path, 0, 4096)
    spans: list[Span] | str
    if head.startswith(b"PAR1"):
        spans = _spans([(start, 1) for start in range(0, piece.size, size // _PARQUET_PACKING)], piece.size)
    elif piece.size > size and _is_plain_table(piece, head, options):
        spans = _of_whole_records(piece, _line_starts(piece, size, each), options, each)
    else:
        return [piece]
    if isinstance(spans, str):
        return [replace(piece, uncut=spans)]
    return [replace(piece, size=size, span=span) for span in spans]


def _is_plain_table(piece: Piece, head: bytes, options: ReadOptions) -> bool:
    is_packed = False
    with suppress(Exception):
        is_packed = disk_file(piece.path).head(64) != head[:64]
    is_wide = marked_encoding(head) not in (None, "utf-8", "utf-8-sig") or b"\0" in head
    if is_packed or is_wide or options.encoding or re.match(rb"PK|(\xef\xbb\xbf)?\s*[\[{]", head):
        return False
    return any(replace(piece, span=Span(1, 1, 1)).read(options))  # other files have only a first span


def _line_starts(piece: Piece, size: int, each: Each) -> list[_Cut]:
    """The first line, and the last that begins in every `size` bytes."""

    def last(start: int) -> tuple[int, int]:
        data = _bytes(piece.path, start, start + size)
        return start + data.rfind(b"\n") + 1, data.count(b"\n")

    cuts = [(0, 1)]
    for byte, lines in each(last, list(range(0, piece.size - size, size))):
        if lines:
            cuts.append((byte, cuts[-1][1] + lines))
    return cuts


def _of_whole_records(piece: Piece, cuts: list[_Cut], options: ReadOptions, each: Each) -> list[Span] | str:
    """
    Spans that read as the whole file does, or why there are none.

    Only the reader knows which quotes are stray ones, so it tries each span. The first begins with a record,
    and so does each that comes after a sound one.
    """
    ends: dict[Span, _Cut | str | None] = {}
    for _ in range(_MOST_TRIES):
        spans = _spans(cuts, piece.size)
        new = [span for span in spans if span not in ends]
        ends.update(zip(new, each(partial(_better_end, piece.path, options), new), strict=True))
        *moved, joins = better = [ends[span] for span in spans]  # a short last span joins the one before
        if not any(better):
            return spans
        if why := next((end for end in better if isinstance(end, str)), None):
            return why
        kept = (end if isinstance(end, tuple) else cut for end, cut in zip(moved, cuts[1:], strict=True))
        cuts = sorted({cuts[0], *(cut for cut in kept if cut != joins)})
    return "its quotes leave no sure place to cut it"


def _better_end(path: Path, options: ReadOptions, span: Span) -> _Cut | str | None:
    """None for a sound span. Otherwise where the record that it cuts begins, or why no cut will do."""
    file, data = disk_file(path), _bytes(path, span.start, span.end)
    try:
        # The encoding and the line ends are told from the beginning, which a span would take its own for.
        text, first = (
            b"".join(block for _, block in blocks(file.within(span), None)),
            next(blocks(file, None))[1],
        )
        if not (_is_as_written(text, data) and _is_as_written(first, _bytes(path, 0, 3 * len(first) + 3))):
            return "it is not all UTF-8 with ordinary line ends"
        is_last = span.end == file.size
        if b'"' not in data and not is_last:
            return None
        (table,) = open_contents(file, options)
        assert isinstance(table, Table)
        file.span = span
        rows = sum(each.frame.height for each in table.rows())
    except OpenRecord as record:
        return span.end - len(data.split(b"\n", record.line - span.line)[-1]), record.line
    except InputError:
        return "a piece of it cannot be read alone"
    return (span.start, span.line) if is_last and span.start and rows < _FEWEST_LAST_ROWS else None


def _is_as_written(text: bytes, data: bytes) -> bool:
    data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n")
    return data.startswith((text, codecs.BOM_UTF8 + text))


def _spans(cuts: list[_Cut], size: int) -> list[Span]:
    return [Span(start, end, line) for (start, line), (end, _) in pairwise([*cuts, (size, 0)])]


def _bytes(path: Path, start: int, end: int) -> bytes:
    with path.open("rb") as stream:
        stream.seek(start)
        return stream.read(end - start)
