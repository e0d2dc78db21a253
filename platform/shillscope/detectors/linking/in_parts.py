"""
The accounts nearest to the aberrant priors are judged together in one part, and the others by community.
Only those whose follows were all seen can be accused.
"""

import numpy as np
import polars as pl

from shillscope.detectors.linking import DETECTOR
from shillscope.detectors.linking.detection import FIRST_HAND_SOURCES
from shillscope.detectors.linking.settings import Settings
from shillscope.detectors.spread.data import Spread
from shillscope.detectors.spread.follows import everyone_in, listen
from shillscope.detectors.spread.judging import Judged, judge, judge_whole
from shillscope.detectors.spread.parts import Part, Parts, Tables, key, with_answers

_STEPS = 7  # enough to cross a sparse farm from one member in a hundred
_SCALE, _FAINTEST = 2**30, 1e-4  # backing travels as a whole number, and no further once it is this faint
_MOST_LINKS = 0.002  # of a part; a ring's customers are well backed too, and would fill it


def judge_in_parts(data: Spread, settings: Settings) -> Judged:
    if data.parts_for(data.rows["follows"]) == 1:
        return judge_whole(data, DETECTOR, settings)
    count = data.parts_for(2 * data.rows["follows"])
    state = data.follows.nodes.beside(data.priors).map(_with_priors).kept()
    totals = tuple(np.sum(state.collect(_totals), axis=0).tolist())
    near = _nearest(data, state, settings.attenuation)

    def housing(part: Part) -> Tables:
        is_near = pl.col("key").is_in(part["near"]["key"].implode())
        return {
            "homes": part["homes"].with_columns(
                to=pl.when(is_near).then(0).otherwise(1 + pl.col("to") % count)
            )
        }

    parts = data.follows.neighbourhoods(data.follows.homes.beside(near).map(housing), count + 1)
    return judge(
        with_answers(parts, everyone_in, data.priors, {"priors": "user"}),
        DETECTOR,
        settings,
        {"priors": totals},
    )


def _with_priors(part: Part) -> Tables:
    firmly = pl.col("confidence").clip(0, 1) * (2 * pl.col("prior") - 1).clip(0)  # as `Priors.aberrant`
    first_hand = firmly * pl.col("source").is_in(FIRST_HAND_SOURCES)
    known = part["priors"].group_by(key=key("user")).agg(known=firmly.max(), first_hand=first_hand.max())
    nodes = part["nodes"].join(known, on="key", how="left", maintain_order="left")
    return {"nodes": nodes.with_columns(pl.col("known", "first_hand").fill_null(0), owed=0.0)}


def _totals(part: Part) -> tuple[float, ...]:
    comparable = part["nodes"].filter(pl.col("following") > 0, pl.col("followers") > 0)
    return comparable.select(pl.len(), pl.col("first_hand", "known").sum()).row(0)


def _nearest(data: Spread, state: Parts, attenuation: float) -> Parts:
    """`near`: as many accounts as a part holds, by what they owe to aberrant followers (`walks.backing`)."""

    def say(part: Part) -> np.ndarray:
        known, owed = part["nodes"].select("known", "owed").to_numpy().T
        backing = known + attenuation * (1 - known) * owed
        return np.where(backing < _FAINTEST, -1, backing * _SCALE).astype(np.int64)

    def stepping(part: Part) -> Tables:
        owed = pl.lit(listen(part)["total"]) / _SCALE / pl.col("followers").clip(1)
        return {"nodes": part["nodes"].with_columns(owed=owed.clip(0, 1))}

    for _ in range(_STEPS if any(state.collect(lambda part: part["nodes"]["known"].sum())) else 0):
        state = data.follows.heard(state, say, ["following"]).map(stepping).kept()

    # Every part is a random sample of the accounts, so each may choose its own share.
    room, most = data.part_rows / state.count, max(_MOST_LINKS * data.part_rows, 200)

    def choosing(part: Part) -> Tables:
        # A victim is backed too, but a farm's member also follows those who are.
        nodes = part["nodes"].with_columns(both=pl.col("owed") * (listen(part)["total"] / _SCALE).clip(0, 1))
        nodes = nodes.filter(pl.col("both") > 0, pl.col("links") <= most).sort("both", "key", descending=True)
        return {"near": nodes.filter(pl.col("links").cum_sum() <= room).select("key")}

    return data.follows.heard(state, say, ["followers"]).map(choosing)
