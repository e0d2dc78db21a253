"""Cypher from someone else must not reach files, other machines or other people's work."""

import signal
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import neo4j
import pytest

from shillscope import UsageError
from tests.cases import write
from tests.servers import cli, command

LOAD = "LOAD CSV FROM 'file:///absent.csv' AS line RETURN line"


@pytest.mark.parametrize(
    ("cypher", "reason"),
    [
        (LOAD, "LOAD CSV"),
        (f"PROFILE {LOAD}", "LOAD CSV"),
        (f"RETURN [n IN [1] | COLLECT {{ {LOAD} }}]", "LOAD CSV"),
        (LOAD.replace("LOAD CSV", "load/* it's */ // \"\ncsv"), "LOAD CSV"),
        (LOAD.replace("LOAD", "\\u004cOAD"), "LOAD CSV"),
        (f"WITH 1 AS `'` // \\u000a {LOAD} // '", "LOAD CSV"),
        ("TERMINATE TRANSACTIONS 'neo4j-transaction-1'", "ends other"),
        (
            "SHOW TRANSACTIONS YIELD transactionId AS t TERMINATE TRANSACTION t YIELD message RETURN message",
            "ends other",
        ),
        ("CALL dbms.killConnections(['bolt-999999'])", "dbms.killConnections"),
        ("CALL `db` . `clearQueryCaches`", "db.clearQueryCaches"),
        ("CALL apoc.load.json('file:///absent.json')", "apoc.load.json"),
        ("RETURN apoc.cypher.runFirstColumnSingle('RETURN 1', {})", "apoc.cypher"),
        ("/* SHOW */ ALTER USER nobody IF EXISTS SET PASSWORD 'invented-1'", "writes"),
        ("CALL dbms.components() YIELD name CREATE (:Note {name: name})", "writes"),
        ("PROFILE CREATE (:Note)", "writes"),
    ],
)
def test_query_refuses(workspace, cypher, reason):
    with pytest.raises(UsageError, match=reason):
        workspace.query(cypher)


@pytest.mark.parametrize(
    "cypher",
    [
        "CALL dbms.components()",
        "CALL dbms.listConfig('server.bolt.enabled') YIELD value RETURN value",
        "CALL db.info",
        "// a listing\nSHOW\nTRANSACTIONS",
        "SHOW DATABASES",
        "PROFILE CALL () { RETURN datetime.truncate('day', datetime()) AS call } RETURN call",
        "RETURN 'LOAD CSV' AS `load csv`, {call: 1}.call AS n // TERMINATE TRANSACTIONS",
    ],
)
def test_query_allows(workspace, cypher):
    assert workspace.query(cypher)


def test_the_managed_server_opens_no_file_and_no_address_for_browser_either(scratch_server, tmp_path):
    if scratch_server.environment:
        pytest.skip("the server is not a managed one")
    asked = []

    class Listener(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with ThreadingHTTPServer(("127.0.0.1", 0), Listener) as ours, scratch_server.driver() as driver:
        threading.Thread(target=ours.serve_forever, args=(0.01,), daemon=True).start()
        sources = [f"http://{host}:{ours.server_port}/an-id" for host in ("127.0.0.1", "localhost")]
        for source in (write(tmp_path, "private.csv", "secret").as_uri(), *sources):
            with pytest.raises(neo4j.exceptions.Neo4jError, match=r"blocked|is false|not permitted"):
                driver.execute_query("LOAD CSV FROM $source AS line RETURN line", source=source)
        ours.shutdown()
    assert asked == []


def test_ctrl_c_ends_the_query_on_the_server(workspace):
    slow = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN max(a * b % 7)"

    def wait_until(running):
        deadline = time.monotonic() + 30
        listing = "SHOW TRANSACTIONS WHERE currentQuery = $slow"
        while bool(workspace.query(listing, {"slow": slow})) != running:
            assert time.monotonic() < deadline
            time.sleep(0.1)

    def obey_ctrl_c():  # a shell's background jobs ignore it
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(
        command(workspace, "query", slow), stderr=subprocess.PIPE, preexec_fn=obey_ctrl_c
    ) as asking:
        wait_until(running=True)
        asking.send_signal(signal.SIGINT)
        assert b"Traceback" not in asking.communicate(timeout=30)[1]
    wait_until(running=False)


def test_redirected_csv_is_utf8_whatever_the_locale(workspace):
    done = cli(
        workspace, "query", "RETURN 'Мария é' AS name", "--format", "csv", env={"PYTHONIOENCODING": "cp1252"}
    )
    assert done.stdout == "name\nМария é\n"
