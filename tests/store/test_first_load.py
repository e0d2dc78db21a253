"""Neo4j's import tool against its plain twin, the ordinary load."""

import random

import polars as pl
import pytest

from benchmarks.graph_state import graph_state
from shillscope import ShillscopeError, UsageError, Workspace
from shillscope.loading import spool
from shillscope.server import java
from shillscope.store import bulk_import
from tests import awkward
from tests.cases import background, ring, saved, write


@pytest.fixture
def unused(tmp_path, monkeypatch):
    """A new workspace, in which a few rows cross every cut of a large first load."""
    monkeypatch.delenv("NEO4J_URI", raising=False)
    monkeypatch.setattr(bulk_import, "WORTHWHILE_ROWS", 1)
    monkeypatch.setattr(spool, "_PARTITION_BYTES", 30_000)
    case = Workspace(tmp_path / "a case")
    yield case
    case.stop()


def importing_with(monkeypatch, *options):
    """Gives the list of what each import printed."""
    said, real = [], java.admin

    def admin(command, home, *arguments):
        if "import" not in arguments:
            return real(command, home, *arguments)
        said.append(real(command, home, *arguments, *options))
        return said[-1]

    monkeypatch.setattr(java, "admin", admin)
    return said


def overlapping_files(folder, rng):
    """Three files of each kind, whose rows repeat, contradict and complete each other."""
    accounts, posts = [f"u{n}" for n in range(25)] + ['a "b",\\', "😀\u200f"], [f"p{n}" for n in range(20)]
    times = [None, "2025-03-01", "2025-03-01T10:00:00.250Z", "2025-03-02T11:00:00Z"]
    texts = ["", "@ash #one", "https://b.example.com/ é #two", None, *(awkward.text(rng) for _ in range(40))]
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
        "shares": {"user_id": accounts[:9], "item": ["#one", "https://c.example.com/"], "at": times},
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


def test_the_import_tool_gives_the_ordinary_graph_and_a_backup_brings_all_of_it_back(
    workspace, unused, tmp_path, monkeypatch
):
    rng, case = random.Random(5), unused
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
    texts = {f"t{n}": f"<{awkward.text(rng)}>" for n in range(1500)}
    posts = pl.DataFrame({"id": list(texts), "author_id": "u1", "text": list(texts.values())})
    posts.write_parquet(tmp_path / "posts.parquet")
    files = [file, *overlapping_files(tmp_path, rng), tmp_path / "posts.parquet", file]
    ordinary = workspace.load(*files)

    imports = importing_with(monkeypatch, "--read-buffer-size=64k")
    assert list(map(vars, case.load(*files))) == list(map(vars, ordinary))
    assert len(imports) == 1
    assert graph_state(case) == graph_state(workspace)
    stored = case.query("MATCH (p:Post) WHERE p.id STARTS WITH 't' RETURN p.id AS id, p.text AS text")
    assert {post["id"]: post["text"] for post in stored} == texts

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
    assert case.stop()
    assert not case.status()["running"]


@pytest.mark.slow
def test_when_the_tool_fails_the_ordinary_path_loads_and_names_the_cause(unused, tmp_path, monkeypatch):
    importing_with(monkeypatch, "--read-buffer-size=1k")
    (summary,) = unused.load(write(tmp_path, "p.csv", "id,author_id,text", f"p,ann,{'long ' * 2000}end"))
    assert (summary.status, summary.new) == ("loaded", 1)
    assert "ordinary" in summary.notes[-1] and "buffer" in summary.notes[-1]
    assert "heap" not in summary.notes[-1]
    assert unused.query("MATCH (p:Post) RETURN size(p.text) AS size") == [{"size": 10_003}]


def test_an_import_that_ends_well_with_other_totals_is_a_failure():
    said = "IMPORT DONE in 1s.\nImported:\n  3 nodes\n  2 relationships\n  7 properties\n"
    with pytest.raises(ShillscopeError, match="imported 3 of 2 nodes"):
        bulk_import._check_totals(said, {"relationships": 2, "nodes": 2})
