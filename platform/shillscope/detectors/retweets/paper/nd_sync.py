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
    excess: np.ndarray
    likeness: np.ndarray  # for each thread, how many of its author's others match it, on average
    outliers: OutlierMap | None  # None unless the settings let it decide


def compare(threads: Threads, settings: Settings, rng: np.random.Generator) -> Sameness:
    scored = scoring.score_authors(log_bins(threads.features, rng), threads.bounds, settings.safeguards)
    excess = scoring.excess(scored.suspiciousness, threads.counts)
    outliers = None
    if settings.outliers or not settings.safeguards:
        # Boxplots break down once a quarter of the points are outliers, so plain ones stay out of the fit.
        fit_on = np.flatnonzero((excess <= _ORDINARY_EXCESS) | (not settings.safeguards))
        standardised = scoring.standardise(scored.suspiciousness, fit_on)
        outliers = vote(standardised, fit_on, settings.runs, settings.variance, rng)
    return Sameness(scored.synchronicity.mean(axis=1), excess, scored.likeness, outliers)
