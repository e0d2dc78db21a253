"""Who is in which finding, and how much may be said of them in a file about chosen findings."""

from collections.abc import Sequence

import polars as pl

from shillscope.investigate import explain
from shillscope.store import leads
from shillscope.store.database import Database, Row
from shillscope.store.review import ACCUSING

_TEXT, _FLAG = pl.String(), pl.Boolean()
_STORED = {
    **dict.fromkeys(("finding", "detector", "role", "id", "handle"), _TEXT),
    **{"score": pl.Float64(), "suspect": _FLAG, "verdict": _TEXT, "name": _TEXT, "accused": _FLAG},
}
IN_LEAD = pl.col("finding").str.starts_with(leads.PREFIX)
AT_ISSUE = pl.col("accused") | (IN_LEAD & (pl.col("role") == leads.MEMBER))


def table(
    database: Database, detector: str | None = None, findings: Sequence[str] | None = None
) -> pl.DataFrame:
    """A row for each account in each finding, the accused and the worst first. Leads must be named."""
    for id in findings or ():
        if not database.read(leads.query_for(id, "evidence.finding_exists"), id=id):
            raise explain.missing(id)
    queries = {leads.query_for(id, "evidence.memberships") for id in findings or [""]}
    parts = (
        database.read(query, detector=detector, findings=findings, accusing=ACCUSING) for query in queries
    )
    return _in_order(
        pl.DataFrame([row for part in parts for row in part[0]["rows"]], _STORED, orient="row")
        .sort(~AT_ISSUE, "role")
        .group_by("finding", "id")
        .agg(pl.all().first(), other_roles=pl.col("role").slice(1))
        .select(*_STORED, "other_roles")
    )


def of_chosen(database: Database, findings: Sequence[str]) -> pl.DataFrame:
    """
    As `table`, with no score, flag or confirmation that comes from another finding.

    Whoever is cleared stays so, wherever that was decided: to leave it out would be to accuse them.
    """
    numbers = [entry["number"] for entry in verdicts(database, findings)]
    confirmed = database.read("evidence.confirmed_by", numbers=numbers)[0]["ids"]
    accused, stands = pl.col("accused"), (pl.col("verdict") == "cleared") | pl.col("id").is_in(confirmed)
    return _in_order(
        table(database, findings=findings).with_columns(
            score=pl.when(accused).then("score"),
            suspect=accused & pl.col("suspect"),
            verdict=pl.when(AT_ISSUE & stands).then("verdict"),
        )
    )


def verdicts(database: Database, findings: Sequence[str] | None) -> list[Row]:
    """The log, oldest first; or those entries that are about these findings alone."""
    return database.read("evidence.verdicts", findings=findings, accusing=ACCUSING)


def by_account(members: pl.DataFrame) -> pl.DataFrame:
    """One row an account, whatever its findings and roles."""
    roles = pl.concat_list("role", "other_roles").list.join(" and ")
    return (
        members.with_columns(roles=pl.format("{} in {}", roles, "finding"))
        .sort(~pl.col("accused"), ~AT_ISSUE, maintain_order=True)
        .group_by("id", maintain_order=True)
        .agg(
            pl.col("handle", "name", "accused", "suspect", "verdict").first(),
            pl.col("score").filter("accused").max(),
            pl.col("finding").filter("accused").alias("accused_in"),
            pl.col("roles").str.join("; "),
        )
    )


def _in_order(members: pl.DataFrame) -> pl.DataFrame:
    return members.sort("finding", ~AT_ISSUE, "role", -pl.col("score").fill_null(0), "id")
