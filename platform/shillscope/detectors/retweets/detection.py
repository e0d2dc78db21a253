"""The steps of ND-Sync in order, and from its outliers to scores and findings."""

from dataclasses import replace

import numpy as np
import polars as pl

from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection, Finding
from shillscope.detectors.retweets import plots, scoring
from shillscope.detectors.retweets.delivery import Delivery, describe
from shillscope.detectors.retweets.needs import require
from shillscope.detectors.retweets.outliers import vote
from shillscope.detectors.retweets.settings import Settings
from shillscope.detectors.retweets.subspaces import log_bins
from shillscope.detectors.retweets.threads import Threads

_ORDINARY_EXCESS = 3
_NOTABLE_SHARE = 0.05
_PLOTTED_FINDINGS = 30
_NAMED_POSTS, _NAMED_RETWEETERS = 50, 2000


def detect(network: Network, settings: Settings) -> Detection:
    rng = np.random.default_rng(settings.seed)
    threads = require(network, settings, rng)
    scored = scoring.score_authors(log_bins(threads.features, rng), threads.bounds, settings.safeguards)
    excess = scoring.excess(scored.suspiciousness, threads.counts)
    # Boxplots break down once a quarter of the points are outliers, so plain ones stay out of the fit.
    fit_on = np.flatnonzero((excess <= _ORDINARY_EXCESS) | (not settings.safeguards))
    standardised = scoring.standardise(scored.suspiciousness, fit_on)
    outliers = vote(standardised, fit_on, settings.runs, settings.variance, rng)
    candidates = np.flatnonzero((outliers.votes > 0.5) | (excess > _ORDINARY_EXCESS))
    deliveries = describe(threads, scored.likeness, candidates, fit_on)
    signs, regulars_share = np.zeros(len(excess)), np.full(len(excess), np.nan)
    signs[candidates] = [len(deliveries[author].signs) for author in candidates.tolist()]
    regulars_share[list(deliveries)] = [delivery.regulars_share for delivery in deliveries.values()]

    flagged, notes = outliers.votes > 0.5, threads.notes
    if settings.safeguards:
        flagged &= excess >= settings.min_excess
        if excused := int((flagged & (signs == 0)).sum()):
            notes += (
                f"Authors with unusually alike threads but no sign of delivery, not flagged: {excused}.",
            )
        flagged &= signs > 0
    score = _scores(excess / settings.min_excess, signs, flagged)
    synchronicity = scored.synchronicity.mean(axis=1)
    typical = float(np.median(synchronicity))

    findings = []
    for rank, author in enumerate(
        sorted(np.flatnonzero(flagged).tolist(), key=lambda author: -score[author])
    ):
        finding = _finding(threads, author, deliveries[author], score[author], synchronicity[author], typical)
        drawn = plots.threads_over_everyones(threads, author) if rank < _PLOTTED_FINDINGS else ()
        findings.append(replace(finding, plots=drawn))
    scores = {
        "user": threads.authors,
        "score": score,
        "synchronicity": synchronicity,
        "excess": excess,
        "outlier_votes": outliers.votes,
        "threads": threads.counts.astype(float),
        "regulars_share": pl.Series(regulars_share, nan_to_null=True),
    }
    return Detection(
        pl.DataFrame(scores),
        tuple(findings),
        {"authors": len(score), "threads": len(threads.post), "components": outliers.components},
        notes,
        (plots.outlier_map(outliers, flagged),),
    )


def _scores(strength: np.ndarray, signs: np.ndarray, flagged: np.ndarray) -> np.ndarray:
    """`strength` is 1 at the threshold. Confidence takes twice that, and two signs of delivery."""
    strength = np.maximum(strength, 0)
    beyond = 1 - 1 / np.maximum(strength, 1)
    below = np.where(signs > 0, 0.49, 0.35) * np.tanh(strength**2)
    return np.where(flagged, 0.5 + np.where(signs > 1, 0.5, 0.24) * beyond, below)


def _finding(
    threads: Threads, author: int, delivery: Delivery, score: float, synchronicity: float, typical: float
) -> Finding:
    count = int(threads.counts[author])
    summary = (
        f"Possibly bought retweets: {synchronicity:.0%} of pairs of its {count:,} threads match in size and "
        f"timing, against {typical:.0%} for a typical author; the {len(delivery.threads):,} most alike get "
        f"about {delivery.retweets:,.0f} retweets over {_duration(delivery.lifespan)}"
    )
    if delivery.signs:
        summary += ", and they " + " and ".join(delivery.signs[-2:])
    members = {"author": threads.authors[author : author + 1]}
    if delivery.regulars_share >= _NOTABLE_SHARE:
        members["retweeter"] = delivery.regulars[:_NAMED_RETWEETERS]
        summary += (
            f"; {len(delivery.regulars):,} regulars supply {delivery.regulars_share:.0%} of the retweets"
        )
    return Finding(
        members,
        float(score),
        summary + ".",
        {
            "threads": count,
            "alike_threads": len(delivery.threads),
            "synchronicity": float(synchronicity),
            "median_retweets": delivery.retweets,
            "median_lifespan_seconds": delivery.lifespan,
            "regulars": len(delivery.regulars),
            "regulars_share": delivery.regulars_share,
            "signs": list(delivery.signs),
        },
        posts=tuple(threads.post[delivery.threads[:_NAMED_POSTS]].tolist()),
    )


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{seconds:.0f} seconds"
