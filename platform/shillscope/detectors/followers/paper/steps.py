"""From a network to the features of Table 2, and from those to each account's estimate."""

import numpy as np

from shillscope.detectors.followers.history import Table, daily_gain
from shillscope.detectors.followers.paper import features, spikes, unfollows
from shillscope.detectors.followers.paper.features import Features
from shillscope.detectors.followers.paper.neighbourhood import Estimate, estimate, standardised
from shillscope.detectors.followers.settings import Settings
from shillscope.detectors.network import Network


def temporal(network: Network, profiles: Table, settings: Settings) -> Features:
    burst, growth = spikes.bursts_and_growth(network)
    daily = unfollows.daily_unfollows(network)
    gains = {"follower_gain": "followers_count", "following_gain": "following_count"}
    everyones = {
        **{name: daily_gain(network, gains[name]) for name in gains if settings.temporal_neighbours},
        "burst": burst,
        "growth": growth,
        "batch": spikes.batches(network),
        "unfollow_entropy": unfollows.entropy(network, daily),
        "aggressive_days": unfollows.aggressive_days(network, daily, settings.seed),
    }
    return {name: values[profiles["user"].to_numpy()] for name, values in everyones.items()}


def estimated(
    network: Network, profiles: Table, history: Features, settings: Settings
) -> tuple[Estimate, list[str]]:
    """With the names of the features that the data has."""
    known = features.static_and_posting(network, profiles)
    if settings.temporal_neighbours:
        known |= {name: np.arcsinh(values) for name, values in history.items()}
    names = [name for name, values in known.items() if np.isfinite(values).any()]
    return estimate(standardised(known), profiles["followers_count"].to_numpy(), settings), names
