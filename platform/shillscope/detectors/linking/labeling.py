"""From one set of priors to the optimum, a ranking, and the groups to flag."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse

from shillscope.detectors.linking import walks
from shillscope.detectors.linking.card import Marks
from shillscope.detectors.linking.closeness import Closeness, distrusted
from shillscope.detectors.linking.farms import FarmSearch
from shillscope.detectors.linking.graph import Graph
from shillscope.detectors.linking.paper import mrf
from shillscope.detectors.linking.paper.metrics import best_threshold
from shillscope.detectors.linking.priors import Priors, degree_priors, with_presumed_normal
from shillscope.detectors.linking.settings import Settings
from shillscope.detectors.linking.ties import Group, Ties
from shillscope.detectors.linking.validation import Validated, validate


@dataclass(frozen=True)
class Labeling:
    priors: Priors  # those of the optimum, with any stand-ins
    optimum: Callable[[], np.ndarray]  # solved on first need
    trust: np.ndarray  # TrustRank and AntiTrustRank, as multiples of the average account's
    distrust: np.ndarray
    suspicion: np.ndarray  # 0 to 1
    farms: Sequence[Group] = ()
    turned_down: Sequence[Group] = ()
    refuted: int = 0  # further farms, which held too many normal priors


def most_modular_optimum(
    links: sparse.csr_array, priors: Priors, tradeoff: float
) -> tuple[np.ndarray, float, float]:
    """
    The paper's labeling: an optimum, its best threshold and the modularity there.

    The paper does not say which of several optima to take, so the lowest and the highest are both tried.
    """
    optima = (solve(links, priors, tradeoff) for solve in (mrf.solve, mrf.solve_highest))
    return max(((x, *best_threshold(links, x, x)) for x in optima), key=lambda split: split[2])


class Labeler:
    def __init__(self, graph: Graph, settings: Settings) -> None:
        self.graph, self.links, self.settings, self.ties = graph, graph.links, settings, Ties(graph.links)
        self.page_rank = walks.page_rank(graph.links, settings.attenuation)

    def label(self, known: Priors, optimum_shown: bool = True) -> Labeling:
        links, settings, n = self.links, self.settings, self.links.shape[0]
        marks = Marks(self.ties, known, self.graph.derived)
        backing = walks.backing(links, known.aberrant, settings.attenuation)
        priors = self._completed(known, backing)
        optimum = cache(lambda: mrf.solve(links, priors, settings.tradeoff))
        seeks_farms = settings.labeling != "modularity" and known.aberrant.any()
        with ThreadPoolExecutor(1) as other_core:
            if seeks_farms and optimum_shown:
                other_core.submit(optimum)
            trust = n * walks.trust_rank(links, priors, settings.attenuation)
            distrust = n * walks.anti_trust_rank(links, priors, settings.attenuation)
            if seeks_farms:
                search = FarmSearch(self.ties, marks, settings.min_farm_size)
                farms, others = search.run(backing * distrust, self.graph)
        if settings.labeling == "modularity":
            x, threshold, _ = most_modular_optimum(links, priors, settings.tradeoff)
            above = np.flatnonzero((x >= threshold) & self.graph.at_home)
            flagged = [self.ties.group(above)] if 0 < len(above) < n else []
            return Labeling(priors, optimum, trust, distrust, x, flagged)

        # Many ordinary accounts owe little of their PageRank to trusted ones, so alone that counts little.
        untrusted = self.page_rank / (self.page_rank + trust / n)
        if not seeks_farms:
            return Labeling(priors, optimum, trust, distrust, 0.07 * untrusted)
        suspicion = 0.07 * untrusted + distrusted(trust, distrust, backing)
        is_tested = settings.labeling == "validated"
        refuted = [is_tested and marks.is_refuted(farm, settings.min_precision) for farm in farms]
        kept = [farm for farm, is_out in zip(farms, refuted, strict=True) if not is_out]
        return Labeling(priors, optimum, trust, distrust, suspicion, kept, others, sum(refuted))

    def beyond_farms(self, first_hand: Priors, in_farm: np.ndarray) -> Validated | None:
        """Farms are left out of the test, or their easy members would vouch for a lax threshold."""
        settings = self.settings
        if settings.labeling != "validated" or self.graph.everywhere:  # a scan tests one for all its parts
            return None
        undecided = ~in_farm & self.ties.linked
        rankings = Closeness(self.links, self.page_rank, settings.attenuation).rankings
        return validate(self.links, first_hand, undecided, rankings, settings.min_precision, settings.seed)

    def _completed(self, known: Priors, backing: np.ndarray) -> Priors:
        share = self.settings.degree_prior_share
        if not known.given.any():
            return degree_priors(self.links, share)
        if known.normal.any() or not known.aberrant.any():
            return known
        return with_presumed_normal(known, self.page_rank, backing, share)
