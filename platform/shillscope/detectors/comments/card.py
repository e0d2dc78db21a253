"""
The decision. Each message gets points for its measures, which run from 0 to 1, by the weights in
`weights.toml`. An account is judged by its worst message.
"""

import math
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from importlib.resources import files

import numpy as np
import polars as pl

from shillscope.detectors.card import Card, Measure
from shillscope.detectors.comments import DETECTOR
from shillscope.detectors.comments.measuring import Measured
from shillscope.detectors.description import FLAG_THRESHOLD

SIGNS = {
    # In the message itself
    "address": "it gives a link, handle, wallet or phone number",
    "hidden": "an address is written in pieces, in words or backwards",
    "disguised": "a code or a word is written in odd or look-alike letters",
    "mangled": "words are broken up or strewn with accents, as if to pass a filter",
    "set_off": "a coined name is set off for readers to look up",
    "money": "it names sums of money",
    # In how the same address or name is pushed
    "pasted": "accounts that write little else bring it up, in whole sentences",
    "repeated": "several such accounts each paste it under post after post",
    "templates": "it comes in several different wordings, each of them copied",
    "spun": "words are swapped between its copies, as a program does with a template",
    "raid": "a crowd that writes nothing else floods one place with it, in a few fixed lines",
    "filtered": "many who write this name disguise it",
    # In the thread
    "script": "several accounts play lines in one thread that are also played elsewhere",
    "huddle": "quiet accounts answer each other at once, long after others have left",
    "vouched": "several quiet accounts in one thread bring up a name that nobody else does",
    "same_few": "the accounts turn up only where the same few others do",
    # In the writer's name
    "serial": "the writers' handles differ only in a long number",
    "imitation": "the writer's name imitates that of the post's author",
    # In its likeness to what is flagged here
    "company": "others in the thread show signs of their own",
    "jargon": "its words are typical of the other campaigns here",
}
INNOCENCE = {
    "own_life": "the writer mostly says other things, in its own words",
    "addressing": "it begins by addressing someone, and is no reply",
    "outlet": "the link leads to the writer's own outlet",
    "brief": "it is too short for a pitch",
}
# Honest talk shows these too, so they are no evidence for anyone else.
OF_A_THREAD = ("huddle", "vouched", "same_few")
THREAD_SIGNS = (*OF_A_THREAD, "script", "company")
_ROUNDS = 3
_ROUNDING = 1e-6  # taken off, so that the mean of those who pass surely passes too
_DOUBT, _SURE = 0.5, 2  # a message begins to teach so many points under a finding's, and fully so many later
_CONFIDENT = 3  # points beyond a finding's for a score of 0.75, from which a flag is a prior for linking
_BEST, _BEST_UNFLAGGED = 0.95, 0.45


def with_weights(weights: Mapping[str, float]) -> Card:
    return Card(
        "Signs of a scam",
        {name: Measure(weights[name], words) for name, words in (SIGNS | INNOCENCE).items()},
        lead=weights["lead"],
        finding=weights["finding"],
        innocent=DETECTOR.innocent,
        collect="Read the texts, and see where a link or a name leads. Then load these accounts' profiles "
        "and their comments elsewhere: accounts that were made for the purpose have no other life.",
        doubts={"few": "the signs are too few, or too few accounts show them"},
    )


CARD = with_weights(tomllib.loads(files(__package__).joinpath("weights.toml").read_text()))
ALIKE = "Like the spam here"  # the title of a lead whose accounts belong to no one thing or thread
# Where the settings let the paper's motifs flag, their score is the points.
MOTIFS = replace(
    CARD,
    measures={"motifs": Measure(1, "its writers' network motifs stand out from those of other commenters")},
    lead=math.inf,
    finding=FLAG_THRESHOLD,
)


def weighed(measured: Measured, card: Card) -> pl.DataFrame:
    """Each message's measures and `points`. The plainest spam goes first, and then shows up the rest."""
    rows = measured.own.with_columns(company=0.0, jargon=0.0)
    for _ in range(_ROUNDS):
        points, of_thread = (rows.select(_points(card, names)) for names in (card.measures, OF_A_THREAD))
        apart = points - of_thread - rows.select(_points(card, ["company"]))
        # A thread teaches its words only once some of them are known from elsewhere.
        teaching = points - of_thread * (rows["jargon"] == 0)
        rows = rows.with_columns(measured.likeness(_suspicion(teaching, card), _suspicion(apart, card)))
    return rows.with_columns(points=(_points(card, card.measures) * measured.is_judged).round(6) - _ROUNDING)


def points_of(measures: pl.DataFrame) -> pl.Series:
    """From only these of the measures."""
    return measures.select(_points(CARD, measures.columns)).to_series()


def _points(card: Card, names: Iterable[str]) -> pl.Expr:
    return pl.sum_horizontal(card.measures[name].weight * pl.col(name) for name in names).alias("points")


def _suspicion(points: pl.DataFrame, card: Card) -> np.ndarray:
    return ((points["points"].to_numpy() - card.finding + _DOUBT) / _SURE).clip(0, 1)


def score(is_flagged: pl.Expr, card: Card) -> pl.Expr:
    """Of messages with their `points`, and the score that `motifs` give them."""
    short, beyond = (card.finding - pl.col("points")).clip(0), (pl.col("points") - card.finding).clip(0)
    by_points = FLAG_THRESHOLD + (_BEST - FLAG_THRESHOLD) * beyond / (beyond + 0.8 * _CONFIDENT)
    flagged = pl.max_horizontal(by_points, "motifs")
    return pl.when(is_flagged).then(flagged).otherwise(_BEST_UNFLAGGED * 0.5**short).round(6)
