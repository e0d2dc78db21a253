"""What differs on other people's machines. Windows is simulated, since nothing here has run on it."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import neo4j
import psutil
import pytest

from shillscope import ShillscopeError, Workspace
from shillscope.errors import CommitFailed, DiskFull
from shillscope.server import java
from shillscope.store import failures
from shillscope.store.address import Address
from shillscope_loaders.shell import quoted


def test_an_old_server_is_named_and_a_stop_is_orderly_where_terminate_kills(tmp_path, monkeypatch):
    monkeypatch.setattr(psutil.Process, "terminate", psutil.Process.kill)
    options = os.environ["JAVA_TOOL_OPTIONS"]
    monkeypatch.setenv("JAVA_TOOL_OPTIONS", f"{options} -Dinternal.neo4j.custom.version=5.20.0")
    case = Workspace(tmp_path)
    try:
        with pytest.raises(ShillscopeError, match=r"is Neo4j 5\.20\.0, and shillscope needs Neo4j 5\.26"):
            case.start()
    finally:
        assert case.stop()
    assert "Stopped." in (tmp_path / "neo4j" / "console.log").read_text()


@pytest.mark.skipif(not shutil.which("javac"), reason="javac is not on PATH")
def test_the_shipped_launcher_is_built_from_its_source(tmp_path):
    source = Path(java.__file__).with_name("Stoppable.java")
    subprocess.run(["javac", "--release", "17", "-g:none", "-d", tmp_path, source], check=True)
    built, shipped = (
        subprocess.check_output(["javap", "-p", "-c", folder / "Stoppable.class"])
        for folder in (tmp_path, source.parent)
    )
    assert built == shipped


@pytest.mark.parametrize(
    ("word", "on_windows"),
    [
        (r"C:\cases\one", r"C:\cases\one"),
        (r"C:\My Cases\Ann's", '"C:\\My Cases\\Ann\'s"'),
        ("author_id=Vertex 1", '"author_id=Vertex 1"'),
        ("@ash", '"@ash"'),
        ("it's $5", "'it''s $5'"),
    ],
)
def test_a_hint_is_quoted_for_the_users_shell(word, on_windows):
    assert quoted(word, windows=True) == on_windows
    assert shlex.split(quoted(word, windows=False)) == [word]


def test_cron_has_nicknames_and_follows_a_posix_time_zone():
    code = (
        "from datetime import UTC, datetime; from shillscope.schedule import ticks\n"
        "for month in 1, 7: print(ticks.trigger(None, '@daily')"
        ".get_next_fire_time(None, datetime(2026, month, 10, 12, tzinfo=UTC)).astimezone(UTC))"
    )
    zone = {"TZ": "CET-1CEST,M3.5.0,M10.5.0/3"}
    said = subprocess.check_output([sys.executable, "-c", code], env=os.environ | zone, text=True)
    assert said.splitlines() == ["2026-01-10 23:00:00+00:00", "2026-07-10 22:00:00+00:00"]


@pytest.mark.parametrize(("is_full", "kind"), [(False, CommitFailed), (True, DiskFull)])
def test_a_failed_commit_is_a_full_disk_only_if_the_disk_is_full(is_full, kind):
    error = neo4j.exceptions.DatabaseError._hydrate_neo4j(
        code="Neo.DatabaseError.Transaction.TransactionCommitFailed",
        message="Could not apply the transaction",
    )
    explained = failures.explained(error, Address("bolt://127.0.0.1", "neo4j", None, None), lambda: is_full)
    assert (type(explained), "full" in str(explained)) == (kind, is_full)
