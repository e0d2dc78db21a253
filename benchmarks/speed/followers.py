"""Follower estimates for a million accounts, against scikit-learn's searches in a sample as large as ours."""

import numpy as np
from sklearn.neighbors import NearestNeighbors

from benchmarks.common import SpeedRow, timed
from shillscope.detectors.followers import Settings
from shillscope.detectors.followers.needs import require as judged_profiles
from shillscope.detectors.followers.paper.features import static_and_posting
from shillscope.detectors.followers.paper.neighbourhood import (
    REFERENCE_ACCOUNTS,
    estimate,
    standardised,
    without_self,
)
from shillscope.detectors.network import Network
from shillscope.simulate.followers import profiles

_PURCHASE = 5000
# The search that the paper names, with the speed-up wanted over it, and the library's fastest on this data.
_PEERS = {"ball_tree": ("ball tree", 10), "brute": ("brute-force search", None)}


def measure(accounts: int = 1_000_000, queries: int = 10_000) -> list[SpeedRow]:
    network = Network.from_tables(**profiles(accounts, seed=1001).tables)
    judged, settings = judged_profiles(network), Settings()
    points, followers = (
        standardised(static_and_posting(network, judged)),
        judged["followers_count"].to_numpy(),
    )
    ours, our_seconds = timed(lambda: estimate(points, followers, settings))

    rng = np.random.default_rng(0)
    asked, sample = (rng.permutation(accounts)[:size] for size in (queries, REFERENCE_ACCOUNTS))
    our_recall = _recall(followers[asked], ours.log_count[asked], ours.spread[asked])

    def against(algorithm: str, name: str, target: float | None) -> SpeedRow:
        search = NearestNeighbors(n_neighbors=settings.neighbours + 1, algorithm=algorithm, n_jobs=-1)
        _, building = timed(lambda: search.fit(points[sample]))
        (distance, found), searching = timed(lambda: search.kneighbors(points[asked]))
        theirs = np.log1p(followers)[without_self(distance, sample[found], asked)[1]]
        centre = np.median(theirs, axis=1)
        their_recall = _recall(followers[asked], centre, np.abs(theirs - centre[:, None]).mean(axis=1))
        return SpeedRow(
            f"Follower estimates for {accounts:,} accounts, from a sample of {len(sample):,}",
            f"scikit-learn's {name} in as large a sample, scaled up from {queries:,} queries",
            our_seconds,
            building + searching * accounts / queries,
            target,
            f"recall of {_PURCHASE:,} bought followers at 1% false alarms: "
            f"{our_recall:.3f} against {their_recall:.3f}",
            our_recall >= their_recall - 0.02,
        )

    return [against(algorithm, *peer) for algorithm, peer in _PEERS.items()]


def _recall(followers: np.ndarray, centre: np.ndarray, spread: np.ndarray) -> float:
    """Neither estimate uses the account's own count, so each account serves as honest and as a buyer."""
    honest, buying = ((np.log1p(followers + extra) - centre) / spread for extra in (0, _PURCHASE))
    return float(np.mean(buying > np.quantile(honest, 0.99)))
