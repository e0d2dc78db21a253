"""1M follows: pulling them, and adding 1M more."""

import polars as pl

from benchmarks.common import SpeedRow, timed
from benchmarks.speed.graphs import follows, holds_exactly, pulled
from benchmarks.workspaces import bare_driver, scratch_folder, scratch_workspace
from shillscope import Workspace

_MERGE = """
UNWIND $rows AS row
MERGE (a:User {id: row[0]})
MERGE (b:User {id: row[1]})
MERGE (a)-[:FOLLOWS]->(b)
"""
_MILLION = 1_000_000


def measure() -> list[SpeedRow]:
    first = follows(100_000, _MILLION, seed=1)
    more = follows(150_000, 1_200_000, seed=2).join(first, on=first.columns, how="anti").head(_MILLION)
    both = pl.concat([first, more])
    with scratch_folder() as folder:
        first.write_csv(folder / "first.csv")
        more.write_csv(folder / "more.csv")
        with scratch_workspace() as workspace:
            workspace.load(folder / "first.csv")
            pull = _pull_row(workspace, first)
            _, ours = timed(lambda: workspace.load(folder / "more.csv"))
            same = holds_exactly(pulled(workspace, "follows"), both)
        with scratch_workspace() as workspace:
            workspace.load(folder / "first.csv")
            pulled(workspace, "follows")  # as warm as ours was
            with bare_driver(workspace) as driver:
                _, theirs = timed(
                    lambda: [driver.execute_query(_MERGE, rows=p.rows()) for p in more.iter_slices(10_000)]
                )
            same &= holds_exactly(pulled(workspace, "follows"), both)
    work, against = "1M new follows into a workspace of 1M", "`UNWIND` with three `MERGE`s"
    return [SpeedRow(work, against, ours, theirs, 2, f"same 2M follows: {same}", same), pull]


def _pull_row(workspace: Workspace, expected: pl.DataFrame) -> SpeedRow:
    for _ in range(2):  # the server compiles its hot paths
        pulled(workspace, "follows")
    with bare_driver(workspace) as driver, driver.session() as session:
        edges = "MATCH (a:User)-[:FOLLOWS]->(b:User) RETURN a.id, b.id"
        rows, theirs = timed(lambda: [(record[0], record[1]) for record in session.run(edges)])
    network, ours = timed(lambda: pulled(workspace, "follows"))
    same = holds_exactly(network, pl.DataFrame(rows, expected.columns, orient="row"))
    return SpeedRow(
        "Pulling 1M follows", "one record an edge", ours, theirs, 15, f"same follows: {same}", same
    )
