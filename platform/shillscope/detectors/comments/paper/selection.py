"""Feature selection: which motifs tell known spam accounts from known honest ones."""

import numpy as np
import polars as pl
from scipy.special import entr

from shillscope.detectors.comments.corpus import read_corpus
from shillscope.detectors.comments.paper.profiles import normalised, profile_accounts
from shillscope.detectors.comments.settings import Settings
from shillscope.detectors.comments.shapes import in_words, shape_names
from shillscope.detectors.network import Network
from shillscope.errors import NotEnoughData, UsageError


def rank_motifs(
    network: Network, spam: np.ndarray, honest: np.ndarray, settings: Settings | None = None
) -> pl.DataFrame:
    """
    All 162 motifs, best first, as `motif`, `shape` (in words) and `information_gain` (0 to 1 bit).
    `spam` and `honest` are accounts' positions in `network.user_ids`.
    """
    settings = settings or Settings()
    if both := len(np.intersect1d(spam, honest)):
        raise UsageError(f"{both} accounts are labelled both spam and honest.")
    corpus = read_corpus(network, settings)
    profiles = profile_accounts(corpus, np.union1d(spam, honest), shape_names(), settings)
    user = profiles.egos["user"].to_numpy()
    is_spam, is_honest = np.isin(user, spam), np.isin(user, honest)
    if not (is_spam.any() and is_honest.any()):
        raise NotEnoughData(
            f"No account labelled {'honest' if is_spam.any() else 'spam'} has a motif profile. Label some "
            "that, in one window, commented on several posts or wrote something like another's comment."
        )
    labelled = is_spam | is_honest
    gains = [
        information_gain(column, is_spam[labelled]) for column in normalised(profiles.ratios)[labelled].T
    ]
    ranking = {"motif": shape_names(), "shape": [in_words(name) for name in shape_names()]}
    return pl.DataFrame(ranking | {"information_gain": gains}).sort(
        "information_gain", descending=True, maintain_order=True
    )


def information_gain(values: np.ndarray, is_spam: np.ndarray) -> float:
    """
    Bits gained by the best threshold that has spam above it. The two classes weigh the same, which does the
    job of the paper's subsampling.
    """
    order = np.argsort(values)
    cuts = np.flatnonzero(np.diff(values[order]) > 1e-12)
    spam = np.cumsum(is_spam[order])[cuts] / is_spam.sum() / 2
    honest = np.cumsum(~is_spam[order])[cuts] / (~is_spam).sum() / 2
    left = sum(entr(s) + entr(h) - entr(s + h) for s, h in ((spam, honest), (0.5 - spam, 0.5 - honest)))
    return float(np.max(1 - left / np.log(2), where=spam < honest, initial=0))
