"""Load one mutant as far as the import tool's files, and judge what became of its records."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from unittest.mock import patch

from benchmarks.fuzzing.mutants import Mutant
from shillscope.answers import FileSummary
from shillscope.loading import first_load, pipeline
from shillscope.loading.spool import Spool
from shillscope.progress import Progress
from shillscope.store.access import Store
from shillscope.store.bulk_import import NewGraph
from shillscope_loaders import reader
from shillscope_loaders.source import Batch, ReadOptions
from shillscope_loaders.tables import parse
from shillscope_tables import derived, rereading
from shillscope_tables.kinds import EVENTS, SCHEMAS

_GAVE_UP = "the file is damaged or cannot be read"
_SLIPS = (AttributeError, LookupError, NameError, TypeError)  # ours, even in a corrupt file
_SMALL_BLOCKS = {"file._CHUNK": 64, "text._FIRST_BLOCK": 512, "limits.BLOCK_BYTES": 256}


class Fault(Exception):
    pass


@dataclass
class _Outcome:
    summaries: list[FileSummary] = field(default_factory=list)
    lines: set[int] = field(default_factory=set)  # that gave a row, or were rejected
    rejected: set[int] = field(default_factory=set)
    errors: list[BaseException] = field(default_factory=list)

    @property
    def told(self) -> list[Any]:
        return [(each.status, each.tables, each.reasons, each.notes) for each in self.summaries]


def try_out(mutant: Mutant, folder: Path, thorough: bool) -> list[FileSummary]:
    """Raises on a fault. A `thorough` trial reads in small blocks, merges twice and compares a dry run."""
    path, options = folder / mutant.name, ReadOptions(**mutant.options)
    path.write_bytes(mutant.data)
    with ExitStack() as stack:
        for name, size in _SMALL_BLOCKS.items() if thorough else ():
            stack.enter_context(patch(f"shillscope_loaders.files.{name}", size))
        outcome = _load(path, options, copies=1 + thorough)
        _check_refusals(mutant, outcome)
        if thorough:
            _check_dry_run(outcome.summaries, pipeline.preview([path], options, Progress()))
        if [each.status for each in outcome.summaries] == ["loaded"] and not _is_filtered(outcome):
            _check_records(mutant, outcome)
            if mutant.without_member and not outcome.rejected:
                (other := path.with_suffix(".less.json")).write_bytes(mutant.without_member)
                _check_member(outcome, _load(other, options, copies=0))
    return outcome.summaries


def _check_refusals(mutant: Mutant, outcome: _Outcome) -> None:
    for summary in outcome.summaries:
        if _GAVE_UP in (summary.message or ""):
            cause = next(iter(outcome.errors), None)
            if not mutant.is_corrupt or isinstance(cause, _SLIPS):
                raise Fault(f"an exception passed off as a refusal: {summary.message}") from cause


def _check_dry_run(real: list[FileSummary], dry: list[FileSummary]) -> None:
    def verdicts(summaries: list[FileSummary]) -> list[Any]:
        return [(s.status.replace("previewed", "loaded"), s.message) for s in summaries]

    if verdicts(real) != verdicts(dry):
        raise Fault(f"a dry run differs: {verdicts(dry)} against {verdicts(real)}")


def _is_filtered(outcome: _Outcome) -> bool:
    return any("because of --kind" in note for note in outcome.summaries[0].notes)


def _check_records(mutant: Mutant, outcome: _Outcome) -> None:
    notes = "\n".join(outcome.summaries[0].notes)
    first = max(map(int, re.findall(r"header is on line (\d+)", notes)), default=0)
    ends = re.findall(r"(?:footer from|cut off at) line (\d+)", notes)
    last = min(map(int, ends), default=max(mutant.records, default=0) + 1)
    lost = [line for line in mutant.records if first < line < last and line not in outcome.lines]
    listed = "".join(re.findall(r"Passed over.*|no row of their own.*", notes))
    if len(lost) > sum(map(int, re.findall(r"[:,] (\d+)[ ,]", listed))):
        raise Fault(f"records neither loaded, rejected nor passed over: lines {lost}; {notes!r}")


def _check_member(outcome: _Outcome, without: _Outcome) -> None:
    """The members of a list share a line, so each is known by the difference that it makes."""
    names_a_list = any("lists were not read" in note for note in outcome.summaries[0].notes)
    if outcome.told == without.told and not names_a_list:
        raise Fault(f"a member of a list leaves no trace: {outcome.told}")


def _load(path: Path, options: ReadOptions, copies: int) -> _Outcome:
    def merge(store: Store, ready: list[Any], scratch: Path, may_import: bool) -> None:
        for spooled in ready:
            pipeline._account_for(store, spooled)
        if copies:
            _merge([spooled.spool for spooled in ready] * copies, scratch)

    with (
        tempfile.TemporaryDirectory() as home,
        patch.object(pipeline, "_store", merge),
        _watching(is_text=path.suffix == ".csv") as outcome,
    ):
        outcome.summaries = pipeline.load(Store(Path(home), Progress()), [path], options, strict=False)
    return outcome


def _merge(spools: list[Spool], scratch: Path) -> None:
    copies = [Spool(scratch / f"copy-{number}") for number in range(len(spools))]
    for spool, copy in zip(spools, copies, strict=True):
        for kind in SCHEMAS:
            for rows in spool.parts(kind):
                # Only the graph can name the followee of an unfollow.
                copy.add_stored(kind, rows.drop_nulls("followee_id") if kind == "follows" else rows)
                derive = {"posts": derived.from_posts, "comments": derived.from_comments}.get(kind)
                if derive and len(spools) > 1:
                    rereading.stale_shares(rows, derive)
        copy.close()
    first = first_load._FirstLoad(NewGraph(scratch), copies, scratch, lambda _: None)
    first.accounts()
    first.posts()
    for event in EVENTS.values():
        first.events(event)


@contextmanager
def _watching(is_text: bool) -> Iterator[_Outcome]:
    """Typed rows no longer have their lines, so those are noted on the way."""
    outcome, parse_rows, explain = _Outcome(), parse._Parser.parse, reader.explain

    def lines_of(line: int, content: str) -> range:
        return range(line, line + 1 + (content.rstrip("\n").count("\n") if is_text else 0))

    def parsed(parser: Any, kind: str, rows: Any, rejected: list[Any]) -> Any:
        before, table = len(rejected), parse_rows(parser, kind, rows, rejected)
        if table.height + len(rejected) - before == len(rows.lines):
            for place, line in enumerate(rows.lines):
                outcome.lines.update(lines_of(line, rows.content(place)))
        return table

    def batch(tables: Any, rejected: Any, progress: float) -> Batch:
        outcome.rejected.update(line for row in rejected for line in lines_of(row.line, row.content))
        outcome.lines |= outcome.rejected
        return Batch(tables, rejected, progress)

    def explained(name: str, error: BaseException) -> str:
        outcome.errors.append(error)
        return explain(name, error)

    with (
        patch.object(parse._Parser, "parse", parsed),
        patch.object(parse, "Batch", batch),
        patch.object(reader, "explain", explained),
    ):
        yield outcome
