"""Real servers for tests, and the real command line."""

import io
import os
import shutil
import signal
import subprocess
import sys
from contextlib import chdir, contextmanager
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import neo4j
import pytest

from shillscope import Workspace
from shillscope.cli import main
from shillscope.server import conf


@dataclass
class Server:
    home: Path
    uri: str
    password: str
    environment: dict  # what a workspace needs to use it

    def driver(self):
        return neo4j.GraphDatabase.driver(
            self.uri, auth=("neo4j", self.password), notifications_min_severity="OFF"
        )

    def as_own_server(self):
        return {"NEO4J_URI": self.uri, "NEO4J_USERNAME": "neo4j", "NEO4J_PASSWORD": self.password}

    @contextmanager
    def empty_workspace(self):
        with pytest.MonkeyPatch.context() as patch:
            for name, value in self.environment.items():
                patch.setenv(name, value)
            self.wipe()
            with Workspace(self.home) as empty:
                yield empty

    def wipe(self):
        with self.driver() as driver:
            driver.execute_query("MATCH (n) DETACH DELETE n")
        (self.home / "shillscope.toml").unlink(missing_ok=True)
        shutil.rmtree(self.home / "rejected", ignore_errors=True)


def settings_added(*lines):
    """To the neo4j.conf of each server that starts within the block."""

    def write(home, *arguments, real=conf.write):
        real(home, *arguments)
        with (home / "conf" / "neo4j.conf").open("a") as file:
            file.writelines(f"{line}\n" for line in lines)

    return mock.patch.object(conf, "write", write)


@contextmanager
def started_for_tests(home):
    """The managed server, or with SHILLSCOPE_TEST_SERVER=container one in Docker."""
    if os.environ.get("SHILLSCOPE_TEST_SERVER") == "container":
        from testcontainers.neo4j import Neo4jContainer

        with Neo4jContainer("neo4j:5.26-community") as container:
            server = Server(home, container.get_connection_url(), container.password, {})
            server.environment = server.as_own_server()
            yield server
        return
    workspace = Workspace(home)
    try:
        # Each wipe changes the statistics, and planning every query again would be most of a test's time.
        with settings_added("dbms.cypher.min_replan_interval=1h"):
            workspace.start()
        status = workspace.status()
        yield Server(home, status["bolt_uri"], Path(status["password_file"]).read_text(), {})
    finally:
        workspace.stop()


def command(home, *arguments):
    return [
        sys.executable,
        "-m",
        "shillscope",
        "--home",
        str(home.home if isinstance(home, Workspace) else home),
        *map(str, arguments),
    ]


def cli_in_a_new_process(home, *arguments, env=None, cwd=None):
    """For what is decided on import. No command may ever show a traceback."""
    options = {"env": os.environ | (env or {}), "cwd": cwd, "timeout": 600}
    done = subprocess.run(command(home, *arguments), capture_output=True, text=True, **options)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def cli(home, *arguments, env=None, cwd=None):
    """Run a command on a workspace or a folder, in this process. What would be a traceback is raised."""
    out, err = (io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True) for _ in range(2))
    words, on_sigterm, status = command(home, *arguments)[2:], signal.getsignal(signal.SIGTERM), 0
    with (
        mock.patch.dict(os.environ, env or {}),
        mock.patch.multiple(sys, argv=words, stdout=out, stderr=err),
        chdir(cwd or "."),
    ):
        try:
            main()
        except SystemExit as end:
            status = end.code or 0
        finally:
            signal.signal(signal.SIGTERM, on_sigterm)
    return subprocess.CompletedProcess(
        words, status, *(each.buffer.getvalue().decode() for each in (out, err))
    )
