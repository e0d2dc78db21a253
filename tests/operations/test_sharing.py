"""Several writers, other people's data, and other format versions."""

import os
import signal
import subprocess
import sys
import threading

import polars as pl
import pytest

from benchmarks.graph_state import graph_state
from shillscope import ShillscopeError, Workspace
from shillscope.errors import HeapTooSmall
from shillscope.store import migrations, schema
from shillscope.store.load_job import Nodes
from tests.cases import background, ids, ring, ring_followers, saved, write
from tests.servers import cli, command

HOLD_THE_LOCK = """
import sys, shillscope
with shillscope.Workspace(sys.argv[1])._store.writing():
    print("held", flush=True)
    input()
"""


@pytest.fixture
def own_server(workspace, scratch_server, monkeypatch):
    """Workspaces in different folders then share nothing but the server, as on different machines."""
    for name, value in scratch_server.as_own_server().items():
        monkeypatch.setenv(name, value)
    return scratch_server


def test_two_writers_at_once_make_no_duplicates(workspace, own_server, tmp_path):
    file = saved(tmp_path, "f.csv", background())
    writers = [subprocess.Popen(command(tmp_path / name, "load", file)) for name in "ab"]
    assert [writer.wait() for writer in writers] == [0, 0]
    assert workspace.status()["follows"] == background().height


def test_reading_works_beside_a_writer_and_a_killed_writers_lock_frees_itself(
    workspace, own_server, tmp_path
):
    script = [sys.executable, "-c", HOLD_THE_LOCK, str(tmp_path / "a")]
    with subprocess.Popen(script, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline() == b"held\n"
        assert workspace.status()["writing"]
        assert cli(tmp_path / "b", "suspects").returncode == 0
        load = command(tmp_path / "b", "load", write(tmp_path, "f.csv", "follower_id,followee_id", "a,b"))
        with subprocess.Popen(load, stderr=subprocess.PIPE, text=True) as waiting:
            assert any("Waiting for another writer" in line for line in waiting.stderr)
            assert ids(workspace, "User") == set()
            os.kill(holder.pid, signal.SIGKILL)
            waiting.stderr.read()
    assert (waiting.returncode, ids(workspace, "User")) == (0, {"a", "b"})


def test_a_lease_from_another_machine_runs_out_and_its_holder_can_commit_nothing(
    workspace, own_server, tmp_path
):
    with Workspace(tmp_path / "a") as stalled, stalled._store.writing() as writer:
        with own_server.driver() as driver:
            driver.execute_query(
                """MATCH (l:Shillscope {key: 'lock'})
                SET l.holder = 'far away', l.machine = 'elsewhere',
                  l.expires = datetime() + duration('PT2S')"""
            )
        with pytest.raises(ShillscopeError, match="another writer took over"):
            writer.write("load.create_users", id=["late"])
        workspace.load(write(tmp_path, "f.csv", "follower_id,followee_id", "a,b"))
    assert ids(workspace, "User") == {"a", "b"}


def test_a_deadlock_is_retried(workspace, tmp_path):
    workspace.load(write(tmp_path, "p.csv", "user_id,prior", "a,0", "b,0"))
    database, both_hold_one, attempts = workspace._store.database(), threading.Barrier(2), []

    def update(first, second):
        def work(transaction):
            attempts.append(first)
            for account in (first, second):
                transaction.run("load.write_priors", size=1, user_id=[account], prior=[1.0], confidence=None)
                if account == first and attempts.count(first) == 1:
                    both_hold_one.wait(30)

        database.transaction(work)
        finished.append(first)

    finished = []
    threads = [threading.Thread(target=update, args=pair) for pair in ("ab", "ba")]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (sorted(finished), len(attempts) > 2) == (["a", "b"], True)


def test_a_transaction_too_large_for_the_heap_says_what_to_do(workspace):
    with pytest.raises(HeapTooSmall, match=r"server\.heap"):
        workspace.query(
            "WITH reduce(s = 'x', i IN range(1, 20) | s + s) AS s UNWIND range(1, 20000) AS i "
            "RETURN size(collect(s + i))"
        )


def test_a_plain_index_in_the_way_of_a_constraint_is_named_with_the_way_out(workspace, own_server, tmp_path):
    file = write(tmp_path, "f.csv", "follower_id,followee_id", "a,b")
    with own_server.driver() as driver:
        driver.execute_query("DROP CONSTRAINT shillscope_user_id IF EXISTS")
        driver.execute_query("CREATE INDEX `their index` FOR (u:User) ON (u.id)")
        try:
            with pytest.raises(ShillscopeError, match=r"plain index on :User\(id\).*uniqueness") as refusal:
                workspace.load(file)
            driver.execute_query(str(refusal.value).rpartition(": ")[2])
            assert workspace.load(file)[0].new == 1
        finally:
            driver.execute_query("DROP INDEX `their index` IF EXISTS")


def test_what_is_not_ours_is_never_changed(workspace, own_server, tmp_path):
    theirs = """CREATE (:Run {theirs: 1, status: 'running', id: 'run-1'}), (:Suspect {theirs: 2}),
      (:Finding {theirs: 3, id: 'x', detector: 'lockstep'}),
      (:User {theirs: 4})-[:FOLLOWS]->(:User {theirs: 5, id: 7}),
      (:User:Customer {id: 'af0', plan: 'gold'})"""
    with own_server.driver() as driver:
        driver.execute_query(theirs)
    look = "MATCH (n) WHERE n.theirs IS NOT NULL RETURN n, COUNT { (n)--() } AS edges ORDER BY n.theirs"
    before = workspace.query(look)
    with Workspace(tmp_path / "guest") as guest:
        guest.load(saved(tmp_path, "f.csv", background(), ring("a")))
        guest.run()
        guest.verdict("af0", "cleared")
        assert {suspect["id"] for suspect in guest.suspects()} == ring_followers("a") - {"af0"}
        assert (len(guest.findings()), len(guest.runs())) == (1, 1)
    assert workspace.query(look) == before
    assert workspace.query("MATCH (n:Customer) RETURN n.plan AS plan") == [{"plan": "gold"}]
    assert not (tmp_path / "guest" / "neo4j").exists()


def test_a_newer_graph_or_workspace_is_refused_untouched(workspace, tmp_path):
    file = write(tmp_path, "f.csv", "follower_id,followee_id", "a,b")
    workspace.query("MATCH (g:Shillscope {key: 'graph'}) SET g.format = 99", write=True)
    before = graph_state(workspace)
    done = cli(workspace, "load", file)
    assert (done.returncode, "newer than this program" in done.stderr) == (1, True)
    assert graph_state(workspace) == before

    (tmp_path / "later").mkdir()
    write(tmp_path / "later", "shillscope.toml", "format = 99", "[unheard_of]")
    assert "newer than this program" in cli(tmp_path / "later", "load", file).stderr
    assert [path.name for path in (tmp_path / "later").iterdir()] == ["shillscope.toml"]


def test_an_older_graph_is_migrated_once_and_again_if_that_was_cut_short(workspace, tmp_path, monkeypatch):
    workspace.load(write(tmp_path, "f.csv", "follower_id,followee_id", "a,b"))
    calls = []

    def migration(writer):
        calls.append(Nodes(writer, "users").of(pl.Series(["migrated"])))
        if len(calls) == 1:
            raise KeyboardInterrupt

    monkeypatch.setattr(migrations, "MIGRATIONS", {schema.GRAPH_FORMAT: migration})
    monkeypatch.setattr(schema, "GRAPH_FORMAT", schema.GRAPH_FORMAT + 1)
    with Workspace(workspace.home) as upgraded:
        with pytest.raises(KeyboardInterrupt):
            upgraded.suspects()
        assert upgraded.status()["graph_format"] == schema.GRAPH_FORMAT
    with Workspace(workspace.home) as upgraded:
        assert upgraded.status()["graph_format"] == schema.GRAPH_FORMAT
    assert (len(calls), ids(workspace, "User")) == (2, {"a", "b", "migrated"})


def test_every_released_format_has_its_migration():
    assert sorted(migrations.MIGRATIONS) == list(range(1, schema.GRAPH_FORMAT))
