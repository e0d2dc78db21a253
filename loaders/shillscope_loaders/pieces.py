"""Dividing the reading of many or large files among several readers."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from shillscope_loaders.files import limits
from shillscope_loaders.files.encodings import marked_encoding
from shillscope_loaders.files.file import Span
from shillscope_loaders.files.walk import disk_file, paths_in
from shillscope_loaders.reader import Result, read_path
from shillscope_loaders.source import ReadOptions

# Calls a function on each value, anywhere, and gives the answers in order.
Each = Callable[[Callable[[Any], Any], list], list]

_PARQUET_PACKING = 4  # its rows take about this many times the room as text


@dataclass(frozen=True)
class Piece:
    """A file, an archive, or some rows of a plain table."""

    path: Path
    named: bool  # by the user, rather than found in a folder
    size: int = 0
    span: Span | None = None

    def read(self, options: ReadOptions) -> Iterator[Result]:
        return read_path(self.path, options, self.named, self.span)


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
    with piece.path.open("rb") as stream:
        head = stream.read(4096)
    if head.startswith(b"PAR1"):
        cuts = [(start, 1) for start in range(0, piece.size, size // _PARQUET_PACKING)]
    elif piece.size > size and _is_plain_text(piece.path, head, options):
        ranges = [(piece.path, start, start + size) for start in range(0, piece.size, size)]
        cuts = _record_starts(each(_survey, ranges))
    else:
        return [piece]
    ends = pairwise([*cuts, (piece.size, 0)])
    return [
        replace(piece, size=size, span=Span(start, end, line))
        for (start, line), (end, _) in ends
        if start < end
    ]


def _is_plain_text(path: Path, head: bytes, options: ReadOptions) -> bool:
    is_packed = False
    with suppress(Exception):
        is_packed = disk_file(path).head(64) != head[:64]
    is_wide = marked_encoding(head) not in (None, "utf-8", "utf-8-sig") or b"\0" in head
    return not (is_packed or is_wide or options.encoding or re.match(rb"PK|(\xef\xbb\xbf)?\s*[\[{]", head))


@dataclass(frozen=True)
class _Survey:
    quotes: int
    lines: int
    # The first record's byte and the line ends before it, if the range begins outside quotes, or inside.
    first: tuple[tuple[int, int] | None, tuple[int, int] | None]


def _survey(where: tuple[Path, int, int]) -> _Survey:
    path, start, end = where
    with path.open("rb") as stream:
        stream.seek(start)
        data = stream.read(end - start)
    first: dict[int, tuple[int, int]] = {}
    quotes = after = 0
    for lines, found in enumerate(re.finditer(b"\n", data[: 2 * limits.FIELD_BYTES]), 1):
        quotes, after = quotes + data.count(b'"', after, found.end()), found.end()
        first.setdefault(quotes % 2, (start + after, lines))
    # No field is so long. A quote that stays open is a stray one, and any line end will do.
    anywhere = min(first.values(), default=None) if len(data) >= 2 * limits.FIELD_BYTES else None
    return _Survey(data.count(b'"'), data.count(b"\n"), (first.get(0, anywhere), first.get(1, anywhere)))


def _record_starts(surveys: list[_Survey]) -> list[tuple[int, int]]:
    """The byte and the line at which each piece begins. A line break inside quotes ends no record."""
    cuts, quotes, lines = [(0, 1)], 0, 0
    for before, survey in pairwise(surveys):
        quotes, lines = quotes + before.quotes, lines + before.lines
        if first := survey.first[quotes % 2]:
            cuts.append((first[0], lines + first[1] + 1))
    return cuts
