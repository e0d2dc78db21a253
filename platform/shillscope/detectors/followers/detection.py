"""The steps in order, and from the estimate to scores and findings."""

import numpy as np
import polars as pl

from shillscope.detectors.followers import WEAK_LEAD_SCORE, spikes, unfollows
from shillscope.detectors.followers.calibration import calibrate, chance
from shillscope.detectors.followers.features import static_and_posting
from shillscope.detectors.followers.findings import CONFIDENT, chance_note, describe, estimate_plot
from shillscope.detectors.followers.history import Table, daily_gain
from shillscope.detectors.followers.needs import require
from shillscope.detectors.followers.neighbourhood import REFERENCE_ACCOUNTS, estimate, standardised
from shillscope.detectors.followers.settings import Settings
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection
from shillscope.measures.chance import chance_shares

_SMALLEST_SURPLUS = 100
_SMALLEST_SPIKE_SHARE = 0.02
_FEWEST_VERIFIED_PEERS = 100
_PAPERS_DEVIATION = 0.1
# A lead stands out as far as this share of honest accounts do. Only leads can be flagged.
_LEAD_RATE = 0.01
_GAINS = {"follower_gain": "followers_count", "following_gain": "following_count"}


def detect(network: Network, settings: Settings) -> Detection:
    profiles = require(network, settings)
    users, followers = profiles["user"].to_numpy(), profiles["followers_count"].to_numpy()
    features = static_and_posting(network, profiles)
    temporal = {name: values[users] for name, values in _temporal(network, settings).items()}
    if settings.temporal_neighbours:
        features |= {name: np.arcsinh(values) for name, values in temporal.items()}
    estimated = estimate(standardised(features), followers, settings)
    count = np.rint(np.expm1(estimated.log_count))

    notable = np.maximum(spikes.FEWEST_FOLLOWERS, _SMALLEST_SPIKE_SHARE * followers)
    signs = {name: temporal[name] >= notable for name in ("burst", "growth", "batch")}
    signs["aggressive_days"] = temporal["aggressive_days"] > 0
    lists = profiles["listed_count"].drop_nulls()
    lists_known = 2 * len(lists) > len(profiles) and lists.n_unique() > 1
    calibration = calibrate(followers, estimated, np.any(list(signs.values()), axis=0), lists_known)
    exempt = _famous(profiles) | (followers - count < _SMALLEST_SURPLUS)
    rate = settings.false_alarm_rate or _LEAD_RATE
    p_value, by_profile = chance(calibration.tail, estimated, exempt, signs.values(), rate)
    p_value = np.where(followers > count, p_value, np.maximum(p_value, np.sqrt(rate)))
    chance_share, lead = chance_shares(-np.log(p_value), len(p_value)), p_value <= rate
    if settings.false_alarm_rate:
        flagged, needed = lead, rate
    else:
        discovered = chance_share <= settings.false_discovery_rate
        flagged, needed = lead & discovered, min(rate, settings.false_discovery_rate * discovered.mean())
    decided_by = np.where(by_profile > np.maximum(needed, p_value), "history", "profile")
    if settings.rule == "deviation":
        flagged = np.abs(followers - count) > _PAPERS_DEVIATION * followers
        decided_by = np.full(len(users), "deviation")

    scores = pl.DataFrame(
        {
            "user": users,
            "score": _scores(np.log(p_value) / np.log(rate), flagged, chance_share <= CONFIDENT),
            "estimated_followers": count.astype(np.int64),
            "times_estimate": followers / np.maximum(count, 1),
            "estimate_low": np.floor(calibration.low),
            "estimate_high": np.ceil(calibration.high),
            "spike_followers": np.rint(np.fmax(temporal["burst"], temporal["batch"])),
            "unfollow_entropy": temporal["unfollow_entropy"],
            "honest_share": p_value,
        },
        nan_to_null=True,
    )
    accounts = scores.with_columns(
        followers=followers,
        flagged=flagged,
        weak_lead=lead & ~flagged,
        decided_by=decided_by,
        chance_share=chance_share,
        **{name: np.where(sign, temporal[name], 0) for name, sign in signs.items()},
    )
    return Detection(
        scores,
        describe(accounts),
        {
            "accounts": len(users),
            "features": [name for name, values in features.items() if np.isfinite(values).any()],
            "expected_false_alarms": needed * len(users),
            "weak_leads": int((lead & ~flagged).sum()),
            "aggressive_accounts": int(signs["aggressive_days"].sum()),
        },
        (chance_note(accounts, settings),) if lead.any() and settings.rule == "calibrated" else (),
        (estimate_plot(accounts, accounts.filter("flagged"), "Flagged"),),
    )


def _temporal(network: Network, settings: Settings) -> dict[str, np.ndarray]:
    burst, growth = spikes.bursts_and_growth(network)
    daily = unfollows.daily_unfollows(network)
    gains = _GAINS if settings.temporal_neighbours else {}  # nothing else uses them
    return {
        **{name: daily_gain(network, count) for name, count in gains.items()},
        "burst": burst,
        "growth": growth,
        "batch": spikes.batches(network),
        "unfollow_entropy": unfollows.entropy(network, daily),
        "aggressive_days": unfollows.aggressive_days(network, daily, settings.seed),
    }


def _famous(profiles: Table) -> np.ndarray:
    """Celebrities, and verified accounts unless there are enough of them to compare with each other."""
    celebrity, verified = (profiles[name].fill_null(False).to_numpy() for name in ("celebrity", "verified"))
    peers = verified.mean() * min(len(profiles), REFERENCE_ACCOUNTS)
    return celebrity | (verified & (peers < _FEWEST_VERIFIED_PEERS))


def _scores(strength: np.ndarray, flagged: np.ndarray, confident: np.ndarray) -> np.ndarray:
    """`strength` is 1 where a lead begins."""
    beyond = 1 - 1 / np.maximum(strength, 1)
    unflagged = WEAK_LEAD_SCORE * np.minimum(strength, 1) ** 2 + 0.009 * beyond
    return np.where(flagged, np.where(confident, 0.75, 0.5) + 0.24 * beyond, unflagged)
