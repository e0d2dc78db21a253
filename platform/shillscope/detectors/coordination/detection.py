"""The steps in order: acts, pairs, groups, findings and leads."""

import math

import numpy as np
import polars as pl

from shillscope.detectors import levels
from shillscope.detectors.coordination import (
    DETECTOR,
    EVIDENCE,
    candidates,
    card,
    findings,
    groups,
    seeds,
    traces,
)
from shillscope.detectors.coordination.acts import Acts, gather
from shillscope.detectors.coordination.card import FEWEST_ACCOUNTS, FEWEST_OCCASIONS
from shillscope.detectors.coordination.chance import Ageing
from shillscope.detectors.coordination.needs import require
from shillscope.detectors.coordination.pushed import Pushed
from shillscope.detectors.coordination.settings import Settings
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection

_SCHEMA = {"user": pl.Int32(), **dict.fromkeys(("score", *EVIDENCE, *DETECTOR.properties), pl.Float64())}


def detect(network: Network, settings: Settings) -> Detection:
    require(network, settings)
    pushed = Pushed(network, traces.messages(network))
    acts = gather(network, pushed.messages)
    ageing = Ageing.of(acts)
    partners = seeds.partners(acts, ageing)
    rate = settings.false_discovery_rate
    told = [findings.Told(pushed, group) for group in groups.search(acts, ageing, partners, rate)]
    in_step = candidates.in_step(told, rate)
    found = [group for group, candidate in zip(told, in_step, strict=True) if levels.is_finding(candidate)]
    tables = [*(group.scores for group in found), _outside_groups(acts, partners)]
    scores = pl.concat(table.select(*_SCHEMA).cast(pl.Schema(_SCHEMA)) for table in tables)
    flagged = np.concatenate([np.empty(0, np.int32), *(each.group.crew.members for each in found)])
    return Detection(
        scores.unique("user", keep="first").sort("user"),
        levels.findings(in_step),
        {"acts": len(acts.key), "things": acts.things.height, "pairs": partners.height},
        () if found else (_why_none(acts),),
        leads=levels.leads([*in_step, *candidates.odd(pushed, acts, ageing, partners, flagged)], flagged),
    )


def _outside_groups(acts: Acts, partners: pl.DataFrame) -> pl.DataFrame:
    judged = pl.DataFrame({"user": np.flatnonzero(acts.is_regular).astype(np.int32)})
    surprise = pl.col("surprise").fill_null(0)
    return judged.join(partners, "user", "left").with_columns(
        pl.col("together").fill_null(0),
        score=card.partner_score(surprise),
        gap_seconds=pl.col("gap").fill_nan(None),
        rarity=surprise / math.log(10),
        first_share=None,
        coordination_from_comments=None,
    )


def _why_none(acts: Acts) -> str:
    if not acts.regulars:
        return f"No account acted on {FEWEST_OCCASIONS} things that others acted on too, so none was judged."
    return (
        f"No {FEWEST_ACCOUNTS} accounts were together on {FEWEST_OCCASIONS} or more occasions beyond chance. "
        "`shillscope export pairs.csv --network co-retweet` (or co-link, ...) lists pairs without that test."
    )
