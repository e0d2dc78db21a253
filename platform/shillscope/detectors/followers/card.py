"""The whole decision. An account's calibrated chance is its points."""

import math
from collections.abc import Iterable, Mapping
from heapq import nlargest
from typing import Any

import numpy as np

from shillscope.detectors.card import Card, Measure
from shillscope.detectors.followers import DETECTOR, WEAK_LEAD_SCORE
from shillscope.detectors.followers.settings import Settings

# A weak lead stands out as far as this share of honest accounts do. Only they can be flagged.
WEAK_LEAD_RATE = 0.01
# A flag is confident when chance accounts for at most this share of the flags at least as strong.
CONFIDENT = 0.02
# A profile alone flags no smaller surplus, no celebrity, and no verified account with fewer verified peers.
SMALLEST_SURPLUS, FEWEST_VERIFIED_PEERS = 100, 100
SMALLEST_SPIKE_SHARE = 0.02  # of its followers, for a spike to be a sign
PAPERS_DEVIATION = 0.1
# Chance could explain any weak lead, so only so many of the strongest are leads.
_LEADS = 5
_NO_POINTS = 0.1  # at this share of honest accounts; each further point is ten times rarer

_MEASURES = {
    "rarity": Measure(1, "few honest accounts stand out as far"),
    "famous": Measure(-0.5, "it is verified or marked as a celebrity"),
    "deviation": Measure(1, "its count is more than a tenth away from the estimate"),
}
_DOUBTS = {
    "chance": "among so many accounts a few honest ones stand out as far",
    "famous": "it is verified or marked as a celebrity, and may be known from elsewhere",
}


def rate(settings: Settings) -> float:
    return settings.false_alarm_rate or WEAK_LEAD_RATE


def card(settings: Settings, unflagged_points: Iterable[float] = ()) -> Card:
    by_paper = settings.rule == "deviation"
    weakest = min(nlargest(_LEADS, unflagged_points), default=0)
    return Card(
        "Unexpected follower count",
        _MEASURES,
        lead=math.inf if by_paper else max(weakest, _rarity(WEAK_LEAD_RATE)),
        finding=math.ulp(0) if by_paper else _rarity(rate(settings)),
        doubts=_DOUBTS,
        innocent=DETECTOR.innocent,
        collect="Its profile on six or more days, which shows bursts, and its followers with their "
        "creation dates, which show batches. Search for its name: fame elsewhere would explain it.",
    )


def weighed(account: Mapping[str, Any], settings: Settings) -> tuple[dict[str, float], tuple[str, ...]]:
    """Its measures and doubts."""
    if settings.rule == "deviation":
        return {"deviation": account["deviation"]}, ()
    is_chance = not settings.false_alarm_rate and account["chance_share"] > settings.false_discovery_rate
    if account["unexcused_share"] < account["honest_share"] > rate(settings):
        return {"rarity": _rarity(account["unexcused_share"]), "famous": 1}, ("famous",)
    return {"rarity": _rarity(account["honest_share"])}, ("chance",) if is_chance else ()


def _rarity(honest_share: float) -> float:
    return math.log10(_NO_POINTS / honest_share)


def scores(honest_share: np.ndarray, chance_share: np.ndarray, settings: Settings) -> dict[str, np.ndarray]:
    """What each account scores if it is flagged, and if not."""
    strength = np.log(honest_share) / np.log(rate(settings))
    beyond = 1 - 1 / np.maximum(strength, 1)
    return {
        "if_flagged": np.where(chance_share <= CONFIDENT, 0.75, 0.5) + 0.24 * beyond,
        "if_not": WEAK_LEAD_SCORE * np.minimum(strength, 1) ** 2 + 0.009 * beyond,
    }
