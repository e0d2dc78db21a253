"""Writing a detector's results: findings and labels in one step, the mass of scores in batches."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from shillscope.detectors import Detector
from shillscope.store import batches, leads, review
from shillscope.store.database import Database, Row, Transaction
from shillscope.store.labels import chunks, relabel
from shillscope.store.lock import Writer

Member = tuple[str, str]  # account id, role


@dataclass(frozen=True)
class StoredFinding:
    id: str
    digest: str
    members: frozenset[Member]


@dataclass(frozen=True)
class NewFinding:
    id: str
    members: frozenset[Member]
    properties: Mapping[str, Any]  # with the `digest` that tells whether anything changed
    posts: list[str]
    items: list[str]
    plots: str | None


@dataclass
class Replacement:
    """How one detector's stored findings are to change."""

    stored: dict[str, StoredFinding]
    current: list[NewFinding] = field(default_factory=list)
    ended: list[str] = field(default_factory=list)
    left_alone: list[str] = field(default_factory=list)


def stored_findings(database: Database, detector: str) -> dict[str, StoredFinding]:
    rows = database.read("write_back.stored_findings", detector=detector)
    return {row["id"]: _stored(row) for row in rows}


def stored_leads(database: Database) -> dict[str, dict[str, StoredFinding]]:
    """By detector, best first."""
    stored: dict[str, dict[str, StoredFinding]] = {}
    for row in database.read("leads.stored"):
        stored.setdefault(row["detector"], {})[row["id"]] = _stored(row)
    return stored


def _stored(row: Row) -> StoredFinding:
    return StoredFinding(row["id"], row["digest"], frozenset(map(tuple, row["members"])))


def set_state(writer: Writer, detector: str, properties: Row) -> None:
    writer.write("write_back.detector_state", detector=detector, properties=properties)


def accounts_of(members: frozenset[Member], roles: Any) -> set[str]:
    return {account for account, role in members if role in roles}


def switch(
    run: str, detector: Detector, change: Replacement, scores: pl.DataFrame, state: Row
) -> Callable[[Transaction], None]:
    """Work for one transaction, so that a reader sees all the old findings and labels or all the new."""
    before = {id: finding.members for id, finding in change.stored.items()}
    nobody: frozenset[Member] = frozenset()
    after = {finding.id: finding.members for finding in change.current} | dict.fromkeys(change.ended, nobody)
    touched = {a for id in after for a in accounts_of(after[id] | before.get(id, nobody), detector.labels)}
    sizes = {
        id: [
            len(accounts_of(members, detector.suspect_roles))
            for members in (before.get(id, nobody), after[id])
        ]
        for id in after
    }

    def work(transaction: Transaction) -> None:
        rewritten = _rewrite(transaction, run, change, detector.labels)
        for part in batches.slices(scores):
            transaction.run("write_back.scores", rows=score_rows(part))
        new, former = relabel(transaction, sorted(touched))
        review.findings_changed(transaction, [*change.ended, *rewritten])
        resized = {id: pair for id, pair in sizes.items() if pair[0] != pair[1]}
        if new or former or resized:
            changes = {"detector": detector.name, "new": new, "former": former, "findings": resized}
            transaction.run("history.add_changes", id=run, changes=[json.dumps(changes)])
        transaction.run("write_back.detector_state", detector=detector.name, properties=state)

    return work


def switch_leads(run: str, detector: str, change: Replacement) -> Callable[[Transaction], None]:
    """Work for the transaction of a `switch`. A dismissed lead is no news, whether it comes or goes."""

    def sizes(transaction: Transaction) -> dict[str, int]:
        return {lead["id"]: lead["accounts"] for lead in transaction.run("leads.shown", detector=detector)}

    def work(transaction: Transaction) -> None:
        before = sizes(transaction)
        transaction.run("leads.tally", ids=_rewrite(transaction, run, change, {}, ":lead"))
        leads.hide_dismissed(transaction)
        after = sizes(transaction)
        if moved := {id: [before.get(id, 0), after.get(id, 0)] for id in before.keys() ^ after.keys()}:
            changes = {"detector": detector, "new": [], "former": [], "findings": {}, "leads": moved}
            transaction.run("history.add_changes", id=run, changes=[json.dumps(changes, sort_keys=True)])

    return work


def _rewrite(
    transaction: Transaction, run: str, change: Replacement, labels: Mapping[str, str], kind: str = ""
) -> list[str]:
    """The nodes and their members. Returns the ids of those that are new or differ."""
    pairs = [(f, change.stored.get(f.id) or StoredFinding(f.id, "", frozenset())) for f in change.current]
    rewritten = [new for new, old in pairs if old.digest != new.properties["digest"]]
    transaction.run(f"write_back.delete_findings{kind}", ids=change.ended)
    for findings in chunks(rewritten, 1000):
        rows = [
            {"properties": {**f.properties, "run": run}, "posts": f.posts, "items": f.items} for f in findings
        ]
        transaction.run(f"write_back.write_findings{kind}", findings=rows)
        transaction.run("write_back.write_plots", plots=[[f.id, f.plots] for f in findings if f.plots])
    for members in chunks([(new.id, *m) for new, old in pairs for m in sorted(old.members - new.members)]):
        transaction.run(f"write_back.remove_members{kind}", members=members)
    for members in chunks([(new.id, *m) for new, old in pairs for m in sorted(new.members - old.members)]):
        transaction.run(f"write_back.add_members{kind}", members=members, labels=dict(labels))
    return [finding.id for finding in rewritten]


def write_scores(writer: Writer, scores: pl.DataFrame, advance: Callable[[float], None]) -> list[str]:
    """`scores` has `node`, `id` and a column for each property. Returns the accounts that have gone."""

    def write(part: pl.DataFrame) -> list[str]:
        written = writer.write("write_back.scores", rows=score_rows(part))[0]["written"]
        advance(part.height)
        return [] if written == part.height else _unwritten(writer.database, part)

    return [
        id for gone in batches.in_lanes(write, batches.slices(scores.sort("node"), 10_000)) for id in gone
    ]


def absent_accounts(database: Database, ids: Sequence[str]) -> list[str]:
    return [
        id for part in chunks(ids) for id in database.read("write_back.absent_accounts", ids=part)[0]["ids"]
    ]


def _unwritten(database: Database, scores: pl.DataFrame) -> list[str]:
    """Those that were deleted, whether or not an account of the same id has been made since."""
    now = database.read("load.find_users", id=scores["id"].to_list())[0]["rows"]
    return sorted({id for id, _ in set(scores.select("id", "node").rows()) - set(map(tuple, now))})


def score_rows(scores: pl.DataFrame) -> list[Row]:
    return scores.select("node", "^id$", properties=pl.struct(pl.exclude("node", "id"))).to_dicts()
