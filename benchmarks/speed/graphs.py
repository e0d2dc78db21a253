"""Follows with real-looking ids, and the ways to get them in and out that the database rows compare."""

import polars as pl

from shillscope import Workspace
from shillscope.detectors.network import Network
from shillscope.simulate.background import follow_graph
from shillscope.store.pull import Subgraph


def long_ids(column: pl.Expr) -> pl.Expr:
    """u0, u1, ... as scattered ids of 18 digits."""
    number = column.str.slice(1).cast(pl.Int64)
    return (10**17 + number * 7_919_372_036_857 % (9 * 10**17 - 11)).cast(pl.String).name.keep()


def follows(accounts: int, count: int, seed: int) -> pl.DataFrame:
    table = follow_graph(accounts, seed, follows_each=1.2 * count / accounts).tables["follows"]
    return table.sample(count, shuffle=True, seed=seed).select(long_ids(pl.all()))


def pulled(workspace: Workspace, *tables: str) -> Network:
    return Subgraph(workspace._store.database()).network(tables)


def holds_exactly(network: Network, table: pl.DataFrame) -> bool:
    ids, arcs = network.user_ids, network.follows
    found = pl.DataFrame(
        {"follower_id": ids.gather(arcs["follower"]), "followee_id": ids.gather(arcs["followee"])}
    )
    return found.hash_rows().sort().equals(table.hash_rows().sort())


def import_ready_files(workspace: Workspace, *options: str) -> None:
    """Neo4j's import tool, then a start, then the constraints."""
    with workspace._store.turn(), workspace._store.server.new_store() as home:
        workspace._store.server.admin(home, "database", "import", "full", "neo4j", *options)
    with workspace._store.writing():
        pass
