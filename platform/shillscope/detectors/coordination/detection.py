"""The steps in order: acts, pairs, groups, findings."""

import math

import numpy as np
import polars as pl

from shillscope.detectors.coordination import DETECTOR, EVIDENCE, findings, groups, seeds
from shillscope.detectors.coordination.acts import Acts, gather
from shillscope.detectors.coordination.chance import Ageing
from shillscope.detectors.coordination.needs import FEWEST_ACCOUNTS, FEWEST_OCCASIONS, require
from shillscope.detectors.coordination.settings import Settings
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection

_PLOTTED_FINDINGS = 30
_UNFLAGGED, _HALFWAY_SURPRISE = 0.45, 20  # the most that a pair outside any group scores, and for half of it
_SCHEMA = {"user": pl.Int32(), **dict.fromkeys(("score", *EVIDENCE, *DETECTOR.properties), pl.Float64())}


def detect(network: Network, settings: Settings) -> Detection:
    require(network, settings)
    acts = gather(network)
    ageing = Ageing.of(acts)
    partners = seeds.partners(acts, ageing)
    found = groups.search(acts, ageing, partners, settings.false_discovery_rate)
    commented = findings.comment_keys(network)
    described = [
        findings.describe(network, group, commented, drawn=rank < _PLOTTED_FINDINGS)
        for rank, group in enumerate(found)
    ]
    tables = [*(scores for _, scores in described), _outside_groups(acts, partners)]
    scores = pl.concat(table.select(*_SCHEMA).cast(pl.Schema(_SCHEMA)) for table in tables)
    return Detection(
        scores.unique("user", keep="first").sort("user"),
        tuple(sorted((finding for finding, _ in described), key=lambda finding: -finding.score)),
        {"acts": len(acts.key), "things": acts.things.height, "pairs": partners.height},
        () if found else (_why_none(acts),),
    )


def _outside_groups(acts: Acts, partners: pl.DataFrame) -> pl.DataFrame:
    judged = pl.DataFrame({"user": np.flatnonzero(acts.is_regular).astype(np.int32)})
    surprise = pl.col("surprise").fill_null(0)
    return judged.join(partners, "user", "left").with_columns(
        pl.col("together").fill_null(0),
        score=_UNFLAGGED * surprise / (surprise + _HALFWAY_SURPRISE),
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
