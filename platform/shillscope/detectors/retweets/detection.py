"""The steps in order."""

from dataclasses import replace

import numpy as np
import polars as pl

from shillscope.detectors import levels
from shillscope.detectors.card import Candidate
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection
from shillscope.detectors.retweets import candidates, card, habits, picture
from shillscope.detectors.retweets.chance import judge
from shillscope.detectors.retweets.delivery import Parts, find_parts
from shillscope.detectors.retweets.needs import require
from shillscope.detectors.retweets.paper import nd_sync
from shillscope.detectors.retweets.settings import Settings
from shillscope.detectors.retweets.wording import Words


def detect(network: Network, settings: Settings) -> Detection:
    rng = np.random.default_rng(settings.seed)
    threads = require(network, settings, rng)
    sameness = nd_sync.compare(threads, settings, rng)
    parts = find_parts(threads) if settings.safeguards else Parts.none(threads)
    judgement = judge(parts, threads.bounds)
    words, regulars = Words(threads, sameness), habits.regulars(threads, parts)
    batches = list(candidates.with_batches(words, parts, judgement, settings))
    alike = list(candidates.with_alike_threads(words, regulars, settings))
    odd = [*batches, *alike, *candidates.with_a_crew(words, parts, regulars)]

    by_batches, by_sameness = _flags(batches), _flags(alike)
    is_delivered, is_alike = (np.isin(threads.authors, list(flags)) for flags in (by_batches, by_sameness))
    flagged, reasons = is_delivered | is_alike, by_sameness | by_batches
    score = card.score(judgement.surprise, sameness.excess, is_delivered, is_alike, settings)
    worst_first = sorted(np.flatnonzero(flagged).tolist(), key=lambda author: -score[author])
    described = levels.findings(reasons[threads.authors[author]] for author in worst_first)
    findings = tuple(
        replace(each, score=float(score[at])) for at, each in zip(worst_first, described, strict=True)
    )
    regulars_share = np.full(len(score), np.nan)
    regulars_share[worst_first] = [each.details["regulars_share"] for each in findings]

    notes, outliers = threads.notes, sameness.outliers
    if common := ", ".join(sorted(judgement.ignored)):
        notes += (
            f"Signs ignored because over a quarter of all threads show them: {common}. "
            "Either the collector's clock is coarse, or most authors here get delivered retweets.",
        )
    if excused := int(((sameness.excess >= settings.min_excess) & ~flagged).sum()):
        notes += (f"Authors with unusually alike threads that are not flagged: {excused}.",)
    scores = {
        "user": threads.authors,
        "score": score,
        "delivered_threads": np.add.reduceat(judgement.sign >= 0, threads.bounds[:-1], dtype=float),
        "threads": threads.counts.astype(float),
        "surprise": judgement.surprise,
        "regulars_share": regulars_share,
        "synchronicity": sameness.synchronicity,
        "excess": sameness.excess,
        "outlier_votes": outliers.votes if outliers else np.full(len(score), np.nan),
    }
    components = outliers.components if outliers else 0
    return Detection(
        pl.DataFrame(scores, nan_to_null=True),
        findings,
        {"authors": len(score), "threads": len(threads.post), "components": components},
        notes,
        (picture.outlier_map(outliers, flagged),) if outliers else (),
        levels.leads(odd, threads.authors[flagged]),
    )


def _flags(odd: list[Candidate]) -> dict[int, Candidate]:
    return {each.accounts.item(): each for each in odd if levels.is_finding(each)}
