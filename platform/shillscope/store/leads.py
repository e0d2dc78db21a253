"""
Leads are stored as findings are, but give no label. Their ids begin with `lead-`, and those at issue have
the role `member`, since a detector's own word for them, such as `spammer`, would accuse.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from shillscope import answers
from shillscope.detectors import DETECTORS, Detector
from shillscope.store.database import Database, Row, Transaction
from shillscope.store.labels import chunks

PREFIX, MEMBER = "lead-", "member"


def is_lead(id: str) -> bool:
    return id.startswith(PREFIX)


def query_for(id: str, query: str) -> str:
    """A query about a finding, or the same about a lead."""
    return f"{query}:lead" if is_lead(id) else query


def for_leads(detector: Detector) -> Detector:
    """The detector as its leads show it."""
    at_issue = detector.suspect_roles
    columns = tuple(MEMBER if role in at_issue else role for role in detector.picture_columns)
    return replace(
        detector, roles={MEMBER: detector.roles[at_issue[0]]}, picture_columns=columns, query="lead"
    )


def detector_of(found: Row) -> Detector:
    """Of a finding or a lead."""
    detector = DETECTORS[found["detector"]]
    return for_leads(detector) if is_lead(found["id"]) else detector


def shown(database: Database, detector: str | None = None) -> list[answers.Lead]:
    """Those that nobody dismissed, best first."""
    return cast(list[answers.Lead], database.read("leads.shown", detector=detector))


def members(database: Database, id: str) -> list[str] | None:
    rows = database.read("leads.members", id=id) if is_lead(id) else []
    return sorted(rows[0]["ids"]) if rows else None


def verdicts_changed(transaction: Transaction, accounts: Sequence[str]) -> None:
    parts = (transaction.run("leads.of_accounts", ids=ids) for ids in chunks(accounts))
    if ids := {id for part in parts for id in part[0]["ids"]}:
        transaction.run("leads.tally", ids=sorted(ids))


def hide_dismissed(transaction: Transaction) -> None:
    """A dismissal holds for its lead, and for any that has much the same members, under any detector."""
    dismissals, numbers = transaction.run("leads.dismissals"), {}
    groups = [set(entry["members"]) for entry in dismissals]
    for lead in transaction.run("leads.stored") if dismissals else ():
        accounts = {account for account, role in lead["members"] if role == MEMBER}
        for entry, group in zip(dismissals, groups, strict=True):
            if entry["lead"] == lead["id"] or much_the_same(accounts, group):
                numbers[lead["id"]] = entry["number"]
    transaction.run("leads.hide", numbers=numbers)


def much_the_same(accounts: set[str], others: set[str]) -> bool:
    """Each mostly holds the other. A few accounts in a crowd are a matter of their own."""
    from shillscope.measures.groups import MOSTLY  # it brings SciPy, which a quick question can do without

    return len(accounts & others) >= MOSTLY * max(len(accounts), len(others))
