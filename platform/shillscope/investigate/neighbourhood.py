"""A piece of the graph as tables, and as other libraries' graphs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import polars as pl

from shillscope.detectors import DETECTORS
from shillscope.errors import ShillscopeError, UsageError
from shillscope.investigate import members
from shillscope.scoring import risk
from shillscope.store import leads, results
from shillscope.store.database import Database, Row
from shillscope.store.labels import FLAGS, chunks
from shillscope_tables.items import described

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
_TARGETS = {"FOLLOWS": "account", "SHARED": "item"}  # every other link ends at a post
_SHARES = {"source": _TEXT, "target": _TEXT, "at": _WHOLE, "post_id": _TEXT}
_NEAR = 1000  # accounts around one, unless a limit is given


@dataclass(frozen=True)
class Neighbourhood:
    """A link's `target` is an account if its `kind` is FOLLOWS, and otherwise a post."""

    accounts: pl.DataFrame
    posts: pl.DataFrame
    links: pl.DataFrame
    truncated: bool = False  # whether the limit left something out
    # From an account to an item.
    shares: pl.DataFrame = field(
        default_factory=lambda: pl.DataFrame(schema=_SHARES).with_columns(_time("at"))
    )

    @property
    def items(self) -> pl.DataFrame:
        return described(self.shares["target"].unique().sort())

    def to_networkx(self) -> "networkx.MultiDiGraph":
        """An account's node is its id, a post's is `post:ID`, and an item's `item:ID`."""
        import networkx

        graph = networkx.MultiDiGraph()
        graph.add_nodes_from(
            (row["id"], _known(row) | {"kind": "account"}) for row in self.accounts.iter_rows(named=True)
        )
        nodes = {}
        for kind, things in (("post", self.posts), ("item", self.items.rename({"kind": "item_kind"}))):
            for row in things.iter_rows(named=True):
                node = f"{kind}:{row['id']}"
                while node in graph:  # an account may be called that too
                    node = f"{kind}:{node}"
                nodes[kind, row["id"]] = node
                graph.add_nodes_from([(node, _known(row) | {"kind": kind})])
        for number, row in enumerate(self._edges()):
            source, target, kind = row.pop("source"), row.pop("target"), _TARGETS.get(row["kind"], "post")
            graph.add_edge(
                source, target if kind == "account" else nodes[kind, target], number, **_known(row)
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
        items = {row["id"]: Node("Item", **_known(row)) for row in self.items.iter_rows(named=True)}
        nodes = {"account": accounts, "post": posts, "item": items}
        for row in self._edges():
            source, kind, target = link = row.pop("source"), row.pop("kind"), row.pop("target")
            end = nodes[_TARGETS.get(kind, "post")][target]
            relationships[link] = Relationship(accounts[source], kind, end, **_known(row))
        return Subgraph([*accounts.values(), *posts.values(), *items.values()], relationships.values())

    def _edges(self) -> Iterator[Row]:
        yield from self.links.iter_rows(named=True)
        yield from self.shares.with_columns(kind=pl.lit("SHARED")).iter_rows(named=True)


def around(database: Database, name: str, hops: int, limit: int | None) -> Neighbourhood:
    subject = results.subject(database, name)
    if subject.kind != "account":
        return of_findings(database, [subject.id], hops, limit)
    check(hops, limit)
    return _with_shares(database, among(database, *_near(database, subject.id, hops, limit)), limit)


def check(hops: int, limit: int | None) -> None:
    if hops < 0 or (limit is not None and limit < 1):
        raise UsageError("The hops must be 0 or more, and the limit 1 or more.")


def _near(database: Database, id: str, hops: int, limit: int | None) -> tuple[list[str], list[str], bool]:
    """The nearest accounts by follows and retweets, the riskiest first; its posts; whether there are more."""
    accounts = frontier = [id]
    limit = limit or _NEAR
    for _ in range(hops):
        if not frontier or len(accounts) > limit:
            break
        room = limit + 1 - len(accounts)  # one more tells whether there are more
        rows = database.read("evidence.neighbours", frontier=frontier, seen=accounts, limit=room)
        frontier = [row["id"] for row in rows]
        accounts = accounts + frontier
    posts = [row["id"] for row in database.read("evidence.own_posts", id=id, limit=limit + 1)]
    return accounts[:limit], posts[:limit], max(len(accounts), len(posts)) > limit


def of_all_findings(database: Database, detector: str | None) -> Neighbourhood:
    accounts = members.table(database, detector)["id"].unique().sort().to_list()
    posts = database.read("evidence.concerned_posts", detector=detector)[0]["ids"]
    return _with_shares(database, among(database, accounts, sorted(posts)), None)


def of_findings(database: Database, ids: Sequence[str], hops: int, limit: int | None) -> Neighbourhood:
    """A finding is its members and posts, and a finding of one account is that account's surroundings."""
    check(hops, limit)
    chosen = members.of_chosen(database, ids)
    accounts, posts, truncated = set(), set(), False
    for (id,), cast in chosen.group_by("finding"):
        if cast.height == 1:
            own, concerned, cut = _near(database, cast["id"][0], hops, limit)
        else:
            own = cast["id"].to_list()
            concerned = database.read(leads.query_for(id, "evidence.finding"), id=id)[0]["posts"]
            cut = limit is not None and max(len(own), len(concerned)) > limit
        accounts.update(own[:limit])
        posts.update(concerned[:limit])
        truncated |= cut
    # In the order of their ids, since that of their risks would tell of other findings.
    piece = among(database, sorted(accounts), sorted(posts), truncated)
    return _with_shares(database, replace(piece, accounts=_judged_by(chosen, piece.accounts)), limit)


def _judged_by(chosen: pl.DataFrame, accounts: pl.DataFrame) -> pl.DataFrame:
    """The accounts with what these memberships say of them, in place of all that the case holds."""
    labels = {f"{d.name} {role}": label for d in DETECTORS.values() for role, label in d.labels.items()}
    label = pl.format("{} {}", "detector", "role").replace_strict(labels, default=None, return_dtype=_TEXT)
    said = chosen.group_by("id").agg(
        pl.col("verdict").drop_nulls().first(),
        pl.col("suspect").any(),
        findings=pl.col("finding").filter(~members.IN_LEAD),
        own_labels=label.filter(~members.IN_LEAD).drop_nulls(),
        accusers=pl.col("detector").filter("accused"),
    )
    judged = accounts.drop("verdict", "suspect", "findings").join(said, "id", "left", maintain_order="left")
    judged = judged.with_columns(
        pl.col("suspect").fill_null(False),
        pl.col("findings").fill_null([]),
        pl.col("labels").list.set_intersection(pl.col("own_labels").fill_null([])).list.sort(),
        *(
            pl.when(pl.col("accusers").list.contains(name)).then(column)
            for name, detector in DETECTORS.items()
            for column in (f"{name}_score", *detector.properties)
            if column in PROPERTIES
        ),
        *(pl.lit(None, dtype).alias(name) for name, dtype in risk.INPUTS.items() if name not in PROPERTIES),
    )
    return risk.with_risk(judged).select(*_ACCOUNTS).sort(~pl.col("suspect"), maintain_order=True)


def _with_shares(database: Database, piece: Neighbourhood, limit: int | None) -> Neighbourhood:
    """What its accounts shared. A limit keeps the items that most of them have in common."""
    shares = table(database, "graph_shares", _SHARES, piece.accounts["id"].to_list())
    sharers = shares.group_by("target").agg(pl.col("source").n_unique())
    kept = sharers.sort("source", "target", descending=[True, False])[:limit]
    shares = shares.join(kept, on="target", how="semi").with_columns(_time("at")).sort(pl.all())
    return replace(piece, shares=shares, truncated=piece.truncated or kept.height < sharers.height)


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
