import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.stats import binom, power_divergence

from shillscope.detectors.retweets import shapes
from shillscope.detectors.retweets.chance import judge
from shillscope.detectors.retweets.delivery import Parts
from shillscope.detectors.retweets.signs import BURST, LONG_STOP, SIGNS, STOP_SPANS, TIMER


def stop(times, waking=None, watched=np.inf):
    return shapes.stop(times, times if waking is None else waking, 12, 1, watched, STOP_SPANS)[-1]


def with_audience(batch, seed=0):
    return np.sort(np.concatenate([batch, np.random.default_rng(seed).lognormal(8, 1.5, 100)]))


@pytest.mark.parametrize(("count", "other", "odds"), [(30, 4, 1.0), (12, 0, 0.5), (100, 150, 7.0)])
def test_surplus_is_half_the_g_statistic(count, other, odds):
    expected = np.array([1, odds]) * (count + other) / (1 + odds)
    g = power_divergence([count, other], expected, lambda_="log-likelihood").statistic
    assert shapes.surplus(count, other, odds) == pytest.approx(g / 2)
    assert shapes.surplus(other, count, 1 / odds) == 0


@pytest.mark.parametrize("mean", [0.02, 0.1, 0.25, 0.4, 0.49, 0.8])
def test_the_fade_equals_a_numerical_fit(mean):
    best = minimize_scalar(lambda rate: rate * mean - np.log(rate / -np.expm1(-rate)), bounds=(-99, 100))
    assert shapes.fade_fit(mean) == pytest.approx(-best.fun, abs=0.002)


def test_a_stop_is_found_where_it_is_unless_the_collector_left():
    times = with_audience(np.random.default_rng(1).uniform(5000, 5600, 150))
    strength, first, last = stop(times)
    assert strength > 20
    assert (times[int(first)], times[int(last)]) == pytest.approx((5000, 5600), abs=100)
    assert stop(times[times < 5600], watched=5600.0)[0] < SIGNS[LONG_STOP].least


def test_bedtime_is_no_stop():
    waking = np.sort(np.random.default_rng(2).uniform(0, 3 * 20_000, 450))
    times = waking + waking // 20_000 * 60_000
    times, waking = np.append(times, 300_000.0), np.append(waking, 60_001.0)
    assert stop(times, watched=200_000.0)[0] > 20 > SIGNS[LONG_STOP].least > stop(times, waking, 170_000.0)[0]


@pytest.mark.parametrize("size", [40, 400])
def test_waves_that_fade_show_no_sign_more_often_than_luck_allows(size):
    rng = np.random.default_rng(size)
    waves = [np.sort(3000 + rng.exponential(400, size)) for _ in range(150)]
    for sign, strengths in (
        (LONG_STOP, [stop(wave)[0] for wave in waves]),
        (BURST, [shapes.burst(wave, 12, 1, np.inf, 120.0)[0] for wave in waves]),
        (TIMER, [shapes.timer(wave, 12)[0] for wave in waves]),
    ):
        least = SIGNS[sign].least
        assert np.mean(np.array(strengths) >= least) <= SIGNS[sign].lowest_rate(least)


def test_a_rush_at_the_start_may_be_notifications():
    rush = np.random.default_rng(3).exponential(20, 100)
    assert shapes.burst(with_audience(4000 + rush), 12, 1, np.inf, 120.0)[0] > 3 * SIGNS[BURST].least
    assert shapes.burst(with_audience(rush), 12, 1, np.inf, 120.0)[0] < SIGNS[BURST].least


def test_a_timer_is_found_but_not_times_filled_in_halfway():
    assert shapes.timer(with_audience(9000 + 97.0 * np.arange(60)), 12)[0] > 20
    known = np.sort(np.random.default_rng(4).uniform(0, 50_000, 300))
    filled = np.sort(np.concatenate([known, (known[1:] + known[:-1]) / 2]))
    assert shapes.timer(filled, 12)[0] < SIGNS[TIMER].least


def test_flash_equals_brute_force():
    times = np.sort(np.random.default_rng(5).exponential(4, 300).round() + np.arange(300) % 3 * 40)
    between = lambda low, high: ((times >= low) & (times <= high)).sum()  # noqa: E731
    assert shapes.flash(times, 12)[0] == max(between(t, t + 5) - between(t + 6, t + 15) for t in times)


def chances(showing, posts=20):
    """Of authors who each have that many threads with a clear long stop."""
    strength = np.zeros((len(showing) * posts, len(SIGNS)))
    strength[:, LONG_STOP] = 500 * (np.arange(posts) < np.array(showing)[:, None]).ravel()
    rows = np.zeros(strength.shape, int)
    return judge(
        Parts(strength, rows, rows, rows, np.full(len(rows), 200), np.empty(0), np.empty(0)),
        np.arange(len(showing) + 1) * posts,
    ).chance


def test_the_chance_is_binomial_at_the_other_authors_rate():
    assert chances([6] + [1] * 20 + [0] * 30)[0] == pytest.approx(binom.sf(5, 20, 21 / 1001))


def test_many_buyers_do_not_hide_each_other_but_what_all_show_is_the_norm():
    assert (chances([4] * 20 + [0] * 30)[:20] < 1e-6).all()
    assert (chances([4] * 50) == 1).all()
