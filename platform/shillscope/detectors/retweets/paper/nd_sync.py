"""The steps of ND-Sync in order: how alike are an author's whole threads?"""

from dataclasses import dataclass

import numpy as np

from shillscope.detectors.retweets.paper import scoring
from shillscope.detectors.retweets.paper.outliers import OutlierMap, vote
from shillscope.detectors.retweets.paper.subspaces import log_bins
from shillscope.detectors.retweets.settings import Settings
from shillscope.detectors.retweets.threads import Threads

_ORDINARY_EXCESS = 3


@dataclass(frozen=True)
class Sameness:
    synchronicity: np.ndarray
    normality: np.ndarray
    excess: np.ndarray
    likeness: np.ndarray  # for each thread, how many of its author's others match it, on average
    outliers: OutlierMap | None  # None where it has no author to rank


def compare(threads: Threads, settings: Settings, rng: np.random.Generator) -> Sameness:
    scored = scoring.score_authors(log_bins(threads.features, rng), threads.bounds, settings.safeguards)
    excess = scoring.excess(scored.suspiciousness, threads.counts)
    outliers = None
    if settings.outliers or not settings.safeguards or excess.max() >= settings.min_excess:
        # Boxplots break down once a quarter of the points are outliers, so plain ones stay out of the fit.
        fit_on = np.flatnonzero((excess <= _ORDINARY_EXCESS) | (not settings.safeguards))
        standardised = scoring.standardise(scored.suspiciousness, fit_on)
        outliers = vote(standardised, fit_on, settings.runs, settings.variance, rng)
    means = (each.mean(axis=1) for each in (scored.synchronicity, scored.normality))
    return Sameness(next(means), next(means), excess, scored.likeness, outliers)
