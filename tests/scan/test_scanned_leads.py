"""A scan's leads, with Spark's datasets as lists."""

from contextlib import nullcontext

import numpy as np
import polars as pl
import pytest

from shillscope.detectors import DETECTORS, levels
from shillscope.detectors.result import Detection, Finding
from shillscope.detectors.retweets import detection
from shillscope.detectors.spread.judging import score_columns
from shillscope.scan import spark
from tests.scan.in_process import ListContext

AUTHORS, THREADS, RETWEETS = 60, 6, 12


def every_author_is_a_lead(network, settings):
    """Also those that a part only borrowed, which would then be the best."""
    leads = []
    for (author,), posts in network.posts.group_by("author"):
        number = int(network.user_ids[author].removeprefix("author"))
        score = number / 1000 if network.at_home[author] else 0.4
        said = {"title": "Alike threads", "innocent": "A steady audience.", "collect": "More posts."}
        leads.append(Finding({"author": np.array([author])}, score, "Odd.", said, posts=tuple(posts["post"])))
    scores = pl.DataFrame(schema=score_columns(DETECTORS["retweets"]) | {"user": pl.Int32})
    return Detection(scores, leads=tuple(leads))


def test_the_best_leads_of_all_parts_are_published_with_their_evidence(workspace, tmp_path, monkeypatch):
    pytest.importorskip("pyspark")
    monkeypatch.setattr(spark, "check", lambda _: None)
    monkeypatch.setattr(spark, "started", lambda *_: nullcontext(ListContext()))
    monkeypatch.setattr("gc.freeze", lambda: None)
    monkeypatch.setattr(detection, "detect", every_author_is_a_lead)
    posts = [(f"p{a}-{t}", f"author{a}", 1_700_000_000) for a in range(AUTHORS) for t in range(THREADS)]
    retweets = [(f"fan{n}", post, at + n) for post, _, at in posts for n in range(RETWEETS)]
    pl.DataFrame(posts, ["id", "author_id", "created_at"], orient="row").write_csv(tmp_path / "posts.csv")
    pl.DataFrame(retweets, ["user_id", "post_id", "at"], orient="row").write_csv(tmp_path / "retweets.csv")

    def scan():
        options = {"detectors": ["retweets"], "settings": {"retweets.min_threads": 5}, "part_rows": 2000}
        return workspace.scan(tmp_path, spark="local", scores=workspace.home / "scans", **options).run

    run = scan()
    assert "was cut" in run.detectors[0].notes[0] and run.leads == levels.MOST_LEADS
    leads = workspace.leads()
    assert [lead["score"] for lead in leads] == [number / 1000 for number in range(59, 9, -1)]
    piece = workspace.query(
        "MATCH (:Lead {id: $id})-[:POINTS_TO]->()<-[r:RETWEETED]-() RETURN count(r) AS n", leads[0]
    )
    assert piece == [{"n": THREADS * RETWEETS}] and workspace.suspects() == []
    assert workspace.explain("author59")["leads"][0]["id"] == leads[0]["id"]

    workspace.verdict(leads[0]["id"], "dismissed")
    assert scan().leads == levels.MOST_LEADS - 1 and workspace.leads() == leads[1:]
