"""What makes a finding. A campaign is decided by `rules.py`, and its best rule is its points."""

from shillscope.detectors.card import Card, Measure
from shillscope.detectors.comments import DETECTOR
from shillscope.detectors.description import FLAG_THRESHOLD

CAMPAIGN = Card(
    DETECTOR.title,
    {"rule": Measure(1, "a rule with a score of {:.2f} holds for it")},
    lead=FLAG_THRESHOLD,
    finding=FLAG_THRESHOLD,
    innocent=DETECTOR.innocent,
    collect="The other comments of these accounts.",
)
