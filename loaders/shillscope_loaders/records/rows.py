"""Rows as a file holds them, before any field is understood."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate

import polars as pl

from shillscope_loaders.files import limits
from shillscope_loaders.source import InputError, Rejection


class Unrecognised(InputError):
    """Not a known format: an error for a file named outright, a side file otherwise."""


class NothingToLoad(Exception):
    """A side file. The message is the reason."""


@dataclass
class Rows:
    frame: pl.DataFrame
    lines: pl.Series
    content: Callable[[int], str]  # the source text of a row, by its place in `frame`
    rejected: list[Rejection] = field(default_factory=list)

    @staticmethod
    def joined(parts: Sequence["Rows"]) -> "Rows":
        if len(parts) == 1:
            return parts[0]
        starts = [0, *accumulate(part.frame.height for part in parts)]

        def content(place: int) -> str:
            number = bisect_right(starts, place) - 1
            return parts[number].content(place - starts[number])

        frame = pl.concat([part.frame for part in parts], how="diagonal_relaxed")
        return Rows(frame, pl.concat([part.lines for part in parts]), content)

    def at(self, places: pl.Series, frame: pl.DataFrame) -> "Rows":
        """What some of these rows became."""
        return Rows(frame, self.lines.gather(places), lambda place: self.content(places[place]))


@dataclass
class Table:
    container: str  # "CSV", "Parquet" ...
    sample: pl.DataFrame  # the first rows
    rows: Callable[[], Iterator[Rows]]
    has_header: bool = True  # without one, the columns are "1", "2" ...
    preamble: str = ""  # the lines above the table
    sheet: str = ""  # or the key of the JSON list
    unread_lists: set[str] = field(default_factory=set)  # complete once the rows are read


def rejection(line: int, reason: str, content: str) -> Rejection:
    return Rejection(line, reason, content[: limits.QUOTED_CHARACTERS].rstrip("\n"))


def row_text(frame: pl.DataFrame) -> Callable[[int], str]:
    return lambda place: ",".join("" if cell is None else str(cell) for cell in frame.row(place))


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """`Follower ID`, `followerId` and `follower_id` are one name."""
    return re.sub(r"[\W_]+", "", name.casefold())


def folded_parts(mapped: Iterable[str]) -> set[str]:
    """The columns that --map names, where `day+clock` names two."""
    return {fold(part) for name in mapped for part in (name, *name.split("+"))}


def distinct_names(header: Sequence[str | None]) -> list[str]:
    """Unnamed columns go by their number, and the second `id` is `id#2`."""
    names: dict[str, None] = {}
    for number, cell in enumerate(header, 1):
        name = base = (cell or "").strip().lstrip("\ufeff") or str(number)
        if name.startswith("^") and name.endswith("$"):  # Polars would take it for a pattern
            name = base = name[1:]
        copy = 1
        while name in names:
            copy += 1
            name = f"{base}#{copy}"
        names[name] = None
    return list(names)
