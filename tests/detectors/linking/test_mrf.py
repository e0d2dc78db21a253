import cvxpy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from benchmarks.accuracy.linking_paper import paper_graph
from shillscope.detectors.linking.paper import mrf
from shillscope.detectors.linking.priors import Priors, degree_priors


def random_problem(seed, largest=60):
    rng = np.random.default_rng(seed)
    n = rng.integers(3, largest)
    weights = [np.ones((n, n)), rng.integers(1, 4, (n, n)) / 10, rng.lognormal(0, 2, (n, n))][seed % 3]
    weights = weights * (rng.random((n, n)) < rng.uniform(0.5, 4) / n)
    weights[0, 1] = 1
    np.fill_diagonal(weights, 0)
    value = rng.random(n) if seed % 2 else rng.integers(0, 2, n).astype(float)
    confidence = (rng.random(n) < rng.uniform(0.1, 1)) * (rng.uniform(0.05, 1, n) if seed % 5 < 2 else 1.0)
    confidence[0] = 1
    return sparse.csr_array(weights), Priors(value, confidence), rng.lognormal(-1, 2)


def paper_objective(links, priors, tradeoff, x):
    arcs = links.tocoo()
    lam = tradeoff * arcs.data.sum() / np.count_nonzero(priors.confidence)
    deviation = priors.confidence @ cvxpy.square(x - priors.value)
    return lam * deviation + arcs.data @ cvxpy.pos(x[arcs.col] - x[arcs.row])


def assert_as_good_as_cvxpy(links, priors, tradeoff, ours):
    x = cvxpy.Variable(links.shape[0])
    cost = paper_objective(links, priors, tradeoff, x)
    optimum = cvxpy.Problem(cvxpy.Minimize(cost), [x >= 0, x <= 1]).solve(solver="CLARABEL")
    x.value = ours
    assert ours.min() >= 0 and ours.max() <= 1
    assert cost.value == pytest.approx(optimum, rel=1e-6, abs=1e-6)
    assert mrf.objective(links, priors, tradeoff, ours) == pytest.approx(cost.value)


@given(st.integers(0, 10**6))
def test_optimum_equals_cvxpy_on_random_graphs(seed):
    problem = random_problem(seed)
    lowest, highest = mrf.solve(*problem), mrf.solve_highest(*problem)
    assert_as_good_as_cvxpy(*problem, lowest)
    assert mrf.objective(*problem, highest) == pytest.approx(mrf.objective(*problem, lowest), abs=1e-9)
    assert (highest >= lowest - 1e-9).all()


@pytest.mark.parametrize("name", ["bison", "dorm", "physicians", "fl-dry", "company", "dnc"])
@pytest.mark.parametrize("tradeoff", [0.1, 3])
def test_optimum_equals_cvxpy_on_real_graphs(real_data, name, tradeoff):
    links = paper_graph(name)
    priors = degree_priors(links, 0.15)
    assert_as_good_as_cvxpy(links, priors, tradeoff, mrf.solve(links, priors, tradeoff))


@given(st.integers(0, 10**6))
def test_optimum_is_the_lowest(seed):
    links, priors, tradeoff = random_problem(seed)
    ours = mrf.solve(links, priors, tradeoff)
    # Every optimum has the same values at the priors. With those fixed, a tiny price picks the lowest.
    x, arcs = cvxpy.Variable(len(ours)), links.tocoo()
    cost = 1e4 * arcs.data @ cvxpy.pos(x[arcs.col] - x[arcs.row]) + 1e-3 * cvxpy.sum(x)
    cvxpy.Problem(cvxpy.Minimize(cost), [x >= 0, x[priors.given] == ours[priors.given]]).solve(solver="HIGHS")
    assert ours == pytest.approx(x.value, abs=1e-6)


@given(st.integers(0, 10**6), st.sampled_from([1e-9, 0.1, 1e9]))
def test_optimum_ignores_the_order_of_accounts_and_the_unit_of_weight(seed, unit):
    links, priors, tradeoff = random_problem(seed, largest=400)
    order = np.random.default_rng(seed).permutation(links.shape[0])
    shuffled = Priors(priors.value[order], priors.confidence[order])
    again = mrf.solve(links[order][:, order] * unit, shuffled, tradeoff)
    assert again == pytest.approx(mrf.solve(links, priors, tradeoff)[order], abs=1e-9)


def test_a_long_chain_carries_the_lowest_value_along():
    n = 20_000
    links = sparse.eye_array(n, k=1, format="csr")
    value, confidence = np.zeros(n), np.zeros(n)
    value[-1] = confidence[[0, -1]] = 1
    x = mrf.solve(links, Priors(value, confidence), tradeoff=4 / (n - 1))
    assert x == pytest.approx([0.25] * (n - 1) + [0.75])


def test_degree_priors_mark_the_extremes_of_out_minus_in_degree():
    links = sparse.csr_array([[0, 1, 1, 5], [0, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 0.0]])
    priors = degree_priors(links, 0.3)
    assert (priors.value.tolist(), priors.confidence.tolist()) == ([1, 0, 0, 0], [1, 0, 0, 1])
