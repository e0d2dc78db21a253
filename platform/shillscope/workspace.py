"""The public API. Methods import their own heavy modules, so that a quick question stays quick."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from shillscope import answers
from shillscope import detectors as registry
from shillscope.answers import FileSummary
from shillscope.errors import FilesRefused, UsageError
from shillscope.investigate.api import Investigation
from shillscope.progress import Progress
from shillscope.runs.scope import Scope
from shillscope.runs.summary import PART_ROWS, RunSummary, ScanSummary
from shillscope.store import history, leads, results, status
from shillscope.store.access import Store

if TYPE_CHECKING:
    from shillscope.demo import Demo
    from shillscope.review.server import Review
    from shillscope.schedule.cycle import Cycle

PathLike = str | os.PathLike[str]


class Workspace(Investigation):
    """
    One investigation: a folder and its Neo4j server, which starts on first need and runs until `stop`.

        with Workspace("case") as case:
            case.load("follows.csv")
            case.run()
            print(case.suspects())
    """

    def __init__(self, home: PathLike | None = None, *, progress: Progress | None = None) -> None:
        self.home = Path(home or os.environ.get("SHILLSCOPE_HOME") or ".shillscope").expanduser().resolve()
        self._store = Store(self.home, progress or Progress())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Disconnect. The server keeps running."""
        self._store.close()

    def load(
        self,
        *paths: PathLike,
        kind: str | None = None,
        columns: Mapping[str, str] | None = None,
        values: Mapping[str, str] | None = None,
        timezone: str | None = None,
        prefix: str = "",
        date_order: str | None = None,
        encoding: str | None = None,
        strict: bool = False,
        dry_run: bool = False,
    ) -> list[FileSummary]:
        """Load files, folders and archives. If any is refused, the rest load and `FilesRefused` is raised."""
        from shillscope.loading import pipeline
        from shillscope_loaders.source import ReadOptions

        options = ReadOptions(
            kind, dict(columns or {}), dict(values or {}), timezone, prefix, date_order, encoding
        )
        files = [Path(path) for path in paths]
        if dry_run:
            summaries = pipeline.preview(files, options, self._store.progress, strict)
        else:
            summaries = pipeline.load(self._store, files, options, strict)
        if any(summary.status == "refused" for summary in summaries):
            raise FilesRefused(summaries)
        return summaries

    def lacking(self) -> dict[str, str | None]:
        """For each detector, why a run would skip it, or None."""
        from shillscope.runs import readiness

        return readiness.lacking(self._store)

    def run(
        self,
        *detectors: str,
        since: str | None = None,
        until: str | None = None,
        around: str | None = None,
        hops: int = 2,
        settings: Mapping[str, Any] | None = None,
        rejudge: bool = False,
    ) -> RunSummary:
        """Run these detectors, or all. `settings` is as `--set`: {"linking.tradeoff": 2}."""
        from shillscope.runs import pipeline

        scope = Scope(since, until, around, hops)
        return pipeline.run(self._store, detectors, scope, settings or {}, rejudge=rejudge)

    def scan(
        self,
        *paths: PathLike,
        spark: str,
        scores: PathLike | None = None,
        part_rows: int = PART_ROWS,
        kind: str | None = None,
        columns: Mapping[str, str] | None = None,
        values: Mapping[str, str] | None = None,
        timezone: str | None = None,
        prefix: str = "",
        date_order: str | None = None,
        encoding: str | None = None,
        strict: bool = False,
        detectors: Sequence[str] = (),
        since: str | None = None,
        until: str | None = None,
        around: str | None = None,
        hops: int = 2,
        settings: Mapping[str, Any] | None = None,
    ) -> ScanSummary:
        """
        `load` and `run` on the Spark master `spark`, for files too large for them. The graph gets only the
        findings and their evidence. If a file is refused, nothing is scanned and `FilesRefused` is raised.
        """
        from shillscope.scan import pipeline
        from shillscope_loaders.source import ReadOptions

        options = ReadOptions(
            kind, dict(columns or {}), dict(values or {}), timezone, prefix, date_order, encoding
        )
        files, scope = [Path(path) for path in paths], Scope(since, until, around, hops)
        folder = Path(scores).absolute() if scores else self.home / "scans"
        plan = pipeline.Plan(
            files, spark, options, strict, detectors, scope, settings or {}, folder, part_rows
        )
        return pipeline.scan(self._store, plan)

    def suspects(self, detector: str | None = None, limit: int | None = None) -> list[answers.Suspect]:
        """Flagged accounts with their reason, highest risk first."""
        name = registry.named(detector).name if detector else None
        return [] if self._store.is_unused else results.suspects(self._store.database(), name, limit)

    def findings(self, detector: str | None = None, limit: int | None = None) -> list[answers.Finding]:
        name = registry.named(detector).name if detector else None
        return [] if self._store.is_unused else results.findings(self._store.database(), name, limit)

    def leads(self, detector: str | None = None, limit: int | None = None) -> list[answers.Lead]:
        """The oddest things in the data, best first. They accuse nobody. Dismissed ones are left out."""
        name = registry.named(detector).name if detector else None
        return [] if self._store.is_unused else leads.shown(self._store.database(), name)[:limit]

    def verdict(
        self,
        subject: str,
        verdict: str,
        note: str | None = None,
        by: str | None = None,
        *,
        members: Sequence[str] = (),
    ) -> answers.Verdict:
        """
        Record `confirmed`, `cleared` or `none` for an account, for each suspect of a finding, or for only
        these `members` of a finding or a lead. A whole lead can be `dismissed`, which `none` undoes.
        """
        from shillscope.store import verdicts

        if self._store.is_unused:
            raise UsageError(f"There is no account or finding {subject!r}: this workspace is empty.")
        with self._store.writing() as writer:
            return verdicts.record(
                writer, subject, verdict, note, by, [members] if isinstance(members, str) else members
            )

    def verdicts(self, account: str | None = None) -> list[answers.Verdict]:
        """The log of verdicts, oldest first."""
        if self._store.is_unused:
            return []
        database = self._store.database()
        return results.verdicts(database, results.account(database, account) if account else None)

    def review(self, finding: str | None = None, *, port: int = 0, by: str | None = None) -> "Review":
        """
        Serve the pages for reviewing findings, on this machine only, until the result is closed.

            with case.review() as pages:
                print(pages.url)
                pages.wait()
        """
        from shillscope.review.server import Review

        return Review(self._with_data(), self.home, finding, port, by)

    def runs(self, limit: int = 20) -> list[answers.Run]:
        """Newest first, each with its settings, input counts and timings."""
        return [] if self._store.is_unused else history.runs(self._store.database(), limit)

    def changes(self, run: str | None = None) -> answers.Changes:
        """Who became a suspect in a run, who stopped being one, and what became of findings and leads."""
        if self._store.is_unused and run is None:
            return history.net_changes(None, [])
        return history.changes(self._store.database(), run)

    def watch(
        self,
        *,
        every: str | None = None,
        cron: str | None = None,
        once: bool = False,
        inbox: PathLike | None = None,
        on_change: str | None = None,
        detectors: Sequence[str] = (),
        since: str | None = None,
        settings: Mapping[str, Any] | None = None,
        timezone: str | None = None,
    ) -> Iterator["Cycle"]:
        """Yields each cycle as it ends. What is not given comes from [watch] in `shillscope.toml`."""
        from shillscope.schedule import cycle, ticks
        from shillscope.scoring import settings as run_settings
        from shillscope_loaders.source import ReadOptions

        config = self._store.config()
        saved = config.watch
        folder = (
            Path(inbox).resolve()
            if inbox
            else (self.home / saved["inbox"]).resolve()
            if "inbox" in saved
            else None
        )
        if folder and (folder == self.home or not folder.is_dir()):
            raise UsageError(f"The inbox {folder} must be an existing folder, and not the workspace itself.")
        run_settings.resolve(detectors, config.detectors, settings or {})  # a typo should stop us now
        scope = Scope(since or saved.get("since"))
        options = ReadOptions(timezone=timezone)
        plan = cycle.Plan(
            folder, options, detectors, scope, settings or {}, on_change or saved.get("on_change")
        )
        schedule = (every, cron) if every or cron else (saved.get("every"), saved.get("cron"))
        return (
            cycle.perform(self._store, plan)
            for _ in ([None] if once else ticks.ticks(ticks.trigger(*schedule)))
        )

    def demo(self) -> "Demo":
        """Invent a network with planted attacks, load it and score it."""
        from shillscope import demo

        return demo.run(self._store)

    def status(self) -> answers.Status:
        return status.describe(self._store)

    def start(self) -> None:
        self._store.database()

    def stop(self) -> bool:
        """Stop the workspace's server; false if it was not running."""
        self._store.close()
        return self._store.server.stop()

    def backup(self, path: PathLike) -> None:
        from shillscope.store import backup

        backup.backup(self._store, Path(path).absolute())

    def restore(self, path: PathLike, *, force: bool = False) -> None:
        from shillscope.store import backup

        backup.restore(self._store, Path(path), force)
