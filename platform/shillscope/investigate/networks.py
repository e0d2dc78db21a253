"""`export --network`: the plain networks that other coordination tools draw."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import polars as pl

from shillscope.detectors.coordination import networks
from shillscope.detectors.coordination.traces import NETWORKS
from shillscope.errors import UsageError
from shillscope.files import replacing
from shillscope.investigate import export, graph_files, neighbourhood, table_files
from shillscope.runs import memory
from shillscope.store.access import Store
from shillscope.store.database import Database, Row
from shillscope.store.pull import Subgraph

# A table of this many pairs is about a gigabyte. A graph file is built in memory, at a kilobyte a pair.
_MOST_IN_A_TABLE, _MOST_IN_A_GRAPH = 20_000_000, 1_000_000
_ON_NODES = {
    "id": pl.String(),
    "handle": pl.String(),
    "risk": pl.Float64(),
    "coordination_score": pl.Float64(),
}


def check(network: str, window: float, min_weight: int, others: Mapping[str, object]) -> None:
    """Refuse a wrong call before any server is started. `others` are options that do not go with it."""
    if network not in NETWORKS:
        raise UsageError(f"--network is one of {', '.join(NETWORKS)}; not {network!r}.")
    if not (math.isfinite(window) and window >= 0 and min_weight >= 1):
        raise UsageError("--window is 0 or more seconds, and --min-weight is 1 or more.")
    if given := [name for name, value in others.items() if value is not None]:
        raise UsageError(f"--network covers the whole workspace, so it does not go with {given[0]}.")


def write(store: Store, path: Path, name: str, window: float, min_weight: int) -> Row:
    trace, tables = NETWORKS[name]
    suffix = path.suffix.lower()
    is_graph = suffix in export.GRAPH_FILES
    with replacing(path) as scratch:
        memory.check(tables, store.counts(), None)
        network = Subgraph(store.database()).network(tables)
        acts = trace(network)
        if acts.is_empty():
            source = " or ".join(tables).replace("post_texts", "posts")
            raise UsageError(f"Nothing here makes a {name} network. It takes {source} with an exact time.")
        most = _MOST_IN_A_GRAPH if is_graph else _MOST_IN_A_TABLE
        try:
            pairs = networks.pairs(acts, network.n_users, window, min_weight, most)
        except networks.TooManyPairs as many:
            about, fits_a_table = float(f"{many.about:.2g}"), is_graph and many.about <= _MOST_IN_A_TABLE
            raise UsageError(
                f"The {name} network has about {about:,.0f} pairs, and a {suffix} file takes {most:,}. "
                f"Narrow it with a --window under {window:,.10g} or a --min-weight over {min_weight}"
                + (", or write .csv or .parquet." if fits_a_table else ".")
            ) from None
        accounts = network.ids_of(np.union1d(pairs["source"], pairs["target"]))
        pairs = pairs.with_columns(
            network.user_ids.gather(pairs[end]).alias(end) for end in ("source", "target")
        )
        if is_graph:
            _write_graph(store.database(), accounts, pairs, scratch, suffix)
        else:
            table_files.write(pairs, scratch, suffix)
    return {"file": str(path), "accounts": len(accounts), "pairs": pairs.height, "truncated": False}


def _write_graph(
    database: Database, accounts: list[str], pairs: pl.DataFrame, path: Path, suffix: str
) -> None:
    import networkx

    graph = networkx.Graph()
    known = neighbourhood.table(database, "properties", _ON_NODES, accounts, keys=list(_ON_NODES))
    for row in known.iter_rows(named=True):
        id, given = row.pop("id"), {name: value for name, value in row.items() if value is not None}
        graph.add_node(id, label=row["handle"] or id, account_id=id, **given)
    graph.add_weighted_edges_from(pairs.iter_rows())
    graph_files.write_graph(graph, path, suffix)
