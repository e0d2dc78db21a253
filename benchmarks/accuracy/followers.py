"""Purchases and simulated histories added to real, genuine profiles."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.common import AccuracyRow, data_folder
from shillscope.detectors.followers import PAPER, Settings, detect
from shillscope.detectors.network import Network
from shillscope.simulate.followers import TRACES, celebrity, with_history, with_purchases
from shillscope.simulate.scenario import Scenario
from shillscope_tables.kinds import TIME, conform

PEER = "The 1% of accounts with the highest ratio of followers to following"

_RATE = 0.01
_RECALL, _FALSE_ALARMS, _COVERAGE = "recall", "false alarms at 1%", "coverage of the 90% interval"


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


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    genuine = read_genuine(data_folder())
    figures: dict[tuple[str, str], list[list[float]]] = defaultdict(list)
    for seed in seeds:
        shuffled = np.random.default_rng(seed).permutation(genuine["id"].to_list()).tolist()
        few, many = shuffled[-len(genuine) // 100 :], shuffled[: len(genuine) // 20]
        traces = {account: TRACES[i % 3] for i, account in enumerate(many)}
        history = with_history(genuine, traces, 1000, seed)
        ours = Settings(false_alarm_rate=_RATE, seed=seed)
        cases = {
            "Profiles, no buyer": (with_purchases(genuine, [], 0) + celebrity("star", seed), ours),
            "Profiles, 1% buy 5,000": (with_purchases(genuine, few, 5000), ours),
            "Profiles, 5% buy 5,000": (with_purchases(genuine, many, 5000), ours),
            "Profiles, 5% buy 1,000": (with_purchases(genuine, many, 1000), ours),
            "Profiles, 5% buy 5,000, no listed_count": (
                with_purchases(genuine.drop("listed_count"), many, 5000),
                ours,
            ),
            "History, no buyer": (with_history(genuine, {}, 0, seed), ours),
            "History, 5% buy 1,000": (history, ours),
            "History, 5% buy 1,000, temporal features also choose neighbours": (
                history,
                ours.model_copy(update={"temporal_neighbours": True}),
            ),
        }
        for case, (scenario, settings) in cases.items():
            for name, values in _figures(scenario, settings).items():
                figures[("A celebrity" if name == "share flagged" else case), name].append(values)
    return [
        AccuracyRow(case, name, *np.mean(values, axis=0).tolist(), **_target(case, name))
        for (case, name), values in figures.items()
    ]


def _figures(scenario: Scenario, settings: Settings) -> dict[str, list[float]]:
    """Each figure for us, for the paper's settings and, where it has one, for the peer."""
    network = Network.from_tables(**scenario.tables)
    runs = [detect(network, chosen).scores for chosen in (settings, PAPER)]
    profiles = runs[0].select("user").join(network.profiles, on="user", maintain_order="left")
    ids, followers = network.ids_of(profiles["user"].to_numpy()), profiles["followers_count"].to_numpy()
    bought = np.isin(ids, list(scenario.planted["InflatedFollowers"]))
    ratio = (followers + 1) / (profiles["following_count"].to_numpy() + 1)
    flags = [*((run["score"] >= 0.5).to_numpy() for run in runs), ratio > np.quantile(ratio, 1 - _RATE)]
    figures = {_RECALL: [flagged[bought].mean() for flagged in flags]} if bought.any() else {}
    figures[_FALSE_ALARMS] = [flagged[~bought].mean() for flagged in flags]
    low, high = (runs[0][end].to_numpy() for end in ("estimate_low", "estimate_high"))
    figures[_COVERAGE] = [((low <= followers) & (followers <= high))[~bought].mean()]
    if "star" in ids:
        misses = [np.abs(run["estimated_followers"].to_numpy() - followers) for run in runs]
        figures["estimate within 100 followers"] = [(miss <= 100).mean() for miss in misses]
        figures["share flagged"] = [float(flagged[ids.index("star")]) for flagged in flags]
    return figures


def _target(case: str, name: str) -> dict[str, float]:
    if name == _RECALL and case.endswith("5,000"):
        return {"at_least": 0.8}
    if name == _RECALL and case == "History, 5% buy 1,000":
        return {"at_least": 0.9}
    return {
        _FALSE_ALARMS: {"at_most": 1.5 * _RATE},
        _COVERAGE: {"at_least": 0.87, "at_most": 0.93},
        "share flagged": {"at_most": 0.0},
    }.get(name, {})
