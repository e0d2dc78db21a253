"""One `load`: read every source to a spool, then write the spools in order."""

import hashlib
import json
import shutil
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import polars as pl

import shillscope_loaders
from shillscope.answers import FileSummary
from shillscope.errors import ShillscopeError
from shillscope.loading import accounting, first_load
from shillscope.loading.rejected import RejectedRows
from shillscope.loading.spool import Spool
from shillscope.progress import Progress
from shillscope.store import load_again, load_edges, load_nodes, merges
from shillscope.store.access import Store
from shillscope.store.load_job import LoadJob
from shillscope.store.lock import Writer
from shillscope_loaders.source import LAST_LINE_WAITS, ReadOptions, Rejection, Skipped, Source, Unreadable
from shillscope_tables import derived
from shillscope_tables.kinds import FORMER, SCHEMAS

_PREVIEW_ROWS = 5


@dataclass
class _Spooled:
    summary: FileSummary
    spool: Spool
    rejected: RejectedRows
    checksum: str
    load_id: str


def load(store: Store, paths: Sequence[Path], options: ReadOptions, strict: bool) -> list[FileSummary]:
    if missing := accounting.missing(paths):  # before a workspace is made for nothing
        return missing
    return load_sources(store, shillscope_loaders.read(paths, options), options, strict)


def load_sources(
    store: Store,
    sources: Iterable[Source | Skipped | Unreadable],
    options: ReadOptions,
    strict: bool,
    may_import: bool = True,
) -> list[FileSummary]:
    scratch = store.home / "spool"
    with store.turn():
        shutil.rmtree(scratch, ignore_errors=True)  # a killed load's
        try:
            summaries, ready = [], []
            for number, source in enumerate(sources):
                summary = accounting.summary_of(source)
                summaries.append(summary)
                if isinstance(source, Source):
                    spooled = _spool(store, source, summary, scratch / str(number), options, strict)
                    ready += [spooled] if spooled else []
            if ready:
                _store(store, ready, scratch, may_import)
            return summaries
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def preview(
    paths: Sequence[Path], options: ReadOptions, progress: Progress, strict: bool = False
) -> list[FileSummary]:
    """Read everything and write nothing. What a load would refuse is refused."""
    if missing := accounting.missing(paths):
        return missing
    summaries = []
    for source in shillscope_loaders.read(paths, options):
        summary = accounting.summary_of(source)
        summaries.append(summary)
        if not isinstance(source, Source):
            continue
        summary.status = "previewed"
        rows: Counter[str] = Counter()
        reasons: Counter[str] = Counter()
        first: Rejection | None = None
        for batch in accounting.batches(source, summary, progress):
            if batch.rejected and first is None:
                first = batch.rejected[0]
                summary.notes.append(f"First rejected: line {first.line}: {first.reason}")
            reasons.update(rejection.reason.partition(": ")[0] for rejection in batch.rejected)
            for kind, table in batch.tables.items():
                if table.height and not rows[kind]:
                    head = table.head(_PREVIEW_ROWS).drop(FORMER, strict=False)
                    summary.first_rows[kind] = head.select(c for c in head if c.count()).to_dicts()
                rows[kind] += table.height
        accounting.count(summary, +rows, reasons)
        if first and summary.status != "refused" and (strict or not summary.tables):
            accounting.refuse_for_rejections(summary, first)
    return summaries


def _spool(
    store: Store, source: Source, summary: FileSummary, folder: Path, options: ReadOptions, strict: bool
) -> _Spooled | None:
    spool, rejected = Spool(folder), RejectedRows(folder / "rejected.csv")
    for batch in accounting.batches(source, summary, store.progress):
        rejected.add(batch.rejected)
        for kind, table in batch.tables.items():
            spool.add(kind, table)
    spool.close()
    if summary.status == "refused":
        return None

    with store.progress.stage(f"Checksumming {Path(source.name).name}"):
        checksum = source.checksum()
    reading = {name: value for name, value in asdict(options).items() if name != "may_grow"}
    identity = [Path(source.name).name, checksum, reading, *({LAST_LINE_WAITS} & set(summary.notes))]
    load_id = hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:16]
    spooled = _Spooled(summary, spool, rejected, checksum, load_id)
    if rejected.first and (strict or not spool.rows):
        _account_for(store, spooled)
        accounting.refuse_for_rejections(summary, rejected.first)
        return None
    return spooled


def _store(store: Store, ready: list[_Spooled], scratch: Path, may_import: bool) -> None:
    new = _imported(store, ready, scratch) if may_import else None
    with store.writing() as writer:
        for spooled in ready:
            if new is None:
                _write(store, writer, spooled)
            else:
                spooled.summary.new = new[spooled.spool]
                _forget_replaced(writer, spooled.spool)
            _record(store, writer, spooled)


def _imported(store: Store, ready: list[_Spooled], scratch: Path) -> Counter[Spool] | None:
    """How many rows of each spool the import tool added, or None if the ordinary path has to load them."""
    distinct: dict[str, Spool] = {}  # a file that is named twice adds nothing the second time
    for spooled in ready:
        distinct.setdefault(spooled.load_id, spooled.spool)
    spools = list(distinct.values())
    if not first_load.is_worthwhile(store, spools):
        return None
    try:
        return first_load.load(store, spools, scratch)
    except (ShillscopeError, pl.exceptions.PolarsError) as error:
        ready[0].summary.notes.append(f"Loaded the ordinary, slower way, as the fast way failed. {error}")
        return None


def _forget_replaced(writer: Writer, spool: Spool) -> None:
    job = LoadJob(writer, lambda _: None)
    for kind in ("posts", "retweets", "comments"):
        for rows in spool.parts(kind):
            load_again.forget_replaced(job, kind, rows)


def _write(store: Store, writer: Writer, spooled: _Spooled) -> None:
    summary, spool = spooled.summary, spooled.spool
    # A file that was loaded before must not undo what later files said.
    repeated = bool(writer.database.read("load.recorded", id=spooled.load_id))
    with store.progress.stage(f"Loading {Path(summary.file).name}", spool.rows.total()) as advance:
        job = LoadJob(writer, advance)
        for kind in SCHEMAS:
            for rows in spool.partitions(kind):
                job.expect(rows.height)
                summary.new += _write_rows(job, spooled, kind, rows, repeated)
        job.expect(0)


def _record(store: Store, writer: Writer, spooled: _Spooled) -> None:
    summary = spooled.summary
    _account_for(store, spooled)
    summary.already_there = summary.read - summary.rejected - summary.new
    record = {"file": Path(summary.file).name, "format": summary.format, "checksum": spooled.checksum}
    record |= {"read": summary.read, "rejected": summary.rejected, **summary.tables}  # type: ignore[dict-item]
    writer.write("load.record", id=spooled.load_id, properties=record)


def _write_rows(job: LoadJob, spooled: _Spooled, kind: str, rows: pl.DataFrame, repeated: bool) -> int:
    match kind:
        case "users":
            return load_nodes.users(job, rows, only_fill=repeated)
        case "posts":
            return load_nodes.posts(job, rows, only_fill=repeated)
        case "priors":
            return load_nodes.priors(job, rows)
        case "follows":
            rows = _with_known_followees(job.writer, spooled, rows)
        case "retweets":
            load_nodes.posts(job, merges.implied_posts(rows), only_fill=True)
        case "comments":
            load_edges.events(job, "shares", derived.from_comments(rows))
    return load_edges.events(job, kind, rows)


def _account_for(store: Store, spooled: _Spooled) -> None:
    accounting.count(spooled.summary, +spooled.spool.rows, spooled.rejected.reasons)
    kept = spooled.rejected.keep(store.home / "rejected", spooled.summary.file, spooled.load_id)
    spooled.summary.rejected_file = str(kept) if kept else None


def _with_known_followees(writer: Writer, spooled: _Spooled, rows: pl.DataFrame) -> pl.DataFrame:
    rows = load_edges.name_followees(writer, rows)
    unknown = rows.filter(pl.col("followee_id").is_null()).select("follower_id", "record")
    reason = "an unfollow of a follow that is not loaded"
    spooled.rejected.add(Rejection(0, reason, f"{who} {record}") for who, record in unknown.iter_rows())
    spooled.spool.rows["follows"] -= unknown.height
    return rows.drop_nulls("followee_id")
