"""10M follows: the first load, and pulling them."""

import polars as pl

from benchmarks.common import SpeedRow, timed
from benchmarks.speed.graphs import follows, holds_exactly, import_ready_files, pulled
from benchmarks.workspaces import cost_of, scratch_folder, scratch_workspace

_READ_IDS = "MATCH (a:User)-[:FOLLOWS]->(b) RETURN sum(size(a.id) + size(b.id)) AS characters"


def measure() -> list[SpeedRow]:
    table = follows(1_000_000, 10_000_000, seed=1)
    with scratch_folder() as folder:
        table.write_csv(folder / "follows.csv")
        table.rename({"follower_id": ":START_ID", "followee_id": ":END_ID"}).write_csv(folder / "edges.csv")
        pl.concat(table.get_columns()).unique().to_frame("id:ID").write_csv(folder / "nodes.csv")
        with scratch_workspace() as workspace:
            files = f"--nodes=User={folder / 'nodes.csv'}", f"--relationships=FOLLOWS={folder / 'edges.csv'}"
            _, tool = timed(lambda: import_ready_files(workspace, *files))
        with scratch_workspace() as workspace:
            ours = cost_of(workspace, "load", folder / "follows.csv").seconds
            workspace.query(_READ_IDS)  # fills the page cache for both
            _, server = timed(lambda: workspace.query(_READ_IDS))
            network, pull = timed(lambda: pulled(workspace, "follows"))
    same = holds_exactly(network, table)
    answers = f"exactly the file's follows: {same}"
    against = "the import tool on ready files, a start and the constraint"
    return [
        SpeedRow("First load of 10M follows, whole command", against, ours, tool, 1 / 1.5, answers, same),
        SpeedRow(
            "Pulling 10M follows", "the server's own read of those ids", pull, server, 1 / 1.3, answers, same
        ),
    ]
