"""The whole decision: who is a member, which groups are findings, and what they score."""

import math

import numpy as np
import polars as pl

from shillscope.detectors.card import Card, Measure
from shillscope.detectors.description import FLAG_THRESHOLD

FEWEST_ACCOUNTS = 3  # two accounts in step are mostly one person's
FEWEST_OCCASIONS = 3  # once or twice, one outside cause explains it
LOYALTY = 0.5  # a member is in at least this share of the bursts on things that it acted on

_DOUBTFUL = 0.74  # the most where the accounts may be strangers: under what becomes a prior of linking
_UNFLAGGED, _HALFWAY_SURPRISE = 0.45, 20  # the most that a pair outside any group scores, and for half of it


def group(rate: float) -> Card:
    """Its points are a calibrated chance: the share of such groups that are false, in powers of ten."""
    return Card(
        "Group in step",
        {"rarity": Measure(1, "chance explains one such group in 10^{:.0f}")},
        lead=0.5,
        finding=-math.log10(rate),
        innocent="With so many accounts to choose from, a few will meet this often by chance.",
        collect="More weeks of these accounts' posts and retweets: a crew goes on meeting.",
    )


def member_score(surprise: np.ndarray, bar: float, may_be_strangers: bool) -> np.ndarray:
    """0.5 at the surprise that membership took, and 0.75 at twice that."""
    return np.minimum(1 - (1 - FLAG_THRESHOLD) * bar / surprise, _DOUBTFUL if may_be_strangers else 1)


def partner_score(surprise: pl.Expr) -> pl.Expr:
    return _UNFLAGGED * surprise / (surprise + _HALFWAY_SURPRISE)
