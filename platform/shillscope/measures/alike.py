"""
Pairs of texts whose sets of character 3-grams are close, without looking at every pair.

MinHash (Broder 1997) proposes pairs and each is then measured exactly, so a pair can be missed but is
never false. Work and memory are bounded for each text, however many others resemble it.
"""

import math
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import sparse

from shillscope.measures.compiling import compiled
from shillscope.measures.groups import components

_HASHES = 128
_BAND = 3  # hashes that must agree for two texts to be compared
_LONG_BAND = 4  # where nothing compares the texts afterwards
_EXPECTED_MEETINGS = 6.5  # bands in which a pair at the threshold is expected to agree
_COMPARISONS = 4_000_000  # in one band
_STORED_PAIRS = 12_000_000


@dataclass(frozen=True)
class Pairs:
    first: np.ndarray
    second: np.ndarray
    similarity: np.ndarray


def trigram_sets(texts: pl.Series) -> sparse.csr_array:
    """A row for each text, whose sorted column numbers are the hashes of its distinct 3-grams."""
    lengths = texts.str.len_chars().to_numpy().astype(np.int64)
    characters = np.frombuffer(texts.str.join("").item().encode("utf-32-le"), np.uint32)
    starts = np.concatenate([[0], np.cumsum(np.maximum(lengths - 2, 0))])
    starts = starts.astype(np.int32 if starts[-1] < 2**31 else np.int64)
    hashes = np.empty(starts[-1], np.int32)
    _hash_trigrams(characters, lengths, hashes)
    sets = sparse.csr_array((np.ones(len(hashes), bool), hashes, starts), shape=(len(texts), 2**31 - 1))
    sets.sum_duplicates()
    return sets


def jaccard(sets: sparse.csr_array, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    similarity = np.empty(len(first))
    _jaccard_of_pairs(sets.indptr, sets.indices, first, second, similarity)
    return similarity


def bands(sets: sparse.csr_array, count: int, seed: int) -> pl.Series:
    """For each set, a list of so many numbers. Similar sets mostly share one."""
    numbers = _signatures(sets, count * _LONG_BAND, np.random.default_rng(seed)).view(np.uint32)
    places = np.arange(count, dtype=np.uint64) << np.uint64(32)
    return pl.Series(numbers.astype(np.uint64) | places).cast(pl.List(pl.UInt64))


def families(sets: sparse.csr_array, least: float) -> np.ndarray:
    """
    A number for each set that those with about this share in common with it have too. It is rougher than
    `similar_pairs`, and quicker: each is compared, by estimate, only with the first of its buckets.
    """
    signatures, pairs = _signatures(sets, _HASHES // 2, np.random.default_rng(0)), []
    for band in signatures.view(np.uint32).T:
        _, firsts, bucket = np.unique(band, return_index=True, return_inverse=True)
        later = np.flatnonzero(firsts[bucket] != np.arange(len(band)))
        first = firsts[bucket[later]]
        alike = (signatures[first] == signatures[later]).mean(axis=1) >= least
        pairs.append(np.stack([first[alike], later[alike]]))
    return components(len(signatures), *np.concatenate(pairs, axis=1))


def _signatures(sets: sparse.csr_array, hashes: int, rng: np.random.Generator) -> np.ndarray:
    signatures = np.empty((sets.shape[0], hashes), np.uint8)
    _min_hash(sets.indptr, sets.indices, rng.integers(2**32, size=hashes, dtype=np.uint32) | 1, signatures)
    return signatures


def similar_pairs(sets: sparse.csr_array, max_distance: float, seed: int) -> Pairs:
    """
    Rows at a Jaccard distance below `max_distance`, each pair once. In a crowd of near-copies a text keeps
    only some of its pairs, and always those that hold the crowd together.
    """
    count, least = sets.shape[0], round(1 - max_distance, 9)
    rng = np.random.default_rng(seed)
    signatures = _signatures(sets, _HASHES, rng)
    agreeing = int(_HASHES * least - 3.2 * math.sqrt(_HASHES * least * (1 - least)))

    reach = max(_COMPARISONS // max(count, 1), 4)
    room = max(min(_STORED_PAIRS // max(count, 1), 400, count), 8)
    known, degree = np.empty((count, room), np.int32), np.zeros(count, np.int32)
    parent = np.arange(count, dtype=np.int32)
    pairs, found = np.empty((count * (room + 1), 2), np.int32), 0
    row_bits, keys = count.bit_length(), np.empty(count, np.uint64)
    for _ in range(math.ceil(_EXPECTED_MEETINGS / least**_BAND)):
        _sort_keys(signatures, rng.choice(_HASHES, 5, replace=False), row_bits, keys)
        keys.sort()
        buckets = (keys >> np.uint64(64 - 8 * _BAND)).astype(np.int32)
        rows = (keys & np.uint64((1 << row_bits) - 1)).astype(np.int32)
        found = _compare_neighbours(
            sets.indptr, sets.indices, signatures.take(rows, axis=0), buckets, rows,
            reach, agreeing, least, known, degree, parent, pairs, found,
        )  # fmt: skip
    first, second = pairs[:found].min(axis=1), pairs[:found].max(axis=1)
    return Pairs(first, second, jaccard(sets, first, second))


@compiled
def _hash_trigrams(characters: np.ndarray, lengths: np.ndarray, hashes: np.ndarray) -> None:
    """A well-mixed 30-bit hash of every three consecutive characters within each text."""
    start = written = 0
    for length in lengths:
        for at in range(start, start + length - 2):
            value = np.uint64(0)
            for offset in range(3):
                value = (value ^ np.uint64(characters[at + offset])) * np.uint64(0x9E3779B97F4A7C15)
                value ^= value >> np.uint64(29)
            hashes[written] = value >> np.uint64(34)
            written += 1
        start += length


@compiled
def _min_hash(starts: np.ndarray, items: np.ndarray, multipliers: np.ndarray, signatures: np.ndarray) -> None:
    """For each set and each multiplier, one byte of the least product."""
    least = np.empty(len(multipliers), np.uint32)
    for row in range(len(signatures)):
        least[:] = 0xFFFFFFFF
        for at in range(starts[row], starts[row + 1]):
            item = np.uint32(items[at])
            for k in range(len(multipliers)):
                least[k] = min(least[k], np.uint32(item * multipliers[k]))
        for k in range(len(multipliers)):
            signatures[row, k] = least[k] >> 4 & 0xFF


@compiled
def _sort_keys(signatures: np.ndarray, columns: np.ndarray, row_bits: int, keys: np.ndarray) -> None:
    """The band's bytes, two more that put the likeliest pairs of a big bucket side by side, and the row."""
    for row in range(len(keys)):
        key = np.int64(0)
        for k in range(5):
            key |= np.int64(signatures[row, columns[k]]) << 56 - 8 * k
        keys[row] = key >> row_bits << row_bits | row


@compiled
def _jaccard(starts: np.ndarray, items: np.ndarray, first: int, second: int) -> float:
    i, j, shared = starts[first], starts[second], 0
    i_end, j_end = starts[first + 1], starts[second + 1]
    sizes = i_end - i + j_end - j
    while i < i_end and j < j_end:
        left, right = items[i], items[j]
        shared += left == right
        i += left <= right
        j += left >= right
    return shared / max(sizes - shared, 1)


@compiled
def _jaccard_of_pairs(
    starts: np.ndarray, items: np.ndarray, first: np.ndarray, second: np.ndarray, similarity: np.ndarray
) -> None:
    for k in range(len(first)):
        similarity[k] = _jaccard(starts, items, first[k], second[k])


@compiled
def _root(parent: np.ndarray, row: int) -> int:
    while parent[row] != row:
        parent[row] = parent[parent[row]]
        row = parent[row]
    return row


@compiled
def _compare_neighbours(
    starts: np.ndarray, items: np.ndarray, signatures: np.ndarray, buckets: np.ndarray, rows: np.ndarray,
    reach: int, agreeing: int, least: float,
    known: np.ndarray, degree: np.ndarray, parent: np.ndarray, pairs: np.ndarray, found: int,
) -> int:  # fmt: skip
    """Append to `pairs` the new similar pairs among rows that are in one bucket and within `reach`."""
    room = known.shape[1]
    for i in range(len(rows)):
        for j in range(i + 1, min(i + 1 + reach, len(rows))):
            if buckets[j] != buckets[i]:
                break
            agree = np.uint8(0)
            for k in range(_HASHES):
                agree = np.uint8(agree + np.uint8(signatures[i, k] == signatures[j, k]))
            if agree < agreeing:
                continue
            a, b = (rows[i], rows[j]) if degree[rows[i]] <= degree[rows[j]] else (rows[j], rows[i])
            if degree[a] == room:
                if _root(parent, a) == _root(parent, b):
                    break
            else:
                seen = False
                for k in range(degree[a]):
                    seen |= known[a, k] == b
                if seen:
                    continue
            if _jaccard(starts, items, a, b) > least:
                pairs[found, 0], pairs[found, 1] = a, b
                found += 1
                parent[_root(parent, a)] = _root(parent, b)
                for row, other in ((a, b), (b, a)):
                    if degree[row] < room:
                        known[row, degree[row]] = other
                        degree[row] += 1
    return found
