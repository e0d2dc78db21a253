"""Rankings by closeness to the accounts known to be aberrant. Validation says which suits a graph."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice

import numpy as np
from scipy import sparse, special

from shillscope.detectors.linking import walks
from shillscope.detectors.linking.priors import Priors

_VOTED = "they are linked to accounts marked aberrant, or to others so linked, far more than is normal"
# For each ranking, what is true of the accounts that it puts first.
REASONS = {
    "distrust": "their follows lead to accounts marked aberrant far more than trust leads to them",
    "meeting": "short walks along their links meet accounts marked aberrant, and little trust reaches them",
    "early votes": _VOTED,
    "votes": _VOTED,
}

# One link may be an accident, so a meeting counts half at this many partners, and less with fewer.
_HALF_WEIGHT_PARTNERS = 8
# An account that no trust reaches ranks at most 50 times higher for it than an ordinary one.
_LEAST_TRUST = 0.02

# The votes assume that few accounts are aberrant, and that their rings are far from closed: these are the
# aberrant shares of all accounts, and of an aberrant account's partners.
_PREVALENCE, _KINSHIP = 0.05, 0.3
# Bounds on the aberrant share of a normal account's partners, which is measured.
_LEAST_MIXING, _MOST_MIXING = 0.005, 0.2
# A vote takes rounds to cross a ring, and in time spills into the honest communities around. How soon depends
# on the graph, so the votes are counted twice: after this many rounds, and after as many again.
_VOTING_ROUNDS = 6
COUNTED_AFTER = {"early votes": _VOTING_ROUNDS, "votes": 2 * _VOTING_ROUNDS}


class Closeness:
    def __init__(self, links: sparse.csr_array, page_rank: np.ndarray, attenuation: float) -> None:
        self.links, self.page_rank, self.attenuation = links, page_rank, attenuation

    @cached_property
    def either_way(self) -> sparse.csr_array:
        return (self.links + self.links.T).tocsr()

    def rankings(self, priors: Priors) -> dict[str, np.ndarray]:
        """Each is positive wherever there is any evidence."""
        links, attenuation = self.links, self.attenuation
        walked = by_walks(
            links.shape[0],
            np.diff(self.either_way.indptr),
            self.page_rank,
            trust=walks.trust_rank(links, priors, attenuation),
            distrust=walks.anti_trust_rank(links, priors, attenuation),
            backing=walks.backing(links, priors.aberrant, attenuation),
            meeting=walks.backing(self.either_way, priors.aberrant, attenuation),
        )
        counts = islice(votes(self.either_way.sign(), priors), _VOTING_ROUNDS - 1, None, _VOTING_ROUNDS)
        return walked | dict(zip(COUNTED_AFTER, counts, strict=False))


def by_walks(
    accounts: int,
    partners: np.ndarray,
    page_rank: np.ndarray,
    trust: np.ndarray,
    distrust: np.ndarray,
    backing: np.ndarray,
    meeting: np.ndarray,
) -> dict[str, np.ndarray]:
    meeting = meeting * partners / (partners + _HALF_WEIGHT_PARTNERS)
    return {
        "distrust": distrusted(accounts * trust, accounts * distrust, backing),
        "meeting": meeting / (trust / page_rank + _LEAST_TRUST),
    }


def distrusted(trust: np.ndarray, distrust: np.ndarray, backing: np.ndarray) -> np.ndarray:
    """Fans only lead to aberrant accounts and victims are only backed by them. A farm's members are both."""
    return (distrust / (1 + distrust + 2 * trust)) ** 2 * (0.25 + 0.67 * np.sqrt(backing))


def votes(partners: sparse.csr_array, priors: Priors) -> Iterator[np.ndarray]:
    """
    Round by round, how far each account's partners raise the log odds that it is aberrant (the mean field of
    a two-block model).

    Partners vote by what is believed of them, so a ring's unknown members come to count as its known ones do.
    A walk cannot do that, and ranks the honest friend of one known bot above them.
    """
    belief, beside_normal = first_belief(priors), partners @ priors.normal
    while True:
        received = partners @ vote(belief, beside_normal @ belief, beside_normal.sum())
        yield received
        belief = next_belief(belief, priors, received)


def first_belief(priors: Priors) -> np.ndarray:
    return priors.aberrant + priors.unknown * _PREVALENCE


def vote(belief: np.ndarray, aberrant_partners: np.ndarray, all_partners: np.ndarray) -> np.ndarray:
    """Those partners are the normal priors'."""
    mixing = np.clip(aberrant_partners / np.maximum(all_partners, 1e-9), _LEAST_MIXING, _MOST_MIXING)
    usual = mixing / (mixing + 1 - _KINSHIP)  # the aberrant share of all links' ends
    bad, good = belief / usual, (1 - belief) / (1 - usual)
    return np.log((bad * _KINSHIP + good * (1 - _KINSHIP)) / (bad * mixing + good * (1 - mixing)))


def next_belief(belief: np.ndarray, priors: Priors, received: np.ndarray) -> np.ndarray:
    """Half a step at a time, or two partners would flip each other for ever."""
    return (
        belief + priors.aberrant + priors.unknown * special.expit(special.logit(_PREVALENCE) + received)
    ) / 2
