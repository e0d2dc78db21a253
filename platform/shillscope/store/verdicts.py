"""A person's decisions. They outrank the detectors', and their log is only ever added to."""

import getpass
from collections.abc import Sequence
from typing import cast

import polars as pl

from shillscope.answers import Verdict
from shillscope.errors import UsageError
from shillscope.scoring import risk
from shillscope.store import leads, results, review
from shillscope.store.database import Row, Transaction
from shillscope.store.labels import chunks, relabel
from shillscope.store.lock import Writer
from shillscope.store.publish import score_rows
from shillscope.store.schema import mark_changed

VERDICTS = ("confirmed", "cleared", "none")
DISMISSED = "dismissed"  # only of a lead


def record(
    writer: Writer, name: str, verdict: str, note: str | None, by: str | None, members: Sequence[str] = ()
) -> Verdict:
    subject = results.subject(writer.database, name)
    if verdict not in (*VERDICTS, DISMISSED):
        raise UsageError(
            f"A verdict is confirmed, cleared or none, or for a lead dismissed; not {verdict!r}."
        )
    if verdict == DISMISSED and (subject.kind != "lead" or members):
        raise UsageError(
            "Only a whole lead can be dismissed, which changes no account. "
            "To say that an account or a finding is innocent, give the verdict cleared."
        )
    if subject.kind == "lead" and not members:
        return _on_whole_lead(writer, subject, verdict, note, by)
    finding = None if subject.kind == "account" else subject.id
    named = {results.account(writer.database, member) for member in members}
    if strangers := named - set(subject.accounts):
        raise UsageError(
            f"{min(strangers)!r} is not among the accounts at issue in {name!r}. Nothing was recorded."
        )
    return record_on(writer, sorted(named) or subject.accounts, verdict, finding, note, by)


def _on_whole_lead(
    writer: Writer, lead: results.Subject, verdict: str, note: str | None, by: str | None
) -> Verdict:
    def dismissal() -> int | None:
        return writer.database.read("leads.headings", ids=[lead.id])[0]["finding"].get("dismissed")

    if verdict == DISMISSED:
        if number := dismissal():
            raise UsageError(
                f"Verdict {number} has dismissed {lead.id} already. The verdict none undoes that."
            )
        return record_on(writer, lead.accounts, verdict, lead.id, note, by)
    entries = []
    while verdict == "none" and (number := dismissal()):  # several may hold for one lead
        entries += undo(writer, number, by, note=note)
    if not entries:
        raise UsageError(
            f"A lead accuses nobody, so name each account that the verdict is for, with --member ACCOUNT. "
            f"`shillscope explain {lead.id}` lists them."
        )
    return entries[-1]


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
    entry = {"by": by or user_name(), "verdict": verdict, "finding": finding, "note": note}
    if verdict == DISMISSED:  # it is about no account, but must know the group when that comes back
        return _add(writer, [(entry, [])], {"request": request, "members": accounts})[0]
    return _add(writer, [(entry, accounts)], {"request": request})[0]


def undo(
    writer: Writer, number: int, by: str | None, request: str | None = None, note: str | None = None
) -> list[Verdict]:
    """Log the verdicts that stood before an entry again. An account with a later verdict keeps that."""
    groups = review.before_verdict(writer.database, number)
    if not groups:
        raise UsageError(f"Verdict {number} cannot be undone: it was undone or replaced already.")
    common = {"by": by or user_name(), "note": f"Undoes verdict {number}. {note or ''}".strip()}
    entries = [
        (common | {"verdict": group["verdict"], "finding": group["finding"]}, sorted(group["ids"]))
        for group in groups
    ]
    return _add(writer, entries, {"request": request, "undoes": number})


def _add(writer: Writer, entries: list[tuple[Row, list[str]]], marks: Row) -> list[Verdict]:
    if any(accounts for _, accounts in entries):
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
    leads.verdicts_changed(transaction, accounts)
    if not accounts:
        leads.hide_dismissed(transaction)
    return cast(Verdict, {**logged, **entry, "accounts": accounts})


def user_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"
