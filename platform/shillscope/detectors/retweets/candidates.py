"""Every author with something to explain is a candidate, once for each card that could judge it."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np

from shillscope.detectors.card import Candidate, Card
from shillscope.detectors.result import Finding
from shillscope.detectors.retweets import card, wording
from shillscope.detectors.retweets.chance import Judgement, judge
from shillscope.detectors.retweets.delivery import Parts
from shillscope.detectors.retweets.habits import Steadiness, habits
from shillscope.detectors.retweets.settings import Settings


def _candidate(
    words: wording.Words,
    judged_by: Card,
    author: int,
    measures: dict[str, float],
    reasons: Mapping[str, Callable[[int], wording.Reason]],
    doubts: tuple[str, ...] = (),
) -> Candidate:
    """`reasons` has the words of some measures. Those that gave many of the points are told, best first."""

    def describe(is_finding: bool, drawn: bool) -> Finding:
        points = {name: judged_by.measures[name].points(measures[name]) for name in reasons}
        told = [name for name in points if points[name] >= max(points.values()) / 2]
        told.sort(key=lambda name: -points[name])
        return words.describe(author, [reasons[name](author) for name in told], is_finding, drawn)

    return Candidate(judged_by, words.threads.authors[[author]], measures, describe, doubts)


def with_batches(
    words: wording.Words, parts: Parts, judgement: Judgement, settings: Settings
) -> Iterator[Candidate]:
    threads, judged_by = words.threads, card.batches(settings)
    for author in np.flatnonzero(judgement.surprise).tolist():
        reasons = {"surprise": partial(words.batches, parts, judgement)}
        yield _candidate(words, judged_by, author, {"surprise": judgement.surprise[author]}, reasons)
    if not settings.safeguards:
        return
    by_luck, faint = judge(parts, threads.bounds, rounds=1), habits(threads, parts)
    is_beyond_luck = by_luck.chance <= settings.max_chance
    measures = {
        "by_luck": by_luck.surprise,
        "widespread": is_beyond_luck * is_beyond_luck.mean(),
        "habit": faint.surprise,
        "clearest": np.maximum.reduceat(parts.clearness.max(axis=1), threads.bounds[:-1]) ** 2,
    }
    reasons = {
        "by_luck": partial(words.batches, parts, by_luck),
        "habit": partial(words.habit, parts, faint),
        "clearest": partial(words.clearest, parts),
    }
    for author in np.flatnonzero(sum(measures.values())).tolist():
        own = {name: values[author] for name, values in measures.items()}
        yield _candidate(words, judged_by, author, own, reasons, ("luck",))


def with_alike_threads(words: wording.Words, regulars: np.ndarray, settings: Settings) -> Iterator[Candidate]:
    """Those that ND-Sync proposes."""
    excess, outliers = words.sameness.excess, words.sameness.outliers
    if outliers is None:
        return
    steadiness = Steadiness(words.threads, regulars)
    for author in np.flatnonzero((excess >= settings.min_excess) | (not settings.safeguards)).tolist():
        votes = {"votes": outliers.votes[author]}
        if settings.outliers or not settings.safeguards:
            yield _candidate(words, card.OUTLIER, author, votes, {"votes": words.outlier})
        if settings.safeguards:
            steady = steadiness.of(author)
            reasons = {"excess": partial(words.alike, steadiness, steady)}
            doubts = ("cut",) if steadiness.is_cut_short(author) else ()
            measures = {"excess": excess[author], **votes, **steady}
            yield _candidate(words, card.ALIKE, author, measures, reasons, doubts)


def with_a_crew(words: wording.Words, parts: Parts, regulars: np.ndarray) -> Iterator[Candidate]:
    times, reasons = regulars / (1 + np.median(regulars)), {"regulars": partial(words.crew, parts, regulars)}
    for author in np.flatnonzero(times).tolist():
        yield _candidate(words, card.CREW, author, {"regulars": times[author]}, reasons)
