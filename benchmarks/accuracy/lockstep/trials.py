"""The real graphs, and one run of the detector held against the truth."""

from collections.abc import Set
from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl
from sklearn.metrics import roc_auc_score

from benchmarks.common import data_folder, real_follows
from shillscope.detectors.lockstep import Settings, detect
from shillscope.detectors.network import Network
from shillscope.simulate.scenario import Scenario

FOLLOWER, TARGET = "LockstepFollower", "LockstepTarget"
GRAPHS = ("ego-twitter", "Epinions", "wiki-Vote")
DEFAULTS = Settings()


@cache
def graph(name: str) -> Scenario:
    if name == "ego-twitter":
        file = data_folder() / "follow-graphs" / "ego-twitter.csv.gz"
        return Scenario({"follows": pl.read_csv(file, infer_schema=False)})
    return Scenario({"follows": real_follows(name.lower())})


def network_of(scenario: Scenario) -> Network:
    return Network.from_tables(**scenario.tables)


@dataclass(frozen=True)
class Outcome:
    network: Network
    followers: set[str]
    targets: set[str]
    scores: np.ndarray  # NaN where there was not enough data

    @classmethod
    def of(cls, network: Network, settings: Settings = DEFAULTS) -> "Outcome":
        detection, scores = detect(network, settings), np.full(network.n_users, np.nan)
        scores[detection.scores["user"].to_numpy()] = detection.scores["score"].to_numpy()
        followers, targets = (set(network.ids_of(detection.members(role))) for role in ("follower", "target"))
        return cls(network, followers, targets, scores)

    def flagged(self, accounts: Set[str]) -> float:
        return len(self.followers & accounts) / len(accounts)

    def labelled(self) -> float:
        """The share of all accounts that are in a finding, in either role."""
        return len(self.followers | self.targets) / self.network.n_users

    def called_fine(self, accounts: Set[str]) -> float:
        return float(np.mean(self.scores[self._mask(accounts)] < 0.5))

    def auc(self, bots: Set[str]) -> float:
        return float(roc_auc_score(self._mask(bots), np.nan_to_num(self.scores)))

    def _mask(self, accounts: Set[str]) -> np.ndarray:
        return self.network.user_ids.is_in(list(accounts)).to_numpy()
