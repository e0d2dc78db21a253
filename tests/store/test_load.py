import csv
import json
from contextlib import contextmanager
from pathlib import Path

import polars as pl
import pytest

from benchmarks.graph_state import graph_state
from shillscope import FilesRefused, Workspace
from shillscope.loading import spool
from shillscope.progress import Progress
from shillscope.store import load_job
from tests.cases import background, ids, saved, write
from tests.servers import cli


def counts(summaries):
    return [(s.read, s.new, s.already_there, s.rejected) for s in summaries]


def test_every_row_is_accounted_for_and_the_rejected_can_be_read(workspace, tmp_path):
    file = write(tmp_path, "f.csv", "follower_id,followee_id", "a,b", "a,b", "007,NA", "=1+1", "b,a")
    (summary,) = workspace.load(file)
    assert counts([summary]) == [(5, 3, 1, 1)]
    (rejected,) = csv.DictReader(Path(summary.rejected_file).read_text().splitlines())
    assert (rejected["line"], rejected["content"]) == ("5", "'=1+1")
    assert ids(workspace, "User") == {"a", "b", "007", "NA"}


def test_all_six_kinds_load_and_a_second_load_changes_nothing(workspace, tmp_path):
    write(
        tmp_path,
        "users.csv",
        "id,handle,followers_count,observed_at",
        "a,ann,10,2026-01-01",
        "a,anne,12,2026-01-02",
    )
    write(tmp_path, "follows.csv", "follower_id,followee_id,at,weight", "a,b,2026-01-01T09:00:00+09:00,2.5")
    write(tmp_path, "posts.csv", "id,author_id,created_at,text", "p,a,2026-01-01,`x` $y '}) DELETE n")
    write(tmp_path, "retweets.csv", "user_id,post_id,at", "b,p,2026-01-02", "b,p,2026-01-03")
    write(tmp_path, "comments.csv", "user_id,post_id,text", "b,p,hi", "b,p,ho")
    write(tmp_path, "priors.csv", "user_id,prior,confidence", "b,1,0.5")
    first = workspace.load(tmp_path)
    assert len(first) == 6
    assert all(summary.new == summary.read > 0 for summary in first)
    assert workspace.query(
        """MATCH (a:User)-[f:FOLLOWS]->(b), (a)-[:POSTED]->(p)
        RETURN a.handle AS handle, a.followers_count AS followers,
          COUNT { (a)-[:HAS_SNAPSHOT]->() } AS snapshots,
          f.at = datetime('2026-01-01T00:00Z') AS on_time, f.weight AS weight,
          p.text AS text, b.prior AS prior,
          COUNT { (b)-[:RETWEETED]->(p) } + COUNT { (b)-[:COMMENTED]->(p) } AS acts"""
    ) == [
        {"handle": "anne", "followers": 12, "snapshots": 2, "on_time": True, "weight": 2.5}
        | {"text": "`x` $y '}) DELETE n", "prior": 1.0, "acts": 4}
    ]
    before = graph_state(workspace)
    assert all(s.new == 0 and s.already_there == s.read for s in workspace.load(tmp_path))
    assert graph_state(workspace) == before
    recorded = workspace.query(
        "MATCH (l:Load {file: 'priors.csv'}) RETURN l.read AS read, size(l.checksum) AS digits"
    )
    assert recorded == [{"read": 1, "digits": 64}]


def test_an_older_profile_does_not_replace_a_newer_one(workspace, tmp_path):
    header = "id,followers_count,bio,observed_at"
    workspace.load(write(tmp_path, "new.csv", header, "a,20,,2026-02-01"))
    workspace.load(write(tmp_path, "old.csv", header, "a,10,gardener,2026-01-01"))
    assert workspace.query("MATCH (u:User) RETURN u.followers_count AS n, u.bio AS bio") == [
        {"n": 20, "bio": "gardener"}
    ]


@pytest.mark.parametrize("order", [1, -1])
def test_a_stub_is_filled_in_and_never_erases(workspace, tmp_path, order):
    stub = write(
        tmp_path, "r.csv", "user_id,post_id,author_id,post_created_at", "b,p,wrong,2020-01-01T12:00Z"
    )
    post = write(tmp_path, "p.csv", "id,author_id,created_at,text", "p,a,2026-01-01T12:00Z,hello")
    workspace.load(*[stub, post][::order])
    found = workspace.query(
        "MATCH (a)-[:POSTED]->(p) RETURN a.id AS a, p.text AS text, p.created_at.year AS year"
    )
    assert found == [{"a": "a", "text": "hello", "year": 2026}]


@pytest.mark.parametrize("order", [1, -1])
def test_an_unfollow_ends_a_follow_and_is_kept(workspace, tmp_path, order):
    header = "follower_id,followee_id,at,action"
    began = write(
        tmp_path, "f.csv", header, "a,b,2026-01-01,follow", "a,c,2026-01-01,follow", "a,c,2026-01-03,follow"
    )
    ended = write(tmp_path, "u.csv", header, "a,b,2026-01-02,unfollow", "a,c,2026-01-02,unfollow")
    assert sum(summary.new for summary in workspace.load(*[began, ended][::order])) == 5
    assert sum(summary.new for summary in workspace.load(began, ended)) == 0
    edges = workspace.query(
        "MATCH ()-[r]->(b) RETURN b.id + ' ' + type(r) + ' ' + r.at.day AS e ORDER BY b.id, r.at"
    )
    assert [row["e"] for row in edges] == [
        "b FOLLOWED 1",
        "b UNFOLLOWED 2",
        "c FOLLOWED 1",
        "c UNFOLLOWED 2",
        "c FOLLOWS 3",
    ]


def test_an_unfollow_that_names_only_its_record_finds_a_follow_from_an_earlier_file(workspace, tmp_path):
    def event(operation, key, second, **more):
        commit = {"operation": operation, "collection": "app.bsky.graph.follow", "rkey": key, **more}
        time = (1_767_225_600 + second) * 10**6
        return json.dumps({"did": "did:plc:a", "time_us": time, "kind": "commit", "commit": commit})

    record = {"subject": "did:plc:b", "createdAt": "2026-01-01T00:00:00Z"}
    workspace.load(write(tmp_path, "1.jsonl", event("create", "k1", 0, record=record)))
    later = workspace.load(
        write(tmp_path, "2.jsonl", event("delete", "k1", 9), event("delete", "unknown", 9))
    )
    assert counts(later) == [(2, 1, 0, 1)]
    assert (workspace.status()["follows"], workspace.status()["unfollows"]) == (0, 1)


def test_strict_loads_nothing_from_the_bad_file_and_all_of_the_good_one(workspace, tmp_path):
    bad = write(tmp_path, "bad.csv", "follower_id,followee_id", "a,b", "c")
    good = write(tmp_path, "good.csv", "follower_id,followee_id", "x,y")
    with pytest.raises(FilesRefused, match=r"bad\.csv, line 3"):
        workspace.load(bad, good, strict=True)
    assert ids(workspace, "User") == {"x", "y"}


def test_a_dry_run_needs_no_database_and_leaves_no_workspace(tmp_path):
    file = write(tmp_path, "f.csv", "Follower ID;Followee ID", "ann;[bold]bob\x1b[2J")
    done = cli(tmp_path / "home", "load", file, "--dry-run")
    assert done.returncode == 0
    assert "follower_id <- Follower ID" in done.stdout
    assert "\x1b" not in done.stdout
    assert not (tmp_path / "home").exists()


def test_many_partitions_give_the_same_graph_as_one(workspace, scratch_server, tmp_path, monkeypatch):
    follows = background(accounts=300)
    file = saved(tmp_path, "f.csv", follows, follows.head(50))
    assert counts(workspace.load(file)) == [(follows.height + 50, follows.height, 50, 0)]
    whole = graph_state(workspace)
    scratch_server.wipe()
    monkeypatch.setattr(spool, "_PARTITION_BYTES", 8000)
    monkeypatch.setattr(load_job, "_REMEMBERED", 280)  # so that nodes are both recalled and forgotten
    assert counts(workspace.load(file)) == [(follows.height + 50, follows.height, 50, 0)]
    assert graph_state(workspace) == whole


def test_an_account_with_more_edges_than_one_transaction_takes(workspace, tmp_path):
    fans = pl.DataFrame({"follower_id": "star", "followee_id": [f"fan{i}" for i in range(25_000)]})
    file = saved(tmp_path, "f.csv", fans)
    assert counts(workspace.load(file) + workspace.load(file)) == [
        (25_000, 25_000, 0, 0),
        (25_000, 0, 25_000, 0),
    ]


def test_progress_moves_with_each_transaction_and_ends_at_the_total(workspace, tmp_path):
    steps = []

    class Recorded(Progress):
        @contextmanager
        def stage(self, description, total=None):
            yield steps.append if description.startswith("Loading") else lambda amount: None

    fans = pl.DataFrame({"follower_id": [f"fan{i}" for i in range(21_000)], "followee_id": "star"})
    with Workspace(workspace.home, progress=Recorded()) as watched:
        watched.load(saved(tmp_path, "f.csv", fans, fans.head(7)))
    assert [rows for rows in steps if rows] == [20_000, 1000, 7]


def test_every_real_export_loads_with_counts_that_add_up_and_only_once(workspace, real_data):
    for name in ("twarc2/noflat.jsonl", "bluesky", "mastodon", "youtube-api"):
        first, again = (workspace.load(real_data / "exports" / name) for _ in range(2))
        assert sum(summary.new for summary in first) > 0
        assert all(summary.already_there >= 0 for summary in first)
        assert sum(summary.new for summary in again) == 0
