"""Follower estimates for a million accounts, against an exact search with scikit-learn's ball tree."""

import numpy as np
from sklearn.neighbors import BallTree

from benchmarks.common import SpeedRow, timed
from shillscope.detectors.followers import Settings
from shillscope.detectors.followers.features import static_and_posting
from shillscope.detectors.followers.needs import require as judged_profiles
from shillscope.detectors.followers.neighbourhood import estimate, standardised, without_self
from shillscope.detectors.network import Network
from shillscope.simulate.followers import profiles

_PURCHASE = 5000


def measure(accounts: int = 1_000_000, queries: int = 1000) -> list[SpeedRow]:
    network = Network.from_tables(**profiles(accounts, seed=1001).tables)
    judged, settings = judged_profiles(network), Settings()
    points, followers = (
        standardised(static_and_posting(network, judged)),
        judged["followers_count"].to_numpy(),
    )
    ours, our_seconds = timed(lambda: estimate(points, followers, settings))

    asked = np.random.default_rng(0).choice(accounts, queries, replace=False)
    tree, building = timed(lambda: BallTree(points))
    (distance, found), searching = timed(lambda: tree.query(points[asked], settings.neighbours + 1))
    theirs = np.log1p(followers)[without_self(distance, found, asked)[1]]
    centre = np.median(theirs, axis=1)

    our_recall = _recall(followers[asked], ours.log_count[asked], ours.spread[asked])
    their_recall = _recall(followers[asked], centre, np.abs(theirs - centre[:, None]).mean(axis=1))
    return [
        SpeedRow(
            f"Follower estimates for {accounts:,} accounts",
            f"scikit-learn's exact ball tree, scaled up from {queries:,} queries",
            our_seconds,
            building + searching * accounts / queries,
            10,
            f"recall of {_PURCHASE:,} bought followers at 1% false alarms: "
            f"{our_recall:.3f} against {their_recall:.3f}",
            our_recall >= their_recall - 0.02,
        )
    ]


def _recall(followers: np.ndarray, centre: np.ndarray, spread: np.ndarray) -> float:
    """Neither estimate uses the account's own count, so each account serves as honest and as a buyer."""
    honest, buying = ((np.log1p(followers + extra) - centre) / spread for extra in (0, _PURCHASE))
    return float(np.mean(buying > np.quantile(honest, 0.99)))
