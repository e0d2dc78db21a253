import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from shillscope.detectors.linking import walks
from shillscope.detectors.linking.paper.metrics import Partition, best_threshold
from shillscope.detectors.linking.priors import Priors, with_presumed_normal
from shillscope.detectors.linking.ties import MIN_INSIDE_SHARE, MIN_PARTNERS, Ties

seeds = st.integers(0, 10**6)


def random_links(rng, n=25):
    weights = rng.lognormal(0, 1, (n, n)) * (rng.random((n, n)) < rng.uniform(0.04, 0.3))
    np.fill_diagonal(weights, 0)
    return sparse.csr_array(weights)


@given(seeds)
def test_ranks_equal_networkx(seed):
    rng = np.random.default_rng(seed)
    links, alpha = random_links(rng), rng.uniform(0.1, 0.9)
    priors = Priors(rng.random(25), (np.arange(25) < 8).astype(float))
    graph = nx.from_scipy_sparse_array(links, create_using=nx.DiGraph)

    def expected(graph, restart):
        ranks = nx.pagerank(graph, alpha, dict(enumerate(restart)), max_iter=1000, tol=1e-10)
        return pytest.approx([ranks[i] for i in range(25)], abs=1e-5)

    assert walks.page_rank(links, alpha) == expected(graph, np.ones(25))
    assert walks.trust_rank(links, priors, alpha) == expected(graph, 1 - priors.value[:8])
    assert walks.anti_trust_rank(links, priors, alpha) == expected(graph.reverse(), priors.value[:8])


def test_backing_reaches_whom_a_known_account_follows_and_not_its_fans():
    # 0 is known. 1 is its fan. 2 is followed by both, and follows 3.
    links = sparse.csr_array((np.ones(4), ([1, 0, 1, 2], [0, 2, 2, 3])), shape=(4, 4))
    assert walks.backing(links, np.array([1.0, 0, 0, 0]), 0.8) == pytest.approx([1, 0, 0.4, 0.32])


def test_a_leader_backed_by_aberrant_accounts_is_not_presumed_normal():
    known = (np.arange(10) == 9).astype(float)
    backing = np.array([0, 0, 0, 0, 0, 0.01, 0.01, 0.01, 0.6, 1])
    priors = with_presumed_normal(Priors(known, known), np.arange(10.0), backing, 0.5)
    assert np.flatnonzero(priors.normal).tolist() == [5, 6, 7]
    assert np.flatnonzero(priors.aberrant).tolist() == [9]


def test_metrics_of_a_worked_example():
    links = sparse.csr_array([[0, 4, 1, 0], [0, 0, 0, 0], [2, 0, 0, 3], [0, 0, 0, 0.0]])
    assert Partition.of(links, np.array([False, False, True, True])).metrics() == pytest.approx(
        {
            "modularity": 4 * (4 * 3 - 0.75) / 100,
            "normal_to_aberrant_degree": 0.5 / 2.5,
            "aberrant_to_aberrant_degree": 1.5 / 2.5,
            "aberrant_weight_from_normal": 0.25,
        }
    )


@given(seeds)
def test_best_threshold_equals_trying_each(seed):
    rng = np.random.default_rng(seed)
    links, x = random_links(rng), rng.integers(0, 8, 25) / 7
    tried = {t: Partition.of(links, x >= t).metrics()["modularity"] for t in x}
    threshold, modularity = best_threshold(links, x, x)
    assert [modularity, tried[threshold]] == pytest.approx([max(tried.values())] * 2, abs=1e-12)


@given(seeds, st.integers(1, 20))
def test_tally_equals_counting(seed, size):
    rng = np.random.default_rng(seed)
    links, members, known = random_links(rng), np.sort(rng.permutation(25)[:size]), rng.random(25) < 0.4
    follows = links.toarray() > 0
    out, back = follows[members], follows.T[members]
    expected = np.array([out, back, out & back, out & back & known[members, None]]).sum(axis=1)
    tally = Ties(links).tally(members, known)
    assert tally.accounts.tolist() == np.flatnonzero(expected.any(axis=0)).tolist()
    counted = [tally.followers, tally.followees, tally.mutual, tally.mutual_with_known]
    assert np.array_equal(counted, expected[:, tally.accounts])


@given(seeds)
def test_staying_power_equals_peeling_each_prefix(seed):
    rng = np.random.default_rng(seed)
    links, order = random_links(rng), rng.permutation(25)
    follows, power = links.toarray() > 0, Ties(links).staying_power(order)
    for k in range(26):
        core = np.isin(np.arange(25), order[:k])
        for _ in range(k):
            core &= (
                (follows[core].sum(axis=0) >= np.maximum(MIN_INSIDE_SHARE * follows.sum(axis=0), 1))
                & follows[:, core].any(axis=1)
                & ((follows | follows.T)[core].sum(axis=0) >= MIN_PARTNERS)
            )
        assert np.array_equal(power <= k, core)
