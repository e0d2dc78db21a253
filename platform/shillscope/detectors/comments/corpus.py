"""The usable comments, with equal texts collapsed and similar ones gathered into groups."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from shillscope.detectors.comments.needs import require
from shillscope.detectors.comments.normalisation import letters
from shillscope.detectors.comments.settings import Settings
from shillscope.detectors.comments.similarity import Pairs, jaccard, similar_pairs, trigram_sets
from shillscope.detectors.network import Network

_LOOSE = 0.2  # mean similarity under which a group is a chain of unrelated texts
_STRICTER = (0.5, 0.6, 0.75)


@dataclass(frozen=True)
class Corpus:
    comments: pl.DataFrame  # the network's columns, `window`, `group`, and `variant`: a row of `variants`
    variants: pl.DataFrame  # a row for each distinct normalised text: `words`, `link`, `wording`, `group`
    pairs: Pairs  # of similar variants


def read_corpus(network: Network, settings: Settings) -> Corpus:
    comments, variants = require(network, settings)
    sets = trigram_sets(variants["key"])
    pairs = similar_pairs(sets, settings.max_distance, settings.seed)
    variants = variants.select(
        "words", "link", wording=_wording(variants, sets), group=_groups(sets, pairs, settings.seed)
    )
    # Comments without a time share one window, whose number is null.
    window = (pl.col("at").fill_nan(None) / (3600 * settings.window_hours)).floor()
    return Corpus(
        comments.with_columns(window=window, group=variants["group"].gather(comments["variant"])),
        variants,
        pairs,
    )


def components(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    edges = sparse.coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return connected_components(edges, directed=False)[1]


def _wording(variants: pl.DataFrame, sets: sparse.csr_array) -> pl.Series:
    """Letters outside links, not counting repetition: laughter and a line sung four times are short."""
    distinct = np.diff(sets.indptr)
    linked = variants["link"].is_not_null().arg_true().to_numpy()
    distinct[linked] = np.diff(trigram_sets(variants["words"].gather(linked).str.replace_all(" ", "")).indptr)
    key = pl.col("key")
    return variants.select(letters(key) / key.str.len_chars()).to_series() * pl.Series(distinct)


def _groups(sets: sparse.csr_array, pairs: Pairs, seed: int) -> np.ndarray:
    """Connected variants. Everyday phrases chain into one mass, so loose groups lose their weakest pairs."""
    rng, count = np.random.default_rng(seed), sets.shape[0]
    kept = np.ones(len(pairs.first), bool)
    group = components(count, pairs.first, pairs.second)
    for least in _STRICTER:
        order = np.lexsort((rng.random(count), group))
        together = group[order[1:]] == group[order[:-1]]
        first, second = order[1:][together].astype(np.int32), order[:-1][together].astype(np.int32)
        loose = np.bincount(group[first], jaccard(sets, first, second) - _LOOSE, count) < 0
        if not loose.any():
            break
        kept &= ~loose[group[pairs.first]] | (pairs.similarity > least)
        group = components(count, pairs.first[kept], pairs.second[kept])
    return group
