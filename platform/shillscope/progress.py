"""How long work tells the caller what it is doing. The library is silent; the CLI draws it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from filelock import BaseFileLock

Advance = Callable[[float], None]


class Progress:
    @contextmanager
    def stage(self, description: str, total: float | None = None) -> Iterator[Advance]:
        """A stretch of work. The caller passes each amount done to the function that it gets."""
        yield lambda amount: None

    def note(self, message: str) -> None:
        """Something that the person waiting should know."""


@contextmanager
def holding(lock: "BaseFileLock", progress: Progress, doing: str) -> Iterator[None]:
    """No wait is silent. `doing` is what the lock's other holder would be doing."""
    try:
        lock.acquire(blocking=False)
    except TimeoutError:
        progress.note(f"Waiting for another command that is {doing}.")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()
