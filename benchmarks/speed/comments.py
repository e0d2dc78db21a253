"""Similar pairs against all pairs, and motif profiles against plain enumeration."""

import contextlib
import io
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from scipy import sparse
from sklearn.feature_extraction.text import CountVectorizer

from benchmarks.accuracy.comments import youtube_2013
from benchmarks.common import SpeedRow, timed
from shillscope.detectors.comments import Settings
from shillscope.detectors.comments.corpus import compared_texts
from shillscope.detectors.comments.needs import require
from shillscope.detectors.comments.paper.motifs import count_motifs
from shillscope.detectors.comments.paper.profiles import normalised, ratio_profiles
from shillscope.detectors.comments.shapes import shape_names
from shillscope.detectors.network import Network
from shillscope.measures.alike import similar_pairs, trigram_sets

_USERS, _VIDEOS, _EDGES, _HUB = 1000, 300, 3000, 200
_TOOLKIT_SAMPLE = 800
_EXACT = 10**15


def measure() -> list[SpeedRow]:
    network = Network.from_tables(**youtube_2013().tables)
    texts = (
        compared_texts(require(network, Settings()), Settings()).drop_nulls().unique().sort().to_frame("key")
    )
    _our_pairs(texts["key"].head(100))
    pairs, seconds = timed(lambda: _our_pairs(texts["key"]))
    return [_against_all_pairs(texts["key"], pairs, seconds), _against_toolkit(texts), _motif_profiles()]


def _our_pairs(keys: pl.Series) -> set[tuple[int, int]]:
    pairs = similar_pairs(trigram_sets(keys), Settings().max_distance, seed=0)
    return set(zip(pairs.first.tolist(), pairs.second.tolist(), strict=True))


def _all_pairs(keys: pl.Series, block: int = 500) -> set[tuple[int, int]]:
    grams = CountVectorizer(analyzer="char", ngram_range=(3, 3), lowercase=False, binary=True, dtype=np.int32)
    sets = grams.fit_transform(keys)
    sizes, pairs = np.diff(sets.indptr), set[tuple[int, int]]()
    for start in range(0, len(keys), block):
        shared = (sets[start:] @ sets[start : start + block].T).tocoo()
        close = 7 * shared.data > 2 * (sizes[start:][shared.row] + sizes[start:][shared.col])  # Jaccard > 0.4
        close &= shared.col < shared.row
        pairs.update(
            zip((shared.col[close] + start).tolist(), (shared.row[close] + start).tolist(), strict=True)
        )
    return pairs


def _against_all_pairs(keys: pl.Series, ours: set[tuple[int, int]], seconds: float) -> SpeedRow:
    exact, their_seconds = timed(lambda: _all_pairs(keys))
    recall, false = len(ours & exact) / len(exact), len(ours - exact)
    return SpeedRow(
        f"Similar pairs among the {len(keys):,} distinct usable comments of youtube-2013",
        "all pairs by blocked sparse product",
        seconds,
        their_seconds,
        10,
        f"{recall:.2%} of {len(exact):,} pairs, {false} false",
        recall >= 0.99 and false == 0,
    )


def _against_toolkit(texts: pl.DataFrame) -> SpeedRow:
    """The toolkit calls Python for every pair, so it gets a sample, with our 3-grams as its words."""
    import sqlite3

    from coordination_network_toolkit.compute_networks import compute_co_similar_tweet
    from coordination_network_toolkit.preprocess import preprocess_data

    keys = texts["key"].filter(texts["key"].str.contains("^[a-z0-9]+$")).sample(_TOOLKIT_SAMPLE, seed=0)
    grams = (" ".join(f"g{key[i : i + 3]}" for i in range(len(key) - 2)) for key in keys)
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        path = str(Path(folder) / "toolkit.db")
        preprocess_data(path, [(str(i), str(i), "", "", "", text, 0, []) for i, text in enumerate(grams)])
        _, their_seconds = timed(
            lambda: compute_co_similar_tweet(path, 1, n_threads=2, similarity_threshold=0.4 + 1e-9)
        )
        with contextlib.closing(sqlite3.connect(path)) as database:
            edges = database.execute("select user_1, user_2 from co_similar_tweet_network").fetchall()
    theirs = {(int(a), int(b)) for a, b in edges if int(a) < int(b)}
    ours, seconds = timed(lambda: _our_pairs(keys))
    return SpeedRow(
        f"Similar pairs among a sample of {len(keys):,} of those comments",
        "Coordination Network Toolkit's co-similarity, on the same 3-grams",
        seconds,
        their_seconds,
        None,
        f"{len(ours & theirs):,} of its {len(theirs):,} pairs, {len(ours - theirs)} others",
        len(ours & theirs) >= 0.99 * len(theirs) and ours <= theirs,
    )


def _window() -> sparse.csr_array:
    """One hub video, a long tail of others, and groups of users with similar text."""
    rng = np.random.default_rng(0)
    edges = {(int(user), _USERS) for user in rng.choice(_USERS, _HUB, replace=False)}
    for size in (22, 12, 8, 6, 6, 4, 4, 4, *[3] * 10, *[2] * 40):
        group = np.sort(rng.choice(_USERS, size, replace=False)).tolist()
        edges.update((a, b) for a in group for b in group if a < b and rng.random() < 0.8)
    appeal = 1 / (np.arange(1, _VIDEOS) + 10)
    videos = rng.choice(np.arange(1, _VIDEOS), 2 * _EDGES, p=appeal / appeal.sum())
    for turn, video in enumerate(videos.tolist()):
        if len(edges) < _EDGES:
            edges.add((turn if turn < _USERS else int(rng.integers(_USERS)), _USERS + video))
    first, second = np.array(sorted(edges)).T
    half = sparse.csr_array((np.ones(len(edges), bool), (first, second)), shape=(_USERS + _VIDEOS,) * 2)
    return half + half.T


def _motif_profiles() -> SpeedRow:
    """
    igraph only meets each subgraph once, in C, without colours or egos: less than a profile needs. The
    stars among its counts check ours, since a star lies within two steps of each of its nodes.
    """
    import igraph

    graph, egos = _window(), np.arange(_USERS)

    def count(budget: int, accounts: int = _USERS, egos: np.ndarray = egos) -> np.ndarray:
        return count_motifs(graph, accounts, np.ones(graph.shape[0]), egos, budget, seed=0)

    exact = count(_EXACT)
    sampled, seconds = timed(lambda: count(Settings().motif_budget))
    peer = igraph.Graph(graph.shape[0], np.column_stack(sparse.triu(graph).nonzero()))
    theirs, their_seconds = timed(lambda: [peer.motifs_randesu(size) for size in (3, 4, 5)])

    uncoloured = count(_EXACT, graph.shape[0], np.arange(graph.shape[0])).sum(axis=0)
    stars = uncoloured[shape_names().index("ab-ac-ad-ae")] / 5
    same = stars == theirs[2][igraph.Graph.Star(5).isoclass()]
    counts = (normalised(exact) * normalised(sampled)).sum(axis=1)
    ratios = [normalised(ratio_profiles(c, np.zeros(_USERS, int), np.ones(_USERS))) for c in (exact, sampled)]
    profiles = (ratios[0] * ratios[1]).sum(axis=1)
    return SpeedRow(
        f"Motif profiles of {_USERS:,} users, {_VIDEOS} videos and {_EDGES:,} edges, with a hub",
        "plain enumeration in igraph, without colours or egos",
        seconds,
        their_seconds,
        30,
        f"cosine of sampled to exact: counts {counts.mean():.4f} (least {counts.min():.3f}), ratio profiles "
        f"{profiles.mean():.4f} (least {profiles.min():.3f}); "
        f"5-node stars {'equal' if same else 'differ from'} igraph's",
        bool(same and min(counts.mean(), profiles.mean()) >= 0.99),
    )
