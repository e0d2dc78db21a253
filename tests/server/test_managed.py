import json
import random
import subprocess
import sys
import urllib.request
import zipfile
from pathlib import Path

import polars as pl
import psutil
import pytest

from benchmarks.graph_state import graph_state
from shillscope import ShillscopeError, UsageError, Workspace
from shillscope.loading import spool
from shillscope.store import bulk_import
from tests.cases import background, ring, saved, write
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


def overlapping_files(folder):
    """Three files of each kind, whose rows repeat, contradict and complete each other."""
    rng = random.Random(5)
    accounts, posts = [f"u{n}" for n in range(25)] + ['a "b",\\'], [f"p{n}" for n in range(20)]
    times = [None, "2025-03-01", "2025-03-01T10:00:00.250Z", "2025-03-02T11:00:00Z"]
    texts = ["", ' a\\"b ', "two\nlines #one", "@ash https://a.example/x", "https://b.example/ é #two", None]
    kinds = {
        "retweets": {"user_id": accounts, "post_id": posts, "at": times},
        "users": {
            "id": accounts,
            "bio": texts,
            "observed_at": times,
            "posts_count": [None, 1, 2],
            "verified": [None, True],
        },
        "posts": {
            "id": posts,
            "author_id": [*accounts, None],
            "created_at": times,
            "text": texts,
            "client": [None, "x"],
        },
        "comments": {
            "id": [None, "c1", "c2"],
            "user_id": accounts[:5],
            "post_id": posts[:4],
            "at": times,
            "text": texts,
        },
        "likes": {"user_id": accounts[:9], "post_id": ["p1", "other"], "at": times},
        "shares": {"user_id": accounts[:9], "item": ["#one", "https://c.example/"], "at": times},
        "priors": {"user_id": [*accounts[:4], "stranger"], "prior": [0.0, 0.5], "confidence": [None, 2.0]},
        "follows": {
            "follower_id": accounts[:6],
            "followee_id": accounts[:6],
            "at": times,
            "action": ["follow", "unfollow"],
        },
    }
    files = []
    for number in range(3):
        for kind, columns in kinds.items():
            table = pl.DataFrame({name: rng.choices(values, k=60) for name, values in columns.items()})
            if kind == "retweets":
                table = table.with_columns(author_id="u" + pl.col("post_id"))
            elif kind == "posts":
                table = table.unique("id", keep="first", maintain_order=True)
            files.append(folder / f"{kind}-{number}.parquet")
            table.write_parquet(files[-1])
    return files


def test_bulk_import_gives_the_ordinary_graph_and_a_backup_brings_all_of_it_back(
    workspace, tmp_path, monkeypatch
):
    odd = pl.DataFrame(
        [
            ('say "hi", é', "007", "2026-01-01T00:00:00.123Z", 2.5, "follow"),
            ("x", "y", "2026-01-01T00:00:00Z", None, "follow"),
            ("x", "y", "2026-01-02T00:00:00Z", None, "unfollow"),
            *(("y", "x", None, None, action) for action in ("follow", "unfollow", "follow", "follow")),
        ],
        ["follower_id", "followee_id", "at", "weight", "action"],
        orient="row",
    )
    file = saved(tmp_path, "f.csv", pl.concat([background(), ring("a"), odd], how="diagonal"))
    files = [file, *overlapping_files(tmp_path), file]
    ordinary = workspace.load(*files)
    expected = graph_state(workspace)

    monkeypatch.delenv("NEO4J_URI", raising=False)
    monkeypatch.setattr(bulk_import, "WORTHWHILE_ROWS", 1)
    imports, real = [], bulk_import.new_graph
    monkeypatch.setattr(spool, "_PARTITION_BYTES", 3000)
    monkeypatch.setattr(bulk_import, "new_graph", lambda *a: imports.append(1) or real(*a))
    case = Workspace(tmp_path / "a case")
    try:
        for imported, loaded in zip(case.load(*files), ordinary, strict=True):
            assert vars(imported) == vars(loaded)
        assert imports == [1]
        assert graph_state(case) == expected

        case.run("lockstep")
        case.verdict("af0", "cleared", note="checked")
        write(case.home, "shillscope.toml", "[linking]", "tradeoff = 3")
        whole, runs = graph_state(case), case.runs()
        (case.home / "waiting-verdicts").mkdir()
        waiting = write(case.home / "waiting-verdicts", "1.json", '{"key": "k"}')
        case.backup(tmp_path / "case.backup")
        waiting.unlink()
        case.query("MATCH (v:Verdict) DETACH DELETE v", write=True)
        (case.home / "shillscope.toml").unlink()
        with pytest.raises(UsageError, match="--force"):
            case.restore(tmp_path / "case.backup")
        case.restore(tmp_path / "case.backup", force=True)
        assert (graph_state(case), case.runs(), case.verdicts()[0]["note"]) == (whole, runs, "checked")
        assert "tradeoff = 3" in (case.home / "shillscope.toml").read_text()
        assert waiting.exists()
    finally:
        assert case.stop()
    assert not case.status()["running"]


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
