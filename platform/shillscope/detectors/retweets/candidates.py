"""Every author with something to explain is a candidate, once for each card that could judge it."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from shillscope.detectors.card import Candidate
from shillscope.detectors.retweets import card, wording
from shillscope.detectors.retweets.chance import Judgement
from shillscope.detectors.retweets.delivery import Parts
from shillscope.detectors.retweets.paper.nd_sync import Sameness
from shillscope.detectors.retweets.settings import Settings
from shillscope.detectors.retweets.threads import Threads


def with_batches(
    threads: Threads, sameness: Sameness, parts: Parts, judgement: Judgement, settings: Settings
) -> Iterator[Candidate]:
    judged_by = card.delivered(settings)
    for author in np.flatnonzero(judgement.surprise).tolist():
        describe = partial(wording.delivered, threads, author, sameness, parts, judgement)
        yield Candidate(
            judged_by, threads.authors[[author]], {"surprise": judgement.surprise[author]}, describe
        )


def with_alike_threads(threads: Threads, sameness: Sameness, settings: Settings) -> Iterator[Candidate]:
    if sameness.outliers is None:
        return
    for author in np.flatnonzero(
        (sameness.excess >= settings.min_excess) | (not settings.safeguards)
    ).tolist():
        describe = partial(wording.alike, threads, author, sameness)
        yield Candidate(
            card.OUTLIER, threads.authors[[author]], {"votes": sameness.outliers.votes[author]}, describe
        )
