"""The paper's picture: estimated against displayed followers."""

import numpy as np
import polars as pl

from shillscope.detectors.followers.history import Table
from shillscope.detectors.followers.needs import require
from shillscope.detectors.followers.paper import steps
from shillscope.detectors.followers.settings import Settings
from shillscope.detectors.network import Network
from shillscope.detectors.result import Plot, Series


def pictures(network: Network, settings: Settings, marked: np.ndarray) -> tuple[Plot, ...]:
    profiles = require(network, settings)
    estimate, _ = steps.estimated(network, profiles, steps.temporal(network, profiles, settings), settings)
    accounts = profiles.select("user", followers="followers_count", estimated_followers=estimate.count)
    chosen = accounts.filter(pl.Series(np.isin(accounts["user"].to_numpy(), marked)))
    absent = len(np.unique(marked)) - len(chosen)
    why = f" Marked accounts left out, for lack of a follower count and one other count: {absent:,}."
    return (estimate_plot(accounts, chosen, "Marked", note=why if absent else ""),)


def estimate_plot(accounts: Table, marked: Table, label: str, limit: int = 1500, note: str = "") -> Plot:
    def points(table: Table) -> tuple[np.ndarray, np.ndarray]:
        return table["estimated_followers"].clip(1).to_numpy(), table["followers"].clip(1).to_numpy()

    others = accounts.gather_every(max(len(accounts) // limit, 1))
    others = others.remove(pl.col("user").is_in(marked["user"].implode()))
    own = (Series.sample(label, *points(marked), "flagged", limit),) if len(marked) else ()
    return Plot(
        "Displayed against estimated followers",
        "Each point is an account; far above the diagonal, it shows more followers than similar ones have."
        + note,
        "Estimated followers",
        "Displayed followers",
        (Series.sample("Other accounts", *points(others), limit=limit), *own),
        log_x=True,
        log_y=True,
        diagonal=True,
    )
