"""Accounts as the pages list them: a profile, and what each really posted."""

from collections.abc import Sequence

from shillscope.review import waiting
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
    profiles = map(waiting.current(database).account, (row["profile"] for row in rows))
    return [profile | {"acts": by_id.get(profile["id"], [])} for profile in profiles]


def log(
    database: Database,
    limit: int,
    finding: str | None = None,
    account: str | None = None,
    before: int = 2**31,
) -> list[Row]:
    """The latest verdicts on a finding and its accused, on an account, or on anything."""
    numbers = [number for number, _ in review.entries(database, finding)] if finding else []
    rows = database.read(
        "review.log", finding=finding, numbers=numbers, account=account, before=before, limit=limit + 1
    )
    entries = [row["entry"] for row in rows[:limit]]
    if not entries:
        return []
    undone = database.read("review.undone", since=entries[-1]["number"])[0]["numbers"]
    undone += waiting.current(database).undoing
    return [entry | {"undone": entry["number"] in undone, "more": len(rows) > limit} for entry in entries]
