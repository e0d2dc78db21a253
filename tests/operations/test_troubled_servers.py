"""Servers in trouble. Each test needs one of its own."""

import polars as pl
import psutil
import pytest

from shillscope import Workspace
from shillscope.store import failures
from tests.cases import ids, saved, write
from tests.servers import cli, settings_added

pytestmark = pytest.mark.slow


def test_a_workspace_that_is_renamed_while_its_server_runs_keeps_its_data_and_its_server(tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    try:
        Workspace(old).load(write(tmp_path, "f.csv", "follower_id,followee_id", "a,b"))
        first = psutil.Process(Workspace(old).status()["pid"])
        old.rename(new)
        assert not Workspace(old).stop()
        assert f"moved while its Neo4j (process {first.pid}) ran" in cli(new, "status").stderr
        assert (ids(Workspace(new), "User"), first.is_running(), old.exists()) == ({"a", "b"}, False, False)
        new.rename(old)
        assert "Stopped." in cli(old, "db", "stop").stderr
        assert (Workspace(old).status()["running"], new.exists()) == (False, False)
    finally:
        for home in (old, new):
            Workspace(home).stop()


def test_batches_shrink_until_they_fit_the_servers_memory_pool(tmp_path, monkeypatch):
    refusals, real = [], failures.may_retry
    monkeypatch.setattr(failures, "may_retry", lambda error, n: refusals.append(error.code) or real(error, n))
    names = pl.Series([f"account {n}" for n in range(20_000)])
    comments = pl.DataFrame({"user_id": names, "post_id": "p", "text": names + " says hello" * 10})
    case = Workspace(tmp_path / "case")
    try:
        with settings_added("dbms.memory.transaction.total.max=16m"):
            case.start()
        assert case.load(saved(tmp_path, "c.csv", comments))[0].new == 20_000
        assert (case.status()["users"], case.status()["comments"]) == (20_000, 20_000)
    finally:
        case.stop()
    assert "Neo.TransientError.General.MemoryPoolOutOfMemoryError" in refusals
