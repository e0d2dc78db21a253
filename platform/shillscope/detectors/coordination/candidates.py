"""Whatever might be something, with its measures. Nobody is accused here."""

import math
import sys
from collections.abc import Iterator
from functools import partial
from heapq import nlargest

import numpy as np
import polars as pl

from shillscope.detectors.card import Candidate, Card
from shillscope.detectors.coordination import card, circles, crowds, findings, traces, wording
from shillscope.detectors.coordination.acts import SITTING, Acts, moments, phrases
from shillscope.detectors.coordination.chance import Ageing
from shillscope.detectors.coordination.groups import SEED_SURPRISE
from shillscope.detectors.coordination.pushed import Pushed
from shillscope.measures.chance import chance_shares

_SESSION = 3600  # two people who are both at their desks meet in many sittings of it


def in_step(groups: list[findings.Told], rate: float) -> list[Candidate]:
    false = chance_shares(np.array([told.group.surprise for told in groups]), 1).clip(sys.float_info.min)
    return [
        Candidate(card.group(rate), told.group.crew.members, {"rarity": rarity}, told.finding)
        for told, rarity in zip(groups, (-np.log10(false)).tolist(), strict=True)
    ]


def odd(
    pushed: Pushed, acts: Acts, ageing: Ageing, partners: pl.DataFrame, flagged: np.ndarray
) -> list[Candidate]:
    """Those that can only be leads."""
    period = traces.period(pushed.network)
    pairs = partners.filter(pl.col("surprise") >= SEED_SURPRISE).sort("surprise", "user", descending=True)
    close = circles.search(acts, flagged, pairs.select("user", "partner").to_numpy(), 1)
    sudden = list(_crowds(pushed, acts, ageing, period, flagged))
    alike = list(_circles(card.SAME_THINGS, close, pushed, acts, ageing, period[1] - period[0] + 1))
    if pushed.messages.height:
        short, clock = phrases(pushed.network, pushed.messages), moments(pushed.network, pushed.messages)
        sudden += _crowds(pushed, short, Ageing.of(short), period, flagged)
        close = circles.search(clock, flagged, np.empty((0, 2), int), _SESSION)
        alike += _circles(card.SAME_MOMENTS, close, pushed, clock, Ageing.of(clock), SITTING)
    return [*nlargest(crowds.MOST, sudden, key=lambda crowd: crowd.points), *alike]


def _crowds(
    pushed: Pushed, acts: Acts, ageing: Ageing, period: tuple[int, int], flagged: np.ndarray
) -> Iterator[Candidate]:
    for crowd in crowds.search(acts, ageing, period, flagged):
        act = np.sort(np.concatenate([np.arange(run.acts.start, run.acts.stop) for run in crowd.runs]))
        act = act[np.isin(acts.user[act], crowd.accounts)] if len(crowd.runs) > 1 else act
        measures = {
            "suddenness": math.sqrt(2 * crowd.surprise),
            "again": len(crowd.runs) - 1,
            "fades": crowd.fades,
            "silent": float((pushed.activity[crowd.accounts] <= len(crowd.runs)).mean()),
        }
        seen, summary = (
            findings.Seen(pushed, acts, crowd.accounts, act),
            partial(wording.crowd, crowd, measures),
        )
        yield Candidate(card.CROWD, crowd.accounts, measures, partial(seen.lead, summary))


def _circles(
    kind: Card, found: Iterator[circles.Circle], pushed: Pushed, acts: Acts, ageing: Ageing, longest: int
) -> Iterator[Candidate]:
    for circle in found:
        seen, size = findings.Seen(pushed, acts, circle.accounts, circle.acts), len(circle.accounts)
        measures = {
            "overlap": min(circle.surprise, card.TELLING_OVERLAP) * math.log2(size),
            "in_step": circles.timing(acts, ageing, circle, longest) * math.log2(size),
            "absent": 1 - len(circle.acts) / size / seen.things.height,
            "elsewhere": max(1 - len(circle.acts) / float(pushed.activity[circle.accounts].sum()), 0),
            "one_source": max((share for each in seen.sources for share in each.values()), default=0),
        }
        describe = partial(seen.lead, partial(wording.circle, measures))
        yield Candidate(kind, circle.accounts, measures, describe)
