"""The whole decision. The chance of an author's batches is its points."""

import math

import numpy as np

from shillscope.detectors.card import Card, Measure
from shillscope.detectors.retweets.settings import Settings

# Batches count against an author only as a habit. Anyone can send bots to one post.
FEWEST_POSTS = 2
# With thousands of posts a slight excess is beyond chance, and honest authors do differ slightly.
SMALLEST_SHARE, TIMES_THE_RATE = 0.08, 5

_ALIKE_UNFLAGGED = 0.35  # the most that alike threads score while they decide nothing
_ALIKE_FLAG = 0.24  # the most that they add to a flag, which is thus never confident


def delivered(settings: Settings) -> Card:
    measures = {"surprise": Measure(1, "luck gives that once in 10^{:.0f}")}
    return Card("Delivered batches", measures, math.inf, "", "", finding=-np.log10(settings.max_chance))


# With `outliers`, or without `safeguards`, the paper's rule: a majority of ROBPCA's runs.
OUTLIER = Card("Outlier", {"votes": Measure(1, "")}, math.inf, "", "", finding=math.nextafter(0.5, 1))


def score(
    surprise: np.ndarray, excess: np.ndarray, delivered: np.ndarray, alike: np.ndarray, settings: Settings
) -> np.ndarray:
    """Each strength is 1 at its threshold. At 3, a flag for batches is confident."""
    batches, sameness = surprise / -np.log10(settings.max_chance), np.maximum(excess, 0) / settings.min_excess
    beyond = 1 - 1 / np.maximum(sameness, 1)
    return np.maximum(
        np.where(delivered, np.maximum(1 - 1 / (1 + batches), 0.5), 0.49 * batches**2),
        np.where(alike, 0.5 + _ALIKE_FLAG * beyond, _ALIKE_UNFLAGGED * np.tanh(sameness**2 / 4)),
    )
