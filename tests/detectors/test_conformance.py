"""What every detector promises."""

import html
from pathlib import Path

import polars as pl
import pytest

import shillscope
from shillscope import NotEnoughData
from shillscope.demo import scenario
from shillscope.detectors import DETECTORS, FLAG_THRESHOLD
from shillscope.detectors.network import Network
from tests.cases import shuffled
from tests.servers import cli

pytestmark = pytest.mark.parametrize("name", DETECTORS)


@pytest.fixture(scope="module")
def tables():
    return scenario().tables


@pytest.fixture(scope="module")
def answers(tables):
    return {name: shillscope.detect(name, **tables) for name in DETECTORS}


def test_empty_input_says_what_is_missing(name):
    with pytest.raises(NotEnoughData, match=r"\w+ \w+"):
        shillscope.detect(name)


def test_row_order_and_unrelated_accounts_do_not_matter(name, tables, answers):
    mixed = {kind: shuffled(table) for kind, table in tables.items()}
    strangers = pl.DataFrame({"id": ["!first", "u1x", "~last"]})
    mixed["users"] = pl.concat([mixed["users"], strangers], how="diagonal")
    again = shillscope.detect(name, **mixed)
    assert again.scores.select("id", "score").equals(answers[name].scores.select("id", "score"))
    assert again.findings == answers[name].findings


def test_renaming_the_accounts_keeps_the_confident_flags(name, tables, answers):
    def renamed(kind, table):
        columns = [c for c in table.columns if c in ("user_id", "follower_id", "followee_id", "author_id")]
        return table.with_columns(pl.col(["id"] if kind == "users" else columns).str.reverse())

    again = shillscope.detect(name, **{kind: renamed(kind, table) for kind, table in tables.items()})
    confident = set(answers[name].scores.filter(pl.col("score") >= 0.75)["id"])
    assert confident
    assert confident <= {id[::-1] for id in again.flagged}


def test_a_flag_is_a_score_over_the_threshold_with_a_reason(name, answers):
    scores = answers[name].scores
    assert scores["score"].is_between(0, 1).all()
    assert scores["id"].is_unique().all()
    assert ((scores["score"] >= FLAG_THRESHOLD) == scores["flagged"]).all()
    assert all(any(c.isdigit() for c in finding["summary"]) for finding in answers[name].findings)


def test_degenerate_rows_that_are_enough_to_judge_flag_nobody(name):
    """Self-follows, weights and counts of zero, one instant for everything, and texts that say nothing."""
    accounts, now = [f"a{n}" for n in range(600)], 1_700_000_000
    everyone = pl.DataFrame({"user_id": accounts, "at": now})
    threads = {
        "post_id": [f"p{n // 6}" for n in range(600)],
        "author_id": [f"a{n // 30}" for n in range(600)],
    }
    texts = ["", None, " ", "ok"] * 149 + [letter * 2000 for letter in "wxyz"]
    degenerate = {
        "users": {"id": accounts, "followers_count": [0] * 600, "posts_count": [0] * 599 + [10**9]},
        "follows": {
            "follower_id": accounts * 3,
            "followee_id": [*accounts, *["a0"] * 600, *["a1"] * 600],
            "weight": [1.0] * 1200 + [0.0] * 600,
        },
        "retweets": everyone.hstack(pl.DataFrame(threads)).with_columns(post_created_at="at"),
        "likes": everyone.with_columns(post_id=pl.lit("p0")),
        "comments": everyone.with_columns(post_id=pl.lit("p0"), text=pl.Series(texts)),
    }
    assert shillscope.detect(name, **degenerate).flagged == []


@pytest.mark.parametrize("share", [0.0005, 0.01, 0.1])
def test_it_is_skipped_exactly_when_its_needs_are_not_met(name, tables, share):
    thinned = {kind: table.head(int(share * table.height)) for kind, table in tables.items()}
    network, detector = Network.from_tables(**thinned), DETECTORS[name]
    needed = Network.from_positions(network.ids, {table: network.tables[table] for table in detector.needed})

    def lack(step, seen):
        try:
            step(seen, detector.module.Settings())
        except NotEnoughData as error:
            return str(error)

    assert lack(detector.module.require, needed) == lack(detector.module.detect, network)


def test_its_findings_are_explained_reported_exported_and_drawn(name, demo, tmp_path):
    detector, finding = DETECTORS[name], demo.findings(name)[0]["id"]
    explained = demo.explain(finding)
    assert explained["innocent"] == detector.innocent
    assert [number["name"] for number in explained["evidence"]] == list(detector.evidence)
    assert detector.title.lower() in cli(demo, "explain", finding).stdout

    demo.report(tmp_path / "case.html", findings=[finding])
    page = html.unescape((tmp_path / "case.html").read_text())
    assert all(words in page for words in (explained["summary"], detector.method, detector.innocent))

    assert demo.export(tmp_path / "suspects.csv", detector=name)["suspects"] == len(demo.suspects(name))
    assert demo.export(tmp_path / "finding.graphml", finding)["accounts"] >= explained["accounts"]

    visit = demo.browse(finding, folder=tmp_path)
    assert demo.query(visit["cypher"])
    style = Path(visit["style"]).read_text()
    assert all(f"node.{role.label} {{\n  color: {role.colour};" in style for role in detector.roles.values())
