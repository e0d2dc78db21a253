import json
import re
from pathlib import Path

import pytest

from shillscope import UsageError
from shillscope.browser import queries
from shillscope.investigate.parameters import typed
from tests.servers import cli

SUSPECT = (
    "LockstepFollower",
    "RetweetFraud",
    "InflatedFollowers",
    "CommentSpammer",
    "AberrantLinker",
    "Coordinated",
)
EVERYONE = {"limit": 1000}
SHARED = ("shared-link", "shared-domain", "shared-hashtag")  # their answers are tested with the shares

# name: parameters, the column of accounts, the labels that they were planted with, the least share found
EXPECTED = {
    "campaign": ({}, "id", ["CommentSpammer"], 0.9),
    "comments": ({}, "id", ["CommentSpammer"], 0),
    "coordinated": ({}, "id", ["Coordinated"], 0),
    "farm": ({}, "id", ["AberrantLinker"], 0.8),
    "follower-history": ({}, "id", ["InflatedFollowers"], 0),
    "inflated-followers": ({}, "id", ["InflatedFollowers"], 1),
    "members": ({"limit": 1}, "id", SUSPECT, 0),
    "neighbourhood": ({"limit": 0}, "id", SUSPECT, 0),
    "retweeters": ({}, "author", ["RetweetFraud"], 1),
    "ring": ({}, "id", ["LockstepFollower", "LockstepTarget"], 1),
    "same-follows": ({}, "id", ["LockstepFollower"], 0.8),
    "several-detectors": ({"detectors": 1, **EVERYONE}, "id", SUSPECT, 0.9),
    "surrounded": ({"suspects": 20, "limit": 20}, "id", ["LockstepTarget"], 1),
    "threads": ({}, "author", ["RetweetFraud"], 1),
    "to-review": ({}, "begin_with", SUSPECT, 0),
    "top-suspects": (EVERYONE, "id", SUSPECT, 0.9),
}


@pytest.mark.parametrize("name", sorted(set(queries.library()) - {"paths", "lead", "leads", *SHARED}))
def test_it_returns_the_planted_accounts(demo, planted, name):
    parameters, column, labels, share = EXPECTED[name]
    found = {row[column] for row in demo.query(name, parameters) if row.get("flagged") is not False}
    wanted = set().union(*(planted[label] for label in labels))
    assert found and found <= wanted and len(found) >= share * len(wanted)


def test_the_queries_on_leads_agree_with_the_command(demo):
    leads = demo.leads()
    assert [row["lead"] for row in demo.query("leads", EVERYONE)] == [lead["id"] for lead in leads]
    members = demo.explain(leads[0]["id"])["members"]
    assert {(r["id"], r["role"]) for r in demo.query("lead", EVERYONE)} == {
        (m["id"], m["role"]) for m in members
    }


def test_paths_join_two_ring_followers_through_a_target(demo, planted):
    a, b = sorted(planted["LockstepFollower"])[:2]
    paths = [row["ids"] for row in demo.query("paths", {"account": a, "other": b})]
    assert all((path[0], len(path), path[-1]) == (a, 3, b) for path in paths)
    assert {path[1] for path in paths} & planted["LockstepTarget"]
    assert demo.query("paths", {"account": a, "other": a}) == []


def test_neighbourhood_and_retweeters_agree_with_the_input_files(demo, planted):
    import polars as pl

    follows, retweets, posts = (
        pl.read_csv(demo.home / "demo" / f"{n}.csv") for n in ("follows", "retweets", "posts")
    )
    target, (buyer,) = min(planted["LockstepTarget"]), planted["RetweetFraud"]
    rows = demo.query("neighbourhood", {"account": target, **EVERYONE})
    assert {r["id"] for r in rows if r["link"] == "follower"} == set(
        follows.filter(followee_id=target)["follower_id"]
    )
    own = retweets.filter(pl.col("post_id").is_in(posts.filter(author_id=buyer)["id"].implode()))
    counts = dict(own.group_by("user_id").agg(pl.col("post_id").n_unique()).rows())
    assert {row["id"]: row["retweeted"] for row in demo.query("retweeters", EVERYONE)} == counts


@pytest.mark.parametrize("query", queries.library().values(), ids=queries.library())
def test_the_file_runs_with_no_parameter_set(demo, query):
    as_in_browser = [{k: v for k, v in row.items() if k != "picture"} for row in demo.query(query.text)]
    assert as_in_browser == demo.query(query.name)
    assert as_in_browser or query.name == "several-detectors"


def test_every_query_and_parameter_is_documented():
    manual = (Path(__file__).parents[2] / "docs" / "queries.md").read_text()
    for query in queries.library().values():
        assert set(re.findall(r"(?m)^// \$(\w+):", query.text)) == set(query.defaults)
        (line,) = [line for line in manual.splitlines() if line.startswith(f"| `{query.name}` ")]
        assert all(f"`{k}{'' if v is None else f'={v}'}`" in line for k, v in query.defaults.items())


def test_listing_needs_no_workspace(tmp_path):
    listed = json.loads(cli(tmp_path / "new", "query", "--list", "--format", "json").stdout)
    assert [row["name"] for row in listed] == list(queries.library()) and not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("rings", {}, "no saved query 'rings'. Choose from campaign"),
        ("ring", {"account": "a1"}, "It takes finding, limit"),
        ("ring", {"limit": "-1"}, "whole number"),
        ("ring", {"finding": "nothing"}, "no finding 'nothing'"),
        ("lead", {"lead": "nothing"}, "no lead 'nothing'"),
        ("comments", {"account": "nobody"}, "no account 'nobody'"),
    ],
)
def test_a_wrong_call_says_what_is_wrong(demo, name, parameters, message):
    with pytest.raises(UsageError, match=message):
        demo.query(name, parameters)


def test_a_finding_of_another_detector_is_refused(demo):
    with pytest.raises(UsageError, match="shows lockstep findings"):
        demo.query("ring", {"finding": demo.findings("comments")[0]["id"]})


@pytest.mark.parametrize(
    ("cypher", "name", "text", "value"),
    [
        ("MATCH (u {id: $x})", "x", "123", "123"),
        ("MATCH (u {id:$x})", "x", "1e5", "1e5"),
        ("MATCH (u {handle: $x})", "x", "true", "true"),
        ("WHERE u.id = $x", "x", '"123"', "123"),
        ("WHERE $x = u.id", "x", "123", "123"),
        ("WHERE u.id in $x", "x", "[1, 2]", ["1", "2"]),
        ("WHERE u.id IN [$w, $x]", "x", "2", "2"),
        ("WHERE c.text CONTAINS $x", "x", "900", "900"),
        ("UNWIND $ids AS i", "ids", "[1]", ["1"]),
        ("WHERE id(u) = $id", "id", "5", 5),
        ("WHERE u.posts_count > $posts", "posts", "5", 5),
        ("MATCH (u {id: $name}) LIMIT $n", "n", "5", 5),
        ("WHERE u.risk > $x", "x", "0.5", 0.5),
        ("WHERE u.verified = $x", "x", "true", True),
        ("RETURN $x", "x", "007", "007"),
        ("RETURN $x", "x", "NaN", "NaN"),
        ("RETURN $x", "x", "9" * 25, "9" * 25),
    ],
)
def test_a_parameter_takes_the_type_that_the_query_wants(cypher, name, text, value):
    result = typed(cypher, name, text)
    assert (result, type(result)) == (value, type(value))
