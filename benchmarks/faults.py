"""
python -m benchmarks.faults [KILLS [SEED]]: SIGKILL the command or the server at random moments.

After each kill, no detector's result may be half published, and repeating the command must give exactly
the graph of an undisturbed one.
"""

import random
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import polars as pl
import psutil

from benchmarks.common import timed
from benchmarks.graph_state import graph_state
from benchmarks.workspaces import bare_driver, command, scratch_folder, scratch_workspace, wipe
from shillscope import Workspace, demo
from shillscope.detectors import DETECTORS
from shillscope.server import java
from shillscope.simulate.background import follow_graph
from shillscope.simulate.comments import campaign, honest_comments
from shillscope.simulate.followers import profiles
from shillscope.simulate.lockstep import Ring, plant_rings
from shillscope.simulate.retweets import buyer, honest_threads
from shillscope.simulate.scenario import Scenario
from shillscope.store.bulk_import import WORTHWHILE_ROWS

_PUBLISHED = """
MATCH (f:Finding {detector: $detector})
RETURN f.id + ' ' + f.summary AS item
UNION ALL MATCH (u)-[m:MEMBER_OF]->(f:Finding {detector: $detector})
RETURN u.id + ' ' + m.role + ' ' + f.id AS item
UNION ALL MATCH (u:User) UNWIND [label IN labels(u) WHERE label IN $labels] AS label
RETURN u.id + ' ' + label AS item
"""
_SCORES = "MATCH (u:User) WHERE u[$score] IS NOT NULL RETURN collect(u.id + ' ' + u[$score]) AS scores"


@dataclass(frozen=True)
class Trial:
    step: str
    killed: list[str]  # only the kills that found the command still running
    problems: list[str]


class Case:
    """A workspace that holds `earlier/` and its results, into which `later/` is loaded and scored."""

    def __init__(self, workspace: Workspace, folder: Path, seed: int) -> None:
        self.workspace, self.folder, self.random = workspace, folder, random.Random(seed)
        _write_files(folder)
        self.arguments = {"load": ("load", folder / "later"), "run": ("run",)}
        self.expected: dict[str, Counter[str]] = {}
        self.seconds: dict[str, float] = {}
        self.reset()
        workspace.load(folder / "later")  # warms the server, so that the steps are timed as they will run
        self.reset()
        self.old = self._results()
        for step, arguments in self.arguments.items():
            _, self.seconds[step] = timed(lambda a=arguments: _complete(workspace, *a))
            self.expected[step] = graph_state(workspace)
        self.new = self._results()
        assert self.old != self.new
        self.seconds["write"] = workspace.runs(1)[0]["timings"]["write"]

    def reset(self) -> None:
        wipe(self.workspace)
        self.workspace.load(self.folder / "earlier")
        self.workspace.run()

    def disturb(self, step: str, victims: Sequence[str]) -> Trial:
        """Kill the step for each victim until it outruns one, then let it finish. A run follows a load."""
        killed, problems = [], []
        for victim in victims:
            # Half of a run's kills aim at the short time in which it publishes.
            aimed = step == "run" and self.random.random() < 0.5
            delay = self.random.uniform(0, self.seconds["write" if aimed else step] * 0.65)
            cue = self._publishing() if aimed else None
            if not _kill_during(self.workspace, self.arguments[step], victim, delay, cue):
                break
            killed.append(victim)
            problems += self._half_published() if step == "run" else []
        _complete(self.workspace, *self.arguments[step])
        problems += _differences(graph_state(self.workspace), self.expected[step])
        if self.workspace.status()["incomplete_scores"]:
            problems.append("the scores were not repaired")
        return Trial(step, killed, problems)

    def disturb_first_start(self, victims: Sequence[str]) -> Trial:
        return self._disturb_new_workspace("first start", self.folder / "earlier" / "priors.csv", victims)

    def disturb_import(self, victims: Sequence[str]) -> Trial:
        """A first load that is large enough for Neo4j's import tool."""
        file = self.folder / "many.csv"
        if not file.exists():
            follows = follow_graph(50_000, 1, follows_each=12).tables["follows"]
            follows.sample(WORTHWHILE_ROWS, seed=1).write_csv(file)
        return self._disturb_new_workspace("import", file, victims)

    def disturb_restore(self, victims: Sequence[str]) -> Trial:
        """The workspace's graph is replaced by a backup of an earlier one. It is always one of the two."""
        backup = self.folder / "case.backup"
        arguments = ("db", "restore", backup, "--force")
        if "restore" not in self.expected:
            self.expected["restore"] = graph_state(self.workspace)
            self.workspace.backup(backup)
            _, self.seconds["restore"] = timed(lambda: _complete(self.workspace, *arguments))
        self.workspace.verdict("u1", "cleared", by="an analyst")
        either, killed, problems = (graph_state(self.workspace), self.expected["restore"]), [], []
        for victim in victims:
            delay = self.random.uniform(0, self.seconds["restore"] * 0.8)
            killed += [victim] * _kill_during(self.workspace, arguments, victim, delay)
            if graph_state(self.workspace) not in either:
                problems.append("the graph is neither the one before nor the backup's")
        _complete(self.workspace, *arguments)
        return Trial("restore", killed, problems + _differences(graph_state(self.workspace), either[1]))

    def disturb_migration(self, victims: Sequence[str]) -> Trial:
        """A graph is put back to format 1, and its migration must give the shares that loading gave."""
        posts = [(f"s{n}", f"u{n % 997}", f"https://site{n % 900}.example #tag{n % 70}") for n in range(4000)]
        pl.DataFrame(posts, ["id", "author_id", "text"], orient="row").write_csv(self.folder / "posts.csv")
        self.workspace.load(self.folder / "posts.csv")
        expected, arguments, killed = graph_state(self.workspace), ("db", "start"), []
        if "migration" not in self.seconds:
            _downgrade(self.workspace)
            _, self.seconds["migration"] = timed(lambda: _complete(self.workspace, *arguments))
        _downgrade(self.workspace)
        for victim in victims:
            delay = self.random.uniform(0.2, 0.8) * self.seconds["migration"]
            killed += [victim] * _kill_during(self.workspace, arguments, victim, delay)
        _complete(self.workspace, *arguments)
        return Trial("migration", killed, _differences(graph_state(self.workspace), expected))

    def _disturb_new_workspace(self, step: str, file: Path, victims: Sequence[str]) -> Trial:
        arguments = ("load", file)
        if step not in self.expected:
            with scratch_workspace() as calm:
                _, self.seconds[step] = timed(lambda: _complete(calm, *arguments))
                self.expected[step] = graph_state(calm)
        killed = []
        with scratch_workspace() as fresh:
            for victim in victims:
                delay = self.random.uniform(0, self.seconds[step] * 0.8)
                killed += [victim] * _kill_during(fresh, arguments, victim, delay)
            _complete(fresh, *arguments)
            return Trial(step, killed, _differences(graph_state(fresh), self.expected[step]))

    def _publishing(self) -> Callable[[], bool]:
        """A test for whether the next run has published its first detector."""
        number = int(self.workspace.runs(1)[0]["id"].removeprefix("run-")) + 1
        return lambda: bool(
            self.workspace.query("MATCH (:Shillscope {run: $id}) RETURN 1", {"id": f"run-{number}"})
        )

    def _results(self) -> dict[str, tuple[list[str], list[str]]]:
        results = {}
        for name, detector in DETECTORS.items():
            items = self.workspace.query(
                _PUBLISHED, {"detector": name, "labels": list(detector.labels.values())}
            )
            scores = self.workspace.query(_SCORES, {"score": f"{name}_score"})[0]["scores"]
            results[name] = sorted(row["item"] for row in items), sorted(scores)
        return results

    def _half_published(self) -> list[str]:
        self.workspace.start()
        time.sleep(0.3)  # a commit that was already sent may still land
        now, incomplete = self._results(), self.workspace.status()["incomplete_scores"]
        problems = []
        for name, (published, scores) in now.items():
            if published not in (self.old[name][0], self.new[name][0]):
                problems.append(f"{name}: findings and labels are half published")
            if name not in incomplete and (published, scores) not in (self.old[name], self.new[name]):
                problems.append(f"{name}: scores are incomplete and status does not say so")
        return problems


def _write_files(folder: Path) -> None:
    """Half of every table comes first, so that the rest both adds to stored results and replaces them."""
    background = follow_graph(1000, 1, follows_each=5)
    comments = honest_comments(1000, 1000, 40, 1)
    parts = [
        *plant_rings(background, [Ring(60, 20, 0.9)], 1),
        comments + campaign(comments, "many_on_few", 1),
        honest_threads(40, 500, 5000, 1000, 1) + buyer("u999", "burst", 1, threads=15, package=40),
        profiles(1000, 1),
        Scenario({"priors": pl.DataFrame({"user_id": ["u1", "u2", "u3"], "prior": [0.0, 1.0, 0.0]})}),
    ]
    invented = sum(parts, background)
    halves = {kind: table.gather_every(2) for kind, table in invented.tables.items()}
    ended = invented.tables["follows"].head(300).with_columns(action=pl.lit("unfollow"))
    demo.write_tables(Scenario(halves), folder / "earlier")
    demo.write_tables(invented + Scenario({"follows": ended}), folder / "later")


def _downgrade(workspace: Workspace) -> None:
    with bare_driver(workspace) as driver:
        driver.execute_query("MATCH (item:Item) DETACH DELETE item")
        for index in ("item_id", "item_domain", "user_handle"):
            driver.execute_query(f"DROP INDEX shillscope_{index}")
        driver.execute_query("MATCH (graph:Shillscope {key: 'graph'}) SET graph.format = 1")


def _complete(workspace: Workspace, *arguments: object) -> None:
    done = subprocess.run(command(workspace, *arguments), capture_output=True, text=True)
    if done.returncode:
        raise AssertionError(f"shillscope {arguments[0]} failed after the kill: {done.stderr}")


def _kill_during(
    workspace: Workspace,
    arguments: tuple[object, ...],
    victim: str,
    delay: float,
    cue: Callable[[], bool] | None = None,
) -> bool:
    with subprocess.Popen(
        command(workspace, *arguments), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    ) as cli:
        while cue and cli.poll() is None and not cue():
            time.sleep(0.03)
        with suppress(subprocess.TimeoutExpired):
            cli.wait(delay)
        landed = cli.poll() is None
        victims = [cli] if victim == "command" else java.processes_of(workspace.home / "neo4j")
        for process in victims if landed else ():
            with suppress(psutil.NoSuchProcess):
                process.kill()
        said = cli.communicate()[1].decode()
    if "Traceback" in said:
        raise AssertionError(said)
    return landed and bool(victims)


def _differences(found: Counter[str], expected: Counter[str]) -> list[str]:
    gaps = {"lost": expected - found, "duplicate or stray": found - expected}
    return [f"{items.total()} {what}, such as {next(iter(items))}" for what, items in gaps.items() if items]


def trials(case: Case) -> Iterator[Trial]:
    def victims(count: int, server_share: float) -> list[str]:
        return case.random.choices(["command", "server"], [1 - server_share, server_share], k=count)

    while True:
        yield case.disturb_first_start(victims(3, 0.5))
        yield case.disturb_import(victims(3, 0.5))
        wipe(case.workspace)
        yield case.disturb_migration(victims(4, 0.25))
        case.reset()
        yield case.disturb_restore(victims(3, 0.5))
        case.reset()
        yield case.disturb("load", victims(7, 0.15))
        yield case.disturb("run", victims(5, 0.15))


def main(wanted: int = 100, seed: int = 1) -> None:
    landed: Counter[tuple[str, str]] = Counter()
    problems = 0
    with scratch_workspace() as workspace, scratch_folder() as folder:
        for trial in trials(Case(workspace, folder, seed)):
            landed.update((trial.step, victim) for victim in trial.killed)
            problems += len(trial.problems)
            print(landed.total(), trial, file=sys.stderr, flush=True)
            if landed.total() >= wanted:
                break
    print("| During | Killed | Kills |\n|---|---|--:|")
    for (step, victim), count in sorted(landed.items()):
        print(f"| {step} | {victim} | {count} |")
    print(f"\nLost rows, duplicates and half-published results: {problems}")
    sys.exit(bool(problems))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
