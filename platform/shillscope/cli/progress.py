"""Progress on standard error: bars in a terminal, and an occasional plain line in a log."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from shillscope.cli import output
from shillscope.progress import Advance, Progress
from shillscope.text import for_terminal

if TYPE_CHECKING:
    import rich.progress

_FIRST_LINE_AFTER, _LINES_EVERY = 2, 15


class TerminalProgress(Progress):
    def __init__(self) -> None:
        self._bars: rich.progress.Progress | None = None

    def note(self, message: str) -> None:
        output.say(message)

    @contextmanager
    def stage(self, description: str, total: float | None = None) -> Iterator[Advance]:
        with (self._bar if sys.stderr.isatty() else self._lines)(for_terminal(description), total) as advance:
            yield advance

    @contextmanager
    def _bar(self, description: str, total: float | None) -> Iterator[Advance]:
        from rich import progress
        from rich.console import Console

        bars = self._bars = self._bars or progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            refresh_per_second=4,
        )
        task = bars.add_task(description, total=total)
        bars.start()
        try:
            yield lambda amount: bars.advance(task, amount)
        finally:
            bars.remove_task(task)
            if not bars.tasks:
                bars.stop()
                self._bars = None

    @contextmanager
    def _lines(self, description: str, total: float | None) -> Iterator[Advance]:
        done, start, ended = 0.0, time.monotonic(), threading.Event()

        def advance(amount: float) -> None:
            nonlocal done
            done += amount

        def report() -> None:
            pause = _FIRST_LINE_AFTER
            while not ended.wait(pause):
                share = f"{min(done / total, 1):.0%}, " if total else ""
                output.say(f"{description} ({share}{time.monotonic() - start:.0f} s)")
                pause = _LINES_EVERY

        threading.Thread(target=report, daemon=True).start()
        try:
            yield advance
        finally:
            ended.set()
