"""The networks that linking is tried on, each with the truth that is hidden from it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from sklearn.metrics import precision_recall_curve, roc_auc_score

from benchmarks.common import data_folder
from shillscope.detectors.linking import Settings, detect, walks
from shillscope.detectors.linking.priors import Priors
from shillscope.detectors.network import Network
from shillscope.simulate import linking as simulate
from shillscope.simulate.background import follow_graph
from shillscope.simulate.linking import LABEL
from shillscope.simulate.scenario import Scenario

FARMS = {
    "small": {"size": 60, "inside": 8, "camouflage": 4},
    "sparse": {"size": 300, "inside": 4, "camouflage": 4},
    "camouflaged": {"size": 200, "inside": 10, "camouflage": 30},
    "mutual": {"size": 150, "inside": 8, "camouflage": 15, "mutual": 1.0, "followed_back": 0.2},
    "large": {"size": 600, "inside": 20, "camouflage": 10},
}


OTC, RINGS = "Bitcoin OTC", "Planted: open rings in mutual wiki-vote"
FIVE_FARMS, FLAGS = "Planted: five farms in {}", "only other detectors' flags (10% of members, 20 wrong)"
WRONG = "wiki-vote, 400 small accounts wrongly marked, 60 better known ones marked normal"
CROWDED = f"{OTC}, with 300 planted honest fans of known frauds"
COMMUNITY = "Simulated: a community with 40 bad members, "
STARS = f"{COMMUNITY}only 60 stars marked normal"
RECALL, PRECISION, F1, AUC = "recall", "precision", "F1", "AUC"
UNLABELLED, DISLIKED = "unlabelled accounts flagged", "of those, rated below 0 on average"
HONEST = "honest accounts flagged"


@dataclass
class Trial:
    network: Network
    truth: np.ndarray  # for each account 1 or 0, or NaN where it is unknown or a prior gives it away

    @classmethod
    def of(cls, scenario: Scenario, source: str = "loaded") -> "Trial":
        network = Network.from_tables(**scenario.tables)
        network = network.with_tables(priors=network.priors.with_columns(source=pl.lit(source)))
        truth = network.user_ids.is_in(list(scenario.planted.get(LABEL, ()))).to_numpy().astype(float)
        truth[network.priors["user"]] = np.nan
        return cls(network, truth)

    def scores(self, settings: Settings) -> np.ndarray:
        judged, scores = detect(self.network, settings).scores, np.zeros(self.network.n_users)
        scores[judged["user"]] = judged["score"]
        return scores

    @cached_property
    def ours(self) -> np.ndarray:
        return self.scores(Settings())

    @cached_property
    def priors(self) -> Priors:
        value, confidence = np.zeros((2, self.network.n_users))
        value[self.network.priors["user"]] = self.network.priors["prior"]
        confidence[self.network.priors["user"]] = 1
        return Priors(value, confidence)

    def peer(self) -> tuple[np.ndarray, np.ndarray]:
        links, known, cuts = self.network.adjacency, ~np.isnan(self.truth), []
        for scores in (
            -walks.trust_rank(links, self.priors, 0.85),
            walks.anti_trust_rank(links, self.priors, 0.85),
        ):
            precision, recall, thresholds = precision_recall_curve(self.truth[known], scores[known])
            f1 = (precision * recall / (precision + recall + 1e-12))[:-1]
            cuts.append((f1.max(), scores, scores >= thresholds[f1.argmax()]))
        return max(cuts, key=lambda cut: cut[0])[1:]

    def figure(self, name: str, scores: np.ndarray, flagged: np.ndarray) -> float:
        known, guilty = ~np.isnan(self.truth), self.truth == 1
        hits, flags, unlabelled = (
            (flagged & guilty).sum(),
            (flagged & known).sum(),
            ~known & ~self.priors.given,
        )
        figures: dict[str, Callable[[], Any]] = {
            RECALL: lambda: hits / guilty.sum(),
            PRECISION: lambda: hits / flags if flags else np.nan,
            F1: lambda: 2 * hits / (flags + guilty.sum()),
            AUC: lambda: roc_auc_score(guilty[known], scores[known]),
            HONEST: lambda: flagged[self.truth == 0].mean(),
            UNLABELLED: lambda: flagged[unlabelled].mean(),
            DISLIKED: lambda: self.network.user_ids.is_in(_disliked()).filter(flagged & unlabelled).mean(),
        }
        return float(figures[name]())


def mean_of(figures: Iterable[float]) -> float | None:
    """None if there is no figure, as for the precision of no flags."""
    known = [figure for figure in figures if not np.isnan(figure)]
    return float(np.mean(known)) if known else None


def _ratings() -> pl.DataFrame:
    ratings = pl.read_csv(
        data_folder() / "bitcoin-otc" / "otc_network.csv", has_header=False, infer_schema=False
    )
    return ratings.select(
        follower_id="column_1", followee_id="column_2", weight=pl.col("column_3").cast(float)
    )


def _disliked() -> list[str]:
    """The detector never sees a negative rating, so these check its flags on unlabelled accounts."""
    received = _ratings().group_by("followee_id").agg(pl.col("weight").mean())
    return received.filter(pl.col("weight") < 0)["followee_id"].to_list()


def otc(seed: int, known: float = 0.5, flipped: float = 0, mutual: bool = False, fans: int = 0) -> Trial:
    """Positive ratings as links, and a share of each class of labels as priors."""
    labels = pl.read_csv(data_folder() / "bitcoin-otc" / "otc_gt.csv", has_header=False, infer_schema=False)
    labels = labels.select(user_id="column_1", prior=(pl.col("column_2") == "-1").cast(float))
    rng = np.random.default_rng(seed)
    labels = labels[rng.permutation(labels.height)]
    is_prior = pl.int_range(pl.len()).over("prior") % round(1 / known) == 0
    priors = labels.filter(is_prior)
    priors = priors.with_columns((pl.col("prior") - (rng.random(len(priors)) < flipped).astype(float)).abs())
    graph = Scenario({"follows": _ratings().filter(pl.col("weight") > 0)})
    hidden = dict(labels.filter(~is_prior).rows())
    if fans:
        graph += simulate.fans(graph, seed, priors.filter(prior=1)["user_id"].to_list(), fans)
        hidden |= dict.fromkeys(graph.lookalikes["fans"], 0)
    network = Network.from_tables(**(simulate.made_mutual(graph) if mutual else graph).tables, priors=priors)
    return Trial(network, np.array([hidden.get(id, np.nan) for id in network.user_ids]))


def rings(background: Scenario, seed: int) -> Trial:
    scenario = background + simulate.friend_rings(background, seed)
    return Trial.of(scenario + simulate.known_labels(scenario, seed, 0.1))


def farms(background: Scenario, seed: int) -> Scenario:
    scenario = background + simulate.tight_community(background, seed)
    for number, (name, shape) in enumerate(FARMS.items()):
        scenario += simulate.link_farm(background, 10 * seed + number, prefix=name, **shape)
    return scenario


def flagged_elsewhere(background: Scenario, scenario: Scenario, seed: int) -> Trial:
    rng, members = np.random.default_rng(seed), sorted(scenario.planted[LABEL])
    right = rng.permutation(members)[: len(members) // 10]
    return Trial.of(scenario + _flags([*right, *_wrongly_flagged(background, rng, 10)]), "lockstep")


def with_fans(background: Scenario, seed: int) -> Trial:
    wrong = _wrongly_flagged(background, np.random.default_rng(seed), 25)
    crowd = simulate.fans(background, seed, wrong, 3000, 0.3) + simulate.follow_backers(
        background, seed, wrong
    )
    return Trial.of(background + crowd + _flags(wrong), "lockstep")


def wrongly_marked(background: Scenario, seed: int) -> Trial:
    """The two kinds of prior differ in nothing but their followers, which any ranking picks up."""
    followees = background.tables["follows"]["followee_id"]
    followed = set(followees.filter(followees.is_duplicated()))
    small, known = (
        np.random.default_rng(seed).permutation(sorted(accounts)).tolist()
        for accounts in (set(background.accounts()) - followed, followed)
    )
    return Trial.of(background + simulate.marked(small[:400], known[:60]))


def community(seed: int, stars: bool) -> Trial:
    """All of its bad members are known, and its other 210 are honest."""
    background, bad = follow_graph(3000, seed), [f"u{i}" for i in range(40)]
    normal = _stars(background) if stars else [f"u{i}" for i in range(0, 3000, 10)]
    return Trial.of(background + simulate.marked(bad, [id for id in normal if id not in bad]))


def _stars(background: Scenario) -> list[str]:
    audience = background.tables["follows"].group_by("followee_id").len()
    return audience.sort("len", "followee_id")["followee_id"][-60:].to_list()


def _wrongly_flagged(background: Scenario, rng: np.random.Generator, each: int) -> list[str]:
    """Some accounts drawn by popularity, and as many drawn by activity."""
    follows = background.tables["follows"]
    drawn = [follows[end].gather(rng.integers(follows.height, size=each)) for end in follows.columns]
    return pl.concat(drawn).to_list()


def _flags(accounts: list[str]) -> Scenario:
    priors = simulate.marked(accounts, ()).tables["priors"]
    return Scenario({"priors": priors.with_columns(confidence=0.9)})
