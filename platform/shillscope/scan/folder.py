"""The folder of a scan's scores. Nothing in it is renamed, which a mounted bucket would refuse."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from shillscope.errors import UsageError

if TYPE_CHECKING:
    from pyspark import SparkContext

# Both are empty files, which readers of Parquet pass over.
WHOLE = "_SUCCESS"
_CLAIM = ".unfinished-"


@contextmanager
def claimed(wanted: Path, home: Path) -> Iterator[Path]:
    """A new folder, deleted unless it is `finish`ed. So are those of this workspace's killed scans."""
    claim = f"{_CLAIM}{pl.Series([str(home)]).hash().item():x}"

    def clear_away() -> None:
        for left in wanted.parent.glob(f"*/{claim}"):
            if not left.with_name(WHOLE).exists():
                shutil.rmtree(left.parent, ignore_errors=True)
            with suppress(OSError):
                left.unlink()

    clear_away()
    try:
        folder = _new(wanted)
        (folder / claim).touch()
    except OSError as error:
        raise UsageError(f"Cannot write the scores in {wanted.parent}: {error.strerror}.") from None
    try:
        yield folder
    finally:
        clear_away()


def finish(folder: Path) -> None:
    (folder / WHOLE).touch()


def check_shared(context: "SparkContext", folder: Path) -> None:
    """The executors write in it and the driver reads that, now rather than after all the detecting."""

    def writing(number: int) -> str | None:
        try:
            (folder / f".trial-{number}").write_bytes(b"")
        except OSError as error:
            return error.strerror
        return None

    tasks = context.defaultParallelism
    fault = next(filter(None, context.parallelize(range(tasks), tasks).map(writing).collect()), None)
    for trial in () if fault else (folder / f".trial-{number}" for number in range(tasks)):
        try:
            trial.read_bytes()
        except OSError as error:
            fault = f"what they write cannot be read here ({error.strerror})"
        with suppress(OSError):
            trial.unlink()
    if fault:
        raise UsageError(
            f"Spark's executors cannot put the scores in {folder.parent}: {fault}. With --scores, name a "
            "folder that every machine has at one path, and in which you and the executors' user may write."
        )


def _new(wanted: Path) -> Path:
    wanted.parent.mkdir(parents=True, exist_ok=True)
    names = (wanted.with_name(f"{wanted.name}-{n}") if n > 1 else wanted for n in count(1))
    folder = next(name for name in names if not name.exists())
    folder.mkdir()
    with suppress(OSError):  # whoever may write beside it may write in it, as executors of another user must
        shutil.copymode(wanted.parent, folder)
    return folder
