"""
This checkout against releases, which are taken from git. SHILLSCOPE_BENCHMARK_ACCOUNTS sets the
size of the first load, by default a million.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from benchmarks.common import SpeedRow, timed
from benchmarks.scale import network
from benchmarks.workspaces import command, scratch_folder, scratch_workspace
from shillscope import Workspace, demo
from shillscope.detectors.layout import ENDS
from shillscope.server import conf
from shillscope.store.address import Address
from shillscope.store.database import Database
from shillscope.store.pull import Subgraph

RELEASE, LATEST = "c7c0ebd", "5f12b75"
_AGAINST = f"release {RELEASE}"
_OLD_TABLES = ("profiles", "snapshots", "follows", "unfollows", "posts", "retweets", "comments", "priors")
_PULL = f"""
import sys, time
from shillscope import Workspace
from shillscope.store.pull import Subgraph
database, best = Workspace(sys.argv[1])._store.database(), float("inf")
for _ in range(4):
    start = time.perf_counter()
    Subgraph(database).network({_OLD_TABLES})
    best = min(best, time.perf_counter() - start)
print(best)
"""

Environment = dict[str, str]


def measure() -> Iterator[SpeedRow]:
    with _released(RELEASE) as theirs:
        both = (dict(os.environ), theirs)
        yield _second_demo(both)
        yield from _later_load(both)
    yield from first_loads({RELEASE: 3, LATEST: 1})


@contextmanager
def _released(release: str) -> Iterator[Environment]:
    with scratch_folder() as folder:
        archive = subprocess.check_output(["git", "archive", release], cwd=Path(__file__).parents[2])
        subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
        (folder / "cypher").rename(folder / "platform" / "shillscope_cypher")
        yield os.environ | {
            "PYTHONPATH": os.pathsep.join(str(folder / part) for part in ("platform", "loaders"))
        }


def _seconds(environment: Environment, workspace: Workspace, *arguments: object) -> float:
    call = command(workspace, *arguments)
    return timed(lambda: subprocess.run(call, env=environment, capture_output=True, check=True))[1]


def _second_demo(both: tuple[Environment, Environment]) -> SpeedRow:
    seconds, suspects = [], []
    for environment in both:
        for _ in range(2):  # the first compiles the detectors
            with scratch_workspace() as case:
                took = _seconds(environment, case, "demo")
                found = {
                    row["id"] for row in _bare(case).run_text("MATCH (u:Suspect) RETURN u.id AS id", {})[1]
                }
                planted = set(pl.read_csv(case.home / "demo-truth.csv").filter(label=1)["user_id"])
        seconds.append(took)
        suspects.append((len(found & planted), len(planted), len(found - planted)))
    answers = " against ".join("{} of {} planted and {} others".format(*each) for each in suspects)
    agree = all(hits >= 0.95 * planted and not others for hits, planted, others in suspects)
    return SpeedRow("A second `demo`, in a new workspace", _AGAINST, *seconds, 1.5, answers, agree)


def _later_load(both: tuple[Environment, Environment]) -> Iterator[SpeedRow]:
    loads, pulls, graphs = [], [], []
    with scratch_folder() as folder:
        files = demo.write_tables(network(60_000), folder)
        for environment in both:
            with scratch_workspace() as case:
                _seconds(environment, case, "load", folder / "priors.csv")
                loads.append(_seconds(environment, case, "load", *files))
                pulls.append(
                    float(subprocess.check_output([sys.executable, "-c", _PULL, case.home], env=environment))
                )
                graphs.append(_contents(case))
    same = graphs[0] == graphs[1]
    answers = f"same graph, but for shares: {same}"
    yield SpeedRow("All tables of 60,000 accounts, by the ordinary path", _AGAINST, *loads, 1, answers, same)
    yield SpeedRow("Pulling them, best of four", _AGAINST, *pulls, 1, answers, same)


def first_loads(targets: dict[str, float]) -> Iterator[SpeedRow]:
    """Against each of these releases, with the speed-up that is wanted."""
    accounts = int(os.environ.get("SHILLSCOPE_BENCHMARK_ACCOUNTS", 10**6))
    work = f"First load of all tables of {accounts:,} accounts"
    with scratch_folder() as folder:
        files = demo.write_tables(network(accounts), folder)

        def load(environment: Environment) -> tuple[float, list[int]]:
            with scratch_workspace() as case:
                return _seconds(environment, case, "load", *files), _contents(case)

        ours, graph = load(dict(os.environ))
        for release, target in targets.items():
            with _released(release) as environment:
                theirs, their_graph = load(environment)
            same = graph == their_graph
            yield SpeedRow(
                work, f"release {release}", ours, theirs, target, f"same graph, but for shares: {same}", same
            )


def _bare(workspace: Workspace) -> Database:
    """A connection that does not migrate the release's graph."""
    server = workspace._store.server
    return Database(
        Address(
            f"bolt://{conf.LOOPBACK}:{conf.recorded_ports(server.home).bolt}", "neo4j", server.password, None
        )
    )


def _contents(workspace: Workspace) -> list[int]:
    """A checksum of the ids, and of each table that the release had."""
    pulled = Subgraph(_bare(workspace)).network(_OLD_TABLES)
    tables = [
        *(pulled.ids[label].to_frame() for label in ENDS),
        *(pulled.tables[name] for name in _OLD_TABLES),
    ]
    return [int(table.hash_rows().to_numpy().sum()) for table in tables]
