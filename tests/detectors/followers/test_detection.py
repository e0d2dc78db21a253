import json

import numpy as np
import polars as pl
import pytest

from benchmarks.accuracy.followers import read_genuine, read_mixed
from shillscope import config
from shillscope.detectors.followers import EVIDENCE, PAPER, WEAK_LEAD_SCORE, Settings, detect
from shillscope.detectors.network import Network
from shillscope.errors import NotEnoughData, UsageError
from shillscope.scoring.settings import build
from shillscope.simulate.background import follow_graph
from shillscope.simulate.followers import TRACES, celebrity, demo_part, profiles, with_history, with_purchases

pytestmark = pytest.mark.filterwarnings("error")

BUYERS = [f"u{i}" for i in range(60)]


def run(tables, **settings):
    network = Network.from_tables(**tables)
    detection = detect(network, Settings(**settings))
    return set(network.ids_of(detection.members("account"))), detection


@pytest.fixture(scope="module")
def users():
    return profiles(1200, seed=1).tables["users"]


def test_the_demo_flags_its_buyers_and_nobody_else():
    background = follow_graph(3000, 7)
    demo = demo_part(background, 7)
    flagged, detection = run((background + demo).tables)
    assert flagged == demo.planted["InflatedFollowers"]
    assert min(finding.score for finding in detection.findings) >= 0.75
    assert set(detection.scores.columns) == {"user", "score", "estimated_followers", *EVIDENCE}
    assert detection.scores["estimated_followers"].dtype.is_integer()


def test_purchases_are_found_from_profiles_and_a_celebrity_is_not(users):
    flagged, detection = run(
        (with_purchases(users, BUYERS, 5000) + celebrity("star", 0)).tables, false_alarm_rate=0.01
    )
    assert len(flagged & set(BUYERS)) >= 0.8 * len(BUYERS)
    assert len(flagged - set(BUYERS)) <= 0.015 * len(users)
    assert "star" not in flagged
    assert (detection.scores["score"] >= 0.5).sum() == len(flagged)


@pytest.mark.parametrize("trace", TRACES)
def test_each_trace_in_the_history_gives_a_small_purchase_away(users, trace):
    scenario = with_history(users, dict.fromkeys(BUYERS, trace), 1000, seed=2, days=20)
    flagged, _ = run(scenario.tables)
    assert len(flagged & set(BUYERS)) >= 0.9 * len(BUYERS)
    assert len(flagged - set(BUYERS)) <= 0.015 * len(users)


def test_too_few_followers_is_no_offence_except_by_the_papers_rule(users):
    few = users.with_columns(followers_count=pl.col("followers_count") * (pl.col("id") != "u5"))
    assert "u5" not in run({"users": few})[0]
    assert "u5" in run({"users": few}, **PAPER.model_dump())[0]


def test_a_missing_count_is_not_zero(users):
    gaps = users.with_columns(
        pl.when(pl.int_range(pl.len()) % 3 > 0).then(pl.col(name)) for name in ("listed_count", "posts_count")
    )
    flagged, detection = run({"users": gaps})
    assert len(detection.scores) == len(users)
    assert len(flagged) <= 0.015 * len(users)


def test_accounts_without_a_displayed_count_get_no_score(users):
    follows = {"follower_id": users["id"], "followee_id": "unseen"}
    assert len(run({"users": users, "follows": follows})[1].scores) == len(users)


@pytest.mark.parametrize("followers", [0, 77])
def test_equal_counts_flag_nobody(users, followers):
    flagged, detection = run({"users": users[:40].with_columns(followers_count=followers)})
    assert not flagged
    assert set(detection.scores["estimated_followers"]) == {followers}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"id": ["a"]}, "Only 0 accounts"),
        ({"id": BUYERS, "followers_count": range(60)}, "at least one of following_count"),
        ({"id": BUYERS, "followers_count": range(60), "posts_count": 3}, "All profiles are alike"),
    ],
)
def test_unusable_data_is_named(table, message):
    with pytest.raises(NotEnoughData, match=message):
        run({"users": table})


@pytest.mark.parametrize("rate", [0.005, 0.01, 0.05])
def test_real_genuine_accounts_are_flagged_at_the_set_rate_and_seldom_with_confidence(real_data, rate):
    genuine = read_genuine(real_data)
    flagged, detection = run({"users": genuine}, false_alarm_rate=rate)
    assert 0.5 * rate <= len(flagged) / len(genuine) <= 1.5 * rate
    assert detection.scores["score"].max() < 0.75
    assert "chance" in detection.notes[0]


def test_purchases_among_real_accounts(real_data):
    genuine = read_genuine(real_data).sort("id")
    bought = np.arange(len(genuine)) % 20 == 0
    scores = run(with_purchases(genuine, genuine["id"].filter(bought).to_list(), 5000).tables)[1].scores
    flagged = (scores["score"] >= 0.5).to_numpy()
    covered = genuine["followers_count"].is_between(scores["estimate_low"], scores["estimate_high"])
    assert flagged[bought].mean() >= 0.8
    assert (flagged & ~bought).sum() <= 0.2 * flagged.sum()
    assert 0.87 <= covered.filter(~bought).mean() <= 0.93


def test_the_rate_holds_on_real_accounts_without_listed_count(real_data):
    genuine = read_genuine(real_data).drop("listed_count")
    assert len(run({"users": genuine}, false_alarm_rate=0.01)[0]) <= 0.015 * len(genuine)


@pytest.mark.parametrize("read", [read_genuine, read_mixed])
def test_real_accounts_without_buyers_give_weak_leads_and_no_suspects(real_data, read):
    users = read(real_data)
    flagged, detection = run({"users": users})
    assert len(flagged) <= 0.001 * len(detection.scores)
    leads = detection.scores["score"] >= WEAK_LEAD_SCORE
    assert leads.sum() == detection.details["weak_leads"] > 0
    assert "inflated-followers" in detection.notes[0]
    assert leads.equals(run({"users": users}, false_alarm_rate=0.01)[1].scores["score"] >= 0.5)


def test_simulated_accounts_are_about_as_lucky_as_real_ones(real_data):
    real, simulated = (
        run({"users": users})[1].scores["times_estimate"].quantile(0.99)
        for users in (read_genuine(real_data), profiles(6000, 5).tables["users"])
    )
    assert simulated == pytest.approx(real, rel=0.25)


@pytest.mark.parametrize("rate", [0.05, 0.2])
def test_flags_are_the_leads_that_benjamini_and_hochberg_keep(users, rate):
    _, detection = run(with_purchases(users, BUYERS, 20_000).tables, false_discovery_rate=rate)
    p = detection.scores["honest_share"].to_numpy()
    cut = max(value for rank, value in enumerate(sorted(p), 1) if value <= rate * rank / len(p))
    assert np.array_equal(detection.scores["score"] >= 0.5, p <= min(cut, 0.01))


def test_a_reason_names_what_decided(users):
    bursts = with_history(users, dict.fromkeys(BUYERS, "burst"), 600, seed=2, days=10, seen_followers=0)
    by_history = [f for f in run(bursts.tables)[1].findings if f.details["decided_by"] == "history"]
    assert len(by_history) >= 30 and all("without which" in f.summary for f in by_history)
    bought = with_purchases(users, BUYERS, 5000).tables
    assert {f.details["decided_by"] for f in run(bought)[1].findings} == {"profile"}
    assert all("paper's rule" in f.summary for f in run(bought, **PAPER.model_dump())[1].findings)


@pytest.mark.parametrize("given", [{}, {"false_alarm_rate": "0.01"}, {"false_discovery_rate": "0.1"}])
def test_stored_settings_are_read_back(given):
    settings = build("followers", given)
    assert build("followers", json.loads(settings.model_dump_json())) == settings


def test_the_two_rates_exclude_each_other():
    with pytest.raises(UsageError, match="not both"):
        build("followers", {"false_alarm_rate": 0.01, "false_discovery_rate": 0.1})


def test_the_template_shows_the_default(tmp_path):
    config.create(tmp_path)
    section = (tmp_path / config.FILE_NAME).read_text().partition("# [followers]")[2].replace("\n# ", "\n")
    given = config.parse(f"[followers]{section}".encode(), "template").detectors["followers"]
    assert given and build("followers", given) == Settings()
