import json
import subprocess
import sys
import urllib.request
import zipfile
from pathlib import Path

import psutil
import pytest
from filelock import FileLock

from shillscope import ShillscopeError, UsageError, Workspace
from shillscope.progress import Progress
from tests.cases import write
from tests.servers import cli


def test_the_server_is_private_and_serves_browser(demo):
    status = json.loads(cli(demo, "status", "--format", "json").stdout)
    password_file, process = Path(status["password_file"]), psutil.Process(status["pid"])
    assert password_file.stat().st_mode & 0o077 == 0
    listening = [c.laddr.ip for c in process.net_connections() if c.status == psutil.CONN_LISTEN]
    assert len(listening) == 2
    assert all(address.endswith("127.0.0.1") for address in listening)
    with urllib.request.urlopen(status["browser_url"]) as page:
        assert b"Neo4j Browser" in page.read()
    telemetry = "SHOW SETTINGS 'dbms.usage_report.enabled', 'client.allow_telemetry' YIELD value"
    assert demo.query(telemetry) == [{"value": "false"}] * 2

    password = password_file.read_text()
    assert password not in " ".join(process.cmdline())
    texts = [
        path for path in demo.home.rglob("*") if path.suffix in (".log", ".conf", ".toml", ".args", ".ini")
    ]
    assert len(texts) > 3
    assert not [path for path in texts if password.encode() in path.read_bytes()]


def test_stop_never_signals_a_process_that_is_not_its_server(tmp_path):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as bystander:
        (tmp_path / "neo4j").mkdir()
        write(tmp_path / "neo4j", "server.pid", str(bystander.pid))
        assert "not running" in cli(tmp_path, "db", "stop").stderr
        assert bystander.poll() is None
        bystander.stdin.write(b"\n")


def test_a_wait_for_another_commands_server_is_announced(tmp_path):
    notes, lock = [], FileLock(tmp_path / "server.lock")

    class Releasing(Progress):
        def note(self, message):
            notes.append(message)
            lock.release()

    (tmp_path / "neo4j").mkdir()
    lock.acquire()
    assert not Workspace(tmp_path, progress=Releasing()).stop()
    assert notes == [
        "Waiting for another command that is starting, stopping or filling this workspace's Neo4j."
    ]


def test_a_backup_that_is_newer_or_no_backup_is_refused_untouched(tmp_path):
    with zipfile.ZipFile(tmp_path / "newer.backup", "w") as archive:
        archive.writestr("shillscope-backup.json", '{"graph_format": 99}')
    with pytest.raises(ShillscopeError, match="newer than"):
        Workspace(tmp_path / "home").restore(tmp_path / "newer.backup")
    with pytest.raises(UsageError, match="not a whole shillscope backup"):
        Workspace(tmp_path / "home").restore(write(tmp_path, "text.backup", "hello"))
    assert not (tmp_path / "home").exists()


def test_too_small_a_heap_says_what_to_do(tmp_path):
    write(tmp_path, "shillscope.toml", "[server]", 'heap = "1m"')
    done = cli(tmp_path, "db", "start")
    assert done.returncode == 1
    assert "Raise server.heap" in done.stderr
