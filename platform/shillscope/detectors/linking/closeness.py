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


class Closeness:
    def __init__(self, links: sparse.csr_array, page_rank: np.ndarray, attenuation: float) -> None:
        self.links, self.page_rank, self.attenuation = links, page_rank, attenuation

    @cached_property
    def either_way(self) -> sparse.csr_array:
        return (self.links + self.links.T).tocsr()

    def rankings(self, priors: Priors) -> dict[str, np.ndarray]:
        """Each is positive wherever there is any evidence."""
        links, attenuation, n = self.links, self.attenuation, self.links.shape[0]
        trust = walks.trust_rank(links, priors, attenuation)
        distrust = walks.anti_trust_rank(links, priors, attenuation)
        meeting = walks.backing(self.either_way, priors.aberrant, attenuation)
        partners = np.diff(self.either_way.indptr)
        meeting = meeting * partners / (partners + _HALF_WEIGHT_PARTNERS)
        counts = islice(votes(self.either_way.sign(), priors), _VOTING_ROUNDS - 1, None, _VOTING_ROUNDS)
        return {
            "distrust": distrusted(
                n * trust, n * distrust, walks.backing(links, priors.aberrant, attenuation)
            ),
            "meeting": meeting / (trust / self.page_rank + _LEAST_TRUST),
            "early votes": next(counts),
            "votes": next(counts),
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
    aberrant, normal = priors.aberrant, priors.normal
    unknown, beside_normal = 1 - aberrant - normal, partners @ normal
    belief = aberrant + unknown * _PREVALENCE
    while True:
        mixing = np.clip(beside_normal @ belief / max(beside_normal.sum(), 1e-9), _LEAST_MIXING, _MOST_MIXING)
        usual = mixing / (mixing + 1 - _KINSHIP)  # the aberrant share of all links' ends
        bad, good = belief / usual, (1 - belief) / (1 - usual)
        vote = np.log((bad * _KINSHIP + good * (1 - _KINSHIP)) / (bad * mixing + good * (1 - mixing)))
        received = partners @ vote
        yield received
        # Half a step at a time, or two partners would flip each other for ever.
        belief = (belief + aberrant + unknown * special.expit(special.logit(_PREVALENCE) + received)) / 2
