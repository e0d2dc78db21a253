from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.stats.stattools import medcouple as reference_medcouple

from shillscope.detectors.retweets.paper.outliers import (
    adjusted_fences,
    adjusted_outlyingness,
    medcouple,
    vote,
)
from shillscope.detectors.retweets.paper.scoring import least_synchronicity, score_authors
from shillscope.detectors.retweets.paper.subspaces import log_bins, sweep
from shillscope.detectors.retweets.threads import first_retweets, measure, ticks


@given(st.lists(st.integers(-6, 6) | st.integers(-1000, 1000), min_size=3, max_size=40))
def test_medcouple_equals_statsmodels_also_with_ties(values):
    values = np.array(values, float)
    assert medcouple(values) == pytest.approx(reference_medcouple(values, use_fast=False), abs=1e-12)


@given(st.lists(st.tuples(st.integers(0, 2_500_000), st.integers(0, 30)), min_size=1, max_size=40))
def test_features_equal_their_definitions(retweets):
    retweets, author, posted, firsts = sorted(retweets), 0, -7.0, {}
    for at, account in retweets:
        if account != author:
            firsts.setdefault(account, at)
    times = np.array([at for at in firsts.values() if at <= min(firsts.values()) + 21 * 86_400])
    at, accounts = np.array(retweets).T
    age = at[first_retweets(accounts.copy(), np.array([0, len(at)]), np.array([author]), 31)] - posted
    found = measure(age, np.array([0, len(age)]), np.array([True]))[0]
    if len(times) < 2:
        assert found[0] == len(times)
        return
    gaps = np.diff(times)
    half, three_quarters = np.quantile(times, [0.5, 0.75], method="inverted_cdf") - posted
    deviation, iqr = np.abs(gaps - gaps.mean()).mean(), np.ptp(np.quantile(gaps, [0.25, 0.75]))
    assert found == pytest.approx(
        [len(times), times[0] - posted, np.ptp(times), half, three_quarters, deviation, iqr]
    )


@pytest.mark.parametrize(
    ("times", "tick"),
    [
        ([7, 9, 12], 1),
        ([60, 60, 180], 60),
        ([17, 77, 197, 257, 617], 60),  # whole minutes since a post
        ([17, 77], 1),
        ([0, 86_400], 3600),
        ([0.5, 1.25, 2, 3, 4], 1),
    ],
)
def test_the_unit_that_times_are_rounded_to(times, tick):
    assert ticks(np.array(times, float), np.array([0, len(times)])).tolist() == [tick]


def test_bins_are_powers_of_two_with_zero_apart():
    values = np.array([[0.0], [1], [2], [3], [4], [7], [8]])
    assert log_bins(values, np.random.default_rng(0)).ravel().tolist() == [0, 1, 2, 2, 3, 3, 4]


def test_scores_in_all_127_subspaces_equal_brute_force():
    bins, bounds = np.random.default_rng(1).integers(0, 3, (24, 7)), np.array([0, 5, 14, 24])
    subspaces = sorted(chosen for size in range(1, 8) for chosen in combinations(range(7), size))
    paper, corrected = score_authors(bins, bounds, False), score_authors(bins, bounds, True)
    assert len(subspaces) == len(list(sweep(bins))) == 127
    for column, subspace in enumerate(subspaces):
        cells = [tuple(row) for row in bins[:, subspace]]
        m, s_b = len(set(cells)), np.mean([a == b for a in cells for b in cells])
        for author in range(3):
            own = cells[bounds[author] : bounds[author + 1]]
            sync, norm = (np.mean([a == b for a in own for b in others]) for others in (own, cells))
            least = 1 / m if np.isclose(m * s_b, 1) else (-m * norm**2 + 2 * norm - s_b) / (1 - m * s_b)
            assert paper.suspiciousness[author, column] == pytest.approx(sync - least)
            distinct = np.mean([a == b for a, b in permutations(own, 2)])
            assert corrected.synchronicity[author, column] == pytest.approx(distinct)


def test_least_synchronicity_is_the_least_squares_minimum():
    background = np.random.default_rng(2).dirichlet(np.ones(9))
    shares = np.linalg.lstsq(np.array([np.ones(9), background]), [1, 0.15])[0]
    assert least_synchronicity(np.array([0.15]), background)[0] == pytest.approx(shares @ shares)


def test_fences_are_tukeys_on_symmetric_data_and_follow_a_skew():
    assert np.ravel(adjusted_fences(np.arange(9.0)[:, None])).tolist() == [-4, 12]
    skewed = np.random.default_rng(0).lognormal(size=(400, 1))
    first, third = np.quantile(skewed, [0.25, 0.75])
    assert (skewed > adjusted_fences(skewed)[1]).mean() < 0.02 < (skewed > 2.5 * third - 1.5 * first).mean()


def test_adjusted_outlyingness_is_affine_invariant():
    points = np.random.default_rng(3).lognormal(size=(80, 3))
    moved = points @ np.array([[2, 1, 0], [0, 5, 1], [1, 0, 0.3]]) + 7
    before, after = (
        adjusted_outlyingness(p, np.arange(80), np.random.default_rng(0)) for p in (points, moved)
    )
    assert after == pytest.approx(before, rel=1e-4)


def test_robpca_tells_score_outliers_from_orthogonal_ones():
    rng = np.random.default_rng(4)
    points = np.column_stack([rng.normal(0, 10, (150, 2)), rng.normal(0, 0.1, (150, 4))])
    points[0, :2], points[1] = 90, [0, 0, 5, 0, 0, 0]
    found = vote(points, np.arange(150), 5, 0.95, rng)
    assert found.components == 2
    assert found.score_distance[0] > 1 > found.score_distance[1]
    assert found.orthogonal_distance[1] > 1
    assert found.votes[:2].tolist() == [1, 1]
    assert (found.votes[2:] > 0.5).mean() < 0.1
