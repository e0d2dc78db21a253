"""
Fits the comments card. `python -m benchmarks.accuracy.comments.fit` writes its `weights.toml` anew.

It is a logistic regression on each account's worst message. Signs weigh 0 or more and evidence of innocence
-1 or less, and a measure that the sets say little about stays near a default.
"""

import tomllib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import polars as pl
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks.accuracy.comments import data, planted
from shillscope.detectors.comments import Settings, card
from shillscope.detectors.comments.corpus import read_corpus
from shillscope.detectors.comments.measuring import Measured, measure
from shillscope.detectors.comments.things import read_mentions
from shillscope.detectors.network import Network
from shillscope.simulate.comments import honest_comments
from shillscope.simulate.scams import SCAMS, scam

FILE = Path(card.__file__).with_name("weights.toml")
NAMES = [*card.SIGNS, *card.INNOCENCE]

# What each group of accounts weighs in all. A wrong flag costs more than a missed one.
_SPAM, _HONEST, _ORDINARY = 1, 3, 6
_PLANTED_SPAM, _PLANTED_HONEST = 0.15, 0.4
_DEFAULT, _DEFAULT_OF_INNOCENCE, _PULL = 2.0, -1.0, 0.005
_BY_HAND = {"imitation": 2.5}  # no labelled set has the names
# Honest people can show any one of these, so none may be enough for a finding.
_NEVER_ENOUGH = ("hidden", "disguised", "mangled", "set_off", "money", "jargon", *card.OF_A_THREAD, "company")
_MOST = dict.fromkeys(_NEVER_ENOUGH, 3.0) | {
    "address": 1.2,  # most links are honest
    "raid": 8.8,  # a chant of a plain name gets two fifths of it, and must stay a lead
}
_FINDING, _LEAD = 3.5, 1.2  # points
_ODDS = -1.5  # the log odds of a message with just enough for a finding, among accounts weighed as above
_TURNS = 5


@dataclass(frozen=True)
class Examples:
    measured: Measured
    is_spam: np.ndarray  # for each account
    weight: np.ndarray

    @classmethod
    def of(
        cls, tables: Mapping[str, pl.DataFrame], *groups: tuple[Collection[str], bool, float]
    ) -> "Examples":
        network, settings = Network.from_tables(**tables), Settings()
        corpus = read_corpus(network, settings)
        is_spam, weight = np.zeros((2, network.n_users))
        writes = np.bincount(corpus.messages["user"], minlength=network.n_users) > 0
        for ids, label, total in groups:
            among = network.user_ids.is_in(list(ids)).to_numpy() & writes
            is_spam[among], weight[among] = label, total / among.sum()
        mentions = read_mentions(corpus.messages, network)
        return cls(measure(corpus, mentions, network, settings.min_copies), is_spam, weight)

    def worst(self, weights: Mapping[str, float]) -> pl.DataFrame:
        rows = card.weighed(self.measured, card.with_weights(weights))
        rows = rows.with_columns(self.measured.messages["user"]).filter(self.measured.is_judged)
        rows = rows.sort("points", maintain_order=True).unique("user", keep="last", maintain_order=True)
        user = rows["user"].to_numpy()
        return rows.with_columns(is_spam=self.is_spam[user], weight=self.weight[user]).filter(
            pl.col("weight") > 0
        )


@cache
def examples() -> dict[str, Examples]:
    found = {}
    for name in data.LABELLED:
        tables, spam, honest = data.labelled(name)
        found[name] = Examples.of(tables, (spam, True, _SPAM), (honest, False, _HONEST))
    for name, tables in data.unlabelled().items():
        found[name] = Examples.of(tables, (Network.from_tables(**tables).user_ids, False, _ORDINARY))
    return found | {f"planted {number}": each for number, each in enumerate(_planted())}


def _planted() -> Iterator[Examples]:
    """Among real comments, and among a few invented ones. Honest repeaters stand amid all the scams."""
    for seed, background in enumerate((data.background(), honest_comments(2400, 1200, 40, 2)), 1):
        scams = [scam(background, kind, 20 * seed + n, f"planted{n}-") for n, kind in enumerate(SCAMS)]
        for some in (*(scams[start::3] for start in range(3)), planted.strategies(seed, background).values()):
            groups = ((each.planted["CommentSpammer"], True, _PLANTED_SPAM) for each in some)
            yield Examples.of(sum(some, background).tables, *groups)
        honest = planted.honest_repeaters(seed, background)
        groups = ((ids, False, _PLANTED_HONEST) for ids in honest.lookalikes.values())
        yield Examples.of(sum(scams, background + honest).tables, *groups)


def shipped() -> dict[str, float]:
    return tomllib.loads(FILE.read_text())


def fit(left_out: Collection[str] = ()) -> dict[str, float]:
    """The worst message, and what the others teach, depend on the weights. So it takes turns."""
    default = np.array([_DEFAULT if name in card.SIGNS else _DEFAULT_OF_INNOCENCE for name in NAMES])
    weights = dict(zip(NAMES, default.tolist(), strict=True)) | {"finding": _FINDING, "lead": _LEAD}
    for _ in range(_TURNS):
        rows = pl.concat(each.worst(weights) for name, each in examples().items() if name not in left_out)
        weights |= dict(zip(NAMES, _regression(rows, default).tolist(), strict=True))
    return {name: round(weight, 1) + 0.0 for name, weight in weights.items()}


def _regression(rows: pl.DataFrame, default: np.ndarray) -> np.ndarray:
    rows = rows.group_by(*NAMES, "is_spam", maintain_order=True).agg(pl.sum("weight"))
    x, (y, weight) = rows.select(*NAMES).to_numpy(), rows.select("is_spam", "weight").to_numpy().T

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        odds, away = x @ weights - _FINDING + _ODDS, weights - default
        value = weight @ (np.logaddexp(0, odds) - y * odds) + _PULL * away @ away
        return value, x.T @ (weight * (expit(odds) - y)) + 2 * _PULL * away

    bounds = list(map(_bounds, NAMES))
    return minimize(loss, default, jac=True, method="L-BFGS-B", bounds=bounds, tol=1e-12).x


def _bounds(name: str) -> tuple[float | None, float | None]:
    if name in _BY_HAND:
        return _BY_HAND[name], _BY_HAND[name]
    return (None, _DEFAULT_OF_INNOCENCE) if name in card.INNOCENCE else (0, _MOST.get(name))


def as_toml(weights: Mapping[str, float]) -> str:
    def lines(names: Collection[str]) -> str:
        return "".join(
            f"{name} = {weights[name]}{'  # set by hand' * (name in _BY_HAND)}\n" for name in names
        )

    return (
        "# Written by `python -m benchmarks.accuracy.comments.fit`. card.py says what each measure means.\n\n"
        f"# The points that a message needs\n{lines(['finding', 'lead'])}\n"
        f"# Signs\n{lines(card.SIGNS)}\n# Evidence of innocence\n{lines(card.INNOCENCE)}"
    )


if __name__ == "__main__":
    FILE.write_text(as_toml(fit()))
    print(FILE.read_text())
