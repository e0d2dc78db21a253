"""
What writers keep ready, so that showing a finding costs the same in any workspace.

A tally of a finding's verdicts changes in the same transaction as they do. Outlines and the overview are
worked out at the end of a run, and forgotten when findings change; a reader who finds none works it out.
"""

import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import median
from typing import Any

from shillscope.detectors import DETECTORS
from shillscope.store import history, leads
from shillscope.store.database import Database, Row, Transaction
from shillscope.store.labels import FLAGS, WITHOUT_SUSPICION, chunks
from shillscope.store.lock import Writer

ACCUSING = [label for label in FLAGS if label not in WITHOUT_SUSPICION]
BLOCK = 200  # ids kept together; a finding with no more links than this is outlined when it is asked for

_RELATED, _PUSHED, _CHANGED = 12, 4, 200
_FINDINGS_EACH, _SHARES_EACH = 30, 50  # of one account, post or item, so that a hub costs no more
# Any two findings may have a retweeter, a video or a link in common by chance.
_TELLING_SHARE = 0.2


def findings_changed(transaction: Transaction, ids: Sequence[str]) -> None:
    """Call in the transaction that rewrites or ends these findings, after their members are in place."""
    transaction.run("review.forget")
    _tally(transaction, ids)


def verdicts_changed(transaction: Transaction, accounts: Sequence[str]) -> None:
    parts = (
        transaction.run("review.findings_of_accounts", ids=ids, accusing=ACCUSING) for ids in chunks(accounts)
    )
    _tally(transaction, sorted({id for part in parts for id in part[0]["ids"]}))


def _tally(transaction: Transaction, findings: Sequence[str]) -> None:
    for ids in chunks(findings):
        transaction.run("review.tally", ids=ids, accusing=ACCUSING)


def prepare(writer: Writer, run: str | None) -> None:
    """Call when a run has written its scores."""
    database = writer.database
    for query in ("review.large_findings", "review.large_findings:lead"):
        for row in database.read(query, links=BLOCK):
            _keep(writer, _outline(database, row["id"]))
    _keep(writer, {"totals": _totals(database), "news": _news(database, run)})


def prepare_stored(writer: Writer) -> None:
    """For a graph from before any of this was kept."""
    ids = writer.database.read("review.findings_with_verdicts", accusing=ACCUSING)[0]["ids"]
    writer.transaction(lambda transaction: findings_changed(transaction, ids))
    prepare(writer, None)


def outline(database: Database, id: str) -> Row | None:
    """A finding's roles with their sizes and worst members, its medians, posts, items and relatives."""
    return _kept(database, f"outline:{id}") or _outline(database, id).get(f"outline:{id}")


def members(database: Database, id: str, role: str, block: int) -> list[str]:
    """A `BLOCK` of the members in this role, worst first."""
    key = f"members:{id}:{role}:{block}"
    return _kept(database, key) or _outline(database, id).get(key, [])


def totals(database: Database) -> dict[str, int]:
    """Each detector's number of findings."""
    kept = _kept(database, "totals")
    return _totals(database) if kept is None else kept


def news(database: Database) -> Row:
    """What the latest run with results changed: counts, and the findings that changed most."""
    return _kept(database, "news") or _news(database, None)


def entries(database: Database, id: str) -> list[tuple[int, str | None]]:
    """The number and the request of every verdict on a finding's accused, wherever it was given."""
    return [tuple(row) for row in database.read("review.entries", id=id, accusing=ACCUSING)[0]["rows"]]


def undecided(database: Database, accounts: Sequence[str]) -> list[str]:
    return [id for ids in chunks(accounts) for id in database.read("review.undecided", ids=ids)[0]["ids"]]


def before_verdict(database: Database, number: int, undoing: Sequence[int] = ()) -> list[Row]:
    """What undoing an entry would put back, on which accounts, once those in `undoing` are undone too."""
    return database.read("review.before_verdict", number=number, undoing=undoing) or [
        {"finding": entry["lead"], "verdict": "none", "ids": []}
        for entry in database.read("leads.dismissals")
        if entry["number"] == number and number not in undoing
    ]


def findings_of_items(database: Database, items: Sequence[str]) -> list[Row]:
    return database.read(
        "review.findings_of_items",
        ids=items,
        each=_FINDINGS_EACH,
        sample=BLOCK,
        share=_TELLING_SHARE,
        accusing=ACCUSING,
    )


def cast_of(members: Sequence[Row], accusing: list[str]) -> tuple[dict[str, list[Row]], dict[str, str]]:
    """The members by role, the accused first. A further role of an accused account is only a mark on it."""
    accused = {member["id"] for member in members if member["role"] in accusing}
    by_role, marks = defaultdict(list), {}
    for member in sorted(members, key=lambda member: (member["role"] not in accusing, member["role"])):
        if member["role"] not in accusing and member["id"] in accused:
            marks[member["id"]] = member["role"]
        else:
            by_role[member["role"]].append(member)
    return by_role, marks


def medians(members: Sequence[Row]) -> list[float | None]:
    """Of each of the evidence's numbers."""
    numbers = (json.loads(member["evidence"]) for member in members if member["evidence"])
    known = ([value for value in column if value is not None] for column in zip(*numbers, strict=False))
    return [median(values) if values else None for values in known]


def _kept(database: Database, key: str) -> Any:
    rows = database.read("review.kept", key=key)
    return json.loads(rows[0]["value"]) if rows else None


def _keep(writer: Writer, entries: Row) -> None:
    writer.write("review.keep", entries=[[key, json.dumps(value)] for key, value in entries.items()])


def _totals(database: Database) -> dict[str, int]:
    rows = database.read("review.findings_by_detector")
    return {row["detector"]: row["findings"] for row in rows if row["detector"] in DETECTORS}


def _news(database: Database, run: str | None) -> Row:
    changes = history.changes(database, run)
    standing = [found for found in changes["findings"] if found["after"]]
    standing.sort(key=lambda found: -abs(found["after"] - found["before"]))
    return {
        "run": changes["run"],
        "new_suspects": len(changes["new_suspects"]),
        "former_suspects": len(changes["former_suspects"]),
        "leads": Counter(lead["change"] for lead in changes["leads"]),
        "counts": Counter(found["change"] for found in changes["findings"]),
        "findings": {found["id"]: found for found in standing[:_CHANGED]},
    }


def _outline(database: Database, id: str) -> Row:
    """The entries to keep for a finding or a lead, by key. It reads every member."""
    found, everyone = (
        database.read(leads.query_for(id, query), id=id) for query in ("evidence.finding", "evidence.members")
    )
    if not found or not everyone or found[0]["finding"]["detector"] not in DETECTORS:
        return {}
    posts, items = found[0]["posts"], found[0]["items"]
    accusing = leads.detector_of(found[0]["finding"]).suspect_roles
    grouped, marks = cast_of(everyone, accusing)
    by_role = {role: [member["id"] for member in group] for role, group in grouped.items()}
    accused = [member for member in everyone if member["role"] in accusing]
    sample = [member["id"] for member in accused[:BLOCK]]
    pushed = database.read(
        "review.pushed",
        ids=sample,
        each=_SHARES_EACH,
        fewest=max(min(len(sample), 2), _TELLING_SHARE * len(sample)),
        first=items[:BLOCK],
        limit=_PUSHED,
    )
    links = [item["id"] for item in pushed if item["id"].startswith("link:")]
    sizes = {role: len(ids) for role, ids in by_role.items()} | {"post": len(posts), "item": len(items)}
    summary = {
        "roles": {role: {"count": len(ids), "ids": ids[:BLOCK]} for role, ids in by_role.items()},
        "marks": dict(list(marks.items())[:BLOCK]),
        "accounts": len({member["id"] for member in accused}),
        "medians": medians(accused),
        "posts": {"count": len(posts), "ids": posts[:BLOCK]},
        "items": {"count": len(items), "ids": items[:BLOCK]},
        "pushed": {"among": len(sample), "items": pushed},
        **({} if leads.is_lead(id) else _related(database, id, accusing, sizes, links)),
    }
    only = {f"only:{id}": {key: one[key] for key in ("id", "handle")} for one in accused if len(accused) == 1}
    return {f"outline:{id}": summary, **only} | {
        f"members:{id}:{role}:{number}": block
        for role, ids in by_role.items()
        for number, block in enumerate(chunks(ids, BLOCK))
    }


def _related(
    database: Database, id: str, accusing: list[str], sizes: dict[str, int], links: list[str]
) -> Row:
    """
    `related` has other findings, each with how many accounts, members in other roles, posts and items it
    shares. `also_accusing` has how many of this one's accused each accuses too.
    """
    accused_too: Counter[str] = Counter()
    shared: defaultdict[str, Counter[str]] = defaultdict(Counter)
    overlaps = database.read("review.overlaps", id=id, each=_FINDINGS_EACH, accusing=ACCUSING)[0]["rows"]
    for other, what, count, accused in sorted(overlaps):
        if what in accusing:
            shared[other]["account"] += count
            accused_too[other] += accused
        elif sizes.get(what) and count >= _TELLING_SHARE * sizes[what]:
            shared[other][what] += count
    for row in findings_of_items(database, links) if links else ():
        if row["finding"] != id and not shared[row["finding"]]["item"]:
            shared[row["finding"]]["link"] += 1

    def closeness(other: str) -> tuple[int, int, int]:
        counts = shared[other]
        return counts["account"], counts["link"] + counts["item"], counts.total()

    closest = sorted(sorted(shared), key=closeness, reverse=True)[:_RELATED]
    return {
        "related": {other: shared[other] for other in closest},
        "also_accusing": dict((+accused_too).most_common(_RELATED)),
    }
