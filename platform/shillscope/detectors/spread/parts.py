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

    def tidy(self) -> None:
        """Of kept parts that have been computed: free the disk that dealing them took."""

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
    """The rows, addressed to the place of a column of ids or of their keys."""
    has_keys = isinstance(column, str) and table.schema[column] == pl.UInt64
    return table.with_columns(to=pl.col(str(column)) // 2**32 if has_keys else place(column))


def asked(parts: Parts, ask: Callable[[Part], pl.Series], count: int) -> Parts:
    """`asked`: each `id` that a part asks about, at its place among `count`, and `by` which part."""

    def asking(part: Part) -> Tables:
        ids = ask(part).drop_nulls().unique().to_frame("id")
        return {"asked": by("id", ids.with_columns(by=part.number))}

    return parts.deal(asking, count)


def answers(source: Parts, questions: Parts, name: str, column: str, count: int) -> Parts:
    """For each of the `count` parts that asked, the rows of a table of `source` about its ids."""

    def answering(part: Part) -> Tables:
        return {name: part[name].join(part["asked"].rename({"by": "to"}), left_on=column, right_on="id")}

    return source.beside(questions).deal(answering, count)


def with_answers(
    parts: Parts, ask: Callable[[Part], pl.Series], source: Parts, name: str, column: str
) -> Parts:
    return parts.beside(answers(source, asked(parts, ask, source.count), name, column, parts.count))
