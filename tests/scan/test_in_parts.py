"""Each detector, cut into parts, against itself on the whole."""

from functools import cache

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import shillscope
from benchmarks.scan.agreement import bitcoin_otc
from shillscope import demo
from shillscope.detectors import DETECTORS
from shillscope.detectors.coordination import chance, seeds
from shillscope.detectors.coordination.acts import gather
from shillscope.detectors.coordination.groups import SEED_SURPRISE
from shillscope.detectors.lockstep import Settings
from shillscope.detectors.lockstep.celebrities import celebrity_ceiling
from shillscope.detectors.lockstep.crawl import follow_matrix
from shillscope.detectors.lockstep.graph import Unseen
from shillscope.detectors.network import Network
from shillscope.detectors.result import Finding
from shillscope.detectors.spread.follows import listen
from shillscope.detectors.spread.judging import Found, without_repeats
from shillscope.detectors.spread.parts import key
from shillscope.simulate import comments, linking, lockstep, repeaters, scams
from shillscope.simulate.background import follow_graph
from tests.scan.in_process import flagged, in_parts, spread

invented = cache(demo.scenario)


def scores(judged):
    rows = pl.concat(table for parts in judged.scores for table in parts.collect(lambda part: part["scores"]))
    return rows.sort(pl.col("score") >= 0.5, "turn", "score").unique("user", keep="last")


@pytest.mark.parametrize("name", DETECTORS)
def test_the_demo_in_parts_flags_whom_a_run_does(name):
    whole, judged = shillscope.detect(name, **invented().tables), in_parts(name, invented().tables, 15_000)
    assert whole.flagged
    assert (
        flagged(name, judged)
        == set(whole.flagged)
        == set(scores(judged).filter(pl.col("score") >= 0.5)["user"])
    )
    assert len(judged.findings) == len(whole.findings)
    assert len(set(scores(judged)["user"]) ^ set(whole.scores["id"])) < 0.1 * whole.scores.height
    assert judged.parts > 1 or name == "followers"  # whose few profiles make one batch


def test_rings_in_disguise_are_kept_together_and_communities_spared():
    background = follow_graph(6000, 3)
    rings = [
        lockstep.Ring(40, 15, 0.6, 2, "popular", hijacked=True),
        lockstep.Ring(60, 20, 0.7, fame=0.5),
        lockstep.Ring(900, 20, 0.7),  # more than a part holds, and with no link to anyone else
    ]
    honest = lockstep.mutual_community(background, 3) + lockstep.newcomers(background, 3)
    scenario = sum(lockstep.plant_rings(background, rings, 3), background + honest)
    judged, bots = in_parts("lockstep", scenario.tables, 16_000), scenario.planted["LockstepFollower"]
    found = flagged("lockstep", judged)
    assert found <= bots
    assert len(found) >= 0.98 * len(bots)
    # The evidence is of the whole graph, though no part held it.
    degrees = scenario.tables["follows"].unique().group_by(user="followee_id").len()
    assert (
        scores(judged).join(degrees, on="user").select((pl.col("followed_by") == pl.col("len")).all()).item()
    )


@pytest.mark.parametrize("lists", ["follower", "following", "both", None])
def test_parts_are_told_the_shape_of_the_crawl(lists):
    scenario = follow_graph(20_000, 5)
    scenario = lockstep.crawled(scenario, scenario.accounts()[::60], lists) if lists else follow_graph(800, 5)
    shape = follow_matrix(Network.from_tables(**scenario.tables), Settings())[2].shape
    assert (shape == "whole graph") == (lists is None)
    assert in_parts("lockstep", scenario.tables, 2000).details["crawl"] == shape


def test_half_a_club_beside_a_bad_account_is_no_farm():
    background = follow_graph(4000, 2)
    club = linking.tight_community(background, 2)
    scenario = background + club + linking.marked(["q0"], [])
    assert not flagged("linking", in_parts("linking", scenario.tables, 6000))


def test_scams_are_gathered_and_honest_repeaters_spared():
    background = comments.honest_comments(3000, 2000, 60, 4)
    attacks = [scams.scam(background, kind, n, f"scam{n}-") for n, kind in enumerate(scams.SCAMS)]
    honest = [
        repeaters.repeaters(background, kind, n, f"honest{n}-") for n, kind in enumerate(repeaters.REPEATERS)
    ]
    tables = sum(attacks + honest, background).tables
    whole, cut = (
        set(shillscope.detect("comments", **tables).flagged),
        flagged("comments", in_parts("comments", tables, 15_000)),
    )
    assert len(cut & whole) >= 0.95 * len(whole) > 300
    assert not {id for id in cut - whole if not id.startswith("scam")}


def test_the_search_for_pairs_loses_no_seed_of_a_run():
    network = Network.from_tables(**invented().tables)
    acts = gather(network)
    partners = seeds.partners(acts, chance.Ageing.of(acts)).filter(pl.col("surprise") >= 2 * SEED_SURPRISE)
    wanted = set(network.ids_of(partners["user"].to_numpy()))
    tried = scores(in_parts("coordination", invented().tables, 40_000)).filter(turn=1)
    assert len(wanted) > 80
    assert wanted <= set(tried["user"])


def test_accounts_hear_exactly_their_neighbours():
    follows = follow_graph(300, 1).tables["follows"]
    graph = spread({"follows": follows}, 1000).follows
    heard = graph.heard(graph.nodes, lambda part: part["nodes"]["following"].to_numpy(), ["following"])
    found = pl.concat(heard.collect(lambda part: listen(part).with_columns(part["nodes"]["key"])))
    said = follows.with_columns(said=pl.len().over("follower_id")).group_by(key=key("followee_id"))
    expected = said.agg(voices=pl.len(), least=pl.min("said"), total=pl.sum("said"))
    assert sorted(found.filter(pl.col("voices") > 0).select(expected.columns).rows()) == sorted(
        expected.rows()
    )


@given(st.lists(st.integers(0, 60), min_size=3, max_size=80), st.integers(1, 3))
def test_a_part_knows_the_whole_graphs_celebrities(degrees, held):
    degrees = np.array(degrees)
    rank = min(round(1.5 * len(degrees) ** 0.5), len(degrees))
    expected = max(np.sort(degrees)[-rank], 2 * np.median(degrees[degrees > 0]) if degrees.any() else 0, 15)
    unseen = Unseen.of(
        degrees[:held] // 2, degrees[:held], np.column_stack(np.unique(degrees, return_counts=True))
    )
    assert celebrity_ceiling(*unseen.histogram(degrees[:held])) == expected


def test_views_of_one_finding_are_united_and_others_kept():
    def found(accounts, summary):
        return Found(Finding({}, 0.9, summary), {"member": frozenset(accounts)}, [], [])

    views = [found("cde", "Less."), found("abcd", "Most."), found("dxyz", "Another.")]
    united = {
        each.finding.summary: each.members["member"]
        for each in without_repeats(views, DETECTORS["coordination"])
    }
    assert united == {
        "Most. Other parts of the scan add 1 account to it.": set("abcde"),
        "Another.": set("dxyz"),
    }


def test_comments_that_push_no_name_are_judged():
    same = {"user_id": [f"u{n}" for n in range(200)], "post_id": [f"p{n % 9}" for n in range(200)]}
    tables = {"comments": pl.DataFrame(same).with_columns(text=pl.lit("what a lovely video this is"))}
    whole, judged = shillscope.detect("comments", **tables), in_parts("comments", tables, 1000)
    assert flagged("comments", judged) == set(whole.flagged) == set()
    assert set(scores(judged)["user"]) == set(whole.scores["id"])


def assert_linking_is_that_of_a_run(tables, parts):
    whole = shillscope.detect("linking", **tables)
    judged = in_parts("linking", tables, tables["follows"].height // parts + 1)
    assert judged.parts >= parts
    close = [
        id
        for each in whole.findings
        if each["details"]["decided_by"] != "farm"
        for id in each["members"]["linker"]
    ]
    assert len(close) > 100
    assert {(found.finding.summary, found.members["linker"]) for found in judged.findings} == {
        (finding["summary"], frozenset(finding["members"]["linker"])) for finding in whole.findings
    }
    for found in judged.findings:
        assert found.finding.details in [finding["details"] for finding in whole.findings]
    cut = dict(scores(judged).filter(pl.col("score") >= 0.5).select("user", "score").rows())
    assert set(cut) == set(whole.flagged)
    expected = dict(whole.scores.select("id", "score").rows())
    assert [cut[id] for id in close] == pytest.approx([expected[id] for id in close], abs=0.01)
    assert "no threshold passed" not in str(judged.notes)


def test_a_threshold_is_tested_on_the_priors_of_all_parts():
    background = linking.made_mutual(follow_graph(6000, 3))
    rings = background + linking.friend_rings(background, 3, rings=3, size=200)
    assert_linking_is_that_of_a_run((rings + linking.known_labels(rings, 3, 0.1)).tables, 3)


def test_priors_that_differ_only_in_fame_flag_nobody_in_parts():
    background = follow_graph(1500, 3)
    audience = background.tables["follows"].group_by("followee_id").len().sort("len", "followee_id")
    marks = linking.marked(audience["followee_id"][:100], audience["followee_id"][-60:])
    judged = in_parts("linking", (background + marks).tables, background.tables["follows"].height // 2)
    assert not judged.findings
    assert "no threshold passed" in str(judged.notes)


@pytest.mark.slow
@pytest.mark.parametrize("parts", [3, 8])
def test_bitcoin_otc_in_parts(real_data, parts):
    assert_linking_is_that_of_a_run(bitcoin_otc(real_data / "bitcoin-otc").tables, parts)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "kind", "file"),
    [
        ("comments", "comments", "gambling-livechat/comments.csv.gz"),
        ("coordination", "retweets", "twitter15/retweets.csv.gz"),
    ],
)
def test_real_sets_in_parts(real_data, name, kind, file):
    tables = {kind: pl.read_csv(real_data / file, try_parse_dates=True)}
    whole, judged = (
        set(shillscope.detect(name, **tables).flagged),
        in_parts(name, tables, 20_000 if name == "comments" else 150_000),
    )
    cut = flagged(name, judged)
    assert judged.parts > 1
    assert 2 * len(cut & whole) / (len(cut) + len(whole)) >= 0.98
