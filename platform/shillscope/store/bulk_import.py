"""The first load of many follows, through Neo4j's offline import tool. It gives the ordinary path's graph."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from shillscope.store.access import Store
from shillscope_tables import merging

# Below this, restarting the server costs more than the tool saves.
WORTHWHILE_ROWS = 400_000

_HEADERS = {
    "source": ":START_ID",
    "target": ":END_ID",
    "type": ":TYPE",
    "at": "at:datetime",
    "turn": "turn:long",
    "weight": "weight:double",
    "record": "record:string",
    "approximate": "approximate:boolean",
}


def is_possible(store: Store) -> bool:
    if store.own_server:
        return False
    if store.is_unused:
        return True
    with store.writing() as writer:
        return not writer.database.read("schema.any_data")


def import_follows(store: Store, partitions: Iterator[pl.DataFrame]) -> int:
    """Replace the empty graph by these follows, in one step, and return how many were distinct."""
    store.close()
    with store.server.new_store() as home:
        # Numbering the accounts as they come spares the tool its own, slower, look-up of ids.
        accounts = pl.Categories.random()
        numbered = pl.col("follower_id", "followee_id").cast(pl.Categorical(accounts))
        files, total, in_use = [], 0, pl.Series([], dtype=pl.Categorical(accounts))
        for number, rows in enumerate(partitions):
            rows = rows.with_columns(numbered)
            in_use = pl.concat([in_use, rows["follower_id"], rows["followee_id"]]).unique()
            rows = rows.with_columns(
                source=pl.col("follower_id").to_physical(), target=pl.col("followee_id").to_physical()
            )
            edges = merging.follows(merging.follow_rows(rows)).sort("source")
            files.append(_write_edges(edges, home / f"follows-{number}.csv"))
            total += edges.height
        nodes = pl.DataFrame({":ID": in_use.to_physical(), "id:string": in_use.cast(pl.String)}).sort(":ID")
        nodes.write_csv(home / "users.csv", quote_style="non_numeric")
        store.server.admin(
            home,
            *("database", "import", "full", "neo4j", "--id-type=actual", "--nodes=User=users.csv"),
            *(["--multiline-fields=true"] if nodes["id:string"].str.contains("[\r\n]").any() else []),
            *(f"--relationships={file}" for file in files),
        )
    return total


def _write_edges(edges: pl.DataFrame, path: Path) -> str:
    edges = edges.with_columns(pl.col("at").cast(pl.Datetime("ms")).dt.strftime("%Y-%m-%dT%H:%M:%S%.3fZ"))
    used = {name: header for name, header in _HEADERS.items() if edges[name].count()}
    edges.select(list(used)).rename(used).write_csv(path)
    return path.name
