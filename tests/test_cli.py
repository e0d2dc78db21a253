import json
import re
import shutil
import socket
import socketserver
import ssl
import subprocess
import sys
import threading
from pathlib import Path

import pytest
import typer

from shillscope.cli import app
from tests.cases import write
from tests.servers import cli

ROOT = Path(__file__).parent.parent


def only_error(done, status):
    errors = [line for line in done.stderr.splitlines() if line.startswith("Error: ")]
    assert (done.returncode, len(errors), done.stdout) == (status, 1, ""), done.stderr
    return errors[0]


def test_help_imports_nothing_heavy():
    code = "import sys, shillscope.cli; print(*sys.modules)"
    imported = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not imported & {"numpy", "polars", "neo4j", "scipy", "numba", "sklearn", "matplotlib", "pydantic"}


def test_every_command_and_option_is_documented():
    manual = "".join(
        (ROOT / "docs" / page).read_text() for page in ("commands.md", "operations.md", "investigating.md")
    )

    def check(command, words):
        assert words in manual
        for option in (
            name for parameter in command.params for name in parameter.opts if name.startswith("--")
        ):
            assert re.search(rf"{option}\b", manual), f"{words} {option}"
        for name, subcommand in getattr(command, "commands", {}).items():
            check(subcommand, f"{words} {name}")

    check(typer.main.get_command(app), "shillscope")


def test_a_missing_file_and_an_unknown_column(tmp_path):
    assert "absent.csv" in only_error(cli(tmp_path / "home", "load", tmp_path / "absent.csv"), 2)
    file = write(tmp_path, "f.csv", "follower_id,followee_id", "a,b")
    assert "whom" in only_error(cli(tmp_path / "home", "load", file, "--map", "followee_id=whom"), 2)


def test_a_wrong_password(scratch_server, tmp_path):
    environment = scratch_server.as_own_server() | {"NEO4J_PASSWORD": "not-the-password"}
    message = only_error(cli(tmp_path, "suspects", env=environment), 1)
    assert "NEO4J_PASSWORD" in message
    assert "not-the-password" not in message


def test_a_server_that_is_down(tmp_path):
    with socket.socket() as ours:  # bound and not listening, so the port is nobody else's
        ours.bind(("127.0.0.1", 0))
        uri = f"bolt://127.0.0.1:{ours.getsockname()[1]}"
        assert f"Cannot reach Neo4j at {uri}" in only_error(cli(tmp_path, "run", env={"NEO4J_URI": uri}), 1)


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not on PATH")
@pytest.mark.parametrize("scheme", ["bolt+s", "neo4j+s"])
def test_a_server_with_a_bad_certificate(tmp_path, scheme):
    pem = tmp_path / "self-signed.pem"
    making = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=invented"
    subprocess.run([*making.split(), "-keyout", pem, "-out", pem], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(pem)
    with socketserver.TCPServer(("127.0.0.1", 0), socketserver.BaseRequestHandler) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            done = cli(tmp_path, "run", env={"NEO4J_URI": f"{scheme}://127.0.0.1:{server.server_address[1]}"})
        finally:
            server.shutdown()
    assert re.search("certificate of Neo4j .* was refused: self.signed", only_error(done, 1))


def test_an_empty_database(workspace, tmp_path):
    assert "empty" in only_error(cli(workspace, "run"), 1)
    looked = cli(tmp_path / "unused", "suspects", "--format", "json")
    assert (json.loads(looked.stdout), looked.returncode) == ([], 0)
    assert not (tmp_path / "unused").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("every = ", "line 1"),
        ("[wach]", "'wach' is not a section"),
        ("server.heap = 4", "server.heap must be"),
    ],
)
def test_a_bad_settings_file_is_named(tmp_path, line, message):
    write(tmp_path, "shillscope.toml", line)
    error = only_error(cli(tmp_path, "status"), 2)
    assert "shillscope.toml" in error
    assert message in error


def test_query_is_read_only_without_write(workspace):
    for statement in (
        "CREATE (:Note)",
        "CREATE USER eve SET PASSWORD 'invented-1'",
        "CREATE INDEX FOR (n:Note) ON n.x",
    ):
        assert "--write" in only_error(cli(workspace, "query", statement), 2)
    assert "Invalid input" in only_error(cli(workspace, "query", "MATCH (n RETURN n"), 2)
    assert cli(workspace, "query", "CREATE (:Note)", "--write").returncode == 0
    assert json.loads(
        cli(workspace, "query", "MATCH (n:Note) RETURN count(n) AS n", "--format", "json").stdout
    ) == [{"n": 1}]


def test_the_demo_refuses_a_workspace_with_other_data(workspace, tmp_path):
    workspace.load(write(tmp_path, "follows.csv", "follower_id,followee_id", "a,b"))
    write(workspace.home, "demo-truth.csv", "user_id,label")  # as an earlier demo in this folder left it
    assert "holds other data" in only_error(cli(workspace, "demo"), 2)
    assert workspace.status()["users"] == 2


@pytest.mark.parametrize("command", ["suspects", "findings", "runs", "changes", "status"])
def test_results_come_in_three_formats(demo, command):
    table, as_csv, as_json = (cli(demo, command, "--format", format) for format in ("table", "csv", "json"))
    assert json.loads(as_json.stdout)
    assert len(as_csv.stdout.splitlines()) > 1
    assert len(table.stdout.splitlines()) > 2
