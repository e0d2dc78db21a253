"""Rings whose follows are returned, and which side of them is accused."""

import numpy as np
import polars as pl
import pytest
from scipy import sparse

from benchmarks.accuracy.lockstep.trials import FOLLOWER, TARGET, Outcome, graph, network_of
from shillscope.detectors.lockstep import Settings
from shillscope.detectors.lockstep.blocks import Surveyor
from shillscope.detectors.lockstep.graph import Graph
from shillscope.detectors.lockstep.sides import mirrored
from shillscope.simulate.lockstep import Ring, made_mutual, mutual_community, newcomers, plant_rings
from shillscope.simulate.scenario import Scenario
from tests.detectors.lockstep.helpers import background, crawl_of, run


def with_ring(ring, base=None):
    base = base or background(4000)
    return sum(plant_rings(base, [ring], 2), base)


def assert_accused(scenario, sign):
    detection, followers, _ = run(scenario)
    bots = scenario.planted[FOLLOWER]
    assert len(followers & bots) >= 0.85 * len(bots)
    assert len(followers - bots) <= 0.02 * len(bots)
    assert not followers & scenario.planted[TARGET]
    (finding,) = detection.findings
    assert finding.details["side_told_by"] == sign
    return finding


@pytest.mark.parametrize(("returned", "sign"), [(0.35, "direction"), (0.9, "direction"), (1, "number")])
def test_any_share_may_be_returned(returned, sign):
    assert_accused(with_ring(Ring(100, 20, 0.7, real_targets=True, returned=returned)), sign)


def test_a_sparse_ring_in_a_mutual_graph_needs_the_spectral_seeds():
    scenario = made_mutual(with_ring(Ring(600, 200, 0.05, real_targets=True)))
    finding = assert_accused(scenario, "alike")
    assert "100% of the follows are returned" in finding.summary
    assert finding.score < 0.75
    assert len(run(scenario, Settings(spectral_seeds=False))[1]) < 300


def test_customers_who_outnumber_the_bots_are_not_accused():
    assert_accused(made_mutual(with_ring(Ring(120, 300, 0.08, real_targets=True))), "alike")


def test_equal_sides_are_left_unjudged_until_times_tell_who_followed_first():
    (ring,) = plant_rings(background(), [Ring(40, 40, timed=True)], 1)
    outcome = Outcome.of(network_of(made_mutual(background() + ring)))
    assert outcome.followers == set()
    assert outcome.called_fine(ring.planted[FOLLOWER]) == 0
    assert np.isfinite(outcome.scores).sum() == 2000

    later = pl.col("at") + pl.duration(hours=5)
    back = ring.tables["follows"].select(later, follower_id="followee_id", followee_id="follower_id")
    assert_accused(background() + ring + Scenario({"follows": back}), "first")


def test_of_two_blocks_that_mirror_each_other_only_the_surer_stands():
    dense = np.zeros((400, 400), bool)
    dense[:100, 100:120] = dense[np.arange(120, 399), np.arange(121, 400)] = True
    dense[100:120, :50] = True
    surveyor = Surveyor(Graph.of(sparse.csr_array(dense)), crawl_of(dense))
    bots, customers = np.arange(100, dtype=np.int32), np.arange(100, 120, dtype=np.int32)
    whole, turned = (
        surveyor.measure(bots, customers, "ray", 1),
        surveyor.measure(customers, bots[:50], "ray", 1),
    )
    assert mirrored([turned, whole], surveyor).tolist() == [True, False]


def test_honest_groups_made_mutual_are_no_rings():
    honest = background() + mutual_community(background(), 1) + newcomers(background(), 1)
    assert run(made_mutual(honest))[1] == set()


def test_wiki_vote_made_mutual_is_clean_and_gives_up_a_sparse_ring(real_data):
    assert run(made_mutual(graph("wiki-Vote")))[1] == set()
    assert_accused(
        made_mutual(with_ring(Ring(1000, 200, 0.05, real_targets=True), graph("wiki-Vote"))), "alike"
    )
