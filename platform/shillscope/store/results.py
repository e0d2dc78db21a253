"""Reading suspects and findings, and finding out what a name refers to."""

from dataclasses import dataclass
from itertools import product
from typing import Literal, cast

from shillscope import answers, detectors
from shillscope.errors import UsageError
from shillscope.store import leads, schema
from shillscope.store.database import Database
from shillscope.store.labels import WITHOUT_SUSPICION

ALL = 2**31 - 1
EXCERPT = (
    "It holds a scan's excerpt: the findings, the leads and a sample around them. "
    "Every account's scores are in the folder that `shillscope status` names."
)
_LETTERS_A_STEP = 4


@dataclass(frozen=True)
class Subject:
    kind: Literal["account", "finding", "lead"]
    id: str
    accounts: list[str]  # the account itself, the finding's suspects, or the lead's members


def suspects(database: Database, detector: str | None, limit: int | None) -> list[answers.Suspect]:
    chosen = detectors.named(detector) if detector else None
    rows = database.read(
        "results.suspects",
        detector=detector,
        labels=[chosen.labels[role] for role in chosen.suspect_roles] if chosen else None,
        order=f"{detector}_score" if detector else "risk",
        limit=ALL if limit is None else limit,
        without_suspicion=WITHOUT_SUSPICION,
    )
    for row in rows:
        found = row.pop("findings")
        row["detectors"] = list(dict.fromkeys(finding["detector"] for finding in found))
        row["findings"] = [finding["id"] for finding in found]
        row["reason"] = found[0]["summary"] if found else None
    return cast(list[answers.Suspect], rows)


def findings(database: Database, detector: str | None, limit: int | None) -> list[answers.Finding]:
    limit = ALL if limit is None else limit
    rows = database.read(
        "results.findings", detector=detector, limit=limit, without_suspicion=WITHOUT_SUSPICION
    )
    return cast(list[answers.Finding], rows)


def verdicts(database: Database, account: str | None) -> list[answers.Verdict]:
    return cast(list[answers.Verdict], database.read("results.verdicts", account=account))


def finding_suspects(database: Database, id: str) -> list[str] | None:
    rows = database.read("results.finding_suspects", id=id, without_suspicion=WITHOUT_SUSPICION)
    return sorted(rows[0]["ids"]) if rows else None


def subject(database: Database, name: str) -> Subject:
    """A lead's or a finding's id, an account's id or a handle, in that order."""
    if (members := leads.members(database, name)) is not None:
        return Subject("lead", name, members)
    if (accused := finding_suspects(database, name)) is not None:
        return Subject("finding", name, accused)
    id = account(database, name, "lead" if leads.is_lead(name) else "account or finding")
    return Subject("account", id, [id])


def account(database: Database, name: str, wanted: str = "account") -> str:
    """The id of the account with this id or, failing that, this handle."""
    rows = database.read("results.account_by_id", id=name) or database.read(
        "results.accounts_by_handle", handles=spellings(database, name)
    )
    if not rows:
        hint = f" {EXCERPT}" if schema.graph_record(database).get("excerpt") else ""
        raise UsageError(f"There is no {wanted} {name!r} in this workspace.{hint}")
    if len(rows) > 1:
        ids = ", ".join(row["id"] for row in rows[:5]) + (", ..." if len(rows) > 5 else "")
        raise UsageError(f"Several accounts have the handle {name!r}. Name one by its id: {ids}.")
    return rows[0]["id"]


def spellings(database: Database, handle: str) -> list[str]:
    """
    The ways in which stored handles begin with this one, whatever the case and with or without an @.

    The index knows case, so it is asked about a few more letters at a time, in all their cases.
    """
    letters, found = handle.removeprefix("@"), ["", "@"]
    for start in range(0, len(letters), _LETTERS_A_STEP):
        cases = ({c, c.lower(), c.upper()} for c in letters[start : start + _LETTERS_A_STEP])
        tried = ["".join(parts) for parts in product(found, *cases)]
        if not (found := database.read("results.handle_beginnings", beginnings=tried)[0]["found"]):
            break
    return found if letters else []
