"""A person's decisions. They outrank the detectors', and their log is only ever added to."""

import getpass
from typing import cast

import polars as pl

from shillscope.answers import Verdict
from shillscope.errors import UsageError
from shillscope.scoring import risk
from shillscope.store import results
from shillscope.store.database import Row, Transaction
from shillscope.store.labels import chunks, relabel
from shillscope.store.lock import Writer
from shillscope.store.publish import score_rows
from shillscope.store.schema import mark_changed

VERDICTS = ("confirmed", "cleared", "none")


def record(writer: Writer, name: str, verdict: str, note: str | None, by: str | None) -> Verdict:
    if verdict not in VERDICTS:
        raise UsageError(f"A verdict is confirmed, cleared or none, not {verdict!r}.")
    subject = results.subject(writer.database, name)
    finding = subject.id if subject.kind == "finding" else None
    entry = {"by": by or _user_name(), "verdict": verdict, "finding": finding, "note": note}
    schema = {"node": pl.Int64(), **risk.INPUTS}

    def work(transaction: Transaction) -> Row:
        logged = transaction.run("write_back.log_verdict", **entry)[0]
        node = logged.pop("entry")
        for ids in chunks(subject.accounts):
            rows = transaction.run("write_back.apply_verdict", entry=node, ids=ids, keys=list(risk.INPUTS))
            risks = risk.with_risk(pl.DataFrame(rows[0]["rows"], schema, orient="row"))
            transaction.run("write_back.scores", rows=score_rows(risks.select("node", "risk")))
        relabel(transaction, subject.accounts)
        return {**logged, **entry, "accounts": subject.accounts}

    mark_changed(writer, ["priors"])
    return cast(Verdict, writer.transaction(work))


def _user_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"
