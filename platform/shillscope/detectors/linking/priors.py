"""What is known beforehand about accounts, and what stands in where nothing is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse


@dataclass(frozen=True)
class Priors:
    """An entry for every account; one with no confidence has no prior."""

    value: np.ndarray  # 0 normal to 1 aberrant
    confidence: np.ndarray

    @property
    def given(self) -> np.ndarray:
        return self.confidence > 0

    @cached_property
    def aberrant(self) -> np.ndarray:
        """How firmly each account is known to be aberrant, from 0 to 1."""
        return np.minimum(self.confidence, 1) * np.maximum(2 * self.value - 1, 0)

    @property
    def normal(self) -> np.ndarray:
        """How firmly each account is known to be normal, from 0 to 1."""
        return np.minimum(self.confidence, 1) * np.maximum(1 - 2 * self.value, 0)

    @cached_property
    def unknown(self) -> np.ndarray:
        return 1 - self.aberrant - self.normal

    def without(self, accounts: np.ndarray) -> "Priors":
        return Priors(np.where(accounts, 0.0, self.value), np.where(accounts, 0.0, self.confidence))


def degree_priors(links: sparse.csr_array, share: float) -> Priors:
    """The paper's section 5: the highest out-degree minus in-degree is aberrant, the lowest normal."""
    n = links.shape[0]
    count = int(share * n)
    order = np.argsort(links.sum(axis=0) - links.sum(axis=1), kind="stable")
    value, confidence = np.zeros(n), np.zeros(n)
    value[order[:count]] = confidence[order[:count]] = confidence[order[n - count :]] = 1
    return Priors(value, confidence)


def with_presumed_normal(priors: Priors, page_rank: np.ndarray, backing: np.ndarray, share: float) -> Priors:
    """
    Add normal priors for the accounts of highest PageRank whose standing is not owed to aberrant ones.

    Those with over twice the median `backing` of the leaders are left out: a farm's members and a ring's
    customers have a high PageRank too.
    """
    leaders = (page_rank >= np.quantile(page_rank, 1 - share)) & ~priors.given
    if not leaders.any():
        return priors
    presumed = leaders & (backing <= 2 * np.median(backing[leaders]))
    return Priors(np.where(presumed, 0.0, priors.value), np.where(presumed, 1.0, priors.confidence))
