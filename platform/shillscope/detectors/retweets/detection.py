"""The steps in order, and from their answers to scores."""

from dataclasses import replace

import numpy as np
import polars as pl

from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection
from shillscope.detectors.retweets import findings, nd_sync, plots
from shillscope.detectors.retweets.chance import judge
from shillscope.detectors.retweets.delivery import Parts, find_parts
from shillscope.detectors.retweets.needs import require
from shillscope.detectors.retweets.settings import Settings

_PLOTTED_FINDINGS = 30
_SMALLEST_CHANCE = 1e-99
_ALIKE_LEAD = 0.35  # the most that alike threads score while they decide nothing
_ALIKE_FLAG = 0.24  # the most that they add to a flag, which is thus never confident


def detect(network: Network, settings: Settings) -> Detection:
    rng = np.random.default_rng(settings.seed)
    threads = require(network, settings, rng)
    sameness = nd_sync.compare(threads, settings, rng)
    parts = find_parts(threads) if settings.safeguards else Parts.none(threads)
    judgement = judge(parts, threads.bounds)
    surprise = np.log10(1 / np.maximum(judgement.chance, _SMALLEST_CHANCE))
    delivered = judgement.chance <= settings.max_chance
    flagged = delivered | sameness.flagged
    score = np.maximum(
        _delivery_score(surprise / -np.log10(settings.max_chance), delivered),
        _sameness_score(np.maximum(sameness.excess, 0) / settings.min_excess, sameness.flagged),
    )

    found, regulars_share = [], np.full(len(score), np.nan)
    for rank, author in enumerate(sorted(np.flatnonzero(flagged).tolist(), key=lambda one: -score[one])):
        if delivered[author]:
            finding = findings.delivered(threads, author, score[author], sameness, parts, judgement)
        else:
            finding = findings.alike(threads, author, score[author], sameness)
        regulars_share[author] = finding.details["regulars_share"]
        if rank < _PLOTTED_FINDINGS:
            drawn = plots.batches(threads, author, parts, judgement) if delivered[author] else ()
            drawn += plots.threads_over_everyones(threads, author) if sameness.flagged[author] else ()
            finding = replace(finding, plots=drawn)
        found.append(finding)

    notes, outliers = threads.notes, sameness.outliers
    if common := ", ".join(sorted(judgement.ignored)):
        notes += (
            f"Signs ignored because over a quarter of all threads show them: {common}. "
            "Either the collector's clock is coarse, or most authors here get delivered retweets.",
        )
    if leads := int(((sameness.excess >= settings.min_excess) & ~flagged).sum()):
        notes += (f"Authors with unusually alike threads but no habit of delivery, not flagged: {leads}.",)
    scores = {
        "user": threads.authors,
        "score": score,
        "delivered_threads": np.add.reduceat(judgement.sign >= 0, threads.bounds[:-1], dtype=float),
        "threads": threads.counts.astype(float),
        "surprise": surprise,
        "regulars_share": regulars_share,
        "synchronicity": sameness.synchronicity,
        "excess": sameness.excess,
        "outlier_votes": outliers.votes if outliers else np.full(len(score), np.nan),
    }
    return Detection(
        pl.DataFrame(scores, nan_to_null=True),
        tuple(found),
        {
            "authors": len(score),
            "threads": len(threads.post),
            "components": outliers.components if outliers else 0,
        },
        notes,
        (plots.outlier_map(outliers, flagged),) if outliers else (),
    )


def _delivery_score(strength: np.ndarray, flagged: np.ndarray) -> np.ndarray:
    """`strength` is 1 at the threshold. At 3 the flag is confident."""
    return np.where(flagged, np.maximum(1 - 1 / (1 + strength), 0.5), 0.49 * strength**2)


def _sameness_score(strength: np.ndarray, flagged: np.ndarray) -> np.ndarray:
    beyond = 1 - 1 / np.maximum(strength, 1)
    return np.where(flagged, 0.5 + _ALIKE_FLAG * beyond, _ALIKE_LEAD * np.tanh(strength**2 / 4))
