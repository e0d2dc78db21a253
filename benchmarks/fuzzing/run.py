"""A seed and a number name one mutant, so that any of them can be tried again alone."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from random import Random

from benchmarks.fuzzing.fixtures import Fixture, fixtures
from benchmarks.fuzzing.mutants import mutant_of
from benchmarks.fuzzing.trial import try_out
from shillscope.answers import FileSummary

_HANG_SECONDS = 10  # of processor time, where a mutant takes a tenth of one
_fixtures = cache(fixtures)


class Hang(BaseException):
    """Not an Exception, or a reader would turn it into a refusal."""


def fixture_of(number: int) -> Fixture:
    return _fixtures()[number % len(_fixtures())]


def try_mutant(seed: int, number: int, folder: Path) -> list[FileSummary]:
    rng = Random(f"{seed} {number}")
    mutant = mutant_of(fixture_of(number), rng)
    with _time_limit():
        return try_out(mutant, folder, thorough=rng.random() < 0.15)


@contextmanager
def _time_limit() -> Iterator[None]:
    def hang(*_: object) -> None:
        raise Hang

    if not hasattr(signal, "setitimer"):  # Windows
        yield
        return
    before = signal.signal(signal.SIGPROF, hang)
    signal.setitimer(signal.ITIMER_PROF, _HANG_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)
