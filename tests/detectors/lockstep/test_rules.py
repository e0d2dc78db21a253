"""The paper's rules 1 to 4, with its own settings, on a smaller copy of its synthetic graph."""

from functools import cache

import numpy as np
import pytest

from shillscope.detectors.lockstep import PAPER
from shillscope.detectors.lockstep.paper.seeds import pearls, rays, spectral_seeds
from shillscope.detectors.lockstep.paper.subspaces import decompose
from shillscope.detectors.network import Network
from shillscope.simulate.lockstep import Ring, plant_rings, power_law_graph
from tests.detectors.lockstep.helpers import run

SPECTRAL = PAPER.model_copy(update={"components": 8})


@cache
def planted(*rings):
    background = power_law_graph(6000, 3, follows_each=1.5)
    parts = plant_rings(background, rings, 3)
    return sum(parts, background), parts


def coordinates(scenario, ids, components=8):
    network = Network.from_tables(**scenario.tables)
    subspaces = decompose(network.adjacency, components, degree_scaling=False, seed=0)
    member = np.isin(network.ids_of(subspaces.followers), list(ids))
    return subspaces.left[member], subspaces, set(subspaces.followers[member])


def ray_of(*rings):
    """The first ring's spread along its axis, and its angle from that axis."""
    scenario, parts = planted(*rings)
    points, _, _ = coordinates(scenario, parts[0].planted["LockstepFollower"])
    along = np.abs(points[:, np.abs(points).mean(axis=0).argmax()])
    direction = points.mean(axis=0) / np.linalg.norm(points.mean(axis=0))
    return along.std() / along.mean(), np.degrees(np.arccos(min(np.abs(direction).max(), 1)))


DENSE = (Ring(50, 50, 0.9), Ring(50, 40, 0.9))
LOOSE = (Ring(50, 50, 0.5), Ring(50, 40, 0.5))
CAMOUFLAGED = (Ring(50, 50, 0.9, 1, "popular"), Ring(50, 40, 0.9, 1, "popular"))
FAMOUS = (Ring(50, 50, 0.9, fame=4), Ring(50, 40, 0.9, fame=4))


def test_rule_1_a_dense_block_is_a_short_ray_on_an_axis():
    spread, angle = ray_of(*DENSE)
    assert spread < 0.07
    assert angle < 1


def test_rule_2_a_loose_block_is_a_longer_ray():
    assert ray_of(*LOOSE)[0] > 2 * ray_of(*DENSE)[0]


@pytest.mark.parametrize("rings", [CAMOUFLAGED, FAMOUS], ids=["camouflage", "fame"])
def test_rule_3_camouflage_and_fame_tilt_the_ray(rings):
    assert ray_of(*rings)[1] > 3


@pytest.mark.parametrize(
    ("rings", "threshold"), [(DENSE, 0.7), (LOOSE, 0.3), (CAMOUFLAGED, 0.7), (FAMOUS, 0.7)]
)
def test_rules_1_to_3_spectral_seeds_alone_recover_each_block(rings, threshold):
    scenario, parts = planted(*rings)
    _, followers, targets = run(scenario, SPECTRAL.model_copy(update={"threshold": threshold}))
    for part in parts:
        assert len(followers & part.planted["LockstepFollower"]) >= 48
        assert len(part.planted["LockstepTarget"] - targets) <= 2


def test_the_papers_threshold_cannot_hold_its_own_loose_block():
    scenario, _ = planted(*LOOSE)
    assert len(run(scenario, SPECTRAL)[1] & scenario.planted["LockstepFollower"]) < 50


def test_rule_4_a_staircase_is_three_pearls_and_three_steps():
    scenario, _ = planted(Ring(300, 50, 0.95, steps=3))
    truth = scenario.planted["LockstepFollower"]
    _, subspaces, members = coordinates(scenario, truth)
    seeds = {frozenset(s) for pattern, s in spectral_seeds(subspaces) if pattern == "pearl" and len(s) > 80}
    pure = [seed for seed in seeds if seed <= members]
    assert len(set().union(*pure)) >= 285

    detection, followers, _ = run(scenario, SPECTRAL)
    (staircase,) = (f for f in detection.findings if f.details["followers"] > 100)
    assert len(followers & truth) >= 295
    assert staircase.details["shape"] == "staircase"
    assert staircase.details["step_followers"] == pytest.approx([100] * 3, abs=3)
    assert staircase.details["step_targets"] == [30] * 3
    assert staircase.details["step_density"] == pytest.approx([0.95] * 3, abs=0.02)
    assert staircase.details["density"] == pytest.approx(0.95 * 3 / 5, abs=0.02)


@pytest.mark.parametrize("direction", [0, 0.7, np.pi])
def test_a_ray_is_found_at_any_angle_and_a_cloud_has_none(direction):
    rng = np.random.default_rng(0)
    cloud = rng.uniform(-np.pi, np.pi, 1000)
    assert rays(cloud) == []
    assert pearls(rng.exponential(1, 1000), cloud) == []
    (ray,) = rays(np.append(cloud, direction + rng.normal(0, 0.01, 150)))
    assert set(range(1000, 1150)) <= set(ray)
