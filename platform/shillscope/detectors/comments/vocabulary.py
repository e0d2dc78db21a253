"""Measures of a message's words against all the others here, in whatever language they are."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import sparse
from scipy.special import logit

from shillscope.detectors.comments.ramps import ramp
from shillscope.measures.compiling import compiled
from shillscope.measures.text import folded_words
from shillscope_tables.links import UNSPACED

PASSAGE = 32  # letters; people seldom write so many in a row alike by chance
_SLIGHT, _MOST_A_WORD = 0.5, 2.5  # log odds; no single word decides
_SENTENCE = 20  # words; a longer text must not add up to more for its length alone
_FEWEST_WORDINGS = 3  # of suspects, to learn from
_PRIOR = 10  # further wordings with each word, taken to be as suspect as all are
_ACCENTED = r"[\p{Latin}&&[\u00c0-\u024f\u1e00-\u1eff]]"
_SELDOM = 0.15


@dataclass(frozen=True)
class Words:
    """Each message's words in order. Scripts without spaces have a word for each character."""

    message: np.ndarray
    word: np.ndarray  # hashed
    letters: np.ndarray
    terms: sparse.csr_array  # messages by their distinct words, with such characters in pairs

    @classmethod
    def of(cls, messages: pl.DataFrame) -> "Words":
        spaced = pl.col("words").str.replace_all(f"[{UNSPACED}]", " $0 ")
        word, is_single = pl.col("word"), pl.col("word").str.len_chars() == 1
        rows = messages.select("message", word=spaced.str.split(" ")).explode("word", empty_as_null=False)
        rows = rows.filter(word != "").select(
            "message", word.hash(), letters=word.str.len_bytes().clip(upper_bound=word.str.len_chars() + 2),
            term=pl.when(is_single).then(word.hash() ^ word.shift(-1).hash(1)).otherwise(word.hash()),
        )  # fmt: skip
        message, term = rows["message"].to_numpy(), np.unique(rows["term"].to_numpy(), return_inverse=True)[1]
        shape = messages.height, term.max(initial=0) + 1
        terms = sparse.csr_array((np.ones(len(term), bool), (message, term)), shape).astype(np.float32)
        return cls(message, rows["word"].to_numpy(), rows["letters"].to_numpy(), terms)

    def echoed(self, writer: np.ndarray, thread: np.ndarray) -> np.ndarray:
        """For each message, its letters in passages that another writer has too, in another thread."""
        passage, end = _passages(self.message, self.word, self.letters)
        start = np.flatnonzero(end)
        start = start[np.argsort(passage[start])]
        is_first = np.diff(passage[start], prepend=np.uint64(0)) != 0
        number, is_shared = np.cumsum(is_first), np.ones(len(start), bool)
        for by in (writer[self.message[start]], thread[self.message[start]]):
            is_shared &= np.bincount(number, ~is_first & (np.diff(by, prepend=0) != 0))[number] > 0
        start = start[is_shared]
        size = len(end) + 1
        depth = np.cumsum(np.bincount(start, minlength=size) - np.bincount(end[start], minlength=size))
        return np.bincount(self.message, self.letters * (depth[:-1] > 0), len(writer))

    def jargon(self, suspicion: np.ndarray, wording: np.ndarray, writer: np.ndarray) -> np.ndarray:
        """
        For each message, the log odds that its words are those of the suspect ones (naive Bayes). A wording
        counts once however often it is copied, and never for itself. So does a suspect writer.
        """
        group, sizes = np.unique(wording, return_inverse=True, return_counts=True)[1:]
        good = (1 - suspicion) / sizes[group]
        bad = suspicion / sizes[group]
        bad /= np.bincount(writer, bad).clip(1)[writer]
        if bad.sum() < _FEWEST_WORDINGS:
            return np.zeros(len(wording))
        row, term = self.terms.nonzero()
        among_bad, among_good = (
            ((side @ self.terms)[term] - np.bincount(group, side)[group][row]).clip(0) for side in (bad, good)
        )
        size = np.diff(self.terms.indptr)
        usual = (bad @ size + 1) / ((bad + good) @ size + 2)
        lift = logit((among_bad + _PRIOR * usual) / (among_bad + among_good + _PRIOR)) - logit(usual)
        # A slight lean says only that the suspects write in this language, or on this subject.
        odds = np.bincount(row, np.sign(lift) * (np.abs(lift) - _SLIGHT).clip(0, _MOST_A_WORD), len(wording))
        return odds / np.sqrt(size / _SENTENCE).clip(1)


def strewn_accents(messages: pl.DataFrame, vocabulary: pl.DataFrame) -> pl.DataFrame:
    """The messages with accents on words that hardly anyone here writes with them, as `mangled`."""
    rows = messages.select("message", "text")
    accented = rows.filter(pl.col("text").str.contains(_ACCENTED))
    if accented.height > _SELDOM * rows.height:  # the language has accents, and people drop them at will
        accented = accented.clear()
    word = pl.col("text").str.to_lowercase().str.extract_all(rf"\p{{Latin}}*{_ACCENTED}\p{{Latin}}*")
    odd = accented.select("message", word=word).explode("word", empty_as_null=False)
    odd = odd.with_columns(folded_words(pl.col("word"))).filter(pl.col("word").str.len_chars() > 2)
    is_odd = pl.len().over("word") <= _SELDOM * pl.col("familiar").fill_null(0)
    odd = odd.join(vocabulary, on="word", how="left").select("message", odd=is_odd)
    # A text in another language has a few such words, amid others that always have their accents.
    return odd.group_by("message").agg(mangled=ramp(pl.sum("odd"), 0, 2) * ramp(pl.mean("odd"), 0.5, 1))


@compiled
def _passages(message: np.ndarray, word: np.ndarray, length: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each word, a hash of the passage that it begins and where that ends: 0 if too little is left."""
    passage, ends = np.zeros(len(word), np.uint64), np.zeros(len(word), np.int64)
    for start in range(len(word)):
        value, total, at = np.uint64(0), 0, start
        while total < PASSAGE and at < len(word) and message[at] == message[start]:
            value = value * np.uint64(0x9E3779B97F4A7C15) + word[at]
            total += length[at]
            at += 1
        if total >= PASSAGE:
            passage[start], ends[start] = value, at
    return passage, ends
