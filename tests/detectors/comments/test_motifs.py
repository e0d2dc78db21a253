from collections import Counter
from functools import cache
from itertools import combinations, product

import networkx as nx
import numpy as np
import polars as pl
import pytest
from scipy import sparse

from shillscope.detectors.comments import PAPER, Settings
from shillscope.detectors.comments.corpus import read_corpus
from shillscope.detectors.comments.paper import windows
from shillscope.detectors.comments.paper.motifs import count_motifs
from shillscope.detectors.comments.shapes import in_words, shape_names
from shillscope.detectors.network import Network

EXACT = 10**15


def fingerprint(edges, posts):
    """Colour refinement, which tells these small graphs apart: the first test shows that."""
    graph = nx.Graph(edges)
    colour = {node: node in posts for node in graph}
    for _ in range(3):
        colour = {node: hash((colour[node], *sorted(colour[n] for n in graph[node]))) for node in graph}
    return tuple(sorted(colour.values()))


@cache
def names():
    return {fingerprint(map(tuple, name.split("-")), "WXYZ"): name for name in shape_names()}


def random_window(accounts, posts, density, seed):
    upper = np.triu(np.random.default_rng(seed).random((accounts + posts,) * 2) < density, 1)
    upper[accounts:] = False
    return sparse.csr_array(upper | upper.T)


def count(graph, accounts, budget=EXACT, seed=0):
    return count_motifs(graph, accounts, np.ones(graph.shape[0]), np.arange(accounts), budget, seed)


def test_the_shapes_are_the_colourings_of_the_graph_atlas():
    atlas = {
        fingerprint(graph.edges, {node for node in graph if is_post[node]})
        for graph in nx.graph_atlas_g()[:53]
        if len(graph) >= 3 and nx.is_connected(graph)
        for is_post in product((False, True), repeat=len(graph))
        if not any(is_post[a] and is_post[b] for a, b in graph.edges)
    }
    assert atlas == set(names())
    assert len(shape_names()) == len(atlas)
    assert Counter(map(len, atlas)) == {3: 6, 4: 24, 5: 132}


def test_the_selected_motifs_exist():
    for settings in (Settings(), PAPER):
        assert len(set(settings.motifs) & set(shape_names())) == 21
    assert in_words("ab-aW-aX-bW") == "similar text by a and b; a comments on W, X; b comments on W"
    with pytest.raises(ValueError, match="not a motif"):
        Settings(motifs=("triangle",))


@pytest.mark.parametrize(("seed", "density"), list(enumerate([0.15, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8])))
def test_exact_counts_equal_brute_force(seed, density):
    accounts, posts = 8, 4
    matrix = random_window(accounts, posts, density, seed)
    graph, expected = nx.from_scipy_sparse_array(matrix), np.zeros((accounts, len(shape_names())))
    near = dict(nx.all_pairs_shortest_path_length(graph, 2))
    for nodes in (nodes for size in (3, 4, 5) for nodes in combinations(graph, size)):
        part = graph.subgraph(nodes)
        if nx.is_connected(part):
            shape = shape_names().index(names()[fingerprint(part.edges, range(accounts, accounts + posts))])
            for ego in nodes:
                if ego < accounts and all(node in near[ego] for node in nodes):
                    expected[ego, shape] += 1
    assert expected.any()
    np.testing.assert_array_equal(count(matrix, accounts), expected)


def test_sampled_counts_are_seeded_and_unbiased():
    graph = random_window(24, 8, 0.3, seed=1)
    exact = count(graph, 24).sum(axis=0)
    samples = np.array([count(graph, 24, 1000, seed).sum(axis=0) for seed in range(100)])
    assert (samples[0] != exact).any()
    np.testing.assert_array_equal(samples[0], count(graph, 24, 1000, 0).sum(axis=0))
    assert (np.abs(samples.mean(axis=0) - exact) <= 4.5 * samples.std(axis=0) / 10 + 1e-6).all()


def build(rows):
    table = pl.DataFrame(rows, schema=["user_id", "post_id", "text", "at"], orient="row")
    network = Network.from_tables(comments=table)
    return network, windows.build_windows(read_corpus(network, Settings(window_hours=1)))


def test_a_window_joins_similar_writers_and_drops_one_off_commenters():
    network, built = build(
        [
            ("ann", "p", "the quick brown fox jumps", 10),
            ("bob", "q", "the quick brown fox jumped", 20),
            ("cat", "p", "something else entirely", 30),
            ("dan", "p", "completely unrelated words", 40),
            ("dan", "q", "nothing like any other", 50),
            ("eve", "p", "the quick brown fox jumps", 4000),
        ]
    )
    assert network.ids_of(built.accounts["user"].to_numpy()) == ["ann", "bob", "dan"]
    graph, _ = built.graph(np.arange(3), seed=0)
    assert list(zip(*sparse.triu(graph).nonzero(), strict=True)) == [(0, 1), (0, 3), (1, 4), (2, 3), (2, 4)]


def test_a_thinned_crowd_keeps_its_expected_counts(monkeypatch):
    monkeypatch.setattr(windows, "_CROWD", 20)
    _, built = build([(f"u{i}", "p", "everyone writes exactly this", 1) for i in range(60)])
    egos, triangles = np.arange(10), []
    for seed in range(60):
        graph, weight = built.graph(egos, seed)
        assert graph.nnz < 60 * 60 / 2
        triangles.append(
            count_motifs(graph, 60, weight, egos, 1000, seed)[:, shape_names().index("ab-aW-bW")]
        )
    assert np.mean(triangles) == pytest.approx(59, rel=0.08)
