"""A person's decisions. They outrank the detectors', and their log is only ever added to."""

import getpass
from typing import cast

import polars as pl

from shillscope.answers import Verdict
from shillscope.errors import UsageError
from shillscope.scoring import risk
from shillscope.store import results, review
from shillscope.store.database import Row, Transaction
from shillscope.store.labels import chunks, relabel
from shillscope.store.lock import Writer
from shillscope.store.publish import score_rows
from shillscope.store.schema import mark_changed

VERDICTS = ("confirmed", "cleared", "none")


def record(writer: Writer, name: str, verdict: str, note: str | None, by: str | None) -> Verdict:
    subject = results.subject(writer.database, name)
    finding = subject.id if subject.kind == "finding" else None
    return record_on(writer, subject.accounts, verdict, finding, note, by)


def record_on(
    writer: Writer,
    accounts: list[str],
    verdict: str,
    finding: str | None,
    note: str | None,
    by: str | None,
    request: str | None = None,
) -> Verdict:
    """`request` is stored with the entry, so that the caller can tell after a crash that it was made."""
    if verdict not in VERDICTS:
        raise UsageError(f"A verdict is confirmed, cleared or none, not {verdict!r}.")
    entry = {"by": by or user_name(), "verdict": verdict, "finding": finding, "note": note}
    return _add(writer, [(entry, accounts)], {"request": request})[0]


def undo(writer: Writer, number: int, by: str | None, request: str | None = None) -> list[Verdict]:
    """Log the verdicts that stood before an entry again. An account with a later verdict keeps that."""
    groups = review.before_verdict(writer.database, number)
    if not groups:
        raise UsageError(f"Verdict {number} cannot be undone: it was undone or replaced already.")
    common = {"by": by or user_name(), "note": f"Undoes verdict {number}."}
    entries = [
        (common | {"verdict": group["verdict"], "finding": group["finding"]}, sorted(group["ids"]))
        for group in groups
    ]
    return _add(writer, entries, {"request": request, "undoes": number})


def _add(writer: Writer, entries: list[tuple[Row, list[str]]], marks: Row) -> list[Verdict]:
    mark_changed(writer, ["priors"])
    return writer.transaction(lambda tx: [_apply(tx, entry, accounts, marks) for entry, accounts in entries])


def _apply(transaction: Transaction, entry: Row, accounts: list[str], marks: Row) -> Verdict:
    logged = transaction.run("write_back.log_verdict", **entry)[0]
    node = logged.pop("entry")
    transaction.run("review.annotate_verdict", entry=node, properties=marks)
    schema = {"node": pl.Int64(), **risk.INPUTS}
    for ids in chunks(accounts):
        rows = transaction.run("write_back.apply_verdict", entry=node, ids=ids, keys=list(risk.INPUTS))
        risks = risk.with_risk(pl.DataFrame(rows[0]["rows"], schema, orient="row"))
        transaction.run("write_back.scores", rows=score_rows(risks.select("node", "risk")))
    relabel(transaction, accounts)
    review.verdicts_changed(transaction, accounts)
    return cast(Verdict, {**logged, **entry, "accounts": accounts})


def user_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"
