"""Tables in numbered parts, and the few things that can be done to them. Spark does the doing."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Protocol, TypeVar

import polars as pl

T = TypeVar("T")
Tables = Mapping[str, pl.DataFrame]


class Part(Protocol):
    """Some tables by name."""

    number: int

    def __getitem__(self, name: str) -> pl.DataFrame: ...

    def __iter__(self) -> Iterator[str]: ...


class Parts(Protocol):
    """
    Nothing is computed before `collect` or `stream` asks. A lost part is computed again, so `work` must give
    the same rows each time, in any order. It must also give each of its tables for every part, if only empty.
    """

    @property
    def count(self) -> int: ...

    def map(self, work: Callable[[Part], Tables]) -> "Parts": ...

    def only(self, *names: str) -> "Parts": ...

    def deal(self, work: Callable[[Part], Tables | Iterable[Tables]], count: int) -> "Parts":
        """Each row goes to the part that its column `to` gives, modulo `count`."""

    def beside(self, *others: "Parts") -> "Parts":
        """Part by part. Tables of one name are joined end to end."""

    def kept(self) -> "Parts":
        """Computed once, and then read from disk."""

    def collect(self, work: Callable[[Part], T]) -> list[T]:
        """Only for answers that stay small however many rows there are."""

    def stream(self, work: Callable[[Part], T]) -> Iterator[T]:
        """One part's answer at a time."""


def key(column: str | pl.Expr) -> pl.Expr:
    """64 bits that stand for an id where a rare collision does no harm."""
    return (pl.col(column) if isinstance(column, str) else column).hash(1)


def place(column: str | pl.Expr) -> pl.Expr:
    """The `to` of an id: the upper half of its `key`."""
    return key(column) // 2**32


def by(column: str | pl.Expr, table: pl.DataFrame) -> pl.DataFrame:
    return table.with_columns(to=place(column))


def with_answers(
    parts: Parts, ask: Callable[[Part], pl.Series], source: Parts, tables: Mapping[str, str]
) -> Parts:
    """The parts, with the rows of `source` about the ids that each asks for. `tables` gives their columns."""

    def asking(part: Part) -> Tables:
        return {
            "asked": by("id", ask(part).drop_nulls().unique().to_frame("id").with_columns(by=part.number))
        }

    def answering(part: Part) -> Tables:
        asked = part["asked"].rename({"by": "to"})
        return {name: part[name].join(asked, left_on=on, right_on="id") for name, on in tables.items()}

    return parts.beside(source.beside(parts.deal(asking, source.count)).deal(answering, parts.count))
