"""What went into the report, in figures that someone with the same files can repeat."""

from datetime import UTC, datetime

from shillscope.investigate.report.names import Names
from shillscope.store.database import Database, Row
from shillscope.text import counted
from shillscope_tables.kinds import EVENTS, SCHEMAS

# Posts first: one record of a file gives a post, and often a profile besides.
_KINDS = ("posts", *EVENTS)
_NOUNS = {"users": "profile"}


def files(database: Database, names: Names) -> list[Row]:
    """Each with its rows by kind. Their sum is no figure of the file's, so it is not given."""
    loads = [row["load"] for row in database.read("evidence.inputs")]
    kinds = dict.fromkeys((*_KINDS, *SCHEMAS))
    return [
        {
            "file": names.text(load.get("file"), 200),
            "format": load.get("format"),
            "gave": [counted(load[kind], _NOUNS.get(kind, kind[:-1])) for kind in kinds if load.get(kind)],
            "rejected": load.get("rejected"),
            "at": load["at"][:10],
            # A checksum would confirm a guess at a public or a very small file.
            "checksum": names.text(load["checksum"]),
        }
        for load in loads
    ]


def periods(database: Database, counts: Row, names: Names) -> list[Row]:
    """For each kind in the graph: how many there are, how many have a time, and the first and the last."""
    rows = []
    for kind in filter(counts.get, _KINDS):
        row = database.read("evidence.period_of_posts" if kind == "posts" else f"evidence.period:{kind}")[0]
        ends = {
            end: names.time(datetime.fromtimestamp(row[end], UTC).isoformat()) if row["timed"] else None
            for end in ("first", "last")
        }
        rows.append({"kind": kind, "count": counts[kind], "timed": row["timed"], **ends})
    return rows


def versions(database: Database, of_run: Row) -> Row:
    """A run records its Python packages, and the one called `neo4j` is only the driver."""
    named = {"Neo4j driver" if name == "neo4j" else name: number for name, number in of_run.items()}
    return named | {"Neo4j server": database.read("evidence.server")[0]["version"]}
