"""What is said of each file: how many rows it gave, and why it was refused."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from shillscope.answers import FileSummary
from shillscope.progress import Progress
from shillscope.text import counted
from shillscope_loaders.source import Batch, InputError, Rejection, Skipped, Source, Unreadable


def missing(paths: Sequence[Path]) -> list[FileSummary]:
    absent = [path for path in paths if not path.exists()]
    return [FileSummary(str(path), "refused", message=f"{path}: no such file or folder.") for path in absent]


def refuse_for_rejections(summary: FileSummary, first: Rejection) -> None:
    why = "--strict allows none" if summary.tables else "no row was usable"
    summary.message = (
        f"{summary.file}, line {first.line}: {first.reason.rstrip('.')}. Nothing was "
        f"loaded from this file: it has {counted(summary.rejected, 'rejected row')} and {why}."
    )
    summary.status, summary.rejected, summary.tables, summary.first_rows = "refused", summary.read, {}, {}


def summary_of(source: Source | Skipped | Unreadable) -> FileSummary:
    if isinstance(source, Skipped):
        return FileSummary(source.name, "skipped", message=source.reason)
    if isinstance(source, Unreadable):
        return FileSummary(source.name, "refused", message=source.message)
    return FileSummary(source.name, "loaded", source.format)


def batches(source: Source, summary: FileSummary, progress: Progress) -> Iterator[Batch]:
    """The source's batches. If it turns out to be unreadable they end, and the summary says why."""
    done = 0.0
    with progress.stage(f"Reading {Path(source.name).name}", 1) as advance:
        try:
            for batch in source.batches():
                yield batch
                advance((batch.progress or done) - done)
                done = batch.progress or done
        except InputError as error:
            summary.status, summary.message = "refused", str(error)
    summary.notes += source.notes
    summary.mapping = dict(source.mapping)


def count(summary: FileSummary, rows: Counter[str], reasons: Counter[str]) -> None:
    summary.tables, summary.reasons = dict(rows), dict(reasons.most_common())
    summary.rejected = reasons.total()
    summary.read = rows.total() + summary.rejected
