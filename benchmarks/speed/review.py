"""
python -m benchmarks.speed.review [ACCOUNTS [MEMBERS]]: the pages of a large case, against the demo's.

The large case is a copy of the demo that Cypher grows, which is far cheaper than a load and a run. The ring
and the comment campaign each gain copies of their members. Every further account follows one of the ring's
targets and shares one link, and one in a hundred is a finding of its own. Database hits are also counted at
a tenth of the size, to show whether they grow.
"""

import json
import shutil
import statistics
import sys
import urllib.request
from unittest import mock
from urllib.parse import urlencode

from benchmarks.common import SpeedRow, timed
from benchmarks.workspaces import bare_driver, scratch_workspace
from shillscope import Workspace
from shillscope.store import review
from shillscope.store.database import Transaction
from shillscope.store.queries import query_named

_WARMING, _ROUNDS = 5, 21

_MEMBERS = """
MATCH (f:Finding {id: $finding})
WITH f,
  COLLECT { MATCH (u:Suspect)-[m:MEMBER_OF]->(f) WHERE m.label IN $accusing RETURN u LIMIT 30 } AS models
UNWIND range(f.accounts, $members - 1) AS n
WITH f, n, models[n % size(models)] AS model
CALL (f, n, model) {
  CREATE (u:$(labels(model)))
  SET u = model {.*, id: f.id + '-' + n, handle: f.detector + n}
  WITH u, model MATCH (model)-[r:FOLLOWS|COMMENTED|SHARED|MEMBER_OF]->(target)
  CREATE (u)-[copy:$(type(r))]->(target)
  SET copy = properties(r)
} IN TRANSACTIONS OF 1000 ROWS
WITH DISTINCT f SET f.accounts = $members
"""
_OTHERS = """
MATCH (hub:User {id: $hub}), (item:Item {id: $item}), (model:Finding {id: $single})<-[m:MEMBER_OF]-()
UNWIND range($first, $last) AS n
CALL (hub, item, model, m, n) {
  WITH datetime({epochSeconds: 1760000000 + n}) AS at
  CREATE (u:User {id: 'other-' + n, handle: 'Other' + n, risk: 0.01})-[:FOLLOWS {at: at}]->(hub),
    (u)-[:SHARED {at: at}]->(item)
  WITH u WHERE n % 100 = 0
  CREATE (u)-[:MEMBER_OF {role: m.role, label: m.label}]->(f:Finding)
  SET u:Suspect, f = model {.*, id: model.detector + '-' + n, score: 0.5 + (n * 7919 % 49999) / 1e5}
} IN TRANSACTIONS OF 10000 ROWS
"""
_ALL_NEW = """
MATCH (f:Finding) RETURN collect([f.id, f.accounts]) AS findings,
  COLLECT { MATCH (u:Suspect) RETURN u.id } AS new
"""


def subjects(demo: Workspace) -> dict[str, str]:
    ring, campaign, single = (demo.findings(name)[0]["id"] for name in ("lockstep", "comments", "followers"))
    item = demo.query(
        "MATCH (i:Item) RETURN i.id AS id ORDER BY COUNT { (i)<-[:SHARED]-() } DESC, id LIMIT 1"
    )
    members = demo.explain(ring)["members"]
    accounts = {"member": members[0]["id"], "hub": members[-1]["id"]}
    return {"ring": ring, "campaign": campaign, "single": single, "item": item[0]["id"], **accounts}


def grow(case: Workspace, names: dict[str, str], others: int, members: int) -> None:
    """To so many members in each of the two findings, and by so many other accounts."""
    with bare_driver(case) as driver, driver.session() as session:
        for finding in (names["ring"], names["campaign"]):
            session.run(_MEMBERS, finding=finding, members=members, accusing=review.ACCUSING).consume()
        first = case.status()["users"]
        session.run(_OTHERS, names, first=first, last=first + others - 1).consume()
        found = session.run(_ALL_NEW).single(strict=True)
        sizes = {id: [0, size] for id, size in found["findings"]}
        changes = {"detector": "followers", "new": found["new"], "former": [], "findings": sizes}
        session.run("MATCH (r:Run) SET r.changes = [$changes]", changes=json.dumps(changes)).consume()
    with case._store.writing() as writer:
        review.prepare_stored(writer)


def pages(url: str, names: dict[str, str], last_page: int) -> dict[str, str]:
    def at(path: str, **arguments: object) -> str:
        return url.replace("/?", f"{path}?{urlencode(arguments)}&")

    return {
        "the queue": at("/"),
        "the ring": at(f"/findings/{names['ring']}"),
        "the ring, its last full page of members": at(f"/findings/{names['ring']}", page=last_page),
        "the campaign, confirmed": at(f"/findings/{names['campaign']}"),
        "a finding of one account": at(f"/findings/{names['single']}"),
        "a member": at("/account", id=names["member"]),
        "the account that everyone follows": at("/account", id=names["hub"]),
        "the link that everyone shared": at("/item", id=names["item"]),
        "search by handle": at("/search", q="GUS"),
        "the verdicts": at("/verdicts"),
    }


def fetch(url: str) -> bytes:
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as response:
        return response.read()


def hits(case: Workspace, url: str) -> dict[str, int]:
    """By PROFILE, for each query that the page asks."""

    def total(plan: dict) -> int:
        return plan.get("dbHits", 0) + sum(map(total, plan.get("children", ())))

    with mock.patch.object(Transaction, "run", autospec=True, side_effect=Transaction.run) as spy:
        fetch(url)
    counted = dict.fromkeys((call.args[1] for call in spy.call_args_list), 0)
    with bare_driver(case) as driver:
        for call in spy.call_args_list:
            profiled = driver.execute_query(f"PROFILE {query_named(call.args[1])}", call.kwargs)
            counted[call.args[1]] += total(profiled.summary.profile)
    return counted


def compare(demo: Workspace, large: Workspace, accounts: int, members: int) -> list[SpeedRow]:
    names, counts = subjects(demo), []
    others = max(accounts - demo.status()["users"] - 2 * members, 0)
    with demo.review() as small_pages, large.review() as large_pages:
        for case, url, share in (
            (demo, small_pages.url, 0),
            (large, large_pages.url, 10),
            (large, large_pages.url, 1),
        ):
            if share:
                grow(case, names, others // 10 if share == 10 else others - others // 10, members // share)
            case.verdict(names["campaign"], "confirmed")
            addresses = pages(url, names, members // share // 50 if share else 1)
            counts.append({name: sum(hits(case, address).values()) for name, address in addresses.items()})
        rows = []
        for name, small in pages(small_pages.url, names, 1).items():
            pair = (addresses[name], small)
            rounds = [[timed(lambda u=url: fetch(u))[1] for url in pair] for _ in range(_WARMING + _ROUNDS)]
            ours, theirs = map(statistics.median, zip(*rounds[_WARMING:], strict=True))
            answers = "database hits: {:,} in the demo, {:,} at a tenth, {:,} in full".format(
                *(c[name] for c in counts)
            )
            work = f"`review`, {name}: {accounts:,} accounts, findings of {members:,}"
            rows.append(SpeedRow(work, "the demo's page", ours, theirs, 0.5, answers, True))
    return rows


def measure(accounts: int = 1_000_000, members: int = 20_000) -> list[SpeedRow]:
    with scratch_workspace() as demo, scratch_workspace() as large:
        demo.demo()
        demo.stop()
        shutil.copytree(demo.home, large.home, dirs_exist_ok=True)
        return compare(demo, large, accounts, members)


def show(rows: list[SpeedRow]) -> None:
    print("| Page | Large, ms | Demo, ms | Times as long | Work |\n|---|--:|--:|--:|---|")
    for row in rows:
        ours, theirs = 1000 * row.ours_seconds, 1000 * row.their_seconds
        print(f"| {row.work} | {ours:.0f} | {theirs:.0f} | {ours / theirs:.2f} | {row.answers} |")


if __name__ == "__main__":
    show(measure(*map(int, sys.argv[1:])))
