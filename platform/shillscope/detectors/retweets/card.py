"""The whole decision. A flag for batches rests on their chance alone; the rest ranks leads."""

import math
from dataclasses import replace

import numpy as np

from shillscope.detectors.card import Card, Measure
from shillscope.detectors.retweets.settings import Settings

# Batches count against an author only as a habit. Anyone can send bots to one post.
FEWEST_POSTS = 2
# With thousands of posts a slight excess is beyond chance, and honest authors do differ slightly.
SMALLEST_SHARE, TIMES_THE_RATE = 0.12, 5
# For the same reason, more threads than this make no habit and no sameness surer.
MOST_THREADS = 30
# The least that the steadiest honest audience varies from post to post, in logarithms.
STEADIEST = {"size": 0.15, "first": 0.75, "tenth": 0.25}

_WHO = "The retweeters' profiles, to see whether they are people, and what else they retweet."


def batches(settings: Settings) -> Card:
    return Card(
        "Batches of retweets",
        {
            "surprise": Measure(1, "luck seldom gives so many batches, with other authors as the norm"),
            "by_luck": Measure(0.8, "luck seldom gives so many batches", most=12),
            "widespread": Measure(-5, "{:.0%} of the authors have as many"),
            "habit": Measure(1.5, "most of its threads jolt or stop more sharply than others'", most=10),
            "clearest": Measure(
                1 / 4000, "luck gives its clearest batch to one thread in {:,.0f}", most=60_000
            ),
        },
        lead=3.5,
        finding=-np.log10(settings.max_chance),
        doubts={"luck": "stray bots and large accounts' readers leave such marks on honest posts too"},
        innocent="A large account's retweet or a push notification brings readers at once, botnets retweet "
        "strangers as cover, and a collector's coarse clock makes clumps. Anyone can order retweets for "
        "someone else's post.",
        collect=f"{_WHO} Whoever retweeted just before each batch, and more of this author's posts.",
    )


# ND-Sync proposes these authors. Its two measures give at most 4 points, which steady honest posters reach.
ALIKE = Card(
    "Posts with alike retweets",
    {
        "excess": Measure(0.3, "its threads are {:.0f} deviations more alike than others'", most=10),
        "votes": Measure(1, "{:.0%} of ROBPCA's runs single it out"),
        "size": Measure(1, "how many retweets come", most=12),
        "start": Measure(1, "when they start", most=12),
    },
    lead=3.5,
    finding=10,
    doubts={"cut": "the collector left these posts while they were still spreading"},
    innocent="A steady audience, such as a daily post or a news feed has, gives every post about the same.",
    collect=f"{_WHO} More of this author's posts: people favour some, and an order does not.",
)

CREW = Card(
    "The same retweeters, post after post",
    {"regulars": Measure(1, "{:.0f} times as many regulars as a typical author has", most=60)},
    lead=13,
    innocent="Loyal fans, staff and relay bots retweet nearly everything that an account posts.",
    collect=f"{_WHO} When their accounts were made.",
)

# With `outliers`, or without `safeguards`, the paper's rule also flags: a majority of ROBPCA's runs.
OUTLIER = replace(ALIKE, lead=math.inf, finding=math.nextafter(0.5, 1))

_ALIKE_UNFLAGGED = 0.35  # the most that alike threads score while they decide nothing
_ALIKE_FLAG = 0.24  # the most that they add to a flag, which is thus never confident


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
