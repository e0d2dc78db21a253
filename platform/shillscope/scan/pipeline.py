"""The steps of one scan, in order. Nothing is published before Spark has done all of its work."""

import re
import shutil
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl
from filelock import FileLock, Timeout

from shillscope import config
from shillscope.answers import FileSummary
from shillscope.detectors import DETECTORS
from shillscope.detectors.spread.data import Spread
from shillscope.detectors.spread.judging import Judged
from shillscope.detectors.spread.parts import Parts
from shillscope.errors import FilesRefused, NotEnoughData, ShillscopeError, UsageError
from shillscope.loading import accounting
from shillscope.loading import pipeline as loading
from shillscope.runs.record import RunRecord
from shillscope.runs.scope import Scope
from shillscope.runs.summary import ScanSummary
from shillscope.scan import excerpt, folder, merging, narrowing, reading, scoring, spark
from shillscope.scan.publishing import Publication, Results
from shillscope.scoring import settings
from shillscope.store.access import Store
from shillscope.store.pull import Subgraph
from shillscope_loaders.source import ReadOptions

if TYPE_CHECKING:
    from pyspark import SparkContext

_SMALLEST_PART = 1000


@dataclass(frozen=True)
class Plan:
    paths: Sequence[Path]
    master: str
    options: ReadOptions
    strict: bool
    detectors: Sequence[str]
    scope: Scope
    overrides: Mapping[str, Any]
    scores: Path
    part_rows: int


def scan(store: Store, plan: Plan) -> ScanSummary:
    chosen = settings.resolve(plan.detectors, store.config().detectors, plan.overrides)
    check(plan)
    spark.check(plan.master)
    started = datetime.now(UTC)
    with (
        _scratch(store) as scratch,
        folder.claimed(plan.scores / f"{started:%Y%m%d-%H%M%S}", store.home) as scores,
    ):
        results = Results(chosen, plan.scope, scores)
        known = _known(store)
        with spark.started(plan.master, scratch, store.home / "scan.log", store.progress) as context:
            work = _Work(store, plan, results)
            results.timings["start"] = round((datetime.now(UTC) - started).total_seconds(), 2)
            files, given = work.compute(context, known)
            with work.stage("evidence", "Gathering the evidence"):
                answers = {name: each for name, each in results.answers.items() if isinstance(each, Judged)}
                evidence = excerpt.of(
                    given, {name: each.findings + each.leads for name, each in answers.items()}
                )
            with work.stage("load", "Loading the evidence"):
                with store.writing() as writer:  # first, so that no excerpt is ever there unmarked
                    writer.write("schema.update_graph", properties={"excerpt": True})
                loading.load_sources(store, [evidence], ReadOptions(), strict=False, may_import=False)
        folder.finish(scores)
        with store.writing() as writer:
            record = RunRecord(store, writer, chosen, plan.scope, "scan", False, started, results.timings)
            return ScanSummary(files, Publication(store, writer, results, record).execute(), results.folder)


def check(plan: Plan) -> None:
    if plan.part_rows < _SMALLEST_PART:
        raise UsageError(f"--part-rows must be at least {_SMALLEST_PART:,}.")
    for path in (*plan.paths, plan.scores):
        if not path.exists() and re.search(r"(^|/)\w{2,}:/", path.as_posix()):
            raise UsageError(
                f"{path}: a scan takes paths, not addresses. Mount it at one path on every machine."
            )
    if missing := accounting.missing(plan.paths):
        raise FilesRefused(missing)


class _Work:
    def __init__(self, store: Store, plan: Plan, results: Results) -> None:
        self.store, self.plan, self.results = store, plan, results

    def compute(self, context: "SparkContext", known: pl.DataFrame) -> tuple[list[FileSummary], Parts]:
        plan, results = self.plan, self.results
        folder.check_shared(context, results.folder)
        with self.stage("read", "Reading the files"):
            paths, piece_bytes = [path.absolute() for path in plan.paths], 16 * plan.part_rows
            read = reading.read(context, paths, plan.options, plan.strict, self.store.home, piece_bytes)
        # Findings from some of the files would take the place of those from all.
        if any(summary.status == "refused" for summary in read.summaries):
            raise FilesRefused(read.summaries)
        if not read.rows:
            raise UsageError("There was nothing to scan in these files.")
        with self.stage("merge", "Merging the rows"):
            merged, results.around = narrowing.narrowed(
                merging.merged(read, plan.part_rows), plan.scope, plan.part_rows
            )
            data = Spread.of(merged.tables, merged.posts, merging.counts(merged.tables), plan.part_rows)
        table = scoring.first_table(data, known, list(results.settings))
        for name, chosen in results.settings.items():
            try:
                with self.stage(name, f"Detecting: {name}"), spark.explaining(self.store.home / "scan.log"):
                    answer = results.answers[name] = scoring.judged(data, table, DETECTORS[name], chosen)
                table = scoring.with_scores(table, DETECTORS[name], answer)
            except (
                NotEnoughData,
                ShillscopeError,
            ) as error:  # one detector's failure must not cost the others
                results.answers[name] = error
        with self.stage("scores", "Writing the scores"):
            results.inputs = {"users": scoring.write(table, results.folder), **data.rows}
        return read.summaries, merged.given

    @contextmanager
    def stage(self, name: str, description: str) -> Iterator[None]:
        start = time.perf_counter()
        try:
            with self.store.progress.stage(description):
                yield
        finally:
            self.results.timings[name] = round(time.perf_counter() - start, 2)


@contextmanager
def _scratch(store: Store) -> Iterator[Path]:
    """The workspace's one scan, and a folder for Spark. A killed scan's is cleared away."""
    config.create(store.home)
    lock, scratch = FileLock(store.home / "scan.lock"), store.home / "scanning"
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise ShillscopeError("Another scan is at work in this workspace.") from None
    try:
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir(exist_ok=True)
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        lock.release()


def _known(store: Store) -> pl.DataFrame:
    """Verdicts, loaded priors, and the scores that stand for detectors which are not run."""
    if store.is_unused:
        return pl.DataFrame(schema=scoring.KNOWN)
    subgraph = Subgraph(store.database())
    loaded = subgraph.network(["priors"]).priors.filter(source="loaded").drop("source")
    stored = subgraph.stored_results(
        {name: type for name, type in scoring.KNOWN.items() if name not in loaded}
    )
    known = stored.cast({"user": pl.Int32}).join(loaded, on="user", how="full", coalesce=True)
    return known.with_columns(user=subgraph.users.ids.gather(known["user"]))
