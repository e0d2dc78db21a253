"""Which texts are near-identical, by MinHash (Broder 1997) over their letters."""

import numpy as np
import polars as pl

from shillscope.measures.compiling import compiled
from shillscope.measures.groups import components

_FEWEST_BYTES = 25  # of UTF-8, which is fair between scripts; strangers write the same short phrases
_LONGEST = 600  # characters read
_SHINGLE = 5  # bytes
_HASHES, _BAND = 64, 4
_AGREEING = 0.6  # of the hashes, which estimates the share of shingles in common
_NO_WORDING = r"(?:https?://|www\.)\S+|[@#][\w.-]+|[^\p{L}]"


def families(texts: pl.Series) -> pl.Series:
    """A number for each text that its near-copies share, or null if it is too short to compare."""
    letters, distinct = _letters(texts)
    family = pl.Series("family", _cluster(distinct["letters"]), pl.Int32)
    return letters.join(distinct.with_columns(family), "letters", "left", maintain_order="left")["family"]


def bands(texts: pl.Series, count: int) -> pl.DataFrame:
    """So many columns, in one of which near-copies mostly agree. Null if a text is too short to compare."""
    letters, distinct = _letters(texts)
    first = _signatures(distinct["letters"], count * _BAND).view(f"u{2 * _BAND}")
    signed = distinct.with_columns(pl.Series(f"band {number}", band) for number, band in enumerate(first.T))
    return letters.join(signed, "letters", "left", maintain_order="left").drop("letters")


def _letters(texts: pl.Series) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each text's, and the distinct ones that are long enough."""
    folded = texts.str.slice(0, _LONGEST).str.normalize("NFKD").str.to_lowercase()
    letters = folded.str.replace_all(_NO_WORDING, "").to_frame("letters")
    return letters, letters.filter(pl.col("letters").str.len_bytes() >= _FEWEST_BYTES).unique().sort(
        "letters"
    )


def _signatures(texts: pl.Series, hashes: int) -> np.ndarray:
    multipliers = np.random.default_rng(0).integers(2**32, size=hashes, dtype=np.uint32) | 1
    signatures = np.empty((len(texts), hashes), np.uint16)
    joined = np.frombuffer(texts.str.join("").cast(pl.Binary).item(), np.uint8)
    _min_hash(joined, np.cumsum(texts.str.len_bytes().to_numpy(), dtype=np.int64), multipliers, signatures)
    return signatures


def _cluster(texts: pl.Series) -> np.ndarray:
    """Each text is compared with the first of each bucket that it falls in, so copies cost their number."""
    if texts.is_empty():
        return np.empty(0, np.int32)
    signatures, pairs = _signatures(texts, _HASHES), []
    for band in signatures.view(f"u{2 * _BAND}").T:
        _, firsts, bucket = np.unique(band, return_index=True, return_inverse=True)
        later = np.flatnonzero(firsts[bucket] != np.arange(len(texts)))
        first = firsts[bucket[later]]
        alike = (signatures[first] == signatures[later]).mean(axis=1) >= _AGREEING
        pairs.append(np.stack([first[alike], later[alike]]))
    return components(len(texts), *np.concatenate(pairs, axis=1))


@compiled
def _min_hash(joined: np.ndarray, ends: np.ndarray, multipliers: np.ndarray, signatures: np.ndarray) -> None:
    """For each text and multiplier, 16 bits of the least product with the hash of a shingle."""
    least, start = np.empty(len(multipliers), np.uint32), 0
    for row, end in enumerate(ends):
        least[:] = 0xFFFFFFFF
        shingle = 0
        for at in range(start, end):
            shingle = (shingle << 8 | joined[at]) & (1 << 8 * _SHINGLE) - 1
            if at - start >= _SHINGLE - 1:
                hashed = np.uint32(np.uint64(shingle) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(32))
                for k in range(len(multipliers)):
                    least[k] = min(least[k], np.uint32(hashed * multipliers[k]))
        for k in range(len(multipliers)):
            signatures[row, k] = least[k] >> 4 & 0xFFFF
        start = end
