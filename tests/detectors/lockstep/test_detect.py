import numpy as np
import polars as pl
import pytest

from benchmarks.common import precision_recall_f1, real_follows
from shillscope.detectors.lockstep import EVIDENCE, PAPER, Settings, detect
from shillscope.detectors.network import Network
from shillscope.errors import NotEnoughData
from shillscope.simulate.lockstep import Ring, demo_part, mutual_community, newcomers, plant_rings
from shillscope.simulate.scenario import Scenario
from tests.detectors.lockstep.helpers import background, run

FOLLOWER, TARGET = "LockstepFollower", "LockstepTarget"


def follows(pairs, **columns):
    table = pl.DataFrame([(f"x{a}", f"x{b}") for a, b in pairs], ["follower_id", "followee_id"], orient="row")
    return Scenario({"follows": table.with_columns(**columns)})


def assert_found(base, rings, seed=2, settings=None):
    parts = plant_rings(base, rings, seed)
    scenario = sum(parts, base)
    detection, followers, targets = run(scenario, settings or Settings())
    assert len(detection.findings) == len(rings)
    assert precision_recall_f1(followers, scenario.planted[FOLLOWER])[2] >= 0.95
    assert precision_recall_f1(targets, scenario.planted[TARGET])[2] >= 0.9
    assert min(precision_recall_f1(followers, part.planted[FOLLOWER])[1] for part in parts) >= 0.85
    return detection


@pytest.mark.parametrize(
    "ring",
    [
        Ring(25, 15, 0.5),
        Ring(3000, 20, 0.5),
        Ring(40, 20, 0.6, camouflage=2),
        Ring(40, 20, 0.6, 2, "popular"),
        Ring(40, 20, 0.6, 2, "top"),
        Ring(100, 20, 0.8, fame=2),
        Ring(40, 20, 0.6, hijacked=True, real_targets=True),
        Ring(300, 70, 0.5, steps=5),
    ],
    ids=str,
)
def test_each_attack_is_found(ring):
    assert_found(background(), [ring])


def test_thirty_rings_are_thirty_findings():
    assert_found(background(), [Ring(25 + 2 * i, 15 + i % 7, 0.5 + i / 80, i % 2) for i in range(30)])


def test_later_rounds_find_more_rings_than_there_are_singular_vectors():
    settings = Settings(components=3, companion_seeds=False, rounds=8)
    assert_found(background(), [Ring(40 + 10 * i, 20) for i in range(6)], settings=settings)


@pytest.mark.parametrize("density", [0.4, 0.9])
def test_a_community_is_not_a_ring(density):
    assert run(background() + mutual_community(background(), 1, 50, density))[1] == set()


@pytest.mark.parametrize(("size", "celebrities"), [(100, 15), (2000, 10), (100, 80)])
def test_newcomers_who_follow_celebrities_are_a_ring_only_to_the_paper(size, celebrities):
    scenario = background() + newcomers(background(), 1, size, celebrities, 0.9)
    assert run(scenario)[1] == set()
    assert len(run(scenario, PAPER.model_copy(update={"components": 4}))[1]) > size / 2


def test_big_rings_do_not_strip_celebrities_of_their_standing():
    assert_found(background() + newcomers(background(), 1), [Ring(600, 60), Ring(500, 60)])


def test_a_link_farm_is_not_a_ring():
    base, rng = background(), np.random.default_rng(0)
    real = base.tables["follows"]["followee_id"]
    farm = follows([(a, b) for a in range(40) for b in range(40) if rng.random() < 0.3])
    outward = farm.tables["follows"].sample(3000, with_replacement=True, seed=0)
    outward = outward.with_columns(followee_id=real.sample(3000, seed=0))
    assert run(base + farm + Scenario({"follows": outward}))[1] == set()


@pytest.mark.parametrize("seed", [7, 8, 9])
def test_the_demo_ring_is_found_and_explained(seed):
    scenario = background(3000, seed) + demo_part(background(3000, seed), seed)
    detection, followers, targets = run(scenario)
    assert (followers, targets) == (scenario.planted[FOLLOWER], scenario.planted[TARGET])
    (finding,) = detection.findings
    assert "60 accounts" in finding.summary
    assert finding.details["shape"] == "block"
    assert finding.details["density"] == pytest.approx(0.8, abs=0.04)
    assert len(finding.plots[0].series[1].x) == round(finding.details["density"] * 60 * 20)
    scores = detection.scores
    assert scores.columns == ["user", "score", *EVIDENCE]
    assert scores.filter(pl.col("score") >= 0.5)["user"].to_list() == finding.members["follower"].tolist()
    assert scores["score"].median() == 0


def test_accounts_of_other_tables_change_nothing():
    scenario = background() + demo_part(background(), 1)
    bystanders = Scenario({"users": pl.DataFrame({"id": [f"b{i}" for i in range(5000)]})})
    assert run(scenario)[0].scores.drop("user").equals(run(scenario + bystanders)[0].scores.drop("user"))


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(),
        follows([(1, 2)]),
        follows([(i, i) for i in range(99)]),
        follows([(i, 0) for i in range(99)], weight=0.0),
    ],
)
def test_too_few_follows_are_refused(scenario):
    with pytest.raises(NotEnoughData, match="follows table"):
        detect(Network.from_tables(**scenario.tables), Settings())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "pairs",
    [
        [(i, 0) for i in range(500)],
        [(0, i) for i in range(500)],
        [(i, i + 1) for i in range(500)],
        [(a, b) for a in range(20) for b in range(20)],
        [(a, b) for a in range(20) for b in range(20, 40)],
    ],
    ids=["star in", "star out", "chain", "clique", "one block with nothing to compare it to"],
)
def test_degenerate_graphs_flag_nobody(pairs):
    detection, followers, _ = run(follows(pairs))
    assert followers == set()
    assert detection.scores["score"].is_between(0, 0.5, closed="left").all()
    assert run(follows(pairs), PAPER)[0].scores["score"].is_between(0, 1).all()


def test_wiki_vote_is_clean_and_gives_up_planted_rings(real_data):
    base = Scenario({"follows": real_follows("wiki-vote")})
    assert run(base)[1] == set()
    assert_found(base, [Ring(25, 15, 0.5, 2, "popular"), Ring(60, 20, 0.6, hijacked=True, real_targets=True)])
