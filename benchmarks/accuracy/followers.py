"""Real profiles as they are, and with purchases and simulated histories added."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import polars as pl
from sklearn.metrics import roc_auc_score

from benchmarks.common import AccuracyRow, data_folder
from shillscope.detectors.followers import PAPER, WEAK_LEAD_SCORE, Settings, calibration, detect
from shillscope.detectors.followers.needs import PREDICTORS
from shillscope.detectors.followers.paper import features, neighbourhood, spikes, unfollows
from shillscope.detectors.followers.trend import Trend
from shillscope.detectors.network import Network
from shillscope.simulate.followers import TRACES, profiles, with_history, with_purchases
from shillscope.simulate.scenario import Scenario
from shillscope_loaders import read
from shillscope_loaders.source import InputError, ReadOptions, Source
from shillscope_tables.kinds import TIME, conform

PEER = "followers over one other count, with the best count and offset for each case; told how many buy"

_RECALL, _CHANCE, _HONEST = "recall", "share of flags that are wrong", "honest accounts flagged"
_COVERAGE = "coverage of the 90% interval"
_MAIN, _HISTORY = "Planted: 5% buy 5,000", "Planted, with history: 5% buy 1,000"
_FAMOUS = 20_000
_TARGETS: dict[tuple[str, str], dict[str, float]] = {
    ("Real: genuine profiles", _HONEST): {"at_most": 0.001},
    ("Real: genuine profiles", _COVERAGE): {"at_least": 0.87, "at_most": 0.93},
    ("Real: genuine profiles, no listed_count", _HONEST): {"at_most": 0.001},
    ("Real: mixed collection", _HONEST): {"at_most": 0.001},
    ("Simulated history, no buyer", _HONEST): {"at_most": 0.001},
    (_MAIN, _RECALL): {"at_least": 0.8},
    (_HISTORY, _RECALL): {"at_least": 0.9},
}


def read_genuine(folder: Path) -> pl.DataFrame:
    users = pl.read_csv(folder / "profiles" / "genuine.csv", infer_schema=False).select(
        "id",
        "lang",
        "followers_count",
        "listed_count",
        bio="description",
        following_count="friends_count",
        posts_count="statuses_count",
        likes_count="favourites_count",
        verified=pl.col("verified").is_not_null(),
        has_avatar=pl.col("default_profile_image").is_null(),
        created_at=pl.col("created_at").str.to_datetime("%a %b %d %H:%M:%S %z %Y").cast(TIME),
    )
    return conform("users", users)


def read_mixed(folder: Path) -> pl.DataFrame:
    """Every profile in the collectors' sample files: several networks, with many famous accounts."""
    tables = []
    for source in read([folder / "exports"], ReadOptions()):
        if isinstance(source, Source):
            with suppress(InputError):
                tables += [batch.tables["users"] for batch in source.batches() if "users" in batch.tables]
    return pl.concat(tables).drop_nulls("followers_count")


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    genuine = read_genuine(data_folder())
    unlisted = genuine.drop("listed_count")

    def buyers(seed: int, share: float = 0.05) -> list[str]:
        return np.random.default_rng(seed).permutation(genuine["id"])[: int(share * len(genuine))].tolist()

    def history(seed: int) -> Scenario:
        return with_history(genuine, {id: TRACES[i % 3] for i, id in enumerate(buyers(seed))}, 1000, seed)

    # Untouched data is the same at every seed.
    cases: dict[str, list[Scenario]] = {
        "Real: genuine profiles": [Scenario({"users": genuine})],
        "Real: genuine profiles, no listed_count": [Scenario({"users": unlisted})],
        "Real: mixed collection": [Scenario({"users": read_mixed(data_folder())})],
        _MAIN: [with_purchases(genuine, buyers(seed), 5000) for seed in seeds],
        "Planted: 1% buy 5,000": [with_purchases(genuine, buyers(seed, 0.01), 5000) for seed in seeds],
        "Planted: 5% buy 2,000": [with_purchases(genuine, buyers(seed), 2000) for seed in seeds],
        "Planted: 5% buy 1,000": [with_purchases(genuine, buyers(seed), 1000) for seed in seeds],
        f"{_MAIN}, no listed_count": [with_purchases(unlisted, buyers(seed), 5000) for seed in seeds],
        _HISTORY: [history(seed) for seed in seeds],
        "Simulated history, no buyer": [with_history(genuine, {}, 0, seed) for seed in seeds],
        "Simulated profiles, no buyer": [profiles(len(genuine), seed) for seed in seeds],
    }
    trials = {case: [Trial(scenario) for scenario in scenarios] for case, scenarios in cases.items()}
    return [*(row for case in trials for row in case_rows(case, trials[case])), *ablation_rows(trials)]


class Trial:
    def __init__(self, scenario: Scenario) -> None:
        self.network = Network.from_tables(**scenario.tables)
        self.ours = detect(self.network, Settings()).scores
        self.profiles = self.ours.select("user").join(self.network.profiles, on="user", maintain_order="left")
        buyers = list(scenario.planted.get("InflatedFollowers", ()))
        self.bought = np.isin(self.network.ids_of(self.ours["user"].to_numpy()), buyers)
        self.followers = self.profiles["followers_count"].to_numpy()

    def figures(self) -> dict[str, list[float]]:
        """Each figure for us, for the paper's settings and, where it has one, for the peer."""
        runs, bought, followers = [self.ours, detect(self.network, PAPER).scores], self.bought, self.followers
        scores = [run["score"].to_numpy() for run in runs]
        flags, leads = [score >= 0.5 for score in scores], scores[0] >= WEAK_LEAD_SCORE
        if not bought.any():
            estimates = [run["estimated_followers"].to_numpy() for run in runs]
            covered = self.profiles["followers_count"].is_between(*self.ours["estimate_low", "estimate_high"])
            return {
                _HONEST: [flagged.mean() for flagged in flags],
                "flagged or a weak lead": [leads.mean()],
                "has five times its estimate": [(followers >= 5 * estimates[0].clip(1)).mean()],
                _COVERAGE: [covered.to_numpy().mean()],
                "estimate within 100 followers": [
                    (abs(count - followers) <= 100).mean() for count in estimates
                ],
            }
        scores.append(max(self._ratios(), key=self._recall_at_one_percent))
        flags.append(scores[2] >= np.sort(scores[2])[-bought.sum()])
        famous = ~bought & (followers >= _FAMOUS) & ~self.profiles["verified"].to_numpy()
        return {
            _RECALL: [flagged[bought].mean() for flagged in flags],
            _CHANCE: [(flagged & ~bought).sum() / max(flagged.sum(), 1) for flagged in flags],
            f"honest, unverified accounts with {_FAMOUS:,} followers flagged": [
                f[famous].mean() for f in flags
            ],
            "recall, with weak leads": [leads[bought].mean()],
            "recall at 1% false alarms": [self._recall_at_one_percent(score) for score in scores],
            "AUC": [roc_auc_score(bought, score) for score in scores],
        }

    def _ratios(self) -> Iterator[np.ndarray]:
        for count in PREDICTORS:
            for offset in (1, 3, 10, 30, 100, 1000):
                yield self.followers / (self.profiles[count].fill_null(0).to_numpy() + offset)

    def _recall_at_one_percent(self, score: np.ndarray) -> float:
        return float(np.mean(score[self.bought] > np.quantile(score[~self.bought], 0.99)))


def case_rows(case: str, trials: list[Trial]) -> Iterator[AccuracyRow]:
    figures = defaultdict(list)
    for trial in trials:
        for name, values in trial.figures().items():
            figures[name].append(values)
    # The first case of each kind shows every figure.
    brief = (_HONEST, "flagged or a weak lead", _RECALL, _CHANCE, "recall, with weak leads", "AUC")
    for name, each in figures.items():
        is_about_luck = case.startswith("Simulated profiles") and "five times" in name
        if name in brief or is_about_luck or case in ("Real: genuine profiles", _MAIN):
            target = {"at_most": 0.2} if name == _CHANCE else _TARGETS.get((case, name), {})
            yield AccuracyRow(case, name, *np.mean(each, axis=0).tolist(), **target)


def ablations() -> Iterator[tuple[str, str, AbstractContextManager[Any], Settings]]:
    """For each stage: the case where it should matter, the change, and how it is made."""
    both_spikes, every_feature, default = spikes.bursts_and_growth, features.static_and_posting, Settings()

    def flat(points: np.ndarray, log_counts: np.ndarray, _: np.ndarray) -> Trend:
        return Trend(
            np.full(len(points), np.median(log_counts)), np.ones(len(points)), np.ones(points.shape[1])
        )

    def counts_only(network: Network, table: pl.DataFrame) -> features.Features:
        every = every_feature(network, table)
        return {name: every[name] for name in PREDICTORS}

    def nothing(network: Network, *_: object) -> np.ndarray:
        return np.zeros(network.n_users)

    changes: list[tuple[str, str, object, str, Callable[..., object] | float]] = [
        (_MAIN, "the four counts as the only features", features, "static_and_posting", counts_only),
        (_MAIN, "no fitted trend", neighbourhood, "fit_trend", flat),
        (_MAIN, "no neighbours' median", neighbourhood, "weighted_median", lambda *_: 0.0),
        (_MAIN, "no allowance for size", calibration, "_LARGEST_ALLOWANCE", 1e-9),
        (_HISTORY, "no bursts", spikes, "bursts_and_growth", lambda n: (nothing(n), both_spikes(n)[1])),
        (_HISTORY, "no fast growth", spikes, "bursts_and_growth", lambda n: (both_spikes(n)[0], nothing(n))),
        (_HISTORY, "no batches", spikes, "batches", nothing),
        (_HISTORY, "no bulk unfollowing", unfollows, "aggressive_days", nothing),
        (_HISTORY, "no unfollow entropy", unfollows, "entropy", nothing),
        (_HISTORY, "no clusters", unfollows, "_clusters", lambda s, _: np.arange(len(s))),
    ]
    for case, change, module, name, stand_in in changes:
        yield case, change, patch.object(module, name, stand_in), default
    yield _MAIN, "`false_alarm_rate=0.01`", nullcontext(), Settings(false_alarm_rate=0.01)
    yield _HISTORY, "`temporal_neighbours=true`", nullcontext(), Settings(temporal_neighbours=True)


def ablation_rows(trials: dict[str, list[Trial]]) -> Iterator[AccuracyRow]:
    for case, change, changed, settings in ablations():
        with changed:
            flags = [(detect(t.network, settings).scores["score"] >= 0.5).to_numpy() for t in trials[case]]
        pairs = list(zip(trials[case], flags, strict=True))
        differ = sum((flagged != (t.ours["score"] >= 0.5).to_numpy()).sum() for t, flagged in pairs)
        wrong = np.mean([(flagged & ~t.bought).sum() / max(flagged.sum(), 1) for t, flagged in pairs])
        recall = np.mean([flagged[t.bought].mean() for t, flagged in pairs])
        figure = f"recall ({wrong:.0%} of flags wrong; {differ:,} flags differ)"
        yield AccuracyRow(f"Ablation, {change} ({case.partition(': ')[2]})", figure, float(recall))
