"""Graphs of which only some accounts' lists were collected."""

import numpy as np
import polars as pl
import pytest

from benchmarks.accuracy.lockstep.honest import honest_crawls
from benchmarks.accuracy.lockstep.trials import FOLLOWER, TARGET, Outcome, graph, network_of
from shillscope.detectors.lockstep import Settings, growth
from shillscope.detectors.lockstep.gaps import find_gap
from shillscope.simulate.lockstep import Ring, crawled, friend_lists, made_mutual, newcomers, plant_rings
from shillscope.simulate.scenario import Scenario
from tests.detectors.lockstep.helpers import background, run


def customers_lists(base, customers, density, counts=False):
    (ring,) = plant_rings(base, [Ring(200, customers, density, real_targets=True, least_followed=10)], 3)
    return crawled(base + ring, ring.planted[TARGET], "follower", counts)


@pytest.mark.parametrize(("customers", "density"), [(10, 0.8), (30, 0.5)])
@pytest.mark.parametrize("counts", [False, True])
def test_customers_lists_reveal_the_ring_and_clear_nobody_else(customers, density, counts):
    scenario = customers_lists(background(), customers, density, counts)
    detection, followers, targets = run(scenario)
    assert len(followers) >= 190 and followers <= scenario.planted[FOLLOWER]
    assert targets == scenario.planted[TARGET]
    assert detection.scores["user"].to_list() == detection.members("follower", "target").tolist()
    assert detection.findings[0].details["edge_shown_by"] == "gap"
    assert f"follower lists of {customers} accounts" in detection.notes[0]


def test_the_ring_in_customers_lists_needs_the_growth_to_a_gap():
    assert run(customers_lists(background(), 10, 0.8), Settings(gaps=False))[1] == set()


def test_three_lists_can_neither_accuse_nor_clear():
    detection, _, _ = run(customers_lists(background(), 3, 0.9))
    assert detection.scores.is_empty()
    assert "not enough data" in detection.notes[0]


def test_following_lists_clear_only_their_owners():
    owners = {f"u{i}" for i in range(0, 2000, 15)}
    outcome = Outcome.of(network_of(crawled(background(), owners, "following")))
    assert set(outcome.network.ids_of(np.flatnonzero(outcome.scores < 0.5))) == owners


def test_a_ring_with_nobody_to_compare_it_to_is_not_called_fine():
    (ring,) = plant_rings(background(), [Ring(150, 20, camouflage=3)], 1)
    outcome = Outcome.of(network_of(crawled(ring, ring.planted[FOLLOWER], "following")))
    assert outcome.followers == set()
    assert outcome.called_fine(ring.planted[FOLLOWER]) == 0


def test_a_broad_sample_clears_all_but_those_of_whose_many_follows_it_holds_one_or_two():
    seen = background().tables["follows"].group_by(id="follower_id").len()
    users = seen.select("id", following_count=500)
    outcome = Outcome.of(network_of(background() + Scenario({"users": users})))
    unjudged = outcome.network.ids_of(np.flatnonzero(np.isnan(outcome.scores)))
    assert set(unjudged) == set(seen.filter(pl.col("len") < 3)["id"]) != set()


def test_profiles_give_away_a_crawl_that_is_too_wide_to_look_like_one():
    scenario = crawled(background(), [f"u{i}" for i in range(0, 2000, 3)], "follower", counts=True)
    detection, _, _ = run(scenario)
    assert detection.details["crawl"] == "whole graph"
    assert detection.scores.height < 0.6 * detection.details["accounts"]


def test_the_newest_followers_of_celebrities_are_no_ring():
    scenario = customers_lists(background(), 10, 0.8)
    famous = pl.DataFrame({"id": sorted(scenario.planted[TARGET]), "followers_count": 2_000_000})
    assert run(scenario + Scenario({"users": famous}))[1] == set()


@pytest.mark.parametrize("mutual", [False, True])
def test_uneven_sparse_rings_in_friend_lists_are_found_from_few_seeds(mutual, monkeypatch):
    grown, propagate = [], growth.propagate
    monkeypatch.setattr(growth, "propagate", lambda *given: grown.append(1) or propagate(*given))
    scenario = friend_lists([(200, 700, 0.07)], 1, lists=600, unevenness=1.3)
    followers = run(made_mutual(scenario) if mutual else scenario)[1]
    assert len(followers) >= 130 and followers <= scenario.planted[FOLLOWER]
    assert len(grown) < 100


def test_a_second_hump_has_a_gap_and_a_fading_tail_has_none():
    rng = np.random.default_rng(0)
    honest = rng.zipf(2.2, 5000) % 31
    assert not find_gap(honest, np.full(5000, 50), honest > 10).visible
    hits = np.append(honest, rng.binomial(30, 0.7, 200))
    gap = find_gap(hits, np.full(5200, 50), np.arange(5200) >= 5000)
    assert gap.clear
    assert 8 <= gap.at <= 16


def test_honest_crawls_of_wiki_vote_are_clean_and_its_planted_customers_are_not(real_data):
    base = graph("wiki-Vote")
    assert not any(run(crawl)[1] for crawl in honest_crawls(base, 1, sizes=[30]))
    arrivals = newcomers(base, 1)
    famous = arrivals.tables["follows"]["followee_id"].value_counts(sort=True)["followee_id"][:15]
    assert run(crawled(base + arrivals, famous, "follower"))[1] == set()
    scenario = customers_lists(base, 30, 0.8)
    _, followers, targets = run(scenario)
    assert len(followers & scenario.planted[FOLLOWER]) >= 190
    assert targets == scenario.planted[TARGET]
