"""
The decision. A group that the search settles on is a farm unless a doubt bars it, and so are the accounts
above a threshold that passed the test in `validation.py`. Points rank all other groups as leads.
"""

import math

import numpy as np
from scipy import special

from shillscope.detectors.card import Card, Measure
from shillscope.detectors.description import FLAG_THRESHOLD
from shillscope.detectors.linking.priors import Priors
from shillscope.detectors.linking.ties import Group, Ties

CARD = Card(
    "Closed circle",
    {
        "group": Measure(-9, "any graph holds circles"),
        "size": Measure(0.8, "", most=6),  # doublings
        "vast": Measure(-1, ""),  # doublings beyond what a person can look through
        "closed": Measure(5, "they get {:.0%} of their followers from each other"),
        "courting": Measure(4, "{:.0%} of their ties to others are follows of theirs that nobody returns"),
        "marked": Measure(1, "chance seldom puts so many accounts marked aberrant together", most=6),
        "company": Measure(2, ""),  # it holds a marked account
        "label": Measure(2, "the paper's field puts them at {:.2f}, where 1 is aberrant"),
        "friendly": Measure(-4, "{:.0%} of the follows among them are returned, as among friends"),
        "normal": Measure(-8, "{:.0%} of the marked accounts among them are normal"),
    },
    lead=3,
    finding=-math.inf,
    innocent="A club, a class or a small language community follows itself and famous strangers, and few "
    "follow it. People also follow a fraud because they were taken in.",
    collect="These accounts' profiles, with creation dates. Confirm or clear a few of them and run again: "
    "one or two known members settle a closed group.",
    doubts={
        "unknown": "too few of its accounts are known to be aberrant",
        "open": "too many of its followers come from outside it",
        "normal": "too many of its accounts are known to be normal",
        "unsettled": "it has no clear edge",
    },
)
COMPANY = "Company of marked accounts"  # its title, where it holds some

# Shares of a group's incoming follows that may come from outside it, by whether normal accounts shun it.
_MAX_OUTSIDE = {True: 0.5, False: 0.2}
# The least share of it that must be known to be aberrant, likewise.
FIRST_HAND_SHARE = {True: 0.01, False: 0.03}
_KNOWN_SHARE = {True: 0.025, False: 0.2}
CHANCE = 0.01
# Priors are summed by confidence, so these mean: one first-hand prior, two, and three of any source.
_ONE_PRIOR, _TWO_PRIORS, _THREE_FLAGS = 0.5, 1.5, 2.1

BELOW_FLAG = 0.49
_HIGHEST_WITHOUT_FARM = 0.7  # closeness alone stays under the 0.75 of a confident flag


class Marks:
    """What is known of accounts. `derived` priors are other detectors' flags."""

    def __init__(self, ties: Ties, priors: Priors, derived: np.ndarray) -> None:
        self.aberrant, self.normal = priors.aberrant, priors.normal
        self.first_hand = np.where(derived, 0.0, self.aberrant)
        self.normal_rate = self.normal[ties.linked].mean()

    def doubts(self, group: Group, first_hand_rate: float = 0, rate: float = 0) -> tuple[str, ...]:
        """The rates are those of aberrant priors among comparable accounts elsewhere."""
        size, is_shunned = len(group.members), self._is_shunned(group)
        first_hand, known, normal = (
            marks[group.members].sum() for marks in (self.first_hand, self.aberrant, self.normal)
        )
        # One bad member does not condemn a circle of friends, which is what mutual follows look like.
        fewest = _TWO_PRIORS if 2 * group.mutual >= group.inside else _ONE_PRIOR
        by_hand = first_hand >= max(fewest, FIRST_HAND_SHARE[is_shunned] * size)
        # Other detectors err, so their flags need company. The search began at one, which is no surprise.
        widely = known >= max(_THREE_FLAGS, _KNOWN_SHARE[is_shunned] * size)
        met = {
            "unknown": (by_hand and at_least(first_hand, first_hand_rate * size) <= CHANCE)
            or (widely and at_least(known - 1, rate * size) <= CHANCE),
            "open": group.outside_share <= _MAX_OUTSIDE[is_shunned],
            "normal": known > normal or not normal,
        }
        return tuple(doubt for doubt in met if not met[doubt])

    def is_refuted(self, group: Group, precision: float) -> bool:
        """Whether it holds clearly more normal priors than that precision allows (a binomial tail)."""
        aberrant, normal = self.aberrant[group.members].sum(), self.normal[group.members].sum()
        return bool(normal > 0 and special.betainc(normal, aberrant + 1, 1 - precision) <= CHANCE)

    def _is_shunned(self, group: Group) -> bool:
        """Whether others do not return its follows, or it lacks its share of accounts known to be normal."""
        normal, expected = self.normal[group.members].sum(), self.normal_rate * len(group.members)
        unreturned, unsought = group.outgoing - group.returned, group.incoming - group.returned
        lacks_normal = special.gammaincc(normal + 1, expected) <= CHANCE
        return bool(unreturned > max(2 * unsought, group.returned) or lacks_normal)


def at_least(count: float, expected: float) -> float:
    """Poisson's chance of so many."""
    return float(special.gammainc(count, expected)) if count > 0 else 1


def member_scores(ties: Ties, farm: Group, suspicion: np.ndarray) -> np.ndarray:
    """Higher in a more closed farm, and for a member that owes more of its followers to it."""
    owed = farm.followers / (ties.followers[farm.members] + 1)
    strength = 0.8 * (1 - farm.outside_share) * owed + 0.2 * suspicion[farm.members]
    return FLAG_THRESHOLD + (1 - FLAG_THRESHOLD) * strength.clip(0, 1)


def threshold_scores(count: int) -> np.ndarray:
    """Of the accounts above a tested threshold, closest first."""
    return np.linspace(_HIGHEST_WITHOUT_FARM, FLAG_THRESHOLD, count)
