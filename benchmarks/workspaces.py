"""Throw-away workspaces and real commands, for the benchmarks that need a server."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import neo4j
import psutil

from shillscope import Workspace

# Benchmarks wipe and kill servers, so they must never see the one that the environment names.
for _name in [name for name in os.environ if name.startswith("NEO4J_")]:
    del os.environ[_name]


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="shillscope-benchmark-") as folder:
        yield Path(folder)


@contextmanager
def scratch_workspace() -> Iterator[Workspace]:
    with scratch_folder() as home:
        workspace = Workspace(home)
        try:
            yield workspace
        finally:
            workspace.stop()


def bare_driver(workspace: Workspace) -> neo4j.Driver:
    workspace.start()
    status = workspace.status()
    password = Path(status["password_file"]).read_text()
    return neo4j.GraphDatabase.driver(
        status["bolt_uri"], auth=("neo4j", password), notifications_min_severity="OFF"
    )


def wipe(workspace: Workspace) -> None:
    with bare_driver(workspace) as driver, driver.session() as session:
        session.run("MATCH ()-[r]->() CALL (r) { DELETE r } IN TRANSACTIONS OF 50000 ROWS").consume()
        session.run("MATCH (n) CALL (n) { DELETE n } IN TRANSACTIONS OF 50000 ROWS").consume()


def command(workspace: Workspace, *arguments: object) -> list[str]:
    return [sys.executable, "-m", "shillscope", "--home", str(workspace.home), *map(str, arguments)]


@dataclass(frozen=True)
class Cost:
    seconds: float
    python_bytes: int  # peak resident memory
    together_bytes: int  # with every Java process of the workspace, sampled five times a second


def cost_of(workspace: Workspace, *arguments: object) -> Cost:
    """Run a real command to its end."""
    start, python, together = time.perf_counter(), 0, 0
    process = psutil.Popen(command(workspace, *arguments), stdout=subprocess.DEVNULL, stderr=sys.stderr)
    server = workspace._store.server.process()
    while True:
        with suppress(psutil.Error):
            java = {*process.children(), *([server] if server and server.is_running() else [])}
            python = max(python, _peak(process))
            together = max(together, sum(p.memory_info().rss for p in (process, *java)))
        with suppress(psutil.TimeoutExpired):
            if status := process.wait(0.2):
                raise SystemExit(f"shillscope {arguments[0]} exited with {status}")
            return Cost(time.perf_counter() - start, python, together)


def _peak(process: psutil.Process) -> int:
    with suppress(OSError, IndexError):  # Linux keeps the true peak, which sampling could miss
        return int(Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024
    return process.memory_info().rss
