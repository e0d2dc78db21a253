"""Programs that share the server, and never take our lock."""

import re
import time

import numpy as np
import polars as pl
import pytest

from shillscope import ShillscopeError
from shillscope.runs import publishing
from shillscope.store import load_edges
from shillscope.store.pull import Directory
from tests.cases import background, ids, ring, saved, write


def replace_by(driver, accounts, creation):
    """Delete these accounts, and create other nodes until Neo4j has given those their id()s."""
    deleted = driver.execute_query(
        "MATCH (u:User) WHERE u.id IN $ids WITH u, id(u) AS node DETACH DELETE u RETURN node", ids=accounts
    )
    free, deadline = {record["node"] for record in deleted.records}, time.monotonic() + 120
    while free:
        assert time.monotonic() < deadline, "Neo4j did not reuse the ids"
        time.sleep(0.2)
        made = driver.execute_query(
            f"UNWIND range(1, 5000) AS n CREATE {creation} "
            "WITH other, id(other) AS node SET other.taken = node IN $free RETURN node",
            free=list(free),
        )
        free -= {record["node"] for record in made.records}


def strangers(workspace):
    return workspace.query(
        "MATCH (other {taken: true}) RETURN count(*) AS nodes, max(size(keys(other))) AS keys, "
        "sum(COUNT { (other)--() }) AS links, max(size(labels(other))) AS labels"
    )[0]


def test_a_run_writes_nothing_to_the_nodes_that_took_deleted_accounts_ids(
    workspace, scratch_server, tmp_path, monkeypatch
):
    workspace.load(saved(tmp_path, "f.csv", background(accounts=300), ring("a")))
    gone, real = [*(f"af{n}" for n in range(10)), *(f"u{n}" for n in range(10))], publishing.write

    def write_late(*arguments):
        with scratch_server.driver() as driver:
            replace_by(driver, gone, "(other:Invoice {id: 'af0'})")
        real(*arguments)

    monkeypatch.setattr(publishing, "write", write_late)
    (summary,) = workspace.run("lockstep").detectors
    assert strangers(workspace) == {"nodes": 20, "keys": 2, "links": 0, "labels": 1}
    assert re.search("deleted 20 accounts during this run, such as 'af0'", summary.notes[-1])
    assert len(ids(workspace, "Suspect")) == 30


@pytest.mark.parametrize(
    ("lines", "creation"),
    [
        (("follower_id,followee_id", "a,b", "b,c"), "(other:Invoice {id: 'b'})"),
        (("user_id,post_id,text", "a,p,hello", "b,p,hello"), "(other:User {id: randomUUID()})"),
    ],
)
def test_a_load_links_no_node_that_took_a_deleted_accounts_id(
    workspace, scratch_server, tmp_path, monkeypatch, lines, creation
):
    file, real = write(tmp_path, "rows.csv", *lines), load_edges._merge

    def merge_late(*arguments):
        with scratch_server.driver() as driver:
            replace_by(driver, ["b"], creation)
        return real(*arguments)

    with monkeypatch.context() as patch, pytest.raises(ShillscopeError, match="Another program deleted"):
        patch.setattr(load_edges, "_merge", merge_late)
        workspace.load(file)
    assert strangers(workspace) == {"nodes": 1, "keys": 2, "links": 0, "labels": 1}
    assert workspace.load(file)[0].new == 2


@pytest.mark.parametrize("offset", [0, 2**45])
def test_looking_up_nodes_needs_no_table_as_long_as_the_highest_id(offset):
    rng = np.random.default_rng(1)
    nodes, asked = offset + rng.permutation(3000)[:1000], offset + rng.integers(0, 3500, 5000)
    expected = dict(zip(nodes.tolist(), range(1000), strict=True))
    found = Directory(pl.Series(nodes).cast(pl.String), nodes).positions(asked)
    assert found.tolist() == [expected.get(node, -1) for node in asked.tolist()]
