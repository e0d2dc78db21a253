"""Comments' blind spots among real comments, its leads on real spam, and what the motifs add to them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from unittest.mock import patch

import polars as pl

from benchmarks.accuracy.comments import data
from benchmarks.accuracy.leads.blind_spots import BLIND_SPOTS
from benchmarks.accuracy.leads.trial import BEST, Planted, Shown, shown
from benchmarks.common import AccuracyRow, ordinary
from shillscope.detectors.comments import detection
from shillscope.detectors.comments.paper.outliers import NO_VIEW
from shillscope.simulate.comments import campaign
from shillscope.simulate.scams import scam
from shillscope.simulate.scenario import Scenario


def _planted(kind: str, seed: int) -> Planted:
    """Posts go among real tweets, and comments among YouTube's, whose own spam competes with them."""
    real = Scenario(ordinary("x-election-tweets")) if "own posts" in kind else data.background()
    attack = scam(real, kind, seed, "planted-")
    return Planted((real + attack).tables, attack.planted["CommentSpammer"])


ATTACKS: dict[str, Callable[[int], Planted]] = {
    kind: partial(_planted, kind) for kind in BLIND_SPOTS["comments"]
}


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    sets = {name: data.labelled(name) for name in (*data.UNSEEN, "youtube-2013")}
    return [*(row for name, real in sets.items() for row in _real(name, *real)), *_small_crews(seeds)]


def _with_and_without_motifs(tables: Mapping[str, pl.DataFrame]) -> dict[str, Shown]:
    with patch.object(detection, "sketch", lambda *_: NO_VIEW):
        without = shown(tables, "comments")
    return {"": shown(tables, "comments"), ", without motifs": without}


def _real(
    name: str, tables: Mapping[str, pl.DataFrame], spam: set[str], honest: set[str]
) -> Iterator[AccuracyRow]:
    for how, run in _with_and_without_motifs(tables).items():
        best, every = (
            run.flagged.union(*(ids for _, ids in leads)) for leads in (run.leads[:BEST], run.leads)
        )
        figures = {
            **({} if how else {"spam flagged": data.share(run.flagged, spam)}),
            "spam flagged or in the best ten leads": data.share(best, spam),
            "spam flagged or in a lead": data.share(every, spam),
            "honest accounts flagged or in a lead": data.share(every, honest),
            "leads": len(run.leads),
        }
        yield from (AccuracyRow(f"comments: {name}{how}", *figure) for figure in figures.items())


def _small_crews(seeds: Sequence[int]) -> Iterator[AccuracyRow]:
    """The paper's own case: a few accounts put a spun text under many posts. It has no link and no name."""
    places: dict[str, list[int]] = {}
    for seed in seeds:
        attack = campaign(data.background(), "few_on_many", seed, "planted-", link=False, named=False)
        for how, run in _with_and_without_motifs((data.background() + attack).tables).items():
            places.setdefault(how, []).append(run.has(attack.planted["CommentSpammer"]))
    for how, found in places.items():
        case = f"comments: a planted crew that pushes nothing{how}"
        yield AccuracyRow(case, "flagged or in the best ten", sum(found) / len(found))
