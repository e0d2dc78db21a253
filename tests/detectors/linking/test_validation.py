import numpy as np
import polars as pl
import pytest
from scipy import sparse, stats

from benchmarks.accuracy.linking.trials import Trial, community, otc, wrongly_marked
from shillscope.detectors.linking import Settings, detect, validation
from shillscope.detectors.linking.priors import Priors
from shillscope.simulate import linking as simulate
from shillscope.simulate.background import follow_graph

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

DIRECTED = follow_graph(6000, 3)
MUTUAL = simulate.made_mutual(DIRECTED)
RINGS = MUTUAL + simulate.friend_rings(MUTUAL, 3, rings=3, size=200)
BOTS = sorted(RINGS.planted[simulate.LABEL])
KNOWN = simulate.known_labels(RINGS, 3, 0.1)


def figures(trial, *names):
    return [trial.figure(name, trial.ours, trial.ours >= 0.5) for name in names]


def test_open_rings_of_mutual_friends_are_flagged_with_the_test_that_they_passed():
    trial = Trial.of(RINGS + KNOWN)
    recall, precision = figures(trial, "recall", "precision")
    assert recall >= 0.5 and precision >= 0.9
    assert trial.ours.max() < 0.75 and not trial.ours[trial.priors.normal > 0].any()
    assert trial.scores(Settings(labeling="farms")).max() < 0.5

    detection = detect(trial.network, Settings())
    assert np.array_equal(detection.members("linker"), np.flatnonzero(trial.ours >= 0.5))
    passed = ((trial.ours >= 0.5) & (trial.priors.aberrant > 0)).sum()
    for finding in detection.findings:
        assert "votes" in finding.details["decided_by"] and finding.details["held_out_aberrant"] == passed
        assert f"{passed} of 60 aberrant accounts" in finding.summary


@pytest.mark.parametrize(
    ("priors", "source"),
    [
        (KNOWN, "lockstep"),
        (simulate.known_labels(RINGS, 3, 0.02), "loaded"),
        (simulate.marked(BOTS[::10], [f"u{i}" for i in range(12)]), "loaded"),
        (simulate.marked(BOTS[::10], [*BOTS[1::10], *(f"u{i}" for i in range(300))]), "loaded"),
    ],
    ids=["other detectors' flags", "few aberrant", "few normal", "contradictory"],
)
def test_priors_that_cannot_vouch_for_a_threshold_flag_nobody(priors, source):
    detection = detect(Trial.of(RINGS + priors, source).network, Settings())
    assert not detection.findings and "no threshold passed" in detection.notes[-1]


def test_priors_that_differ_only_in_fame_flag_nobody():
    assert wrongly_marked(DIRECTED, 1).ours.max() < 0.5


@pytest.mark.parametrize("only_stars_known_normal", [False, True])
def test_bad_members_do_not_condemn_an_honest_community(only_stars_known_normal):
    assert community(1, only_stars_known_normal).ours.max() < 0.5


def test_fans_and_customers_are_spared_though_no_prior_speaks_for_them():
    crowd = simulate.fans(DIRECTED, 1, BOTS, 300)
    bought = {"follower_id": BOTS[:120], "followee_id": [f"customer{i % 6}" for i in range(120)]}
    trial = Trial.of(RINGS + KNOWN + crowd + simulate.Scenario({"follows": pl.DataFrame(bought)}))
    flagged = trial.network.user_ids.filter(trial.ours >= 0.5)
    assert flagged.is_in(BOTS).sum() >= 200 and not flagged.str.contains("^(v|customer)").any()


def test_a_closed_group_with_many_normal_members_is_no_farm():
    farm = simulate.link_farm(DIRECTED, 3, size=100)
    members = sorted(farm.planted[simulate.LABEL])
    network = Trial.of(DIRECTED + farm + simulate.marked(members[:10], members[10:17])).network
    assert detect(network, Settings(labeling="farms")).findings
    detection = detect(network, Settings())
    assert not detection.findings and "known normal" in detection.notes[0]


def test_no_account_is_scored_with_its_own_prior():
    priors = Priors(np.arange(60) % 2.0, (np.arange(60) < 45).astype(float))
    scores = validation.held_out_scores(
        lambda p: {"own": p.confidence, "all": p.given.sum() + 0 * p.value}, priors, 0
    )
    assert not scores["own"].any() and set(scores["all"]) <= {40, 40.5, 41}


@pytest.mark.parametrize("seed", range(8))
def test_the_threshold_equals_trying_each(seed):
    rng, n = np.random.default_rng(seed), 1500
    guilty = rng.random(n) < 0.25
    score = np.round(rng.normal(4 + 3.2 * guilty), 1)
    priors = Priors(guilty.astype(float), (rng.random(n) < 0.3).astype(float))
    ring = sparse.csr_array(np.roll(np.eye(n), 1, axis=1))  # so that all accounts are of one sort
    found = validation.validate(ring + ring.T, priors, np.ones(n, bool), lambda _: {"x": score}, 0.9, 0)

    def merit(threshold):
        above = score >= threshold
        right, wrong = int(priors.aberrant[above].sum()), int(priors.normal[above].sum())
        bound = stats.binomtest(right, max(right + wrong, 1), alternative="greater").proportion_ci(0.8).low
        return (right - 4 * wrong - above.sum() / 50) * (bound >= 0.9)

    best = max(np.unique(score), key=merit)
    assert found.merit == pytest.approx(merit(best))
    assert set(found.accounts) == set(np.flatnonzero(score >= best))


def test_held_out_bitcoin_otc_labels(real_data):
    names = "recall", "precision", "AUC", "unlabelled accounts flagged"
    recall, precision, auc, unlabelled = np.mean([figures(otc(seed), *names) for seed in (1, 2, 3)], axis=0)
    assert recall >= 0.6 and precision >= 0.9 and auc >= 0.94 and unlabelled <= 0.05


def test_fans_of_real_frauds_are_spared(real_data):
    recall, precision = figures(otc(1, fans=300), "recall", "precision")
    assert recall >= 0.3 and precision >= 0.9
