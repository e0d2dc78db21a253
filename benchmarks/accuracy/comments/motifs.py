"""The paper's motifs where they should be strong: against attacks that push no link, and honest repeaters."""

from collections.abc import Callable, Iterable

import numpy as np
import polars as pl
from sklearn.metrics import roc_auc_score

from benchmarks.accuracy.comments import data
from benchmarks.accuracy.comments.planted import STRATEGIES, honest_repeaters
from benchmarks.common import AccuracyRow
from shillscope.detectors.comments import PAPER, Settings, detect
from shillscope.detectors.comments.corpus import read_corpus
from shillscope.detectors.comments.paper.outliers import motif_flags, motif_view
from shillscope.detectors.comments.paper.selection import rank_motifs
from shillscope.detectors.network import Network
from shillscope.simulate.comments import campaign
from shillscope.simulate.scams import scam
from shillscope.simulate.scenario import Scenario

_TUNING_SEEDS = (1, 2)


def _pushing_nothing(seed: int) -> Scenario:
    parts = (
        campaign(data.background(), strategy, 10 * seed + i, f"planted{i}-", False, i, named=False)
        for i, strategy in enumerate(STRATEGIES)
    )
    return sum(parts, Scenario())


_ATTACKS: dict[str, Callable[[int], Scenario]] = {
    "a scripted thread": lambda seed: scam(data.background(), "a scripted thread", seed, "planted-"),
    "spun campaigns with no link or name": _pushing_nothing,
}


def measure(seed: int) -> list[AccuracyRow]:
    return [row for case, plant in _ATTACKS.items() for row in _try(case, plant, seed)]


def _try(case: str, plant: Callable[[int], Scenario], seed: int) -> list[AccuracyRow]:
    """The motifs are the seven that best tell this very attack from the repeaters, on the tuning seeds."""
    gains = pl.concat(rank_motifs(*_trial(plant, tuning)) for tuning in _TUNING_SEEDS)
    best = gains.group_by("motif").agg(pl.col("information_gain").mean()).sort("information_gain", "motif")
    settings = Settings(seed=seed, evidence="all", motifs=tuple(best["motif"].tail(7)))
    network, spam, honest = _trial(plant, seed)
    corpus, both = read_corpus(network, settings), np.concatenate([spam, honest])
    view = motif_view(corpus, both, settings)
    excess = pl.DataFrame({"user": both}).join(view.standing, on="user", how="left", maintain_order="left")
    values, is_spam = excess["motif_excess"].fill_null(0).to_numpy(), np.isin(both, spam)
    by_motifs = corpus.messages.join(motif_flags(corpus, view, settings), on="message")["user"]
    by_card = detect(network, Settings(seed=seed)).members("spammer")
    figures = {
        "AUC against honest repeaters": roc_auc_score(is_spam, values),
        "recall where 1% of repeaters are flagged": (
            values[is_spam] > np.quantile(values[~is_spam], 0.99)
        ).mean(),
        "recall": np.isin(spam, by_motifs).mean(),
        "repeaters flagged": np.isin(honest, by_motifs).mean(),
    }
    rows = [AccuracyRow(f"motifs alone: {case}", name, float(value)) for name, value in figures.items()]
    return [*rows, AccuracyRow(f"the card alone: {case}", "recall", float(np.isin(spam, by_card).mean()))]


def _trial(plant: Callable[[int], Scenario], seed: int) -> tuple[Network, np.ndarray, np.ndarray]:
    attack, honest = plant(seed), honest_repeaters(seed, data.background())
    network = data.network_of(data.background() + attack + honest)
    return network, _positions(network, attack.accounts()), _positions(network, honest.accounts())


def select_motifs() -> tuple[list[str], list[str]]:
    """The motifs of the default settings, and those of `PAPER`."""
    real, (spam, lookalikes) = data.youtube_2013(), data.youtube_2013_labels(held_out=False)
    network = data.network_of(real)
    ranking = rank_motifs(network, _positions(network, spam), _positions(network, lookalikes), Settings())
    regular = set(real.accounts()).difference(*data.youtube_2013_labels())
    by_strategy: list[str] = []
    for seed, strategy in enumerate(STRATEGIES):
        attack = campaign(real, strategy, seed, hours=6)
        network = data.network_of(real + attack)
        planted = _positions(network, attack.planted["CommentSpammer"])
        best = rank_motifs(network, planted, _positions(network, regular), PAPER)["motif"]
        by_strategy += [motif for motif in best if motif not in by_strategy][:7]
    return ranking["motif"].head(21).to_list(), by_strategy


def _positions(network: Network, ids: Iterable[str]) -> np.ndarray:
    return network.user_ids.is_in(list(ids)).arg_true().cast(pl.Int32).to_numpy()
