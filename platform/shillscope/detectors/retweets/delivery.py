"""What tells bought threads from those of a steady honest audience, which are also alike."""

from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc

from shillscope.detectors.retweets.threads import LIFESPAN, RETWEETS, Threads

_REGULAR_THREADS, _REGULAR_SHARE = 3, 0.25
_PACKAGE_TOLERANCE = 0.15
# The third quarter of a thread takes this many times as long as the second: 1 at an even pace,
# 1.7 when interest halves at a fixed rate, and more in real threads.
_FADING = 1.4
_BURST_SECONDS, _BURST_HALF_SECONDS = 600, 30
_MOST, _BEYOND_CHANCE = 0.6, 1e-3
_COMPARED_AUTHORS = 150


@dataclass(frozen=True)
class Delivery:
    """How the retweets of an author's most alike threads arrived."""

    threads: np.ndarray
    regulars: np.ndarray  # accounts, the most frequent first
    regulars_share: float
    retweets: float  # medians over those threads
    lifespan: float
    signs: tuple[str, ...]  # each completes "they ..."


def describe(
    threads: Threads, likeness: np.ndarray, candidates: np.ndarray, ordinary: np.ndarray
) -> dict[int, Delivery]:
    """The candidates, and a sample of ordinary authors. What is common among those is no sign."""
    compared = ordinary[:: -(-len(ordinary) // _COMPARED_AUTHORS)]
    alike = {int(author): _most_alike(threads.of(author), likeness) for author in {*candidates, *compared}}
    regulars = {author: _regulars(threads, own, threads.authors[author]) for author, own in alike.items()}
    usual_share = np.median([regulars[author][1] for author in compared])
    usual = np.concatenate([threads.of(author) for author in compared])

    sizes, lifespans = threads.features[:, RETWEETS], threads.features[:, LIFESPAN]
    second, third = np.diff(threads.quartiles, axis=1).T + 1
    even = third / second < _FADING
    sudden = (lifespans <= _BURST_SECONDS) | (threads.quartiles[:, 1] <= _BURST_HALF_SECONDS)
    deliveries = {}
    for author, own in alike.items():
        accounts, share = regulars[author]
        size = float(np.median(sizes[own]))
        same_size = [np.abs(sizes[some] / size - 1) <= _PACKAGE_TOLERANCE for some in (own, usual)]
        signs = {
            "come mostly from the same accounts": share > (1 + usual_share) / 2,
            "are nearly equal in size": _habitual(*same_size),
            "arrive in one burst": _habitual(sudden[own], sudden[usual]),
            "keep an even pace instead of fading": _habitual(even[own], even[usual]),
        }
        shown = tuple(sign for sign, holds in signs.items() if holds)
        deliveries[author] = Delivery(own, accounts, share, size, float(np.median(lifespans[own])), shown)
    return deliveries


def _most_alike(own: np.ndarray, likeness: np.ndarray) -> np.ndarray:
    return own[likeness[own] >= likeness[own].max() / 2]


def _habitual(own: np.ndarray, usual: np.ndarray) -> bool:
    """Whether most of these threads have a trait, and more than its usual rate would explain."""
    rate = max(usual.mean(), 0.1)
    return bool(own.mean() >= _MOST and bdtrc(own.sum() - 1, len(own), rate) <= _BEYOND_CHANCE)


def _regulars(threads: Threads, alike: np.ndarray, author: int) -> tuple[np.ndarray, float]:
    """The accounts that keep retweeting these threads, and their share of the retweets."""
    each = [np.sort(threads.retweeter[start:end]) for start, end in threads.rows[alike]]
    retweeters = np.concatenate([accounts[np.diff(accounts, prepend=-1) > 0] for accounts in each])
    accounts, times = np.unique(retweeters[retweeters != author], return_counts=True)
    regular = times >= max(_REGULAR_THREADS, _REGULAR_SHARE * len(alike))
    order = np.argsort(-times[regular], kind="stable")
    return accounts[regular][order], float(times[regular].sum() / times.sum())
