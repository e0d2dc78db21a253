import cvxpy
import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score

from benchmarks.accuracy.linking.trials import FARMS
from benchmarks.accuracy.linking_paper import paper_graph, searched_modularity
from benchmarks.common import precision_recall_f1
from shillscope.detectors.linking import EVIDENCE, PAPER, Settings, detect
from shillscope.detectors.network import Network
from shillscope.errors import NotEnoughData
from shillscope.simulate import linking as simulate
from shillscope.simulate.background import follow_graph

BACKGROUND = follow_graph(3000, 3)
STARS = (
    BACKGROUND.tables["follows"]["followee_id"].value_counts().sort("count", "followee_id")[-5:, 0].to_list()
)
FARM = simulate.link_farm(BACKGROUND, 3, size=100)
MEMBERS = sorted(FARM.planted[simulate.LABEL])

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def network_of(scenario, cleared=(), **aberrant_by_source):
    rows = [(user, 1.0, 0.9, source) for source, users in aberrant_by_source.items() for user in users]
    rows += [(user, 0.0, 1.0, "verdict") for user in cleared]
    priors = pl.DataFrame(rows, ["user", "prior", "confidence", "source"], orient="row")
    follows = scenario.tables["follows"].select(follower="follower_id", followee="followee_id")
    return Network.from_ids({"follows": follows, "priors": priors})


def run(network, settings=None):
    detection = detect(network, settings or Settings())
    scores = dict(zip(network.ids_of(detection.scores["user"]), detection.scores["score"], strict=True))
    flagged = set(network.ids_of(detection.members("linker")))
    assert flagged == {user for user, score in scores.items() if score >= 0.5}
    assert all(0 <= score <= 1 for score in scores.values())
    return flagged, scores


@pytest.mark.parametrize("shape", FARMS)
def test_finds_a_farm_from_a_few_labels(shape):
    scenario = BACKGROUND + simulate.link_farm(BACKGROUND, 4, **FARMS[shape])
    flagged, scores = run(Network.from_tables(**(scenario + simulate.known_labels(scenario, 4)).tables))
    truth = scenario.planted[simulate.LABEL]
    precision, recall, _ = precision_recall_f1(flagged, truth)
    assert precision >= 0.98 and recall >= 0.8
    assert roc_auc_score([user in truth for user in scores], list(scores.values())) >= 0.98


@pytest.mark.parametrize("seed", [7, 8, 9])
def test_the_demo_farm_is_one_finding(seed):
    background = follow_graph(3000, seed)
    scenario = background + simulate.demo_part(background, seed)
    network = Network.from_tables(**scenario.tables)
    detection = detect(network, Settings())
    (finding,) = detection.findings
    precision, recall, _ = precision_recall_f1(run(network)[0], scenario.planted[simulate.LABEL])
    assert precision == 1 and recall >= 0.9
    members = finding.members["linker"]
    assert finding.details["links_inside"] == network.adjacency[members][:, members].nnz
    assert finding.details["links_in"] == network.adjacency[:, members].nnz - finding.details["links_inside"]
    assert set(detection.scores.columns) == {"user", "score", "linking_mrf", *EVIDENCE}
    assert detection.scores["score"].median() < 0.05


def test_two_farms_are_two_findings():
    other = simulate.link_farm(BACKGROUND, 5, size=60, prefix="z")
    network = network_of(BACKGROUND + FARM + other, loaded=[*MEMBERS[:4], "z1", "z2", "z3"])
    findings = detect(network, Settings()).findings
    initials = [{user[0] for user in network.ids_of(f.members["linker"])} for f in findings]
    assert sorted(map(sorted, initials)) == [["k"], ["z"]]


def test_nobody_is_flagged_without_aberrant_priors():
    for network in (
        network_of(BACKGROUND + FARM),
        network_of(BACKGROUND + FARM, cleared=STARS),
        network_of(BACKGROUND + FARM, linking=MEMBERS[:10]),
    ):
        flagged, scores = run(network)
        assert not flagged and 0 < max(scores.values()) < 0.1
        assert "flags nobody" in detect(network, Settings()).notes[0]


def test_the_papers_labeling_flags_ordinary_accounts():
    assert len(run(network_of(BACKGROUND), PAPER)[0]) > 100
    (finding,) = detect(network_of(BACKGROUND), PAPER).findings
    assert finding.details["decided_by"] == "modularity" and "Markov random field" in finding.summary


def test_other_detectors_flags_reveal_the_rest_of_a_farm_but_are_not_counted_twice():
    known = [*MEMBERS[:10], *STARS]
    flagged, scores = run(network_of(BACKGROUND + FARM, lockstep=known))
    assert flagged <= set(MEMBERS[10:]) and len(flagged) >= 80
    without = run(network_of(BACKGROUND + FARM))[1]
    assert [scores[user] for user in known] == [without[user] for user in known]


def test_an_account_flagged_elsewhere_is_still_flagged_on_first_hand_evidence():
    flagged, scores = run(network_of(BACKGROUND + FARM, verdict=MEMBERS[:4], comments=[MEMBERS[9]]))
    assert MEMBERS[9] in flagged
    assert scores[MEMBERS[9]] == run(network_of(BACKGROUND + FARM, verdict=MEMBERS[:4]))[1][MEMBERS[9]]


def test_a_cleared_account_is_never_flagged():
    flagged, _ = run(network_of(BACKGROUND + FARM, cleared=MEMBERS[-2:], loaded=MEMBERS[:40]))
    assert flagged & set(MEMBERS) and not flagged & set(MEMBERS[-2:])


@pytest.mark.parametrize("source", ["followers", "loaded"])
@pytest.mark.parametrize("followed_back", [0, 0.3, 1])
def test_fans_of_flagged_accounts_are_not_flagged(source, followed_back):
    idols = [*STARS[:3], "u17", "u900", "buyer1", "buyer2"]
    scenario = BACKGROUND + simulate.fans(BACKGROUND, 1, idols, 2000, followed_back)
    flagged, scores = run(network_of(scenario, **{source: idols}))
    assert not flagged
    assert np.median([scores[fan] for fan in scenario.lookalikes["fans"]]) < 0.1


@pytest.mark.parametrize(("lookalikes", "size"), [(simulate.fans, 150), (simulate.follow_backers, 40)])
def test_fans_and_follow_backers_of_a_farm_are_not_flagged(lookalikes, size):
    crowd = lookalikes(BACKGROUND, 1, MEMBERS, size)
    flagged, _ = run(network_of(BACKGROUND + FARM + crowd, lockstep=MEMBERS[:15]))
    assert flagged <= set(MEMBERS) and len(flagged) >= 60


@pytest.mark.parametrize("priors", [{"comments": ["q1", "q2"]}, {"verdict": ["q1"]}])
def test_hijacked_members_do_not_condemn_a_tight_community(priors):
    assert not run(network_of(BACKGROUND + simulate.tight_community(BACKGROUND, 1), **priors))[0]


def test_many_flags_in_one_open_community_do_not_condemn_it():
    assert not run(network_of(BACKGROUND, lockstep=[f"u{i}" for i in range(40)]))[0]


def test_linking_mrf_is_the_optimum_for_exactly_the_loaded_priors():
    rng = np.random.default_rng(0)
    follows = follow_graph(80, 0, 4).tables["follows"]
    follows = follows.with_columns(weight=rng.integers(-1, 5, follows.height).astype(float))
    known = {f"u{i}": (rng.random(), rng.uniform(0.2, 1)) for i in range(20)} | {"unlinked": (1.0, 1.0)}
    priors = pl.DataFrame(
        [(u, *p) for u, p in known.items()], ["user_id", "prior", "confidence"], orient="row"
    )
    network = Network.from_tables(follows=follows, priors=priors)
    detection = detect(network, Settings(tradeoff=0.4))
    ours = dict(zip(network.ids_of(detection.scores["user"]), detection.scores["linking_mrf"], strict=True))

    x, links = {user: cvxpy.Variable() for user in ours}, follows.filter(pl.col("weight") > 0)
    cost = sum(w * cvxpy.pos(x[j] - x[i]) for i, j, w in links.rows())
    cost += 0.4 * links["weight"].sum() / len(known) * sum(k * (x[u] - c) ** 2 for u, (c, k) in known.items())
    optimum = cvxpy.Problem(cvxpy.Minimize(cost)).solve(solver="CLARABEL")
    for user, value in ours.items():
        x[user].value = value
    assert [cost.value, detection.details["mrf_objective"]] == pytest.approx([optimum] * 2, rel=1e-6)


def test_accounts_and_flags_from_other_tables_change_nothing():
    network = network_of(BACKGROUND + FARM, loaded=MEMBERS[:5])
    wider = network_of(BACKGROUND + FARM, loaded=MEMBERS[:5], comments=["a_commenter", "z_commenter"])
    assert run(network) == run(wider)


def test_follows_that_are_no_links_are_not_enough():
    follows = {"follower_id": list("abcd"), "followee_id": list("acda"), "weight": [1.0, 0.0, -3.0, 1.0]}
    for network in (Network.from_tables(), Network.from_tables(follows=follows)):
        with pytest.raises(NotEnoughData, match="Load a follows table"):
            detect(network, Settings())


accounts = st.sampled_from("abcdefghijkl")
numbers = st.sampled_from([None, 0.0, 0.5, 1.0, -1.0, 1e-12, 1e12, float("nan"), float("inf")])


@given(
    st.lists(st.tuples(accounts, accounts, numbers), max_size=60),
    st.lists(st.tuples(accounts, numbers, numbers), max_size=12),
    st.sampled_from(["loaded", "lockstep"]),
    st.sampled_from([Settings(), PAPER, Settings(tradeoff=1e9), Settings(tradeoff=1e-9)]),
)
def test_odd_input_gives_valid_scores(follows, priors, source, settings):
    follows += [("x", "y", 1.0), ("y", "z", 1.0), ("z", "a", 1.0)]
    network = Network.from_tables(
        follows=pl.DataFrame(
            follows, {"follower_id": str, "followee_id": str, "weight": float}, orient="row"
        ),
        priors=pl.DataFrame(priors, {"user_id": str, "prior": float, "confidence": float}, orient="row"),
    )
    run(network.with_tables(priors=network.priors.with_columns(source=pl.lit(source))), settings)


def test_a_short_search_reaches_the_papers_modularity_on_a_small_graph(real_data):
    assert searched_modularity(paper_graph("hens"), "MRF", seed=0, trials=40) >= 0.22
