import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from shillscope.detectors.followers import Settings
from shillscope.detectors.followers.calibration import calibrate
from shillscope.detectors.followers.needs import require as judged_profiles
from shillscope.detectors.followers.paper import spikes, unfollows
from shillscope.detectors.followers.paper.features import static_and_posting
from shillscope.detectors.followers.paper.neighbourhood import Estimate, estimate, weighted_median, weights
from shillscope.detectors.network import Network
from shillscope.simulate.followers import profiles

DAY = 86_400


def test_the_mean_estimate_equals_algorithm_1_by_brute_force():
    rng = np.random.default_rng(0)
    points, followers = rng.normal(size=(90, 6)), rng.integers(0, 5000, 90).astype(float)
    found = np.expm1(estimate(points, followers, Settings(estimator="mean", neighbours=21)).log_count)
    for account in range(90):
        distance = np.linalg.norm(points - points[account], axis=1)
        nearest = np.argsort(distance)[1:22]
        first, third = np.quantile(distance[nearest], [0.25, 0.75])
        kept = [i for i in nearest if 2.5 * first - 1.5 * third <= distance[i] <= 2.5 * third - 1.5 * first]
        inverse = 1 / np.maximum(distance[kept], first / 2)
        assert found[account] == pytest.approx(followers[kept] @ inverse / inverse.sum())


def test_an_accounts_own_count_hardly_moves_its_estimate():
    rng = np.random.default_rng(1)
    points = rng.normal(size=(500, 3))
    followers = np.exp(6 + points[:, 0] + rng.normal(0, 0.4, 500))
    before = estimate(points, followers, Settings()).log_count[0]
    followers[0] *= 1000
    assert estimate(points, followers, Settings()).log_count[0] == pytest.approx(before, abs=0.05)


@given(st.lists(st.tuples(st.integers(-50, 50), st.integers(1, 9)), min_size=1, max_size=20))
def test_weighted_median_equals_numpys(pairs):
    values, weight = np.array(pairs, float).T
    expected = np.quantile(np.repeat(values, weight.astype(int)), 0.5, method="inverted_cdf")
    assert weighted_median(values[None], weight[None])[0] == expected


def test_twins_share_the_weight_and_a_far_neighbour_has_none():
    weight = weights(np.array([[0, 0, 0, 0, 9.0]]))[0]
    assert (weight / weight.sum()).tolist() == [0.25, 0.25, 0.25, 0.25, 0]


@pytest.mark.parametrize("share", [0, 0.05, 0.2])
def test_buyers_do_not_move_the_honest_tail(share):
    rng, n = np.random.default_rng(2), 50_000
    bought = rng.random(n) < share
    followers = np.expm1(9 + 0.4 * rng.standard_t(4.5, n).clip(-20) + 5 * bought)
    tail = calibrate(followers, Estimate(np.full(n, 9.0), np.full(n, 0.4)), np.zeros(n, bool), True).tail
    assert (tail[~bought] <= 0.01).mean() == pytest.approx(0.01, abs=0.003)


def unfollowing(series):
    rows = [
        (f"a{account:03}", f"x{day}-{i}", day * DAY, "unfollow")
        for account, counts in enumerate(series)
        for day, count in enumerate(counts)
        for i in range(count)
    ]
    follows = pl.DataFrame(rows, ["follower_id", "followee_id", "at", "action"], orient="row")
    network = Network.from_tables(users={"id": follows["follower_id"].unique()}, follows=follows)
    return network, unfollows.daily_unfollows(network)


def test_unfollow_entropy():
    network, daily = unfollowing([[3, 3, 3, 3], [0, 9, 0, 0], [1, 0, 3, 0]])
    assert unfollows.entropy(network, daily)[:3] == pytest.approx([1, 0, stats.entropy([1, 3], base=4)])


def test_only_repeated_bulk_unfollowing_is_aggressive():
    rng = np.random.default_rng(3)
    quiet, once, repeated = rng.poisson(0.8, (60, 10)), rng.poisson(0.8, (15, 10)), np.zeros((5, 10), int)
    once[:, 4], repeated[:, ::2] = 80, rng.integers(15, 60, (5, 5))
    network, daily = unfollowing([*repeated, *once, *quiet])
    days = unfollows.aggressive_days(network, daily, seed=0)
    assert days[:5].tolist() == [5] * 5
    assert not days[5:].any()


GAINS = {
    "abrupt": ([2, 2, 2, 502, 502, 2, 2, 2, 2, 2, 2, 2], 1000),
    "fading": ([2, 2, 2, 500, 250, 120, 2, 2, 2, 2, 2, 2], 0),
    "steady": ([90] * 12, 0),
}


@pytest.mark.parametrize("source", ["snapshots", "follows"])
@pytest.mark.parametrize("shape", GAINS)
def test_only_an_abrupt_spike_is_a_burst(source, shape):
    gains, expected = GAINS[shape]
    if source == "snapshots":
        counts = np.cumsum([100, *gains])
        tables = {"users": {"id": "a", "observed_at": np.arange(13) * DAY, "followers_count": counts}}
    else:
        at = np.repeat(np.arange(12) * DAY, gains)
        follows = {"follower_id": [f"f{i}" for i in range(len(at))], "followee_id": "a", "at": at}
        tables = {"users": {"id": ["a"]}, "follows": follows}
    assert spikes.bursts_and_growth(Network.from_tables(**tables))[0][0] == expected


@pytest.mark.parametrize(("audiences", "batch"), [(1, True), (20, False)])
def test_a_wave_of_sign_ups_in_every_audience_is_no_batch(audiences, batch):
    born = np.concatenate([np.arange(100) * 20 * DAY, np.full(100, 555 * DAY)])
    pairs = [(f"f{i}", f"a{a:02}") for a in range(20) for i in range(200 if a < audiences else 100)]
    network = Network.from_tables(
        users={"id": [f"f{i}" for i in range(200)], "created_at": born},
        follows=pl.DataFrame(pairs, ["follower_id", "followee_id"], orient="row"),
    )
    assert spikes.batches(network)[0] == pytest.approx(100 * batch, abs=3)


def test_overlaps_compare_an_account_with_its_followers():
    users = profiles(200, 0).tables["users"]
    users = pl.concat([users, users.with_columns(id="twin-" + pl.col("id"), lang=pl.lit("ja"))])
    ids = users["id"]
    follows = {"follower_id": pl.concat([ids[200:], ids[:200]]), "followee_id": ids}
    network = Network.from_tables(users=users, follows=follows)
    features = static_and_posting(network, judged_profiles(network))
    assert not features["language_overlap"].any()
    assert features["topic_overlap"][features["has_bio"] == 1] == pytest.approx(1, abs=1e-5)
