"""What a reader is given, and what it hands back."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import polars as pl

LAST_LINE_WAITS = "Its last line has no line end, and waits for a cycle in which the file has not changed."


class InputError(Exception):
    """A file cannot be read. The message names the file, the line where there is one, and the cause."""


@dataclass(frozen=True)
class ReadOptions:
    kind: str | None = None  # --kind
    columns: Mapping[str, str] = field(default_factory=dict)  # --map FIELD=COLUMN
    values: Mapping[str, str] = field(default_factory=dict)  # --value FIELD=TEXT
    timezone: str | None = None  # --timezone, for times without a zone
    prefix: str = ""  # --prefix, put before every account and post id
    date_order: str | None = None  # --date-order dmy|mdy
    encoding: str | None = None  # --encoding
    may_grow: bool = False  # another program may still be writing the last line


@dataclass(frozen=True)
class Rejection:
    line: int
    reason: str
    content: str


@dataclass(frozen=True)
class Batch:
    """Some rows of a source, in file order. Each table has exactly its schema in `tables.SCHEMAS`."""

    tables: Mapping[str, pl.DataFrame]
    rejected: tuple[Rejection, ...] = ()
    progress: float | None = None  # share of the source read so far, where that is known


@dataclass
class Source:
    """One file, or one member of an archive. Read it to the end before asking for the next source."""

    name: str
    format: str
    batches: Callable[[], Iterator[Batch]]  # may raise InputError
    checksum: Callable[[], str]  # SHA-256 of the file on disk
    mapping: Mapping[str, str] = field(default_factory=dict)  # field -> column, for tables
    notes: list[str] = field(default_factory=list)  # complete once the batches are read


@dataclass(frozen=True)
class Skipped:
    """A side file with nothing to load."""

    name: str
    reason: str


@dataclass(frozen=True)
class Unreadable:
    """A file that was refused; the other files of the same load are still read."""

    name: str
    message: str
