"""The compiled steps and the block statistics, against dense arithmetic."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from shillscope.detectors.lockstep.blocks import Surveyor
from shillscope.detectors.lockstep.companions import find_companions
from shillscope.detectors.lockstep.graph import (
    Graph,
    among,
    count_returned,
    links_to,
    scratch_for,
    tally,
    without_friendships,
)
from shillscope.detectors.lockstep.paper.propagation import select
from shillscope.detectors.lockstep.paper.subspaces import most_two_sided, truncated_svd
from tests.detectors.lockstep.helpers import crawl_of

seeds = st.integers(0, 10_000)


def random_case(seed, accounts=30):
    rng = np.random.default_rng(seed)
    dense = rng.random((accounts, accounts)) < rng.uniform(0.3, 0.9)
    np.fill_diagonal(dense, False)
    rows, columns = (np.sort(rng.choice(accounts, 10, replace=False)).astype(np.int32) for _ in range(2))
    return dense, Graph.of(sparse.csr_array(dense)), rows, columns


@given(seeds)
def test_counting_kernels_equal_dense_sums_and_leave_their_memory_clean(seed):
    dense, graph, rows, columns = random_case(seed)
    scratch = scratch_for(graph)
    reached, hits = tally(graph.out, rows, scratch)
    assert np.bincount(reached, hits, len(dense)).tolist() == dense[rows].sum(axis=0).tolist()
    assert (
        links_to(graph.into, columns, rows, scratch).tolist() == dense[rows][:, columns].sum(axis=0).tolist()
    )
    assert count_returned(*graph, rows, columns, scratch) == (dense & dense.T)[rows][:, columns].sum()
    assert among(rows, columns, scratch).tolist() == np.isin(rows, columns).tolist()
    assert not scratch[0].any()


@given(seeds, st.sampled_from([5, 8, 10]))
def test_a_fixed_threshold_is_the_papers_rule(seed, tenths):
    dense, graph, rows, _ = random_case(seed)
    kept, links, _, _ = select(*graph, rows, 0.5, 10, tenths / 10, np.inf, scratch_for(graph))
    expected = np.flatnonzero(dense[rows].sum(axis=0) >= tenths)
    assert sorted(kept) == expected.tolist()
    assert links == dense[rows][:, expected].sum()


@given(seeds)
def test_table_1_statistics_equal_dense_means(seed):
    dense, graph, rows, columns = random_case(seed)
    block = Surveyor(graph, crawl_of(dense)).measure(rows, columns, "ray", 1)
    assert block.density == pytest.approx(dense[rows][:, columns].mean())
    assert block.camouflage == pytest.approx(np.delete(dense[rows], columns, axis=1).mean())
    assert block.fame == pytest.approx(np.delete(dense[:, columns], rows, axis=0).mean())


def test_companions_equal_the_best_prefix_by_brute_force():
    rng = np.random.default_rng(0)
    dense = rng.random((400, 400)) < 0.02
    dense[:14, 20:32] = rng.random((14, 12)) < 0.8
    dense[14:, 20:32] = False
    graph, anchors = Graph.of(sparse.csr_array(dense)), np.arange(20, 32, dtype=np.int32)
    companions, surprise = find_companions(*graph, anchors)
    for row, anchor in enumerate(anchors):
        fans = sorted(np.flatnonzero(dense[:, anchor]), key=lambda fan: dense[fan].sum())
        shared = dense[fans].cumsum(axis=0)
        expected = np.outer((dense[fans].sum(axis=1) - 1).cumsum(), dense.sum(axis=0) / dense.sum()) + 1e-12
        nats = shared * np.log(np.maximum(shared, 1) / expected) - shared + expected
        best = np.where((shared >= 4) & (shared >= 3 * expected) & (nats > 7), nats, 0).max(axis=0)
        best[anchor] = 0
        assert surprise[row] == pytest.approx(np.sort(best)[::-1][:8], rel=1e-5)
        found = surprise[row] > 0
        assert best[companions[row, found]] == pytest.approx(surprise[row, found], rel=1e-5)
    assert surprise.any()


def test_the_top_singular_values_equal_lapacks():
    dense = np.random.default_rng(0).random((200, 150)) < 0.02
    dense[:40, :30] = dense[40:70, 30:50] = True
    values = truncated_svd(sparse.csr_array(dense.astype(np.float32)), 8, 0)[1]
    assert values[:2] == pytest.approx(np.linalg.svd(dense.astype(float))[1][:2], rel=1e-4)


@given(seeds)
def test_friendships_are_the_mutual_follows_in_triangles(seed):
    dense = np.random.default_rng(seed).random((30, 30)) < 0.4
    np.fill_diagonal(dense, False)
    mutual = dense & dense.T
    assert (
        without_friendships(sparse.csr_array(dense)).toarray() == dense & ~(mutual & (mutual @ mutual))
    ).all()


def test_the_lowest_eigenvector_equals_lapacks_and_is_the_blocks_not_the_communitys():
    dense = np.random.default_rng(0).random((400, 400)) < 0.005
    dense[:30, 30:50] = dense[100:160, 100:160] = True
    links = (dense | dense.T).astype(np.float32)
    scale = (links.sum(axis=0) + 10) ** -0.5
    links *= np.outer(scale, scale)
    values, vectors = most_two_sided(sparse.csr_array(links), 4, 0)
    exact_values, exact_vectors = np.linalg.eigh(links)
    assert values[0] == pytest.approx(exact_values[0], rel=1e-3)
    assert abs(vectors[:, 0] @ exact_vectors[:, 0]) > 0.999
    assert set(np.argsort(-np.abs(vectors[:, 0]))[:50]) == set(range(50))
