"""How long work tells the caller what it is doing. The library is silent; the CLI draws it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Advance = Callable[[float], None]


class Progress:
    @contextmanager
    def stage(self, description: str, total: float | None = None) -> Iterator[Advance]:
        """A stretch of work. The caller passes each amount done to the function that it gets."""
        yield lambda amount: None

    def note(self, message: str) -> None:
        """Something that the person waiting should know."""
