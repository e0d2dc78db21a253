"""
Farms are sought by community, and again among those nearest to the aberrant priors, together in one part.
Only those whose follows were all seen can be accused. The threshold is then tested once, on all the graph.
"""

from contextlib import suppress
from functools import partial

import numpy as np
import polars as pl

from shillscope.detectors.linking import DETECTOR
from shillscope.detectors.linking.graph import FIRST_HAND_SOURCES
from shillscope.detectors.linking.settings import Settings
from shillscope.detectors.linking.validation_in_parts import beyond_farms
from shillscope.detectors.spread.data import Spread
from shillscope.detectors.spread.follows import listen
from shillscope.detectors.spread.judging import Judged, judge, judge_whole
from shillscope.detectors.spread.parts import Part, Parts, Tables, key
from shillscope.errors import NotEnoughData

_STEPS = 7  # enough to cross a sparse farm from one member in a hundred
_SCALE, _FAINTEST = 2**30, 1e-4  # backing travels as a whole number, and no further once it is this faint
_MOST_LINKS = 0.002  # of a part; a ring's customers are well backed too, and would fill it


def judge_in_parts(data: Spread, settings: Settings) -> Judged:
    if data.parts_for(data.rows["follows"]) == 1:
        return judge_whole(data, DETECTOR, settings)
    priors = data.priors.map(lambda part: {"priors": part["priors"].with_columns(key("user"))}).kept()
    state = data.follows.nodes.beside(priors).map(_with_priors).kept()
    figures = {"priors": tuple(np.sum(state.collect(_totals), axis=0).tolist())}
    judged = judge(data.follows.by_community.with_rows(priors, "priors"), DETECTOR, settings, figures)
    if any(state.collect(lambda part: part["nodes"]["known"].sum())):
        nearest = data.follows.neighbourhoods(_nearest(data, state, settings.attenuation), 1)
        with suppress(NotEnoughData):
            near = judge(nearest.with_rows(priors, "priors"), DETECTOR, settings, figures, turn=1)
            judged.scores += near.scores
            judged.findings += near.findings
            judged.leads += near.leads
            judged.notes = near.notes if near.findings else judged.notes
    if settings.labeling == "validated":
        in_farm = frozenset().union(*(found.accounts(list(found.members)) for found in judged.findings))
        found, scores = beyond_farms(data, in_farm, settings)
        if found:
            judged.notes = judged.notes if judged.findings else []  # they say why a part flagged nobody
            judged.findings += found
            judged.scores = [
                parts.map(partial(_raised, scores, not n)) for n, parts in enumerate(judged.scores)
            ]
    return judged


def _raised(flags: pl.DataFrame, adds: bool, part: Part) -> Tables:
    """An account keeps the evidence of its part. One that was too large for any has only its score."""
    scores = part["scores"].update(flags, on="user")
    if adds and not part.number:
        scores = pl.concat([scores, flags.with_columns(turn=-1)], how="diagonal_relaxed")
    return {"scores": scores}


def _with_priors(part: Part) -> Tables:
    firmly = pl.col("confidence").clip(0, 1) * (2 * pl.col("prior") - 1).clip(0)  # as `Priors.aberrant`
    first_hand = firmly * pl.col("source").is_in(FIRST_HAND_SOURCES)
    known = part["priors"].group_by(key="user").agg(known=firmly.max(), first_hand=first_hand.max())
    nodes = part["nodes"].join(known, on="key", how="left", maintain_order="left")
    return {"nodes": nodes.with_columns(pl.col("known", "first_hand").fill_null(0), owed=0.0)}


def _totals(part: Part) -> tuple[float, ...]:
    comparable = part["nodes"].filter(pl.col("following") > 0, pl.col("followers") > 0)
    return comparable.select(pl.len(), pl.col("first_hand", "known").sum()).row(0)


def _nearest(data: Spread, state: Parts, attenuation: float) -> Parts:
    """`homes` for as many as a part holds, by what they owe to aberrant followers (`walks.backing`)."""

    def say(part: Part) -> np.ndarray:
        known, owed = part["nodes"].select("known", "owed").to_numpy().T
        backing = known + attenuation * (1 - known) * owed
        return np.where(backing < _FAINTEST, -1, backing * _SCALE).astype(np.int64)

    def stepping(part: Part) -> Tables:
        owed = pl.lit(listen(part)["total"]) / _SCALE / pl.col("followers").clip(1)
        return {"nodes": part["nodes"].with_columns(owed=owed.clip(0, 1))}

    for _ in range(_STEPS):
        state = data.follows.heard(state, say, ["following"]).map(stepping).kept()

    # Every part is a random sample of the accounts, so each may choose its own share.
    room, most = data.part_rows / state.count, max(_MOST_LINKS * data.part_rows, 200)

    def choosing(part: Part) -> Tables:
        # A victim is backed too, but a farm's member also follows those who are.
        nodes = part["nodes"].with_columns(both=pl.col("owed") * (listen(part)["total"] / _SCALE).clip(0, 1))
        nodes = nodes.filter(pl.col("both") > 0, pl.col("links") <= most).sort("both", "key", descending=True)
        return {"homes": nodes.filter(pl.col("links").cum_sum() <= room).select("key", to=0)}

    return data.follows.heard(state, say, ["followers"]).map(choosing)
