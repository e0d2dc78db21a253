"""
Flags from a threshold that is tested on the priors themselves.

Each known account is ranked with its own prior hidden, as an unknown one is. The threshold goes down for as
long as the known accounts that it passes are aberrant ones.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from shillscope.detectors.linking.priors import Priors

Rankings = Callable[[Priors], dict[str, np.ndarray]]

FOLDS = 10
# The chance allowed that the precision among priors is really below the one asked for.
_DOUBT = 0.2
# The chance allowed that priors which have nothing to do with links gather so. Many thresholds are tried.
_CHANCE = 1e-4
# Many priors make a slight lean towards the top rare too, so they must pass this many times as often.
_LEAST_LIFT = 1.5
# Normal priors are often a few well-known accounts, unlike the honest crowd. So the threshold must also keep
# meeting aberrant priors: one for at most this many accounts.
_MOST_ACCOUNTS_A_PRIOR = 50
# Stars pass no threshold, so sparing them proves nothing. This many normal priors must be no larger than the
# accused, leaving aside the largest tenth of those.
_FEWEST_COMPARABLE = 5
# An account is a fan, or only followed, when one side of its links is this many times the more suspect.
_ONE_SIDED = 3
# The numbers of links at which a small account becomes a middling one, and that a large one.
_SIZES = (4, 32)
_MOST_THRESHOLDS = 1000


@dataclass(frozen=True)
class Validated:
    ranking: str
    accounts: np.ndarray  # above the threshold, closest first; those with a normal prior are yet to be spared
    aberrant: tuple[int, int]  # of the priors of this kind, how many passed it and how many were tested
    normal: tuple[int, int]
    merit: float


def validate(
    links: sparse.csr_array,
    priors: Priors,
    undecided: np.ndarray,
    rankings: Rankings,
    precision: float,
    seed: int,
) -> Validated | None:
    """The best threshold that holds for the `undecided` accounts, if any does."""
    followers, followees = np.bincount(links.indices, minlength=len(undecided)), np.diff(links.indptr)
    test = Test(priors, undecided, followers, followees, precision)
    if not test.is_possible():
        return None
    passed = (
        test.passed(ranking, score, sorts(links.T, links, score, test.size))
        for ranking, score in held_out_scores(rankings, priors, seed).items()
    )
    return max(filter(None, passed), key=lambda found: found.merit, default=None)


def held_out_scores(rankings: Rankings, priors: Priors, seed: int) -> dict[str, np.ndarray]:
    fold, by_fold = folds(priors, seed), defaultdict(list)
    for hidden in range(FOLDS):
        for name, score in rankings(priors.without(fold == hidden)).items():
            by_fold[name].append(score.astype(np.float32))
    return {name: held_out(np.array(scores), fold) for name, scores in by_fold.items()}


def folds(priors: Priors, seed: int) -> np.ndarray:
    """For each account, the fold that hides its prior, or -1."""
    known = np.random.default_rng(seed).permutation(np.flatnonzero(priors.given))
    known = known[np.argsort(priors.value[known], kind="stable")]
    fold = np.full(len(priors.value), -1)
    fold[known] = np.arange(len(known)) % FOLDS
    return fold


def held_out(scores: np.ndarray, fold: np.ndarray) -> np.ndarray:
    """A known account's score in the fold that hides its prior, and any other's median over the folds."""
    return np.where(fold >= 0, np.choose(fold.clip(0), scores), np.median(scores, axis=0))


def thresholds(score: np.ndarray, aberrant: np.ndarray) -> np.ndarray:
    """Those that are tried."""
    scores = np.unique(score[(aberrant > 0) & (score > 0)])
    return scores[:: 1 + len(scores) // _MOST_THRESHOLDS]


def sorts(
    followed: sparse.sparray, follows: sparse.sparray, score: np.ndarray, size: np.ndarray
) -> np.ndarray:
    """
    A number for each sort of account: by its size, and by whether suspicion reaches it through whom it
    follows (a fan), through its followers (a victim or a customer), or both ways.
    """
    suspect = score.clip(0)
    followers, followees = (
        side @ suspect / np.maximum(side.sum(axis=1), 1e-300) for side in (followed, follows)
    )
    side = np.select([followees > _ONE_SIDED * followers, followers > _ONE_SIDED * followees], [1, 2], 0)
    return 3 * np.digitize(size, _SIZES) + side


class Test:
    """An entry stands for as many accounts as `undecided` says. One with a prior is at most one account."""

    def __init__(
        self,
        priors: Priors,
        undecided: np.ndarray,
        followers: np.ndarray,
        followees: np.ndarray,
        precision: float,
    ) -> None:
        self.undecided, self.precision = undecided, precision
        # A doubtful aberrant prior counts in part, and any normal one in full.
        self.aberrant, self.normal = priors.aberrant * undecided, (priors.normal > 0) * undecided
        # Where most priors are aberrant, any threshold looks precise. They then count as many as the normal.
        self.balance = min(1.0, self.normal.sum() / max(self.aberrant.sum(), 1))
        # Peers have about as many followers and as many follows, within a factor of two.
        self.peers = np.unique(np.frexp(followers)[1] * 64 + np.frexp(followees)[1], return_inverse=True)[1]
        self.size = followers + followees

    def is_possible(self) -> bool:
        """Whether even a perfect ranking could pass: for a precision of 0.9, 16 priors of each kind."""
        return bool(self._is_precise(self.aberrant.sum(), np.zeros(())))

    def passed(self, ranking: str, score: np.ndarray, sort: np.ndarray) -> Validated | None:
        """The ranking's best threshold, if any holds."""
        if not self.is_possible():
            return None
        reached = np.searchsorted(thresholds(score, self.aberrant), score, "right")
        # Fans, say, are flagged only if the priors among the fans bear it out.
        accounts, aberrant, normal = self._counts(sort, reached)
        merit = self._merit(accounts, aberrant, normal).clip(0)
        borne_out = merit > 0
        found, wrong = ((count * borne_out).sum(axis=0) for count in (aberrant, normal))
        total_merit = merit.sum(axis=0) * self._is_precise(found, wrong)
        total_merit[0] = 0  # that column is everyone
        best = total_merit.argmax()
        above = (self.undecided > 0) & (reached >= best) & borne_out[sort, best]
        if not (best and self._has_comparable_normals(above) and self._is_beyond_chance(above)):
            return None
        closest_first = np.flatnonzero(above)[np.argsort(-score[above], kind="stable")]
        of_aberrant, of_normal = (
            (int(np.count_nonzero(kind[above])), int(np.count_nonzero(kind)))
            for kind in (self.aberrant, self.normal)
        )
        return Validated(ranking, closest_first, of_aberrant, of_normal, float(total_merit[best]))

    def _counts(self, sort: np.ndarray, reached: np.ndarray) -> list[np.ndarray]:
        """Accounts, and priors of each kind: a row a sort, and in column t those who reach t thresholds."""
        shape = sort.max() + 1, reached.max() + 1
        cell = np.ravel_multi_index((sort, reached), shape)
        return [
            np.bincount(cell, weight, shape[0] * shape[1]).reshape(shape)[:, ::-1].cumsum(axis=1)[:, ::-1]
            for weight in (self.undecided, self.aberrant, self.normal)
        ]

    def _merit(self, accounts: np.ndarray, aberrant: np.ndarray, normal: np.ndarray) -> np.ndarray:
        """The aberrant priors found, less a price for each normal one and for each account accused."""
        wrong = 2 * (1 - self.precision)  # the last to be flagged may be wrong twice as often as the whole
        return aberrant - normal * (1 - wrong) / wrong / self.balance - accounts / _MOST_ACCOUNTS_A_PRIOR

    def _is_precise(self, found: np.ndarray, wrong: np.ndarray) -> np.ndarray:
        """Clopper and Pearson's lower bound reaches the precision asked for."""
        return special.betainc(self.balance * found + 1e-9, wrong + 1, self.precision) <= _DOUBT

    def _has_comparable_normals(self, above: np.ndarray) -> bool:
        largest = np.quantile(np.repeat(self.size[above], self.undecided[above]), 0.9)
        return bool(self.normal[self.size <= largest].sum() >= _FEWEST_COMPARABLE)

    def _is_beyond_chance(self, above: np.ndarray) -> bool:
        """Aberrant priors pass far more often than their honest peers: not just for being small or busy."""
        passing, accounts, normal_passing, normal, aberrant = (
            np.bincount(self.peers, weight)
            for weight in (
                above * self.undecided,
                self.undecided,
                above * self.normal,
                self.normal,
                self.aberrant,
            )
        )
        # Honest peers pass at most as often as all peers do, and about as often as those known to be normal.
        usual = np.minimum(passing / np.maximum(accounts, 1), (normal_passing + 1) / (normal + 1))
        found, total, by_chance = self.aberrant[above].sum(), aberrant.sum(), aberrant @ usual
        is_rare = special.betainc(found, total - found + 1, by_chance / total) <= _CHANCE  # a binomial tail
        return bool(is_rare and found >= _LEAST_LIFT * by_chance)
