"""The whole decision: who is a member, what is a finding or a lead, and what accounts score."""

import math

import numpy as np
import polars as pl

from shillscope.detectors.card import Card, Measure
from shillscope.detectors.description import FLAG_THRESHOLD

FEWEST_ACCOUNTS = 3  # two accounts in step are mostly one person's
FEWEST_OCCASIONS = 3  # once or twice, one outside cause explains it
LOYALTY = 0.5  # a member is in at least this share of the bursts on things that it acted on

_DOUBTFUL = 0.74  # the most for what may be strangers or an open feed: under what becomes a prior of linking
_UNFLAGGED, _HALFWAY_SURPRISE = 0.45, 20  # the most that a pair outside any group scores, and for half of it


def group(rate: float) -> Card:
    """Its points are a calibrated chance: the share of such groups that are false, in powers of ten."""
    return Card(
        "Group in step",
        {"rarity": Measure(1, "chance explains one such group in 10^{:.0f}")},
        lead=1,
        finding=-math.log10(rate),
        innocent="With so many accounts to choose from, a few will meet this often by chance.",
        collect="More weeks of these accounts' posts and retweets: a crew goes on meeting.",
    )


# The kinds below are never findings: an honest cause can leave the very same data.

CROWD = Card(
    "Sudden crowd",
    {
        # The root of twice the surprise, so that size alone does not outrank everything else.
        "suddenness": Measure(1, "it came far quicker than anyone before or after", most=36),
        "again": Measure(22, "it came {:.0f} more times", most=1),
        "fades": Measure(-6, "it is a rush with a tail, as when a large account passes something on"),
        "silent": Measure(4, "{:.0%} of it does nothing else"),
    },
    lead=13,
    innocent="A live audience's chant, a giveaway, a call in a group chat, or an app that posts for people.",
    collect="These accounts' profiles and other posts, and whatever was said just before they came.",
)

# A typical member's surprise counts up to this, since fans share much too. It and the surprise of the timing
# are multiplied by the doublings of the circle.
TELLING_OVERLAP = 50
_CIRCLE = {
    "overlap": Measure(0.25, "they have far more in common than chance gives", most=160),
    "in_step": Measure(0.8, "they act close together", most=36),
    "absent": Measure(-40, "{:.0%} of them miss each thing"),
    "elsewhere": Measure(-14, "{:.0%} of what they do is something else"),
    "one_source": Measure(-8, "{:.0%} is from one author or site"),
}
SAME_THINGS = Card(
    "Same things",
    _CIRCLE,
    lead=13,
    innocent="Keen readers of the same few sources, or one person's or one newsroom's open accounts.",
    collect="These accounts' profiles and whole timelines: people also do things that the others do not.",
)
SAME_MOMENTS = Card(
    "Same moments",
    {
        **_CIRCLE,
        "overlap": Measure(0.4, "they write at the same moments far more than chance gives", most=100),
    },
    lead=13,
    innocent="Accounts on one schedule or feed, friends in a conversation, or the audience of one show.",
    collect="What they wrote at these moments, and where their links lead: is it one message in many words?",
)


def member_score(surprise: np.ndarray, bar: float, may_be_innocent: bool) -> np.ndarray:
    """0.5 at the surprise that membership took, and 0.75 at twice that."""
    return np.minimum(1 - (1 - FLAG_THRESHOLD) * bar / surprise, _DOUBTFUL if may_be_innocent else 1)


def partner_score(surprise: pl.Expr) -> pl.Expr:
    return _UNFLAGGED * surprise / (surprise + _HALFWAY_SURPRISE)
