"""Accounts as the pages list them: a profile, and what each really posted."""

from collections.abc import Sequence

from shillscope.store import review
from shillscope.store.database import Database, Row

_LENGTH = 600  # characters of a text
_LOOKED_AT = 100  # of each kind of an account's activity, so that a busy one costs no more
_FINDINGS_EACH = 10
_ACT = ("kind", "thing", "at", "approximate", "text", "concerned")


def listed(
    database: Database,
    ids: Sequence[str],
    acts: int,
    score: str = "risk",
    posts: Sequence[str] = (),
    items: Sequence[str] = (),
) -> list[Row]:
    """Each with up to so many `acts`: first those on these posts and items, then its own words."""
    if not ids:
        return []
    rows = database.read(
        "review.profiles", ids=ids, score=score, length=_LENGTH, each=_FINDINGS_EACH, accusing=review.ACCUSING
    )
    each = max(_LOOKED_AT, 20 * acts)
    done = database.read(
        "review.acts", ids=ids, posts=posts, items=items, each=each, limit=acts, length=_LENGTH
    )
    by_id = {row["id"]: [dict(zip(_ACT, act, strict=True)) for act in row["acts"]] for row in done}
    return [row["profile"] | {"acts": by_id.get(row["profile"]["id"], [])} for row in rows]


def log(
    database: Database,
    limit: int,
    finding: str | None = None,
    account: str | None = None,
    before: int = 2**31,
) -> list[Row]:
    """The latest verdicts on a finding, an account or anything."""
    rows = database.read("review.log", finding=finding, account=account, before=before, limit=limit)
    undone = {row["entry"]["undoes"] for row in rows}
    return [row["entry"] | {"undone": row["entry"]["number"] in undone} for row in rows]
