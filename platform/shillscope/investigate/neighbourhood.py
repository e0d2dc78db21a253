"""A piece of the graph as tables, and as other libraries' graphs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import polars as pl

from shillscope.detectors import DETECTORS
from shillscope.errors import ShillscopeError, UsageError
from shillscope.store import results
from shillscope.store.database import Database, Row
from shillscope.store.labels import FLAGS, chunks

if TYPE_CHECKING:
    import networkx

_TEXT, _NUMBER, _WHOLE = pl.String(), pl.Float64(), pl.Int64()
PROPERTIES: dict[str, pl.DataType] = {
    **dict.fromkeys(("id", "handle", "name", "verdict"), _TEXT),
    **dict.fromkeys(("risk", *(f"{name}_score" for name in DETECTORS)), _NUMBER),
    **dict.fromkeys(("followers_count", "estimated_followers"), _WHOLE),
}
_ACCOUNTS = {**PROPERTIES, "suspect": pl.Boolean(), "labels": pl.List(_TEXT), "findings": pl.List(_TEXT)}
_POSTS = {"id": _TEXT, "created_at": _WHOLE, "text": _TEXT}
_LINKS = {"source": _TEXT, "target": _TEXT, "kind": _TEXT, "at": _WHOLE, "weight": _NUMBER, "text": _TEXT}


@dataclass(frozen=True)
class Neighbourhood:
    """A link's `target` is an account if its `kind` is FOLLOWS, and otherwise a post."""

    accounts: pl.DataFrame
    posts: pl.DataFrame
    links: pl.DataFrame
    truncated: bool = False  # whether the limit left something out

    def to_networkx(self) -> "networkx.MultiDiGraph":
        """An account's node is its id, and a post's is `post:ID`."""
        import networkx

        graph = networkx.MultiDiGraph()
        graph.add_nodes_from(
            (row["id"], _known(row) | {"kind": "account"}) for row in self.accounts.iter_rows(named=True)
        )
        post_nodes = {}
        for row in self.posts.iter_rows(named=True):
            node = f"post:{row['id']}"
            while node in graph:  # an account may be called that too
                node = f"post:{node}"
            post_nodes[row["id"]] = node
            graph.add_nodes_from([(node, _known(row) | {"kind": "post"})])
        for number, row in enumerate(self.links.iter_rows(named=True)):
            source, target = row.pop("source"), row.pop("target")
            graph.add_edge(
                source, target if row["kind"] == "FOLLOWS" else post_nodes[target], number, **_known(row)
            )
        return graph

    def to_py2neo(self) -> Any:
        """A `py2neo.Subgraph`. It has one relationship of a type between two nodes, so repeats are merged."""
        try:
            from py2neo import Node, Relationship, Subgraph
        except ImportError:
            raise ShillscopeError("This needs py2neo: pip install 'shillscope[py2neo]'") from None

        accounts, relationships = {}, {}
        for row in self.accounts.iter_rows(named=True):
            labels = [*row.pop("labels"), *(["Suspect"] if row.pop("suspect") else [])]
            accounts[row["id"]] = Node("User", *labels, **_known(row))
        posts = {row["id"]: Node("Post", **_known(row)) for row in self.posts.iter_rows(named=True)}
        for row in self.links.iter_rows(named=True):
            source, kind, target = link = row.pop("source"), row.pop("kind"), row.pop("target")
            end = (accounts if kind == "FOLLOWS" else posts)[target]
            relationships[link] = Relationship(accounts[source], kind, end, **_known(row))
        return Subgraph([*accounts.values(), *posts.values()], relationships.values())


def around(database: Database, name: str, hops: int, limit: int | None) -> Neighbourhood:
    """A finding is its members and posts, and a finding of one account is that account's surroundings."""
    if hops < 0 or (limit is not None and limit < 1):
        raise UsageError("The hops must be 0 or more, and the limit 1 or more.")
    subject = results.subject(database, name)
    if subject.kind == "account":
        return of_account(database, subject.id, hops, 1000 if limit is None else limit)
    members = database.read("evidence.members", id=subject.id)
    suspects = set(subject.accounts)
    accounts = sorted(dict.fromkeys(member["id"] for member in members), key=lambda id: id not in suspects)
    if len(accounts) == 1:
        return of_account(database, accounts[0], hops, 1000 if limit is None else limit)
    posts = database.read("evidence.finding", id=subject.id)[0]["posts"]
    cut = limit is not None and max(len(accounts), len(posts)) > limit
    return among(database, accounts[:limit], posts[:limit], cut)


def of_account(database: Database, id: str, hops: int, limit: int) -> Neighbourhood:
    """The nearest accounts by follows and retweets, the riskiest first, and the posts that it touched."""
    accounts = frontier = [id]
    for _ in range(hops):
        if not frontier or len(accounts) > limit:
            break
        room = limit + 1 - len(accounts)  # one more tells whether there are more
        rows = database.read("evidence.neighbours", frontier=frontier, seen=accounts, limit=room)
        frontier = [row["id"] for row in rows]
        accounts = accounts + frontier
    posts = [row["id"] for row in database.read("evidence.own_posts", id=id, limit=limit + 1)]
    return among(database, accounts[:limit], posts[:limit], max(len(accounts), len(posts)) > limit)


def of_all_findings(database: Database, detector: str | None) -> Neighbourhood:
    memberships = database.read("evidence.memberships", detector=detector)[0]["rows"]
    posts = database.read("evidence.concerned_posts", detector=detector)[0]["ids"]
    return among(database, sorted({account for _, _, _, account, *_ in memberships}), sorted(posts))


def among(
    database: Database, accounts: list[str], posts: list[str], truncated: bool = False
) -> Neighbourhood:
    """These accounts and posts, with every link between them."""
    links = table(database, "graph_links", _LINKS, accounts, "sources", accounts=accounts, posts=posts)
    return Neighbourhood(
        table(database, "graph_accounts", _ACCOUNTS, accounts, keys=list(PROPERTIES), flags=FLAGS),
        table(database, "graph_posts", _POSTS, posts).with_columns(_time("created_at")),
        links.with_columns(_time("at")).sort(pl.all()),
        truncated,
    )


def table(
    database: Database, query: str, schema: Row, ids: Sequence[str], key: str = "ids", **parameters: Any
) -> pl.DataFrame:
    """The rows that a query of `evidence.cypher` gives for these ids, asked for in batches."""
    parts = (
        database.read(f"evidence.{query}", **{key: part}, **parameters)[0]["rows"] for part in chunks(ids)
    )
    return pl.concat([pl.DataFrame(schema=schema), *(pl.DataFrame(p, schema, orient="row") for p in parts)])


def _time(column: str) -> pl.Expr:
    return pl.col(column).cast(pl.Datetime("ms", "UTC"))


def _known(row: Row) -> Row:
    return {key: value for key, value in row.items() if value is not None}
