"""A candidate is some accounts and their measures. A card's weights turn those into points."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from shillscope.detectors.result import Finding


@dataclass(frozen=True)
class Measure:
    weight: float  # points for each unit; evidence of innocence weighs less than nothing
    words: str  # what it says to an analyst; `{:.0%}` and the like stand for the value
    most: float = math.inf  # a larger value counts as this

    def points(self, value: float) -> float:
        return 0.0 if math.isnan(value) else self.weight * min(value, self.most)


@dataclass(frozen=True)
class Card:
    """How one kind of candidate is judged. `levels.py` applies it."""

    title: str  # of a lead, and no accusation: "Sudden crowd"
    measures: Mapping[str, Measure]
    lead: float  # the points that make a lead; above 0
    innocent: str  # the honest cause of the same pattern
    collect: str  # what would settle it
    finding: float = math.inf  # the points that make a finding; some kinds never are one
    doubts: Mapping[str, str] = field(default_factory=dict)  # each bars a finding, and says why


@dataclass(frozen=True, eq=False)
class Candidate:
    card: Card
    accounts: np.ndarray  # those at issue, whom `describe` puts in the detector's accused roles
    measures: Mapping[str, float]  # one that the data cannot give is left out, or NaN
    # Given whether it is a finding and whether to draw it. It is called only for those that are shown.
    describe: Callable[[bool, bool], Finding]
    doubts: tuple[str, ...] = ()

    @property
    def points(self) -> float:
        return sum(self._by_measure().values())

    def strongest(self) -> dict[str, float]:
        """The measures that gave points, with those points, most first."""
        points = sorted(self._by_measure().items(), key=lambda each: -each[1])
        return {name: value for name, value in points if value > 0}

    def reasons(self, count: int = 3) -> list[str]:
        """The measures that gave most points, in words."""
        return [self.card.measures[name].words.format(self.measures[name]) for name in self.strongest()][
            :count
        ]

    def _by_measure(self) -> dict[str, float]:
        return {name: self.card.measures[name].points(value) for name, value in self.measures.items()}
