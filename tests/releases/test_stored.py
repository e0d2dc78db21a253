"""What a release stored opens whole. Each folder here was written by `store_case.py` in that release."""

import json
import lzma
import subprocess
import sys
import tarfile
from collections import Counter
from pathlib import Path

import pytest

from shillscope import Workspace
from shillscope.store.schema import GRAPH_FORMAT
from tests.releases.surface import GRAPH

RELEASE = Path(__file__).parent / "c7c0ebd"
STORED = json.loads(lzma.decompress((RELEASE / "contents.json.xz").read_bytes()))
SHARES = [
    ("u1", "hashtag:vote", "p1", "2025-03-01T10:00:00+00:00"),
    ("u1", "link:https://news.example.org/story", "p1", "2025-03-01T10:00:00+00:00"),
    ("u2", "link:https://news.example.org/story", "p2", "2025-03-01T10:05:00+00:00"),
    ("u2", "mention:ash", "p2", "2025-03-01T10:05:00+00:00"),
    ("u5", "hashtag:vote", "p1", "2025-03-01T12:00:00+00:00"),
    ("u5", "link:https://coins.example/join", "p1", "2025-03-01T12:00:00+00:00"),
]
# It dies without any clean-up, once this query has been committed.
KILLED_MIGRATION = """
import os, sys
from shillscope import Workspace
from shillscope.store.database import Database, Transaction
run, commit, ran = Transaction.run, Database.transaction, set()
Transaction.run = lambda self, name, /, **parameters: ran.add(name) or run(self, name, **parameters)
def transaction(*arguments, **options):
    answer = commit(*arguments, **options)
    return os._exit(9) if sys.argv[2] in ran else answer
Database.transaction = transaction
Workspace(sys.argv[1]).suspects()
"""


def counted(rows):
    return Counter(json.dumps(row, sort_keys=True) for row in rows)


def assert_whole(case):
    assert case.status()["graph_format"] == GRAPH_FORMAT
    nodes, links = (case.query(query) for query in GRAPH.values())
    assert counted(node for node in nodes if node["labels"] != ["Item"]) == counted(STORED["nodes"])
    assert counted(link for link in links if link["type"] != "SHARED") == counted(STORED["links"])
    shares = [
        (x["a"], x["b"], x["properties"]["post_id"], x["properties"]["at"])
        for x in links
        if x["type"] == "SHARED"
    ]
    assert sorted(shares) == SHARES
    assert sum(node["labels"] == ["Item"] for node in nodes) == len({item for _, item, *_ in SHARES})
    for name in ("suspects", "findings", "verdicts", "runs"):
        assert getattr(case, name)() == STORED[name]
    assert "teatime" in next((case.home / "rejected").iterdir()).read_text()
    assert case.explain("af0")["verdict"] == "cleared"


@pytest.fixture
def case(tmp_path):
    opened = Workspace(tmp_path / "case")
    yield opened
    opened.stop()


@pytest.mark.slow
def test_a_workspace_opens_whole_after_its_migration_was_killed_twice(case, tmp_path):
    with tarfile.open(RELEASE / "workspace.tar.xz") as archive:
        archive.extractall(case.home, filter="data")
    for last_query in ("load.create_items", "load.create_events:shares"):
        assert subprocess.run([sys.executable, "-c", KILLED_MIGRATION, case.home, last_query]).returncode == 9
    case.start()
    assert_whole(case)

    case.report(tmp_path / "before.html")
    assert not case.run("lockstep").failed
    assert [finding["id"] for finding in case.findings("lockstep")] == [STORED["findings"][0]["id"]]
    assert {suspect["id"] for suspect in case.suspects()} == {suspect["id"] for suspect in STORED["suspects"]}


def test_a_backup_is_restored_whole(case):
    case.restore(RELEASE / "case.backup")
    assert_whole(case)


def test_a_workspace_of_graph_format_2_opens_unchanged_and_keeps_its_finding_in_a_run(case):
    release = RELEASE.with_name("5f12b75")
    stored = json.loads(lzma.decompress((release / "contents.json.xz").read_bytes()))
    with tarfile.open(release / "workspace.tar.xz") as archive:
        archive.extractall(case.home, filter="data")
    for name, query in GRAPH.items():
        assert counted(case.query(query)) == counted(stored[name])
    for name in ("suspects", "findings", "verdicts", "runs"):
        assert getattr(case, name)() == stored[name]
    assert not case.run("lockstep").failed
    assert [finding["id"] for finding in case.findings()] == [finding["id"] for finding in stored["findings"]]
